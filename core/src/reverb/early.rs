//! The pre-delay, and the first echoes off the walls, which tell the ear the size of the room.
//!
//! A tapped delay line, after Moorer (1979).

use super::settings::{LONGEST_PRE_DELAY_S, scale_of};
use crate::control::{Span, TICK};
use crate::delay::{DelayLine, Tap};
use crate::units::seconds_to_frames;

const FADE_S: f32 = 0.03;
const ECHOES: usize = 8;
/// For each ear, at the middle size: the time, and the gain before scaling to unit energy.
/// Gains fall about as the path grows. Every third echo comes from the opposite side.
const PATTERN: [[(f32, f32); ECHOES]; 2] = [
    [
        (0.0043, 1.00),
        (0.0091, -0.84),
        (0.0137, 0.71),
        (0.0179, 0.62),
        (0.0241, -0.52),
        (0.0293, -0.45),
        (0.0367, 0.38),
        (0.0449, -0.31),
    ],
    [
        (0.0053, 1.00),
        (0.0079, 0.84),
        (0.0127, -0.71),
        (0.0199, 0.62),
        (0.0223, -0.52),
        (0.0317, 0.45),
        (0.0389, -0.38),
        (0.0421, -0.31),
    ],
];
/// One over the root of the sum of the squared gains.
const UNIT_ENERGY: f32 = 1.0 / 1.82;

#[derive(Clone, Debug)]
pub(super) struct Early {
    rate_hz: f32,
    lines: [DelayLine; 2],
    direct: [Tap; 2],
    echoes: [[Tap; ECHOES]; 2],
}

impl Early {
    pub fn new(rate_hz: f32) -> Self {
        let longest_s = LONGEST_PRE_DELAY_S + PATTERN[0][ECHOES - 1].0 * scale_of(1.0);
        let line = DelayLine::new(seconds_to_frames(longest_s, rate_hz) + TICK);
        let tap = Tap::new(FADE_S, rate_hz);
        Self { rate_hz, lines: [line.clone(), line], direct: [tap; 2], echoes: [[tap; ECHOES]; 2] }
    }

    /// The taps read a tick after it is written, which hides the tick that the engine buffers.
    pub fn set(&mut self, pre_delay_s: f32, scale: f32) {
        let pre_delay_s = pre_delay_s.clamp(0.0, LONGEST_PRE_DELAY_S);
        for (channel, pattern) in PATTERN.iter().enumerate() {
            self.direct[channel].set_delay(seconds_to_frames(pre_delay_s, self.rate_hz));
            for (tap, (time_s, _)) in self.echoes[channel].iter_mut().zip(pattern) {
                tap.set_delay(seconds_to_frames(pre_delay_s + time_s * scale, self.rate_hz));
            }
        }
    }

    pub fn reset(&mut self) {
        self.lines.iter_mut().for_each(DelayLine::reset);
        self.direct.iter_mut().chain(self.echoes.iter_mut().flatten()).for_each(Tap::settle);
    }

    /// Takes one tick, and returns it after the pre-delay.
    #[inline(always)]
    pub fn delay(&mut self, input: &[Span; 2]) -> [Span; 2] {
        self.lines[0].write(input[0]);
        self.lines[1].write(input[1]);
        [self.direct[0].read(&self.lines[0]), self.direct[1].read(&self.lines[1])]
    }

    /// The reflections for the tick just taken.
    #[inline(always)]
    pub fn reflections(&mut self, ear: usize) -> Span {
        let mut sum = Span::ZERO;
        for (index, (tap, (_, gain))) in self.echoes[ear].iter_mut().zip(PATTERN[ear]).enumerate() {
            let source = ear ^ usize::from(index % 3 == 2);
            sum += tap.read(&self.lines[source]) * (gain * UNIT_ENERGY);
        }
        sum
    }
}
