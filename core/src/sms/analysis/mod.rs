//! From a recording to a model, with no settings needed.
//!
//! 1. [`onsets`] cut the sound into pieces, and no window reaches across a cut. The waveform of
//!    each clear attack is kept.
//! 2. [`pitch`] finds the fundamental, where there is one.
//! 3. [`plan`] chooses windows for the bass, middle and treble, and places the frames. Speech
//!    loses its [`rumble`].
//! 4. [`peaks`] finds sinusoids, [`harmonics`] weighs them, and [`tracker`] joins and cleans them.
//! 5. [`fit`] subtracts the tracks, and corrects their levels and phases against what is left.
//! 6. [`residual`] measures what is left then as noise.

mod fit;
mod harmonics;
mod offset;
mod onsets;
mod peaks;
mod pitch;
mod plan;
mod residual;
mod root;
mod rumble;
mod stft;
mod tracker;

pub use root::{find_fundamentals, find_root_hz};

use super::block::LANES;
use super::model::most_partials;
use super::track::keep_strongest;
use super::{About, LONGEST_S, Model, Refusal};
use crate::denormal::FlushDenormals;
use crate::dynamics::peak;
use crate::units::db_to_gain;

const SILENT_DB: f32 = -120.0;
const LOUDEST_DB: f32 = 40.0;
/// Channels that differ by less than this, against the peak, are one channel.
const SAME_DB: f32 = -80.0;

/// A recording in memory.
#[derive(Clone, Debug)]
pub struct Sound {
    /// One channel or two, of one length.
    pub channels: Vec<Vec<f32>>,
    /// Their rate. There is nothing to gain from more than 48 kHz.
    pub rate_hz: u32,
    /// The rate that the recording had at first.
    pub source_rate_hz: u32,
}

impl Sound {
    /// One channel at its own rate.
    pub fn mono(samples: Vec<f32>, rate_hz: u32) -> Self {
        Self { channels: vec![samples], rate_hz, source_rate_hz: rate_hz }
    }

    /// Two channels at their own rate.
    pub fn stereo(left: Vec<f32>, right: Vec<f32>, rate_hz: u32) -> Self {
        Self { channels: vec![left, right], rate_hz, source_rate_hz: rate_hz }
    }

    /// Drops the silence before the sound, and tells how many samples that was.
    pub fn trim_start(&mut self) -> usize {
        self.channels.iter_mut().for_each(|channel| offset::remove(channel, self.rate_hz));
        let silent = onsets::lead_in(self);
        self.channels.iter_mut().for_each(|channel| _ = channel.drain(..silent.min(channel.len())));
        silent
    }

    fn len(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    fn rate(&self) -> f32 {
        self.rate_hz as f32
    }

    /// A time as a whole number of vectors of samples, and at least one.
    fn span(&self, seconds: f32) -> usize {
        ((seconds * self.rate() / LANES as f32).round() as usize).max(1) * LANES
    }

    /// Checks the samples, pads them to whole vectors, and returns their peak.
    fn tidy(&mut self) -> Result<f32, Refusal> {
        let length = self.len();
        if length == 0 {
            return Err(Refusal::Empty);
        }
        let usable = |channel: &Vec<f32>| {
            let loudest = db_to_gain(LOUDEST_DB);
            channel.len() == length
                && channel.iter().fold(true, |all, sample| all & (sample.abs() < loudest))
        };
        if self.channels.len() > 2 || self.rate_hz < 1000 || !self.channels.iter().all(usable) {
            return Err(Refusal::Damaged);
        }
        if length as u64 > u64::from(LONGEST_S) * u64::from(self.rate_hz) {
            return Err(Refusal::TooLong);
        }
        self.channels.iter_mut().for_each(|channel| offset::remove(channel, self.rate_hz));
        let loudest = self.channels.iter().map(|channel| peak(channel)).fold(0.0, f32::max);
        if loudest < db_to_gain(SILENT_DB) {
            return Err(Refusal::Silent);
        }
        let tolerance = loudest * db_to_gain(SAME_DB);
        if let [left, right] = &self.channels[..]
            && left.iter().zip(right).all(|(left, right)| (left - right).abs() < tolerance)
        {
            self.channels.pop();
        }
        for channel in &mut self.channels {
            channel.reserve_exact(LANES);
            channel.resize(length.next_multiple_of(LANES), 0.0);
        }
        Ok(loudest)
    }
}

/// Which partials the analysis looks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Harmonics where there is a pitch, and any other steady partials too.
    #[default]
    Auto,
    /// Harmonics alone. All else is noise.
    Harmonic,
    /// Steady partials, with no regard to pitch.
    Inharmonic,
    /// None. All is noise.
    Noise,
}

/// Overrides for what the analysis would choose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    /// Which partials it looks for.
    pub mode: Mode,
    /// One window for the whole sound. They run from 12 ms to 186 ms, and the nearest is taken.
    pub window_s: Option<f32>,
    /// The pitch that plays the model untransposed.
    pub root_hz: Option<f32>,
    /// The most partials at once.
    pub most_partials: usize,
    /// Partials further than this below the sound's peak are left as noise.
    pub range_db: f32,
}

impl Default for Options {
    fn default() -> Self {
        Self { mode: Mode::Auto, window_s: None, root_hz: None, most_partials: 320, range_db: 84.0 }
    }
}

/// Reports the progress of one stage as part of the whole.
struct Progress<'a> {
    report: &'a mut dyn FnMut(f32) -> bool,
    stage: [f32; 2],
}

impl Progress<'_> {
    /// Starts a stage that ends when this share of all the work is done.
    fn until(&mut self, share: f32) -> &mut Self {
        self.stage = [self.stage[1], share];
        self
    }

    fn at(&mut self, done: usize, of: usize) -> Result<(), Refusal> {
        let [from, to] = self.stage;
        let wanted = (self.report)(from + (to - from) * done as f32 / of.max(1) as f32);
        if wanted { Ok(()) } else { Err(Refusal::Cancelled) }
    }
}

/// Analyses a sound. `report` is told the share that is done, and cancels by returning false.
pub fn analyze(
    mut sound: Sound,
    options: &Options,
    mut report: impl FnMut(f32) -> bool,
) -> Result<Model, Refusal> {
    let _flush = FlushDenormals::enable();
    let progress = &mut Progress { report: &mut report, stage: [0.0; 2] };
    let length = sound.len() as u32;
    let loudest = sound.tidy()?;

    let onsets = onsets::Onsets::find(&sound, loudest);
    let transients = onsets.transients(&sound, length);
    let pitch = pitch::follow(&sound, &onsets.pieces, options.mode, progress.until(0.1))?;
    let mut steps = plan::steps(&sound, &onsets, &pitch, loudest, options, progress.until(0.2))?;
    rumble::remove(&mut sound, &steps);

    let most = options.most_partials.min(most_partials(steps.len()));
    let mut finder = peaks::PeakFinder::new(options, loudest, most);
    let mut tracker = tracker::Tracker::new(sound.rate());
    progress.until(0.55);
    for frame in (0..steps.len()).take_while(|_| options.mode != Mode::Noise) {
        progress.at(frame, steps.len())?;
        let peaks = finder.find(&sound, &mut steps[frame]);
        tracker.extend(peaks, &steps, frame);
    }
    let mut tracks = tracker.finish(&steps);
    keep_strongest(&mut tracks, steps.len(), most);

    fit::subtract(&mut sound, &mut tracks, &steps, progress.until(0.8))?;
    let mut frames = residual::frames(&mut sound, &steps, loudest, progress.until(0.9))?;
    root::mend_fundamentals(&mut frames, &tracks);

    let Sound { rate_hz, source_rate_hz, channels } = sound;
    let stereo = channels.len() > 1;
    drop(channels);
    let root_hz = options.root_hz.unwrap_or_else(|| find_root_hz(&frames, &tracks, rate_hz));
    let model =
        Model::new(About { rate_hz, source_rate_hz, length, stereo, root_hz }, frames, tracks)?
            .with_transients(transients)?;
    progress.until(1.0).at(1, 1)?;
    Ok(model)
}
