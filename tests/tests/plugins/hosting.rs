//! Layouts, rates, blocks, tails and safety.

use crate::support::*;
use windharp_core::dynamics::peak;
use windharp_core::measure::{below, level_db};
use windharp_core::random::Random;
use windharp_host::{Cue, Format, Hosted, Subject, Take, factory_sounds};
use windharp_kit::{Event, LATENCY_FRAMES, Plugin, Processor, Role, Sound};

pub fn sounds_in_every_layout(subject: Subject) {
    let plugin = subject.plugin;
    let (mut hosted, mut seen) = (Hosted::new(subject), Vec::new());
    hosted.load_sound(&usual_with(plugin, "mix", 100.0));
    for layout in layouts(&mut hosted) {
        assert!(hosted.select_layout(layout));
        hosted.activate(RATE_HZ);
        let played = hosted.play(&phrase(0.5));
        assert!(played.output.iter().all(|channel| level_db(channel) > AUDIBLE_DB), "{layout:?}");
        assert_eq!(played.allocator_calls, 0, "{layout:?}");
        seen.push((layout.input, layout.output));
    }
    let needed = if plugin.role == Role::Instrument {
        &[(0, 2), (0, 1)][..]
    } else {
        &[(2, 2), (1, 2), (1, 1)]
    };
    assert!(needed.iter().all(|layout| seen.contains(layout)), "{seen:?}");
}

pub fn the_sidechain_arrives_in_every_layout(subject: Subject) {
    let plugin = subject.plugin;
    let mut hosted = Hosted::new(subject);
    let found = load_a_sound_with_sidechain(&mut hosted, plugin);
    assert_eq!(found, plugin.sidechain, "a plugin with a sidechain has a preset that uses it");
    for layout in layouts(&mut hosted) {
        assert!(hosted.select_layout(layout));
        assert_eq!(hears_the_sidechain(&mut hosted), plugin.sidechain, "{layout:?}");
    }
}

pub fn blocks_make_no_difference(subject: Subject) {
    let plugin = subject.plugin;
    let mut random = Random::new(1);
    let take = phrase(0.6).scattered(12, &mut random, |random| Cue::random_param(plugin, random));
    for sound in subject.format.share(factory_sounds(plugin).iter().step_by(3)) {
        let steady = play(subject, sound, &take);
        let ragged =
            play(subject, sound, &take.clone().in_blocks(&[1, 0, 7, 500, 33, 64, 9000, 2, 129]));
        assert_same(&steady, &ragged, &sound.name);
    }
}

pub fn both_formats_play_alike(plugin: &'static Plugin) {
    let mut random = Random::new(2);
    let take = phrase(0.5).scattered(20, &mut random, |random| Cue::random_param(plugin, random));
    let [clap, vst3] = Format::ALL.map(|format| usual(Subject { plugin, format }).play(&take));
    assert_same(&clap, &vst3, "CLAP and VST3");
}

pub fn the_level_holds_across_rates(subject: Subject) {
    let plugin = subject.plugin;
    let level_at = |rate_hz: f32| {
        let played = Hosted::playing(subject, &usual_with(plugin, "mix", 100.0), rate_hz)
            .play(&Take::phrase(1.0, rate_hz));
        assert_bounded(&played, "another rate");
        level_db(&below(&played.samples(), 2000.0, rate_hz))
    };
    let usual_db = level_at(RATE_HZ);
    let limits = [(8000.0, 3.0), (44_100.0, 1.5), (96_000.0, 1.5), (384_000.0, 1.5)];
    for (rate_hz, most_db) in subject.format.share(limits) {
        let change_db = level_at(rate_hz) - usual_db;
        assert!(change_db.abs() < most_db, "{change_db} dB at {rate_hz} Hz");
    }
}

pub fn a_new_rate_or_a_reset_leaves_nothing_stale(subject: Subject) {
    // A whole number of bars, so that synced LFOs stand where they began.
    let take = Take { tempo_bpm: 8.0 * 240.0 / 0.5, ..phrase(0.5) };
    let fresh = usual(subject).play(&take);
    let mut hosted = Hosted::new(subject);
    hosted.activate(22_050.0);
    hosted.play(&take);
    hosted.activate(RATE_HZ);
    assert_same(&fresh, &hosted.play(&take), "after another rate");
    assert_eq!(hosted.reset(), 0, "a reset allocates");
    assert_same(&fresh, &hosted.play(&take), "after a reset");
}

pub fn parameters_read_their_own_text_and_are_on_pages(subject: Subject) {
    let plugin = subject.plugin;
    let mut hosted = usual(subject);
    let on_pages = hosted.remote_controls();
    for (index, param) in plugin.params.iter().enumerate() {
        assert!(!param.help.is_empty(), "{} has no help", param.id);
        if let Some(on_pages) = &on_pages {
            assert_eq!(on_pages.contains(&index), param.in_presets, "{}", param.id);
        }
        assert_eq!(hosted.shown(index), param.text(param.default));
        for step in 0..=97 {
            let text = hosted.text(index, f64::from(step) / 97.0);
            let position = hosted
                .position(index, &text)
                .unwrap_or_else(|| panic!("{} refuses {text}", param.id));
            assert_eq!(hosted.text(index, position), text, "{}", param.id);
        }
    }
    assert_eq!(hosted.latency_frames(), LATENCY_FRAMES);
}

pub fn the_tail_is_true_and_then_it_is_silent(subject: Subject) {
    let mut hosted = usual(subject);
    let sounding = hosted.play(&phrase(0.5));
    let tail_s = sounding.tail_frames.expect("the default sound ends") as f32 / RATE_HZ;
    hosted.play(&silence(tail_s));
    let after_db = level_db(&hosted.play(&silence(0.2)).samples()) - level_db(&sounding.samples());
    assert!(after_db < -60.0, "{after_db} dB is left after the reported tail of {tail_s} s");
    hosted.play(&silence(2.0 * tail_s + 3.0));
    assert!(hosted.play(&silence(0.2)).is_silent(), "it goes on sounding");
    assert!(level_db(&hosted.play(&phrase(0.3)).samples()) > AUDIBLE_DB, "it does not wake");
}

pub fn bypass_and_the_dry_path_null(subject: Subject) {
    let plugin = subject.plugin;
    let take = phrase(0.5);
    let dry = if plugin.role == Role::Instrument { silence(0.5).main } else { take.main.clone() };
    let bypassed =
        usual(subject).play(&take.clone().with([(frames(0.2), Cue::set(plugin, "bypass", 1.0))]));
    assert!(
        bypassed
            .output
            .iter()
            .zip(&dry)
            .all(|(out, dry)| out[frames(0.25)..] == dry[frames(0.25)..])
    );
    if plugin.role != Role::Instrument {
        assert!(play(subject, &usual_with(plugin, "mix", 0.0), &take).output == dry);
    }
}

pub fn inserting_makes_no_sound(subject: Subject) {
    let mut hosted = usual(subject);
    assert!(peak(&hosted.play(&silence(0.3)).samples()) < 1e-6);
    hosted.play(&phrase(0.3));
    hosted.reset();
    assert!(peak(&hosted.play(&silence(0.3)).samples()) < 1e-6, "after a reset");
}

pub fn faulty_input_stays_out(subject: Subject) {
    let clean = phrase(2.0);
    let after =
        |played: &windharp_host::Played| level_db(&played.during(frames(1.25)..frames(2.0)));
    let clean_db = after(&usual(subject).play(&clean));
    for fault in subject.format.share([f32::NAN, f32::INFINITY, f32::MIN, 1e12, 1e5]) {
        let mut take = clean.clone();
        for channel in take.main.iter_mut().chain(&mut take.sidechain) {
            channel[frames(0.2)..frames(0.25)].fill(fault);
        }
        let played = usual(subject).play(&take);
        assert_bounded(&played, &fault.to_string());
        assert!(
            (after(&played) - clean_db).abs() < 3.0,
            "{} dB a second after {fault}",
            after(&played) - clean_db
        );
    }
}

pub fn nothing_is_refreshed_while_nothing_moves(plugin: &'static Plugin) {
    let sound = Sound::new(plugin);
    let plain =
        factory_sounds(plugin).into_iter().find(|sound| sound.name == "Plain").unwrap_or(sound);
    let mut processor = Processor::new(plugin, &plain, RATE_HZ).unwrap();
    processor.play(Event::from_midi(0, &[0x90, 48, 100]).unwrap());
    let take = phrase(1.0);
    let run = |processor: &mut Processor| {
        let ([mut left, mut right], [side, _]) = (take.main.clone(), &take.sidechain);
        for (left, (right, side)) in
            left.chunks_mut(128).zip(right.chunks_mut(128).zip(side.chunks(128)))
        {
            // Hosts send values again that have not changed.
            processor.set(0, plain.values.get(0_usize));
            processor.set_transport(120.0, None);
            processor.process([left, right], [side, side], None);
        }
        processor.refreshes()
    };
    let settled = run(&mut processor);
    assert!(settled > 0, "nothing counts refreshes");
    assert_eq!(run(&mut processor), settled);
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn the_guard_sees_into_a_bundle() {
    for format in Format::ALL {
        let plugin = windharp::find_plugin("reverb").unwrap();
        let mut hosted = Hosted::new(Subject { plugin, format });
        // The host's own share of this is one text, and the plugin formats a number on the heap.
        let (_, calls) = windharp_host::count_allocator_calls(|| hosted.text(0, 0.5));
        assert!(calls > 2, "{format:?}: {calls}");
    }
}
