//! One side of a plot.

use crate::param::Unit;

/// Up to this ratio of its ends, an axis by ratios has even marks.
const NARROW_RATIO: f32 = 5.0;

/// A range of values with a unit, laid out evenly or by ratios.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    low: f32,
    high: f32,
    by_ratios: bool,
    unit: Unit,
}

impl Axis {
    /// The audible range.
    pub const FREQUENCY: Self = Self::log(20.0, 20_000.0, Unit::Hertz);

    /// Equal distances add equal amounts.
    pub const fn linear(low: f32, high: f32, unit: Unit) -> Self {
        Self { low, high, by_ratios: false, unit }
    }

    /// Equal distances multiply by equal amounts.
    pub const fn log(low: f32, high: f32, unit: Unit) -> Self {
        Self { low, high, by_ratios: true, unit }
    }

    /// How far along a value lies: 0 at the low end and 1 at the high end.
    pub fn share(self, value: f32) -> f32 {
        if self.by_ratios {
            (value.max(f32::MIN_POSITIVE).ln() - self.low.ln()) / (self.high / self.low).ln()
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    /// The value that lies `share` of the way along.
    pub fn value(self, share: f32) -> f32 {
        if self.by_ratios {
            self.low * (self.high / self.low).powf(share)
        } else {
            egui::lerp(self.low..=self.high, share)
        }
    }

    /// At most about `most` round values on the axis, each with its text.
    pub fn marks(self, most: usize) -> Vec<(f32, String)> {
        let most = most.max(2);

        let values = match self.by_ratios {
            true if self.high > NARROW_RATIO * self.low => self.ratio_marks(most),
            // A narrow range may hold no 1, 2 or 5 at all. Even marks crowd at its top, so they are fewer.
            true => self.even_marks((most / 2).max(2)),
            false => self.even_marks(most),
        };
        let inside =
            values.into_iter().filter(|value| (-1e-4..=1.0001).contains(&self.share(*value)));
        inside.map(|value| (value, self.text(value))).collect()
    }

    fn ratio_marks(self, most: usize) -> Vec<f32> {
        let decades = self.low.log10().floor() as i32..=self.high.log10().ceil() as i32;
        let roomy = 3.0 * (self.high / self.low).log10() <= most as f32;
        let digits: &[f32] = if roomy { &[1.0, 2.0, 5.0] } else { &[1.0] };
        decades
            .flat_map(|decade| digits.iter().map(move |digit| digit * 10_f32.powi(decade)))
            .collect()
    }

    fn even_marks(self, most: usize) -> Vec<f32> {
        let least_step = (self.high - self.low) / most as f32;
        let decade = 10_f32.powf(least_step.log10().floor());
        let by_octaves =
            matches!(self.unit, Unit::Decibels | Unit::Semitones | Unit::Note) && least_step > 2.0;
        let steps = if by_octaves {
            [3.0, 6.0, 12.0, 24.0]
        } else {
            [1.0, 2.0, 5.0, 10.0].map(|digit| digit * decade)
        };
        let step = steps.into_iter().find(|step| *step >= least_step).unwrap_or(2.0 * steps[3]);
        let first = (self.low / step).ceil();
        (0..=most).map(|count| (first + count as f32) * step).collect()
    }

    fn text(self, value: f32) -> String {
        match self.unit {
            Unit::Hertz if value >= 1000.0 => {
                format!("{} kHz", Unit::Number.exact_text(value / 1000.0))
            }
            Unit::Seconds if value > 0.0 && (value * 1000.0).round() < 100.0 => {
                format!("{} ms", Unit::Number.exact_text(value * 1000.0))
            }
            unit => unit.exact_text(value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(axis: Axis, most: usize) -> Vec<String> {
        axis.marks(most).into_iter().map(|(_, text)| text).collect()
    }

    #[test]
    fn marks_are_round_and_thin_out_with_the_room() {
        assert_eq!(texts(Axis::FREQUENCY, 4), ["100 Hz", "1 kHz", "10 kHz"]);
        assert_eq!(texts(Axis::FREQUENCY, 12).len(), 10);
        assert_eq!(
            texts(Axis::linear(-30.0, 15.0, Unit::Decibels), 5),
            ["-24 dB", "-12 dB", "0 dB", "12 dB"]
        );
    }

    #[test]
    fn a_narrow_range_of_ratios_still_has_marks() {
        assert_eq!(texts(Axis::log(610.0, 790.0, Unit::Hertz), 10), ["650 Hz", "700 Hz", "750 Hz"]);
    }
}
