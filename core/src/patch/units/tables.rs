//! Function tables, and looking values up in them.

use super::maths::{CURVE, between, is_exponential};
use super::shaping::{OVERSAMPLE, shaper};
use super::{
    FILE, MAIN, REFERENCE_RATE_HZ, SEED, TABLE, choice, count, hz, number, ranged, seconds,
};
use crate::delay::cubic;
use crate::dynamics::{lag_share, peak};
use crate::patch::Samples;
use crate::patch::compile::Setup;
use crate::patch::play::Unit;
use crate::patch::samples::Duller;
use crate::patch::table::{Kind, Port};
use crate::random::Random;
use crate::units::{decay_gain, seconds_to_frames};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;
use std::f32::consts::TAU;

const SIZE: Port = count("size", [2.0, 1_048_576.0], 4096.0, "How many points it has");
const LOOKUP: &[Port] = &[
    MAIN,
    number("low", -1.0, "The input that reads the first point"),
    number("high", 1.0, "The input that reads the last point"),
    TABLE,
    choice("mode", &["limit", "wrap"], "What an input beyond those does"),
    OVERSAMPLE,
];

pub(super) const KINDS: &[Kind] = &[
    Kind::new("lookup", "The point of a table that its input picks.")
        .ports(LOOKUP)
        .check(needs_table)
        .unit(|setup| lookup(setup, false)),
    Kind::new("lookupi", "The same on straight lines between the points: a waveshaper.")
        .also(&["waveshaper"])
        .ports(LOOKUP)
        .check(needs_table)
        .unit(|setup| lookup(setup, true)),
    Kind::new("harmtable", "One cycle of a classic wave, with a peak of 1.")
        .ports(&[
            choice("shape", &["sine", "saw", "square", "buzz"], "The wave"),
            count("harmonics", [1.0, 4096.0], 16.0, "The highest harmonic"),
            SIZE,
        ])
        .bytes(cycle_bytes)
        .table(|setup| {
            let strength = |harmonic: usize| match setup.word("shape") {
                "buzz" => Complex32::ONE,
                "saw" => -Complex32::I / harmonic as f32,
                "square" if harmonic % 2 == 1 => -Complex32::I / harmonic as f32,
                _ => -Complex32::I * f32::from(harmonic == 1),
            };
            cycle(setup, (1..=setup.count("harmonics")).map(strength))
        }),
    Kind::new("usrharmtable", "One cycle of any harmonics, with a peak of 1.")
        .also(&["userharmtable"])
        .ports(&[
            number("amplitudes", 0.0, "One for each harmonic, from the first up").list(),
            SIZE,
        ])
        .bytes(cycle_bytes)
        .table(|setup| {
            cycle(setup, setup.list("amplitudes").iter().map(|level| -Complex32::I * level))
        }),
    Kind::new("hammingtable", "A generalised Hamming window.")
        .ports(&[
            ranged("alpha", [0.0, 1.0], 0.54, "0.54 is Hamming's window, and 0.5 is Hann's")
                .fixed(),
            SIZE,
        ])
        .bytes(point_bytes)
        .table(|setup| {
            let alpha = setup.number("alpha");
            drawn(setup, |share| alpha - (1.0 - alpha) * (TAU * share).cos())
        }),
    Kind::new("plntable", "A polynomial, from minus its range to plus it.")
        .also(&["pintable"])
        .ports(&[
            number("coefficients", 0.0, "From the constant term up").list(),
            ranged("range", [1e-6, 1e3], 1.0, "The last value of x").fixed(),
            SIZE,
        ])
        .bytes(point_bytes)
        .check(|setup| {
            (setup.list("coefficients").len() > 64).then_some("takes 64 coefficients at most")
        })
        .table(|setup| {
            let (terms, range) = (setup.list("coefficients"), setup.number("range"));
            drawn(setup, |share| {
                terms.iter().rev().fold(0.0, |sum, term| sum * range * (2.0 * share - 1.0) + term)
            })
        }),
    Kind::new("trisegtable", "Lines between levels: three of them, or any number.")
        .ports(&[
            number("points", 0.0, "A level, then a length and a level for each line").list(),
            CURVE,
            SIZE,
        ])
        .bytes(point_bytes)
        .check(|setup| {
            let points = setup.list("points");
            let has_lengths = points.iter().skip(1).step_by(2).all(|length| *length >= 0.0);
            (points.len().is_multiple_of(2) || !has_lengths)
                .then_some("needs points=[LEVEL LENGTH LEVEL ...]")
        })
        .table(segments),
    Kind::new("usertable", "The numbers that it is given.")
        .ports(&[number("values", 0.0, "The points").list()])
        .table(|setup| Samples::interleaved(setup.list("values"), 1)),
    Kind::new("sndtable", "A sound as a table. Each lane of a unit reads the next channel.")
        .ports(&[FILE])
        .check(|setup| setup.samples().is_none().then_some("needs a sound, as in file=\"NAME\""))
        .bytes(|setup| setup.samples_or_silence().bytes())
        .table(|setup| {
            let sound = setup.samples_or_silence();
            let channels = (0..sound.channels()).map(|channel| sound.channel(channel).to_vec());
            let mut table = Samples::new(channels.collect());
            table.origin = sound.origin;
            table
        }),
    Kind::new(
        "noisetable",
        "Two channels of dying noise with an energy of 1 at 48 kHz: a room for `convolve`.",
    )
    .ports(&[
        seconds("decay", [0.01, 30.0], 2.0, "The time to fall 60 dB, and the length").fixed(),
        hz("damping", 4000.0, "Above this, it dies three times as fast").fixed(),
        SEED,
    ])
    .bytes(|setup| 2 * size_of::<f32>() * seconds_to_frames(setup.number("decay"), setup.rate_hz))
    .table(room),
];

pub(super) fn needs_table(setup: &Setup) -> Option<&'static str> {
    setup.samples().is_none().then_some("needs a table, as in table=NAME")
}

/// The value at a place, counted in points. After the last point comes the first.
#[inline(always)]
pub(super) fn point_at(points: &[f32], place: f64, interpolates: bool) -> f32 {
    let index = (place as usize).min(points.len() - 1);
    let (from, to) = (points[index], points.get(index + 1).unwrap_or(&points[0]));
    if interpolates { from + (to - from) * (place - index as f64) as f32 } else { from }
}

fn lookup(setup: &Setup, interpolates: bool) -> Box<dyn Unit> {
    let (table, lane, wraps) =
        (setup.samples_or_silence(), setup.lane, setup.word("mode") == "wrap");
    shaper(setup, move |[input, low, high]| {
        let (points, along) = (table.channel(lane), f64::from(input - low) / f64::from(high - low));
        let share = if along.is_finite() { along } else { 0.0 };
        let place = match wraps {
            true => (share - share.floor()) * points.len() as f64,
            false => share.clamp(0.0, 1.0) * (points.len() - 1) as f64,
        };
        point_at(points, place, interpolates)
    })
}

fn point_bytes(setup: &Setup) -> usize {
    size_of::<f32>() * setup.count("size")
}

/// A function of the way from the first point to the last.
fn drawn(setup: &Setup, mut function: impl FnMut(f32) -> f32) -> Samples {
    let last = setup.count("size") - 1;
    Samples::new(vec![(0..=last).map(|point| function(point as f32 / last as f32)).collect()])
}

/// With this many points in a period of the top harmonic, a cubic is right to -110 dB and a
/// straight line to -70 dB.
const POINTS_A_PERIOD: usize = 64;
const FEWEST_POINTS: usize = 4096;

/// A cycle with its duller copies, each of which has 0.84 of the harmonics before it.
fn cycle_bytes(setup: &Setup) -> usize {
    let harmonics = setup.count("harmonics").max(setup.list("amplitudes").len());
    let copies =
        (12 * POINTS_A_PERIOD * harmonics).min(100 * setup.count("size")) + 5 * FEWEST_POINTS;
    point_bytes(setup) + size_of::<f32>() * copies
}

/// Harmonics that the table is too short for are left out.
fn cycle(setup: &Setup, harmonics: impl Iterator<Item = Complex32>) -> Samples {
    let size = setup.count("size");
    let mut harmonics: Vec<Complex32> = harmonics.take(size.div_ceil(2) - 1).collect();
    let mut planner = RealFftPlanner::new();
    let mut transform = |harmonics: &[Complex32], size: usize| {
        let inverse = planner.plan_fft_inverse(size);
        let (mut bins, mut points) = (inverse.make_input_vec(), inverse.make_output_vec());
        bins[1..][..harmonics.len()].copy_from_slice(harmonics);
        _ = inverse.process(&mut bins, &mut points);
        points
    };
    let enough = |top: usize| (POINTS_A_PERIOD * top).next_power_of_two();
    // A long transform of a prime size is very slow, so a long table is drawn from a short one.
    let short_size = enough(harmonics.len()).max(FEWEST_POINTS);
    let points = if size <= FEWEST_POINTS.max(short_size / 8) {
        transform(&harmonics, size)
    } else {
        let (short, step) = (transform(&harmonics, short_size), short_size as f64 / size as f64);
        let point = |index: usize| {
            let place = index as f64 * step;
            let at = |on| short[(place as usize + on) & (short_size - 1)];
            cubic([short_size - 1, 0, 1, 2].map(at), (place - place as usize as f64) as f32)
        };
        (0..size).map(point).collect()
    };
    let highest = peak(&points).max(f32::MIN_POSITIVE);
    let scaled = |points: Vec<f32>| points.iter().map(|point| point / highest).collect();
    let mut table = Samples::new(vec![scaled(points)]);
    while let Some(last) = harmonics.iter().rposition(|harmonic| *harmonic != Complex32::ZERO) {
        harmonics.truncate((last + 1) * 21 / 25);
        let size = enough(harmonics.len().max(16)).min(size.next_power_of_two());
        table
            .duller
            .push(Duller { replaces: last + 1, points: scaled(transform(&harmonics, size)) });
    }
    table
}

fn segments(setup: &Setup) -> Samples {
    let (points, is_exponential) = (setup.list("points"), is_exponential(setup));
    let total: f32 = points.iter().skip(1).step_by(2).sum();
    let (mut ahead, mut passed) = (points, 0.0);
    drawn(setup, |share| {
        while let [from, length, to, ..] = *ahead {
            if share * total < passed + length {
                return between([from, to], (share * total - passed) / length, is_exponential);
            }
            ahead = &ahead[2..];
            passed += length;
        }
        ahead[0]
    })
}

fn room(setup: &Setup) -> Samples {
    let (decay_s, rate_hz, mut random) =
        (setup.number("decay"), setup.rate_hz, Random::new(setup.seed()));
    let share_at = |rate_hz| lag_share((TAU * setup.number("damping")).recip(), rate_hz);
    // The energy of the samples below, over that of their noise. A higher rate adds only treble,
    // which dies early, and must not make the rest louder.
    let kept = |share: f32| (1.0 + share + share / (2.0 - share)) / 6.0;
    let share = share_at(rate_hz);
    let energy = f64::from(kept(share) / kept(share_at(REFERENCE_RATE_HZ)));
    let channel = |_| {
        let mut low = 0.0;
        let sample = |frame: usize| {
            let (white, level) = (random.bipolar(), decay_gain(frame as f32 / rate_hz, decay_s));
            low += (white - low) * share;
            level * (low + (white - low) * level * level)
        };
        let samples: Vec<f32> = (0..seconds_to_frames(decay_s, rate_hz)).map(sample).collect();
        let scale = (energy / crate::measure::energy(&samples)).sqrt() as f32;
        samples.iter().map(|sample| sample * scale).collect()
    };
    Samples::new((0..2).map(channel).collect())
}
