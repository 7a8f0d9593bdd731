//! The instrument: voices that read a model from any position, and reshape what they read.

mod device;
mod edit;
mod engine;
mod hold;
mod layer;
mod limit;
mod manner;
mod morph;
pub mod params;
mod settings;
mod shape;
mod spectrum;
mod strike;
mod travel;
mod voice;

pub use device::{EDITS_SLOT, FIRST_SLOT, SECOND_SLOT, SPEC, View};
pub use edit::{Change, Contour, Edit, Edits, MOST_EDITS, Tracks};
pub use engine::{Playhead, Resynth, Source};
pub use manner::{MOST_UNISON, Manner};
pub use settings::{Looping, MOST_VOICES, Modulation, Motion, Settings, Timbre};
