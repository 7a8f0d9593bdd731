//! Units that follow a level and act on it.

use super::{MAIN, measured, ranged, seconds, signal};
use crate::dynamics::{Follower, lag_share};
use crate::patch::compile::Setup;
use crate::patch::play::{Unit, stateful};
use crate::patch::table::{Kind, Measure, Port};

const TIME: Port =
    seconds("time", [0.0001, 10.0], 0.05, "About how long the level is averaged over");
const SIDECHAIN: Port =
    signal("sidechain", "The signal whose level counts. Left open, that is the input").optional();
/// No gain goes above this (60 dB), whatever the levels.
const MOST_GAIN: f32 = 1000.0;
/// A gate opens and closes in about this time, which leaves no click.
const GATE_S: f32 = 0.002;

const fn threshold(default: f32, help: &'static str) -> Port {
    measured("threshold", Measure::Gain, [1e-6, 100.0], default, help)
}

pub(super) const KINDS: &[Kind] = &[
    Kind::new("envfollow", "The RMS level of its input.").ports(&[MAIN, TIME]).unit(|setup| {
        let rate_hz = setup.rate_hz;
        stateful(
            setup,
            Meter::default(),
            move |meter, [time_s]| meter.set(time_s, rate_hz),
            |meter, [input]| [meter.level(input)],
        )
    }),
    super::tracking::PITCH,
    Kind::new("compand", "Compresses or expands what lies above a threshold.")
        .ports(&[
            MAIN,
            SIDECHAIN,
            TIME,
            threshold(0.5, "The RMS level where it starts"),
            ranged(
                "ratio",
                [0.0, 8.0],
                1.0,
                "Decibels out for each decibel in. Under 1 compresses",
            ),
        ])
        .unit(|setup| {
            controlled(setup, |_, level, [_, threshold, ratio]| {
                if level > threshold {
                    (level / threshold).powf(ratio - 1.0).min(MOST_GAIN)
                } else {
                    1.0
                }
            })
        }),
    Kind::new("gate", "Silences its input while the level is under a threshold.")
        .ports(&[MAIN, SIDECHAIN, TIME, threshold(0.5, "The RMS level where it opens")])
        .unit(|setup| {
            let share = lag_share(GATE_S, setup.rate_hz);
            controlled(setup, move |gain, level, [_, threshold]| {
                gain + (f32::from(level >= threshold) - gain) * share
            })
        }),
    Kind::new("limit", "Turns its input down at once, so that no peak passes a threshold.")
        .ports(&[
            MAIN,
            SIDECHAIN,
            seconds("time", [0.0001, 10.0], 0.05, "The time constant of its recovery"),
            threshold(1.0, "The highest peak"),
        ])
        .unit(|setup| {
            let (rate_hz, is_keyed) = (setup.rate_hz, setup.is_given("sidechain"));
            stateful(
                setup,
                (Follower::default(), 1.0),
                move |(peaks, kept), [time_s, threshold]| {
                    peaks.set_times(0.0, time_s, rate_hz);
                    *kept = threshold;
                },
                move |(peaks, threshold), [input, key]| {
                    let peak = peaks.follow(if is_keyed { key } else { input }.abs());
                    [input * (*threshold / peak.max(*threshold))]
                },
            )
        }),
    Kind::new("balance", "Brings its input to the RMS level of another signal.")
        .ports(&[
            MAIN,
            signal("sidechain", "The signal whose level is matched").also(&["comparator"]),
            TIME,
        ])
        .unit(|setup| {
            let rate_hz = setup.rate_hz;
            stateful(
                setup,
                [RisingMeter::default(); 2],
                move |meters, [time_s]| {
                    meters.iter_mut().for_each(|meter| meter.set(time_s, rate_hz))
                },
                |[own, other], [input, wanted]| {
                    let ([level, lag], [wanted, wanted_lag]) =
                        (own.read(input), other.read(wanted));
                    // A meter that lags behind an onset would let it through far too loud. The root
                    // of the lag would only hold it level, and the bands of a vocoder start in phase.
                    let level = level * (lag / wanted_lag).max(1.0);
                    [input * (wanted / (level + 1e-20)).min(MOST_GAIN)]
                },
            )
        }),
    Kind::new(
        "vox",
        "Silent until its input first passes a threshold. A `write` that it feeds starts there.",
    )
    .ports(&[MAIN, threshold(0.001, "The magnitude that opens it for good")])
    .unit(|setup| {
        stateful(
            setup,
            (false, 0.0),
            |state, [threshold]| state.1 = threshold,
            |(is_open, threshold), [input]| {
                *is_open |= input.abs() > *threshold;
                [if *is_open { input } else { 0.0 }]
            },
        )
    }),
];

/// An RMS level.
#[derive(Clone, Copy, Default)]
struct Meter(Follower);

impl Meter {
    /// A lag of half the time is as late as a plain average over all of it.
    fn set(&mut self, time_s: f32, rate_hz: f32) {
        self.0.set_times(0.5 * time_s, 0.5 * time_s, rate_hz);
    }

    #[inline(always)]
    fn level(&mut self, sample: f32) -> f32 {
        self.0.follow(sample * sample).sqrt()
    }
}

/// An RMS level that knows when it is behind.
#[derive(Clone, Copy, Default)]
struct RisingMeter([Meter; 2]);

impl RisingMeter {
    fn set(&mut self, time_s: f32, rate_hz: f32) {
        self.0.iter_mut().for_each(|meter| meter.set(time_s, rate_hz));
    }

    /// The level, and by what factor its power lags behind a sound that has just begun.
    ///
    /// A share `t` of a time constant after an onset, one lag has come to `t` and two to `t² / 2`.
    #[inline(always)]
    fn read(&mut self, sample: f32) -> [f32; 2] {
        let power = self.0[0].0.follow(sample * sample);
        [power.sqrt(), (power / (2.0 * self.0[1].0.follow(power) + 1e-30)).max(1.0)]
    }
}

/// A gain that `law` makes of the last gain, the level and the parameters, of which time is first.
fn controlled<const P: usize>(
    setup: &Setup,
    law: impl Fn(f32, f32, [f32; P]) -> f32 + Send + 'static,
) -> Box<dyn Unit> {
    let (rate_hz, is_keyed) = (setup.rate_hz, setup.is_given("sidechain"));
    stateful(
        setup,
        (Meter::default(), 0.0, [0.0; P]),
        move |state, values: [f32; P]| {
            state.0.set(values[0], rate_hz);
            state.2 = values;
        },
        move |(meter, gain, values), [input, key]| {
            *gain = law(*gain, meter.level(if is_keyed { key } else { input }), *values);
            [input * *gain]
        },
    )
}
