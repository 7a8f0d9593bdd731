//! What a voice asks of its spectrum on each hop: which models, where in them, and at what pitch.

use super::{Controls, Gesture, Voice, VoiceContext};
use crate::control::Wave;
use crate::sms::Model;
use crate::sms::multisample::Choice;
use crate::sms::play::Motion;
use crate::sms::play::settings::approach;
use crate::sms::play::spectrum::{Part, Request, SECOND, ratio_of};
use crate::sms::play::travel::Travel;
use crate::sms::synthesis::Synthesizer;
use crate::units::{hz_to_note, note_to_hz};

/// Controls take about this long to cover two thirds of a jump.
const GLIDE_S: f32 = 0.008;
/// The pointer comes in coarse steps, so it is followed more slowly.
const POINTER_GLIDE_S: f32 = 0.03;
/// At full life a frozen note roams this far either way, and turns about this often.
const ROAM_S: f32 = 0.04;
const ROAM_HZ: f32 = 2.3;
/// The outer copies of a unison lie this far to either side.
const UNISON_PAN: f32 = 0.7;

impl Voice {
    /// Moves the controls and the place on by a hop.
    pub(super) fn steer<'a>(
        &mut self,
        context: &VoiceContext<'a>,
        synthesizer: &Synthesizer,
    ) -> Request<'a> {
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
}

/// The time in a neighbouring recording: at first the lead's own, and bent so that they end together.
fn in_step(place: f64, lead_s: f64, own_s: f64) -> f64 {
    // One that is much longer would have to race, so its end is not reached.
    let own_s = own_s.min(1.5 * lead_s);
    place * lead_s / (1.0 + place * (lead_s / own_s - 1.0))
}
