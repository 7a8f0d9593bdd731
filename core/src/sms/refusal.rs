//! Why there is no model.

use super::LONGEST_S;
use std::fmt;

/// Why a sound was not analysed, or a model was not built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// There are no samples.
    Empty,
    /// Nothing rises above -120 dBFS.
    Silent,
    /// It lasts more than [`LONGEST_S`].
    TooLong,
    /// It holds values that no sound has, such as NaN.
    Damaged,
    /// The caller asked to stop.
    Cancelled,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("it holds no sound"),
            Self::Silent => f.write_str("it is silent"),
            Self::TooLong => write!(f, "it is longer than the limit of {LONGEST_S} s"),
            Self::Damaged => f.write_str("it is damaged: some of its values are impossible"),
            Self::Cancelled => f.write_str("the analysis was cancelled"),
        }
    }
}

impl std::error::Error for Refusal {}

impl From<Refusal> for crate::Error {
    fn from(refusal: Refusal) -> Self {
        Self::new(refusal.to_string())
    }
}
