//! Automation and notes.

use crate::support::*;
use proptest::prelude::*;
use std::f32::consts::TAU;
use windharp_core::dynamics::peak;
use windharp_core::measure::{above, level_db};
use windharp_core::random::Random;
use windharp_core::units::gain_to_db;
use windharp_host::{Cue, Hosted, Subject, Take, factory_sounds};
use windharp_kit::Role;

pub fn a_change_lands_on_its_sample(subject: Subject) {
    let plugin = subject.plugin;
    let (take, frame) = (phrase(0.3), frames(0.2) + 13);
    let still = usual(subject).play(&take);
    let moved = usual(subject).play(&take.with([(frame, Cue::set(plugin, "level", -30.0))]));
    assert_eq!(still.output[0].iter().zip(&moved.output[0]).position(|(a, b)| a != b), Some(frame));

    if plugin.role == Role::Instrument {
        let onset = |frame: usize| {
            let take =
                silence(0.3).with([(frame, Cue::NoteOn { channel: 0, key: 60, velocity: 1.0 })]);
            usual(subject).play(&take).output[0].iter().position(|sample| *sample != 0.0).unwrap()
                - frame
        };
        assert!(onset(1000) < 8 && onset(1013) < 8, "a note is {} frames late", onset(1013));
    }
}

/// A click is treble that neither the old nor the new setting makes of a low tone.
pub fn parameters_jump_without_a_click(subject: Subject) {
    let plugin = subject.plugin;
    let (jump, mut hosted) = (frames(0.3), usual(subject));
    let mut take = silence(0.6).with([(0, Cue::NoteOn { channel: 0, key: 45, velocity: 0.7 })]);
    for channel in take.main.iter_mut().chain(&mut take.sidechain) {
        let tone = |frame: usize| {
            0.25 * (TAU * 110.0 * frame as f32 / RATE_HZ).sin() * (frame as f32 / 2000.0).min(1.0)
        };
        *channel = (0..channel.len()).map(tone).collect();
    }
    let mut clicks = Vec::new();
    for (index, param) in subject.format.share(plugin.params.iter().enumerate()) {
        let usual = param.scale.position(param.default);
        let far = if usual < 0.5 { 1.0 } else { 0.0 };
        let mut treble_db = |from: f32, to: f32| {
            let [from, to] = [from, to].map(|position| Cue::Param { index, position });
            hosted.play(&silence(0.001).with([(0, from)]));
            hosted.reset();
            let played = hosted.play(&take.clone().with([(jump, to)]));
            gain_to_db(peak(&above(&played.output[0], 6000.0, RATE_HZ)[jump - 100..]))
        };
        let [still_far_db, there_db, back_db, still_db] =
            [(far, far), (usual, far), (far, usual), (usual, usual)]
                .map(|(from, to)| treble_db(from, to));
        let (worst_db, limit_db) =
            (there_db.max(back_db), (still_far_db.max(still_db) + 10.0).max(-60.0));
        if worst_db > limit_db {
            clicks.push(format!("{}: {worst_db:.0} dB, over {limit_db:.0}", param.id));
        }
    }
    assert!(clicks.is_empty(), "{clicks:#?}");
}

pub fn any_settings_stay_bounded_and_allocate_nothing(subject: Subject) {
    let plugin = subject.plugin;
    let sounds = factory_sounds(plugin);
    let rates_hz = prop::sample::select(vec![8000.0_f32, 44_100.0, 48_000.0, 192_000.0]);
    for_cases_in(
        subject.format,
        16,
        (any::<u32>(), 0..sounds.len(), rates_hz),
        |(seed, preset, rate_hz)| {
            let mut random = Random::new(seed);
            let take = Take::phrase(20_000.0 / rate_hz, rate_hz)
                .scattered(150, &mut random, |random| Cue::random_param(plugin, random))
                .scattered(300, &mut random, Cue::random_note)
                .then(&Take::phrase(10_000.0 / rate_hz, rate_hz))
                .in_blocks(&[64, 1, 4096, 300]);
            let played = Hosted::playing(subject, &sounds[preset], rate_hz).play(&take);
            assert_bounded(&played, &sounds[preset].name);
            assert_eq!(played.allocator_calls, 0);
        },
    );
}

pub fn any_order_of_notes_ends_in_silence(subject: Subject) {
    let plugin = subject.plugin;
    // Silence takes long to come, and a low rate gets there sooner.
    const LOW_RATE_HZ: f32 = 16_000.0;
    for_cases_in(subject.format, 8, (any::<u32>(), any::<bool>()), |(seed, mpe)| {
        let storm = Take::silence(0.5, LOW_RATE_HZ).scattered(
            400,
            &mut Random::new(seed),
            Cue::random_note,
        );
        // Each note gets its note-off, and each pedal comes up. Nothing else tells the plugin to stop.
        let endings = storm.cues.iter().filter_map(|(_, cue)| cue.ending());
        let releases: Vec<_> = endings.chain(Cue::releases()).map(|cue| (0, cue)).collect();
        let mut hosted =
            Hosted::playing(subject, &usual_with(plugin, "mpe", f32::from(mpe)), LOW_RATE_HZ);
        assert_eq!(
            hosted
                .play(&storm.then(&Take::silence(0.1, LOW_RATE_HZ).with(releases)))
                .allocator_calls,
            0
        );
        let second = Take::silence(1.0, LOW_RATE_HZ);
        let last = (0..120).map(|_| hosted.play(&second)).find(|played| played.is_silent());
        assert!(
            last.is_some(),
            "{} dB after two minutes",
            level_db(&hosted.play(&second).samples())
        );
    });
}
