//! The sinusoids that one frame seems to hold.
//!
//! Spectral peak picking, the first step of Serra and Smith's spectral modelling synthesis (1990).

use super::super::Point;
use super::super::numeric::{DOUBLING_DB, rough_log2, turns_of};
use super::super::real_fft::Bins;
use super::plan::{REGISTERS, REGISTERS_HZ, Step, WINDOWS, window_s};
use super::stft::{BLACKMAN, Stft};
use super::{Mode, Options, Sound, harmonics};
use crate::numeric::vertex;
use crate::units::db_to_gain;
use rustfft::FftPlanner;

const PADDING: f32 = 1.4;
/// A window longer than this sees little change from frame to frame, so it moves in longer steps.
const SLOW_WINDOW_S: f32 = 0.065;
const LOOKS_IN_WINDOW: usize = 6;
/// A peak is compared with the mean level of so many unpadded bins on either side.
const NEIGHBOURHOOD: f32 = 24.0;
/// Valleys count as no deeper than this power, against that of the quietest peak.
const DEEPEST: f32 = 1e-4;
/// Peaks that stand out less are not even offered to the tracker.
const LEAST_PROMINENCE_DB: f32 = 2.0;
/// A bound on the window's side lobes: this amplitude at so many bins, falling with the cube.
const SIDE_LOBE: f32 = 0.002;
const SIDE_LOBE_BINS: f32 = 4.0;
/// A register reaches this many bins below its edge, but no nearer than this to 0 Hz.
const OVERLAP_BINS: f32 = 2.0;
const LOWEST_BIN: f32 = 1.2;
/// Peaks of two registers that are closer than this are one partial.
const SAME_PARTIAL_BINS: f32 = 1.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    pub point: Point,
    /// How far it stands above its surroundings, with a bonus for a harmonic.
    pub prominence_db: f32,
    pub window_s: f32,
}

/// A top in the spectrum, before it is known to be wanted.
#[derive(Clone, Copy)]
struct Top {
    bin: usize,
    hz: f32,
    level: f32,
    prominence_db: f32,
}

/// The peaks that one window last found in one register.
#[derive(Default)]
struct Sight {
    window: Option<usize>,
    centre: usize,
    peaks: Vec<Peak>,
}

pub(super) struct PeakFinder {
    planner: FftPlanner<f32>,
    /// Each window once it has been needed, and the centre that it was last taken at.
    stfts: [Option<(Stft, usize)>; WINDOWS],
    sights: [Sight; REGISTERS],
    mode: Mode,
    quietest: f32,
    most: usize,
    /// The running sum of the logarithm of the power.
    sums: Vec<f32>,
    summits: Vec<usize>,
    tops: Vec<Top>,
    peaks: Vec<Peak>,
}

impl PeakFinder {
    pub fn new(options: &Options, loudest: f32, most: usize) -> Self {
        Self {
            planner: FftPlanner::new(),
            stfts: Default::default(),
            sights: Default::default(),
            mode: options.mode,
            quietest: loudest * db_to_gain(-options.range_db),
            most,
            sums: Vec::new(),
            summits: Vec::new(),
            tops: Vec::new(),
            peaks: Vec::new(),
        }
    }

    /// The peaks of a frame, lowest first. It also refines the frame's fundamental.
    pub fn find(&mut self, sound: &Sound, step: &mut Step) -> &[Peak] {
        self.peaks.clear();
        for register in 0..REGISTERS {
            self.look(sound, step, register);
            let Sight { centre, peaks, .. } = &self.sights[register];
            let later_s = (step.at as f64 - *centre as f64) as f32 / sound.rate();
            // Registers overlap a little, so that a partial on an edge is found once and only once.
            let is_new = |peak: &&Peak, last: Peak| {
                peak.point.hz > last.point.hz + SAME_PARTIAL_BINS / last.window_s.min(peak.window_s)
            };
            let last = self.peaks.last().copied();
            let new = peaks.iter().filter(|peak| last.is_none_or(|last| is_new(peak, last)));
            self.peaks.extend(new.map(|peak| Peak { point: peak.point.after(later_s), ..*peak }));
        }
        step.fundamental_hz = harmonics::refine(&self.peaks, step.fundamental_hz);
        if self.mode == Mode::Harmonic {
            self.peaks.retain(|peak| harmonics::number(peak, step.fundamental_hz).is_some());
        }
        harmonics::favour(&mut self.peaks, step.fundamental_hz);
        self.peaks.retain(|peak| peak.prominence_db > LEAST_PROMINENCE_DB);
        if self.peaks.len() > self.most {
            let worth =
                |peak: &Peak| DOUBLING_DB * rough_log2(peak.point.power()) + peak.prominence_db;
            self.peaks.select_nth_unstable_by(self.most, |a, b| worth(b).total_cmp(&worth(a)));
            self.peaks.truncate(self.most);
            self.peaks.sort_unstable_by(|a, b| a.point.hz.total_cmp(&b.point.hz));
        }
        &self.peaks
    }

    /// Brings a register's sight up to date.
    fn look(&mut self, sound: &Sound, step: &Step, register: usize) {
        let window = step.windows[register];
        let (mut stft, taken_at) = self.stfts[window].take().unwrap_or_else(|| {
            (Stft::new(&mut self.planner, sound, BLACKMAN, window_s(window), PADDING), usize::MAX)
        });
        let stride =
            if window_s(window) > SLOW_WINDOW_S { stft.window.len() / LOOKS_IN_WINDOW } else { 1 };
        let centre = stft.inside((step.at + stride / 2) / stride * stride, &step.piece);
        if centre != taken_at {
            stft.take(sound, centre, &step.piece);
        }
        let sight = &mut self.sights[register];
        if (sight.window, sight.centre) != (Some(window), centre) {
            sight.window = Some(window);
            sight.centre = centre;
            self.find_tops(&stft, register, window_s(window));
            self.keep_tops(&stft, register, window_s(window));
        }
        self.stfts[window] = Some((stft, centre));
    }

    /// Finds the tops in and around a register.
    fn find_tops(&mut self, stft: &Stft, register: usize, window_s: f32) {
        let reach = stft.bin(NEIGHBOURHOOD / window_s);
        let first = stft.bin(REGISTERS_HZ[register]).saturating_sub(reach);
        let power = &stft.power
            [first..(stft.bin(REGISTERS_HZ[register + 1]) + reach).min(stft.power.len())];
        let least = (0.5 * stft.weight * self.quietest).powi(2);
        let scale = least.recip();
        // Whether a bin is a summit is a toss-up, so they are listed without a branch.
        self.summits.resize(power.len(), 0);
        let mut count = 0;
        for (before, three) in power.windows(3).enumerate() {
            self.summits[count] = before + 1;
            count +=
                usize::from((three[1] > least) & (three[1] > three[0]) & (three[1] >= three[2]));
        }
        let needed =
            self.summits[..count].last().map_or(0, |last| power.len().min(last + 1 + reach));
        self.sums.clear();
        self.sums.push(0.0);
        self.sums.extend(power[..needed].iter().map(|power| rough_log2(power * scale + DEEPEST)));
        let mut total = 0.0;
        for sum in &mut self.sums {
            total += *sum;
            *sum = total;
        }
        self.tops.clear();
        for &summit in &self.summits[..count] {
            let around = summit.saturating_sub(reach)..(summit + 1 + reach).min(power.len());
            let surroundings =
                (self.sums[around.end] - self.sums[around.start]) / around.len() as f32;
            let logs =
                [summit - 1, summit, summit + 1].map(|bin| (power[bin] * scale + DEEPEST).log2());
            let (offset, height) = vertex(logs);
            self.tops.push(Top {
                bin: first + summit,
                hz: ((first + summit) as f32 + offset) * stft.bin_hz,
                level: self.quietest * (0.5 * height.min(logs[1] + 1.0)).exp2(),
                prominence_db: DOUBLING_DB * (height - surroundings),
            });
        }
        // Upwards, and then downwards.
        for _ in 0..2 {
            drop_side_lobes(&mut self.tops, window_s);
            self.tops.reverse();
        }
    }

    /// Takes the register's tops as its peaks.
    fn keep_tops(&mut self, stft: &Stft, register: usize, window_s: f32) {
        let wanted_hz = (REGISTERS_HZ[register] - OVERLAP_BINS / window_s)
            .max(LOWEST_BIN / window_s)..REGISTERS_HZ[register + 1];
        let peak = |top: &Top| {
            let to_centre =
                (top.bin * stft.window.len() / 2 % stft.size()) as f32 / stft.size() as f32;
            let channel = |bins: &Bins| {
                let bin = bins.at(top.bin);
                (
                    top.level * (bin.norm_sqr() / stft.power[top.bin]).sqrt(),
                    turns_of(bin) + to_centre,
                )
            };
            let left = channel(&stft.bins[0]);
            let right = stft.bins.get(1).map_or(left, channel);
            let point = Point { hz: top.hz, level: [left.0, right.0], phase: [left.1, right.1] };
            Peak { point, prominence_db: top.prominence_db, window_s }
        };
        let peaks = &mut self.sights[register].peaks;
        peaks.clear();
        peaks.extend(self.tops.iter().filter(|top| wanted_hz.contains(&top.hz)).map(peak));
    }
}

/// Drops the tops that could be side lobes of an earlier one.
fn drop_side_lobes(tops: &mut Vec<Top>, window_s: f32) {
    let (mut masker_hz, mut masker_level) = (0.0, 0.0);
    tops.retain(|top| {
        let distance = ((top.hz - masker_hz).abs() * window_s / SIDE_LOBE_BINS).max(1.0);
        let reach = masker_level / distance.powi(3);
        if top.level > reach {
            masker_hz = top.hz;
            masker_level = top.level;
        }
        top.level > SIDE_LOBE * reach
    });
}
