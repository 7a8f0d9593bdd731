//! What the editor and the thread that supervises the devices tell each other.

use super::Choices;
use crate::Sound;
use crate::instance::lock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

/// The names that Setup offers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Devices {
    /// The system's outputs.
    pub outputs: Vec<String>,
    /// Its inputs, or under JACK the ports that capture.
    pub inputs: Vec<String>,
    /// MIDI ports.
    pub keyboards: Vec<String>,
}

/// What the devices are doing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// The device, rate and period that are playing, if any is.
    pub playing: Option<String>,
    /// A sentence for each thing that is missing.
    pub troubles: Vec<String>,
    /// Whether the sound goes through JACK.
    pub is_jack: bool,
    /// As of the last time that they were asked for.
    pub devices: Devices,
    /// The length of the recording that is under way.
    pub recorded_s: Option<f32>,
}

/// Shared by the editor and the thread that supervises the devices. The audio thread never touches it.
#[derive(Debug, Default)]
pub struct Console {
    choices: Mutex<Choices>,
    status: Mutex<Status>,
    replaced: Mutex<Option<Sound>>,
    records: AtomicBool,
    wants_devices: AtomicBool,
}

impl Console {
    /// What the player wants.
    pub fn choices(&self) -> MutexGuard<'_, Choices> {
        lock(&self.choices)
    }

    /// What the player has.
    pub fn status(&self) -> MutexGuard<'_, Status> {
        lock(&self.status)
    }

    /// Leaves a sound that a program change has replaced, for Undo. Of several, the first stays.
    pub fn leave_for_undo(&self, replaced: Sound) {
        lock(&self.replaced).get_or_insert(replaced);
    }

    /// That sound, once.
    pub fn take_replaced(&self) -> Option<Sound> {
        lock(&self.replaced).take()
    }

    /// Whether Record is down.
    pub fn records(&self) -> bool {
        self.records.load(Relaxed)
    }

    /// Starts or ends a recording.
    pub fn set_recording(&self, records: bool) {
        self.records.store(records, Relaxed);
    }

    /// Asks for the devices to be listed, which is too slow to do unasked.
    pub fn ask_for_devices(&self) {
        self.wants_devices.store(true, Relaxed);
    }

    /// Tells whether that was asked since the last call.
    pub fn take_asking(&self) -> bool {
        self.wants_devices.swap(false, Relaxed)
    }
}
