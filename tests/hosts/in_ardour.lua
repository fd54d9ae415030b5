-- Run by ardour7-lua. With STEP=make it builds a project with Tragus on a track of CHANNELS
-- channels, automates it and bounces it. With STEP=preset it loads the preset "Mine" instead of
-- automating, and bounces at once. With STEP=reopen it bounces the saved project again.
-- With STEP=surround the track has Tragus Surround, at the step LAYOUT of its Layout parameter.

local step, channels = os.getenv("STEP"), tonumber(os.getenv("CHANNELS"))
local folder = os.getenv("HOME") .. "/project" .. channels
AudioEngine:set_backend("None (Dummy)", "", "")

local function parameter(plugin, name)
    local inner, number = plugin:to_insert():plugin(0), 0
    for port = 0, inner:parameter_count() - 1 do
        if inner:parameter_is_control(port) then
            if inner:parameter_label(port) == name then return number end
            number = number + 1
        end
    end
    error("there is no parameter " .. name)
end

local function new_project(name, source)
    assert(create_session(folder, "project", 48000))
    local last, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
    local track = Session:new_audio_track(channels, 2, nil, 1, "Voice", last, normal, false):front()
    track:set_strict_io(false)
    local tragus = ARDOUR.LuaAPI.new_plugin(Session, name, ARDOUR.PluginType.VST3, "")
    assert(not tragus:isnil(), "Ardour does not know " .. name)
    track:add_processor_by_index(ARDOUR.LuaAPI.new_luaproc(Session, source), 0, nil, true)
    track:add_processor_by_index(tragus, 1, nil, true)
    assert(tragus:output_streams():n_audio() == 2)
    return tragus, track
end

if step == "make" then
    local tragus = new_project("Tragus", "Clicks")
    -- Ardour deals in plain values, and that of a distance is its logarithm.
    ARDOUR.LuaAPI.set_processor_param(tragus, parameter(tragus, "Distance"), math.log(0.3, 10))
    local lane, points = ARDOUR.LuaAPI.plugin_automation(tragus, parameter(tragus, "Azimuth"))
    for _, point in ipairs({ { 0, 70 }, { 10000, 70 }, { 80000, -70 }, { 96000, -70 } }) do
        points:editor_add(Temporal.timepos_t(point[1]), point[2], false)
    end
    local id = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0,
        (tragus:to_insert():plugin(0):nth_parameter(parameter(tragus, "Azimuth"), false)))
    tragus:to_automatable():automation_control(id, false):set_automation_state(ARDOUR.AutoState.Play)
    ARDOUR.LuaAPI.usleep(500000)
    Session:save_state("", false, false, false, false, false)
elseif step == "preset" then
    local plugin = new_project("Tragus", "Clicks"):to_insert():plugin(0)
    assert(plugin:load_preset(plugin:preset_by_label("Mine")))
    Session:save_state("", false, false, false, false, false)
elseif step == "surround" then
    local tragus, track = new_project("Tragus Surround", "Staggered clicks")
    -- A wide track has as many outputs, over which its panner would spread the two ears.
    for port = channels - 1, 2, -1 do
        track:output():remove_port(track:output():audio(port), nil)
    end
    ARDOUR.LuaAPI.set_processor_param(tragus, parameter(tragus, "Layout"), tonumber(os.getenv("LAYOUT")))
    ARDOUR.LuaAPI.usleep(500000)
    Session:save_state("", false, false, false, false, false)
else
    assert(load_session(folder, "project"))
end

local bounce = Session:simple_export()
bounce:set_name(step .. channels)
bounce:set_folder(os.getenv("HOME"))
bounce:set_range(0, 96000)
bounce:set_preset("75969a1c-3133-4694-864b-a1fa50e43348") -- WAV at the project's rate
assert(bounce:check_outputs() and bounce:run_export())
close_session()
