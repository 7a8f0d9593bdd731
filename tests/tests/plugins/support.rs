//! What the tests share.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use windharp_core::measure::difference_db;
use windharp_host::{Format, Hosted, Layout, Played, Subject, Take, factory_sounds};
use windharp_kit::{Plugin, Sound};

pub const RATE_HZ: f32 = 48_000.0;
/// Two renders this close are the same sound.
pub const SAME_DB: f32 = -100.0;
pub const AUDIBLE_DB: f32 = -60.0;
/// +18 dBFS.
pub const CEILING: f32 = 7.95;

pub fn frames(seconds: f32) -> usize {
    (seconds * RATE_HZ) as usize
}

pub fn phrase(seconds: f32) -> Take {
    Take::phrase(seconds, RATE_HZ)
}

pub fn silence(seconds: f32) -> Take {
    Take::silence(seconds, RATE_HZ)
}

pub fn usual(subject: impl Into<Subject>) -> Hosted {
    let mut hosted = Hosted::new(subject);
    hosted.activate(RATE_HZ);
    hosted
}

pub fn play(subject: impl Into<Subject>, sound: &Sound, take: &Take) -> Played {
    Hosted::playing(subject, sound, RATE_HZ).play(take)
}

/// The layouts that it accepts.
pub fn layouts(hosted: &mut Hosted) -> Vec<Layout> {
    Layout::all().filter(|&layout| hosted.select_layout(layout)).collect()
}

pub fn hears_the_sidechain(hosted: &mut Hosted) -> bool {
    let with = phrase(0.4);
    let without = Take { sidechain: silence(0.4).sidechain, ..with.clone() };
    let [with, without] = [with, without].map(|take| {
        hosted.activate(RATE_HZ);
        hosted.play(&take).samples()
    });
    difference_db(&with, &without) > -40.0
}

/// Tries the factory presets until one uses the sidechain, and tells whether one does.
pub fn load_a_sound_with_sidechain(hosted: &mut Hosted, plugin: &'static Plugin) -> bool {
    let sounds = factory_sounds(plugin);
    // Without such a bus no preset can hear one, so the first stands for all.
    sounds.iter().take(if plugin.sidechain { sounds.len() } else { 1 }).any(|sound| {
        hosted.load_sound(sound);
        hears_the_sidechain(hosted)
    })
}

/// The default sound with one value changed, if the plugin has that parameter.
pub fn usual_with(plugin: &Plugin, id: &str, value: f32) -> Sound {
    let mut sound = Sound::new(plugin);
    plugin.param_index(id).map(|index| sound.values.set(index, value));
    sound
}

#[track_caller]
pub fn assert_same(first: &Played, second: &Played, what: &str) {
    let difference_db = difference_db(&first.samples(), &second.samples());
    assert!(difference_db < SAME_DB, "{what}: the sounds differ by {difference_db} dB");
}

#[track_caller]
pub fn assert_bounded(played: &Played, what: &str) {
    assert!(
        played.samples().iter().all(|sample| sample.abs() <= CEILING),
        "{what}: the output is out of bounds"
    );
}

/// Tries a property on seeded random cases, so that a failure comes back.
pub fn for_cases<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value)) {
    for_seeded_cases(1, cases, strategy, property);
}

/// The same for one format's share of the cases.
pub fn for_cases_in<S: Strategy>(
    format: Format,
    cases: u32,
    strategy: S,
    property: impl Fn(S::Value),
) {
    for_seeded_cases(1 + format as u64, format.share(0..cases).count() as u32, strategy, property);
}

fn for_seeded_cases<S: Strategy>(seed: u64, cases: u32, strategy: S, property: impl Fn(S::Value)) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 16,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&strategy, |case| {
        property(case);
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
}
