//! Sound made from spectra.

use super::vectors::{Vectors, parts};
use super::{freq, gain, ranged};
use crate::patch::compile::Setup;
use crate::patch::play::{Io, Unit};
use crate::patch::table::{Kind, LaneCount, Output};
use crate::sms::{Additive, Method};

pub(super) const KINDS: &[Kind] = &[IFFT, super::engines::RESYNTH];

const IFFT: Kind = Kind::new(
    "ifft",
    "A sum of sinusoids, one for each lane, made by inverse FFT. It follows changes every 3 ms.",
)
.ports(&[
    freq(220.0, "The fundamental").vector(),
    ranged(
        "ratios",
        [0.0, 4096.0],
        1.0,
        "Each partial's frequency over it. Left open, they are 1, 2, 3...",
    )
    .vector()
    .optional(),
    gain("amplitudes", 1.0, "Each partial's peak").vector(),
])
.outputs(&[Output::MAIN.lanes(LaneCount::Exactly(1))])
.bytes(|_| 200_000)
.generator(|setup| Box::new(Partials::new(setup)));

struct Partials {
    additive: Additive,
    ports: Vectors<3>,
    is_harmonic: bool,
    hop: Vec<f32>,
    frame: usize,
}

impl Partials {
    fn new(setup: &Setup) -> Self {
        let additive = Additive::new(setup.rate_hz);
        Self {
            ports: Vectors::new(setup, ["freq", "ratios", "amplitudes"]),
            is_harmonic: !setup.is_given("ratios"),
            hop: vec![0.0; additive.hop_frames()],
            frame: 0,
            additive,
        }
    }
}

impl Unit for Partials {
    fn process(&mut self, io: &mut Io) {
        for (at, part) in parts(&mut self.frame, self.hop.len(), io.frames()) {
            if at == 0 {
                self.ports.read(io, part.start);
                let partials =
                    self.ports.values.iter().zip(1_u16..).map(|(&[hz, ratio, level], harmonic)| {
                        (hz * if self.is_harmonic { harmonic.into() } else { ratio }, level)
                    });
                self.hop.copy_from_slice(self.additive.next_hop(Method::InverseFft, partials));
            }
            io.output(0)[part.clone()].copy_from_slice(&self.hop[at..at + part.len()]);
        }
    }

    fn reset(&mut self) {
        self.additive.reset();
        self.frame = 0;
    }
}
