//! Filters of one or two poles. Their frequencies can move at audio rate.

use super::{MAIN, freq, gain, hz, measured, ranged};
use crate::dynamics::lag_share;
use crate::filter::warp;
use crate::patch::compile::Setup;
use crate::patch::play::{Io, Section, Tuning, Unit, Watch, stateful};
use crate::patch::table::{Kind, Measure, Port, Timing};
use fearless_simd::dispatch;
use std::f32::consts::{FRAC_1_SQRT_2, PI, TAU};

const Q: Port =
    ranged("q", [0.1, 100.0], FRAC_1_SQRT_2, "The resonance. The default is Butterworth's");
const BANDWIDTH: Port =
    hz("bandwidth", 50.0, "The distance between the -3 dB points").also(&["bw"]);
const BAND: &[Port] = &[
    MAIN,
    hz("lowfreq", 250.0, "The lower edge").optional(),
    hz("highfreq", 2000.0, "The upper edge").optional(),
    freq(440.0, "The centre, in place of the edges").optional(),
    BANDWIDTH.optional(),
];
/// The rate at which a notch's `depth` is the radius of its poles.
const DEPTH_RATE_HZ: f32 = 44_100.0;

pub(super) const KINDS: &[Kind] = &[
    Kind::new("lowpass", "Passes what lies below its corner, and falls 12 dB an octave.")
        .also(&["buttlp"])
        .ports(&[MAIN, freq(250.0, "The corner"), Q])
        .timing(Timing::Section)
        .unit(|setup| {
            filter(setup, |[hz, q], rate_hz| {
                Tuning::new(warp(hz, rate_hz), q.recip(), [0.0, 0.0, 1.0])
            })
        }),
    Kind::new("highpass", "Passes what lies above its corner, and falls 12 dB an octave.")
        .also(&["butthp"])
        .ports(&[MAIN, freq(2000.0, "The corner"), Q])
        .timing(Timing::Section)
        .unit(|setup| {
            filter(setup, |[hz, q], rate_hz| {
                Tuning::new(warp(hz, rate_hz), q.recip(), [1.0, 0.0, 0.0])
            })
        }),
    Kind::new("bandpass", "Passes one band, given by its edges or by its centre and width.")
        .also(&["buttbp"])
        .ports(BAND)
        .timing(Timing::Section)
        .check(one_way_only)
        .unit(|setup| band(setup, [0.0, 1.0, 0.0])),
    Kind::new("bandreject", "Takes out one band, given by its edges or by its centre and width.")
        .also(&["buttbr"])
        .ports(BAND)
        .timing(Timing::Section)
        .check(one_way_only)
        .unit(|setup| band(setup, [1.0, 0.0, 1.0])),
    Kind::new("reson", "One resonance. Give it vectors for a bank with a lane for each.")
        .also(&["freson"])
        .ports(&[
            MAIN,
            freq(440.0, "The centre"),
            BANDWIDTH,
            gain("amp", 1.0, "The gain at the centre"),
        ])
        .timing(Timing::Section)
        .unit(|setup| {
            filter(setup, |[hz, width_hz, gain], rate_hz| {
                Tuning::band(hz, width_hz, [0.0, gain, 0.0], rate_hz)
            })
        }),
    Kind::new("notch", "Takes out one frequency.")
        .ports(&[
            MAIN,
            freq(440.0, "The frequency"),
            measured(
                "depth",
                Measure::Share,
                [0.0, 0.9999],
                0.9,
                "Nearer 1 is narrower: 0.99 is 140 Hz wide",
            ),
        ])
        .timing(Timing::Section)
        .unit(|setup| {
            filter(setup, |[hz, depth], rate_hz| {
                Tuning::band(hz, (1.0 - depth) * DEPTH_RATE_HZ / PI, [1.0, 0.0, 1.0], rate_hz)
            })
        }),
    Kind::new("onepole", "A gentle low-pass with a gain: the loss filter of a delay loop.")
        .also(&["loss"])
        .ports(&[
            MAIN,
            gain("gain", 1.0, "The gain of the lowest frequencies"),
            freq(5000.0, "The corner"),
        ])
        .unit(|setup| {
            let rate_hz = setup.rate_hz;
            stateful(
                setup,
                (0.0, 0.0),
                move |state, [hz]| state.0 = lag_share((TAU * hz).recip(), rate_hz),
                |(share, level), [input, gain]| {
                    *level += (input - *level) * *share;
                    [*level * gain]
                },
            )
        }),
];

fn is_centred(setup: &Setup) -> bool {
    setup.is_given("freq") || setup.is_given("bandwidth")
}

fn one_way_only(setup: &Setup) -> Option<&'static str> {
    let has_edges = setup.is_given("lowfreq") || setup.is_given("highfreq");
    (has_edges && is_centred(setup))
        .then_some("takes lowfreq and highfreq, or freq and bandwidth, but not both")
}

fn band(setup: &Setup, mix: [f32; 3]) -> Box<dyn Unit> {
    let is_centred = is_centred(setup);
    filter(setup, move |[low_hz, high_hz, hz, width_hz], rate_hz| {
        if is_centred {
            return Tuning::band(hz, width_hz, mix, rate_hz);
        }
        let [low, high] = [warp(low_hz, rate_hz), warp(high_hz, rate_hz)];
        let centre = (low * high).sqrt();
        Tuning::new(centre, ((high - low).abs() / centre).max(1e-4), mix)
    })
}

struct Filter<F, const P: usize> {
    tune: F,
    watch: Watch<P>,
    section: Section,
    rate_hz: f32,
}

fn filter<const P: usize>(
    setup: &Setup,
    tune: impl Fn([f32; P], f32) -> Tuning + Send + 'static,
) -> Box<dyn Unit> {
    Box::new(Filter {
        tune,
        watch: Watch::new(setup, 1),
        section: Section::default(),
        rate_hz: setup.rate_hz,
    })
}

impl<F: Fn([f32; P], f32) -> Tuning, const P: usize> Filter<F, P> {
    #[inline(always)]
    fn retune(&mut self, io: &mut Io, values: [f32; P]) {
        if let Some(values) = self.watch.notice(values, io) {
            self.section.tuning = (self.tune)(values, self.rate_hz);
        }
    }
}

impl<F: Fn([f32; P], f32) -> Tuning + Send, const P: usize> Unit for Filter<F, P> {
    fn process(&mut self, io: &mut Io) {
        let (level, input, signals) = (io.host.level, io.inputs.get(0), self.watch.signals(io));
        if self.section(io).is_some() {
            return dispatch!(level, simd => self.section.run(simd, input, io.output(0)));
        }
        dispatch!(level, simd => {
            self.section.sweep(simd, input, io.output(0), signals, #[inline(always)] |values| {
                (self.tune)(self.watch.limited(values), self.rate_hz)
            });
        });
        *io.refreshes += input.len() as u64;
        self.retune(io, signals.map(|signal| signal[input.len() - 1]));
    }

    fn reset(&mut self) {
        self.section.state = [0.0; 2];
    }

    fn tail_s(&self) -> f32 {
        self.section.tuning.ring_frames() / self.rate_hz
    }

    fn section(&mut self, io: &mut Io) -> Option<Section> {
        self.retune(io, self.watch.steady(io)?);
        Some(self.section)
    }

    fn keep_state(&mut self, state: [f32; 2]) {
        self.section.state = state;
    }
}
