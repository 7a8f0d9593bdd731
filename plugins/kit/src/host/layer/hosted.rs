//! What the layer holds for one instance, in either format.

use crate::Processor;
use crate::host::params::HostParams;
use crate::host::player::{Block, Bus, Buses, Player, Transport, tail_frames};
use crate::instance::lock;
use crate::modulation::is_macro;
use crate::param::Scale;
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex};

pub(super) struct Hosted {
    pub params: Arc<HostParams>,
    /// The number by which the framework has introduced each parameter.
    ids: Box<[u32]>,
    /// A host never activates while it processes, so the audio thread finds this free.
    player: Mutex<Player>,
    is_active: AtomicBool,
    tail_frames: AtomicU32,
}

impl Hosted {
    pub fn new(params: Arc<HostParams>, id_at: impl FnMut(usize) -> u32) -> Self {
        Self {
            ids: (0..params.list.len()).map(id_at).collect(),
            player: Mutex::new(Player::new(params.clone())),
            is_active: AtomicBool::new(false),
            tail_frames: AtomicU32::new(0),
            params,
        }
    }

    pub fn index_of(&self, id: u32) -> Option<usize> {
        self.ids.iter().position(|known| *known == id)
    }

    pub fn id_of(&self, index: usize) -> u32 {
        self.ids[index]
    }

    /// Whether a host can move a parameter for one note. A macro takes its routes along.
    pub fn is_per_note(&self, index: usize) -> bool {
        let (params, is_per_note) = (self.params.instance.plugin.params, self.params.is_per_note);
        is_per_note(index) || is_macro(&params[index]) && (0..params.len()).any(is_per_note)
    }

    /// Whether a host should show the parameter as a list.
    pub fn is_choice(&self, index: usize) -> bool {
        let param = self.params.instance.plugin.params.get(index);
        param.is_some_and(|param| matches!(param.scale, Scale::Choice(_)))
    }

    pub fn activate(&self, rate_hz: f64) -> bool {
        let mut player = lock(&self.player);
        let is_active = rate_hz.is_finite() && rate_hz > 0.0 && player.activate(rate_hz as f32);
        self.tail_frames.store(player.tail_frames(), Relaxed);
        self.is_active.store(is_active, Relaxed);
        is_active
    }

    pub fn deactivate(&self) {
        lock(&self.player).deactivate();
        self.is_active.store(false, Relaxed);
    }

    pub fn reset(&self) {
        if let Ok(mut player) = self.player.try_lock() {
            player.reset();
        }
    }

    /// Has `play` take a block to its end, and tells whether it did. If not, the output is silent.
    pub fn process(
        &self,
        buses: Buses,
        transport: Option<Transport>,
        play: impl FnOnce(Block),
    ) -> bool {
        let played = self.player.try_lock().ok().and_then(|mut player| {
            play(player.begin(buses, transport)?);
            self.tail_frames.store(player.tail_frames(), Relaxed);
            Some(())
        });
        if played.is_none() {
            buses.silence_output();
        }
        played.is_some()
    }

    /// Takes in what has changed since the last block, so that the tail is known before the next.
    pub fn catch_up(&self) {
        self.process(Buses::default(), None, |block| block.finish(|_, _, _| ()));
    }

    /// The tail. While inactive, which only the main thread can see, it takes building a processor.
    pub fn tail_frames(&self, inactive_rate_hz: impl FnOnce() -> f32) -> u32 {
        if self.is_active.load(Relaxed) {
            return self.last_tail_frames();
        }
        let (instance, rate_hz) = (&self.params.instance, inactive_rate_hz());
        let sound = instance.sound_with(self.params.values());
        let processor = Processor::new(instance.plugin, &sound, rate_hz);
        processor.map_or(0, |processor| tail_frames(&processor, rate_hz))
    }

    pub fn last_tail_frames(&self) -> u32 {
        self.tail_frames.load(Relaxed)
    }
}

/// A host's bus, of which any part may be missing.
///
/// # Safety
/// `channels` is null, or holds `count` pointers. Each is null, or leads to `frames` samples for `'a`.
pub(super) unsafe fn bus<'a>(channels: *mut *mut f32, count: usize, frames: usize) -> Bus<'a> {
    let channel = |index: usize| {
        let is_given = !channels.is_null() && index < count && frames > 0;
        // SAFETY: the index is within what the caller vouches for.
        let samples = is_given.then(|| unsafe { *channels.add(index) }).filter(|at| !at.is_null());
        // SAFETY: so are the samples, and a cell has the layout of its value.
        samples.map(|at| unsafe { std::slice::from_raw_parts(at.cast::<Cell<f32>>(), frames) })
    };
    Bus { channels: [0, 1].map(|index| channel(index).unwrap_or_default()), is_mono: count == 1 }
}

/// The entry at `index` of a host's array, if there is one.
///
/// # Safety
/// `first` is null, or leads to `count` entries for `'a`.
pub(super) unsafe fn entry<'a, T>(first: *const T, count: usize, index: usize) -> Option<&'a T> {
    // SAFETY: the index is within what the caller vouches for.
    (!first.is_null() && index < count).then(|| unsafe { &*first.add(index) })
}

/// Reads until `read` gives no more or `most` bytes are in, and reserves only for what has come.
pub(super) fn read_bytes(most: usize, mut read: impl FnMut(&mut [u8]) -> usize) -> Vec<u8> {
    let (mut bytes, mut part) = (Vec::new(), vec![0; most.min(1 << 16)]);
    while bytes.len() < most {
        let room = part.len().min(most - bytes.len());
        match read(&mut part[..room]).min(room) {
            0 => break,
            count => bytes.extend_from_slice(&part[..count]),
        }
    }
    bytes
}

/// Writes in as many parts as `write` likes, and tells whether it took them all.
pub(super) fn write_bytes(mut bytes: &[u8], mut write: impl FnMut(&[u8]) -> usize) -> bool {
    while !bytes.is_empty() {
        match write(bytes) {
            0 => return false,
            count => bytes = bytes.get(count..).unwrap_or_default(),
        }
    }
    true
}
