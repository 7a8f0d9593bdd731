//! What the audio thread does for every kind of device.

use anyhow::Result;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64};
use windharp_kit::Event;
use windharp_kit::standalone::{Performer, Stage};

/// The most frames that are played at once.
pub const PIECE: usize = 1024;
/// How long the disk may keep a recording waiting.
const TAPE_BUFFER_S: usize = 10;
const NO_PROGRAM: u8 = u8::MAX;

/// What the audio thread shares with the supervisor, from one device to the next.
#[derive(Debug)]
pub struct Shared {
    tempo_bits: AtomicU64,
    program: AtomicU8,
    pub records: AtomicBool,
    /// Whether a recording has lost frames.
    pub has_overflowed: AtomicBool,
}

impl Shared {
    pub fn new() -> Self {
        Self {
            tempo_bits: 0.into(),
            program: NO_PROGRAM.into(),
            records: false.into(),
            has_overflowed: false.into(),
        }
    }

    pub fn set_tempo(&self, bpm: f64) {
        self.tempo_bits.store(bpm.to_bits(), Relaxed);
    }

    /// The latest program change, once.
    pub fn take_program(&self) -> Option<u8> {
        Some(self.program.swap(NO_PROGRAM, Relaxed)).filter(|program| *program != NO_PROGRAM)
    }
}

/// Signs of a device's life.
#[derive(Debug, Default)]
pub struct Heartbeat {
    pub blocks: AtomicU64,
    pub is_lost: AtomicBool,
}

/// The other thread's end of one [`Callback`].
pub struct Line {
    pub rate_hz: u32,
    pub heartbeat: Arc<Heartbeat>,
    /// Takes the events of the system's MIDI ports.
    pub midi: Option<Producer<Event>>,
    /// What has been played while recording.
    pub played: Consumer<[f32; 2]>,
}

/// Up to a piece of each channel.
pub type Stereo = [[f32; PIECE]; 2];

pub struct Callback {
    performer: Performer,
    rate_hz: f64,
    shared: Arc<Shared>,
    heartbeat: Arc<Heartbeat>,
    midi: Consumer<Event>,
    played: Producer<[f32; 2]>,
    /// The song's position by our own clock.
    beats: f64,
    /// The input, and after [`Self::play`] the output.
    pub main: Box<Stereo>,
    pub sidechain: Box<Stereo>,
}

impl Callback {
    pub fn new(stage: &Stage, rate_hz: u32, shared: Arc<Shared>) -> Result<(Self, Line)> {
        /// More than a controller sends between two blocks.
        const MOST_EVENTS: usize = 4096;
        let (performer, heartbeat) = (stage.performer(rate_hz)?, Arc::<Heartbeat>::default());
        let (midi_in, midi) = RingBuffer::new(MOST_EVENTS);
        let (played, played_out) = RingBuffer::new(TAPE_BUFFER_S * rate_hz as usize);
        let line =
            Line { rate_hz, heartbeat: heartbeat.clone(), midi: Some(midi_in), played: played_out };
        let [main, sidechain] = [(); 2].map(|()| Box::new([[0.0; PIECE]; 2]));
        let rate_hz = rate_hz.into();
        let callback = Self {
            performer,
            rate_hz,
            shared,
            heartbeat,
            midi,
            played,
            beats: 0.0,
            main,
            sidechain,
        };
        Ok((callback, line))
    }

    /// Plays the first `frames` of `main`. `song` is a tempo and a position, in place of our own.
    pub fn play(
        &mut self,
        frames: usize,
        song: Option<(f64, Option<f64>)>,
        events: impl Iterator<Item = Event>,
    ) {
        let tempo_bpm = f64::from_bits(self.shared.tempo_bits.load(Relaxed));
        let song = song.unwrap_or((tempo_bpm, Some(self.beats)));
        self.beats += frames as f64 / self.rate_hz * tempo_bpm / 60.0;
        // Only what is there now, so that a flood cannot hold the audio thread.
        let waiting = (0..self.midi.slots()).map_while(|_| self.midi.pop().ok());
        let events = waiting.chain(events).inspect(|event| {
            if let Event::MidiProgramChange { program, .. } = event {
                self.shared.program.store(*program, Relaxed);
            }
        });
        let mut main = self.main.each_mut().map(|side| &mut side[..frames]);
        let mut sidechain = self.sidechain.each_mut().map(|side| &mut side[..frames]);
        self.performer.play(&mut main, &mut sidechain, song, events);
        if self.shared.records.load(Relaxed) {
            let mut pairs = main[0].iter().zip(&*main[1]);
            if pairs.try_for_each(|(left, right)| self.played.push([*left, *right])).is_err() {
                self.shared.has_overflowed.store(true, Relaxed);
            }
        }
        self.heartbeat.blocks.fetch_add(1, Relaxed);
    }

    /// A frame of the output, on a channel of a bus that is `width` wide.
    pub fn output(&self, frame: usize, channel: usize, width: usize) -> f32 {
        match channel {
            _ if channel >= width.min(2) => 0.0,
            _ if width == 1 => 0.5 * (self.main[0][frame] + self.main[1][frame]),
            _ => self.main[channel][frame],
        }
    }
}
