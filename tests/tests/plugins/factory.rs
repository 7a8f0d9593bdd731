//! What every factory preset owes its users. `playing.rs` tries the wheel and velocity on them.

use crate::support::*;
use windharp_core::dynamics::peak;
use windharp_core::measure::{Spectrum, level_db};
use windharp_core::patch::Graph;
use windharp_core::random::Random;
use windharp_core::units::gain_to_db;
use windharp_host::{Cue, Subject, Take, factory_sounds};
use windharp_kit::modulation::{Routes, SLOT_ID, Source};
use windharp_kit::preset::Library;
use windharp_kit::{Listed, Plugin, Sound};
use windharp_patch::{Patch, PatchSynth};

const FEWEST_PRESETS: usize = 30;
const MOST_CATEGORIES: usize = 8;
/// How far a preset's loudness may lie from the median of its plugin's.
const LOUDNESS_SPREAD_DB: f32 = 6.0;
/// Two presets whose spectrograms lie nearer than this are twins.
const TWINS_DB: f32 = 1.0;
/// The least that a macro changes, against the level of the sound.
const WEAKEST_MACRO_DB: f32 = -35.0;
const CHORD: [u8; 4] = [52, 55, 59, 64];

/// The bare engine, at unity gain wherever that puts it, and with every macro free.
fn is_bare(sound: &Sound) -> bool {
    ["Plain", "Thru"].contains(&sound.name.as_str())
}

pub fn each_has_a_category_and_a_line_on_its_use(plugin: &'static Plugin) {
    let (entries, sounds) = (Library::new(plugin).factory(), factory_sounds(plugin));
    assert!(entries.len() >= FEWEST_PRESETS);
    assert_eq!(sounds[0].values, Sound::new(plugin).values, "the first is the default sound");
    assert!(plugin.key == "patch-synth" || sounds.iter().any(is_bare));
    for (index, (entry, text)) in entries.iter().zip(plugin.presets).enumerate() {
        let name = &entry.name;
        assert!(entries[..index].iter().all(|other| other.name != *name), "{name} is there twice");
        assert!(entry.about.ends_with('.'), "{name} has no line on its use");
        assert!(text.contains("\ncategory = "), "{name} has no category");
    }
    let mut categories = Vec::from_iter(entries.iter().map(|entry| &entry.category));
    categories.sort();
    let groups = Vec::from_iter(categories.chunk_by(PartialEq::eq));
    assert!((3..=MOST_CATEGORIES).contains(&groups.len()), "{groups:?}");
    assert!(groups.iter().all(|group| group.len() > 1), "a category of one: {groups:?}");
}

pub fn none_is_silent_or_far_off_in_loudness(plugin: &'static Plugin) {
    let (sounds, take) = (factory_sounds(plugin), phrase(2.0));
    let level_of = |sound| level_db(&play(plugin, sound, &take).samples());
    let mut levels = Vec::from_iter(sounds.iter().map(|sound| (sound, level_of(sound))));
    levels.sort_by(|a, b| a.1.total_cmp(&b.1));
    let median_db = levels[levels.len() / 2].1;
    assert!((median_db - level_db(&take.main[0])).abs() < 8.0, "they lie around {median_db} dB");
    let faults = Vec::from_iter(levels.iter().filter_map(|&(sound, level_db)| {
        let most_db = if is_bare(sound) { 2.0 * LOUDNESS_SPREAD_DB } else { LOUDNESS_SPREAD_DB };
        ((level_db - median_db).abs() > most_db).then_some((&sound.name, level_db - median_db))
    }));
    assert!(faults.is_empty(), "dB from the median: {faults:?}");
}

pub fn none_clips_on_a_tune_or_a_chord(subject: Subject) {
    let takes = [phrase(2.0), Take { cues: chord().collect(), ..phrase(1.0) }];
    let mut sounds = Vec::from_iter(subject.format.share(factory_sounds(subject.plugin)));
    sounds.retain(|sound| {
        !is_bare(sound)
            && takes.iter().any(|take| peak(&play(subject, sound, take).samples()) > 1.0)
    });
    assert!(sounds.is_empty(), "{:?}", Vec::from_iter(sounds.iter().map(|sound| &sound.name)));
}

pub fn none_is_a_near_twin_of_another(plugin: &'static Plugin) {
    let (sounds, take) = (factory_sounds(plugin), audition());
    let picture = |sound: &Sound| Spectrogram::of(&play(plugin, sound, &take).output);
    let pictures = Vec::from_iter(sounds.iter().map(picture));
    let mut twins = Vec::new();
    for (index, (sound, own)) in sounds.iter().zip(&pictures).enumerate() {
        for (other, theirs) in sounds.iter().zip(&pictures[..index]) {
            let apart_db = own.distance_db(theirs);
            if apart_db < TWINS_DB {
                twins.push((&sound.name, &other.name, apart_db));
            }
        }
    }
    assert!(twins.is_empty(), "{twins:?}");
}

#[test]
fn a_quieter_copy_with_a_knob_nudged_is_a_twin() {
    let plugin = windharp::find_plugin("pluck").unwrap();
    let mut copy = usual_with(plugin, "level", -4.0);
    let decay = plugin.param_index("decay").unwrap();
    copy.values.set(decay, 1.05 * copy.values.get(decay));
    let [usual, copy] = [Sound::new(plugin), copy]
        .map(|sound| Spectrogram::of(&play(plugin, &sound, &audition()).output));
    assert!(usual.distance_db(&copy) < TWINS_DB);
}

pub fn each_has_named_macros_that_change_the_sound(plugin: &'static Plugin) {
    let (take, mut faults) = (audition(), Vec::new());
    for sound in factory_sounds(plugin).into_iter().filter(|sound| !is_bare(sound)) {
        let (usual, macros) = (play(plugin, &sound, &take).samples(), named_macros(plugin, &sound));
        if macros.is_empty() {
            faults.push(format!("{} has no named macro", sound.name));
        }
        for (number, name) in macros {
            let index = plugin.param_index(&format!("macro{number}")).unwrap();
            let is_heard = [100.0, 0.0].into_iter().any(|end| {
                let mut turned = sound.clone();
                turned.values.set(index, end);
                let turned = play(plugin, &turned, &take).samples();
                let change = Vec::from_iter(turned.iter().zip(&usual).map(|(a, b)| a - b));
                level_db(&change) - level_db(&usual) > WEAKEST_MACRO_DB
            });
            if !is_heard {
                faults.push(format!("{}'s {name} is not heard", sound.name));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// The number and the name of each. A patch names its macros by their units.
fn named_macros(plugin: &'static Plugin, sound: &Sound) -> Vec<(usize, String)> {
    let first = sound.documents[0].clone();
    let patch = match plugin.key {
        "patch" => Patch::whole_document(0, first),
        "patch-synth" => PatchSynth::whole_document(0, first),
        _ => None,
    };
    if let Some(patch) = patch {
        let graph = Graph::parse(windharp_files::patch::split(&patch).0).unwrap();
        return graph.macros().into_iter().map(|unit| (unit.number, unit.name)).collect();
    }
    let document = sound.documents[plugin.find_slot(SLOT_ID).unwrap()].as_deref();
    let routes = Routes::parse(plugin.params, document.unwrap_or_default()).unwrap();
    let names = (0..4).map(Source::Macro).map(|source| (routes.name(source), source.name()));
    (1..)
        .zip(names)
        .filter(|(_, (own, usual))| own != usual)
        .map(|(n, (own, _))| (n, own))
        .collect()
}

fn chord() -> impl Iterator<Item = (usize, Cue)> {
    CHORD.into_iter().map(|key| (0, Cue::NoteOn { channel: 0, key, velocity: 0.7 }))
}

/// A tune, a chord under a hit of noise, and a rest, so that a strum, a hiss and a tail all show.
fn audition() -> Take {
    let (mut hit, mut random) = (Take { cues: chord().collect(), ..phrase(0.75) }, Random::new(1));
    for frame in 0..hit.frames() {
        let sample = 0.3 * random.bipolar() * (-6.0 * frame as f32 / RATE_HZ).exp();
        hit.main.iter_mut().for_each(|channel| channel[frame] = sample);
    }
    let rest = silence(0.75).with(CHORD.map(|key| (0, Cue::NoteOff { channel: 0, key })));
    phrase(1.25).then(&hit).then(&rest)
}

/// The levels of the middle and the side in thirds of an octave, against the whole sound's. It
/// leaves out phase and loudness, in which twins may differ freely.
struct Spectrogram(Vec<f32>);

impl Spectrogram {
    const FRAMES: usize = 2048;
    const FLOOR_DB: f32 = -45.0;

    fn of([left, right]: &[Vec<f32>; 2]) -> Self {
        let mut edges = Vec::from_iter((0..30).map(|third| (third as f32 / 3.0).exp2() as usize));
        edges.dedup();
        let (mut spectrum, mut cells) = (Spectrum::new(Self::FRAMES), Vec::new());
        let whole_db = level_db(&[&left[..], right].concat());
        for (left, right) in left.chunks(Self::FRAMES).zip(right.chunks(Self::FRAMES)) {
            for sign in [1.0, -1.0] {
                let bins = spectrum.amplitudes(left.iter().zip(right).map(|(l, r)| l + sign * r));
                cells.extend(edges.windows(2).map(|band| {
                    let power: f32 = bins[band[0]..band[1]].iter().map(|bin| bin * bin).sum();
                    (gain_to_db(0.5 * power.sqrt()) - whole_db).max(Self::FLOOR_DB)
                }));
            }
        }
        Self(cells)
    }

    /// The RMS difference over the cells in which either sounds.
    fn distance_db(&self, other: &Self) -> f32 {
        let heard = self.0.iter().zip(&other.0).filter(|(a, b)| a.max(**b) > Self::FLOOR_DB);
        let squares = Vec::from_iter(heard.map(|(a, b)| (a - b).powi(2)));
        (squares.iter().sum::<f32>() / squares.len().max(1) as f32).sqrt()
    }
}
