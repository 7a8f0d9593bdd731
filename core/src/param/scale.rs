//! Ranges, and the position of a value within one.

/// The values that a parameter can take. A position runs from 0 to 1, as a knob or a lane does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Scale {
    /// A root of the value is linear in the position. The sign is kept, so a range can span zero.
    Power { min: f32, max: f32, exponent: i32 },
    /// The logarithm of the value is linear in the position.
    Log { min: f32, max: f32 },
    /// Whole numbers.
    Whole { min: i32, max: i32 },
    /// Indices into a list of names.
    Choice(&'static [&'static str]),
    /// 0 or 1.
    Switch,
}

impl Scale {
    /// The lowest and the highest value.
    pub const fn range(self) -> (f32, f32) {
        match self {
            Self::Power { min, max, .. } | Self::Log { min, max } => (min, max),
            Self::Whole { min, max } => (min as f32, max as f32),
            Self::Choice(choices) => (0.0, (choices.len() - 1) as f32),
            Self::Switch => (0.0, 1.0),
        }
    }

    /// Whether the values are whole numbers.
    pub fn is_stepped(self) -> bool {
        !matches!(self, Self::Power { .. } | Self::Log { .. })
    }

    /// The legal value nearest to `value`. NaN gives the lowest.
    pub fn nearest(self, value: f32) -> f32 {
        let (min, max) = self.range();
        if self.is_stepped() { value.round() } else { value }.max(min).min(max)
    }

    /// Where a value lies.
    pub fn position(self, value: f32) -> f32 {
        self.position_between(self.straight_range(), value)
    }

    /// The same for a caller that keeps the [`Self::straight_range`].
    pub(super) fn position_between(self, (low, high): (f64, f64), value: f32) -> f32 {
        ((self.straighten(self.nearest(value)) - low) / (high - low)) as f32
    }

    /// The value at a position.
    pub fn value(self, position: f32) -> f32 {
        self.value_between(self.straight_range(), position)
    }

    /// The same for a caller that keeps the [`Self::straight_range`].
    pub(super) fn value_between(self, (low, high): (f64, f64), position: f32) -> f32 {
        let straight = low + (high - low) * f64::from(position);
        self.nearest(match self {
            Self::Power { exponent: exponent @ 2.., .. } => {
                straight.abs().powi(exponent).copysign(straight)
            }
            Self::Log { .. } => straight.exp2(),
            _ => straight,
        } as f32)
    }

    /// The ends, on the axis where positions are evenly spaced.
    pub(super) fn straight_range(self) -> (f64, f64) {
        let (min, max) = self.range();
        (self.straighten(min), self.straighten(max))
    }

    fn straighten(self, value: f32) -> f64 {
        let value = f64::from(value);
        match self {
            Self::Power { exponent: exponent @ 2.., .. } => {
                value.abs().powf(f64::from(exponent).recip()).copysign(value)
            }
            Self::Log { .. } => value.log2(),
            _ => value,
        }
    }
}
