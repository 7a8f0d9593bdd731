//! The instrument: notes in, stereo out.

use super::super::Model;
use super::super::synthesis::{NoiseMaker, Synthesizer};
use super::voice::{Gesture, Scratch, Voice, VoiceContext};
use super::{Edits, MOST_VOICES, Settings};
use crate::control::Adsr;
use crate::denormal::FlushDenormals;
use crate::modulation::PerNote;
use crate::notes::{
    Action, Expression, Hold, Instrument, Note, NoteId, Phase, Press, Task, VoicePool,
};
use crate::simd::InstructionSet;
use crate::units::CONCERT_A_HZ;
use fearless_simd::dispatch;
use std::sync::Arc;

/// The spare ones let stolen notes fade, even if one chord steals them all.
const ALL_VOICES: usize = 2 * MOST_VOICES;
/// The note that the pointer plays.
const POINTER: NoteId = NoteId(u32::MAX);
/// An envelope is followed down to -100 dB.
const RELEASES_IN_TAIL: f32 = 100.0 / 60.0;

/// One of the two sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The one that is played and edited.
    First,
    /// The one that it is crossed with or morphed to.
    Second,
}

/// Where a note is, for a display.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Playhead {
    /// A share of the model's length.
    pub place: f32,
    /// The gain of its envelope and touch.
    pub level: f32,
}

/// What one note is played with.
#[derive(Clone, Copy, Debug, PartialEq)]
struct NoteSettings {
    settings: Settings,
    adsr: Adsr,
    gain: f32,
}

/// Plays models from notes. It is silent until it has one.
pub struct Resynth {
    instructions: InstructionSet,
    settings: Settings,
    adsr: Adsr,
    /// These notes take no notice of the two above.
    apart: PerNote<NoteSettings>,
    models: [Option<Arc<Model>>; 2],
    edits: Edits,
    scratch: Scratch,
    allocation: VoicePool<ALL_VOICES>,
    voices: Vec<Voice>,
    notes_started: u32,
    refreshes: u64,
}

impl Resynth {
    /// An instrument with the default settings and no model.
    pub fn new(rate_hz: f32) -> Self {
        Self::with_instruction_set(rate_hz, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(rate_hz: f32, instructions: InstructionSet) -> Self {
        let synthesizer = Synthesizer::new(rate_hz);
        let hop_frames = synthesizer.hop_frames;
        let mut resynth = Self {
            instructions,
            settings: Settings::default(),
            adsr: Adsr::default(),
            apart: PerNote::new(),
            models: [None, None],
            edits: Edits::default(),
            scratch: Scratch { synthesizer, noise_maker: NoiseMaker::new(hop_frames, rate_hz) },
            allocation: VoicePool::new(),
            voices: (0..ALL_VOICES).map(|_| Voice::new(hop_frames)).collect(),
            notes_started: 0,
            refreshes: 0,
        };
        resynth.refresh();
        resynth
    }

    /// Takes new settings. Each note follows from its next hop.
    pub fn set(&mut self, settings: &Settings) {
        if *settings != self.settings {
            self.settings = *settings;
            self.refresh();
        }
    }

    /// Gives one note settings and a gain of its own, or takes them away.
    pub(super) fn set_note(&mut self, id: NoteId, own: Option<(Settings, f32)>) {
        let own = own.map(|(settings, gain)| NoteSettings {
            settings,
            adsr: self.adsr_of(&settings),
            gain,
        });
        self.refreshes += u64::from(self.apart.set(id, own));
    }

    /// Takes a model, or none, and leaves the old one in its place to be freed elsewhere.
    ///
    /// Sounding notes crossfade to it.
    pub fn swap_model(&mut self, source: Source, model: &mut Option<Arc<Model>>) {
        std::mem::swap(&mut self.models[source as usize], model);
        self.voices.iter_mut().for_each(|voice| voice.spectrum.layers[source as usize].interrupt());
    }

    /// Takes the edits of the first sound.
    pub fn set_edits(&mut self, edits: &Edits) {
        self.edits = *edits;
    }

    /// Falls silent and forgets its notes.
    pub fn reset(&mut self) {
        self.allocation.reset();
        self.apart.clear();
        self.notes_started = 0;
    }

    /// Takes a note event, which applies from the next frame.
    pub fn note(&mut self, note: Note) {
        self.act(note.into());
    }

    /// Sounds the model at a place, as a pen on a tablet does, until [`Self::lift`].
    pub fn press(&mut self, place: f32, semitones: f32) {
        let pinned = Some((place.clamp(0.0, 1.0), semitones));
        match self.allocation.find(POINTER) {
            Some(voice) => self.voices[voice].gesture.pinned = pinned,
            None => {
                let expression = Expression { pressure: 1.0, ..Expression::at(CONCERT_A_HZ) };
                self.start(Press::new(POINTER, 0, 1.0, expression), pinned);
            }
        }
    }

    /// Releases what [`Self::press`] sounded.
    pub fn lift(&mut self) {
        if let Some(voice) = self.allocation.find(POINTER) {
            // Under another name it rings on while the next press starts afresh.
            let id = NoteId(POINTER.0 - 1 - voice as u32);
            let lifted = Press { id, hold: Hold::Released, ..*self.allocation.note(voice) };
            self.allocation.hand_over(voice, lifted);
        }
    }

    /// Overwrites `left` and `right`, which have one length.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let _flush = FlushDenormals::enable();
        let frames = left.len().min(right.len());
        left.fill(0.0);
        right.fill(0.0);
        // The sound goes on at the old key's pitch, as it does when a finger is pulled off.
        if let Some((voice, _)) = self.allocation.settle() {
            self.voices[voice].gesture = Gesture::of(self.allocation.note(voice), None);
        }
        let models = self.models.each_ref().map(Option::as_deref);
        for (index, voice) in self.voices.iter_mut().enumerate() {
            let (phase, scratch) = (self.allocation.phase(index), &mut self.scratch);
            if phase == Phase::Free {
                continue;
            }
            let (settings, adsr, gain) = match self.apart.get(self.allocation.note(index).id) {
                Some(own) => (&own.settings, &own.adsr, own.gain),
                None => (&self.settings, &self.adsr, 1.0),
            };
            let context = VoiceContext { models, edits: &self.edits, settings, adsr, gain };
            let out = [&mut left[..frames], &mut right[..frames]];
            if !dispatch!(self.instructions.level, simd => voice.add_to(simd, &context, phase, scratch, out))
            {
                self.allocation.free(index);
            }
        }
    }

    /// Each sounding note.
    pub fn playheads(&self) -> impl Iterator<Item = Playhead> {
        let sounding = self
            .voices
            .iter()
            .enumerate()
            .filter(|(index, _)| self.allocation.phase(*index) != Phase::Free);
        sounding.map(|(_, voice)| Playhead { place: voice.place as f32, level: voice.level() })
    }

    /// How long the sound lasts after the last release.
    pub fn tail_s(&self) -> f32 {
        let own = self.apart.iter().map(|own| own.settings.release_s);
        RELEASES_IN_TAIL * own.fold(self.settings.release_s, f32::max)
            + 2.0 * self.scratch.synthesizer.hop_s()
    }

    /// The longest silence that more sound can follow. A model may hold silence of any length.
    pub fn longest_gap_s(&self) -> f32 {
        if self.playheads().next().is_some() { f32::INFINITY } else { 0.0 }
    }

    /// How often the settings have been turned into coefficients.
    pub fn refreshes(&self) -> u64 {
        self.refreshes
    }

    fn start(&mut self, press: Press, pinned: Option<(f32, f32)>) {
        let voice = self.allocation.start(press);
        self.voices[voice].start(Gesture::of(&press, pinned), self.notes_started);
        self.notes_started = self.notes_started.wrapping_add(1);
    }

    fn refresh(&mut self) {
        self.adsr = self.adsr_of(&self.settings);
        self.allocation.set_limit(self.settings.voices.min(MOST_VOICES));
        self.refreshes += 1;
    }

    fn adsr_of(&self, &Settings { attack_s, decay_s, sustain, release_s, .. }: &Settings) -> Adsr {
        Adsr::new(attack_s, decay_s, sustain, release_s, self.scratch.synthesizer.rate_hz)
    }
}

impl Instrument for Resynth {
    fn act(&mut self, action: Action) {
        match self.allocation.act(action) {
            Task::Start(press) => self.start(press, None),
            Task::Update(voice) => {
                self.voices[voice].gesture.expression = self.allocation.note(voice).expression;
            }
            Task::Nothing => {}
        }
    }

    fn sounds(&self, id: NoteId, _held: bool) -> bool {
        self.allocation.sounds(id)
    }
}
