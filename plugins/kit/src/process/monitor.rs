//! What the audio thread shows the editor.
//!
//! Every field is an atomic that one side writes and the other reads. A reader may see parts of two
//! blocks, which no eye can tell.

use atomic_float::AtomicF32;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use windharp_core::dynamics::peak;
use windharp_core::engine::{Reading, Readings};
use windharp_core::modulation::View;

const HISTORY: usize = 16_384;

/// A point on the audio path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// The main input.
    Input,
    /// What the engine makes.
    Wet,
    /// What the host gets.
    Output,
}

#[derive(Debug)]
struct Trace {
    peaks: [AtomicF32; 2],
    history: Box<[AtomicF32]>,
    written: AtomicUsize,
}

/// Levels, recent sound and the engine's readings. Nothing is written while no editor watches.
#[derive(Debug)]
pub struct Monitor {
    watched: AtomicBool,
    traces: [Trace; 3],
    readings: Readings,
    modulation: View,
    held_keys: [AtomicU64; 2],
}

impl Default for Monitor {
    fn default() -> Self {
        let zeros = |count| (0..count).map(|_| AtomicF32::new(0.0)).collect();
        let trace =
            |_| Trace { peaks: Default::default(), history: zeros(HISTORY), written: 0.into() };
        Self {
            watched: false.into(),
            traces: std::array::from_fn(trace),
            readings: Readings::default(),
            modulation: View::default(),
            held_keys: Default::default(),
        }
    }
}

impl Monitor {
    pub(crate) fn watch(&self, watched: bool) {
        self.watched.store(watched, Relaxed);
    }

    pub(crate) fn is_watched(&self) -> bool {
        self.watched.load(Relaxed)
    }

    pub(super) fn record(&self, signal: Signal, left: &[f32], right: &[f32]) {
        let trace = &self.traces[signal as usize];
        for (held, channel) in trace.peaks.iter().zip([left, right]) {
            held.store(held.load(Relaxed).max(peak(channel)), Relaxed);
        }
        let start = trace.written.load(Relaxed);
        for (frame, (left, right)) in left.iter().zip(right).enumerate() {
            trace.history[start.wrapping_add(frame) % HISTORY].store(0.5 * (left + right), Relaxed);
        }
        trace.written.store(start.wrapping_add(left.len()), Relaxed);
    }

    pub(super) fn record_keys(&self, keys: u128) {
        self.held_keys[0].store(keys as u64, Relaxed);
        self.held_keys[1].store((keys >> 64) as u64, Relaxed);
    }

    /// The peak of each channel since the last call.
    pub(crate) fn take_peaks(&self, signal: Signal) -> [f32; 2] {
        self.traces[signal as usize].peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }

    /// A count that moves while the host sends audio.
    pub fn frames_recorded(&self) -> usize {
        self.traces[Signal::Output as usize].written.load(Relaxed)
    }

    /// The last `frames` of a signal in mono, oldest first. It keeps 16384.
    pub fn recent(&self, signal: Signal, frames: usize) -> impl Iterator<Item = f32> {
        let trace = &self.traces[signal as usize];
        let start = trace.written.load(Relaxed).wrapping_sub(frames);
        (0..frames)
            .map(move |frame| trace.history[start.wrapping_add(frame) % HISTORY].load(Relaxed))
    }

    /// What the engine last showed.
    pub fn read<T: Reading>(&self) -> T {
        self.readings.take()
    }

    /// The same as bare numbers.
    pub fn readings(&self) -> &Readings {
        &self.readings
    }

    /// The sources of modulation, and how far they move each parameter.
    pub fn modulation(&self) -> &View {
        &self.modulation
    }

    /// Whether a key or a pedal holds this note.
    pub fn is_held(&self, key: u8) -> bool {
        self.held_keys[usize::from(key >= 64)].load(Relaxed) >> (key % 64) & 1 == 1
    }
}
