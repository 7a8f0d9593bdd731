//! Sources that move among loudspeakers.

mod layout;

use super::vectors::{Vectors, parts};
use crate::control::TICK;
use crate::patch::compile::Setup;
use crate::patch::play::{Io, Unit};
use layout::{Direction, Layout, direction, dot};

const MOST_RAISED_SPEAKERS: usize = 64;

pub(super) fn speaker_count(setup: &Setup) -> usize {
    Some(setup.list("azimuths").len()).filter(|count| *count > 0).unwrap_or(setup.count("speakers"))
}

fn speakers(setup: &Setup) -> Vec<Direction> {
    let count = speaker_count(setup);
    let speaker = |index: usize| {
        let azimuth = setup
            .list("azimuths")
            .get(index)
            .copied()
            .unwrap_or(360.0 * index as f32 / count as f32);
        direction(azimuth, setup.list("elevations").get(index).copied().unwrap_or(0.0))
    };
    (0..count).map(speaker).collect()
}

pub(super) fn check(setup: &Setup) -> Option<&'static str> {
    let (speakers, raised) = (speakers(setup), setup.list("elevations").len());
    let is_twin = |index: usize| {
        speakers[..index].iter().any(|other| dot(*other, speakers[index]) > 1.0 - 1e-6)
    };
    if raised > 0 && (raised != speakers.len() || raised > MOST_RAISED_SPEAKERS) {
        Some("needs an elevation for each loudspeaker, and then takes 64 at most")
    } else {
        (0..speakers.len()).any(is_twin).then_some("has two loudspeakers in one place")
    }
}

/// Gains are worked out once a tick, if a source has moved, and ramped in between.
pub(super) struct Vbap {
    layout: Layout,
    signals: std::ops::Range<usize>,
    places: Vectors<3>,
    /// For each place, a gain for each loudspeaker: at the start of this tick, and at its end.
    gains: [Vec<f32>; 2],
    frame: usize,
    is_fresh: bool,
}

impl Vbap {
    pub fn new(setup: &Setup) -> Self {
        let places = Vectors::new(setup, ["azimuth", "elevation", "distance"]);
        let gains = [(); 2].map(|()| vec![0.0; places.lanes * speaker_count(setup)]);
        Self {
            layout: Layout::new(speakers(setup)),
            signals: setup.inputs("main"),
            places,
            gains,
            frame: 0,
            is_fresh: true,
        }
    }
}

impl Unit for Vbap {
    fn process(&mut self, io: &mut Io) {
        let (inputs, speakers) = (io.inputs, io.output_count());
        (0..speakers).for_each(|speaker| io.output(speaker).fill(0.0));
        let [before, after] = &mut self.gains;
        for (at, part) in parts(&mut self.frame, TICK, io.frames()) {
            if at == 0 {
                before.copy_from_slice(after);
                if self.places.read(io, part.start) {
                    let places = self.places.values.iter().zip(after.chunks_mut(speakers));
                    places.for_each(|(place, gains)| self.layout.pan(*place, gains));
                }
                if std::mem::take(&mut self.is_fresh) {
                    before.copy_from_slice(after);
                }
            }
            let places = before.chunks(speakers).zip(after.chunks(speakers)).cycle();
            let sources = self.signals.clone().cycle().zip(places);
            for (signal, (before, after)) in sources.take(self.signals.len().max(self.places.lanes))
            {
                let ramps = before.iter().zip(after).enumerate();
                for (speaker, (from, to)) in ramps.filter(|(_, (from, to))| **from + **to > 0.0) {
                    let sums = io.output(speaker)[part.clone()]
                        .iter_mut()
                        .zip(&inputs.get(signal)[part.clone()]);
                    for (step, (sum, sample)) in (at + 1..).zip(sums) {
                        *sum += sample * (from + (to - from) * (step as f32 / TICK as f32));
                    }
                }
            }
        }
    }

    fn reset(&mut self) {
        self.frame = 0;
        self.is_fresh = true;
    }
}
