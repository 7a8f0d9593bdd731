-- Run by Ardour as: project.lua build|reopen FOLDER EXPORT_FOLDER PLUGIN_NAME
local verb, folder, exports, name = arg[1], arg[2], arg[3], arg[4]
local RATE, FRAMES = 48000, 192000
local UNDITHERED_FLAC = "e379c6d0-9761-413a-86fd-91bf19655dbd"

local function add(route, plugin, kind)
	local processor = ARDOUR.LuaAPI.new_plugin(Session, plugin, kind, "")
	assert(not processor:isnil(), plugin .. " was not found")
	assert(route:add_processor_by_index(processor, -1, nil, true) == 0, plugin .. " does not fit")
	return processor
end

local function player(title)
	local route = Session:new_audio_route(2, 2, nil, 1, title, ARDOUR.PresentationInfo.Flag.AudioBus, -1):front()
	route:set_strict_io(false)
	add(route, "Test player", ARDOUR.PluginType.Lua)
	return route
end

-- The level drops to its lowest half way through.
local function draw_lane(processor, plugin)
	for index = 0, plugin:parameter_count() - 1 do
		if plugin:parameter_label(plugin:nth_parameter(index, false)) == "Level" then
			local _, points, about = ARDOUR.LuaAPI.plugin_automation(processor, index)
			local usual = ARDOUR.LuaAPI.get_processor_param(processor, index)
			for _, point in ipairs({ { 0, usual }, { FRAMES // 2 - 4800, usual }, { FRAMES // 2, about.lower } }) do
				points:add(Temporal.timepos_t(point[1]), point[2], false, false)
			end
			local id = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, plugin:nth_parameter(index, false))
			return processor:to_automatable():automation_control(id, false):set_automation_state(ARDOUR.AutoState.Play)
		end
	end
	error("there is no Level")
end

local function build()
	local route = player("Main")
	local processor = add(route, name, ARDOUR.PluginType.VST3)
	local insert = processor:to_insert()
	local plugin = insert:plugin(0)
	assert(plugin:load_preset(plugin:preset_by_label("Trial")), "the preset does not load")
	draw_lane(processor, plugin)

	if insert:natural_input_streams():n_audio() > 2 then
		local carrier = player("Carrier")
		carrier:output():disconnect_all(nil)
		route:add_sidechain(processor)
		for channel = 0, insert:sidechain_input():n_ports():n_audio() - 1 do
			insert:sidechain_input():audio(channel):connect(carrier:output():audio(channel):name())
		end
	end
	Session:save_state("", false, false, false, false, false)
end

AudioEngine:set_backend("None (Dummy)", "", "")
if verb == "build" then
	assert(create_session(folder, "project", RATE))
	build()
else
	assert(load_session(folder, "project"))
end
ARDOUR.LuaAPI.usleep(500000)
local export = Session:simple_export()
export:set_name(verb)
export:set_folder(exports)
export:set_range(0, FRAMES)
assert(export:set_preset(UNDITHERED_FLAC) and export:check_outputs() and export:run_export())

-- From here on, a crash of the script runner does not spoil the export.
io.stdout:write("exported\n"):flush()
close_session()
