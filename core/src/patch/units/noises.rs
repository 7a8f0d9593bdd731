//! Sources with no steady pitch.

use super::phase::Phase;
use super::{AMPLITUDE, REFERENCE_RATE_HZ, SEED, choice, freq, measured, ranged, share};
use crate::oscillator::{Colour, Noise};
use crate::patch::compile::Setup;
use crate::patch::play::{Frames, Unit, per_frame, stateful};
use crate::patch::table::{Kind, Measure, Output};
use crate::random::Random;

pub(super) const KINDS: &[Kind] = &[
    Kind::new("whitenoise", "Noise with a flat spectrum, uniform from -1 to 1.")
        .also(&["rand", "noise"])
        .ports(&[
            AMPLITUDE,
            SEED,
            choice(
                "keep",
                &["peak", "loudness"],
                "What stays as at 48 kHz when a higher rate spreads the noise over more frequencies",
            )
            .or(1.0)
            .was(&[(1, 0.0)]),
        ])
        .generator(|setup| {
            let gain = setup.pick("keep", &[1.0, (setup.rate_hz / REFERENCE_RATE_HZ).sqrt()]);
            per_frame(setup, Hiss(Noise::new(setup.seed(), setup.rate_hz), Colour::White, gain))
        }),
    Kind::new("pinknoise", "Noise that falls 3 dB an octave, at about -15 dBFS.")
        .ports(&[AMPLITUDE, SEED])
        .generator(|setup| {
            per_frame(setup, Hiss(Noise::new(setup.seed(), setup.rate_hz), Colour::Pink, 1.0))
        }),
    Kind::new("randh", "A random level from -1 to 1, held until the next.")
        .ports(&[AMPLITUDE, freq(10.0, "Levels a second"), SEED])
        .generator(held_noise),
    Kind::new("chaos", "Lorenz's attractor, which circles two centres and never repeats.")
        .also(&["lorenz"])
        .ports(&[
            AMPLITUDE,
            measured("freq", Measure::Hz, [0.01, 5000.0], 100.0, "About how often it circles")
                .also(&["frequency"]),
            ranged("rho", [1.0, 100.0], 28.0, "Under about 24 it settles, and above it wanders"),
            SEED,
        ])
        .outputs(&[
            Output::new("main", "x, from about -1 to 1"),
            Output::new("z", "z, from about 0 to 1"),
        ])
        .generator(lorenz),
    Kind::new("metro", "A gate that opens at a steady rate, for triggers.")
        .also(&["clock"])
        .ports(&[
            freq(2.0, "Beats a second"),
            share("width", 0.5, "The part of a beat that is open"),
        ])
        .generator(|setup| {
            let rate_hz = setup.rate_hz;
            stateful(
                setup,
                (Phase::default(), 0.0),
                move |(phase, open), [hz, width]| {
                    phase.set(hz, rate_hz);
                    *open = f64::from(width.max(hz / rate_hz).min(1.0 - hz / rate_hz));
                },
                |(phase, open), []| [f32::from(phase.next(0.0) < *open)],
            )
        }),
    Kind::new("unit", "A test signal that starts with the patch.")
        .also(&["impulse"])
        .ports(&[
            AMPLITUDE,
            choice("mode", &["impulse", "step", "ramp"], "The ramp rises by 1 a second"),
        ])
        .generator(|setup| {
            let (mode, rate_hz) = (setup.pick("mode", &[0, 1, 2]), f64::from(setup.rate_hz));
            stateful(
                setup,
                0.0_f64,
                |_, []| (),
                move |frame, [amplitude]| {
                    let level = [f32::from(*frame == 0.0), 1.0, (*frame / rate_hz) as f32][mode];
                    *frame += 1.0;
                    [amplitude * level]
                },
            )
        }),
];

/// A noise, its colour and its gain.
struct Hiss(Noise, Colour, f32);

impl Frames<1, 0, 1> for Hiss {
    fn refresh(&mut self, []: [f32; 0]) {}

    #[inline(always)]
    fn next(&mut self, [amplitude]: [f32; 1]) -> [f32; 1] {
        [amplitude * self.2 * self.0.next(self.1)]
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

fn held_noise(setup: &Setup) -> Box<dyn Unit> {
    let rate_hz = setup.rate_hz;
    stateful(
        setup,
        (Phase::default(), setup.seed(), 0.0),
        move |state, [hz]| state.0.set(hz, rate_hz),
        |(phase, seed, level), [amplitude]| {
            if phase.turns() {
                let mut random = Random::new(*seed);
                *level = random.bipolar();
                *seed = random.bits();
            }
            [amplitude * *level]
        },
    )
}

fn lorenz(setup: &Setup) -> Box<dyn Unit> {
    /// One turn about a centre, in the equations' own time.
    const TURN: f64 = 0.75;
    /// The midpoint method goes astray on longer steps.
    const LONGEST_STEP: f64 = 0.01;
    let (rate_hz, nudge) = (f64::from(setup.rate_hz), Random::new(setup.seed()).unipolar());
    stateful(
        setup,
        ([1.0 + f64::from(nudge), 1.0, 20.0], 0.0, 1, 28.0),
        move |(_, step, steps, rho), [hz, new_rho]| {
            let time = TURN * f64::from(hz).min(rate_hz / 8.0) / rate_hz;
            *steps = (time / LONGEST_STEP) as usize + 1;
            *step = time / *steps as f64;
            *rho = new_rho.into();
        },
        |(point, step, steps, rho), [amplitude]| {
            let moved = |from: [f64; 3], [x, y, z]: [f64; 3], time: f64| {
                let slope = [10.0 * (y - x), x * (*rho - z) - y, x * y - z * (8.0 / 3.0)];
                std::array::from_fn(|axis| from[axis] + time * slope[axis])
            };
            for _ in 0..*steps {
                *point = moved(*point, moved(*point, *point, 0.5 * *step), *step);
            }
            [point[0] / (3.8 * rho.sqrt()), point[2] / (1.8 * *rho)]
                .map(|value| amplitude * value as f32)
        },
    )
}
