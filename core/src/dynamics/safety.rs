//! Guards at both ends of a plugin, for ears and speakers.

use super::peak;

/// Samples up to this magnitude (+6 dBFS) pass [`soft_limit`] exactly.
pub const KNEE: f32 = 2.0;
/// No sample leaves [`soft_limit`] above this magnitude, just under +18 dBFS.
pub const CEILING: f32 = 7.9;
/// Input above this magnitude (+40 dBFS) is a fault upstream, not music.
pub const LOUDEST_INPUT: f32 = 100.0;

/// Silences samples that are NaN, infinite or absurdly large. Returns the peak of the rest.
///
/// Clipping them instead would leave a full-scale burst ringing in every feedback loop.
#[inline(always)]
pub fn discard_faults(samples: &mut [f32]) -> f32 {
    let level = peak(samples);
    if level <= LOUDEST_INPUT {
        return level;
    }
    for sample in samples.iter_mut() {
        *sample = if sample.abs() <= LOUDEST_INPUT { *sample } else { 0.0 };
    }
    peak(samples)
}

/// Bends finite samples above [`KNEE`] smoothly towards [`CEILING`]. Returns the new peak.
#[inline(always)]
#[doc(alias = "restrain")]
pub fn soft_limit(samples: &mut [f32]) -> f32 {
    let level = peak(samples);
    if level <= KNEE {
        return level;
    }
    let room = CEILING - KNEE;
    for sample in samples.iter_mut().filter(|sample| sample.abs() > KNEE) {
        let excess = sample.abs() - KNEE;
        *sample = (KNEE + room * (excess / (excess + room))).copysign(*sample);
    }
    peak(samples)
}
