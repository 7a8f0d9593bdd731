//! The partials and noise of one voice, from its two models and its timbre.

use super::super::Model;
use super::super::bands::Noise;
use super::super::synthesis::{Synthesizer, TOP_OF_BAND};
use super::layer::Layer;
use super::limit::Limit;
use super::morph::Pairs;
use super::shape::Colour;
use super::{Edits, Timbre};
use crate::units::{db_to_gain, gain_to_db};
use fearless_simd::prelude::*;

/// The share of a morphed pair's difference in phase that goes in each hop.
const PULL: f32 = 0.25;
/// A hybrid sinks with the second sound once that is this far below its loudest.
const LULL_DB: f32 = 12.0;
/// Noise 80 dB below the partials of its own frame cannot be heard, and is not made.
const MASKED: f32 = 1e-8;
/// No note is transposed further than this ratio either way.
const WIDEST_RATIO: f32 = 1024.0;

/// What a voice wants to hear at the end of a hop.
pub(super) struct Request<'a> {
    pub models: [Option<&'a Model>; 2],
    pub edits: &'a Edits,
    pub timbre: Timbre,
    /// The place in each model, as a share of its length.
    pub place: f64,
    /// What each model's frequencies are scaled by.
    pub ratios: [f32; 2],
    pub partials: usize,
    /// The age of the note, and how much its partials shimmer.
    pub shimmer: (f32, f32),
}

pub(super) struct Spectrum {
    pub layers: [Layer; 2],
    limits: [Limit; 2],
    noise: Noise,
    /// Whether `noise` belongs to this hop, and is worth playing.
    is_noisy: bool,
    fresh: bool,
}

impl Spectrum {
    pub fn new() -> Self {
        Self {
            layers: [Layer::new(), Layer::new()],
            limits: [Limit::FRESH; 2],
            noise: Noise::SILENT,
            is_noisy: false,
            fresh: true,
        }
    }

    pub fn restart(&mut self) {
        self.layers.iter_mut().for_each(Layer::restart);
        (self.limits, self.fresh) = ([Limit::FRESH; 2], true);
    }

    /// The noise at the end of the hop, if any can be heard.
    #[inline(always)]
    pub fn noise(&self) -> Option<&Noise> {
        self.is_noisy.then_some(&self.noise)
    }

    /// Moves on by one hop.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, simd: S, request: &Request, synthesizer: &Synthesizer) {
        let (timbre, hop_s) = (&request.timbre, synthesizer.hop_s());
        let morph = if request.models[1].is_some() { timbre.morph } else { 0.0 };
        let shares = [1.0 - morph, morph];
        let models = [0, 1].map(|side| request.models[side].filter(|_| shares[side] > 0.0));
        let mut fundamentals_hz = [1.0; 2];
        for side in 0..2 {
            let Some(model) = models[side] else {
                self.layers[side].rest(hop_s);
                continue;
            };
            let layer = &mut self.layers[side];
            layer.read(simd, model, request.place * model.duration_s(), hop_s);
            fundamentals_hz[side] = if layer.fundamental_hz > 0.0 {
                layer.fundamental_hz
            } else {
                model.about().root_hz
            };
        }

        // Two sounds that both have a pitch meet at one between theirs.
        let mut ratios =
            request.ratios.map(|ratio| ratio.clamp(WIDEST_RATIO.recip(), WIDEST_RATIO));
        let both = models.iter().all(Option::is_some);
        if both && self.layers.iter().all(|layer| layer.fundamental_hz > 0.0) {
            let interval = (fundamentals_hz[1] * ratios[1]) / (fundamentals_hz[0] * ratios[0]);
            ratios = [ratios[0] * interval.powf(morph), ratios[1] * interval.powf(morph - 1.0)];
        }
        let shift = (timbre.formant_semitones / 12.0).exp2();
        let formant_ratios = ratios.map(|ratio| match timbre.keep_formants {
            0.0 => shift * ratio,
            keep => shift * ratio.powf(1.0 - keep),
        });

        self.is_noisy = false;
        for side in 0..2 {
            let Some(model) = models[side] else { continue };
            let layer = &mut self.layers[side];
            reshape(simd, layer, model, side, request, ratios[side], formant_ratios);
            if timbre.odd_even != 0.0 {
                layer.balance_harmonics(simd, fundamentals_hz[side], timbre.odd_even);
            }
            if timbre.stretch != 0.0 {
                layer.stretch_harmonics(simd, fundamentals_hz[side], timbre.stretch);
            }
            self.limits[side].apply(layer.bank.now_mut(), request.partials);
            if request.shimmer.1 > 0.0 {
                layer.shimmer(simd, request.shimmer.0, request.shimmer.1);
            }
            let top_hz = TOP_OF_BAND[0] * synthesizer.rate_hz;
            let partials = layer.transpose(simd, ratios[side], shares[side] * timbre.sines, top_hz);
            let weight = shares[side] * timbre.noise.powi(2);
            if weight * layer.noise.total_power() > MASKED * partials {
                if !std::mem::replace(&mut self.is_noisy, true) {
                    self.noise = Noise::SILENT;
                }
                layer.add_noise(
                    simd,
                    model.about().stereo,
                    formant_ratios[side],
                    weight,
                    &mut self.noise,
                );
            }
        }
        self.is_noisy = self.is_noisy && self.noise.is_audible();

        let pairs = if both {
            Some(Pairs::find(simd, &self.layers, fundamentals_hz[0] * ratios[0]))
        } else {
            None
        };
        if let Some(pairs) = &pairs {
            pairs.tune(&mut self.layers);
        }
        for (layer, ratio) in self.layers.iter_mut().zip(ratios) {
            layer.settle(simd, ratio, hop_s, synthesizer.rate_hz);
        }
        if let Some(pairs) = &pairs {
            pairs.align(&mut self.layers, if self.fresh { 1.0 } else { PULL });
        }
        self.fresh = false;
    }
}

/// Applies the edits, the formants, the hybrid and the tilt.
#[inline(always)]
fn reshape<S: Simd>(
    simd: S,
    layer: &mut Layer,
    model: &Model,
    side: usize,
    request: &Request,
    ratio: f32,
    formant_ratios: [f32; 2],
) {
    let timbre = &request.timbre;
    let time_s = (request.place * model.duration_s()) as f32;
    if side == 0 && timbre.converge < 1.0 && request.edits.reach(time_s) {
        layer.edit(request.edits, time_s, 1.0 - timbre.converge);
    }
    let scale = ratio / formant_ratios[side];
    if let Some(other) = request.models[1].filter(|_| side == 0 && timbre.hybrid > 0.0) {
        let envelope = other.envelope(other.locate(request.place * other.duration_s()));
        let borrowed = Colour { envelope, scale: ratio / formant_ratios[1], weight: timbre.hybrid };
        let own = Colour { envelope: model.envelope(layer.at), scale, weight: 1.0 - timbre.hybrid };
        // Where the second sound pauses, its colour is only that of its hiss.
        let lull_db =
            (borrowed.top_db(simd) - gain_to_db(other.loudest_partial()) + LULL_DB).min(0.0);
        layer.recolour(simd, &[own, borrowed], 1.0 + timbre.hybrid * (db_to_gain(lull_db) - 1.0));
    } else if ratio != formant_ratios[side] {
        layer.recolour(
            simd,
            &[Colour { envelope: model.envelope(layer.at), scale, weight: 1.0 }],
            1.0,
        );
    }
    if timbre.tilt_db_per_octave != 0.0 {
        layer.tilt(simd, model, timbre.tilt_db_per_octave);
    }
}
