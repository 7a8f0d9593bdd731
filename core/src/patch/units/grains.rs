//! Clouds of short, windowed pieces of a sound, after Truax (1988).

use super::{FILE, SEED, STEREO, TABLE, measured, ranged, seconds, share};
use crate::control::smoothstep;
use crate::delay::{Age, Interpolator, Ring};
use crate::patch::Samples;
use crate::patch::compile::Setup;
use crate::patch::play::{Frames, Unit, per_frame};
use crate::patch::table::{Kind, Measure, Output, Port};
use crate::random::Random;
use crate::units::{seconds_to_frames, semitones_to_ratio};
use std::sync::Arc;

/// A grain that would be one more is left out.
const MOST_GRAINS: usize = 64;
const LONGEST_GRAIN_S: f32 = 1.0;
const LONGEST_DELAY_S: f32 = 4.0;
const WIDEST_SCATTER_S: f32 = 2.0;
const FASTEST: f32 = 4.0;
const LINE_S: f32 = LONGEST_DELAY_S + WIDEST_SCATTER_S + FASTEST * LONGEST_GRAIN_S;

const DENSITY: Port =
    measured("density", Measure::Hz, [0.1, 500.0], 30.0, "Grains a second").lanes(1);
const SIZE: Port = seconds("size", [0.002, LONGEST_GRAIN_S], 0.1, "The length of a grain").lanes(1);
const RATIO: Port =
    ranged("ratio", [0.25, FASTEST], 1.0, "A grain's frequency over the sound's").lanes(1);
const SCATTER: Port =
    seconds("scatter", [0.0, WIDEST_SCATTER_S], 0.03, "How much further back a grain may start")
        .lanes(1);
const DETUNE: Port =
    measured("detune", Measure::Semitones, [0.0, 12.0], 0.0, "How far a grain's pitch may stray")
        .lanes(1);
const SPREAD: Port = share("spread", 0.5, "How far a grain may stand from the middle").lanes(1);

pub(super) const KINDS: &[Kind] = &[
    Kind::new("grains", "Plays a sound or a table as a cloud of grains, from any place in it.")
        .also(&["granular"])
        .ports(&[
            share("position", 0.5, "Where in the sound the grains start").lanes(1),
            DENSITY,
            SIZE,
            RATIO,
            SCATTER,
            DETUNE,
            SPREAD,
            FILE,
            TABLE,
            SEED,
        ])
        .outputs(&[Output::STEREO])
        .check(|setup| setup.samples().is_none().then_some("needs file=NAME or table=NAME"))
        .generator(|setup| cloud(setup, setup.samples_or_silence())),
    Kind::new("graindelay", "Plays its input later, as a cloud of grains.")
        .ports(&[
            STEREO,
            seconds(
                "delay",
                [0.0, LONGEST_DELAY_S],
                0.1,
                "The time. A grain that is sped up may need more",
            )
            .also(&["time"])
            .lanes(1),
            DENSITY,
            SIZE,
            RATIO,
            SCATTER,
            DETUNE,
            SPREAD,
            SEED,
        ])
        .outputs(&[Output::STEREO])
        .bytes(|setup| 2 * Ring::bytes(seconds_to_frames(LINE_S, setup.rate_hz)))
        .unit(|setup| {
            cloud(setup, [(); 2].map(|()| Ring::new(seconds_to_frames(LINE_S, setup.rate_hz))))
        }),
];

/// What grains are cut from, with `I` inputs. Places in it are counted in frames.
trait GrainSource<const I: usize>: Send + 'static {
    fn take(&mut self, _inputs: [f32; I]) {}
    fn reset(&mut self) {}
    /// A grain's first place and its step, given the unit's first parameter.
    fn start(&self, given: f32, cut: Cut, rate_hz: f32) -> [f64; 2];
    fn read(&self, side: usize, grain: &Grain, interpolator: Interpolator) -> f32;
}

/// How a grain is cut, in frames.
struct Cut {
    back: f32,
    length: f32,
    ratio: f32,
}

impl GrainSource<0> for Arc<Samples> {
    fn start(&self, position: f32, Cut { back, length, ratio }: Cut, _: f32) -> [f64; 2] {
        let room = self.frames() as f64 - f64::from(length * ratio);
        [(f64::from(position) * room.max(0.0) - f64::from(back)).abs(), ratio.into()]
    }

    #[inline(always)]
    fn read(&self, side: usize, grain: &Grain, interpolator: Interpolator) -> f32 {
        let (samples, whole) = (self.channel(side), grain.place as usize);
        let at = |on| samples.get(whole.wrapping_add_signed(on)).copied().unwrap_or(0.0);
        interpolator.read(at, (grain.place - whole as f64) as f32, grain.step as f32)
    }
}

/// Here a place is an age.
impl GrainSource<2> for [Ring; 2] {
    #[inline(always)]
    fn take(&mut self, inputs: [f32; 2]) {
        self.iter_mut().zip(inputs).for_each(|(ring, input)| ring.push(input));
    }

    fn reset(&mut self) {
        self.iter_mut().for_each(Ring::reset);
    }

    fn start(&self, delay_s: f32, Cut { back, length, ratio }: Cut, rate_hz: f32) -> [f64; 2] {
        let youngest = (ratio - 1.0).max(0.0) * length + Interpolator::REACH as f32;
        let age = (delay_s * rate_hz).max(youngest) + back;
        [age.round().into(), (1.0 - ratio).into()]
    }

    #[inline(always)]
    fn read(&self, side: usize, grain: &Grain, interpolator: Interpolator) -> f32 {
        self[side].read_passing(Age::of_frames(grain.place), 1.0 - grain.step as f32, interpolator)
    }
}

struct Grain {
    place: f64,
    step: f64,
    /// From -1 to 1 as it plays.
    progress: f32,
    pace: f32,
    gains: [f32; 2],
}

struct Cloud<S> {
    source: S,
    interpolator: Interpolator,
    rate_hz: f32,
    seed: u32,
    values: [f32; 7],
    random: Random,
    /// The share of the mean time between grains that has yet to pass.
    wait: f32,
    grains: Vec<Grain>,
}

fn cloud<const I: usize>(setup: &Setup, source: impl GrainSource<I>) -> Box<dyn Unit> {
    let (rate_hz, seed, grains) = (setup.rate_hz, setup.seed(), Vec::with_capacity(MOST_GRAINS));
    let (values, random, interpolator) = ([0.0; 7], Random::new(seed), Interpolator::new());
    per_frame::<I, 7, 2>(
        setup,
        Cloud { source, interpolator, rate_hz, seed, values, random, wait: 0.0, grains },
    )
}

impl<S> Cloud<S> {
    fn launch<const I: usize>(&mut self)
    where
        S: GrainSource<I>,
    {
        /// The mean square of the window.
        const WINDOW_POWER: f32 = 13.0 / 35.0;
        let ([given, density_hz, size_s, ratio, scatter_s, detune, spread], random) =
            (self.values, &mut self.random);
        // Grains at even times would buzz at their density.
        self.wait += 0.5 + random.unipolar();
        let (back, length) = (random.unipolar() * scatter_s * self.rate_hz, size_s * self.rate_hz);
        let ratio = (ratio * semitones_to_ratio(random.bipolar() * detune)).min(FASTEST);
        let [place, step] = self.source.start(given, Cut { back, length, ratio }, self.rate_hz);
        // Unrelated grains add up in power.
        let overlap = ((density_hz * size_s).min(MOST_GRAINS as f32) * WINDOW_POWER).max(1.0);
        let pan = random.bipolar() * spread;
        let gains = [1.0 - pan, 1.0 + pan].map(|power| (power / overlap).sqrt());
        if self.grains.len() < MOST_GRAINS {
            self.grains.push(Grain { place, step, progress: -1.0, pace: 2.0 / length, gains });
        }
    }
}

impl<const I: usize, S: GrainSource<I>> Frames<I, 7, 2> for Cloud<S> {
    fn refresh(&mut self, values: [f32; 7]) {
        self.values = values;
    }

    #[inline(always)]
    fn next(&mut self, inputs: [f32; I]) -> [f32; 2] {
        self.source.take(inputs);
        self.wait -= self.values[1] / self.rate_hz;
        if self.wait <= 0.0 {
            self.launch::<I>();
        }
        let mut sums = [0.0; 2];
        self.grains.retain_mut(|grain| {
            let window = smoothstep(1.0 - grain.progress.abs());
            for (side, sum) in sums.iter_mut().enumerate() {
                *sum +=
                    window * grain.gains[side] * self.source.read(side, grain, self.interpolator);
            }
            grain.place += grain.step;
            grain.progress += grain.pace;
            grain.progress < 1.0
        });
        sums
    }

    fn reset(&mut self) {
        self.source.reset();
        self.grains.clear();
        (self.random, self.wait) = (Random::new(self.seed), 0.0);
    }

    fn gap_s(&self) -> f32 {
        let [delay_s, _, size_s, _, scatter_s, ..] = self.values;
        if I == 0 { 0.0 } else { delay_s + scatter_s + FASTEST * size_s }
    }
}
