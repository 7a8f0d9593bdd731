//! From positions to values, at the pace of automation.

use super::{Param, Scale};

/// A parameter's scale, with the roots and logarithms of its fixed points taken once.
#[derive(Clone, Copy, Debug)]
pub struct Taper {
    scale: Scale,
    ends: (f64, f64),
    default: f32,
    default_position: f32,
}

impl Taper {
    /// That of a parameter.
    pub fn new(&Param { scale, default, .. }: &Param) -> Self {
        Self {
            scale,
            ends: scale.straight_range(),
            default,
            default_position: scale.position(default),
        }
    }

    /// See [`Scale::position`].
    pub fn position(&self, value: f32) -> f32 {
        self.scale.position_between(self.ends, value)
    }

    /// See [`Param::value_at`].
    pub fn value_at(&self, position: f32) -> f32 {
        if position == self.default_position {
            self.default
        } else {
            self.scale.value_between(self.ends, position)
        }
    }
}
