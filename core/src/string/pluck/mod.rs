//! A plucked instrument.
//!
//! ```text
//! notes -> legato, strum -> one or two strings a voice -+-----------------------+-> body -> out
//!                        -> knock ----------------------+-> sympathetic strings +
//! ```
//!
//! ```
//! use windharp_core::notes::{Expression, Note, NoteId};
//! use windharp_core::string::pluck::{Body, Pluck, Settings};
//!
//! let mut pluck = Pluck::new(48_000.0);
//! pluck.set(&Settings { body: Body::Guitar, ..Settings::default() });
//! pluck.reset();
//! let expression = Expression::at(110.0);
//! pluck.note(Note::Start { id: NoteId(1), key: 45, velocity: 0.8, expression });
//! let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
//! pluck.process(&mut left, &mut right);
//! assert!(left.iter().any(|sample| sample.abs() > 0.05));
//! ```

mod body;
mod device;
mod engine;
mod guitar;
mod hands;
mod knock;
pub mod learn;
mod nuance;
pub mod params;
mod player;
mod profile;
mod settings;
mod shaped;
mod voice;

pub use body::Body;
pub use device::{SPEC, View};
pub use engine::Pluck;
pub use guitar::Guitar;
pub use hands::Playing;
pub use nuance::Nuance;
pub use profile::{MOST_NOTES, Profile, Tone};
pub use settings::Settings;

/// The most notes that sound at once.
pub const MOST_VOICES: usize = 64;
