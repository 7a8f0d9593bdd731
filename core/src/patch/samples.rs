//! A sound or a function table in memory.

use crate::sms::{self, Model};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A model, under the fingerprint and the rate of its sound.
type Analysis = ((u64, u32), Arc<Model>);

/// The latest analyses. A host drops a patch each time that it stops a plugin.
static ANALYSED: Mutex<Vec<Analysis>> = Mutex::new(Vec::new());
const MOST_ANALYSED: usize = 8;

/// What a sound's file said of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Origin {
    /// The rate that it had, or 0 for a table.
    pub rate_hz: u32,
    /// Whether its format holds any level, and is normalised when it is read.
    pub wants_normalising: bool,
}

/// A cycle with some of its harmonics left out.
pub(super) struct Duller {
    /// The highest harmonic of the copy before this one.
    pub replaces: usize,
    pub points: Vec<f32>,
}

/// Channels of equal length, at the rate of the patch that uses them.
pub struct Samples {
    /// Where it came from.
    pub origin: Origin,
    channels: Vec<Vec<f32>>,
    fingerprint: u64,
    model: OnceLock<Option<Arc<Model>>>,
    is_model: bool,
    /// If it is one cycle of a wave: copies with ever fewer harmonics, for ever higher pitches.
    pub(super) duller: Vec<Duller>,
}

impl std::fmt::Debug for Samples {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} channels of {} frames", self.channels(), self.frames())
    }
}

impl Samples {
    /// Takes frames of `channels` samples each. NaN and infinite samples become silence.
    pub fn interleaved(samples: &[f32], channels: usize) -> Self {
        let channels = channels.max(1);
        let channel = |index| samples.chunks_exact(channels).map(|frame| frame[index]).collect();
        Self::new((0..channels).map(channel).collect())
    }

    pub(super) fn new(mut channels: Vec<Vec<f32>>) -> Self {
        let mut hasher = DefaultHasher::new();
        for channel in &mut channels {
            channel.iter_mut().filter(|sample| !sample.is_finite()).for_each(|bad| *bad = 0.0);
            // An empty table would need a test at every read.
            channel.resize(channel.len().max(1), 0.0);
            let mix = |sum: u64, sample: &f32| {
                (sum.rotate_left(5) ^ u64::from(sample.to_bits())).wrapping_mul(0x0100_0000_01B3)
            };
            (channel.len(), channel.iter().fold(0, mix)).hash(&mut hasher);
        }
        Self {
            origin: Origin::default(),
            channels,
            fingerprint: hasher.finish(),
            model: OnceLock::new(),
            is_model: false,
            duller: Vec::new(),
        }
    }

    /// A model with no samples, which only `resynth` plays. `bytes` tell it from other models.
    pub fn of_model(model: Model, bytes: &[u8]) -> Self {
        let (fingerprint, model) = (super::compile::hash(bytes), Some(Arc::new(model)).into());
        Self { fingerprint, model, is_model: true, ..Self::interleaved(&[], 1) }
    }

    pub(super) fn is_model(&self) -> bool {
        self.is_model
    }

    /// How many channels there are.
    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// The length, which is at least 1.
    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    /// One channel. Past the last, they start again.
    pub fn channel(&self, index: usize) -> &[f32] {
        self.channels.get(index).unwrap_or_else(|| &self.channels[index % self.channels.len()])
    }

    /// The first two channels as sinusoids plus noise. They are analysed once, when first asked for.
    pub(super) fn model(&self, rate_hz: f32) -> Option<Arc<Model>> {
        let analyse = || {
            let (channels, rate_hz) =
                (self.channels.iter().take(2).cloned().collect(), rate_hz as u32);
            let sound = sms::Sound { channels, rate_hz, source_rate_hz: rate_hz };
            sms::analyze(sound, &sms::Options::default(), |_| true).ok().map(Arc::new)
        };
        let (key, latest) = ((self.fingerprint, rate_hz as u32), || {
            ANALYSED.lock().unwrap_or_else(PoisonError::into_inner)
        });
        let recall = || {
            let known = latest().iter().find(|known| known.0 == key).map(|known| known.1.clone());
            known.or_else(|| {
                let (model, mut latest) = (analyse()?, latest());
                latest.truncate(MOST_ANALYSED - 1);
                latest.insert(0, (key, model.clone()));
                Some(model)
            })
        };
        self.model.get_or_init(recall).clone()
    }

    pub(super) fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<f32>() * self.channels() * self.frames()
    }
}
