//! How a knob's turn becomes a port's value.

use windharp_core::param::note_lengths;
use windharp_core::patch::{Measure, Port, Role};

/// The part of a port's range that a knob covers. Any value can still be typed.
#[derive(Clone, Copy)]
pub(super) struct Travel {
    pub ends: [f32; 2],
    curve: Curve,
}

#[derive(Clone, Copy)]
enum Curve {
    Straight,
    Ratios,
    /// Fine near zero, which ratios cannot reach.
    Cubic,
    /// One step for each note value, after one for 0 if that is the low end.
    Notes,
}

impl Travel {
    pub fn of(port: &Port, value: f32) -> Self {
        // A round end with room above the value, for a port whose range says nothing.
        let reach = 10_f32
            .powf((1.5 * value.abs()).max(1.0).log10().ceil())
            .min((4.0 * value.abs()).max(2.0));
        let [low, high] = match port.measure {
            Measure::Hz if value > 0.0 => {
                [if value < 20.0 { value.min(0.01) } else { 20.0 }, value.max(20_000.0)]
            }
            Measure::Seconds => [0.0, (2.0 * value).max(10.0)],
            Measure::Degrees => [value.min(-180.0), value.max(180.0)],
            Measure::Semitones => [value.min(-24.0), value.max(24.0)],
            _ if port.range[1] - port.range[0] <= 256.0 => port.range,
            Measure::Gain if value >= 0.0 => [0.0, reach],
            _ => [-reach, reach],
        };
        let ends = [low.max(port.range[0]), high.min(port.range[1])];
        let curve = match port.measure {
            Measure::Seconds => Curve::Cubic,
            _ if port.role != Role::Count && ends[0] > 0.0 && ends[1] > 30.0 * ends[0] => {
                Curve::Ratios
            }
            _ => Curve::Straight,
        };
        Self { ends, curve }
    }

    /// For a port that counts beats. Where it starts at 0, that means free running.
    pub fn of_notes(port: &Port) -> Self {
        Self { ends: port.range, curve: Curve::Notes }
    }

    pub fn has_equal_ratios(self) -> bool {
        matches!(self.curve, Curve::Ratios)
    }

    /// The turn from one note value to the next, if it has such steps.
    pub fn note_step(self) -> Option<f32> {
        matches!(self.curve, Curve::Notes).then(|| ((self.notes().count() - 1) as f32).recip())
    }

    fn notes(self) -> impl Iterator<Item = f32> {
        (self.ends[0] == 0.0).then_some(0.0).into_iter().chain(note_lengths().map(|note| note.1))
    }

    pub fn value(self, position: f32) -> f32 {
        let [low, high] = self.ends;
        match self.curve {
            Curve::Ratios => low * (high / low).powf(position),
            Curve::Cubic => low + (high - low) * position.powi(3),
            Curve::Straight => low + (high - low) * position,
            Curve::Notes => {
                let index = position / self.note_step().unwrap_or(1.0);
                self.notes().nth(index.round() as usize).unwrap_or(low)
            }
        }
    }

    pub fn position(self, value: f32) -> f32 {
        let [low, high] = self.ends;
        let position = match self.curve {
            Curve::Ratios => (value / low).ln() / (high / low).ln(),
            Curve::Cubic => ((value - low) / (high - low)).cbrt(),
            Curve::Straight => (value - low) / (high - low),
            Curve::Notes => {
                let shorter = self.notes().filter(|beats| *beats < 0.99 * value).count();
                shorter as f32 * self.note_step().unwrap_or(1.0)
            }
        };
        if position.is_nan() { 0.0 } else { position.clamp(0.0, 1.0) }
    }
}
