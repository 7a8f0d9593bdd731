//! Leads the synth's notes to the pitch of the voice.

use crate::pitch::{HOP_S, PitchTracker, Scale};
use crate::simd::InstructionSet;
use crate::units::hz_to_note;

/// A note of the scale, or a held key, stays until another is this many semitones nearer.
const HYSTERESIS: f32 = 0.4;
/// In a scale, the other also has to be a semitone nearer for this many glide times, or more for
/// less long. A slow glide thus rides out a vibrato, and a fast one steps with it.
const PATIENCE_GLIDES: f32 = 3.0;
const LONGEST_PATIENCE_S: f32 = 0.04;
/// A held key keeps its octave until the voice is this many semitones away.
const OCTAVE_REACH: f32 = 7.0;

/// What the pitch of a following carrier is held to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Snap {
    /// Nothing: the lowest note takes the voice's pitch, and the others keep their distance from it.
    #[default]
    Free,
    /// The same, with each note on the nearest one of [`Vocoder::set_scale`](super::Vocoder::set_scale).
    Scale,
    /// Of the notes that are held, the one nearest to the voice sounds, in the voice's octave.
    Keys,
}

/// How the synth follows the pitch of the voice. The default does not.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Follow {
    /// From 0 to 1: how far the notes go, from their own pitch to the voice's.
    pub amount: f32,
    /// What they are held to.
    pub snap: Snap,
    /// The time constant of their moves.
    pub glide_s: f32,
}

/// What following does to one note of the synth. Pitches are fractional MIDI notes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    /// The pitch that was played.
    pub note: f32,
    pub is_held: bool,
    /// Semitones above the lowest held note, as of when this one was last held.
    interval: f32,
    /// The octaves between a held key and the voice.
    octaves: f32,
    leads: bool,
    /// The semitones by which it is to move, and its gain.
    pub shift: f32,
    pub gain: f32,
    /// Where it was last sent.
    heading: f32,
}

impl Part {
    pub fn at(note: f32) -> Self {
        Self {
            note,
            is_held: true,
            interval: 0.0,
            octaves: 0.0,
            leads: false,
            shift: 0.0,
            gain: 1.0,
            heading: f32::NEG_INFINITY,
        }
    }

    /// The semitones by which it has been sent down since this was last asked.
    pub fn take_fall(&mut self) -> f32 {
        let heading = self.note + self.shift;
        std::mem::replace(&mut self.heading, heading) - heading
    }
}

#[derive(Clone, Debug)]
pub(super) struct PitchFollower {
    pub follow: Follow,
    scale: Box<Scale>,
    tracker: PitchTracker,
    /// The last pitch of the voice, which holds through consonants and rests.
    sung: Option<f32>,
    /// Its note in the scale, and the semitone-seconds by which another has since been nearer.
    degree: Option<f32>,
    doubt: f32,
}

impl PitchFollower {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        Self {
            follow: Follow::default(),
            scale: Box::default(),
            tracker: PitchTracker::with_instruction_set(rate_hz, instructions),
            sung: None,
            degree: None,
            doubt: 0.0,
        }
    }

    pub fn set(&mut self, follow: Follow) {
        if self.is_on() && follow.amount <= 0.0 {
            self.reset();
        }
        self.follow = Follow { amount: follow.amount.clamp(0.0, 1.0), ..follow };
    }

    pub fn reset(&mut self) {
        self.tracker.reset();
        (self.sung, self.degree) = (None, None);
    }

    pub fn set_scale(&mut self, scale: &Scale) {
        (*self.scale).clone_from(scale);
        self.degree = None;
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.follow.amount > 0.0
    }

    /// The pitch of the voice now.
    pub fn voice_hz(&self) -> Option<f32> {
        self.tracker.hz()
    }

    /// Hears the voice, and tells whether it has a new pitch for the notes.
    pub fn listen(&mut self, voice: &[f32], is_heeded: bool) -> bool {
        let judged = self.tracker.process(voice);
        let Some(hz) = self.tracker.hz().filter(|_| judged && is_heeded) else { return false };
        let sung = *self.sung.insert(hz_to_note(hz));
        if let Some(degree) = self.degree {
            let lead = (sung - degree).abs() - (sung - self.scale.nearest(sung)).abs();
            self.doubt = if lead > HYSTERESIS { self.doubt + lead * HOP_S } else { 0.0 };
            if self.doubt > (PATIENCE_GLIDES * self.follow.glide_s).min(LONGEST_PATIENCE_S) {
                (self.degree, self.doubt) = (None, 0.0);
            }
        }
        true
    }

    /// Tells each note that sounds where to go, and returns the pitch of the one that leads.
    pub fn direct(&mut self, parts: &mut [Option<Part>]) -> Option<f32> {
        let Some(sung) = self.sung else {
            parts.iter_mut().flatten().for_each(|part| (part.shift, part.gain) = (0.0, 1.0));
            return None;
        };
        match self.follow.snap {
            Snap::Free => self.transpose(parts, sung, |note| note),
            Snap::Scale => {
                let degree = *self.degree.get_or_insert_with(|| self.scale.nearest(sung));
                self.transpose(parts, degree, |note| self.scale.nearest(note));
            }
            Snap::Keys => self.pick(parts, sung),
        }
        parts.iter().flatten().find(|part| part.leads).map(|part| part.note + part.shift)
    }

    fn transpose(&self, parts: &mut [Option<Part>], root: f32, snap: impl Fn(f32) -> f32) {
        let held = parts.iter().flatten().filter(|part| part.is_held);
        let lowest = held.map(|part| part.note).fold(f32::INFINITY, f32::min);
        for part in parts.iter_mut().flatten() {
            if part.is_held {
                part.interval = part.note - lowest;
            }
            let way = self.follow.amount * (root + part.interval - part.note);
            (part.shift, part.gain) = (snap(part.note + way) - part.note, 1.0);
            part.leads = part.is_held && part.interval == 0.0;
        }
    }

    /// A note that has been let go dies away as it was.
    fn pick(&self, parts: &mut [Option<Part>], sung: f32) {
        for part in parts.iter_mut().flatten() {
            if part.is_held {
                if (part.note + 12.0 * part.octaves - sung).abs() > OCTAVE_REACH {
                    part.octaves = ((sung - part.note) / 12.0).round();
                }
                part.shift = 12.0 * (self.follow.amount * part.octaves).round();
            }
        }
        let distance = |part: &Part| {
            (part.note + 12.0 * part.octaves - sung).abs() - HYSTERESIS * f32::from(part.leads)
        };
        let held = parts.iter().enumerate().filter_map(|(index, part)| {
            part.as_ref().filter(|part| part.is_held).map(|part| (index, distance(part)))
        });
        let lead = held.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index);
        for (index, part) in parts.iter_mut().enumerate() {
            let Some(part) = part else { continue };
            part.leads = lead == Some(index);
            if part.is_held {
                part.gain = if part.leads { 1.0 } else { 1.0 - self.follow.amount };
            }
        }
    }
}
