//! Sharing notes among the copies of a sub-patch, which sleep while they are silent.

use super::machine::Machine;
use super::{BLOCK, Io, Slide, Unit};
use crate::dynamics::peak;
use crate::notes::{Note, NoteId, Phase, Voices};
use crate::patch::compile::Pool;
use crate::patch::limits::MOST_VOICES;

/// A released voice sleeps once it has stayed under this (-100 dBFS) for [`QUIET_S`].
const QUIET: f32 = 1e-5;
const QUIET_S: f32 = 0.05;
const CHOKE_S: f32 = 0.005;

/// The way out of a voice: it fades a choked note, and tells how loud the voice is.
pub(crate) struct VoiceOutlet {
    gain: Slide,
    peak: f32,
}

impl VoiceOutlet {
    pub fn new(rate_hz: f32) -> Self {
        Self { gain: Slide::new(1.0, CHOKE_S, rate_hz), peak: 0.0 }
    }
}

impl Unit for VoiceOutlet {
    fn process(&mut self, io: &mut Io) {
        let (input, output) = (io.inputs.get(0), io.output(0));
        self.gain.fill(output);
        output.iter_mut().zip(input).for_each(|(gain, sample)| *gain *= sample);
        self.peak = self.peak.max(peak(output));
    }

    fn reset(&mut self) {
        self.gain.jump(1.0);
        self.peak = 0.0;
    }

    fn note(&mut self, note: Note) {
        match note {
            Note::Start { .. } => self.gain.set(1.0),
            Note::Choke(_) | Note::ChokeAll => self.gain.set(0.0),
            _ => {}
        }
    }

    fn take_peak(&mut self) -> f32 {
        std::mem::take(&mut self.peak)
    }
}

/// The voices of one sub-patch.
pub(super) struct Choir {
    pub pool: Pool,
    /// The cells of each voice.
    members: Vec<Vec<usize>>,
    /// The one spare is never played. It shows when a note has to take a sounding voice.
    voices: Voices<{ MOST_VOICES + 1 }>,
    notes: [NoteId; MOST_VOICES],
    quiet_frames: [usize; MOST_VOICES],
}

impl Choir {
    pub fn new(pool: Pool, members: Vec<Vec<usize>>) -> Self {
        let mut voices = Voices::default();
        voices.set_limit(members.len());
        Self {
            pool,
            members,
            voices,
            notes: [NoteId(0); MOST_VOICES],
            quiet_frames: [0; MOST_VOICES],
        }
    }

    pub fn reset(&mut self) {
        self.voices.reset();
    }

    /// Takes over the notes of the same sub-patch in an earlier program.
    pub fn succeed(&mut self, old: &Self, machine: &mut Machine) {
        (self.voices, self.notes, self.quiet_frames) =
            (old.voices.clone(), old.notes, old.quiet_frames);
        (self.members.len()..=MOST_VOICES).for_each(|voice| self.voices.free(voice));
        self.voices.set_limit(self.members.len());
        for (voice, awake) in machine.awake[self.pool.voices.clone()].iter_mut().enumerate() {
            *awake = self.voices.phase(voice) != Phase::Free;
        }
    }

    pub fn note(&mut self, note: Note, machine: &mut Machine) {
        let count = self.members.len();
        let one = |voice: Option<usize>| voice.map_or(0..0, |voice| voice..voice + 1);
        let told = match note {
            Note::Start { id, key, .. } => {
                let mut voice = self.voices.start(id, key);
                // A stolen voice plays on, so its envelopes start from where they are.
                if voice >= count {
                    self.voices.free(voice);
                    voice =
                        (0..count).find(|at| self.voices.phase(*at) == Phase::Fading).unwrap_or(0);
                    self.voices.hand_over(voice, id, key);
                    let stolen = Note::Release(self.notes[voice]);
                    self.members[voice].iter().for_each(|cell| machine.units[*cell].note(stolen));
                }
                self.notes[voice] = id;
                (machine.awake[self.pool.voices.start + voice], self.quiet_frames[voice]) =
                    (true, 0);
                voice..voice + 1
            }
            Note::Change(id, _) => one(self.voices.find(id)),
            Note::Release(id) => one(self.voices.release(id)),
            Note::Choke(id) => one(self.voices.choke(id)),
            Note::ChokeAll => {
                self.voices.choke_all();
                0..count
            }
            Note::Pedal(_) => 0..count,
        };
        self.members[told].iter().flatten().for_each(|cell| machine.units[*cell].note(note));
    }

    /// Frees the voices that have died away. It is called after every [`BLOCK`] frames.
    pub fn listen(&mut self, machine: &mut Machine, rate_hz: f32) {
        for (voice, cells) in self.members.iter().enumerate() {
            let phase = self.voices.phase(voice);
            if phase == Phase::Free {
                continue;
            }
            let peak =
                cells.iter().fold(0.0, |peak, cell| machine.units[*cell].take_peak().max(peak));
            let quiet_frames = &mut self.quiet_frames[voice];
            *quiet_frames =
                if peak < QUIET && phase != Phase::Held { *quiet_frames + BLOCK } else { 0 };
            let gap_s = || cells.iter().map(|cell| machine.units[*cell].gap_s()).sum::<f32>();
            let quiet_s = *quiet_frames as f32 / rate_hz;
            if quiet_s > QUIET_S && (phase == Phase::Fading || quiet_s > QUIET_S + gap_s()) {
                self.voices.free(voice);
                machine.awake[self.pool.voices.start + voice] = false;
                // A choked voice is only muted, and would sound again with its next note.
                if phase == Phase::Fading {
                    cells.iter().for_each(|cell| machine.units[*cell].reset());
                }
            }
        }
    }
}
