//! The built-in carrier: two saws for each note, and a drone for when nobody plays.

use super::carrier::KNEE;
use super::follow::{Follow, Part, PitchFollower};
use super::settings::{DRONE_NOTES, Drone, SynthSettings};
use crate::control::{Adsr, Envelope, Span, TICK};
use crate::dynamics::lag_share;
use crate::notes::{Action, Expression, Note, NoteId, Phase, Task, VoicePool};
use crate::oscillator::{Oscillator, Waveform};
use crate::pitch::Scale;
use crate::simd::InstructionSet;
use crate::units::{hz_to_note, note_to_hz, semitones_to_ratio};

const NOTES: usize = 16;
/// The spare ones let stolen notes fade, even if one chord steals them all.
const VOICES: usize = 2 * NOTES;
const STEAL_S: f32 = 0.02;
const LAG_S: f32 = 0.005;
/// One note is only a little over the knee, so that its attack and release are still heard.
const HEIGHT: f32 = 4.0 * KNEE;
/// Unequal oscillators never beat down to nothing.
const OSCILLATOR_GAINS: [f32; 2] = [HEIGHT, 0.6 * HEIGHT];
const SOFTEST: f32 = 0.3;
/// A glide that is this many semitones from its end has arrived.
const ARRIVED: f32 = 1e-4;
/// A note that falls by more semitones at once lands in bands that were empty.
const PLUNGE: f32 = 7.5;
/// Scatters the phases of a chord, which lowers its peaks.
const GOLDEN_RATIO: f32 = 0.618_034;

/// What the voices share.
#[derive(Clone, Copy, Debug, Default)]
struct Tone {
    rate_hz: f32,
    hollow: f32,
    detune_ratio: f32,
    lag_share: f32,
    glide_share: f32,
    played: Adsr,
    stolen: Adsr,
}

/// A voice keeps ticks of its own, from the frame on which its note starts.
#[derive(Clone, Copy, Debug)]
struct Voice {
    oscillators: [Oscillator; 2],
    envelope: Envelope,
    expression: Expression,
    velocity: f32,
    /// The semitones by which following has moved it.
    shift: f32,
    /// The pitch, the shift and the detuning that the oscillators have.
    tuned_to: [f32; 3],
    /// The left gain, the right gain and the hollowness, as they were at the end of the last tick.
    shading: [f32; 3],
    ready: [Span; 2],
    frames_played: usize,
    has_begun: bool,
}

impl Voice {
    fn new(key: u8, velocity: f32, expression: Expression) -> Self {
        let mut voice = Self {
            oscillators: [Oscillator::new(GOLDEN_RATIO * f32::from(key)); 2],
            envelope: Envelope::SILENT,
            expression,
            velocity,
            shift: 0.0,
            tuned_to: [0.0; 3],
            shading: [0.0; 3],
            ready: [Span::ZERO; 2],
            frames_played: TICK,
            has_begun: false,
        };
        voice.envelope.trigger();
        voice
    }

    #[inline(always)]
    fn wanted_shading(&self, part: &Part, tone: &Tone) -> [f32; 3] {
        let Expression { pressure, timbre, gain, pan, .. } = self.expression;
        let gain =
            gain * part.gain * (1.0 + pressure) * (SOFTEST + (1.0 - SOFTEST) * self.velocity);
        let hollow = (tone.hollow + 2.0 * timbre - 1.0).clamp(0.0, 1.0);
        [gain * (1.0 - pan).min(1.0), gain * (1.0 + pan).min(1.0), hollow]
    }

    /// Makes the next tick, and tells whether there is any sound left.
    #[inline(always)]
    fn render(&mut self, phase: Phase, part: &Part, tone: &Tone) -> bool {
        let adsr = if phase == Phase::Fading { &tone.stolen } else { &tone.played };
        let wanted = self.wanted_shading(part, tone);
        if !self.has_begun {
            (self.shading, self.shift) = (wanted, part.shift);
        }
        // A note of no length sounds as the shortest one does.
        let begins = !std::mem::replace(&mut self.has_begun, true) && phase == Phase::Released;
        if self.envelope.tick(adsr, phase == Phase::Held || begins) == 0.0 {
            return false;
        }
        let (pitch_hz, ratio) = (self.expression.pitch_hz, tone.detune_ratio);
        let gap = (self.shift - part.shift) * (1.0 - tone.glide_share);
        self.shift = part.shift + if gap.abs() > ARRIVED { gap } else { 0.0 };
        let tuning = [pitch_hz, self.shift, ratio];
        if std::mem::replace(&mut self.tuned_to, tuning) != tuning {
            let pitch_hz = if self.shift == 0.0 {
                pitch_hz
            } else {
                pitch_hz * semitones_to_ratio(self.shift)
            };
            self.oscillators[0].set(pitch_hz, tone.rate_hz);
            self.oscillators[1].set(pitch_hz * ratio, tone.rate_hz);
        }
        let before = self.shading;
        for (value, wanted) in self.shading.iter_mut().zip(wanted) {
            *value += (wanted - *value) * tone.lag_share;
        }
        let (mut sound, mut saw) = (Span::ZERO, Span::ZERO);
        for (oscillator, gain) in self.oscillators.iter_mut().zip(OSCILLATOR_GAINS) {
            if before[2].max(self.shading[2]) > 1e-6 {
                // A saw half a cycle away takes out the even harmonics.
                oscillator.ahead(0.5).fill(Waveform::Saw, &mut saw.0);
                sound += saw * Span::ramp(before[2], self.shading[2]) * -gain;
            }
            oscillator.fill(Waveform::Saw, &mut saw.0);
            sound += saw * gain;
        }
        sound = sound * self.envelope.span();
        for (side, ready) in self.ready.iter_mut().enumerate() {
            *ready = sound * Span::ramp(before[side], self.shading[side]);
        }
        self.frames_played = 0;
        true
    }
}

#[derive(Clone, Debug)]
pub(super) struct Synth {
    settings: SynthSettings,
    tone: Tone,
    allocator: VoicePool<VOICES>,
    voices: Box<[Voice]>,
    /// One for each voice that sounds.
    parts: Box<[Option<Part>; VOICES]>,
    follower: PitchFollower,
    /// Whether the notes or the voice have changed since the parts were directed.
    marked: bool,
    lead_note: Option<f32>,
    plunged: bool,
    /// Whether a note has come since the drone was last changed.
    played: bool,
    /// The drone's notes that are being held.
    droning_hz: [Option<f32>; DRONE_NOTES],
}

/// The drone takes the last ids, which a player would need four billion notes to reach.
fn drone_id(note: usize) -> NoteId {
    NoteId(u32::MAX - note as u32)
}

impl Synth {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        let tone = Tone {
            rate_hz,
            lag_share: lag_share(LAG_S, rate_hz / TICK as f32),
            glide_share: 1.0,
            stolen: Adsr::new(0.0, 1.0, 1.0, STEAL_S, rate_hz),
            ..Tone::default()
        };
        let mut allocator = VoicePool::new();
        allocator.set_limit(NOTES);
        let mut synth = Self {
            settings: SynthSettings::default(),
            tone,
            allocator,
            voices: vec![Voice::new(0, 0.0, Expression::at(0.0)); VOICES].into(),
            parts: Box::new([None; VOICES]),
            follower: PitchFollower::new(rate_hz, instructions),
            marked: false,
            lead_note: None,
            plunged: false,
            played: false,
            droning_hz: [None; DRONE_NOTES],
        };
        synth.refresh_tone();
        synth
    }

    pub fn set(&mut self, settings: &SynthSettings) {
        let old = std::mem::replace(&mut self.settings, *settings);
        if old != *settings {
            self.refresh_tone();
        }
        if (old.drone, old.drone_hz) != (settings.drone, settings.drone_hz) {
            self.played = false;
            self.update_drone();
        }
    }

    pub fn set_follow(&mut self, follow: &Follow) {
        if *follow != self.follower.follow {
            self.follower.set(*follow);
            self.tone.glide_share = lag_share(follow.glide_s, self.tone.rate_hz / TICK as f32);
            self.marked = true;
        }
    }

    pub fn set_scale(&mut self, scale: &Scale) {
        self.follower.set_scale(scale);
        self.marked = true;
    }

    /// Hears the last tick of the voice, whose pitch the notes take if it `is_heeded`.
    #[inline(always)]
    pub fn listen(&mut self, voice: &Span, is_heeded: bool) {
        if self.follower.is_on() {
            self.marked |= self.follower.listen(&voice.0, is_heeded);
        }
    }

    /// Whether a sounding note has just been sent far down.
    #[inline(always)]
    pub fn has_plunged(&mut self) -> bool {
        if self.marked {
            self.direct();
        }
        std::mem::take(&mut self.plunged)
    }

    /// The pitch of the voice, and that of the note which follows it.
    pub fn pitches_hz(&self) -> [Option<f32>; 2] {
        [self.follower.voice_hz(), self.lead_note.map(note_to_hz)]
    }

    pub fn reset(&mut self) {
        self.allocator.reset();
        self.follower.reset();
        self.marked = true;
        (self.played, self.droning_hz) = (false, [None; DRONE_NOTES]);
        self.update_drone();
    }

    pub fn act(&mut self, action: Action) {
        self.play(action);
        match action {
            Action::Note(Note::Start { .. }) => self.played = true,
            Action::Note(Note::ChokeAll) => self.droning_hz = [None; DRONE_NOTES],
            Action::Note(Note::Release(_) | Note::Choke(_)) => {}
            _ => return,
        }
        self.update_drone();
    }

    pub fn sounds(&self, id: NoteId) -> bool {
        self.allocator.sounds(id)
    }

    pub fn is_droning(&self) -> bool {
        self.droning_hz.iter().any(Option::is_some)
    }

    /// Ends the notes that are dying away, since nobody is listening.
    pub fn forget_releases(&mut self) {
        for voice in 0..VOICES {
            if matches!(self.allocator.phase(voice), Phase::Released | Phase::Fading) {
                self.allocator.free(voice);
            }
        }
    }

    /// Adds the next frames to both channels.
    #[inline(always)]
    pub fn add_to(&mut self, [left, right]: [&mut [f32]; 2]) {
        if self.marked {
            self.direct();
        }
        for (index, (voice, part)) in self.voices.iter_mut().zip(self.parts.iter()).enumerate() {
            let Some(part) = part else { continue };
            let (phase, mut done) = (self.allocator.phase(index), 0);
            while phase != Phase::Free && done < left.len() {
                if voice.frames_played == TICK && !voice.render(phase, part, &self.tone) {
                    self.allocator.free(index);
                    self.marked = true;
                    break;
                }
                let count = (TICK - voice.frames_played).min(left.len() - done);
                for (output, ready) in [&mut *left, &mut *right].into_iter().zip(&voice.ready) {
                    let ready = &ready[voice.frames_played..][..count];
                    output[done..].iter_mut().zip(ready).for_each(|(sum, sample)| *sum += sample);
                }
                done += count;
                voice.frames_played += count;
            }
        }
    }

    fn refresh_tone(&mut self) {
        let SynthSettings { hollow, detune_cents, attack_s, release_s, .. } = self.settings;
        self.tone.hollow = hollow;
        self.tone.detune_ratio = (detune_cents / 1200.0).exp2();
        self.tone.played = Adsr::new(attack_s, 1.0, 1.0, release_s.max(1e-3), self.tone.rate_hz);
    }

    fn direct(&mut self) {
        self.marked = false;
        for (index, part) in self.parts.iter_mut().enumerate() {
            match (self.allocator.phase(index), part) {
                (Phase::Free, part) => *part = None,
                (phase, Some(part)) => part.is_held = phase == Phase::Held,
                (_, None) => {}
            }
        }
        self.lead_note = self.follower.direct(&mut *self.parts);
        for part in self.parts.iter_mut().flatten() {
            self.plunged |= part.take_fall() > PLUNGE && part.gain > 0.0;
        }
    }

    fn play(&mut self, action: impl Into<Action>) {
        self.marked = true;
        match self.allocator.act(action.into()) {
            Task::Start(press) => {
                let voice = self.allocator.start(press);
                self.voices[voice] = Voice::new(press.key, press.velocity, press.expression);
                self.parts[voice] = Some(Part::at(hz_to_note(press.expression.pitch_hz)));
            }
            Task::Update(voice) => {
                let expression = self.allocator.note(voice).expression;
                self.voices[voice].expression = expression;
                if let Some(part) = &mut self.parts[voice] {
                    part.note = hz_to_note(expression.pitch_hz);
                }
            }
            Task::Nothing => {}
        }
    }

    fn update_drone(&mut self) {
        let held = (0..VOICES).filter(|&voice| self.allocator.phase(voice) == Phase::Held).count();
        let wanted = match self.settings.drone {
            Drone::Off => false,
            Drone::UntilPlayed if self.played => false,
            _ => held <= self.droning_hz.iter().flatten().count(),
        };
        for (note, hz) in self.settings.drone_hz.into_iter().enumerate() {
            let (id, hz) = (drone_id(note), hz.filter(|_| wanted));
            match (std::mem::replace(&mut self.droning_hz[note], hz), hz.map(Expression::at)) {
                (None, Some(expression)) => {
                    // An earlier drone may still be dying away under this id.
                    self.play(Note::Choke(id));
                    self.play(Note::Start { id, key: note as u8, velocity: 1.0, expression });
                }
                (Some(_), Some(expression)) => self.play(Note::Change(id, expression)),
                (Some(_), None) => self.play(Note::Release(id)),
                (None, None) => {}
            }
        }
    }
}
