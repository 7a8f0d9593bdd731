//! Spectral modelling: any sound as sinusoids plus noise, and an instrument that plays it.
//!
//! ```text
//! sound -> analyze -> Model -> Resynth: read a frame -> edit -> shape -> morph -+-> partials -+-> out
//!                                                                               +-> noise ----+
//! ```
//!
//! ```
//! use std::sync::Arc;
//! use windharp_core::notes::{Expression, Note, NoteId};
//! use windharp_core::sms::{Options, Resynth, Sound, Source, analyze};
//!
//! let tone = (0..24_000).map(|frame| 0.5 * (frame as f32 * 0.0576).sin()).collect();
//! let model = analyze(Sound::mono(tone, 48_000), &Options::default(), |_| true)?;
//! assert!((model.about().root_hz - 440.0).abs() < 0.1);
//!
//! let mut resynth = Resynth::new(48_000.0);
//! resynth.swap_model(Source::First, &mut Some(Arc::new(model)));
//! let expression = Expression::at(660.0);
//! resynth.note(Note::Start { id: NoteId(1), key: 76, velocity: 1.0, expression });
//! let (mut left, mut right) = (vec![0.0; 4800], vec![0.0; 4800]);
//! resynth.process(&mut left, &mut right);
//! assert!(left[4000..].iter().any(|&sample| sample > 0.49));
//! # Ok::<(), windharp_core::sms::Refusal>(())
//! ```

mod analysis;
mod bands;
mod block;
mod envelope;
mod melody;
mod model;
mod multisample;
mod numeric;
mod peak_envelope;
mod play;
mod real_fft;
mod refusal;
mod sustain;
mod synthesis;
mod track;
mod transient;

pub use analysis::{Mode, Options, Sound, analyze, find_fundamentals, find_root_hz};
pub use bands::{BANDS, Noise, band_hz};
pub use model::{About, Frame, LONGEST_S, MOST_FRAMES, MOST_PARTIALS, MOST_POINTS, Model};
pub use multisample::{MOST_ZONES, Multisample, Zone};
pub use play::{
    Change, Contour, EDITS_SLOT, Edit, Edits, FIRST_SLOT, Looping, MOST_EDITS, MOST_UNISON,
    MOST_VOICES, Manner, Modulation, Motion, Playhead, Resynth, SECOND_SLOT, SPEC, Settings,
    Source, Timbre, Tracks, View, params,
};
pub use refusal::Refusal;
pub use synthesis::{Additive, Method};
pub use track::{Point, Track};
pub use transient::Transient;
