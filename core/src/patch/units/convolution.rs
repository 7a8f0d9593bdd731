//! Filters that are given as an impulse response.

use super::{FILE, MAIN, NO_OR_YES, REFERENCE_RATE_HZ, STEREO, TABLE, choice, number};
use crate::delay::Convolver;
use crate::measure::energy;
use crate::patch::compile::Setup;
use crate::patch::play::{BLOCK, Io, Unit};
use crate::patch::table::{Kind, Output, Port};
use fearless_simd::dispatch;

/// Left to left, left to right, right to left, and right to right.
const PATHS: usize = 4;
const NORMALISE: Port =
    choice("normalise", NO_OR_YES, "Whether the response is scaled to leave white noise as loud")
        .also(&["normalize"]);

pub(super) const FIR: Kind = Kind::new("fir", "A weighted sum of the latest samples.")
    .ports(&[MAIN, number("taps", 0.0, "The weights, from the newest sample back").list(), TABLE])
    .check(|setup| response(setup, 0).is_empty().then_some("needs taps=[...] or table=NAME"))
    .bytes(|setup| Convolver::bytes(response(setup, 0).len()))
    .unit(|setup| convolution(setup, setup.lane..setup.lane + 1));

pub(super) const CONVOLVE: Kind = Kind::new(
    "convolve",
    "Convolution with an impulse response, at no latency. Each lane takes the next channel, but \
     four channels on two lanes are true stereo: LL, LR, RL and RR.",
)
.ports(&[MAIN, FILE, TABLE, NORMALISE])
.check(|setup| response(setup, 0).is_empty().then_some("needs file=NAME or table=NAME"))
.bytes(|setup| Convolver::bytes(response(setup, 0).len()))
.unit(|setup| convolution(setup, setup.lane..setup.lane + 1))
.refit(|setup| {
    let has_paths = setup.samples().is_some_and(|sound| sound.channels() == PATHS);
    (has_paths && setup.width("main") == 2).then_some(&TRUE_STEREO)
});

static TRUE_STEREO: Kind = Kind::new("convolve", "")
    .ports(&[STEREO])
    .outputs(&[Output::STEREO])
    .bytes(|setup| PATHS * Convolver::bytes(response(setup, 0).len()))
    .unit(|setup| convolution(setup, 0..PATHS));

fn response<'a>(setup: &Setup<'a>, channel: usize) -> &'a [f32] {
    setup.samples().map_or(setup.list("taps"), |samples| samples.channel(channel))
}

/// The gain of every channel, where so many of them add up in each output.
fn gain(setup: &Setup, added: usize) -> f32 {
    let Some(sound) = setup.samples() else { return 1.0 };
    // Resampling keeps the height of a response, so its sum grows with the rate.
    let is_recorded = sound.origin.rate_hz > 0;
    if setup.word(NORMALISE.name) != "yes" {
        return if is_recorded { sound.origin.rate_hz as f32 / setup.rate_hz } else { 1.0 };
    }
    let all: f64 = (0..sound.channels()).map(|channel| energy(sound.channel(channel))).sum();
    let each = all as f32 * added as f32 / sound.channels() as f32;
    let band = if is_recorded { setup.rate_hz / REFERENCE_RATE_HZ } else { 1.0 };
    if each > 0.0 { (each * band).sqrt().recip() } else { 1.0 }
}

/// One path, or the four of true stereo.
struct Convolution {
    paths: Vec<Convolver>,
    length_s: f32,
}

fn convolution(setup: &Setup, channels: std::ops::Range<usize>) -> Box<dyn Unit> {
    let gain = gain(setup, channels.len().isqrt());
    let path = |channel| {
        Convolver::new(&Vec::from_iter(response(setup, channel).iter().map(|tap| gain * tap)))
    };
    let length_s = response(setup, 0).len() as f32 / setup.rate_hz;
    Box::new(Convolution { paths: channels.map(path).collect(), length_s })
}

impl Unit for Convolution {
    fn process(&mut self, io: &mut Io) {
        let (level, inputs, sides) = (io.host.level, io.inputs, io.output_count());
        for (index, path) in self.paths.iter_mut().enumerate() {
            let (input, output) = (inputs.get(index / sides), io.output(index % sides));
            if index < sides {
                dispatch!(level, _simd => path.process(input, output));
            } else {
                let added = &mut [0.0; BLOCK][..input.len()];
                dispatch!(level, _simd => path.process(input, added));
                output.iter_mut().zip(added).for_each(|(sum, sample)| *sum += *sample);
            }
        }
    }

    fn reset(&mut self) {
        self.paths.iter_mut().for_each(Convolver::reset);
    }

    fn gap_s(&self) -> f32 {
        self.length_s
    }
}
