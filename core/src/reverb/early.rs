//! The pre-delay, and the first echoes off the walls, which tell the ear the size of the room.
//!
//! A tapped delay line, after Moorer (1979).

use super::equaliser::Equaliser;
use super::handover::Handover;
use super::settings::{LONGEST_PRE_DELAY_S, scale_of};
use super::{Echo, LATEST_ECHO_S, MOST_ECHOES, Room, Voicing};
use crate::control::{Span, TICK};
use crate::delay::{Allpass, DelayLine, Tap};
use crate::simd::InstructionSet;
use crate::units::seconds_to_frames;

const FADE_S: f32 = 0.03;
const ECHOES: usize = 8;
/// For each ear, at the middle size: the time, and the gain before scaling to unit energy.
/// Gains fall about as the path grows.
const USUAL: [[(f32, f32); ECHOES]; 2] = [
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

/// For each ear, the allpasses that blur the echoes.
const BLURS_S: [[f32; 3]; 2] = [[0.000_73, 0.001_19, 0.001_93], [0.000_79, 0.001_13, 0.002_03]];
const BLUR_GAIN: f32 = 0.62;
/// No size moves an echo later than this.
const LONGEST_ECHO_S: f32 = 0.3;

/// Each ear's echoes at the middle size, with a mean energy of one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Pattern {
    echoes: [[Echo; MOST_ECHOES]; 2],
    counts: [usize; 2],
}

impl Pattern {
    pub fn usual() -> Self {
        let echo = |(time_s, gain)| Echo { time_s, gain };
        let [left, right] = USUAL.map(|ear| ear.map(echo));
        Self::scaled([&left, &right], 1.0, UNIT_ENERGY)
    }

    pub fn of(room: &Room) -> Self {
        let ears = room.echoes.each_ref().map(|ear| &ear[..ear.len().min(MOST_ECHOES)]);
        let energy: f32 = ears.into_iter().flatten().map(|echo| echo.gain * echo.gain).sum();
        if !energy.is_normal() {
            return Self::usual();
        }
        Self::scaled(
            ears,
            room.echo_size.map_or(1.0, scale_of).recip(),
            (0.5 * energy).sqrt().recip(),
        )
    }

    fn scaled(ears: [&[Echo]; 2], stretch: f32, gain: f32) -> Self {
        let mut pattern = Self { counts: ears.map(<[Echo]>::len), ..Self::default() };
        for (places, ear) in pattern.echoes.iter_mut().zip(ears) {
            for (place, echo) in places.iter_mut().zip(ear) {
                let time_s = echo.time_s.clamp(0.0, LATEST_ECHO_S) * stretch;
                *place = Echo { time_s, gain: echo.gain * gain };
            }
        }
        pattern
    }

    #[inline(always)]
    fn ear(&self, ear: usize) -> &[Echo] {
        &self.echoes[ear][..self.counts[ear]]
    }
}

/// One room's reflections.
#[derive(Clone, Debug)]
struct Walls {
    pattern: Pattern,
    taps: [[Tap; MOST_ECHOES]; 2],
    /// Whether no tap is moving.
    rests: bool,
    blurs: [[Allpass; 3]; 2],
    is_blurred: bool,
    tone: Equaliser,
}

impl Walls {
    fn place(&mut self, Placing { scale, lead }: Placing, rate_hz: f32) {
        self.rests = false;
        for (ear, taps) in self.taps.iter_mut().enumerate() {
            for (tap, echo) in taps.iter_mut().zip(self.pattern.ear(ear)) {
                let time_s = (echo.time_s * scale).min(LONGEST_ECHO_S);
                tap.set_delay((seconds_to_frames(time_s, rate_hz) + lead).max(TICK));
            }
        }
    }

    fn reset(&mut self) {
        self.taps.iter_mut().flatten().for_each(Tap::settle);
        self.blurs.iter_mut().flatten().for_each(Allpass::reset);
        self.tone.reset();
    }

    #[inline(always)]
    fn reflect(&mut self, lines: &[DelayLine; 2]) -> [Span; 2] {
        let mut sums = match self.rests {
            true => [self.sum::<true>(0, lines), self.sum::<true>(1, lines)],
            false => {
                self.rests = true;
                [self.sum::<false>(0, lines), self.sum::<false>(1, lines)]
            }
        };
        if self.is_blurred {
            for (sum, chain) in sums.iter_mut().zip(&mut self.blurs) {
                for allpass in chain {
                    *sum = allpass.process(*sum, Span::splat(BLUR_GAIN));
                }
            }
        }
        self.tone.process(sums)
    }

    #[inline(always)]
    fn sum<const RESTS: bool>(&mut self, ear: usize, lines: &[DelayLine; 2]) -> Span {
        // Every third echo comes from the opposite side.
        let (mut sum, sources) = (Span::ZERO, [&lines[ear], &lines[ear], &lines[ear ^ 1]]);
        for (taps, echoes) in
            self.taps[ear].as_chunks_mut::<3>().0.iter_mut().zip(self.pattern.ear(ear).chunks(3))
        {
            for index in 0..3 {
                let Some(echo) = echoes.get(index) else { break };
                let (tap, line) = (&mut taps[index], sources[index]);
                if RESTS {
                    sum += line.read_cached(tap.destination().0) * echo.gain;
                } else {
                    sum += tap.read(line) * echo.gain;
                    self.rests &= tap.destination().1;
                }
            }
        }
        sum
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Placing {
    scale: f32,
    /// A tick, which is no delay for a tap that reads after the write. It is less where the
    /// pre-delay is under a tick, and so comes out longer than it was set.
    lead: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Early {
    rate_hz: f32,
    pre_delays: [(DelayLine, Tap); 2],
    /// After the pre-delay, so that moving that moves no echo's tap.
    lines: [DelayLine; 2],
    rooms: [Walls; 2],
    placing: Placing,
}

impl Early {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        let line = |longest_s| DelayLine::new(seconds_to_frames(longest_s, rate_hz) + TICK);
        let tap = Tap::new(FADE_S, rate_hz);
        let allpass = |length_s| Allpass::of_length(length_s, FADE_S, rate_hz);
        let walls = Walls {
            pattern: Pattern::usual(),
            taps: [[tap; MOST_ECHOES]; 2],
            rests: false,
            blurs: BLURS_S.map(|chain| chain.map(allpass)),
            is_blurred: false,
            tone: Equaliser::new(instructions),
        };
        Self {
            rate_hz,
            pre_delays: [LONGEST_PRE_DELAY_S; 2].map(|longest_s| (line(longest_s), tap)),
            lines: [LONGEST_ECHO_S; 2].map(line),
            rooms: [walls.clone(), walls],
            placing: Placing::default(),
        }
    }

    /// The pre-delay is read a tick after it is written, which hides the tick that the engine buffers.
    #[inline]
    pub fn set(&mut self, room: usize, pre_delay_s: f32, scale: f32) {
        let frames = seconds_to_frames(pre_delay_s.clamp(0.0, LONGEST_PRE_DELAY_S), self.rate_hz);
        self.pre_delays.iter_mut().for_each(|(_, tap)| tap.set_delay(frames));
        let placing = Placing { scale, lead: frames.min(TICK) };
        if std::mem::replace(&mut self.placing, placing) != placing {
            self.rooms[room].place(placing, self.rate_hz);
        }
    }

    pub fn start_room(&mut self, room: usize, voicing: &Voicing) {
        let walls = &mut self.rooms[room];
        walls.pattern = voicing.echoes;
        walls.is_blurred = voicing.echo_blur;
        walls.place(self.placing, self.rate_hz);
        walls.tone.start(&voicing.echo_tone);
        walls.reset();
    }

    pub fn reset(&mut self) {
        for (line, tap) in &mut self.pre_delays {
            line.reset();
            tap.settle();
        }
        self.lines.iter_mut().for_each(DelayLine::reset);
        self.rooms.iter_mut().for_each(Walls::reset);
    }

    /// Takes one tick, and returns it after the pre-delay.
    #[inline(always)]
    pub fn delay(&mut self, input: &[Span; 2]) -> [Span; 2] {
        let mut delayed = [Span::ZERO; 2];
        for (side, (line, tap)) in self.pre_delays.iter_mut().enumerate() {
            line.write(input[side]);
            delayed[side] = tap.read(line);
            self.lines[side].write(delayed[side]);
        }
        delayed
    }

    /// The reflections for the tick just taken.
    #[inline(always)]
    pub fn reflections(&mut self, handover: &Handover) -> [Span; 2] {
        handover.blend(
            #[inline(always)]
            |room| self.rooms[room].reflect(&self.lines),
        )
    }
}
