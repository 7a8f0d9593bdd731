//! Filters that are given as roots, taps, resonances or an impulse response.

use super::vectors::{Vectors, parts};
use super::zfilter::ZFilter;
use super::{MAIN, count, freq, gain, hz, measured};
use crate::control::TICK;
use crate::filter::{MOST_RESONATORS, Resonator, ResonatorBank};
use crate::patch::play::{CHANGE_S, Io, Unit};
use crate::patch::table::{Kind, LaneCount, Measure, Output};

const ROOTS: [f32; 2] = [0.0, 32.0];
const ROOT_HZ: [f32; 2] = [-1e5, 1e5];

pub(super) const KINDS: &[Kind] = &[
    Kind::new(
        "zfilter",
        "Poles and zeros in the z-plane. Give each a partner at the opposite frequency.",
    )
    .ports(&[
        MAIN,
        gain("gain", 1.0, "The gain after the filter"),
        measured("pole#r", Measure::Plain, [0.0, 1.0], 0.0, "A pole's radius").counted_by("poles"),
        measured("pole#f", Measure::Hz, ROOT_HZ, 0.0, "Its frequency").counted_by("poles"),
        measured("zero#r", Measure::Plain, [0.0, 100.0], 0.0, "A zero's radius")
            .counted_by("zeros"),
        measured("zero#f", Measure::Hz, ROOT_HZ, 0.0, "Its frequency").counted_by("zeros"),
        count("poles", ROOTS, 0.0, "How many poles there are"),
        count("zeros", ROOTS, 0.0, "How many zeros there are"),
        measured(
            "rate",
            Measure::Hz,
            [0.0, 768_000.0],
            0.0,
            "Above 0, the rate that the radii are meant for. The widths then stay in Hz",
        )
        .fixed(),
    ])
    .unit(|setup| Box::new(ZFilter::new(setup))),
    super::convolution::FIR,
    super::convolution::CONVOLVE,
    Kind::new(
        "resonbank",
        "Up to 64 resonances on one input, added up. It is cheaper than a bank of `reson`.",
    )
    .ports(&[
        MAIN.lanes(1),
        freq(440.0, "The centres").vector(),
        hz("bandwidth", 10.0, "The distances between their -3 dB points").also(&["bw"]).vector(),
        gain("amp", 1.0, "Their gains at the centre").vector(),
    ])
    .outputs(&[Output::MAIN.lanes(LaneCount::Exactly(1))])
    .check(|setup| {
        (Vectors::new(setup, RESONANCE).lanes > MOST_RESONATORS)
            .then_some("holds 64 resonances at most")
    })
    .unit(|setup| {
        let (bank, ports) =
            (ResonatorBank::new(CHANGE_S, setup.rate_hz), Vectors::new(setup, RESONANCE));
        Box::new(Resonances { bank, ports, frame: 0, is_fresh: true, tail_s: 0.0 })
    }),
];

/// A resonance 1 Hz wide falls 60 dB in this many seconds.
const DECAY_TIMES_BANDWIDTH: f32 = 2.2;
const RESONANCE: [&str; 3] = ["freq", "bandwidth", "amp"];

struct Resonances {
    bank: ResonatorBank,
    ports: Vectors<3>,
    frame: usize,
    is_fresh: bool,
    tail_s: f32,
}

impl Unit for Resonances {
    fn process(&mut self, io: &mut Io) {
        const PERIOD: usize = 4 * TICK;
        for (at, part) in parts(&mut self.frame, PERIOD, io.frames()) {
            if at == 0 && self.ports.read(io, part.start) {
                let mut resonators = [Resonator::default(); MOST_RESONATORS];
                for (resonator, &[hz, bandwidth_hz, gain]) in
                    resonators.iter_mut().zip(&self.ports.values)
                {
                    *resonator = Resonator { hz, bandwidth_hz, gains: [gain, 0.0] };
                }
                self.bank.set(&resonators[..self.ports.lanes]);
                let bandwidths_hz = self.ports.values.iter().map(|[_, hz, _]| *hz);
                self.tail_s = DECAY_TIMES_BANDWIDTH / bandwidths_hz.fold(f32::MAX, f32::min);
            }
            if std::mem::take(&mut self.is_fresh) {
                self.bank.reset();
            }
            let (input, unused) =
                (&io.inputs.get(0)[part.clone()], &mut [0.0; PERIOD][..part.len()]);
            self.bank.process(input, &mut io.output(0)[part], unused);
        }
    }

    fn reset(&mut self) {
        self.frame = 0;
        self.is_fresh = true;
    }

    fn tail_s(&self) -> f32 {
        self.tail_s
    }
}
