//! How the factory sounds answer keys, pedals and controllers.

use windharp_core::dynamics::peak;
use windharp_core::measure::{Spectrum, difference_db, level_db};
use windharp_core::units::{gain_to_db, note_to_hz};
use windharp_host::factory_sounds;
use windharp_kit::{Event, Processor};

const RATE_HZ: f32 = 24_000.0;
const INSTRUMENTS: [&str; 3] = ["pluck", "resynth", "patch-synth"];

/// A time in seconds, and a MIDI message.
type Cue = (f32, [u8; 3]);

fn frames(seconds: f32) -> usize {
    (seconds * RATE_HZ).round() as usize
}

fn processor(plugin: &str, preset: &str, changes: &[(&str, f32)]) -> Processor {
    let plugin = windharp::find_plugin(plugin).unwrap();
    let mut sound = factory_sounds(plugin).into_iter().find(|sound| sound.name == preset).unwrap();
    for (id, value) in changes {
        sound.values.set(plugin.param_index(id).unwrap(), *value);
    }
    Processor::new(plugin, &sound, RATE_HZ).unwrap()
}

fn presets(plugin: &str) -> Vec<String> {
    let sounds = factory_sounds(windharp::find_plugin(plugin).unwrap());
    sounds.into_iter().map(|sound| sound.name).collect()
}

/// The middle of the output, from a reset on.
fn play(processor: &mut Processor, seconds: f32, cues: &[&[Cue]]) -> Vec<f32> {
    processor.reset();
    let mut cues = cues.concat();
    cues.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; frames(seconds)]);
    let mut done = 0;
    for (time_s, bytes) in cues.into_iter().filter(|cue| cue.0 < seconds).chain([(seconds, [0; 3])])
    {
        let part = done..frames(time_s);
        done = part.end;
        processor.process([&mut left[part.clone()], &mut right[part]], [&[], &[]], None);
        Event::from_midi(0, &bytes).into_iter().for_each(|event| processor.play(event));
    }
    left.iter().zip(&right).map(|(left, right)| 0.5 * (left + right)).collect()
}

fn note(start_s: f32, length_s: f32, key: u8, velocity: u8) -> [Cue; 2] {
    [(start_s, [0x90, key, velocity]), (start_s + length_s, [0x80, key, 0])]
}

fn cc(time_s: f32, number: u8, value: u8) -> [Cue; 1] {
    [(time_s, [0xB0, number, value])]
}

fn db_from(sound: &[f32], start_s: f32) -> f32 {
    level_db(&sound[frames(start_s)..])
}

/// The strongest partial within half a semitone of a key, over the last half second.
fn key_db(sound: &[f32], key: u8) -> f32 {
    let (size, bin) = (frames(0.5), 0.5 * note_to_hz(key.into()));
    let mut spectrum = Spectrum::new(size);
    let amplitudes = spectrum.amplitudes(sound[sound.len() - size..].iter().copied());
    gain_to_db(peak(&amplitudes[(0.97 * bin) as usize..=(1.03 * bin) as usize]))
}

#[test]
fn volume_and_expression_turn_every_sound_down_alike() {
    for plugin in INSTRUMENTS {
        for preset in presets(plugin) {
            let mut it = processor(plugin, &preset, &[]);
            let mut with = |cues: &[Cue]| play(&mut it, 0.3, &[cues, &note(0.0, 1.0, 57, 100)]);
            let plain = with(&[]);
            assert!(with(&[cc(0.0, 7, 127), cc(0.0, 11, 127)].concat()) == plain, "{preset}");
            for number in [11, 7] {
                let change_db = level_db(&with(&cc(0.0, number, 64))) - level_db(&plain);
                // Strings that ring in sympathy give way to a loud sound.
                assert!((change_db + 11.9).abs() < 0.5, "{preset}, {number}: {change_db} dB");
            }
        }
    }
}

#[test]
fn all_sound_off_is_silence_and_a_note_on_its_frame_is_whole() {
    for plugin in INSTRUMENTS {
        for preset in presets(plugin) {
            let mut it = processor(plugin, &preset, &[]);
            let chord = [note(0.0, 9.0, 52, 100), note(0.0, 0.1, 59, 100)].concat();
            let panic = Vec::from_iter((0..16).map(|channel| (0.3, [0xB0 | channel, 120, 0])));
            let sound = play(&mut it, 0.5, &[&chord, &panic]);
            assert!(peak(&sound[frames(0.33)..]) < 1e-6, "{preset}");
            let next = note(0.3, 9.0, 64, 100);
            let [after, alone] = [&[&chord, &panic, &next[..]][..], &[&next]]
                .map(|cues| db_from(&play(&mut it, 0.6, cues), 0.33));
            assert!((after - alone).abs() < 3.0, "{preset}: {after} dB for {alone}");
        }
    }
}

#[test]
fn one_voice_returns_to_the_key_that_is_still_down() {
    for (plugin, preset) in INSTRUMENTS.into_iter().zip(["Slide Lead", "Bowed Lead", "Glide Bass"])
    {
        for pedal in [0, 127] {
            let cues =
                [&cc(0.0, 64, pedal)[..], &note(0.0, 9.0, 57, 100), &note(0.3, 0.2, 60, 100)];
            let sound = play(&mut processor(plugin, preset, &[]), 1.4, &cues);
            let [held_db, tapped_db] = [57, 60].map(|key| key_db(&sound, key));
            assert!(held_db > (tapped_db + 20.0).max(-45.0), "{preset}: {held_db}, {tapped_db} dB");
        }
    }
}

#[test]
fn the_end_of_one_note_spares_the_next_on_its_key() {
    for (plugin, preset) in
        INSTRUMENTS.into_iter().zip(["Steel Guitar", "Brass Section", "Poly Saw"])
    {
        let mut it = processor(plugin, preset, &[]);
        let [apart_db, lapped_db] = [0.49, 0.51].map(|length_s| {
            db_from(
                &play(&mut it, 1.5, &[&note(0.0, length_s, 57, 100), &note(0.5, 9.0, 57, 100)]),
                1.2,
            )
        });
        assert!((apart_db - lapped_db).abs() < 2.0, "{preset}: {apart_db}, {lapped_db} dB");
    }
}

#[test]
fn a_note_of_no_length_sounds_and_ends() {
    for (plugin, preset) in INSTRUMENTS.into_iter().zip(["Plain", "Tine Piano", "Struck Bars"]) {
        let mut it = processor(plugin, preset, &[]);
        let sound = play(&mut it, 20.0, &[&note(0.0, 0.0, 69, 100)]);
        assert!(peak(&sound) > 0.01 && it.is_asleep(), "{preset}: {}", peak(&sound));
    }
}

#[test]
fn a_soft_repeat_leaves_a_loud_note_ringing() {
    for (plugin, preset) in INSTRUMENTS.into_iter().zip(["Plain", "Tine Piano", "Karplus"]) {
        let mut it = processor(plugin, preset, &[]);
        let [once_db, twice_db] = [&[][..], &note(0.4, 0.1, 48, 15)].map(|repeat| {
            db_from(
                &play(&mut it, 0.9, &[&cc(0.0, 64, 127), &note(0.0, 0.1, 48, 120), repeat]),
                0.5,
            )
        });
        assert!(twice_db > once_db - 2.0, "{preset}: {once_db}, then {twice_db} dB");
    }
}

#[test]
fn two_fingers_on_one_key_are_two_strings() {
    let fingers = [(0.0, [0x91, 57, 100]), (0.0, [0x92, 57, 100]), (0.1, [0xE2, 0, 72])];
    let sound = play(&mut processor("pluck", "Plain", &[("mpe", 1.0)]), 0.8, &[&fingers]);
    assert!((key_db(&sound, 57) - key_db(&sound, 63)).abs() < 3.0);
}

#[test]
fn a_late_pedal_catches_a_string() {
    for (plugin, preset) in [("pluck", "Plain"), ("patch-synth", "Karplus")] {
        let mut it = processor(plugin, preset, &[]);
        let [in_time_db, late_db, never_db] = [0.29, 0.305, 9.0].map(|pedal_s| {
            db_from(&play(&mut it, 1.0, &[&note(0.0, 0.3, 57, 100), &cc(pedal_s, 64, 127)]), 0.8)
        });
        assert!(late_db > in_time_db - 3.0 && never_db < late_db - 40.0, "{preset}: {late_db} dB");
    }
}

#[test]
fn a_half_pedal_gives_a_decay_between_the_release_and_the_open_string() {
    let times = [("decay", 4.0), ("release", 0.25), ("key_scaling", 0.0)];
    let mut pluck = processor("pluck", "Plain", &times);
    for (depth, wanted_s) in [(0, 0.25), (32, 0.388), (64, 1.017), (96, 2.642), (127, 4.0)] {
        let mut until = |end_s| {
            key_db(&play(&mut pluck, end_s, &[&cc(0.0, 64, depth), &note(0.0, 0.0, 69, 100)]), 69)
        };
        let decay_s = 0.1 * 60.0 / (until(0.55) - until(0.65));
        assert!((decay_s / wanted_s - 1.0).abs() < 0.03, "{decay_s} s at {depth}");
    }
}

#[test]
fn a_stolen_voice_of_a_patch_does_not_click() {
    let keys = [48, 52, 55, 60, 50, 53, 57, 62, 43, 47, 59, 65, 45, 64, 41, 67, 40, 69];
    let run = Vec::from_iter(
        (0..).zip(keys).flat_map(|(step, key)| note(0.25 * step as f32, 0.2, key, 90)),
    );
    for preset in ["Strange Wind", "IFFT Crossfade"] {
        let sound =
            play(&mut processor("patch-synth", preset, &[]), 4.5, &[&cc(0.0, 64, 127), &run]);
        // A step shows at its own size in the second difference, where these sounds hardly do.
        let kinks = Vec::from_iter(sound.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]));
        let between = Vec::from_iter(
            kinks.chunks(frames(0.25)).map(|step| peak(&step[..frames(0.24)][frames(0.1)..])),
        );
        let steady = peak(&between);
        assert!(peak(&kinks) < 1.5 * steady, "{preset}: {} against {steady}", peak(&kinks));
    }
}

#[test]
fn every_note_is_reported_when_its_voice_has_died_away() {
    for plugin in windharp::plugins() {
        let mut it = processor(plugin.key, &presets(plugin.key)[0], &[]);
        let cues = Vec::from_iter((20..120).flat_map(|key| note(0.0, 0.1, key, 100)));
        let mut ended = Vec::new();
        play(&mut it, 30.0, &[&cues]);
        it.take_ended(|_, _, key| ended.push(key));
        ended.sort_unstable();
        assert!(ended.into_iter().eq(20..120), "{}", plugin.key);

        play(&mut it, 0.11, &[&note(0.0, 0.1, 60, 100)]);
        let mut has_ended = false;
        it.take_ended(|_, _, _| has_ended = true);
        assert!(!(has_ended && INSTRUMENTS.contains(&plugin.key)), "{} still rings", plugin.key);
    }
}

#[test]
fn an_announced_zone_passes_to_the_processor_of_a_bounce() {
    let [mut first, mut second] = [(); 2].map(|()| processor("pluck", "Plain", &[]));
    play(&mut first, 0.1, &[&cc(0.0, 101, 0), &cc(0.0, 100, 6), &cc(0.0, 6, 15)]);
    second.inherit_channels(&first);
    let slid = [(0.0, [0xE1, 0, 80]), (0.0, [0x91, 57, 100])];
    let [played, bounced] = [first, second].map(|mut it| play(&mut it, 0.5, &[&slid]));
    assert!(difference_db(&played, &bounced) < -120.0);
    assert!(key_db(&bounced, 69) > key_db(&bounced, 57) + 30.0);
}

#[test]
fn many_channels_get_the_same_notes_and_level_as_two() {
    use windharp_core::patch::{Environment, Program};
    let environment = Environment { inputs: 5, outputs: 5, ..Environment::stereo(RATE_HZ) };
    let text = "new note key\nnew input in\nnew output out\nkey.gate -> out\nin -> out\n";
    let (_, plan) = windharp_files::patch::plan(text, environment).unwrap();
    let mut wide = processor("patch-synth", "Poly Saw", &[("level", -20.0)]);
    wide.widen(5);
    let slot = windharp::find_plugin("patch-synth").unwrap().find_slot("patch").unwrap();
    assert!(wide.adopt(slot, &mut Program::new(&plan, None)));
    for bytes in [[0xB0, 64, 127], [0x90, 60, 100], [0x80, 60, 0]] {
        wide.play(Event::from_midi(0, &bytes).unwrap());
    }
    let mut channels = [0.0, 0.1, 0.2, 0.3, 0.4].map(|input| [input; 1000]);
    wide.process_channels(&mut channels.each_mut().map(|channel| &mut channel[..]));
    for (channel, wanted) in channels.iter().zip([0.1, 0.11, 0.12, 0.13, 0.14]) {
        assert!(channel.iter().all(|sample| (sample - wanted).abs() < 1e-6), "{}", channel[999]);
    }
}

#[test]
fn every_instrument_preset_answers_the_wheel_and_velocity() {
    let mut deaf = Vec::new();
    for plugin in INSTRUMENTS {
        for preset in presets(plugin) {
            let processor = &mut processor(plugin, &preset, &[]);
            let mut sound = |wheel, velocity| {
                let cues = [
                    &cc(0.0, 1, wheel)[..],
                    &[(0.0, [0xD0, 60, 0])],
                    &note(0.0, 1.0, 55, velocity),
                ];
                play(processor, 0.8, &cues)
            };
            let usual = sound(0, 100);
            for (what, other) in [("the wheel", sound(127, 100)), ("velocity", sound(0, 40))] {
                // Resynth's Plain is the bare model, at one level.
                let is_bare = (plugin, preset.as_str(), what) == ("resynth", "Plain", "velocity");
                let change_db = difference_db(&usual, &other) - level_db(&usual);
                if change_db < -20.0 && !is_bare {
                    deaf.push(format!("{what} changes {plugin}'s {preset} by {change_db:.0} dB"));
                }
            }
        }
    }
    assert!(deaf.is_empty(), "{deaf:#?}");
}

#[test]
fn a_chord_that_steals_every_voice_lets_each_fade() {
    for (plugin, voices, new_notes) in [("resynth", 32, 32), ("resynth", 32, 90), ("pluck", 64, 64)]
    {
        let processor =
            &mut processor(plugin, "Plain", &[("voices", voices.into()), ("level", -24.0)]);
        let old = Vec::from_iter((0..voices).map(|key| (0.0, [0x90, 30 + key, 100])));
        // With no volume on their channel, the new notes leave only the fade to be heard.
        let new = Vec::from_iter((0..new_notes).map(|key| (0.3, [0x91, 20 + key, 100])));
        let [kept, stolen] = [&[][..], &new].map(|new| {
            play(processor, 0.3005, &[&[(0.0, [0xB1, 7, 0])], &old, new])[frames(0.3)..].to_vec()
        });
        let apart_db = difference_db(&kept, &stolen) - level_db(&kept);
        assert!(apart_db < -20.0, "{plugin} loses {apart_db} dB in the first half millisecond");
    }
}
