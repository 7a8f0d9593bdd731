//! Learning an instrument from recorded notes. It allocates.
//!
//! [`tone`] finds a note's pitch, follows its partials, and fits a pair of strings to them. It
//! then plays those strings, and fits the knock to what is still missing. [`profile`] joins tones.

mod noise;
mod pair;
mod pitch;

use super::params::Id;
use super::profile::{MOST_NOTES, USUAL_SECOND};
use super::shaped::{Shape, Shaped};
use super::{Profile, Tone};
use crate::control::Span;
use crate::measure::level_db;
use crate::numeric::median;
use crate::param::Values;
use crate::simd::InstructionSet;
use crate::string::listen::{LEARNING_RATE_HZ, LineSpectrum, frames, ringing_part};
use crate::string::{Bank, Wire, tilted_s};
use crate::units::{db_to_gain, note_to_hz};
use crate::{Result, refuse};
use fearless_simd::dispatch;

/// The stretch in which partials are looked for.
const SEARCHED_S: [f32; 2] = [0.03, 0.8];
/// Every note is brought to this RMS level over its start, so that the keys are even.
const START_S: f32 = 0.25;
const START_DB: f32 = -2.0;

/// The tone of one recorded note, at [`crate::string::LEARNING_RATE_HZ`].
///
/// It refuses silence, noise, a chord and a sound that is too short, and says which it was.
pub fn tone(samples: &[f32]) -> Result<Tone> {
    let mut samples = ringing_part(samples)?;
    let gain = db_to_gain(START_DB - level_db(&samples[..frames(START_S).min(samples.len())]));
    samples.iter_mut().for_each(|sample| *sample *= gain);
    let [start, end] = SEARCHED_S.map(|seconds| frames(seconds).min(samples.len()));
    let lines = LineSpectrum::of(&samples[start..end]);
    let (series, peaks) = pitch::find(&lines)?;
    let mut tone = pair::fit(&samples, &lines, &series, &peaks);
    tone.knock_db = noise::fit(&samples, &strings_alone(&tone, samples.len()), series.hz(1.0));
    Ok(tone)
}

fn strings_alone(tone: &Tone, frames: usize) -> Vec<f32> {
    let (mut bank, mut stroke) = (Bank::new(2, LEARNING_RATE_HZ), Shaped::OVER);
    let (pitch_hz, stiffness) = (note_to_hz(tone.note), tone.stiffness);
    let wire = Wire { pitch_hz, stiffness, ..Wire::default() };
    for string in 0..2 {
        let (decay_s, brightness) = (tone.decay_s[string], tone.brightness[string]);
        bank.set(string, &Wire { decay_s, brightness, ..wire });
    }
    stroke.start(&Shape::of(tone, USUAL_SECOND), &wire, 0, 0, LEARNING_RATE_HZ);
    let mut sound = Vec::new();
    while sound.len() < frames {
        let forces = dispatch!(InstructionSet::best().level, simd => stroke.rest_of_tick(simd));
        forces.iter().flatten().enumerate().for_each(|(string, force)| bank.push(string, force));
        stroke.advance();
        let mut stereo = [Span::ZERO; 2];
        bank.process(&mut stereo);
        sound.extend_from_slice(&stereo[0].0);
    }
    sound
}

/// One instrument from the tones of some of its notes. Takes of one key are averaged.
///
/// `values` say how the notes were played: with which exciter, how hard and where.
pub fn profile(tones: &[Tone], values: &Values) -> Result<Profile> {
    let mut keys: Vec<(Tone, f32)> = Vec::new();
    for tone in tones {
        match keys.iter_mut().find(|(other, _)| (other.note - tone.note).abs() < 0.5) {
            Some((mean, takes)) => {
                *takes += 1.0;
                mean.blend(tone, takes.recip());
            }
            None => keys.push((tone.clone(), 1.0)),
        }
    }
    if !(1..=MOST_NOTES).contains(&keys.len()) {
        refuse!("an instrument takes from 1 to {MOST_NOTES} notes, not {}", keys.len());
    }
    // The controls are put where they roughly describe the instrument.
    let mut values = values.clone();
    let tilt = values.share(Id::KeyScaling);
    let middle = |pick: &dyn Fn(&Tone) -> f32| median(&mut Vec::from_iter(tones.iter().map(pick)));
    let at_middle_c = |it: &Tone| {
        (it.decay_s[0] * it.decay_s[1]).sqrt() / tilted_s(1.0, tilt, note_to_hz(it.note))
    };
    values.set(Id::Decay, (10.0 * middle(&at_middle_c)).round().max(1.0) / 10.0);
    values.set(Id::Brightness, middle(&|it| 50.0 * (it.brightness[0] + it.brightness[1])).round());
    values.set(Id::Stiffness, middle(&|it| 100.0 * it.stiffness).round());
    Ok(Profile::new(keys.into_iter().map(|(tone, _)| tone).collect(), values))
}
