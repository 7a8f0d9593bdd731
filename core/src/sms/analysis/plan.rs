//! Where the frames go, and how long a window each looks through.
//!
//! The best window is the one that gives the sparsest spectrum: long for steady tones, and short
//! for glides and clatter. That is judged apart for the bass, the middle and the treble.

use super::super::numeric::rough_log2;
use super::onsets::Onsets;
use super::pitch::Pitch;
use super::stft::{BLACKMAN, Stft};
use super::{Options, Progress, Refusal, Sound};
use rustfft::FftPlanner;
use std::ops::Range;

const SHORTEST_WINDOW_S: f32 = 0.0116;
/// Windows come in thirds of an octave.
pub(super) const WINDOWS: usize = 3 * (TRIALS - 1) + 1;
/// The edges of the bass, the middle and the treble.
pub(super) const REGISTERS_HZ: [f32; REGISTERS + 1] = [0.0, 500.0, 2500.0, 24_000.0];
pub(super) const REGISTERS: usize = 3;
/// Every third window is tried.
const TRIALS: usize = 5;
/// A choice is made for each stretch of this length.
const STRETCH_S: f32 = 0.0232;
/// Detail below this power, against the peak's, does not sway the choice.
const FLOOR: f32 = 1e-6;
/// The top octave holds many bins and little music.
const HIGHEST_JUDGED_HZ: f32 = 10_000.0;
/// The cost of changing the window by an octave, in bits for each bin.
const SWITCH_COST: f32 = 1.0;
/// The cost of each octave away from the middle window, which settles the matter for noise.
const ODDITY_COST: f32 = 0.08;
/// The fewest periods that part the harmonics.
const PERIODS_IN_WINDOW: f32 = 3.8;
/// A harmonic at these frequencies glides through at most so many bins within a window. A longer
/// one would turn a vibrato into steady side bands, which cannot be slowed or transposed.
const GLIDING_HZ: [f32; REGISTERS] = [400.0, 1500.0, 4000.0];
const GLIDE_BINS: f32 = 3.0;
/// A pitch that moves by the first share of itself in a second is restless. From the second on, the
/// window holds the fewest periods, and below it so many more as the pitch is calmer.
const RESTLESS: f32 = 0.4;
const LIVELY: f32 = 0.6;
/// Above this a restless pitch is more often that of a choir, which needs a long window.
const HIGHEST_SPOKEN_HZ: f32 = 400.0;
const RESTLESS_HOP_S: f32 = 0.0035;
const HOPS_IN_WINDOW: f32 = 5.0;
const SHORTEST_HOP_S: f32 = 0.0047;
const LONGEST_HOP_S: f32 = 0.0073;
/// The time that an attack takes, and the hop around it.
pub(super) const ATTACK_S: f32 = 0.0011;
const BRISK_HOP_S: f32 = 0.0029;

/// The plan for one frame.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub at: usize,
    /// The stretch between two attacks that it lies in.
    pub piece: Range<usize>,
    /// Whether it is near an attack.
    pub brisk: bool,
    /// Whether the pitch around it moves as it does in speech, whose every period differs.
    pub restless: bool,
    pub fundamental_hz: f32,
    /// For each register, one of the [`WINDOWS`].
    pub windows: [usize; REGISTERS],
}

impl Step {
    /// The length of the window that looks at a frequency.
    pub fn window_s_at(&self, hz: f32) -> f32 {
        let register = REGISTERS_HZ[1..REGISTERS].iter().filter(|&&edge| hz >= edge).count();
        window_s(self.windows[register])
    }
}

pub(super) fn window_s(window: usize) -> f32 {
    const THIRDS: [f32; 3] = [1.0, 1.259_921, 1.587_401];
    SHORTEST_WINDOW_S * (1 << (window / 3)) as f32 * THIRDS[window % 3]
}

/// The fractional window of a length.
fn window_of(seconds: f32) -> f32 {
    3.0 * (seconds / SHORTEST_WINDOW_S).log2()
}

/// The frames of a sound. The first is at its start, and the last at its end.
pub(super) fn steps(
    sound: &Sound,
    onsets: &Onsets,
    pitch: &Pitch,
    loudest: f32,
    options: &Options,
    progress: &mut Progress,
) -> Result<Vec<Step>, Refusal> {
    let mut judge = Judge::new(sound, loudest);
    let mut steps = Vec::new();
    let attack = sound.span(ATTACK_S);
    for piece in &onsets.pieces {
        let costs = judge.costs(sound, piece, progress)?;
        let choices: [Vec<usize>; REGISTERS] =
            std::array::from_fn(|register| cheapest_path(&costs, register));
        let longest = window_of(piece.len() as f32 / sound.rate()).floor();
        let last = if piece.end == sound.len() { piece.end } else { piece.end - attack };
        let mut at = piece.start;
        loop {
            let fundamental_hz = pitch.at(at, piece);
            let shortest = if fundamental_hz > 0.0 {
                window_of(PERIODS_IN_WINDOW / fundamental_hz).round()
            } else {
                0.0
            };
            let glide = pitch.glide(at, sound.rate());
            let unrest =
                pitch.unrest(at, sound.rate()).filter(|unrest| unrest.1 < HIGHEST_SPOKEN_HZ);
            let restless = unrest.is_some_and(|(unrest, _)| unrest > RESTLESS);
            let calm = unrest.map_or(f32::MAX, |(unrest, nearest_hz)| {
                window_of((LIVELY / unrest).max(1.0) * PERIODS_IN_WINDOW / nearest_hz)
            });
            let windows = std::array::from_fn(|register| {
                let choices = &choices[register];
                let steady = window_of((GLIDE_BINS / (glide * GLIDING_HZ[register])).sqrt());
                let stretch = (at - piece.start) / judge.stretch;
                // Three choices an octave apart add up to a window, so it changes in small steps.
                let near = [stretch.saturating_sub(1), stretch, stretch + 1];
                let chosen: usize =
                    near.iter().map(|&stretch| choices[stretch.min(choices.len() - 1)]).sum();
                let window = options
                    .window_s
                    .map_or((chosen as f32).min(steady).min(calm).max(shortest), window_of);
                (window.min(longest).round() as usize).min(WINDOWS - 1)
            });
            let brisk = at == piece.start || onsets.is_brisk(at);
            steps.push(Step { at, piece: piece.clone(), brisk, restless, fundamental_hz, windows });
            if at >= last {
                break;
            }
            let usual_s = window_s(windows[1].min(windows[2])) / HOPS_IN_WINDOW;
            let hop = sound.span(if brisk {
                BRISK_HOP_S
            } else if restless {
                RESTLESS_HOP_S
            } else {
                usual_s.clamp(SHORTEST_HOP_S, LONGEST_HOP_S)
            });
            at = if at + hop + hop / 2 > last { last } else { at + hop };
        }
    }
    Ok(steps)
}

/// The cost of each trial window in each register.
type Costs = [[f32; TRIALS]; REGISTERS];

/// Measures how many bits a spectrum would take to describe.
struct Judge {
    trials: [Stft; TRIALS],
    stretch: usize,
    floor: f32,
}

impl Judge {
    fn new(sound: &Sound, loudest: f32) -> Self {
        let mut planner = FftPlanner::new();
        Self {
            trials: std::array::from_fn(|trial| {
                Stft::new(&mut planner, sound, BLACKMAN, window_s(3 * trial), 1.0)
            }),
            stretch: sound.span(STRETCH_S),
            floor: FLOOR * loudest * loudest / REGISTERS_HZ[REGISTERS],
        }
    }

    /// The costs of each stretch of a piece.
    fn costs(
        &mut self,
        sound: &Sound,
        piece: &Range<usize>,
        progress: &mut Progress,
    ) -> Result<Vec<Costs>, Refusal> {
        const TOO_LONG: f32 = 1e3;
        let mut costs = vec![[[0.0; TRIALS]; REGISTERS]; piece.len().div_ceil(self.stretch)];
        let mut bits = [([0.0; REGISTERS], usize::MAX); TRIALS];
        for (costs, start) in costs.iter_mut().zip(piece.clone().step_by(self.stretch)) {
            progress.at(start, sound.len())?;
            for (trial, (stft, (bits, centre))) in self.trials.iter_mut().zip(&mut bits).enumerate()
            {
                let hop = (stft.window.len() / 2).max(self.stretch / 2);
                let looks = (self.stretch / hop).max(1);
                for look in 0..looks {
                    let middle = start + (2 * look + 1) * self.stretch / (2 * looks);
                    let wanted = stft.inside(middle / hop * hop + hop / 2, piece);
                    if wanted != *centre {
                        stft.take(sound, wanted, piece);
                        (*bits, *centre) = (
                            std::array::from_fn(|register| mean_bits(stft, register, self.floor)),
                            wanted,
                        );
                    }
                    for (costs, bits) in costs.iter_mut().zip(&*bits) {
                        costs[trial] += bits / looks as f32;
                    }
                }
                let misfit =
                    if stft.window.len() > piece.len() { TOO_LONG * trial as f32 } else { 0.0 };
                costs.iter_mut().for_each(|costs| {
                    costs[trial] += misfit + ODDITY_COST * trial.abs_diff(TRIALS / 2) as f32
                });
            }
        }
        Ok(costs)
    }
}

fn mean_bits(stft: &Stft, register: usize, floor: f32) -> f32 {
    let [low, high] =
        [register, register + 1].map(|edge| stft.bin(REGISTERS_HZ[edge].min(HIGHEST_JUDGED_HZ)));
    let mut sums = [0.0; 4];
    for powers in stft.power[low..=high].chunks(sums.len()) {
        for (sum, power) in sums.iter_mut().zip(powers) {
            *sum += rough_log2(1.0 + power * (stft.density / floor));
        }
    }
    sums.iter().sum::<f32>() / (high + 1 - low) as f32
}

/// The trial for each stretch that costs least in all, switches included.
fn cheapest_path(costs: &[Costs], register: usize) -> Vec<usize> {
    let cheapest = |totals: &[f32; TRIALS], to: Option<usize>| {
        let total =
            |from: usize| totals[from] + SWITCH_COST * to.map_or(0, |to| to.abs_diff(from)) as f32;
        let from = (0..TRIALS).min_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or(0);
        (from, total(from))
    };
    let mut totals = vec![[0.0; TRIALS]];
    for costs in costs {
        let last = totals[totals.len() - 1];
        let least = cheapest(&last, None).1;
        totals.push(std::array::from_fn(|to| {
            cheapest(&last, Some(to)).1 - least + costs[register][to]
        }));
    }
    let mut path: Vec<usize> = Vec::with_capacity(costs.len());
    for totals in totals[1..].iter().rev() {
        path.push(cheapest(totals, path.last().copied()).0);
    }
    path.reverse();
    path
}
