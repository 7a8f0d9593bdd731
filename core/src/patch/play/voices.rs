//! Sharing notes among the copies of a sub-patch, which sleep while they are silent.

use super::machine::Machine;
use super::{BLOCK, CHANGE_S, Io, Unit};
use crate::control::{LinearRamp, smoothstep};
use crate::dynamics::peak;
use crate::notes::{Action, Note, NoteId, Phase, Press, Task, VoicePool};
use crate::patch::compile::Pool;
use crate::patch::limits::MOST_VOICES;
use crate::units::seconds_to_frames;

/// A released voice sleeps once it has stayed under this (-100 dBFS) for [`QUIET_S`].
const QUIET: f32 = 1e-5;
const QUIET_S: f32 = 0.05;
/// A choked or stolen voice fades in this time, and the note that steals it waits as long.
const CHOKE_S: f32 = 0.003;

/// The way out of a voice: it sets the volume, fades a choked note, and tells how loud the voice is.
pub(crate) struct VoiceOutlet {
    presence: LinearRamp,
    volume: LinearRamp,
    peak: f32,
}

impl VoiceOutlet {
    pub fn new(rate_hz: f32) -> Self {
        let [presence, volume] =
            [CHOKE_S, CHANGE_S].map(|time_s| LinearRamp::new(1.0, time_s, rate_hz));
        Self { presence, volume, peak: 0.0 }
    }
}

impl Unit for VoiceOutlet {
    fn process(&mut self, io: &mut Io) {
        let (input, output) = (io.inputs.get(0), io.output(0));
        output.copy_from_slice(input);
        if self.presence.is_moving() {
            output.iter_mut().for_each(|sample| *sample *= smoothstep(self.presence.next()));
        } else {
            self.presence.scale(output);
        }
        // A voice that is only turned down has not died away.
        self.peak = self.peak.max(peak(output));
        self.volume.scale(output);
    }

    fn reset(&mut self) {
        self.presence.jump(1.0);
        self.volume.jump(1.0);
        self.peak = 0.0;
    }

    fn act(&mut self, action: Action) {
        match action {
            Action::Note(Note::Start { .. }) => self.presence.set(1.0),
            Action::Note(Note::Choke(_)) => self.presence.set(0.0),
            _ => {}
        }
    }

    fn set_volume(&mut self, gain: f32, jumps: bool) {
        self.volume.reach(gain, jumps);
    }

    fn take_peak(&mut self) -> f32 {
        std::mem::take(&mut self.peak)
    }
}

/// The voices of one sub-patch.
pub(super) struct Polyphony {
    pub pool: Pool,
    /// The cells of each voice.
    members: Vec<Vec<usize>>,
    /// Whether the outlets apply each note's volume, since nothing else does.
    sets_volume: bool,
    choke_frames: usize,
    voices: VoicePool<MOST_VOICES>,
    /// How long each stolen voice has yet to fade before its new note starts.
    waits: [usize; MOST_VOICES],
    quiet_frames: [usize; MOST_VOICES],
    /// The pedal, for a voice that has been reset.
    sustain: f32,
}

impl Polyphony {
    pub fn new(pool: Pool, members: Vec<Vec<usize>>, sets_volume: bool, rate_hz: f32) -> Self {
        let mut voices = VoicePool::new();
        voices.confine(members.len());
        Self {
            pool,
            members,
            sets_volume,
            choke_frames: seconds_to_frames(CHOKE_S, rate_hz).max(1),
            voices,
            waits: [0; MOST_VOICES],
            quiet_frames: [0; MOST_VOICES],
            sustain: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.voices.reset();
        (self.waits, self.sustain) = ([0; MOST_VOICES], 0.0);
    }

    /// Takes over the notes of the same sub-patch in an earlier program.
    pub fn succeed(&mut self, old: &Self, machine: &mut Machine) {
        self.voices.clone_from(&old.voices);
        self.waits = old.waits;
        self.quiet_frames = old.quiet_frames;
        self.sustain = old.sustain;
        self.voices.confine(self.members.len());
        for voice in 0..self.members.len() {
            machine.awake[self.pool.voices.start + voice] = self.voices.phase(voice) != Phase::Free;
            self.set_volume(voice, false, machine);
        }
    }

    pub fn act(&mut self, action: Action, machine: &mut Machine) {
        if let Some(sustain) = action.sustain() {
            self.sustain = sustain;
            (0..self.members.len()).for_each(|voice| self.tell(voice, action, machine));
        }
        match self.voices.act(action) {
            Task::Start(press) => self.start(press, machine),
            Task::Update(voice) if self.waits[voice] == 0 => {
                self.tell(voice, action, machine);
                self.set_volume(voice, false, machine);
            }
            Task::Update(_) | Task::Nothing => {}
        }
    }

    pub fn sounds(&self, id: NoteId) -> bool {
        self.voices.sounds(id)
    }

    /// Returns a single voice to a held key, and tells how many of `frames` can pass undisturbed.
    pub fn prepare(&mut self, frames: usize, machine: &mut Machine) -> usize {
        if let Some((voice, left)) = self.voices.settle() {
            self.tell(voice, Note::Release(left).into(), machine);
            self.begin(voice, false, machine);
        }
        let waits = self.waits[..self.members.len()].iter().filter(|wait| **wait > 0);
        waits.fold(frames, |frames, wait| frames.min(*wait))
    }

    /// Lets frames pass, and gives each stolen voice that has faded to its new note.
    pub fn advance(&mut self, frames: usize, machine: &mut Machine) {
        for voice in 0..self.members.len() {
            let wait = self.waits[voice];
            self.waits[voice] = wait.saturating_sub(frames);
            if (1..=frames).contains(&wait) && self.voices.phase(voice) >= Phase::Released {
                self.clear(voice, machine);
                self.begin(voice, true, machine);
            }
        }
    }

    fn start(&mut self, press: Press, machine: &mut Machine) {
        let first_note = self.voices.note(0).id;
        let (voice, was_sounding) = self.voices.start_in_place(press);
        machine.awake[self.pool.voices.start + voice] = true;
        self.quiet_frames[voice] = 0;
        if !was_sounding {
            self.begin(voice, true, machine);
        } else if self.members.len() == 1 {
            // A single voice plays on, so that it can glide and its envelopes start from where they are.
            self.tell(voice, Note::Release(first_note).into(), machine);
            self.begin(voice, false, machine);
        } else if self.waits[voice] == 0 {
            // There is no spare voice to fade in, and a patch may well click when its pitch jumps.
            self.tell(voice, Note::Choke(press.id).into(), machine);
            self.waits[voice] = self.choke_frames;
        }
    }

    fn begin(&self, voice: usize, was_silent: bool, machine: &mut Machine) {
        self.voices.note(voice).replay().for_each(|action| self.tell(voice, action, machine));
        self.set_volume(voice, was_silent, machine);
    }

    fn clear(&self, voice: usize, machine: &mut Machine) {
        self.members[voice].iter().for_each(|cell| machine.units[*cell].reset());
        self.tell(voice, Action::Sustain(self.sustain), machine);
    }

    fn tell(&self, voice: usize, action: Action, machine: &mut Machine) {
        self.members[voice].iter().for_each(|cell| machine.units[*cell].act(action));
    }

    fn set_volume(&self, voice: usize, jumps: bool, machine: &mut Machine) {
        let gain = if self.sets_volume { self.voices.note(voice).expression.gain } else { 1.0 };
        self.members[voice].iter().for_each(|cell| machine.units[*cell].set_volume(gain, jumps));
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
                    self.clear(voice, machine);
                }
            }
        }
    }
}
