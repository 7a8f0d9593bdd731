//! Modulation: any source moves any continuous parameter, in every engine.
//!
//! ```text
//! knob --------------------------------+
//! source x second source x depth --> (sum) --> limit to the range --> the engine's own glide
//! ```
//!
//! [`Routes`] is the document that says what moves what. A [`Device`](crate::engine::Device) plays it:
//!
//! ```
//! use windharp_core::engine::Device;
//! use windharp_core::filter::SPEC;
//! use windharp_core::modulation::Routes;
//!
//! let mut filter = Device::new(&SPEC, 48_000.0);
//! filter.adopt(0, &mut Routes::parse(SPEC.params, "lfo1 -> cutoff 10% by wheel")?);
//! filter.process(&mut [0.5; 512], &mut [0.5; 512]);
//! # Ok::<(), windharp_core::Error>(())
//! ```

mod matrix;
mod modulator;
mod params;
mod per_note;
mod phasor;
mod routes;
mod signals;
mod source;
mod text;
mod view;
mod voice;

pub(crate) use modulator::Modulator;
pub use params::{DRAWN, WAVES, is_macro, rows, sets_a_source};
pub(crate) use per_note::PerNote;
pub use routes::{Route, Routes};
pub use source::Source;
pub use view::View;

/// The most routes in a sound.
pub const MOST_ROUTES: usize = 32;
/// The most steps that an LFO can be drawn with.
pub const MOST_STEPS: usize = 32;
/// How many LFOs there are.
pub const LFOS: usize = 3;
/// How many envelopes there are.
pub const ENVELOPES: usize = 2;
/// A table has four macros, and Patch's this many.
pub const MOST_MACROS: usize = 16;
