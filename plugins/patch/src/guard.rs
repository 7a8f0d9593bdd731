//! Measuring a patch's load, and noticing one that cannot keep up or a loop that runs away.

use windharp_core::engine::CHUNK;

/// Load is judged over stretches of at least this much sound, which evens out an FFT's bursts.
const STRETCH_S: f32 = 0.01;
/// So many late stretches in a row, which took this long together, are no passing hitch.
const LATE_STRETCHES: u32 = 3;
const LATE_S: f32 = 0.5;

/// The time constant of the load that is shown.
const LOAD_S: f32 = 0.4;

/// The time that a patch has lately taken, and the time that its sound lasted.
#[derive(Default)]
pub(crate) struct Load {
    sound_s: f32,
    spent_s: f32,
}

impl Load {
    pub fn add(&mut self, sound_s: f32, spent_s: f32) {
        let kept = LOAD_S / (LOAD_S + sound_s);
        self.sound_s = kept * self.sound_s + sound_s;
        self.spent_s = kept * self.spent_s + spent_s;
    }

    pub fn share(&self) -> f32 {
        self.spent_s / self.sound_s.max(f32::MIN_POSITIVE)
    }
}

/// Compares the time that a patch takes with the time that its sound lasts.
#[derive(Default)]
pub(crate) struct Deadline {
    sound_s: f32,
    spent_s: f32,
    late_stretches: u32,
    late_s: f32,
}

impl Deadline {
    /// Takes one call's times, and tells whether the patch has to be stopped.
    pub fn is_missed(&mut self, sound_s: f32, spent_s: f32) -> bool {
        self.sound_s += sound_s;
        self.spent_s += spent_s;
        if self.sound_s >= STRETCH_S {
            let (late_stretches, late_s) = match self.spent_s > self.sound_s {
                true => (self.late_stretches + 1, self.late_s + self.spent_s),
                false => (0, 0.0),
            };
            *self = Self { late_stretches, late_s, ..Self::default() };
        }
        self.late_stretches >= LATE_STRETCHES && self.late_s >= LATE_S
    }
}

/// A sound has run away when it lies over this (+24 dBFS) and sets so many records.
const LOUD: f32 = 16.0;
const RECORDS: u32 = 4;
/// At this level (+120 dBFS), there is no need to wait for them.
const LOST: f32 = 1e6;
/// Peaks are compared over windows of this length, and a record has to be higher by this factor.
const WINDOW_S: f32 = 0.125;
const RISE: f32 = 1.02;
/// A record that stands for this many windows is forgotten. It leaves time for a long echo.
const STANDING_WINDOWS: u32 = 20;

/// Watches for a sound that is far too loud and still grows.
#[derive(Default)]
pub(crate) struct Growth {
    frames: usize,
    peak: f32,
    record: f32,
    records: u32,
    windows_since: u32,
}

impl Growth {
    /// Takes the peak of some frames, and tells whether the sound has run away.
    pub fn has_run_away(&mut self, peak: f32, frames: usize, rate_hz: f32) -> bool {
        self.peak = self.peak.max(peak);
        self.frames += frames;
        // Calls end on the grid of chunks, so the host's block size makes no difference.
        if self.frames >= ((WINDOW_S * rate_hz) as usize).next_multiple_of(CHUNK) {
            let (peak, records) = (std::mem::take(&mut self.peak), self.records + 1);
            (self.frames, self.windows_since) = (0, self.windows_since + 1);
            if peak > LOUD.max(RISE * self.record) {
                *self = Self { record: peak, records, ..Self::default() };
            } else if self.windows_since > STANDING_WINDOWS {
                *self = Self::default();
            }
        }
        self.records >= RECORDS || peak > LOST || peak.is_nan()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// When a patch whose blocks of 5 ms take these times is stopped, by the clock.
    fn stopped_at_s(spent_s: impl Fn(usize) -> f32) -> Option<f32> {
        let mut deadline = Deadline::default();
        let last = (0..2000).find(|block| deadline.is_missed(0.005, spent_s(*block)))?;
        Some((0..=last).map(spent_s).sum())
    }

    #[test]
    fn only_a_lasting_overload_is_stopped() {
        assert!(stopped_at_s(|_| 0.0055).unwrap() < 0.6 && stopped_at_s(|_| 0.1).unwrap() < 1.0);
        assert_eq!(stopped_at_s(|_| 0.0045), None);
        assert_eq!(stopped_at_s(|block| if block % 100 == 0 { 2.0 } else { 0.001 }), None);
    }

    #[test]
    fn the_load_follows_the_share_of_time_spent() {
        let mut load = Load::default();
        for share in [0.8, 0.05] {
            (0..1000).for_each(|_| load.add(0.005, share * 0.005));
            assert!((load.share() - share).abs() < 1e-3);
        }
    }

    #[test]
    fn only_a_loud_sound_that_grows_has_run_away() {
        let cut_at_s = |level: fn(f32) -> f32| {
            let (mut growth, times) =
                (Growth::default(), (0..4000).map(|chunk| chunk as f32 / 187.5));
            times.into_iter().find(|time_s| growth.has_run_away(level(*time_s), CHUNK, 48_000.0))
        };
        assert!(cut_at_s(|time_s| LOUD * 1.2_f32.powf(time_s)).unwrap() < 1.0);
        assert_eq!([cut_at_s(|_| 1000.0), cut_at_s(|time_s| 0.5 * time_s)], [None; 2]);
    }
}
