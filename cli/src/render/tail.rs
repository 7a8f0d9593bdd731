//! Deciding where a render ends.

use std::str::FromStr;
use windharp_kit::Processor;
use windharp_kit::param::{Param, Unit};

/// -96 dBFS, the least that 16 bits hold.
const SILENT: f32 = 1.6e-5;
/// Limits on how long a silence has to last before it counts as the end.
const WAIT_S: (f32, f32) = (0.25, 20.0);
/// Where an automatic tail is cut when the plugin says that it sounds for ever.
const ENDLESS_S: f64 = 30.0;
/// Where any automatic tail is cut.
const LONGEST_S: f64 = 900.0;

/// How long a render goes on after its input.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Tail {
    UntilSilent,
    Seconds(f32),
}

impl Tail {
    /// The frames that it is sure to have.
    pub fn least_frames(self, rate_hz: f64) -> u64 {
        match self {
            Self::UntilSilent => 0,
            Self::Seconds(seconds) => (f64::from(seconds) * rate_hz).round() as u64,
        }
    }
}

impl FromStr for Tail {
    type Err = windharp_files::Error;

    fn from_str(text: &str) -> windharp_files::Result<Self> {
        const LENGTH: Param = Param::linear("--tail", "", 0.0, 86_400.0, 0.0).unit(Unit::Seconds);
        if text.eq_ignore_ascii_case("auto") {
            Ok(Self::UntilSilent)
        } else {
            LENGTH.parse(text).map(Self::Seconds)
        }
    }
}

/// Passes on the interleaved stereo frames of a tail, and holds back silence that may be the end.
pub(super) struct Ending {
    tail: Tail,
    rate_hz: f64,
    frames: u64,
    silence: Vec<f32>,
    over: bool,
    /// When it was cut, if it did not die away.
    pub cut_s: Option<f64>,
}

impl Ending {
    pub fn new(tail: Tail, rate_hz: f64) -> Self {
        Self { tail, rate_hz, frames: 0, silence: Vec::new(), over: false, cut_s: None }
    }

    pub fn most_frames_left(&self) -> u64 {
        match self.tail {
            Tail::UntilSilent => u64::MAX,
            Tail::Seconds(_) => self.tail.least_frames(self.rate_hz) - self.frames,
        }
    }

    pub fn is_over(&self) -> bool {
        self.over
    }

    /// The samples to write, given the next of the tail.
    pub fn take(&mut self, samples: &[f32], processor: &Processor) -> Vec<f32> {
        let before = self.frames;
        self.frames += samples.len() as u64 / 2;
        if let Tail::Seconds(_) = self.tail {
            self.over = self.most_frames_left() == 0;
            return samples.to_vec();
        }
        let longest_s = if processor.tail_s().is_finite() { LONGEST_S } else { ENDLESS_S };
        let allowed =
            self.frames_in(longest_s).saturating_sub(before).min(samples.len() as u64 / 2);
        let samples = &samples[..2 * allowed as usize];
        let sounding = samples
            .iter()
            .rposition(|sample| sample.abs() > SILENT)
            .map_or(0, |last| last / 2 * 2 + 2);
        let mut written = Vec::new();
        if sounding > 0 {
            written = [&std::mem::take(&mut self.silence), &samples[..sounding]].concat();
        }
        self.silence.extend(&samples[sounding..]);

        let wait_s = processor.longest_gap_s().clamp(WAIT_S.0, WAIT_S.1);
        self.over = self.silence.len() as u64 / 2 > self.frames_in(wait_s.into());
        if !self.over && self.frames >= self.frames_in(longest_s) {
            self.cut_s = Some(longest_s);
            self.over = true;
        }
        written
    }

    fn frames_in(&self, seconds: f64) -> u64 {
        (seconds * self.rate_hz).round() as u64
    }
}
