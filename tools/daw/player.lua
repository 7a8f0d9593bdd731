ardour { ["type"] = "dsp", name = "Test player", description = "Notes and a sawtooth that follow the transport" }

local STEP = 12000
local KEYS = { 45, 52, 57, 60 }

function dsp_ioconfig()
	return { { midi_in = 0, midi_out = 1, audio_in = -1, audio_out = 2 } }
end

function dsp_run(_, outputs, frames)
	local rolling, start = Session:transport_rolling(), Session:transport_sample()
	local left, right = outputs[1]:array(), outputs[2]:array()
	local function send(frame, data)
		midiout[#midiout + 1] = { time = frame, data = data }
	end
	for frame = 1, frames do
		local now = start + frame - 1
		local step = now // STEP
		local key = KEYS[step % #KEYS + 1]
		local phase = now * 440 * 2 ^ ((key - 69) / 12) / 48000
		left[frame] = rolling and 0.4 * (phase % 1 - 0.5) or 0
		right[frame] = left[frame]
		if rolling and now % STEP == 100 then
			send(frame, { 0x90, key, 100 })
		elseif rolling and now % STEP == STEP - 100 then
			send(frame, { 0x80, key, 0 })
		end
	end
end
