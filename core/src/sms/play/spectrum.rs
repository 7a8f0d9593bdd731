//! The partials and noise of one voice, from its models and its timbre.

use super::super::Model;
use super::super::bands::{BANDS, Noise};
use super::super::synthesis::{Synthesizer, TOP_OF_BAND};
use super::hold::Hold;
use super::layer::Layer;
use super::limit::Limit;
use super::morph::Pairs;
use super::shape::Colour;
use super::strike::Strike;
use super::{Edits, Source, Timbre};
use crate::units::{db_to_gain, gain_to_db, semitones_to_ratio};
use fearless_simd::prelude::*;

/// The share of a morphed pair's difference in phase that goes in each hop.
const PULL: f32 = 0.25;
/// A hybrid sinks with the second sound once that is this far below its loudest.
const LULL_DB: f32 = 12.0;
/// Noise 80 dB below the partials of its own frame cannot be heard, and is not made.
const MASKED: f32 = 1e-8;
/// Noise hides a step by this share of its power.
const UNHEARD_NOISE_STEP: f32 = 0.4;
/// No note is transposed further than this ratio either way.
const WIDEST_RATIO: f32 = 1024.0;

/// Neighbouring recordings whose pitches are further apart than this, in octaves, do not meet.
const WIDEST_MEETING: f32 = 0.15;
/// Below this speed a note is as good as frozen, and has no attacks.
const SLOWEST: f32 = 0.005;
/// Up to this speed it can pass its attacks at their own pace, and still catch up with no jump.
const FASTEST_PACED: f32 = 2.5;

/// The layers: the first sound's nearest recording, its neighbour, and the second sound.
pub(super) const LEAD: usize = 0;
pub(super) const NEIGHBOUR: usize = 1;
pub(super) const SECOND: usize = 2;
const LAYERS: usize = 3;

/// What one layer plays.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub model: &'a Model,
    pub root_hz: f32,
    pub gain: f32,
    pub time_s: f64,
    /// What its frequencies are scaled by.
    pub ratio: f32,
}

/// What a voice wants to hear at the end of a hop.
pub(super) struct Request<'a> {
    pub parts: [Option<Part<'a>>; LAYERS],
    /// The neighbour's share of the first sound.
    pub blend: f32,
    pub edits: &'a Edits,
    pub timbre: Timbre,
    pub flatten: f32,
    /// How fast it moves through the models, against their own pace.
    pub speed: f32,
    pub partials: usize,
    /// The age of the note, and how much its partials shimmer.
    pub shimmer: (f32, f32),
}

impl Request<'_> {
    /// Each layer's share of the sound.
    pub fn shares(&self) -> [f32; LAYERS] {
        let morph = if self.parts[SECOND].is_some() { self.timbre.morph } else { 0.0 };
        [(1.0 - morph) * (1.0 - self.blend), (1.0 - morph) * self.blend, morph]
    }

    /// Whether the noise is reshaped together with the partials, and so on every hop.
    fn shapes_noise(&self, time_s: f64) -> bool {
        self.timbre.hybrid > 0.0 || self.edits.reach(time_s as f32)
    }

    /// From 1 to 0: how far a recorded transient still fits the sound, as that is reshaped.
    fn plainness(&self, time_s: f64) -> f32 {
        let Timbre { sines, noise, .. } = self.timbre;
        let is_edited = self.edits.reach(time_s as f32);
        // Each of these is 1 where a transient would stand out as foreign.
        let departures = [
            2.0 * (sines - noise).abs() / (sines + noise).max(1e-9),
            self.timbre.tilt_db_per_octave.abs() / 4.0,
            self.timbre.formant_semitones.abs() / 12.0,
            self.timbre.odd_even.abs(),
            self.timbre.stretch.abs() * 10.0,
            self.parts[SECOND].map_or(0.0, |_| 2.0 * (self.timbre.hybrid + self.timbre.morph)),
            if is_edited { 1.0 - self.timbre.converge } else { 0.0 },
            (2.0 - self.partials as f32 / 16.0).max(0.0),
        ];
        (1.0 - departures.iter().map(|departure| departure * departure).sum::<f32>()).max(0.0)
    }
}

pub(super) struct Spectrum {
    pub layers: [Layer; LAYERS],
    limits: [Limit; LAYERS],
    strike: Option<Strike>,
    noise: Noise,
    /// Whether `noise` is worth playing.
    is_noisy: bool,
    /// Whether it was made in this hop, and the power that it was last given.
    has_new_noise: bool,
    noise_power: f32,
    noise_hold: Hold,
    fresh: bool,
}

impl Spectrum {
    pub fn new() -> Self {
        Self {
            layers: std::array::from_fn(|_| Layer::new()),
            limits: [Limit::FRESH; LAYERS],
            strike: None,
            noise: Noise::SILENT,
            is_noisy: false,
            has_new_noise: false,
            noise_power: 0.0,
            noise_hold: Hold::default(),
            fresh: true,
        }
    }

    pub fn restart(&mut self) {
        self.layers.iter_mut().for_each(Layer::restart);
        (self.limits, self.strike, self.fresh) = ([Limit::FRESH; LAYERS], None, true);
    }

    /// Has the next frame of a sound crossfade, since it comes from other models.
    pub fn interrupt(&mut self, source: Source) {
        match source {
            Source::First => {
                self.layers[..SECOND].iter_mut().for_each(Layer::interrupt);
                self.strike = None;
            }
            Source::Second => self.layers[SECOND].interrupt(),
        }
    }

    /// Puts the transient that is passing into the hop of one channel, or of two.
    #[inline(always)]
    pub fn mix_transient<S: Simd>(&self, simd: S, request: &Request, hops: &mut [&mut [f32]]) {
        if let (Some(strike), Some(part)) = (&self.strike, request.parts[LEAD]) {
            let gain = part.gain * request.timbre.sines;
            strike.mix(simd, part.model, gain, request.plainness(part.time_s), hops);
        }
    }

    /// The noise at the end of the hop, if any can be heard.
    #[inline(always)]
    pub fn noise(&self) -> Option<&Noise> {
        self.is_noisy.then_some(&self.noise)
    }

    /// Whether [`Self::noise`] may differ from the last hop's.
    #[inline(always)]
    pub fn has_new_noise(&self) -> bool {
        self.has_new_noise
    }

    /// Moves on by one hop.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, simd: S, request: &Request, synthesizer: &Synthesizer) {
        let (timbre, hop_s) = (&request.timbre, synthesizer.hop_s());
        let shares = request.shares();
        let parts: [_; LAYERS] =
            std::array::from_fn(|side| request.parts[side].filter(|_| shares[side] > 0.0));
        let (mut fundamentals_hz, mut ratios) = ([1.0; LAYERS], [1.0; LAYERS]);
        for (side, layer) in self.layers.iter_mut().enumerate() {
            let Some(Part { model, root_hz, mut time_s, mut ratio, .. }) = parts[side] else {
                layer.rest(hop_s);
                continue;
            };
            if request.speed != 1.0 && (SLOWEST..FASTEST_PACED).contains(&request.speed) {
                time_s = model.paced(time_s, request.speed);
            }
            layer.read(simd, model, time_s, hop_s);
            fundamentals_hz[side] = if layer.fundamental_hz > 0.0 {
                layer.fundamental_hz
            } else {
                model.about().root_hz
            };
            if let Some(melody_hz) = model.melody_hz(layer.at).filter(|_| request.flatten > 0.0) {
                ratio *= (model.flat_hz(root_hz) / melody_hz).powf(request.flatten);
            }
            ratios[side] = ratio.clamp(WIDEST_RATIO.recip(), WIDEST_RATIO);
        }
        self.meet(&parts, request, &mut ratios);
        let shift = ratio_of(timbre.formant_semitones);

        let is_calm = |side: usize| {
            parts[side].is_none_or(|part| {
                self.layers[side].is_calm() && !request.shapes_noise(part.time_s)
            })
        };
        if self.fresh || !(0..LAYERS).all(is_calm) {
            self.noise_hold.forget();
        }
        self.has_new_noise = !self.noise_hold.keeps();
        self.is_noisy &= !self.has_new_noise;
        let mut noise_power = 0.0;
        let top_hz = TOP_OF_BAND[0] * synthesizer.rate_hz;
        for (side, layer) in self.layers.iter_mut().enumerate() {
            let Some(part @ Part { model, gain, .. }) = parts[side] else { continue };
            let formants = match timbre.keep_formants {
                0.0 => shift * ratios[side],
                keep => shift * ratios[side].powf(1.0 - keep),
            };
            let moves = Moves { pitch: ratios[side], formants, shift, top_hz };
            if self.has_new_noise {
                layer.read_noise(model);
            }
            reshape(simd, layer, &part, side != SECOND, request, moves, self.has_new_noise);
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
            let sines = shares[side] * gain * timbre.sines;
            let partials = layer.transpose(simd, ratios[side], sines, top_hz);
            let weight = shares[side] * (gain * timbre.noise).powi(2);
            let power = if self.has_new_noise { weight * layer.noise.total_power() } else { 0.0 };
            noise_power += power;
            if power > MASKED * partials {
                if !std::mem::replace(&mut self.is_noisy, true) {
                    self.noise = Noise::SILENT;
                }
                layer.add_noise(simd, model.about().stereo, formants, weight, &mut self.noise);
            }
        }
        if self.has_new_noise {
            self.is_noisy = self.is_noisy && self.noise.is_audible();
            let step = (std::mem::replace(&mut self.noise_power, noise_power) - noise_power).abs();
            self.noise_hold.renew(step / (UNHEARD_NOISE_STEP * noise_power).max(f32::MIN_POSITIVE));
        }

        let onset_s = self.follow_strike(parts[LEAD], request.speed, ratios[LEAD], synthesizer);
        if parts.iter().flatten().count() > 1 {
            let fundamental_hz = fundamentals_hz[LEAD] * ratios[LEAD];
            self.merge(
                simd,
                parts.map(|part| part.is_some()),
                fundamental_hz,
                ratios,
                onset_s,
                synthesizer,
            );
        } else {
            self.settle(simd, ratios, onset_s, synthesizer);
        }
        self.fresh = false;
    }

    /// Has sounds that both have a pitch meet at one between theirs.
    fn meet(&self, parts: &[Option<Part>; LAYERS], request: &Request, ratios: &mut [f32; LAYERS]) {
        let melody_hz = |side: usize| parts[side]?.model.melody_hz(self.layers[side].at);
        if let (Some(other_hz), Some(lead_hz)) = (melody_hz(NEIGHBOUR), melody_hz(LEAD)) {
            let octaves = (other_hz * ratios[NEIGHBOUR] / (lead_hz * ratios[LEAD])).log2();
            let octaves = octaves * (1.0 - (octaves / WIDEST_MEETING).powi(4)).max(0.0);

            ratios[LEAD] *= (octaves * request.blend).exp2();
            ratios[NEIGHBOUR] *= (octaves * (request.blend - 1.0)).exp2();
        }
        let pitch_hz = |side: usize| parts[side].map_or(0.0, |_| self.layers[side].fundamental_hz);
        if pitch_hz(LEAD) > 0.0 && pitch_hz(SECOND) > 0.0 {
            let interval = (pitch_hz(SECOND) * ratios[SECOND]) / (pitch_hz(LEAD) * ratios[LEAD]);
            let rise = interval.powf(request.timbre.morph);
            *ratios =
                [ratios[LEAD] * rise, ratios[NEIGHBOUR] * rise, ratios[SECOND] * rise / interval];
        }
    }

    /// Moves the transient on, or begins one, and gives the times since its onset.
    fn follow_strike(
        &mut self,
        lead: Option<Part>,
        speed: f32,
        ratio: f32,
        synthesizer: &Synthesizer,
    ) -> Option<[f32; 2]> {
        let passing = self.strike.take().and_then(|strike| strike.after(synthesizer.hop_frames));
        let model = lead?.model;
        self.strike = passing;
        let time_s = self.layers[LEAD].arrived_s()?;
        if passing.is_none() && speed >= SLOWEST {
            let pace = if speed < FASTEST_PACED { 1.0 } else { speed };
            self.strike = Strike::ahead(model, time_s, pace, ratio, synthesizer.rate_hz);
        }
        self.strike?.times_s(time_s)
    }

    /// Ends the hop with the partials that share a harmonic made one.
    #[inline(always)]
    fn merge<S: Simd>(
        &mut self,
        simd: S,
        heard: [bool; LAYERS],
        fundamental_hz: f32,
        ratios: [f32; LAYERS],
        onset_s: Option<[f32; 2]>,
        synthesizer: &Synthesizer,
    ) {
        let mut all_pairs = [None, None, None];
        let couples = [[LEAD, SECOND], [NEIGHBOUR, SECOND], [LEAD, NEIGHBOUR]];
        for (pairs, sides) in all_pairs.iter_mut().zip(couples) {
            if heard[sides[0]] && heard[sides[1]] {
                let found = Pairs::find(simd, &self.layers, sides, fundamental_hz);
                pairs.insert(found).tune(&mut self.layers);
            }
        }
        self.settle(simd, ratios, onset_s, synthesizer);
        let pull = if self.fresh || onset_s.is_some() { 1.0 } else { PULL };
        for pairs in all_pairs.iter().flatten() {
            pairs.align(&mut self.layers, pull, onset_s.is_some());
        }
    }

    #[inline(always)]
    fn settle<S: Simd>(
        &mut self,
        simd: S,
        ratios: [f32; LAYERS],
        onset_s: Option<[f32; 2]>,
        synthesizer: &Synthesizer,
    ) {
        for (side, (layer, ratio)) in self.layers.iter_mut().zip(ratios).enumerate() {
            let onset_s = onset_s.filter(|_| side == LEAD);
            layer.settle(simd, ratio, onset_s, synthesizer.hop_s(), synthesizer.rate_hz);
        }
    }
}

/// The ratio of an interval, which is most often none.
#[inline(always)]
pub(super) fn ratio_of(semitones: f32) -> f32 {
    if semitones == 0.0 { 1.0 } else { semitones_to_ratio(semitones) }
}

/// What a layer's pitch and formants are about to be scaled by.
#[derive(Clone, Copy)]
struct Moves {
    pitch: f32,
    formants: f32,
    /// The part of that which the player asks for, whatever the key.
    shift: f32,
    /// The highest frequency that is played.
    top_hz: f32,
}

/// Applies the edits, the tilt, the formants and the hybrid.
#[inline(always)]
fn reshape<S: Simd>(
    simd: S,
    layer: &mut Layer,
    &Part { model, time_s, .. }: &Part,
    is_first: bool,
    request: &Request,
    moves: Moves,
    has_new_noise: bool,
) {
    let timbre = &request.timbre;
    if is_first && timbre.converge < 1.0 && request.edits.reach(time_s as f32) {
        layer.edit(request.edits, time_s as f32, 1.0 - timbre.converge);
    }
    layer.follow_moves([moves.pitch, moves.formants]);
    let scale = moves.pitch / moves.formants;
    let second = request.parts[SECOND].filter(|_| is_first && timbre.hybrid > 0.0);
    let is_recoloured = scale != 1.0 || second.is_some();
    if !is_recoloured || second.is_some() {
        layer.colour_hold.forget();
    }
    let keeps_colour = !layer.has_new_frame && layer.colour_hold.keeps();
    let carries = has_new_noise && scale != 1.0 && !model.has_peak_envelope();
    let is_needed = carries || is_recoloured && !keeps_colour;
    let envelope = if is_needed { &model.envelope(layer.at) } else { &[0.0; BANDS] };
    let own = Colour { envelope, scale, weight: 1.0 };
    if carries {
        layer.carry_noise(simd, &own, model.spacing_hz(layer.at));
    }
    // What follows keeps a frame's loudness, so the tilt's holds on every key.
    if timbre.tilt_db_per_octave != 0.0 {
        layer.tilt(simd, model, timbre, moves.top_hz / moves.pitch, has_new_noise);
    } else {
        layer.tilt_hold.forget();
    }
    if let Some(second) = second {
        let other = second.model;
        let envelope = &other.envelope(other.locate(second.time_s));
        let borrowed = Colour { envelope, scale: moves.pitch / moves.shift, weight: timbre.hybrid };
        let own = Colour { weight: 1.0 - timbre.hybrid, ..own };
        // Where the second sound pauses, its colour is only that of its hiss.
        let lull_db =
            (borrowed.top_db(simd) - gain_to_db(other.loudest_partial()) + LULL_DB).min(0.0);
        layer.recolour(simd, &[own, borrowed], 1.0 + timbre.hybrid * (db_to_gain(lull_db) - 1.0));
    } else if keeps_colour {
        layer.repeat_colour(simd);
    } else if is_recoloured {
        layer.recolour(simd, &[own], 1.0);
    }
}
