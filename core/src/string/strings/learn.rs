//! Learning a struck object: each sine that it rings with becomes a pure string. It allocates.

use super::{Entry, HERTZ, LEVEL, List, MOST_STRINGS, Pitch, Ring};
use crate::Result;
use crate::string::listen::{Fade, Heterodyne, LineSpectrum, Peak, frames, ringing_part};
use crate::units::{db_to_gain, gain_to_db};

/// Sines are looked for in the body of the sound, and for those that die early in its start.
const BODY_S: [f32; 2] = [0.05, 1.05];
const START_S: f32 = 0.15;
const RANGE_DB: f32 = 60.0;
const START_RANGE_DB: f32 = 35.0;
/// Sines that are closer than this count as one.
const APART_HZ: f32 = 12.0;
/// A weak sine below this is the room's.
const RUMBLE_HZ: f32 = 70.0;
/// A sine gets two strings if its fall then fits this much better.
const WORTH_A_SECOND: f32 = 0.8;
/// A sine this far below the strongest can still give the sound its pitch.
const PITCH_RANGE_DB: f32 = 15.0;

/// What was learned from a recording.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Struck {
    /// Pure strings, from the lowest up, whose powers add up to 1.
    pub list: List,
    /// The lowest of its strong sines.
    pub pitch_hz: f32,
}

/// The level and decay of one string, or of an early and a lingering one, that fall as `fade` does.
fn strings_for(fade: &Fade, times_s: &[f32]) -> Vec<(f32, f32)> {
    let fall =
        |decay_s: f32| times_s.iter().map(move |time_s| db_to_gain(-60.0 * time_s / decay_s));
    let decays_s = |steps: u8| {
        (0..=10 * steps).map(move |step| 0.1 * (f32::from(step) / f32::from(steps)).exp2())
    };
    let trial = |early_s: f32, late_s: f32, share: f32| {
        let falls = fall(early_s).zip(fall(late_s)).map(|(a, b)| gain_to_db(a + (b - a) * share));
        let (error, level_db) = fade.fit(&falls.collect::<Vec<f32>>(), times_s);
        let strings = [(1.0 - share, early_s), (share, late_s)].into_iter().filter(|it| it.0 > 0.0);
        let strings: Vec<_> = strings.map(|(share, s)| (level_db + gain_to_db(share), s)).collect();
        (error / if share > 0.0 { WORTH_A_SECOND } else { 1.0 }, strings)
    };
    let pairs = decays_s(3).flat_map(|late_s| {
        let earlier = decays_s(2).take_while(move |early_s| 2.0 * early_s < late_s);
        earlier.flat_map(move |early_s| {
            [0.7, 0.5, 0.3, 0.15, 0.07, 0.03].map(|it| (early_s, late_s, it))
        })
    });
    let trials =
        decays_s(24).map(|s| (s, s, 0.0)).chain(pairs).map(|(a, b, share)| trial(a, b, share));
    trials.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, strings)| strings).unwrap_or_default()
}

fn peaks(samples: &[f32]) -> Result<Vec<Peak>> {
    let [start, end] = BODY_S.map(|seconds| frames(seconds).min(samples.len()));
    let mut peaks = LineSpectrum::of(&samples[start..end]).peaks(RANGE_DB, APART_HZ)?;
    let strong = db_to_gain(-PITCH_RANGE_DB) * peaks[0].amplitude;
    peaks.retain(|peak| peak.hz > RUMBLE_HZ || peak.amplitude > strong);
    peaks.truncate(MOST_STRINGS * 3 / 8);
    let early = LineSpectrum::of(&samples[..frames(START_S)]).peaks(START_RANGE_DB, APART_HZ);
    for peak in early.unwrap_or_default() {
        if peak.hz > RUMBLE_HZ
            && peaks.iter().all(|known| (known.hz - peak.hz).abs() > 6.0 / START_S)
        {
            peaks.push(Peak { amplitude: 0.0, ..peak });
        }
    }
    peaks.truncate(MOST_STRINGS / 2);
    peaks.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    Ok(peaks)
}

/// Strings that ring like one stroke on an object, recorded at [`crate::string::LEARNING_RATE_HZ`].
///
/// It refuses silence, noise and a sound that is too short, and says which it was.
pub fn learn(samples: &[f32]) -> Result<Struck> {
    let samples = ringing_part(samples)?;
    let peaks = peaks(&samples)?;
    let mut strings: Vec<(f32, (f32, f32))> = Vec::new();
    for peak in &peaks {
        let distances = peaks.iter().map(|other| (other.hz - peak.hz).abs()).filter(|hz| *hz > 0.0);
        let window_s = (2.5 / distances.fold(peak.hz, f32::min)).max(0.04);
        let heterodyne = Heterodyne::new(&samples, window_s);
        let mut fade = heterodyne.fade(peak.hz, 3.0 / window_s);
        // What lies beside it may be another sine, and not noise.
        fade.floor_db = fade.floor_db.clamp(fade.top_db() - 60.0, fade.top_db() - 25.0);
        strings
            .extend(strings_for(&fade, &heterodyne.times_s()).into_iter().map(|it| (peak.hz, it)));
    }
    let power: f32 = strings.iter().map(|(_, (db, _))| db_to_gain(2.0 * db)).sum();
    strings.iter_mut().for_each(|(_, (db, _))| *db -= gain_to_db(power.sqrt()));
    strings.retain(|(_, (db, _))| *db >= LEVEL.value_at(0.0));
    let rounded = |value: f32, steps: f32| (value * steps).round() / steps + 0.0;
    let entry = |&(hz, (level_db, decay_s)): &(f32, (f32, f32))| Entry {
        pitch: Pitch::Hertz(HERTZ.scale.nearest(rounded(hz, 100.0))),
        level_db: rounded(level_db, 10.0),
        ring: Ring { decay_s: Some(rounded(decay_s, 100.0)), brightness: None, is_pure: true },
    };
    let strong =
        db_to_gain(-PITCH_RANGE_DB) * peaks.iter().map(|it| it.amplitude).fold(0.0, f32::max);
    let pitch_hz = peaks.iter().find(|peak| peak.amplitude >= strong).map_or(440.0, |peak| peak.hz);
    Ok(Struck { list: List(strings.iter().map(entry).collect()), pitch_hz })
}
