//! The usual scales, as semitones above the tonic.

pub const CHROMATIC: &[usize] = &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];
pub const MAJOR: &[usize] = &[0, 2, 4, 5, 7, 9, 11];
pub const MINOR: &[usize] = &[0, 2, 3, 5, 7, 8, 10];
pub const HARMONIC_MINOR: &[usize] = &[0, 2, 3, 5, 7, 8, 11];
pub const DORIAN: &[usize] = &[0, 2, 3, 5, 7, 9, 10];
pub const LYDIAN: &[usize] = &[0, 2, 4, 6, 7, 9, 11];
pub const MIXOLYDIAN: &[usize] = &[0, 2, 4, 5, 7, 9, 10];
pub const MAJOR_PENTATONIC: &[usize] = &[0, 2, 4, 7, 9];
pub const MINOR_PENTATONIC: &[usize] = &[0, 3, 5, 7, 10];
pub const BLUES: &[usize] = &[0, 3, 5, 6, 7, 10];
pub const HIRAJOSHI: &[usize] = &[0, 2, 3, 7, 8];
pub const WHOLE_TONE: &[usize] = &[0, 2, 4, 6, 8, 10];
