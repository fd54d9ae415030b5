-- A source for Ardour: a click every 4800 samples of the project's time.
ardour { ["type"] = "dsp", name = "Clicks", license = "MIT", author = "Tragus", description = "" }

function dsp_ioconfig() return { { audio_in = -1, audio_out = -1 } } end

function dsp_run(_, outputs, count)
    local is_rolling, start = Session:transport_rolling(), Session:transport_sample()
    for _, output in ipairs(outputs) do
        local samples = output:array()
        for n = 1, count do
            local is_due = is_rolling and (start + n) % 4800 == 2400
            samples[n] = is_due and 0.125 or 0
        end
    end
end
