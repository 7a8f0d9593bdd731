//! A long, rough day in a host.

use anyhow::{Result, ensure};
use windharp_core::dynamics::{CEILING, peak};
use windharp_core::random::Random;
use windharp_host::{Cue, Hosted, Subject, Take, factory_sounds};
use windharp_kit::modulation::{MOST_ROUTES, Route, Routes, SLOT_ID, Source};
use windharp_kit::{Plugin, Sound};

const RATES_HZ: [f32; 8] =
    [8000.0, 22_050.0, 44_100.0, 44_100.0, 48_000.0, 48_000.0, 48_000.0, 96_000.0];
const SCENE_S: f32 = 4.0;
const SCENES_BETWEEN_RESTS: usize = 50;
const LONGEST_TAIL_S: usize = 120;
/// Memory has reached its level after this share of the run.
const WARM_UP: f32 = 0.25;
/// A sound or a rate can hold this much more than another.
const MOST_GROWTH_MB: f32 = 30.0;

pub fn soak(subject: Subject, minutes: f32, seed: u32) -> Result<()> {
    let Subject { plugin, format } = subject;
    let name = format!("{}.{}", plugin.key, format.ending());
    let (mut random, sounds) = (Random::new(seed ^ (format as u32) << 31), factory_sounds(plugin));
    let phrases = RATES_HZ.map(|rate_hz| Take::phrase(SCENE_S, rate_hz));
    let (mut hosted, mut rate) = (Hosted::new(subject), 0);
    hosted.activate(RATES_HZ[rate]);
    let (mut saved, mut warm_mb) = (hosted.save(), None);
    let scenes = (minutes * 60.0 / SCENE_S).ceil() as usize;
    let mut endings = Vec::new();
    for scene in 1..=scenes {
        let place = format!("{name}, seed {seed}, scene {scene}");
        let mut below = |count: usize| crate::below(&mut random, count);
        let (action, sound) = (below(8), &sounds[below(sounds.len())]);
        if action == 0 {
            rate = below(RATES_HZ.len());
            hosted.activate(RATES_HZ[rate]);
        }
        let blocks = [1 + below(Hosted::LARGEST_BLOCK), below(64), 1 + below(600), below(600)];
        let (moves, notes, tempo_bpm) = (below(40), below(100), 40.0 + below(200) as f64);
        let take = Take { tempo_bpm, ..phrases[rate].clone() }
            .scattered(moves, &mut random, |random| Cue::random_param(plugin, random))
            .scattered(moves, &mut random, |random| {
                let (index, key) =
                    (crate::below(random, plugin.params.len()), 57 + crate::below(random, 8));
                Cue::Modulate { index, key: key as u8, amount: random.bipolar() }
            })
            .scattered(notes, &mut random, Cue::random_note)
            .in_blocks(&blocks);
        let rerouted = with_random_routes(plugin, sound, &mut random)?;
        endings.extend(take.cues.iter().filter_map(|(_, cue)| cue.ending()));
        let played = hosted.play_during(&take, |hosted| match action {
            1 => hosted.load_sound(sound),
            2 | 3 => hosted.load_sound(&rerouted),
            4 => assert!(hosted.restore(&saved)),
            5 => saved = hosted.save(),
            _ => {}
        });
        ensure!(
            played.output.iter().all(|channel| peak(channel) <= CEILING),
            "{place}: NaN or a runaway"
        );
        ensure!(played.allocator_calls == 0, "{place}: the audio thread allocated");

        if scene % SCENES_BETWEEN_RESTS == 0 || scene == scenes {
            let releases = endings.drain(..).chain(Cue::releases());
            ensure!(
                comes_to_rest(plugin, &mut hosted, releases, RATES_HZ[rate]),
                "{place}: a note is stuck"
            );
        }
        if scene as f32 >= WARM_UP * scenes as f32 {
            warm_mb = warm_mb.or_else(crate::resident_mb);
        }
    }
    let growth_mb = crate::resident_mb().zip(warm_mb).map_or(0.0, |(now, warm)| now - warm);
    ensure!(growth_mb < MOST_GROWTH_MB, "{name}: memory grew by {growth_mb:.1} MB");
    println!("{name}: {minutes} minutes with no fault; memory changed by {growth_mb:+.1} MB");
    Ok(())
}

/// A sound with any number of routes, from any source to any parameter, in place of its own.
fn with_random_routes(
    plugin: &'static Plugin,
    sound: &Sound,
    random: &mut Random,
) -> Result<Sound> {
    let sources = Source::all(plugin.params);
    let can_move = |index: &usize| Routes::can_move(&plugin.params[*index]);
    let targets = Vec::from_iter((0..plugin.params.len()).filter(can_move));
    let mut routes = Routes::new(plugin.params);
    for _ in 0..=crate::below(random, MOST_ROUTES) {
        let depth = random.bipolar();
        let mut below = |count: usize| crate::below(random, count);
        let (source, target) = (sources[below(sources.len())], targets[below(targets.len())]);
        routes.add(Route {
            source,
            target,
            depth,
            by: sources.get(below(3 * sources.len())).copied(),
        })?;
    }
    let mut sound = sound.clone();
    sound.set_document(plugin, plugin.find_slot(SLOT_ID)?, &routes.to_string())?;
    Ok(sound)
}

/// Some sounds are meant to be endless, so this returns to the default one.
fn comes_to_rest(
    plugin: &Plugin,
    hosted: &mut Hosted,
    releases: impl Iterator<Item = Cue>,
    rate_hz: f32,
) -> bool {
    let second = Take::silence(1.0, rate_hz);
    hosted.load_sound(&Sound::new(plugin));
    hosted.play(&second.clone().with(releases.map(|cue| (0, cue))));
    (0..LONGEST_TAIL_S).any(|_| hosted.play(&second).is_silent())
}
