//! The waveforms of a model's attacks, and its stated loop.

use super::bits::{Coder, Context};
use crate::Result;
use windharp_core::dynamics::peak;
use windharp_core::sms::{About, Refusal, Transient};

/// Samples are rounded to about so many bits below their transient's peak.
const BITS: i64 = 10;
/// No recording is quieter or louder than two to the power of these.
const EXPONENTS: [i64; 2] = [-40, 20];

/// What version 2 adds after the tracks.
#[derive(Default)]
pub(super) struct Extras {
    pub stated_loop: [u32; 2],
    pub transients: Vec<Transient>,
}

/// Writes a model's loop and transients, or reads them if `transients` is empty.
pub(super) fn code(
    coder: &mut impl Coder,
    about: About,
    stated_loop: [u32; 2],
    transients: &[Transient],
) -> Result<Extras> {
    let mut extras = Extras::default();
    for (end, given) in extras.stated_loop.iter_mut().zip(stated_loop) {
        *end = count(coder, &mut Context::default(), given as usize, u32::MAX as usize)? as u32;
    }
    let [most, longest] = Transient::limits(about);
    let [mut times, mut leads, mut lengths, mut exponents, mut errors] = [Context::default(); 5];
    let blank = Transient { at: 0, lead: 0, channels: vec![Vec::new(); 2] };
    for index in 0..count(coder, &mut Context::default(), transients.len(), most)? {
        let given = transients.get(index).unwrap_or(&blank);
        let at = count(coder, &mut times, given.at as usize, about.length as usize)? as u32;
        let lead = count(coder, &mut leads, given.lead as usize, longest)? as u32;
        let length = count(coder, &mut lengths, given.channels[0].len(), longest)?;
        let mut channels = Vec::new();
        for samples in &given.channels[..1 + usize::from(about.stereo)] {
            let exponent = coder.code(&mut exponents, || {
                (peak(samples).log2().ceil() as i64).clamp(EXPONENTS[0], EXPONENTS[1])
            })?;
            let step = ((exponent.clamp(EXPONENTS[0], EXPONENTS[1]) - BITS) as f32).exp2();
            let mut last = 0;
            let sample = |index: usize| {
                last +=
                    coder.code(&mut errors, || (samples[index] / step).round() as i64 - last)?;
                last = last.clamp(-(2 << BITS), 2 << BITS);
                Ok(last as f32 * step)
            };
            channels.push((0..length).map(sample).collect::<Result<_>>()?);
        }
        extras.transients.push(Transient { at, lead, channels });
    }
    Ok(extras)
}

fn count(
    coder: &mut impl Coder,
    context: &mut Context,
    given: usize,
    most: usize,
) -> Result<usize> {
    let count = usize::try_from(coder.code(context, || given as i64)?).ok();
    Ok(count.filter(|&count| count <= most).ok_or(Refusal::Damaged)?)
}
