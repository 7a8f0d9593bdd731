//! A transient as one voice plays it: resampled, in place of the partials and the noise.

use super::super::block::{LANES, nearest};
use super::super::transient::TRANSIENT_S;
use super::super::{Model, Transient};
use crate::control::smoothstep;
use fearless_simd::{f32x16, i32x16, prelude::*};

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
    #[inline(always)]
    pub fn mix<S: Simd>(
        &self,
        simd: S,
        model: &Model,
        gain: f32,
        depth: f32,
        hops: &mut [&mut [f32]],
    ) {
        let Some(Transient { lead, channels, .. }) = model.transients().get(self.index) else {
            return;
        };
        if depth == 0.0 {
            return;
        }
        let step = self.ratio * model.about().rate_hz as f32 / self.rate_hz;
        for (channel, hop) in hops.iter_mut().enumerate() {
            let (samples, first) =
                (&channels[channel % channels.len()], self.age - hop.len() as i32);
            for (out, first) in
                hop.as_chunks_mut::<LANES>().0.iter_mut().zip((first..).step_by(LANES))
            {
                let (mut ages, mut weights) = ([0.0; LANES], [0.0; LANES]);
                for lane in 0..LANES {
                    ages[lane] = (first + lane as i32) as f32;
                    weights[lane] = depth * self.weight(ages[lane] / self.rate_hz);
                }
                let at = f32x16::load_array_ref(simd, &ages) * step + *lead as f32;
                let own = f32x16::load_array_ref(simd, out);
                let change = resampled(samples, at, step) * gain - own;
                (own + change * f32x16::load_array_ref(simd, &weights)).store_array(out);
            }
        }
    }

    fn age_s(&self) -> f32 {
        self.age as f32 / self.rate_hz
    }

    #[inline(always)]
    fn weight(&self, age_s: f32) -> f32 {
        let read_s = age_s * self.ratio.max(1.0);
        smoothstep((age_s - FADE_IN_S[0]) / (FADE_IN_S[1] - FADE_IN_S[0]))
            * smoothstep((TRANSIENT_S[1] - read_s) / (TRANSIENT_S[1] - HELD_S))
    }
}

/// Keys's cubic kernel (1981), widened by the step so that little folds back.
#[inline(always)]
fn resampled<S: Simd>(samples: &[f32], at: f32x16<S>, step: f32) -> f32x16<S> {
    let (simd, width) = (at.token(), step.max(1.0));
    let (mut tap, mut sum) = (nearest(at - (2.0 * width - 0.5)), f32x16::splat(simd, 0.0));
    for _ in 0..(4.0 * width).ceil() as usize {
        let mut taken = [0.0; LANES];
        for (sample, index) in taken.iter_mut().zip(tap.to_int::<i32x16<S>>().to_array()) {
            // An index below zero wraps round, to far beyond the end.
            *sample = samples.get(index as usize).copied().unwrap_or(0.0);
        }
        let x = ((tap - at) * width.recip()).abs().min(2.0);
        let (near, far) = ((x * 1.5 - 2.5) * x * x + 1.0, ((x * -0.5 + 2.5) * x - 4.0) * x + 2.0);
        sum += f32x16::load_array_ref(simd, &taken) * x.simd_lt(1.0).select(near, far);
        tap += f32x16::splat(simd, 1.0);
    }
    sum * width.recip()
}
