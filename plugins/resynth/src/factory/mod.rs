//! The factory sounds. Each is a recipe for partials and noise, so none takes up any storage.

mod held;
mod struck;

use windharp_core::random::Random;
use windharp_core::sms::{About, Frame, Model, Noise, Point, Track, band_hz};
use windharp_core::units::db_to_gain;
use windharp_files::{Result, names};

const RATE_HZ: u32 = 48_000;
const FRAME_SAMPLES: u32 = 384;
/// The loudest frame of every sound has this level, which leaves room for chords.
const LOUDEST_DB: f32 = -19.0;
/// Partials are left out above this frequency, and below this share of the loudest frame.
const HIGHEST_HZ: f32 = 15_000.0;
const FAINTEST: f32 = 2e-4;
/// Every sound fades out over its last stretch.
const ENDING_S: f32 = 0.35;

/// Presets and projects name these, so a recipe never changes once it is released.
pub(crate) const RECIPES: [Recipe; 10] = [
    held::VOICE,
    held::CHOIR,
    held::CELLO,
    held::FLUTE,
    held::HORN,
    held::GLASS,
    held::WIND,
    struck::TINES,
    struck::BELL,
    struck::DRUM,
];

#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    pub name: &'static str,
    root_hz: f32,
    duration_s: f32,
    partials: usize,
    /// The pitch at a time, as a multiple of the root, if the sound is harmonic.
    pitch: Option<fn(f32) -> f32>,
    /// A partial's frequency and amplitude, from its index, the time and the fundamental.
    partial: fn(usize, f32, f32) -> (f32, f32),
    /// The noise's amplitude for each root hertz, from the time and the frequency.
    noise: fn(f32, f32) -> f32,
    /// From 0, mono, to 1: how far partials are panned, and how much of the noise is unshared.
    width: f32,
}

pub(crate) fn model(name: &str) -> Result<Model> {
    let recipe =
        RECIPES[names::find("factory sound", name, RECIPES.iter().map(|recipe| recipe.name))?];
    let frame_s = FRAME_SAMPLES as f32 / RATE_HZ as f32;
    let last = (recipe.duration_s / frame_s) as u32;
    let ending =
        |time_s: f32| ((last as f32 * frame_s - time_s) / ENDING_S).clamp(0.0, 1.0).powi(2);
    let fundamental_hz =
        |time_s: f32| recipe.root_hz * recipe.pitch.map_or(1.0, |pitch| pitch(time_s));
    let times_s = || (0..=last).map(|frame| frame as f32 * frame_s);

    let mut powers = vec![0.0; last as usize + 1];
    let mut random = Random::new(recipe.partials as u32);
    let mut tracks = Vec::new();
    for index in 0..recipe.partials {
        let (pan, mut phase, mut last_hz) = (recipe.width * random.bipolar(), 0.0, None);
        let point = |(time_s, power): (f32, &mut f32)| {
            let (hz, level) = (recipe.partial)(index, time_s, fundamental_hz(time_s));
            let level = level * ending(time_s) * ((HIGHEST_HZ - hz) / 2000.0).clamp(0.0, 1.0);
            // Starting as a sine, one way up or the other, a struck partial makes no click.
            let start = if random.bits() & 1 == 0 { 0.25 } else { 0.75 };
            phase = last_hz
                .replace(hz)
                .map_or(start, |last_hz| (phase + 0.5 * (last_hz + hz) * frame_s).fract());
            *power += 0.5 * level * level;
            Point {
                hz,
                level: [1.0 - pan, 1.0 + pan].map(|side| level * side.sqrt()),
                phase: [phase; 2],
            }
        };
        tracks.push(Track {
            first_frame: 0,
            points: times_s().zip(&mut powers).map(point).collect(),
        });
    }
    let noise_powers = |time_s: f32, gain: f32| {
        std::array::from_fn(|band| {
            (gain * ending(time_s) * (recipe.noise)(time_s, band_hz(band as f32))).powi(2)
        })
    };
    let frame_power = |(time_s, partials): (f32, &f32)| {
        partials + Noise::mono(noise_powers(time_s, 1.0)).total_power()
    };
    let loudest = times_s().zip(&powers).map(frame_power).fold(0.0, f32::max).sqrt();
    let gain = db_to_gain(LOUDEST_DB) / loudest;

    for track in &mut tracks {
        let audible =
            track.points.iter().rposition(|point| point.power() > (FAINTEST * loudest).powi(2));
        track.points.truncate(audible.map_or(0, |last| last + 2));
        track
            .points
            .iter_mut()
            .for_each(|point| point.level = point.level.map(|level| level * gain));
    }
    let frame = |(index, time_s): (u32, f32)| {
        let mut noise = Noise::mono(noise_powers(time_s, gain));
        noise.shared.iter_mut().for_each(|shared| *shared *= 1.0 - recipe.width);
        let fundamental_hz = recipe.pitch.map_or(0.0, |_| fundamental_hz(time_s));
        Frame { at: index * FRAME_SAMPLES, fundamental_hz, noise }
    };
    let (length, stereo) = (last * FRAME_SAMPLES, recipe.width > 0.0);
    let about = About {
        rate_hz: RATE_HZ,
        source_rate_hz: RATE_HZ,
        length,
        stereo,
        root_hz: recipe.root_hz,
    };
    Ok(Model::new(about, (0..).zip(times_s()).map(frame).collect(), tracks)?)
}

/// Rises from 0 towards 1, two thirds of the way in `rise_s`.
fn rise(time_s: f32, rise_s: f32) -> f32 {
    1.0 - (-time_s / rise_s).exp()
}

/// A smooth random path from -1 to 1, with about `hz` turns a second.
fn drift(seed: usize, time_s: f32, hz: f32) -> f32 {
    let mut lfo = windharp_core::control::Lfo::default();
    lfo.locate(997.3 * seed as f64);
    lfo.value(windharp_core::control::Wave::Drift, time_s * hz)
}

/// A resonance's gain, which is 1 at its centre.
fn resonance(hz: f32, centre_hz: f32, bandwidth_hz: f32) -> f32 {
    let detuning = (hz * hz - centre_hz * centre_hz) / (hz.max(1.0) * bandwidth_hz);
    (1.0 + detuning * detuning).sqrt().recip()
}
