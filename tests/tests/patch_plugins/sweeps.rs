//! Faults that any factory patch could have, sought in all of them.

use crate::presets::tone;
use crate::support::RATE_HZ;
use windharp_core::dynamics::peak;
use windharp_core::measure::{aliasing_db, below, difference_db, level_db};
use windharp_host::{count_allocator_calls, factory_sounds};
use windharp_kit::{Event, Plugin, Processor, Sound};

fn effect() -> &'static Plugin {
    windharp::find_plugin("patch").unwrap()
}

fn preset(name: &str) -> Sound {
    factory_sounds(effect()).into_iter().find(|sound| sound.name == name).unwrap()
}

fn with_patch(text: &str) -> Sound {
    let mut sound = Sound::new(effect());
    sound.set_document(effect(), 0, text).unwrap();
    sound
}

/// The left side, from the top of a song, with a key held.
fn play(plugin: &'static Plugin, sound: &Sound, rate_hz: f32, bpm: f64, input: &[f32]) -> Vec<f32> {
    play_key(plugin, sound, (rate_hz, bpm, 57), input)
}

fn play_key(
    plugin: &'static Plugin,
    sound: &Sound,
    (rate_hz, bpm, key): (f32, f64, u8),
    input: &[f32],
) -> Vec<f32> {
    let mut processor = Processor::new(plugin, sound, rate_hz).unwrap();
    processor.set_transport(bpm, Some(0.0));
    processor.play(Event::from_midi(0, &[0x90, key, 100]).unwrap());
    let [mut left, mut right] = [input.to_vec(), input.to_vec()];
    processor.process([&mut left, &mut right], [&[], &[]], None);
    left
}

#[test]
fn every_patch_is_as_loud_at_any_rate_and_has_no_offset() {
    let mut faults = Vec::new();
    for plugin in ["patch", "patch-synth"].map(|key| windharp::find_plugin(key).unwrap()) {
        for sound in factory_sounds(plugin) {
            let [low, high] = [44_100.0, 96_000.0].map(|rate_hz| {
                // A glide meets many of a room's resonances, which differ from rate to rate.
                let glide = (0..2 * rate_hz as usize).map(|frame| {
                    let time_s = frame as f64 / f64::from(rate_hz);
                    0.2 * (1200.0 * time_s * (1.0 + time_s)).sin() as f32
                });
                let output = play(plugin, &sound, rate_hz, 120.0, &Vec::from_iter(glide));
                let offset = output.iter().sum::<f32>() / output.len() as f32;
                (level_db(&below(&output, 8000.0, rate_hz)), offset.abs())
            });
            // Chaos, gusts and a burst of noise take another course at another rate.
            let is_random = sound.name.contains("Wind") || sound.name == "Karplus";
            let most_db = if is_random { 3.0 } else { 1.0 };
            if (low.0 - high.0).abs() > most_db || low.1.max(high.1) > 0.002 {
                faults.push((sound.name, low, high));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn no_patch_aliases_on_a_high_tone_or_the_top_key() {
    let mut faults = Vec::new();
    for plugin in ["patch", "patch-synth"].map(|key| windharp::find_plugin(key).unwrap()) {
        // A string's partials are no aliases, though they lie a little elsewhere at each rate.
        let strings = ["Karplus", "Windharp", "Six-String Guitar"];
        for sound in factory_sounds(plugin).into_iter().filter(|it| !strings.contains(&&*it.name)) {
            let [low, high] = [48_000.0, 192_000.0].map(|rate_hz| {
                let step = 5030.0 * std::f64::consts::TAU / f64::from(rate_hz);
                let input = (0..rate_hz as usize).map(|n| 0.25 * (step * n as f64).sin() as f32);
                play_key(plugin, &sound, (rate_hz, 120.0, 108), &Vec::from_iter(input))
            });
            let aliasing_db = aliasing_db(&low, &high);
            if aliasing_db > -50.0 {
                faults.push((sound.name, aliasing_db));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn a_score_plays_while_the_song_does_and_without_allocating() {
    let sound = with_patch(
        "new note n\nnew output out\nn.gate -> out\nat 1 note C4 length=9\nat 0 ramp n.glide 1",
    );
    let mut processor = Processor::new(effect(), &sound, RATE_HZ).unwrap();
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; 72_000]);
    for (beats, wanted) in [(None, 0.0), (Some(0.0), 24_000.0), (None, 0.0), (Some(1.0), 48_000.0)]
    {
        let ((), calls) = count_allocator_calls(|| {
            processor.set_transport(120.0, beats);
            processor.process([&mut left, &mut right], [&[], &[]], None);
        });
        assert_eq!((left.iter().sum::<f32>(), calls), (wanted, 0), "{beats:?}");
    }
}

#[test]
fn a_patch_that_cannot_keep_up_is_stopped_but_not_in_a_bounce() {
    // At this rate, no machine plays so many oscillators in time.
    const FAST_HZ: f32 = 384_000.0;
    let bank = |n| format!("new buzz s{n} amplitude=1e-4\nf -> s{n}.freq\ns{n} -> out\n");
    let banks: String = (0..16).map(bank).collect();
    let sound =
        with_patch(&format!("new series f from=99 to=999 count=256\nnew output out\n{banks}"));
    let mut processor = Processor::new(effect(), &sound, FAST_HZ).unwrap();
    let mut passes_input = |is_live| {
        let [mut left, mut right] = [[0.25; 256]; 2];
        processor.set_live(is_live);
        processor.process([&mut left, &mut right], [&[], &[]], None);
        left == [0.25; 256]
    };
    assert!(!passes_input(true) && (0..1500).any(|_| passes_input(true)));
    assert!(!passes_input(false));
}

#[test]
fn an_engine_that_is_built_later_finds_the_wheel_where_it_is() {
    let preset = "format = 2\nplugin = filter\nname = A\ncutoff = 100 Hz\n[modulation]\n| wheel -> cutoff 100%\n";
    let patch = "new input in\nnew filter f preset=a\nnew output out\nin -> f -> out\n";
    let patch = windharp_files::patch::with_preset(patch, "filter", "a", preset);
    let prepare = |text| (effect().slots[0].prepare)(Some(text), None, RATE_HZ).unwrap();
    let [down, before, after] = [(0, true), (127, true), (127, false)].map(|(wheel, is_late)| {
        let mut processor = Processor::new(effect(), &with_patch(""), RATE_HZ).unwrap();
        for step in [is_late, !is_late] {
            match step {
                true => processor.play(Event::from_midi(0, &[0xB0, 1, wheel]).unwrap()),
                false => assert!(processor.adopt(0, prepare(&patch).as_mut())),
            }
        }
        let [mut left, mut right] = [(); 2].map(|()| tone(2000.0, 0.2, 0.5));
        processor.process([&mut left, &mut right], [&[], &[]], None);
        level_db(&left[12_000..])
    });
    assert!(before > down + 30.0 && (before - after).abs() < 0.01, "{down} {before} {after}");
}

#[test]
fn no_effect_clicks_on_a_steady_tone_at_an_odd_tempo() {
    let mut input = tone(221.0, 0.2, 3.0);
    input.iter_mut().zip(0..4800).for_each(|(sample, frame)| *sample *= frame as f32 / 4800.0);
    let mut faults = Vec::new();
    // The vocoders play sawtooths.
    for sound in factory_sounds(effect()).into_iter().filter(|sound| !sound.name.contains("Cvoc")) {
        let output = play(effect(), &sound, RATE_HZ, 137.0, &input);
        let kink = peak(&Vec::from_iter(output.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2])));
        if kink > 0.01 {
            faults.push((sound.name, kink));
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn what_keeps_the_beat_keeps_it_wherever_the_audio_begins() {
    for name in ["Sidechain Pump", "Backwards"] {
        let [whole, late] = [0, 110_000].map(|silence| {
            let mut input = tone(221.0, 0.2, 4.0);
            input[..silence].fill(0.0);
            play(effect(), &preset(name), RATE_HZ, 140.0, &input).split_off(168_000)
        });
        assert!(difference_db(&whole, &late) < -60.0, "{name}");
    }
}

#[test]
fn echoes_and_reverbs_give_no_dry_sound_on_a_send() {
    for name in [
        "Tape Echo",
        "Ping-Pong Delay",
        "Shimmer",
        "Convolution Reverb",
        "Vector FDN",
        "Schroeder",
        "Streson",
    ] {
        let mut sound = preset(name);
        sound.values.set(effect().find_param("mix").unwrap(), 100.0);
        assert!(play(effect(), &sound, RATE_HZ, 120.0, &[0.5])[0].abs() < 0.005, "{name}");
    }
}

#[test]
fn bypass_stops_a_patch_that_sounds_alone() {
    let sound = with_patch("new sine s amplitude=0.5\nnew output out\ns -> out");
    let mut processor = Processor::new(effect(), &sound, RATE_HZ).unwrap();
    for (bypass, wanted) in [(0.0, 0.5), (1.0, 0.0), (0.0, 0.5)] {
        let [mut left, mut right] = [[0.0; 4800]; 2];
        processor.set(effect().find_param("bypass").unwrap(), bypass);
        processor.process([&mut left, &mut right], [&[], &[]], None);
        assert!(
            (peak(&left[2400..]) - wanted).abs() < 1e-3 && processor.is_asleep() == (bypass == 1.0)
        );
    }
}

#[test]
fn a_runaway_loop_is_cut_within_a_second() {
    let patch = "new input in\nnew fbdelay d delay=50ms\nnew amp a gain=1.5\nnew feedback f\nnew output out\nin -> d -> a -> f -> d\na -> out";
    let input = [tone(200.0, 1.0, 0.05), vec![0.0; 2 * RATE_HZ as usize]].concat();
    let output = play(effect(), &with_patch(patch), RATE_HZ, 120.0, &input);
    assert!(peak(&output[..48_000]) > 1.0 && peak(&output[48_000..]) == 0.0);
}
