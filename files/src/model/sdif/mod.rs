//! SDIF, the format in which SPEAR, Loris and IRCAM's tools exchange partials.
//!
//! It holds one channel and no noise envelope, so it keeps less than a model file does.

mod read;
mod regrid;
pub(super) mod spear;
mod write;

pub use read::decode;
pub use write::encode;

pub(super) const MAGIC: &[u8; 4] = b"SDIF";

/// The type of a file's frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `1TRC`: plain sinusoidal tracks, which every tool reads.
    Tracks,
    /// `RBEP`: Loris's partials, each of which carries some of the noise as its bandwidth.
    BandwidthEnhanced,
}

impl Kind {
    fn signature(self) -> &'static [u8; 4] {
        match self {
            Self::Tracks => b"1TRC",
            Self::BandwidthEnhanced => b"RBEP",
        }
    }
}

/// One row of a file.
#[derive(Clone, Copy, Debug)]
struct Breakpoint {
    time_s: f64,
    hz: f32,
    level: f32,
    /// The phase of a cosine, in turns.
    phase: f32,
    /// The share of the power that is noise.
    bandwidth: f32,
}
