//! Carrying an input to an output that runs by another clock: asynchronous sample-rate conversion.

use rtrb::{Consumer, Producer, RingBuffer};
use windharp_core::delay::cubic;

/// The buffer's room, and the most that it is ever kept filled.
const ROOM_S: f64 = 2.0;
const LONGEST_S: f64 = 0.4;
/// The speed changes by this (1.7 cents) where the buffer is empty or twice as full as it should be.
const MOST_CORRECTION: f64 = 1e-3;
/// The buffer's level jumps by whole periods, so it is averaged over this time.
const AVERAGE_S: f64 = 1.0;
/// After it has run dry, the buffer is kept this much fuller.
const GROWTH: f64 = 1.5;

/// The output's end. It reads a little faster or slower, so that the latency stays as it is.
pub(super) struct Bridge {
    input: Consumer<[f32; 2]>,
    input_hz: f64,
    /// Frames of input for one of output.
    ratio: f64,
    /// The frames that should be waiting when a block starts, and those that are on average.
    wanted: f64,
    average: f64,
    is_flowing: bool,
    /// The last four frames, and the place between the middle two.
    window: [[f32; 2]; 4],
    fraction: f64,
}

impl Bridge {
    pub fn new(input_hz: u32, output_hz: u32, latency_s: f64) -> (Producer<[f32; 2]>, Self) {
        let input_hz = f64::from(input_hz);
        let (producer, input) = RingBuffer::new((ROOM_S * input_hz) as usize);
        let wanted = latency_s.min(LONGEST_S) * input_hz;
        let bridge = Self {
            input,
            input_hz,
            ratio: input_hz / f64::from(output_hz),
            wanted,
            average: wanted,
            is_flowing: false,
            window: [[0.0; 2]; 4],
            fraction: 0.0,
        };
        (producer, bridge)
    }

    /// Overwrites both channels, with silence until there is enough input.
    pub fn read(&mut self, [left, right]: [&mut [f32]; 2]) {
        let waiting = self.input.slots() as f64;
        if waiting >= self.wanted * if self.is_flowing { 4.0 } else { 1.0 } {
            // What piled up while the output stood still would only be latency.
            (0..(waiting - self.wanted) as usize).for_each(|_| _ = self.input.pop());
            self.is_flowing = true;
            self.average = self.wanted;
        }
        let share = (left.len() as f64 * self.ratio / (AVERAGE_S * self.input_hz)).min(1.0);
        self.average += (self.input.slots() as f64 - self.average) * share;
        let excess = (self.average / self.wanted - 1.0).clamp(-1.0, 1.0);
        let step = self.ratio * (1.0 + MOST_CORRECTION * excess);
        for (left, right) in left.iter_mut().zip(right) {
            [*left, *right] = self.next(step).unwrap_or_default();
        }
    }

    fn next(&mut self, step: f64) -> Option<[f32; 2]> {
        if !self.is_flowing {
            return None;
        }
        self.fraction += step;
        while self.fraction >= 1.0 {
            let Ok(frame) = self.input.pop() else {
                self.wanted = (GROWTH * self.wanted).min(LONGEST_S * self.input_hz);
                self.window = [[0.0; 2]; 4];
                self.fraction = 0.0;
                self.is_flowing = false;
                return None;
            };
            self.window = [self.window[1], self.window[2], self.window[3], frame];
            self.fraction -= 1.0;
        }
        Some([0, 1].map(|side| cubic(self.window.map(|frame| frame[side]), self.fraction as f32)))
    }
}

#[test]
fn a_tone_crosses_between_drifting_clocks_with_no_gap_and_little_latency() {
    use std::f64::consts::TAU;
    for (input_hz, drift) in [(48_000, 1.0002), (48_000, 0.9998), (44_100, 1.0), (16_000, 1.0001)] {
        let (mut input, mut bridge) = Bridge::new(input_hz, 48_000, 0.016);
        let (period, mut sent, mut heard) = (u64::from(input_hz) / 200, 0, Vec::new());
        // At that drift, two minutes would empty or double a buffer that was left alone.
        for block in 0..120 * 48_000 / 256 {
            let due = f64::from(block) * 256.0 / 48e3 * f64::from(input_hz) * drift;
            while (sent + period) as f64 <= due {
                let tone = |frame| (TAU * 200.0 * frame as f64 / f64::from(input_hz)).sin() as f32;
                (sent..sent + period).for_each(|frame| input.push([tone(frame); 2]).unwrap());
                sent += period;
            }
            let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
            bridge.read([&mut left, &mut right]);
            heard.extend(left);
        }
        // A sine's next frame follows from its last two.
        let twice_cosine = 2.0 * (TAU * 200.0 / 48e3).cos() as f32;
        let slips = heard[4800..].windows(3).map(|it| (it[0] + it[2] - twice_cosine * it[1]).abs());
        assert!(slips.fold(0.0, f32::max) < 1e-4, "{input_hz} Hz");
        assert!(windharp_core::dynamics::peak(&heard[heard.len() - 480..]) > 0.99);
        assert!((bridge.input.slots() as f64) < 0.02 * f64::from(input_hz));
    }
}
