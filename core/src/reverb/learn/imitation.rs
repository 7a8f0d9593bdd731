//! A copy of a room, improved by playing it, measuring it as the room was measured, and correcting it.

use super::RATE_HZ;
use super::survey::{EARLY_STRETCHES, OCTAVES, OCTAVES_HZ, STRETCHES, Survey};
use super::survey::{decibels, octaves, stretch_s};
use crate::engine::USUAL_BPM;
use crate::least_squares::minimise;
use crate::measure::Octave;
use crate::param::Values;
use crate::reverb::params::{Id, extras, settings};
use crate::reverb::{Curve, Echo, Measured, Reverb, Room, Settings, Voicing};
use crate::units::{db_to_gain, gain_to_db, seconds_to_frames};

/// Long enough to be exact, and left out of what is measured.
const TRIAL_PRE_DELAY_S: f32 = 0.002;
const LONGEST_TRIAL_S: f32 = 16.0;
/// The share of a decay's error that one round corrects. Neighbouring octaves overlap.
const DECAY_STEP: f32 = 0.8;
/// How far the curve may leave the measured decay in order to give it, in doublings.
const DECAY_LEEWAY: f32 = 0.6;
/// In the score, an error of 5% in the decay counts as much as one of 1 dB in the energy.
const DB_A_DOUBLING: f32 = 14.0;
/// No octave is made quieter than this beside the loudest.
const TONE_RANGE_DB: f32 = 36.0;
const ECHO_TONE_RANGE_DB: f32 = 15.0;
/// How firmly the reflections' tone is held flat and smooth, and an octave's whole energy right.
const FLATNESS_WEIGHT: f32 = 0.15;
const SMOOTHNESS_WEIGHT: f32 = 0.25;
const TOTAL_WEIGHT: f32 = 1.5;
/// Each octave's part in the loudness of music.
const LOUDNESS_WEIGHTS: [f32; OCTAVES] = [0.3, 0.8, 1.0, 1.0, 1.0, 1.0, 0.7, 0.3, 0.05];

#[derive(Clone)]
pub(super) struct Imitation {
    pub values: Values,
    decay_doublings: [Option<f32>; OCTAVES],
    tone_db: [f32; OCTAVES],
    echo_tone_db: [f32; OCTAVES],
    /// The reflections' gain in each early stretch.
    echo_db: [f32; EARLY_STRETCHES],
}

/// An imitation as it sounded.
pub(super) struct Trial {
    pub imitation: Imitation,
    /// How far it is from the room, in dB.
    pub distance_db: f32,
    /// The room's level less the copy's.
    errors_db: [[Option<f32>; STRETCHES]; OCTAVES],
    /// Each stretch's share of the room's energy in its octave.
    shares: [[f32; STRETCHES]; OCTAVES],
    /// The reflections' share of the copy's energy.
    echo_shares: [[f32; STRETCHES]; OCTAVES],
    decay_errors: [Option<f32>; OCTAVES],
    /// The copy's gain for a steady sound.
    gains: [f32; OCTAVES],
}

impl Imitation {
    /// The first guess: the measured decays, and a flat tone.
    pub fn new(survey: &Survey, values: Values) -> Self {
        let decay_doublings = measured_doublings(survey, &values);
        let energy: f32 = survey.echoes.iter().flatten().map(|echo| echo.gain * echo.gain).sum();
        let echo_db = [-6.0 - decibels(f64::from(0.5 * energy)); EARLY_STRETCHES];
        let flat = [0.0; OCTAVES];
        let mut guess =
            Self { values, decay_doublings, tone_db: flat, echo_tone_db: flat, echo_db };
        guess.set_early_level(survey);
        guess
    }

    fn echoes(&self, survey: &Survey) -> [Vec<Echo>; 2] {
        let scaled = |echo: &Echo| {
            let stretch =
                (1..EARLY_STRETCHES).filter(|&it| echo.time_s >= stretch_s(it).start).count();
            Echo { gain: echo.gain * db_to_gain(self.echo_db[stretch]), ..*echo }
        };
        survey.echoes.each_ref().map(|ear| ear.iter().map(scaled).collect())
    }

    /// The engine gives the reflections unit energy, so their level goes to the knob.
    fn set_early_level(&mut self, survey: &Survey) {
        let energy: f32 = self.echoes(survey).iter().flatten().map(|echo| echo.gain.powi(2)).sum();
        let level_db = decibels(f64::from(0.5 * energy));
        self.values.set(Id::Early, (10.0 * level_db).round() / 10.0);
        let excess_db = level_db - self.values.get(Id::Early);
        self.echo_db.iter_mut().for_each(|db| *db -= excess_db);
    }

    fn room(&self, survey: &Survey) -> Room {
        let curve = |values: [f32; OCTAVES]| Curve::new(OCTAVES_HZ.into_iter().zip(values));
        let decays = OCTAVES_HZ.into_iter().zip(self.decay_doublings);
        Room {
            decay: Curve::new(decays.filter_map(|(hz, doublings)| Some((hz, doublings?)))),
            tone: curve(self.tone_db),
            echo_tone: curve(self.echo_tone_db),
            echoes: self.echoes(survey),
            echo_size: Some(self.values.share(Id::Size)),
            echo_blur: survey.echo_blur,
            measured: Vec::new(),
        }
    }

    /// Plays a click through `reverb`, and measures the result.
    pub fn try_out(self, survey: &Survey, reverb: &mut Reverb) -> Trial {
        let whole =
            Settings { pre_delay_s: TRIAL_PRE_DELAY_S, ..settings(&self.values, USUAL_BPM as f32) };
        reverb.set_extras(&extras(&self.values));
        reverb.set_voicing(&Voicing::new(&self.room(survey), RATE_HZ));
        let longest_s = survey.decays.iter().flatten().map(|decay| decay.1).fold(0.0, f32::max);
        let length_s = (1.1 * longest_s + 0.3).min(LONGEST_TRIAL_S);
        let early_s = stretch_s(EARLY_STRETCHES).end;
        let full = click_through(reverb, &whole, length_s);
        let mut tail = click_through(reverb, &Settings { early: 0.0, ..whole }, early_s);
        let mut echoes = tail.clone();
        let tail_share = whole.early.hypot(1.0).recip();
        for ear in 0..2 {
            for ((tail, echo), full) in tail[ear].iter_mut().zip(&mut echoes[ear]).zip(&full[ear]) {
                *tail *= tail_share;
                *echo = full - *tail;
            }
        }
        self.judge(survey, [&full, &tail, &echoes].map(octaves))
    }

    fn judge(self, survey: &Survey, [full, tail, echoes]: [[Octave; OCTAVES]; 3]) -> Trial {
        let errors_db = table(|octave, stretch| {
            Some(survey.cells[octave][stretch]? - decibels(full[octave].energy(stretch_s(stretch))))
        });
        let echo_shares = table(|octave, stretch| {
            let [tail, echoes] =
                [&tail, &echoes].map(|part| part[octave].energy(stretch_s(stretch)));
            (echoes / (echoes + tail + 1e-30)) as f32
        });
        let decay_errors = std::array::from_fn(|octave| {
            let (depth_db, decay_s) = survey.decays[octave]?;
            Some((decay_s / full[octave].decay_s(depth_db)?).log2())
        });
        let gains = std::array::from_fn(|octave| {
            let share_of_spectrum = OCTAVES_HZ[octave] * std::f32::consts::SQRT_2 / RATE_HZ;
            full[octave].energy(0.0..LONGEST_TRIAL_S) as f32 / (2.0 * share_of_spectrum)
        });
        let errors = || errors_db.as_flattened().iter().flatten().copied();
        let level_db = mean(errors());
        let distance_db = mean(errors().map(|db| (db - level_db).abs()))
            + DB_A_DOUBLING * mean(decay_errors.iter().flatten().map(|error: &f32| error.abs()));
        let errors_db = table(|octave, stretch| Some(errors_db[octave][stretch]? - level_db));
        let shares = survey.cells.map(|levels_db| {
            let energies = levels_db.map(|db| db.map_or(0.0, |db| db_to_gain(2.0 * db)));
            energies.map(|energy| energy / energies.iter().sum::<f32>().max(f32::MIN_POSITIVE))
        });
        Trial { imitation: self, distance_db, errors_db, shares, echo_shares, decay_errors, gains }
    }
}

impl Trial {
    /// A better guess.
    pub fn corrected(&self, survey: &Survey) -> Imitation {
        let mut next = self.imitation.clone();
        let measured = measured_doublings(survey, &next.values);
        for (octave, doublings) in next.decay_doublings.iter_mut().enumerate() {
            if let (Some(doublings), Some(error), Some(measured)) =
                (doublings, self.decay_errors[octave], measured[octave])
            {
                let leeway =
                    (*doublings + DECAY_STEP * error - measured).clamp(-DECAY_LEEWAY, DECAY_LEEWAY);
                *doublings = measured + leeway;
            }
        }

        // In bels, which are the size of step that the solver expects.
        let mut changes = [0.0; 2 * OCTAVES + EARLY_STRETCHES];
        let bounds: [_; 2 * OCTAVES + EARLY_STRETCHES] =
            std::array::from_fn(|index| if index < OCTAVES { -6.0..=6.0 } else { -0.8..=0.8 });
        minimise(&mut changes, &bounds, 20, |changes, errors| self.errors_after(changes, errors));
        let levels = next.tone_db.iter_mut().chain(&mut next.echo_tone_db).chain(&mut next.echo_db);
        levels.zip(changes).for_each(|(db, bels)| *db += 10.0 * bels);

        let is_heard = |octave: usize| survey.cells[octave].iter().any(Option::is_some);
        let heard = (0..OCTAVES).filter(|&octave| is_heard(octave));
        let top_db = heard.map(|octave| next.tone_db[octave]).fold(f32::MIN, f32::max);
        for (octave, db) in next.tone_db.iter_mut().enumerate() {
            *db =
                if is_heard(octave) { (*db - top_db).max(-TONE_RANGE_DB) } else { -TONE_RANGE_DB };
        }
        next.echo_tone_db =
            next.echo_tone_db.map(|db| db.clamp(-ECHO_TONE_RANGE_DB, ECHO_TONE_RANGE_DB));
        next.set_early_level(survey);
        next
    }

    /// What would be left after changes of the tone, of the reflections' tone and of their gains.
    fn errors_after(&self, changes: &[f32], errors: &mut Vec<f32>) {
        let (tone, rest) = changes.split_at(OCTAVES);
        let (echo_tone, echo_gains) = rest.split_at(OCTAVES);
        for octave in 0..OCTAVES {
            let (mut wanted, mut got) = (1e-20, 1e-20);
            for stretch in 0..STRETCHES {
                let Some(error_db) = self.errors_db[octave][stretch] else { continue };
                let share = self.echo_shares[octave][stretch];
                let echo_bels = echo_tone[octave] + echo_gains[stretch.min(EARLY_STRETCHES - 1)];
                let change = (1.0 - share + share * 10_f32.powf(echo_bels)).log10() + tone[octave];
                errors.push(change - 0.1 * error_db);
                wanted += self.shares[octave][stretch];
                got += self.shares[octave][stretch] * 10_f32.powf(change - 0.1 * error_db);
            }
            errors.push(TOTAL_WEIGHT * f32::log10(got / wanted));
        }
        let echo_tone: [f32; OCTAVES] = std::array::from_fn(|octave| {
            echo_tone[octave] + 0.1 * self.imitation.echo_tone_db[octave]
        });
        errors.extend(echo_tone.map(|bels| FLATNESS_WEIGHT * bels));
        errors.extend(echo_tone.windows(2).map(|pair| SMOOTHNESS_WEIGHT * (pair[1] - pair[0])));
    }

    /// The room, as loud as the other sounds, with the measurement beside its curves.
    pub fn finish(mut self, survey: &Survey) -> (Values, Room) {
        let weighted = self.gains.iter().zip(LOUDNESS_WEIGHTS).map(|(gain, weight)| gain * weight);
        let loudness_db =
            gain_to_db((weighted.sum::<f32>() / LOUDNESS_WEIGHTS.iter().sum::<f32>()).sqrt());
        self.imitation.tone_db.iter_mut().for_each(|db| *db -= loudness_db);
        let measured = |octave: usize| {
            let errors = self.errors_db[octave].iter().zip(self.shares[octave]);
            let copy: f32 =
                errors.filter_map(|(db, share)| Some(share * db_to_gain(-2.0 * (*db)?))).sum();
            let tone_db = self.imitation.tone_db[octave] - decibels(copy.into());
            let decay_s = survey.decays[octave].filter(|_| copy > 0.0)?.1;
            Some(Measured { hz: OCTAVES_HZ[octave], decay_s, tone_db })
        };
        let measured = (0..OCTAVES).filter_map(measured).collect();
        let room = Room { measured, ..self.imitation.room(survey) };
        (self.imitation.values, room)
    }
}

fn measured_doublings(survey: &Survey, values: &Values) -> [Option<f32>; OCTAVES] {
    survey.decays.map(|decay| decay.map(|(_, decay_s)| (decay_s / values.get(Id::Decay)).log2()))
}

fn click_through(reverb: &mut Reverb, settings: &Settings, length_s: f32) -> [Vec<f32>; 2] {
    reverb.set(settings);
    reverb.reset();
    let skipped = seconds_to_frames(TRIAL_PRE_DELAY_S, RATE_HZ);
    let mut left = vec![0.0; skipped + seconds_to_frames(length_s, RATE_HZ)];
    left[0] = 1.0;
    let mut right = left.clone();
    reverb.process(&mut left, &mut right);
    [left.split_off(skipped), right.split_off(skipped)]
}

fn table<T>(cell: impl Fn(usize, usize) -> T) -> [[T; STRETCHES]; OCTAVES] {
    std::array::from_fn(|octave| std::array::from_fn(|stretch| cell(octave, stretch)))
}

fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    sum / count.max(1) as f32
}
