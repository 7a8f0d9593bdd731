//! A sound as levels in bands over time: coarse enough to let a detail be corrected, and no more.

use crate::RATE_HZ;
use windharp_core::measure::{Spectrum, level_db};

const STRETCHES: usize = 6;
const BANDS: usize = 10;
const WINDOW: usize = 2048;
/// Levels further than this under the loudest are not heard beside it.
const RANGE_DB: f32 = 45.0;
const SILENCE_DB: f32 = -99.0;
const MOST_MEAN_DB: f32 = 0.75;
const MOST_ANYWHERE_DB: f32 = 6.0;

/// For each stretch of time, the dB of each octave up to 24 kHz, and then of the side signal.
pub struct Fingerprint(Vec<f32>);

impl Fingerprint {
    pub fn of([left, right]: &[Vec<f32>; 2]) -> Self {
        let (mut spectrum, mut levels) = (Spectrum::new(WINDOW), Vec::new());
        let length = left.len() / STRETCHES;
        for (left, right) in left.chunks(length).zip(right.chunks(length)) {
            let mut powers = [0.0; BANDS];
            let windows = [left, right].map(|side| side.windows(WINDOW).step_by(WINDOW / 4));
            let count = 2 * windows[0].len();
            for window in windows.into_iter().flatten() {
                for (bin, amplitude) in
                    spectrum.amplitudes(window.iter().copied()).iter().enumerate()
                {
                    let octaves_down = (24_000.0 * WINDOW as f32 / (bin as f32 * RATE_HZ)).log2();
                    let band = (BANDS - 1).saturating_sub(octaves_down as usize);
                    powers[band] += amplitude * amplitude / count as f32;
                }
            }
            let side: Vec<f32> = left.iter().zip(right).map(|(left, right)| left - right).collect();
            levels.extend(
                powers.map(|power| 10.0 * power.log10()).into_iter().chain([level_db(&side)]),
            );
        }
        Self(levels.into_iter().map(|db| db.max(SILENCE_DB)).collect())
    }

    pub fn parse(text: &str) -> Self {
        Self(text.split_whitespace().map(|word| word.parse().unwrap()).collect())
    }

    pub fn text(&self) -> String {
        Vec::from_iter(self.0.iter().map(|db| format!("{db:.0}"))).join(" ")
    }

    /// The release's Strings had an offset, which is corrected. So their lowest band may have fallen.
    pub fn excusing_offset(mut self, key: &str, recorded: &Self) -> Self {
        let lowest = self.0.iter_mut().zip(&recorded.0).step_by(BANDS + 1);
        lowest.filter(|_| key == "strings").for_each(|(now, then)| *now = now.max(*then));
        self
    }

    /// How this departs from what was recorded, if it does by more than a correction would.
    pub fn departure(&self, recorded: &Self) -> Option<String> {
        assert_eq!(self.0.len(), recorded.0.len());
        let floor_db = recorded.0.iter().fold(SILENCE_DB, |most, db| most.max(*db)) - RANGE_DB;
        let pairs = self.0.iter().zip(&recorded.0).filter(|(now, then)| now.max(**then) > floor_db);
        let gaps = pairs.map(|(now, then)| (now.max(floor_db) - then.max(floor_db)).abs());
        let gaps: Vec<f32> = gaps.collect();
        let mean_db = gaps.iter().sum::<f32>() / gaps.len() as f32;
        let most_db = gaps.iter().fold(0.0_f32, |most, gap| most.max(*gap));
        (mean_db > MOST_MEAN_DB || most_db > MOST_ANYWHERE_DB)
            .then(|| format!("{mean_db:.1} dB off on average, and {most_db:.1} dB at most"))
    }
}

#[test]
fn a_decibel_or_a_narrower_image_is_noticed() {
    let sound = [crate::input(110.0, 1), crate::input(110.0, 2)];
    let recorded = Fingerprint::parse(&Fingerprint::of(&sound).text());
    let louder = sound.clone().map(|side| side.iter().map(|sample| 1.122 * sample).collect());
    let mono = [sound[0].clone(), sound[0].clone()];
    let noticed =
        [sound, louder, mono].map(|now| Fingerprint::of(&now).departure(&recorded).is_some());
    assert_eq!(noticed, [false, true, true]);
}
