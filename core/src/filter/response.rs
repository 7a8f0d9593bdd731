//! The curve that an editor draws.

use super::comb::Teeth;
use super::section::{Chain, Section};
use super::settings::{Settings, Shape};
use super::zplane::Plan;
use super::{Design, Pair, classic, drive, vowel};
use crate::units::{NEPERS_IN_60_DB, gain_to_db};
use realfft::num_complex::Complex64;
use std::f64::consts::PI;

#[derive(Clone, Debug)]
enum Form {
    Series(Chain),
    Parallel(Chain),
    Comb(Teeth),
}

/// The frequency response of a [`Filter`](super::Filter), without its saturation or modulation.
///
/// To follow the modulation, put [`Filter::positions`](super::Filter::positions) in the settings.
#[derive(Clone, Debug)]
pub struct Response {
    rate_hz: f32,
    form: Form,
    driven: bool,
}

impl Response {
    /// Works out the same coefficients as the filter does.
    pub fn new(settings: &Settings, designs: &[Design; 2], rate_hz: f32) -> Self {
        Self::of_plan(settings, &Plan::new(designs), rate_hz)
    }

    pub(super) fn of_plan(settings: &Settings, plan: &Plan, rate_hz: f32) -> Self {
        let (shape, point) = (settings.shape, settings.point());
        let form = match shape {
            Shape::Comb | Shape::NegativeComb => Form::Comb(Teeth::new(shape, &point, rate_hz)),
            Shape::Vowel => {
                let mut chain = Chain::EMPTY;
                for formant in vowel::formants(&point) {
                    let Section { corner, damping, mix } = formant.section(rate_hz);
                    chain.push(corner, damping, mix);
                }
                Form::Parallel(chain)
            }
            Shape::ZPlane => Form::Series(plan.sections(&point, rate_hz)),
            _ => Form::Series(classic::sections(shape, settings.order_in_use(), &point, rate_hz)),
        };
        Self { rate_hz, form, driven: settings.drive_db > 0.0 }
    }

    /// The gain at `hz` of `wet` times the output plus `1 - wet` times the input.
    pub fn gain_db(&self, hz: f32, wet: f32) -> f32 {
        blend_db(self.paths(hz)[0], Complex64::ONE, wet)
    }

    /// The same where the input has been through [`Filter::align_dry`](super::Filter::align_dry),
    /// as in the plugin.
    pub fn aligned_gain_db(&self, hz: f32, wet: f32) -> f32 {
        let [output, dry] = self.paths(hz);
        blend_db(output, dry, wet)
    }

    /// The gain and phase of the output, and of the aligned input.
    fn paths(&self, hz: f32) -> [Complex64; 2] {
        let half_angle = PI * f64::from(hz / self.rate_hz).min(0.5);
        let warped = half_angle.tan();
        let of = |section: &Section| section.response(warped);
        let filtered: Complex64 = match &self.form {
            Form::Series(chain) => chain.sections().iter().map(of).product(),
            Form::Parallel(chain) => chain.sections().iter().map(of).sum(),
            Form::Comb(teeth) => teeth.response(2.0 * half_angle),
        };
        let [oversampled, dry] = if self.driven {
            drive::linear_responses(2.0 * half_angle)
        } else {
            [Complex64::ONE; 2]
        };
        [oversampled * filtered, dry]
    }

    /// The poles of its sections. A comb has too many, and gives none.
    pub fn poles(&self) -> impl Iterator<Item = Pair> {
        let sections = match &self.form {
            Form::Series(chain) | Form::Parallel(chain) => chain.sections(),
            Form::Comb(_) => &[],
        };
        sections.iter().map(|&Section { corner, damping, .. }| {
            Pair::unwarped(damping * corner, corner * corner, self.rate_hz)
        })
    }

    /// How long the slowest resonance takes to fall 60 dB.
    pub(super) fn ringing_s(&self) -> f32 {
        let frames = |&Section { corner, damping, .. }: &Section| {
            // An overdamped section is as slow as the lower of its two real poles.
            let spread = if damping > 2.0 { damping } else { 1.0 / damping };
            NEPERS_IN_60_DB * spread * (corner + corner.recip())
        };
        let frames = match &self.form {
            Form::Series(chain) => {
                let each = chain.sections().iter().map(frames);
                each.map(|frames| frames * frames).sum::<f32>().sqrt()
            }
            Form::Parallel(chain) => chain.sections().iter().map(frames).fold(0.0, f32::max),
            Form::Comb(teeth) => {
                teeth.delay_frames * (1.0 - NEPERS_IN_60_DB / teeth.feedback.abs().ln())
            }
        };
        frames / self.rate_hz
    }
}

fn blend_db(output: Complex64, dry: Complex64, wet: f32) -> f32 {
    gain_to_db((output * f64::from(wet) + dry * f64::from(1.0 - wet)).norm() as f32)
}
