//! Changes to a region of a model. They are applied as it plays, so the model stays as it was.

use super::super::bands::{CENTRES_HZ, Noise};
use crate::control::smoothstep;
use crate::random::Random;
use crate::units::{db_to_gain, semitones_to_ratio};

/// The most edits that apply at once.
pub const MOST_EDITS: usize = 32;
/// An edit fades out over this time, and this share of the frequency, around its region.
const EDGE_S: f32 = 0.015;
const EDGE_SHARE: f32 = 0.03;
/// A partial as weak as this gets half of a shift in level, so that tracks still fade in and out.
const FAINT: f32 = 1e-4;

/// Which tracks an edit touches. They are counted by harmonic, or else from the bottom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tracks {
    /// Every one.
    All,
    /// The first, the third, and so on.
    Odd,
    /// The second, the fourth, and so on.
    Even,
}

/// What an edit does with its amount.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// Scales frequencies, by semitones.
    Transpose,
    /// Adds hertz to frequencies.
    Shift,
    /// Transposes each track at random, by up to so many semitones.
    Scatter,
    /// Scales levels, by decibels. On all tracks, it scales the noise too.
    Gain,
    /// Adds to amplitudes, in hundredths of full scale.
    Lift,
    /// Scales each track's level at random, by up to so many decibels.
    Roughen,
}

/// One change to one region.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edit {
    /// The start and end.
    pub times_s: [f32; 2],
    /// The bottom and top, before any edit.
    pub range_hz: [f32; 2],
    /// Which tracks it touches.
    pub tracks: Tracks,
    /// What it does.
    pub change: Change,
    /// How much, in the unit of the change.
    pub amount: f32,
}

impl Edit {
    fn in_time(&self, time_s: f32) -> f32 {
        smoothstep(1.0 + (time_s - self.times_s[0]).min(self.times_s[1] - time_s) / EDGE_S)
    }

    fn in_range(&self, hz: f32) -> f32 {
        smoothstep(
            1.0 + (hz - self.range_hz[0]).min(self.range_hz[1] - hz) / (EDGE_SHARE * hz.max(1.0)),
        )
    }
}

/// A curve that an edit's amount follows from its start to its end, as shares from -1 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contour {
    points: [f32; Self::MOST_POINTS],
    count: usize,
}

impl Contour {
    /// The most points in one.
    pub const MOST_POINTS: usize = 33;

    /// Straight lines through evenly spaced points. There is none through too few or too many.
    pub fn new(given: &[f32]) -> Option<Self> {
        let mut points = [0.0; Self::MOST_POINTS];
        points.get_mut(..given.len())?.copy_from_slice(given);
        let is_sound = given.len() > 1 && given.iter().all(|point| point.abs() <= 1.0);
        is_sound.then_some(Self { points, count: given.len() })
    }

    /// At least two.
    pub fn points(&self) -> &[f32] {
        &self.points[..self.count]
    }

    /// Its value at a share of the way.
    pub fn at(&self, share: f32) -> f32 {
        let place = share.clamp(0.0, 1.0) * (self.count - 1) as f32;
        let index = (place as usize).min(self.count - 2);
        self.points[index] + (self.points[index + 1] - self.points[index]) * (place - index as f32)
    }
}

/// A list of up to [`MOST_EDITS`], which is copied without allocating.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edits([Option<(Edit, Option<Contour>)>; MOST_EDITS]);

impl FromIterator<Edit> for Edits {
    /// Any that are too many are left out.
    fn from_iter<I: IntoIterator<Item = Edit>>(edits: I) -> Self {
        Self::with_contours(edits.into_iter().map(|edit| (edit, None)))
    }
}

impl Edits {
    /// Edits that may follow curves. Any that are too many are left out.
    pub fn with_contours(edits: impl IntoIterator<Item = (Edit, Option<Contour>)>) -> Self {
        let mut edits = edits.into_iter().fuse();
        Self(std::array::from_fn(|_| edits.next()))
    }

    /// The edits, in the order that they apply.
    pub fn iter(&self) -> impl Iterator<Item = &Edit> {
        self.contoured().map(|(edit, _)| edit)
    }

    /// The same with their curves.
    pub fn contoured(&self) -> impl Iterator<Item = (&Edit, Option<&Contour>)> {
        self.0.iter().map_while(Option::as_ref).map(|(edit, contour)| (edit, contour.as_ref()))
    }

    /// Each edit with its amount at a time and a frequency.
    fn amounts(&self, time_s: f32, hz: f32) -> impl Iterator<Item = (&Edit, f32)> {
        self.contoured().map(move |(edit, contour)| {
            let [from_s, to_s] = edit.times_s;
            let drawn = contour
                .map_or(1.0, |curve| curve.at((time_s - from_s) / (to_s - from_s).max(1e-6)));
            (edit, edit.amount * drawn * edit.in_time(time_s) * edit.in_range(hz))
        })
    }

    /// Whether any edit reaches a time.
    pub fn reach(&self, time_s: f32) -> bool {
        self.iter().any(|edit| edit.in_time(time_s) > 0.0)
    }

    /// A partial's frequency and gain with the edits applied, from not at all to fully by `depth`.
    ///
    /// `track` is the number that [`super::super::Model::steps`] gives.
    pub fn apply(&self, time_s: f32, track: u32, hz: f32, level: f32, depth: f32) -> (f32, f32) {
        let (mut new_hz, mut gain) = (hz, 1.0);
        let other = if track % 2 == 1 { Tracks::Even } else { Tracks::Odd };
        let amounts = self.amounts(time_s, hz).enumerate();
        for (index, (edit, amount)) in amounts.filter(|(_, (edit, _))| edit.tracks != other) {
            let amount = amount * depth;
            let chance =
                || Random::new(track.wrapping_mul(MOST_EDITS as u32) + index as u32).bipolar();
            match edit.change {
                _ if amount == 0.0 => {}
                Change::Transpose => new_hz *= semitones_to_ratio(amount),
                Change::Shift => new_hz += amount,
                Change::Scatter => new_hz *= semitones_to_ratio(amount * chance()),
                Change::Gain => gain *= db_to_gain(amount),
                Change::Lift => gain = (gain + 0.01 * amount / (level + FAINT)).max(0.0),
                Change::Roughen => gain *= db_to_gain(amount * chance()),
            }
        }
        // However edits pile up, no partial passes full scale unless it did already.
        (new_hz.abs().min(1e6), gain.min(level.recip().clamp(1.0, 1e6)))
    }

    pub(super) fn apply_to_noise(&self, time_s: f32, noise: &mut Noise, depth: f32) {
        const LOUDEST_DB: f32 = 48.0;
        for (band, &hz) in CENTRES_HZ.iter().enumerate() {
            let is_gain = |edit: &Edit| (edit.change, edit.tracks) == (Change::Gain, Tracks::All);
            let gains = self.amounts(time_s, hz).filter(|(edit, _)| is_gain(edit));
            let db: f32 = gains.map(|(_, db)| db).sum();
            if db != 0.0 {
                noise.scale_power(band, db_to_gain(2.0 * depth * db.min(LOUDEST_DB)));
            }
        }
    }
}
