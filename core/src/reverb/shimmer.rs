//! The tail, an octave higher, on its way back into the tank.
//!
//! Each round trip moves the sound up, and the treble is cut before it, so nothing can circle for ever.

use crate::control::{Glide, Span};
use crate::delay::{PitchShifter, Ring};
use crate::dynamics::soft_limit;
use crate::filter::{Cuts, Side};
use crate::simd::InstructionSet;
use crate::units::seconds_to_frames;

const GLIDE_S: f32 = 0.04;
/// For each side. Long pieces keep the octave in tune, and the tail hides their lateness.
const TRAVELS_S: [f32; 2] = [0.151, 0.187];
/// What is slower than a piece would come back unshifted.
const LOW_CUT_HZ: f32 = 120.0;
const HIGH_CUT_HZ: f32 = 4500.0;
/// At low rates the cut comes down, or an alias could land on its own source.
const HIGH_CUT_SHARE_OF_RATE: f32 = 0.125;

pub(super) struct Shimmer {
    gain: Glide,
    cuts: Cuts<2>,
    shifters: [PitchShifter; 2],
    lifted: [Span; 2],
    holds_sound: bool,
}

impl Shimmer {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        let mut cuts = Cuts::new([Side::Low, Side::High], rate_hz, instructions);
        cuts.set([Some(LOW_CUT_HZ), Some(HIGH_CUT_HZ.min(HIGH_CUT_SHARE_OF_RATE * rate_hz))]);
        cuts.reset();
        let shifters = TRAVELS_S.map(|travel_s| {
            let frames = seconds_to_frames(travel_s, rate_hz);
            let mut shifter = PitchShifter::new(Ring::new(frames + 1));
            shifter.set(2.0, frames as f64);
            shifter
        });
        let gain = Glide::new(0.0, GLIDE_S, rate_hz);
        Self { gain, cuts, shifters, lifted: [Span::ZERO; 2], holds_sound: false }
    }

    pub fn set(&mut self, gain: f32) {
        self.gain.set(gain);
    }

    pub fn reset(&mut self) {
        self.gain.settle();
        self.clear();
    }

    fn clear(&mut self) {
        if std::mem::take(&mut self.holds_sound) {
            self.cuts.reset();
            self.shifters.iter_mut().for_each(PitchShifter::reset);
            self.lifted = [Span::ZERO; 2];
        }
    }

    /// What to add to the tank's input.
    #[inline(always)]
    pub fn lifted(&self) -> &[Span; 2] {
        &self.lifted
    }

    /// Takes this tick's tail, for the next.
    #[inline(always)]
    pub fn hear(&mut self, tail: &[Span; 2]) {
        self.gain.tick();
        if self.gain.rests_at(0.0) { self.clear() } else { self.lift(tail) }
    }

    fn lift(&mut self, tail: &[Span; 2]) {
        self.holds_sound = true;
        self.lifted = *tail;
        self.cuts.process(0, self.lifted.each_mut().map(|span| &mut span[..]));
        for (span, shifter) in self.lifted.iter_mut().zip(&mut self.shifters) {
            *span = Span(span.map(|sample| shifter.next(sample))) * self.gain.span();
            soft_limit(&mut span.0);
        }
    }
}
