//! What a host plays to a plugin.

use std::f64::consts::TAU;
use windharp_core::random::Random;
use windharp_core::units::note_to_hz;
use windharp_kit::Plugin;

/// The keys of [`Take::phrase`].
const PHRASE: [u8; 8] = [45, 52, 57, 60, 64, 59, 55, 62];
const STEP_S: f32 = 0.25;
/// Low enough to be the same sound at every rate from 8 kHz up.
const HIGHEST_PARTIAL_HZ: f64 = 3600.0;

/// One event.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Cue {
    Param {
        index: usize,
        position: f32,
    },
    /// Modulation of a parameter for the notes of one key. Only CLAP has it.
    Modulate {
        index: usize,
        key: u8,
        amount: f32,
    },
    /// The end of a straight line from the parameter's last point. Only VST3 has lines.
    LineTo {
        index: usize,
        position: f32,
    },
    Midi([u8; 3]),
    NoteOn {
        channel: u8,
        key: u8,
        velocity: f32,
    },
    /// A note that starts off its key's pitch.
    TunedNoteOn {
        channel: u8,
        key: u8,
        velocity: f32,
        semitones: f32,
    },
    NoteOff {
        channel: u8,
        key: u8,
    },
    /// A note expression from 0 to 1.
    Shade {
        channel: u8,
        key: u8,
        shade: Shade,
        amount: f32,
    },
    /// The note expression for pitch.
    Tune {
        channel: u8,
        key: u8,
        semitones: f32,
    },
}

/// The kinds of [`Cue::Shade`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Shade {
    Brightness,
    Expression,
    Pan,
}

impl Cue {
    /// Sets a parameter to a value in its own unit.
    pub fn set(plugin: &Plugin, id: &str, value: f32) -> Self {
        let index = plugin.param_index(id).unwrap_or_else(|| panic!("{} has no {id}", plugin.key));
        Self::Param { index, position: plugin.params[index].scale.position(value) }
    }

    /// The note-off that this is owed, if it is a note-on.
    pub fn ending(&self) -> Option<Self> {
        match *self {
            Self::NoteOn { channel, key, .. } | Self::TunedNoteOn { channel, key, .. } => {
                Some(Self::NoteOff { channel, key })
            }
            Self::Midi([status @ 0x90..=0x9F, key, _]) => Some(Self::Midi([status, key, 0])),
            _ => None,
        }
    }

    /// Lifts every key and pedal once. Notes that overlap on a key each need their [`Self::ending`].
    pub fn releases() -> impl Iterator<Item = Self> {
        let keys = |channel: u8| (0..128).map(move |key| Self::NoteOff { channel, key });
        let pedals = |channel: u8| [64, 66].map(|pedal| Self::Midi([0xB0 | channel, pedal, 0]));
        (0..16).flat_map(move |channel| keys(channel).chain(pedals(channel)))
    }

    /// Any parameter at any position, and often at an end.
    pub fn random_param(plugin: &Plugin, random: &mut Random) -> Self {
        let index = (random.unipolar() * plugin.params.len() as f32) as usize % plugin.params.len();
        Self::Param { index, position: (0.5 + 0.7 * random.bipolar()).clamp(0.0, 1.0) }
    }

    /// A note, pedal or channel event, on few enough keys and channels that they meet.
    pub fn random_note(random: &mut Random) -> Self {
        let mut below = |count: u8| (random.unipolar() * f32::from(count)) as u8 % count;
        let channel = [0, 0, 1, 2, 15][usize::from(below(5))];
        let (key, amount) = (if below(4) == 0 { below(128) } else { 57 + below(8) }, below(128));
        let share = f32::from(amount) / 127.0;
        match below(14) {
            0 | 1 => Self::NoteOn { channel, key, velocity: share },
            2 | 3 => Self::Midi([0x90 | channel, key, amount]),
            4 => Self::NoteOff { channel, key },
            5 => Self::Midi([0x80 | channel, key, amount]),
            6 => Self::Tune { channel, key, semitones: f32::from(amount) - 64.0 },
            7 => Self::Midi([0xE0 | channel, key, amount]),
            8 => Self::Midi([0xD0 | channel, amount, 0]),
            9 => {
                Self::Midi([0xB0 | channel, [1, 74, 120, 121, 123][usize::from(below(5))], amount])
            }
            10 => Self::TunedNoteOn { channel, key, velocity: 0.7, semitones: share - 0.5 },
            11 => {
                let shade =
                    [Shade::Brightness, Shade::Expression, Shade::Pan][usize::from(below(3))];
                Self::Shade { channel, key, shade, amount: share }
            }
            _ => Self::Midi([0xB0 | channel, [64, 66][usize::from(below(2))], amount]),
        }
    }
}

/// Audio and events, with the sizes of the blocks that they are played in.
#[derive(Clone, Debug)]
pub struct Take {
    /// The main input.
    pub main: [Vec<f32>; 2],
    /// The sidechain.
    pub sidechain: [Vec<f32>; 2],
    /// Each event with its frame.
    pub cues: Vec<(usize, Cue)>,
    /// Used in turn, again and again.
    pub blocks: Vec<usize>,
    /// The host's tempo.
    pub tempo_bpm: f64,
}

impl Take {
    /// Nothing at all.
    pub fn silence(seconds: f32, rate_hz: f32) -> Self {
        let zeros = [(); 2].map(|()| vec![0.0; (seconds * rate_hz) as usize]);
        Self {
            main: zeros.clone(),
            sidechain: zeros,
            cues: Vec::new(),
            blocks: vec![256],
            tempo_bpm: 120.0,
        }
    }

    /// Something for any plugin: a tune both as notes and as sound, over a chord on the sidechain.
    pub fn phrase(seconds: f32, rate_hz: f32) -> Self {
        let mut take = Self::silence(seconds, rate_hz);
        let (frames, step) = (take.frames(), (STEP_S * rate_hz) as usize);
        for (start, (count, &key)) in
            (0..frames).step_by(step).zip(PHRASE.iter().enumerate().cycle())
        {
            take.cues.push((start, Cue::NoteOn { channel: 0, key, velocity: 0.8 }));
            take.cues.push(((start + 2 * step).min(frames - 1), Cue::NoteOff { channel: 0, key }));
            let tone = sawtooth(key, rate_hz).take(frames - start).take(4 * step);
            for (age, sample) in tone.enumerate() {
                let age_s = age as f32 / rate_hz;
                let sample = 0.3 * sample * (age_s * 200.0).min(1.0) * (-8.0 * age_s).exp();
                take.main[count % 2][start + age] += sample;
                take.main[1 - count % 2][start + age] += 0.6 * sample;
            }
        }
        let chord = sawtooth(45, rate_hz)
            .zip(sawtooth(52, rate_hz))
            .map(|(root, fifth)| 0.15 * (root + fifth));
        take.sidechain[0] = chord.take(frames).collect();
        take.sidechain[1] = take.sidechain[0].clone();
        take
    }

    /// Its length.
    pub fn frames(&self) -> usize {
        self.main[0].len()
    }

    /// The same with more events.
    pub fn with(mut self, cues: impl IntoIterator<Item = (usize, Cue)>) -> Self {
        self.cues.extend(cues);
        self
    }

    /// The same with `count` events at random frames.
    pub fn scattered(
        self,
        count: usize,
        random: &mut Random,
        mut cue: impl FnMut(&mut Random) -> Cue,
    ) -> Self {
        let last = (self.frames() - 1) as f32;
        self.with((0..count).map(|_| ((random.unipolar() * last) as usize, cue(random))))
    }

    /// The same in other blocks.
    pub fn in_blocks(self, blocks: &[usize]) -> Self {
        Self { blocks: blocks.to_vec(), ..self }
    }

    /// This and then `next`.
    pub fn then(mut self, next: &Self) -> Self {
        let start = self.frames();
        let channels = self.main.iter_mut().chain(&mut self.sidechain);
        channels
            .zip(next.main.iter().chain(&next.sidechain))
            .for_each(|(own, more)| own.extend(more));
        self.with(next.cues.iter().map(|(frame, cue)| (start + frame, *cue)))
    }
}

fn sawtooth(key: u8, rate_hz: f32) -> impl Iterator<Item = f32> {
    let pitch_hz = f64::from(note_to_hz(key.into()));
    let harmonics = (HIGHEST_PARTIAL_HZ / pitch_hz) as u32;
    (0_u64..).map(move |frame| {
        let (sine, cosine) = (TAU * pitch_hz * frame as f64 / f64::from(rate_hz)).sin_cos();
        let (mut sum, mut below, mut this) = (0.0, 0.0, sine);
        for harmonic in 1..=harmonics {
            (sum, below, this) =
                (sum + this / f64::from(harmonic), this, 2.0 * cosine * this - below);
        }
        0.6 * sum as f32
    })
}
