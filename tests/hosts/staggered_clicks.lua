-- A source for Ardour: clicks every 4800 samples, 256 samples later in each further channel.
ardour { ["type"] = "dsp", name = "Staggered clicks", license = "MIT", author = "Tragus", description = "" }

function dsp_ioconfig() return { { audio_in = -1, audio_out = -1 } } end

function dsp_run(_, outputs, count)
    local is_rolling, start = Session:transport_rolling(), Session:transport_sample()
    for channel, output in ipairs(outputs) do
        local samples, due = output:array(), 1200 + 256 * (channel - 1)
        for n = 1, count do
            samples[n] = is_rolling and (start + n) % 4800 == due and 0.125 or 0
        end
    end
end
