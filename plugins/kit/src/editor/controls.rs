//! The sound as the editor sees and changes it.

use super::history::{History, Part};
use super::loader::{Loaded, Loader, Target};
use crate::instance::{Command, Prepared};
use crate::job::Progress;
use crate::param::{LEVEL, MIX_ID, Param, Values};
use crate::{Document, Event, Instance, Monitor, Plugin, Sound, Touch, preset};
use nice_plug::midi::{Channel, Key, VoiceID};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use windharp_files::{Error, Result};

/// A host hands a value back with its next block. Until then the editor shows its own.
const ECHO_WAIT_S: f64 = 0.3;
/// A host that has sent no audio for this long has stopped.
const STALE_S: f64 = 0.3;

/// A host's side of the parameters, each by its index and its position from 0 to 1.
pub trait Automation: Send {
    /// Where the knob stands.
    fn position(&self, index: usize) -> f32;
    /// Where the host's modulation has taken it.
    fn modulated(&self, index: usize) -> f32;
    /// A hand takes hold of it.
    fn begin(&self, index: usize);
    /// The hand moves it.
    fn set(&self, index: usize, position: f32);
    /// The hand lets go.
    fn end(&self, index: usize);
}

/// Reads and changes one instance.
///
/// All that is changed until the pointer is up makes one gesture for the host and one undo step.
pub struct Controls {
    instance: Arc<Instance>,
    host: Box<dyn Automation>,
    values: Values,
    sounding: Values,
    /// For each parameter, when the host's value counts again.
    own_until_s: Box<[f64]>,
    /// The parameters whose gesture has begun.
    held: Vec<usize>,
    /// Whether this gesture has changed a document, which a host cannot see.
    changed_unseen: bool,
    now_s: f64,
    /// The monitor's count of frames, and when that last moved.
    last_heard: (usize, f64),
    gesture_open_until_s: f64,
    /// One for each side of A/B, with the side that plays first.
    histories: [History; 2],
    key: Option<u8>,
    touching: bool,
    pub(super) loader: Loader,
}

impl Controls {
    pub(super) fn new(instance: Arc<Instance>, host: Box<dyn Automation>) -> Self {
        instance.monitor.watch(true);
        let frames_recorded = instance.monitor.frames_recorded();
        let values = Values::defaults(instance.plugin.params);
        Self {
            own_until_s: vec![f64::MIN; instance.plugin.params.len()].into(),
            sounding: values.clone(),
            values,
            instance,
            host,
            held: Vec::new(),
            changed_unseen: false,
            now_s: 0.0,
            last_heard: (frames_recorded, f64::MIN),
            gesture_open_until_s: 0.0,
            histories: Default::default(),
            key: None,
            touching: false,
            loader: Loader::default(),
        }
    }

    /// The plugin that is being edited.
    pub fn plugin(&self) -> &'static Plugin {
        self.instance.plugin
    }

    /// A parameter's entry in the table.
    pub fn param(&self, id: impl Into<usize>) -> &'static Param {
        &self.plugin().params[id.into()]
    }

    /// Where the knobs stand.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// The values that are heard, with the host's modulation.
    pub fn sounding(&self) -> &Values {
        &self.sounding
    }

    /// The host's sample rate.
    pub fn rate_hz(&self) -> f32 {
        self.instance.rate_hz.load(Relaxed)
    }

    /// The live sound, and the engine's readings.
    pub fn monitor(&self) -> &Monitor {
        &self.instance.monitor
    }

    /// Whether the host is sending audio. Otherwise the monitor holds what it last saw.
    pub fn is_live(&self) -> bool {
        self.now_s < self.last_heard.1 + STALE_S
    }

    /// Sets a parameter to the nearest legal value.
    pub fn set(&mut self, id: impl Into<usize>, value: f32) {
        let index = id.into();
        let before = Part::Param(index, self.values.get(index));
        self.write_param(index, value);
        self.histories[0].record(before, Part::Param(index, self.values.get(index)));
    }

    /// Sets a parameter to its default.
    pub fn reset(&mut self, id: impl Into<usize>) {
        let index = id.into();
        self.set(index, self.param(index).default);
    }

    /// Begins a parameter's gesture before it moves, so that a lane in touch mode yields at once.
    pub fn hold(&mut self, id: impl Into<usize>) {
        let index = id.into();
        if !self.held.contains(&index) {
            self.held.push(index);
            self.host.begin(index);
        }
    }

    /// Keeps the gesture open with the pointer up, as between clicks of a wheel or typed letters.
    pub fn linger(&mut self, seconds: f64) {
        self.gesture_open_until_s = self.now_s + seconds;
    }

    /// The text in a slot. It is the same allocation for as long as it is unchanged.
    pub fn document(&self, slot: usize) -> Document {
        self.instance.document(slot)
    }

    /// Changes a document that is quick to prepare, or fails and leaves it as it was.
    pub fn set_document(&mut self, slot: usize, document: Document) -> Result<()> {
        let before = Part::Document(slot, self.document(slot));
        self.changed_unseen |= self.instance.set_document(slot, &document)?;
        self.histories[0].record(before, Part::Document(slot, document));
        Ok(())
    }

    /// Makes a slot's text in the background, under a banner that says `doing` and offers to cancel.
    pub fn make_document(
        &mut self,
        slot: usize,
        doing: &str,
        make: impl FnOnce(&Progress) -> Result<String> + Send + 'static,
    ) {
        self.loader.start(&self.instance, slot, doing, make);
    }

    /// Asks for a file, and imports it into a slot in the background.
    pub fn open_file(&mut self, slot: usize) {
        self.loader.ask(Target::Slot(slot), self.plugin());
    }

    /// Asks for a file of some `kind`, which [`Self::picked_file`] gives in a later frame.
    pub fn pick_file(&mut self, kind: &'static str) {
        self.loader.ask(Target::Picture(kind), self.plugin());
    }

    /// The answer to [`Self::pick_file`], once.
    pub fn picked_file(&mut self) -> Option<PathBuf> {
        self.loader.picked.take()
    }

    /// Whether a document is being made.
    pub fn is_busy(&self) -> bool {
        self.loader.progress().is_some()
    }

    /// Shows a failure in the banner.
    pub fn report(&self, error: &Error) {
        *self.instance.notice() = Some(error.to_string());
    }

    /// Sends the engine a gesture. One that is down when the editor closes is lifted.
    pub fn touch(&mut self, touch: Touch) {
        self.touching = touch != Touch::Lifted;
        self.instance.send(Command::Touch(touch));
    }

    /// Sends a number to [`crate::Engine::receive`].
    pub fn send(&self, address: u64, value: f32) {
        self.instance.send(Command::Message(address, value));
    }

    /// Holds one key with a velocity from 0 to 1, or none, and releases the key held before.
    pub fn hold_key(&mut self, pressed: Option<(u8, f32)>) {
        if pressed.map(|(key, _)| key) == self.key {
            return;
        }
        let (timing, voice_id, channel) = (0, VoiceID::Wildcard, Channel::Number(0));
        if let Some(key) = self.key.take().map(Key::Number) {
            let off = Event::NoteOff { timing, voice_id, channel, key, velocity: 0.5 };
            self.instance.send(Command::Play(off));
        }
        if let Some((key, velocity)) = pressed {
            self.key = Some(key);
            let on = Event::NoteOn { timing, voice_id, channel, key: Key::Number(key), velocity };
            self.instance.send(Command::Play(on));
        }
    }

    /// Everything that a preset would hold.
    pub fn sound(&self) -> Sound {
        let saved = self.instance.saved();
        let (name, documents) = (saved.name.clone(), saved.documents.clone());
        Sound { name, values: self.values.clone(), documents }
    }

    /// Loads a sound as one undo step, or reports why there is none. A locked mix stays.
    pub fn load(&mut self, sound: Result<Sound>) {
        match sound {
            Ok(sound) => {
                self.end_gesture();
                for (before, after) in self.parts(&self.sound()).into_iter().zip(self.parts(&sound))
                {
                    self.write(&after);
                    self.histories[0].record(before, after);
                }
            }
            Err(error) => self.report(&error),
        }
    }

    pub(super) fn instance(&self) -> &Instance {
        &self.instance
    }

    pub(super) fn history(&self) -> &History {
        &self.histories[0]
    }

    /// Takes one of [`History::undo`] and [`History::redo`].
    pub(super) fn step(&mut self, direction: fn(&mut History) -> Vec<Part>) {
        self.end_gesture();
        direction(&mut self.histories[0]).iter().for_each(|part| self.write(part));
    }

    /// Plays the other side of A/B, which starts as a copy of this one.
    pub(super) fn swap_sides(&mut self) {
        self.end_gesture();
        self.histories.reverse();
        let playing = self.sound();
        let other = {
            let mut saved = self.instance.saved();
            saved.on_b ^= true;
            saved.spare.replace(playing)
        };
        other
            .iter()
            .flat_map(|sound| self.parts(sound))
            .collect::<Vec<_>>()
            .iter()
            .for_each(|part| self.write(part));
    }

    /// Copies this side of A/B to the other, where it can be undone.
    pub(super) fn copy_to_other_side(&mut self) {
        let playing = self.sound();
        let replaced = self.instance.saved().spare.replace(playing.clone());
        if let Some(replaced) = replaced {
            for (before, after) in self.parts(&replaced).into_iter().zip(self.parts(&playing)) {
                self.histories[1].record(before, after);
            }
            self.histories[1].close_step();
        }
    }

    pub(super) fn begin_frame(&mut self, context: &egui::Context) {
        self.now_s = context.input(|input| input.time);
        let frames_recorded = self.monitor().frames_recorded();
        if frames_recorded != self.last_heard.0 {
            self.last_heard = (frames_recorded, self.now_s);
        }
        for (index, param) in self.plugin().params.iter().enumerate() {
            let position = self.host.position(index);
            if self.now_s >= self.own_until_s[index] && !self.held.contains(&index) {
                self.values.set(index, param.value_at(position));
            }
            let modulated = Some(self.host.modulated(index)).filter(|moved| *moved != position);
            let value = modulated.map_or(self.values.get(index), |moved| param.value_at(moved));
            self.sounding.set(index, value);
        }
        self.instance.free_used_assets();
    }

    pub(super) fn end_frame(&mut self, context: &egui::Context) {
        match self.loader.update(context, &self.instance) {
            Some(Loaded::PresetFile(path)) => {
                self.load(preset::apply_file(self.plugin(), &self.sound(), &path))
            }
            Some(Loaded::Document { prepared, imported }) => {
                if let Err(error) = prepared.and_then(|prepared| self.install(prepared, imported)) {
                    self.report(&error);
                }
            }
            None => {}
        }
        if !context.input(|input| input.pointer.any_down())
            && self.now_s >= self.gesture_open_until_s
        {
            self.end_gesture();
        }
    }

    fn install(&mut self, prepared: Prepared, imported: bool) -> Result<()> {
        let (slot, document) = (prepared.slot, prepared.document.clone());
        let before = Part::Document(slot, self.document(slot));
        self.instance.install(prepared)?;
        self.changed_unseen = true;
        if let Some(text) = document.as_deref().filter(|_| imported) {
            let mut values = self.values.clone();
            (self.plugin().slots[slot].loaded)(text, &mut values);
            (0..self.plugin().params.len()).for_each(|index| self.set(index, values.get(index)));
        }
        self.histories[0].record(before, Part::Document(slot, document));
        Ok(())
    }

    /// What loading `sound` sets, in the same order for every sound.
    fn parts(&self, sound: &Sound) -> Vec<Part> {
        let mix_locked = self.instance.saved().mix_locked;
        let params = self.plugin().params.iter().enumerate();
        let params =
            params.filter(|(_, param)| param.in_presets && !(mix_locked && param.id == MIX_ID));
        let params = params.map(|(index, _)| Part::Param(index, sound.values.get(index)));
        let documents = sound.documents.iter().cloned().enumerate();
        let documents = documents.map(|(slot, document)| Part::Document(slot, document));
        documents.chain(params).chain([Part::Name(sound.name.clone())]).collect()
    }

    fn write(&mut self, part: &Part) {
        match part {
            Part::Param(index, value) => self.write_param(*index, *value),
            Part::Name(name) => self.instance.saved().name.clone_from(name),
            Part::Document(slot, document) => match self.instance.set_document(*slot, document) {
                Ok(changed) => self.changed_unseen |= changed,
                Err(error) => self.report(&error),
            },
        }
    }

    fn write_param(&mut self, index: usize, value: f32) {
        if self.values.set(index, value) {
            self.hold(index);
            self.host.set(index, self.param(index).scale.position(value));
            self.sounding.set(index, value);
            self.own_until_s[index] = self.now_s + ECHO_WAIT_S;
        }
    }

    fn end_gesture(&mut self) {
        // The framework cannot mark a project as changed, but a host does so for any gesture.
        let unseen = std::mem::take(&mut self.changed_unseen) && self.held.is_empty();
        if let Some(level) = self.plugin().param_index(LEVEL.id).filter(|_| unseen) {
            self.hold(level);
            self.host.set(level, self.host.position(level));
        }
        self.held.drain(..).for_each(|index| self.host.end(index));
        self.histories[0].close_step();
    }
}

impl Drop for Controls {
    fn drop(&mut self) {
        self.end_gesture();
        self.hold_key(None);
        if self.touching {
            self.touch(Touch::Lifted);
        }
        self.instance.monitor.watch(false);
    }
}
