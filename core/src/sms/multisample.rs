//! Recordings of one instrument, spread over the keys and over velocity.

use super::Model;
use crate::units::{gain_to_db, hz_to_note, semitones_to_ratio};
use std::ops::Range;
use std::sync::Arc;

/// The most recordings in one instrument.
pub const MOST_ZONES: usize = 256;
/// An octave of brightness says as much of a take's strength as this, in case takes were normalised.
const BRIGHTER_DB: f32 = 12.0;

/// One recording of an instrument.
#[derive(Clone, Debug)]
pub struct Zone {
    /// Its sound.
    pub model: Arc<Model>,
    /// The pitch that plays it untransposed.
    pub root_hz: f32,
}

impl Zone {
    /// A recording at its own root.
    pub fn of(model: Arc<Model>) -> Self {
        Self { root_hz: model.about().root_hz, model }
    }

    /// The key nearest to its root.
    pub fn key(&self) -> i32 {
        hz_to_note(self.root_hz).round() as i32
    }

    /// The ratio from its root to its key's own pitch if that is within `leeway_cents`, and else 1.
    fn tolerated(&self, leeway_cents: f32) -> f32 {
        let semitones = self.key() as f32 - hz_to_note(self.root_hz);
        if 100.0 * semitones.abs() < leeway_cents { semitones_to_ratio(semitones) } else { 1.0 }
    }

    fn strength_db(&self) -> f32 {
        gain_to_db(self.model.loudness()) + BRIGHTER_DB * self.model.centroid_hz().log2()
    }
}

/// The takes of one key.
#[derive(Clone, Debug)]
struct Key {
    key: i32,
    /// Its part of [`Multisample::order`].
    layers: Range<usize>,
    loudness: f32,
}

/// What one note plays: the nearest recording, and the one on the other side of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Choice {
    pub zones: [usize; 2],
    pub gains: [f32; 2],
    /// What their roots are scaled by, so that they keep their own tuning.
    pub tunings: [f32; 2],
    /// The second's share, which is at most a half.
    pub blend: f32,
}

impl Choice {
    pub fn alone(zone: usize) -> Self {
        Self { zones: [zone; 2], gains: [1.0; 2], tunings: [1.0; 2], blend: 0.0 }
    }
}

/// An instrument of one recording or more. It maps itself, by their roots and their strengths.
#[derive(Clone, Debug)]
pub struct Multisample {
    zones: Vec<Zone>,
    /// The zones by key, and within a key from soft to hard.
    order: Vec<usize>,
    keys: Vec<Key>,
}

impl From<Arc<Model>> for Multisample {
    fn from(model: Arc<Model>) -> Self {
        Self::mapped(vec![Zone::of(model)])
    }
}

impl Multisample {
    /// There is none without a zone.
    pub fn new(zones: Vec<Zone>) -> Option<Self> {
        (!zones.is_empty()).then(|| Self::mapped(zones))
    }

    fn mapped(zones: Vec<Zone>) -> Self {
        let ranks: Vec<_> = zones.iter().map(|zone| (zone.key(), zone.strength_db())).collect();
        let mut order: Vec<usize> = (0..zones.len()).collect();
        order.sort_by(|&a, &b| ranks[a].0.cmp(&ranks[b].0).then(ranks[a].1.total_cmp(&ranks[b].1)));
        let mut keys: Vec<Key> = Vec::new();
        for takes in order.chunk_by(|&a, &b| ranks[a].0 == ranks[b].0) {
            let first = keys.last().map_or(0, |key| key.layers.end);
            let loudness =
                takes.iter().map(|&zone| zones[zone].model.loudness()).fold(0.0, f32::max);
            keys.push(Key { key: ranks[takes[0]].0, layers: first..first + takes.len(), loudness });
        }
        Self { zones, order, keys }
    }

    /// The zones, in the order in which they were given.
    pub fn zones(&self) -> &[Zone] {
        &self.zones
    }

    /// Each key that has recordings, from the lowest, with its zones from soft to hard.
    ///
    /// They share the range of velocity evenly.
    pub fn layers(&self) -> impl Iterator<Item = (i32, &[usize])> {
        self.keys.iter().map(|key| (key.key, &self.order[key.layers.clone()]))
    }

    /// The zone that stands for all: the hardest take of the middle key.
    pub fn typical(&self) -> usize {
        self.order[self.keys[self.keys.len() / 2].layers.end - 1]
    }

    /// The recordings for a note, which may lie between keys.
    pub(super) fn choose(&self, note: f32, velocity: f32, leeway_cents: f32) -> Choice {
        let above = self.keys.partition_point(|key| (key.key as f32) < note);
        let (low, high) =
            (&self.keys[above.saturating_sub(1)], &self.keys[above.min(self.keys.len() - 1)]);
        let share = (note - low.key as f32) / (high.key - low.key).max(1) as f32;
        let (keys, blend) = match share {
            _ if low.key == high.key => ([low, low], 0.0),
            ..=0.5 => ([low, high], share),
            _ => ([high, low], 1.0 - share),
        };
        let zones = keys.map(|key| {
            let layer = (velocity * key.layers.len() as f32) as usize;
            self.order[key.layers.start + layer.min(key.layers.len() - 1)]
        });
        // A layer gives the timbre alone, so that the level has no steps.
        let loudness = keys[0].loudness.powf(1.0 - blend) * keys[1].loudness.powf(blend);
        let gains = zones.map(|zone| loudness / self.zones[zone].model.loudness());
        let leeway_cents = if self.zones.len() > 1 { leeway_cents } else { 0.0 };
        let tunings = zones.map(|zone| self.zones[zone].tolerated(leeway_cents));
        // A few cents off a recording's key, its neighbour is not worth the work.
        Choice { zones, gains, tunings, blend: if blend < 0.02 { 0.0 } else { blend } }
    }
}
