//! One note. Its hops count from its own first sample, so it starts exactly on time.

mod steering;

use super::super::multisample::Choice;
use super::super::synthesis::{NoiseMaker, NoiseState, Overlap, Synthesizer};
use super::super::{Model, Multisample};
use super::spectrum::Spectrum;
use super::travel::Travel;
use super::{Edits, Manner, Settings, Source, Timbre};
use crate::control::{Adsr, Envelope, Lfo, Ramp, Span, TICK};
use crate::notes::{Expression, Phase, Press};
use fearless_simd::prelude::*;

/// A stolen note fades in this time.
const STEAL_S: f32 = 0.004;

/// What a voice plays from.
pub(super) struct VoiceContext<'a> {
    pub models: [Option<&'a Model>; 2],
    /// It takes the place of the first model.
    pub multisample: Option<&'a Multisample>,
    pub manner: &'a Manner,
    pub edits: &'a Edits,
    pub settings: &'a Settings,
    pub adsr: &'a Adsr,
    pub gain: f32,
}

/// What all voices work with.
pub(super) struct Scratch {
    pub synthesizer: Synthesizer,
    pub noise_maker: NoiseMaker,
}

/// How a note is played.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gesture {
    pub key: u8,
    pub velocity: f32,
    pub expression: Expression,
    /// A place that the note is held at, and its transposition in semitones.
    pub pinned: Option<(f32, f32)>,
}

impl Gesture {
    pub fn of(press: &Press, pinned: Option<(f32, f32)>) -> Self {
        Self { key: press.key, velocity: press.velocity, expression: press.expression, pinned }
    }
}

/// Which of a note's copies a voice is.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Seat {
    /// From -1 to 1.
    pub side: f32,
    pub gain: f32,
}

/// The controls as they stand, on their way to their targets.
#[derive(Clone, Copy, Debug, Default)]
struct Controls {
    lfo: f32,
    vibrato_semitones: f32,
    formant_sweep_semitones: f32,
    tremolo: f32,
    flatten: f32,
    detune_cents: f32,
    pressure: f32,
    slide: f32,
    gains: [f32; 2],
    pinned: [f32; 2],
}

pub(super) struct Voice {
    pub gesture: Gesture,
    pub spectrum: Spectrum,
    /// Where it is in the model, as a share of the length.
    pub place: f64,
    /// Its recordings, from the first hop on that it plays a multisample.
    pub choice: Option<Choice>,
    seat: Seat,
    /// The interval that a glide began with, and the share of it that is left.
    glide: (f32, f32),
    noise: NoiseState,
    out: [Overlap; 2],
    stereo: bool,
    /// How much of the hop has been played.
    played: usize,
    /// Hops since the note began.
    age: u64,
    travel: Travel,
    timbre: Timbre,
    controls: Controls,
    lfo: Lfo,
    roam: Lfo,
    envelope: Envelope,
    gains: [Ramp; 2],
    /// Falls to 0 when the voice is stolen or the sound runs out.
    presence: f32,
    ran_out: bool,
    at_beginning: bool,
}

impl Voice {
    pub fn new(hop_frames: usize) -> Self {
        Self {
            gesture: Gesture {
                key: 0,
                velocity: 0.0,
                expression: Expression::at(1.0),
                pinned: None,
            },
            spectrum: Spectrum::new(),
            place: 0.0,
            choice: None,
            seat: Seat::default(),
            glide: (0.0, 0.0),
            noise: NoiseState::new(hop_frames),
            out: [Overlap::new(hop_frames), Overlap::new(hop_frames)],
            stereo: false,
            played: hop_frames,
            age: 0,
            travel: Travel::default(),
            timbre: Settings::default().timbre,
            controls: Controls::default(),
            lfo: Lfo::default(),
            roam: Lfo::default(),
            envelope: Envelope::SILENT,
            gains: [Ramp::at(0.0); 2],
            presence: 0.0,
            ran_out: false,
            at_beginning: false,
        }
    }

    /// Begins a note. `seed` sets its noise apart from that of other notes.
    pub fn start(&mut self, gesture: Gesture, seat: Seat, seed: u32) {
        (self.seat, self.choice, self.glide) = (seat, None, (0.0, 0.0));
        self.spectrum.restart();
        self.noise.restart(seed);
        self.out.iter_mut().for_each(Overlap::clear);
        self.lfo.locate(0.0);
        self.roam.locate(f64::from(seed % 1024) * 1024.0);
        self.envelope = Envelope::SILENT;
        self.envelope.trigger();
        self.gesture = gesture;
        self.age = 0;
        self.played = self.out[0].hop.len();
        self.presence = 1.0;
        self.ran_out = false;
        self.stereo = false;
    }

    /// Goes on as another note, whose pitch it glides to.
    pub fn glide_to(&mut self, gesture: Gesture) {
        let semitones =
            12.0 * (self.gesture.expression.pitch_hz / gesture.expression.pitch_hz).log2();
        let semitones = semitones + self.glide.0 * self.glide.1;
        self.glide = (if semitones.is_finite() { semitones } else { 0.0 }, 1.0);
        self.gesture = Gesture { velocity: self.gesture.velocity, ..gesture };
    }

    /// Crossfades to a sound that has just been replaced.
    pub fn interrupt(&mut self, source: Source) {
        self.spectrum.interrupt(source);
        self.choice.take_if(|_| source == Source::First);
    }

    /// The gain of the envelope and the player's touch.
    pub fn level(&self) -> f32 {
        self.envelope.span()[TICK - 1] * self.gains[0].value().max(self.gains[1].value())
    }

    /// Adds the note to the output, and tells whether there is more of it.
    #[inline(always)]
    pub fn add_to<S: Simd>(
        &mut self,
        simd: S,
        context: &VoiceContext,
        phase: Phase,
        scratch: &mut Scratch,
        out: [&mut [f32]; 2],
    ) -> bool {
        let [left, right] = out;
        let (hop_frames, mut done) = (scratch.synthesizer.hop_frames, 0);
        while done < left.len() {
            if self.played == hop_frames {
                // In a chord of more notes than voices, some are stolen before they have sounded.
                if self.presence == 0.0 || self.age == 0 && phase == Phase::Fading {
                    return false;
                }
                // A note's first hop needs a frame at its start as well as one at its end.
                for _ in 0..if self.age == 0 { 2 } else { 1 } {
                    self.synthesize(simd, context, scratch);
                }
                self.amplify(context, phase, scratch.synthesizer.rate_hz);
                self.played = 0;
            }
            let count = (hop_frames - self.played).min(left.len() - done);
            self.add_rendered([&mut left[done..][..count], &mut right[done..][..count]]);
            done += count;
        }
        true
    }

    /// The frames of this hop that are still to be played.
    pub fn rendered_frames(&self) -> usize {
        self.out[0].hop.len() - self.played
    }

    /// Adds no more than those.
    #[inline(always)]
    pub fn add_rendered(&mut self, out: [&mut [f32]; 2]) {
        let frames = out[0].len();
        for (out, own) in out.into_iter().zip(&self.out) {
            for (out, sample) in out.iter_mut().zip(&own.hop[self.played..]) {
                *out += sample;
            }
        }
        self.played += frames;
    }

    #[inline(always)]
    fn synthesize<S: Simd>(&mut self, simd: S, context: &VoiceContext, scratch: &mut Scratch) {
        let Scratch { synthesizer, noise_maker } = scratch;
        let request = self.steer(context, synthesizer);
        self.spectrum.step(simd, &request, synthesizer);
        let mut heard = request.parts.iter().zip(request.shares());
        self.stereo |= heard
            .any(|(part, share)| share > 0.0 && part.is_some_and(|part| part.model.about().stereo));
        if self.spectrum.has_new_noise() {
            noise_maker.shape(simd, self.spectrum.noise(), self.stereo, &mut self.noise);
        }
        noise_maker.step_bass(simd, self.stereo, &mut self.noise);

        let [lead, neighbour, second] = &self.spectrum.layers;
        let banks = [
            &lead.bank,
            &lead.ghost,
            &neighbour.bank,
            &neighbour.ghost,
            &second.bank,
            &second.ghost,
            &self.noise.bank,
        ];
        let channels = if self.stereo { 2 } else { 1 };
        for (channel, out) in
            self.out.iter_mut().enumerate().take(if self.age == 0 { 0 } else { channels })
        {
            synthesizer.render(simd, context.settings.method, &banks, channel, out);
        }
        let [left, right] = &mut self.out;
        let hops = &mut [&mut left.hop[..], &mut right.hop[..]][..channels];
        noise_maker.add_treble(simd, &mut self.noise, hops);
        self.spectrum.mix_transient(simd, &request, hops);
        self.age += 1;
    }

    /// Applies the envelope and the gains to the hop. A mono one becomes two channels here.
    #[inline(always)]
    fn amplify(&mut self, context: &VoiceContext, phase: Phase, rate_hz: f32) {
        let tremolo = 1.0 - 0.5 * self.controls.tremolo * (1.0 - self.controls.lfo);
        let ticks = self.out[0].hop.len() / TICK;
        let (first_hop, fading) = (self.age == 2, phase == Phase::Fading || self.ran_out);
        // A note of no length sounds as the shortest one does.
        let held = phase == Phase::Held || first_hop && phase == Phase::Released;
        for tick in 0..ticks {
            let level = self.envelope.tick(context.adsr, held);
            if level == 0.0 && !held {
                self.presence = 0.0;
            } else if fading {
                self.presence = (self.presence - TICK as f32 / (STEAL_S * rate_hz)).max(0.0);
            }
            let is_first = first_hop && tick == 0;
            let untouched = is_first && context.settings.attack_s == 0.0;
            let envelope = if untouched { Span::splat(level) } else { self.envelope.span() };
            let source = |channel: usize| Span(self.out[channel].hop.as_chunks().0[tick]);
            let sources = [source(0), source(usize::from(self.stereo))];
            for (channel, (ramp, source)) in self.gains.iter_mut().zip(sources).enumerate() {
                let target = self.controls.gains[channel] * tremolo * self.presence;
                if is_first {
                    // A sound that begins at its beginning brings its own attack.
                    *ramp = Ramp::at(if self.at_beginning { target } else { 0.0 });
                }
                ramp.advance(ramp.value() + (target - ramp.value()) / (ticks - tick) as f32);
                let sound = source * (ramp.span() * envelope);
                self.out[channel].hop[tick * TICK..][..TICK].copy_from_slice(&sound.0);
            }
        }
    }
}
