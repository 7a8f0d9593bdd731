//! A transient as one voice plays it: resampled, in place of the partials and the noise.

use super::super::transient::TRANSIENT_S;
use super::super::{Model, Transient};
use crate::control::smoothstep;

/// It takes over between these times from the onset, and hands back from this one on.
const FADE_IN_S: [f32; 2] = [-0.0055, -0.004];
const HELD_S: f32 = 0.012;
/// The partials take its phases from this time on, when it already hides them.
const IN_PHASE_S: f32 = -0.0013;
/// Transposed further up than this, it is too short to matter.
const HIGHEST_RATIO: f32 = 6.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Strike {
    index: usize,
    onset_s: f64,
    /// The time since the onset at the end of the hop, in frames of output.
    age: i32,
    ratio: f32,
    rate_hz: f32,
}

impl Strike {
    /// The one that a note at `time_s` is about to reach, at `pace` times the recording's.
    pub fn ahead(model: &Model, time_s: f64, pace: f32, ratio: f32, rate_hz: f32) -> Option<Self> {
        let (index, onset_s) = model.next_onset(time_s)?;
        let age_s = (time_s - onset_s) as f32 / pace;
        let age = (age_s * rate_hz).round() as i32;
        (age_s > FADE_IN_S[0] && ratio < HIGHEST_RATIO).then_some(Self {
            index,
            onset_s,
            age,
            ratio,
            rate_hz,
        })
    }

    /// The same a hop later, unless it is over.
    pub fn after(self, frames: usize) -> Option<Self> {
        (self.age_s() * self.ratio.max(1.0) < TRANSIENT_S[1])
            .then_some(Self { age: self.age + frames as i32, ..self })
    }

    /// The time since the onset, in the output and in the model, once partials are to be in phase.
    pub fn times_s(&self, time_s: f64) -> Option<[f32; 2]> {
        (self.age_s() > IN_PHASE_S).then_some([self.age_s(), (time_s - self.onset_s) as f32])
    }

    /// Crossfades a hop to the transient at `gain`, and as far as `depth` says.
    pub fn mix(&self, model: &Model, gain: f32, depth: f32, hops: &mut [&mut [f32]]) {
        let Some(Transient { lead, channels, .. }) = model.transients().get(self.index) else {
            return;
        };
        let step = self.ratio * model.about().rate_hz as f32 / self.rate_hz;
        for (channel, hop) in hops.iter_mut().enumerate() {
            let (samples, first) =
                (&channels[channel % channels.len()], self.age - hop.len() as i32);
            for (out, age) in hop.iter_mut().zip(first..) {
                let weight = depth * self.weight(age as f32 / self.rate_hz);
                if weight > 0.0 {
                    let sample = resampled(samples, *lead as f32 + age as f32 * step, step);
                    *out += (gain * sample - *out) * weight;
                }
            }
        }
    }

    fn age_s(&self) -> f32 {
        self.age as f32 / self.rate_hz
    }

    fn weight(&self, age_s: f32) -> f32 {
        let read_s = age_s * self.ratio.max(1.0);
        smoothstep((age_s - FADE_IN_S[0]) / (FADE_IN_S[1] - FADE_IN_S[0]))
            * smoothstep((TRANSIENT_S[1] - read_s) / (TRANSIENT_S[1] - HELD_S))
    }
}

/// Keys's cubic kernel (1981), widened by the step so that little folds back.
fn resampled(samples: &[f32], at: f32, step: f32) -> f32 {
    let scale = step.max(1.0).recip();
    let [first, end] =
        [-2.0, 2.0].map(|reach| ((at + reach / scale + 1.0) as usize).min(samples.len()));
    let tap = |(sample, index): (&f32, usize)| {
        let x = ((index as f32 - at) * scale).abs();
        let (near, far) = ((1.5 * x - 2.5) * x * x + 1.0, ((2.5 - 0.5 * x) * x - 4.0) * x + 2.0);
        sample * if x < 1.0 { near } else { far }
    };
    scale * samples[first..end].iter().zip(first..).map(tap).sum::<f32>()
}
