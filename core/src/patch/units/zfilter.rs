//! A filter whose poles and zeros can each move at audio rate.

use crate::patch::compile::Setup;
use crate::patch::play::{BLOCK, Io, Unit, Watch};
use realfft::num_complex::Complex64;
use std::f64::consts::TAU;

/// Rounded up, as suits a tail.
const TIME_CONSTANTS_IN_60_DB: f64 = 7.0;

/// One pole or zero. It runs in complex numbers, so that it can move apart from its partner.
struct Root {
    is_pole: bool,
    watches: [Watch<1>; 2],
    polar: [f64; 2],
    place: Complex64,
    /// Keeps its gain at its own frequency as at the rate that it is meant for.
    gain: f64,
    last: Complex64,
}

impl Root {
    fn tune(&mut self, rate_hz: f64, pace: f64) {
        let [meant, hz] = self.polar;
        let mut radius = meant;
        if pace != 1.0 {
            radius = meant.powf(pace);
            let nearer = if meant == 1.0 { pace } else { (1.0 - radius) / (1.0 - meant) };
            self.gain = if self.is_pole { nearer } else { nearer.recip() };
        }
        self.place = Complex64::from_polar(radius, TAU * hz / rate_hz);
    }
}

pub(super) struct ZFilter {
    roots: Vec<Root>,
    rate_hz: f64,
    /// The frames at the rate that the radii are meant for that last as long as one here.
    pace: f64,
}

impl ZFilter {
    pub fn new(setup: &Setup) -> Self {
        let mut roots = Vec::new();
        // Taking zeros and poles in turn keeps the level between them moderate.
        for number in 1..=setup.numbered("pole#r").max(setup.numbered("zero#r")) {
            for name in ["zero", "pole"] {
                let inputs = ["r", "f"].map(|part| setup.inputs(&format!("{name}{number}{part}")));
                if !inputs[0].is_empty() {
                    let watches = inputs.map(|input| Watch::new(setup, input.start));
                    let (place, last) = Default::default();
                    roots.push(Root {
                        is_pole: name == "pole",
                        watches,
                        polar: [0.0; 2],
                        place,
                        gain: 1.0,
                        last,
                    });
                }
            }
        }
        let meant_hz = Some(setup.number("rate")).filter(|hz| *hz > 0.0).unwrap_or(setup.rate_hz);
        Self { roots, rate_hz: setup.rate_hz.into(), pace: (meant_hz / setup.rate_hz).into() }
    }
}

impl Unit for ZFilter {
    fn process(&mut self, io: &mut Io) {
        let mut signal = [Complex64::ZERO; BLOCK];
        let signal = &mut signal[..io.frames()];
        signal
            .iter_mut()
            .zip(io.inputs.get(0))
            .for_each(|(value, sample)| value.re = f64::from(*sample));
        for root in &mut self.roots {
            let signals = root.watches.map(|watch| watch.signals(io));
            for (frame, value) in signal.iter_mut().enumerate() {
                let changes = [0, 1].map(|at| root.watches[at].change(&signals[at], frame, io));
                if changes != [None; 2] {
                    root.polar =
                        [0, 1].map(|at| changes[at].map_or(root.polar[at], |[new]| new.into()));
                    root.tune(self.rate_hz, self.pace);
                }
                let echo = root.place * root.last;
                (root.last, *value) = if root.is_pole {
                    (*value + echo, (*value + echo) * root.gain)
                } else {
                    (*value, (*value - echo) * root.gain)
                };
            }
        }
        let gains = io.inputs.get(1);
        io.output(0)
            .iter_mut()
            .zip(signal)
            .zip(gains)
            .for_each(|((out, value), gain)| *out = value.re as f32 * gain);
    }

    fn reset(&mut self) {
        self.roots.iter_mut().for_each(|root| root.last = Complex64::ZERO);
    }

    fn tail_s(&self) -> f32 {
        let poles = self.roots.iter().filter(|root| root.is_pole);
        poles
            .map(|pole| {
                TIME_CONSTANTS_IN_60_DB / ((1.0 - pole.polar[0].powf(self.pace)) * self.rate_hz)
            })
            .fold(0.0, f64::max) as f32
    }
}
