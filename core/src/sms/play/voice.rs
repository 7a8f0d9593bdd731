//! One note. Its hops count from its own first sample, so it starts exactly on time.

use super::super::multisample::Choice;
use super::super::synthesis::{NoiseMaker, NoiseState, Overlap, Synthesizer};
use super::super::{Model, Multisample};
use super::settings::approach;
use super::spectrum::{Part, Request, SECOND, Spectrum, ratio_of};
use super::travel::Travel;
use super::{Edits, Manner, Motion, Settings, Source, Timbre};
use crate::control::{Adsr, Envelope, Lfo, Ramp, Span, TICK, Wave};
use crate::notes::{Expression, Phase, Press};
use crate::units::{hz_to_note, note_to_hz};
use fearless_simd::prelude::*;

/// Controls take about this long to cover two thirds of a jump.
const GLIDE_S: f32 = 0.008;
/// The pointer comes in coarse steps, so it is followed more slowly.
const POINTER_GLIDE_S: f32 = 0.03;
/// A stolen note fades in this time.
const STEAL_S: f32 = 0.004;
/// At full life a frozen note roams this far either way, and turns about this often.
const ROAM_S: f32 = 0.04;
const ROAM_HZ: f32 = 2.3;
/// The outer copies of a unison lie this far to either side.
const UNISON_PAN: f32 = 0.7;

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
                if self.presence == 0.0 {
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
            for (out, own) in [&mut *left, &mut *right].into_iter().zip(&self.out) {
                for (out, sample) in out[done..][..count].iter_mut().zip(&own.hop[self.played..]) {
                    *out += sample;
                }
            }
            done += count;
            self.played += count;
        }
        true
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

    /// Moves the controls and the place on by a hop.
    fn steer<'a>(&mut self, context: &VoiceContext<'a>, synthesizer: &Synthesizer) -> Request<'a> {
        let (settings, hop_s) = (context.settings, synthesizer.hop_s());
        let (manner, modulation) = (context.manner, &settings.modulation);
        self.follow_controls(context, synthesizer);
        let Controls {
            lfo,
            vibrato_semitones,
            formant_sweep_semitones,
            pressure,
            slide,
            pinned,
            ..
        } = self.controls;
        let mut timbre = self.timbre;
        timbre.formant_semitones += lfo * formant_sweep_semitones;

        let (mut parts, blend) = self.parts(context);

        // A morph takes a time between those of its two sounds.
        let lead = parts[0].map(|part| part.model);
        let durations_s =
            [lead, context.models[1].or(lead)].map(|model| model.map_or(1.0, Model::duration_s));
        let duration_s =
            durations_s[0] + (durations_s[1] - durations_s[0]) * f64::from(timbre.morph);
        let fitting = manner.length_s.map_or(1.0, |length_s| duration_s as f32 / length_s);
        let own_loop = lead.filter(|_| manner.auto_loop).map(Model::sustain_loop);
        let motion = &Motion {
            speed: settings.motion.speed * fitting,
            loop_ends: own_loop.unwrap_or(settings.motion.loop_ends),
            ..settings.motion
        };
        let speed = if self.gesture.pinned.is_some() { 0.0 } else { motion.speed };
        let life = motion.life * (1.0 - speed.abs()).max(0.0);
        let offset = f64::from(
            motion.position
                + pressure * modulation.pressure_to_position
                + slide * modulation.timbre_to_position,
        );
        let roam_s =
            if life > 0.0 { life * ROAM_S * self.roam.value(Wave::Drift, 0.0) } else { 0.0 };
        let sway = f64::from(lfo * modulation.position) + f64::from(roam_s) / duration_s;
        let place = if self.gesture.pinned.is_some() {
            f64::from(pinned[0])
        } else {
            if self.age == 0 {
                self.travel = Travel::new(motion, offset);
            } else {
                self.ran_out |= !self.travel.advance(motion, offset, f64::from(hop_s) / duration_s);
            }
            self.travel.place(offset)
        };
        self.place = (place + sway).clamp(0.0, 1.0);
        if self.age == 0 {
            self.at_beginning = self.place == 0.0;
        }

        let semitones = timbre.transpose_semitones
            + lfo * vibrato_semitones
            + pinned[1]
            + self.glide.0 * self.glide.1
            + 0.01 * self.controls.detune_cents * self.seat.side;
        let pitch_hz = self.gesture.expression.pitch_hz;
        let lead_hz = parts[0].map_or(pitch_hz, |part| part.root_hz);
        for (side, part) in parts.iter_mut().enumerate() {
            let Some(part) = part else { continue };
            let untransposed_hz = match (self.gesture.pinned, settings.follows_keys) {
                (None, true) => part.root_hz,
                (None, false) => note_to_hz(f32::from(self.gesture.key)),
                (Some(_), _) => pitch_hz * part.root_hz / lead_hz,
            };
            part.ratio = pitch_hz / untransposed_hz * ratio_of(semitones);
            let own_s = part.model.duration_s();
            part.time_s = match side {
                0 | SECOND => self.place * own_s,
                _ => in_step(self.place, durations_s[0], own_s),
            };
        }
        Request {
            parts,
            blend,
            edits: context.edits,
            timbre,
            flatten: self.controls.flatten,
            speed,
            partials: settings.partials,
            shimmer: (self.age as f32 * hop_s, life),
        }
    }

    /// The models that it plays, as yet with no time or ratio, and the neighbour's share.
    fn parts<'a>(&mut self, context: &VoiceContext<'a>) -> ([Option<Part<'a>>; 3], f32) {
        let (settings, gesture) = (context.settings, &self.gesture);
        let part = |model, root_hz, gain| Part { model, root_hz, gain, time_s: 0.0, ratio: 1.0 };
        let [first, second] =
            context.models.map(|model| Some(part(model?, model?.about().root_hz, 1.0)));
        let rooted =
            |part: Part<'a>| Part { root_hz: settings.root_hz.unwrap_or(part.root_hz), ..part };
        let Some(multisample) = context.multisample else {
            return ([first.map(rooted), None, second], 0.0);
        };
        let Choice { zones, gains, tunings, blend } = *self.choice.get_or_insert_with(|| {
            let note =
                hz_to_note(gesture.expression.pitch_hz) + settings.timbre.transpose_semitones;
            let choose =
                |note| multisample.choose(note, gesture.velocity, context.manner.leeway_cents);
            match (gesture.pinned, settings.follows_keys) {
                (None, true) => choose(note),
                (None, false) => Choice { blend: 0.0, ..choose(gesture.key.into()) },
                (Some(_), _) => Choice::alone(multisample.typical()),
            }
        });
        let all = multisample.zones();
        let [lead, neighbour] = [0, 1].map(|side| {
            all.get(zones[side])
                .map(|zone| part(&zone.model, zone.root_hz * tunings[side], gains[side]))
        });
        ([if all.len() == 1 { lead.map(rooted) } else { lead }, neighbour, second], blend)
    }

    fn follow_controls(&mut self, context: &VoiceContext, synthesizer: &Synthesizer) {
        let settings = context.settings;
        let (modulation, Gesture { velocity, expression, pinned, .. }) =
            (&settings.modulation, self.gesture);
        let share = |glide_s: f32| {
            if self.age == 0 { 1.0 } else { synthesizer.hop_s() / (synthesizer.hop_s() + glide_s) }
        };
        let (share, pointer_share) = (share(GLIDE_S), share(POINTER_GLIDE_S));
        if self.age > 0 {
            let hop_s = synthesizer.hop_frames as f64 / f64::from(synthesizer.rate_hz);
            self.lfo.advance(modulation.rate_hz, hop_s);
            self.roam.advance(ROAM_HZ, hop_s);
            self.glide.1 =
                (self.glide.1 - hop_s as f32 / context.manner.glide_s.max(1e-6)).max(0.0);
        }
        self.timbre.approach(&settings.timbre, share);
        let controls = &mut self.controls;
        let steps =
            matches!(modulation.wave, Wave::RampUp | Wave::RampDown | Wave::Square | Wave::Steps);
        approach(
            &mut controls.lfo,
            self.lfo.value(modulation.wave, 0.0),
            if steps { share.max(0.5) } else { 1.0 },
        );
        approach(&mut controls.vibrato_semitones, modulation.pitch_semitones, share);
        approach(&mut controls.formant_sweep_semitones, modulation.formant_semitones, share);
        approach(&mut controls.flatten, context.manner.flatten, share);
        approach(&mut controls.detune_cents, context.manner.detune_cents, share);
        approach(&mut controls.tremolo, modulation.level, share);
        approach(&mut controls.pressure, expression.pressure, share);
        approach(&mut controls.slide, expression.timbre - 0.5, share);
        for (value, target) in
            controls.pinned.iter_mut().zip(<[f32; 2]>::from(pinned.unwrap_or_default()))
        {
            *value += (target - *value) * pointer_share;
        }
        let gain = expression.gain
            * context.gain
            * self.seat.gain
            * (1.0 - modulation.velocity_to_level * (1.0 - velocity * velocity))
            * (1.0 - modulation.pressure_to_level * (1.0 - expression.pressure));
        let pan = expression.pan + UNISON_PAN * self.seat.side * (1.0 - expression.pan.abs());
        for (value, side) in controls.gains.iter_mut().zip([-pan, pan]) {
            approach(value, gain * (1.0 + side).max(0.0).sqrt(), share);
        }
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

/// The time in a neighbouring recording: at first the lead's own, and bent so that they end together.
fn in_step(place: f64, lead_s: f64, own_s: f64) -> f64 {
    // One that is much longer would have to race, so its end is not reached.
    let own_s = own_s.min(1.5 * lead_s);
    place * lead_s / (1.0 + place * (lead_s / own_s - 1.0))
}
