//! Fits a pair of strings to the way in which a note's partials fade.

use super::pitch::Series;
use crate::string::Wire;
use crate::string::design::overtones;
use crate::string::listen::{Fade, Heterodyne, LEARNING_RATE_HZ, LineSpectrum, Peak};
use crate::string::pluck::profile::{ABSENT_DB, MOST_PARTIALS, Tone};
use crate::units::{db_to_gain, gain_to_db, hz_to_note};
use std::f32::consts::PI;

/// Nothing is fitted this far below the strongest partial.
const RANGE_DB: f32 = 68.0;
const LINGERS_DB: [f32; 11] = [0., -1., -2., -4., -6., -9., -12., -16., -21., -28., -40.];

/// What the recording has at one of the loop's resonances.
struct Track {
    hz: f32,
    fade: Fade,
    weight: f32,
}

/// The base-2 logarithm of each string's decay, and then ten times each one's brightness.
type Pair = [f32; 4];

fn resonances_hz(pitch_hz: f32, stiffness: f32) -> impl Iterator<Item = f32> {
    let tangents = overtones(&Wire { pitch_hz, stiffness, ..Wire::default() }, LEARNING_RATE_HZ);
    tangents.map(|tangent| tangent.atan() * LEARNING_RATE_HZ / PI).take(MOST_PARTIALS)
}

/// The stiffness that brings the loop's resonances nearest to the strong partials.
fn stiffness(series: &Series, peaks: &[Peak]) -> f32 {
    let miss = |stiffness: f32| {
        let own: Vec<f32> = resonances_hz(series.hz(1.0), stiffness).collect();
        let misses = series.members(peaks).filter_map(|(number, peak)| {
            let off = (own.get(number as usize - 1)? - peak.hz) / series.hz(1.0);
            Some(peak.amplitude.sqrt() * off.abs().min(0.3))
        });
        misses.sum::<f32>()
    };
    let trials = (0..=200).map(|step| step as f32 / 200.0).map(|it| (it, miss(it)));
    trials.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(stiffness, _)| stiffness)
}

impl Track {
    /// The least error that the pair can have here, and the level and the linger that give it.
    fn fit(&self, pair: &Pair, pitch_hz: f32, times_s: &[f32]) -> (f32, f32, f32) {
        let [early, late] = [0, 1].map(|string| {
            let (decay_s, brightness) = (pair[string].exp2(), 0.1 * pair[2 + string]);
            let wire = Wire { pitch_hz, decay_s, brightness, ..Wire::default() };
            let db_per_s = -60.0 / wire.overtone_decay_s(self.hz);
            times_s.iter().map(|time_s| db_to_gain(db_per_s * time_s)).collect::<Vec<f32>>()
        });
        let mut best = (f32::MAX, ABSENT_DB, 0.0);
        for linger_db in LINGERS_DB {
            let share = db_to_gain(linger_db);
            let falls: Vec<f32> =
                early.iter().zip(&late).map(|(a, b)| gain_to_db(a + (b - a) * share)).collect();
            let (error, level_db) = self.fade.fit(&falls, times_s);
            if error < best.0 {
                best = (error, level_db, linger_db);
            }
        }
        best
    }
}

/// A pattern search, since the choice of each partial's linger leaves the error with no slope.
fn search(error: impl Fn(&Pair) -> f32) -> Pair {
    let is_legal = |&[early, late, dull, bright]: &Pair| {
        -3.0 <= early
            && early <= late
            && late <= 5.5
            && 0.0 <= dull
            && dull <= bright
            && bright <= 10.0
    };
    let starts = [[0.0, 3.0, 3.0, 6.0], [1.5, 4.0, 5.0, 8.0], [-1.0, 1.5, 1.0, 4.0]];
    let descend = |mut pair: Pair| {
        let mut least = error(&pair);
        for step in [1.0, 1.0, 1.0, 0.5, 0.5, 0.25, 0.25, 0.12] {
            for (index, step) in (0..pair.len()).flat_map(|index| [(index, step), (index, -step)]) {
                let mut trial = pair;
                trial[index] += step;
                let error = if is_legal(&trial) { error(&trial) } else { f32::MAX };
                if error < least {
                    (pair, least) = (trial, error);
                }
            }
        }
        (pair, least)
    };
    starts.map(descend).into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(starts[0], |it| it.0)
}

/// The strings of a note, with no knock.
pub(super) fn fit(samples: &[f32], lines: &LineSpectrum, series: &Series, peaks: &[Peak]) -> Tone {
    let (pitch_hz, stiffness) = (series.hz(1.0), stiffness(series, peaks));
    let heterodyne = Heterodyne::new(samples, (4.0 / pitch_hz).max(0.04));
    let times_s = heterodyne.times_s();
    let follow = |hz: f32| {
        let found_hz =
            lines.strongest_near(series.hz(series.number(hz)), (0.03 * hz).min(0.4 * pitch_hz));
        Track { hz, fade: heterodyne.fade(found_hz, 0.5 * pitch_hz), weight: 0.0 }
    };
    let mut tracks: Vec<Track> = resonances_hz(pitch_hz, stiffness).map(follow).collect();
    let top = |track: &Track| track.fade.top_db();
    let lowest_db = tracks.iter().map(top).fold(ABSENT_DB, f32::max) - RANGE_DB;
    for track in &mut tracks {
        track.fade.floor_db = track.fade.floor_db.max(lowest_db);
        // The ear resolves, and follows, low and loud partials best.
        track.weight = (top(track) - track.fade.floor_db).max(0.0) / (500.0 + track.hz);
    }
    let is_heard = |track: &Track| top(track) > track.fade.floor_db + 6.0;
    tracks.truncate(tracks.iter().rposition(is_heard).map_or(1, |last| last + 1));

    let pair =
        search(|pair| tracks.iter().map(|it| it.weight * it.fit(pair, pitch_hz, &times_s).0).sum());
    let mut tone = Tone {
        note: hz_to_note(pitch_hz),
        stiffness,
        decay_s: [pair[0].exp2(), pair[1].exp2()],
        brightness: [0.1 * pair[2], 0.1 * pair[3]],
        partials: tracks.len(),
        ..Tone::BLANK
    };
    for (index, track) in tracks.iter().enumerate() {
        let (_, level_db, linger_db) = track.fit(&pair, pitch_hz, &times_s);
        tone.levels_db[index] = level_db.clamp(ABSENT_DB, 30.0);
        tone.linger_db[index] = linger_db;
    }
    tone
}
