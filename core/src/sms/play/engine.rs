//! The instrument: notes in, stereo out.

use super::super::multisample::Choice;
use super::super::synthesis::{NoiseMaker, Synthesizer};
use super::super::{Model, Multisample};
use super::voice::{Gesture, Scratch, Seat, Voice, VoiceContext};
use super::{Edits, MOST_UNISON, MOST_VOICES, Manner, Settings};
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
    manner: Manner,
    adsr: Adsr,
    gain: f32,
}

/// Plays models from notes. It is silent until it has one.
pub struct Resynth {
    instructions: InstructionSet,
    settings: Settings,
    manner: Manner,
    adsr: Adsr,
    /// These notes take no notice of the three above.
    apart: PerNote<NoteSettings>,
    models: [Option<Arc<Model>>; 2],
    multisample: Option<Arc<Multisample>>,
    /// The zone that was last played, or pointed at.
    zone: Option<usize>,
    edits: Edits,
    scratch: Scratch,
    allocation: VoicePool<ALL_VOICES>,
    voices: Vec<Voice>,
    /// For each voice that sounds, its note's place in the allocation. A unison has several voices.
    owners: [Option<usize>; ALL_VOICES],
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
            manner: Manner::default(),
            adsr: Adsr::default(),
            apart: PerNote::new(),
            models: [None, None],
            multisample: None,
            zone: None,
            edits: Edits::default(),
            scratch: Scratch { synthesizer, noise_maker: NoiseMaker::new(hop_frames, rate_hz) },
            allocation: VoicePool::new(),
            voices: (0..ALL_VOICES).map(|_| Voice::new(hop_frames)).collect(),
            owners: [None; ALL_VOICES],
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

    /// Takes a new manner. Notes that sound keep their number of copies.
    pub fn set_manner(&mut self, manner: &Manner) {
        if *manner != self.manner {
            self.manner = *manner;
            self.refresh();
        }
    }

    /// Gives one note settings and a gain of its own, or takes them away.
    pub(super) fn set_note(&mut self, id: NoteId, own: Option<(Settings, Manner, f32)>) {
        let own = own.map(|(settings, manner, gain)| {
            let is_shared = stages(&settings) == stages(&self.settings);
            let adsr = if is_shared { self.adsr } else { self.adsr_of(&settings) };
            NoteSettings { settings, manner, adsr, gain }
        });
        self.refreshes += u64::from(self.apart.set(id, own));
    }

    /// Takes a model, or none, and leaves the old one in its place to be freed elsewhere.
    ///
    /// Sounding notes crossfade to it.
    pub fn swap_model(&mut self, source: Source, model: &mut Option<Arc<Model>>) {
        std::mem::swap(&mut self.models[source as usize], model);
        self.voices.iter_mut().for_each(|voice| voice.interrupt(source));
    }

    /// The same for an instrument of several recordings, which is played in place of the first model.
    pub fn swap_multisample(&mut self, multisample: &mut Option<Arc<Multisample>>) {
        std::mem::swap(&mut self.multisample, multisample);
        self.voices.iter_mut().for_each(|voice| voice.interrupt(Source::First));
        self.zone = None;
    }

    /// The multisample's zone that the latest note is nearest to. [`Self::press`] plays it too.
    pub fn zone(&self) -> Option<usize> {
        self.zone
    }

    /// Has [`Self::press`] play a zone, until a note plays another.
    pub fn point_at(&mut self, zone: usize) {
        self.zone = self.multisample.as_ref().map(|all| zone.min(all.zones().len() - 1));
    }

    /// Takes the edits of the first sound.
    pub fn set_edits(&mut self, edits: &Edits) {
        self.edits = *edits;
    }

    /// Falls silent and forgets its notes.
    pub fn reset(&mut self) {
        self.allocation.reset();
        self.owners.fill(None);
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
            Some(note) => self.voices_of(note).for_each(|voice| voice.gesture.pinned = pinned),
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
        if let Some((note, _)) = self.allocation.settle() {
            self.carry_on(note);
        }
        let (models, multisample) =
            (self.models.each_ref().map(Option::as_deref), self.multisample.as_deref());
        for (index, voice) in self.voices.iter_mut().enumerate() {
            let Some(note) = self.owners[index] else { continue };
            // A lane cuts blocks into pieces, most of which start no hop.
            if voice.rendered_frames() >= frames {
                voice.add_rendered([&mut left[..frames], &mut right[..frames]]);
                continue;
            }
            let (settings, manner, adsr, gain) = match self.apart.get(self.allocation.note(note).id)
            {
                Some(own) => (&own.settings, &own.manner, &own.adsr, own.gain),
                None => (&self.settings, &self.manner, &self.adsr, 1.0),
            };
            let edits = &self.edits;
            let context = VoiceContext { models, multisample, manner, edits, settings, adsr, gain };
            let (phase, scratch) = (self.allocation.phase(note), &mut self.scratch);
            let (out, is_new) =
                ([&mut left[..frames], &mut right[..frames]], voice.choice.is_none());
            if !dispatch!(self.instructions.level, simd => voice.add_to(simd, &context, phase, scratch, out))
            {
                vacate(&mut self.owners, index, &mut self.allocation);
            }
            if let Some(choice) = voice.choice.filter(|_| is_new) {
                self.zone = Some(choice.zones[0]);
            }
        }
    }

    /// Each sounding note.
    pub fn playheads(&self) -> impl Iterator<Item = Playhead> {
        let sounding = self.voices.iter().zip(&self.owners).filter(|(_, owner)| owner.is_some());
        sounding.map(|(voice, _)| Playhead { place: voice.place as f32, level: voice.level() })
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
        let is_held = |&note: &usize| {
            self.allocation.phase(note) == Phase::Held && self.allocation.note(note).id != POINTER
        };
        let held = self.allocation.playing().find(is_held);
        if let Some(note) = held.filter(|_| self.manner.legato && pinned.is_none()) {
            self.allocation.hand_over(note, press);
            return self.carry_on(note);
        }
        let (note, copies) = (self.allocation.start(press), self.copies());
        self.owners.iter_mut().for_each(|owner| _ = owner.take_if(|owner| *owner == note));
        for copy in 0..copies {
            let need =
                |&index: &usize| self.owners[index].map(|owner| self.allocation.phase(owner));
            let index = (0..ALL_VOICES).min_by_key(need).unwrap_or(0);
            vacate(&mut self.owners, index, &mut self.allocation);
            self.owners[index] = Some(note);
            let side = ((2 * copy + 1) as f32 - copies as f32) / (copies - 1).max(1) as f32;
            let seat = Seat { side, gain: (copies as f32).sqrt().recip() };
            self.voices[index].start(Gesture::of(&press, pinned), seat, self.notes_started);
            self.voices[index].choice = pinned.and(self.zone).map(Choice::alone);
            self.notes_started = self.notes_started.wrapping_add(1);
        }
    }

    /// Has a note's voices go on as the note that has taken them over.
    fn carry_on(&mut self, note: usize) {
        let (gesture, glides) = (Gesture::of(self.allocation.note(note), None), self.manner.legato);
        for voice in self.voices_of(note) {
            if glides { voice.glide_to(gesture) } else { voice.gesture = gesture }
        }
    }

    fn voices_of(&mut self, note: usize) -> impl Iterator<Item = &mut Voice> {
        let owned = self.voices.iter_mut().zip(&self.owners);
        owned.filter(move |(_, owner)| **owner == Some(note)).map(|(voice, _)| voice)
    }

    fn copies(&self) -> usize {
        self.manner.unison.clamp(1, MOST_UNISON)
    }

    fn refresh(&mut self) {
        self.adsr = self.adsr_of(&self.settings);
        let notes = if self.manner.legato { 1 } else { MOST_VOICES / self.copies() };
        self.allocation.set_limit(self.settings.voices.min(notes));
        self.refreshes += 1;
    }

    fn adsr_of(&self, settings: &Settings) -> Adsr {
        let [attack_s, decay_s, sustain, release_s] = stages(settings);
        Adsr::new(attack_s, decay_s, sustain, release_s, self.scratch.synthesizer.rate_hz)
    }
}

fn stages(settings: &Settings) -> [f32; 4] {
    [settings.attack_s, settings.decay_s, settings.sustain, settings.release_s]
}

/// Takes a voice from its note, which ends with its last one.
fn vacate(owners: &mut [Option<usize>], voice: usize, allocation: &mut VoicePool<ALL_VOICES>) {
    if let Some(note) = owners[voice].take().filter(|&note| !owners.contains(&Some(note))) {
        allocation.free(note);
    }
}

impl Instrument for Resynth {
    fn act(&mut self, action: Action) {
        match self.allocation.act(action) {
            Task::Start(press) => self.start(press, None),
            Task::Update(note) => {
                let expression = self.allocation.note(note).expression;
                self.voices_of(note).for_each(|voice| voice.gesture.expression = expression);
            }
            Task::Nothing => {}
        }
    }

    fn sounds(&self, id: NoteId, _held: bool) -> bool {
        self.allocation.sounds(id)
    }
}
