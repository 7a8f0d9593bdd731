//! What one instance's threads share, apart from the parameters.

use crate::modulation::Bindings;
use crate::param::Values;
use crate::{Asset, Document, Event, Monitor, Plugin, Processor, Sound, Touch};
use atomic_float::AtomicF32;
use crossbeam_utils::atomic::AtomicCell;
use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use windharp_files::{Error, Result};

/// More than a hand or a controller sends between two blocks.
const MOST_COMMANDS: usize = 2048;

/// The editor's size before zoom, in points, and its zoom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    pub size: egui::Vec2,
    pub zoom: f32,
}

/// What the host's state holds besides the parameters.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Saved {
    pub name: String,
    pub documents: Vec<Document>,
    /// By slot, why a document that is held cannot be played at this rate.
    pub unplayable: BTreeMap<usize, String>,
    /// A state that needs a newer release. It goes back to the host until the user discards it.
    pub newer_state: Option<Arc<[u8]>>,
    /// The side of A/B that is not playing.
    pub spare: Option<Sound>,
    pub on_b: bool,
    pub mix_locked: bool,
    /// None until the user resizes or zooms.
    pub window: Option<Window>,
}

/// Something played in the editor, or on a remote control.
#[derive(Clone, Copy, Debug)]
pub enum Command {
    /// A note or controller event.
    Play(Event),
    /// A gesture on the picture.
    Touch(Touch),
    /// An address and a value for [`crate::Engine::receive`].
    Message(u64, f32),
    /// A parameter's index and value. It holds until the host moves that parameter, and is not saved.
    Set(usize, f32),
}

/// A document with its asset, ready to be installed.
pub(crate) struct Prepared {
    pub slot: usize,
    pub document: Document,
    asset: Asset,
    rate_hz: f32,
}

/// The extra box makes a thin pointer, which can be swapped atomically.
type Parcel = Option<Box<Asset>>;
const _: () = assert!(AtomicCell::<Parcel>::is_lock_free());

/// Carries one slot's newest asset to the audio thread, and used ones back to be freed.
#[derive(Default)]
struct Mailbox {
    newest: AtomicCell<Parcel>,
    /// Each post empties these, and at most three parcels can be used between two posts.
    used: [AtomicCell<Parcel>; 4],
}

impl Mailbox {
    fn post(&self, parcel: Parcel) {
        self.newest.store(parcel);
        self.free_used();
    }

    fn free_used(&self) {
        self.used.iter().for_each(|cell| cell.store(None));
    }

    fn send_back(&self, parcel: Parcel) {
        self.used.iter().try_fold(parcel, |parcel, cell| cell.swap(parcel).map(Some));
    }
}

/// One instance's documents, editor state and channels. The audio thread takes none of its locks.
pub struct Instance {
    pub(crate) plugin: &'static Plugin,
    pub(crate) monitor: Monitor,
    pub(crate) rate_hz: AtomicF32,
    /// Whether the host renders at its own pace, as in a bounce.
    pub(crate) is_offline: AtomicBool,
    bindings: Bindings,
    saved: Mutex<Saved>,
    /// Whether any document is unplayable, for the audio thread.
    stalled: AtomicBool,
    /// A message for the editor to show, now or when it next opens.
    notice: Mutex<Option<String>>,
    mailboxes: Box<[Mailbox]>,
    commands: Mutex<Option<rtrb::Producer<Command>>>,
}

/// A processor with the receiving ends of its instance's channels.
pub struct Running {
    /// The audio path.
    pub processor: Processor,
    commands: rtrb::Consumer<Command>,
    /// Assets that the engine was not ready for.
    waiting: Box<[Parcel]>,
}

impl Instance {
    /// An instance with the name and documents of `sound`.
    pub fn new(plugin: &'static Plugin, sound: &Sound) -> Arc<Self> {
        let saved = Saved {
            name: sound.name.clone(),
            documents: sound.documents.clone(),
            ..Saved::default()
        };
        Arc::new(Self {
            plugin,
            monitor: Monitor::default(),
            rate_hz: AtomicF32::new(48_000.0),
            is_offline: AtomicBool::new(false),
            bindings: Bindings::new(plugin),
            saved: Mutex::new(saved),
            stalled: AtomicBool::new(false),
            notice: Mutex::default(),
            mailboxes: plugin.slots.iter().map(|_| Mailbox::default()).collect(),
            commands: Mutex::default(),
        })
    }

    /// Documents change only through [`Self::install`], which also tells the engine.
    pub(crate) fn saved(&self) -> MutexGuard<'_, Saved> {
        lock(&self.saved)
    }

    /// The text in a slot. It is the same allocation for as long as it is unchanged.
    pub fn document(&self, slot: usize) -> Document {
        self.saved().documents[slot].clone()
    }

    /// Its name and documents, with these values.
    pub(crate) fn sound_with(&self, values: Values) -> Sound {
        let saved = self.saved();
        Sound { name: saved.name.clone(), values, documents: saved.documents.clone() }
    }

    /// Which MIDI controller moves which knob.
    pub fn bindings(&self) -> &Bindings {
        &self.bindings
    }

    /// Where a processor shows the editor its sound, while an editor is open.
    pub fn watched_monitor(&self) -> Option<&Monitor> {
        Some(&self.monitor).filter(|monitor| monitor.is_watched())
    }

    pub(crate) fn notice(&self) -> MutexGuard<'_, Option<String>> {
        lock(&self.notice)
    }

    /// Does the slow half of changing a document, with no lock held.
    pub(crate) fn prepare(&self, slot: usize, document: Document) -> Result<Prepared> {
        let rate_hz = self.rate_hz.load(Relaxed);
        let prepare = self.plugin.slots[slot].prepare;
        let asset = prepare(document.as_deref(), self.document(slot).as_deref(), rate_hz)?;
        Ok(Prepared { slot, document, asset, rate_hz })
    }

    /// Saves a prepared document, and sends its asset to the engine.
    pub(crate) fn install(&self, prepared: Prepared) -> Result<()> {
        let Prepared { slot, document, asset, rate_hz } = prepared;
        let mut saved = self.saved();
        if rate_hz != self.rate_hz.load(Relaxed) {
            drop(saved);
            return self.install(self.prepare(slot, document)?);
        }
        self.mailboxes[slot].post(Some(Box::new(asset)));
        saved.documents[slot] = document;
        self.judge(&mut saved, slot, None);
        Ok(())
    }

    /// Sets a document and tells whether that is a change, or fails and leaves it as it was.
    pub(crate) fn set_document(&self, slot: usize, document: &Document) -> Result<bool> {
        if self.document(slot) == *document {
            return Ok(false);
        }
        self.install(self.prepare(slot, document.clone())?).map(|()| true)
    }

    /// The same for saved work, which is held even if it cannot be played at this rate.
    pub(crate) fn hold_document(&self, slot: usize, document: &Document) -> bool {
        self.set_document(slot, document).unwrap_or_else(|error| {
            let mut saved = self.saved();
            saved.documents[slot].clone_from(document);
            self.judge(&mut saved, slot, Some(error));
            true
        })
    }

    /// Records why a slot's document cannot be played, or that it can.
    fn judge(&self, saved: &mut Saved, slot: usize, fault: Option<Error>) {
        match fault {
            Some(error) => saved.unplayable.insert(slot, error.to_string()),
            None => saved.unplayable.remove(&slot),
        };
        self.stalled.store(!saved.unplayable.is_empty(), Relaxed);
    }

    /// Whether a document is held that cannot be played. The plugin is then bypassed.
    pub(crate) fn is_stalled(&self) -> bool {
        self.stalled.load(Relaxed)
    }

    /// A sentence for each such document.
    pub(crate) fn obstacles(&self) -> Vec<String> {
        let rate_hz = self.rate_hz.load(Relaxed);
        let sentence = |(slot, cause): (&usize, &String)| {
            let id = self.plugin.slots[*slot].id;
            format!("The {id} is kept, but bypassed, since it cannot play at {rate_hz} Hz: {cause}")
        };
        self.saved().unplayable.iter().map(sentence).collect()
    }

    pub(crate) fn free_used_assets(&self) {
        self.mailboxes.iter().for_each(Mailbox::free_used);
    }

    /// Queues a command for the next block. Returns false if the queue is full or nothing runs.
    pub fn send(&self, command: Command) -> bool {
        // Half of the queue is kept for endings, so that a full one leaves nothing sounding.
        let ends =
            matches!(command, Command::Play(Event::NoteOff { .. }) | Command::Touch(Touch::Lifted));
        let kept = if ends { 0 } else { MOST_COMMANDS / 2 };
        lock(&self.commands)
            .as_mut()
            .is_some_and(|queue| queue.slots() > kept && queue.push(command).is_ok())
    }

    /// Builds the audio side for a rate, with the present documents.
    ///
    /// One that cannot be played at this rate stays in its slot, and the editor says why.
    pub fn start(&self, values: Values, rate_hz: f32) -> Result<Running> {
        // Holding the lock keeps a document from being prepared for the old rate meanwhile.
        let mut saved = self.saved();
        self.rate_hz.store(rate_hz, Relaxed);
        self.mailboxes.iter().for_each(|mailbox| mailbox.post(None));
        let mut sound = Sound { name: String::new(), values, documents: saved.documents.clone() };
        let whole = Processor::new(self.plugin, &sound, rate_hz);
        for (index, slot) in self.plugin.slots.iter().enumerate() {
            let try_alone = || (slot.prepare)(sound.documents[index].as_deref(), None, rate_hz);
            let fault = whole.is_err().then(try_alone).and_then(Result::err);
            sound.documents[index].take_if(|_| fault.is_some());
            self.judge(&mut saved, index, fault);
        }
        let processor = whole.or_else(|_| Processor::new(self.plugin, &sound, rate_hz))?;
        let (sender, commands) = rtrb::RingBuffer::new(MOST_COMMANDS);
        *lock(&self.commands) = Some(sender);
        Ok(Running { processor, commands, waiting: self.mailboxes.iter().map(|_| None).collect() })
    }
}

impl Running {
    /// Takes what has arrived from other threads.
    pub fn receive(&mut self, instance: &Instance) {
        self.processor.set_live(!instance.is_offline.load(Relaxed));
        for (slot, (mailbox, waiting)) in
            instance.mailboxes.iter().zip(&mut self.waiting).enumerate()
        {
            if waiting.is_none() {
                *waiting = mailbox.newest.take();
            }
            if let Some(used) = waiting.take_if(|asset| self.processor.adopt(slot, &mut ***asset)) {
                mailbox.send_back(Some(used));
            }
        }
        // Only what is there now, so that a flood cannot hold the audio thread.
        for _ in 0..self.commands.slots() {
            let Ok(command) = self.commands.pop() else { break };
            match command {
                Command::Play(event) => self.processor.play(event),
                Command::Touch(touch) => self.processor.touch(touch),
                Command::Message(address, value) => self.processor.receive(address, value),
                Command::Set(index, value) => self.processor.set(index, value),
            }
        }
    }
}

/// A panic in the editor must not keep the host from saving the sound.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
