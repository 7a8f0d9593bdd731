//! One sinusoid through time.

/// A partial at one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// The frequency.
    pub hz: f32,
    /// The left and right amplitudes.
    pub level: [f32; 2],
    /// The left and right phases of a cosine, in turns.
    pub phase: [f32; 2],
}

impl Point {
    /// The same partial in both channels.
    pub fn mono(hz: f32, level: f32, phase: f32) -> Self {
        Self { hz, level: [level; 2], phase: [phase; 2] }
    }

    /// The mean square of the two amplitudes.
    pub fn power(&self) -> f32 {
        0.5 * (self.level[0].powi(2) + self.level[1].powi(2))
    }

    /// The silent point that this one fades to `seconds` later, or from if that is negative.
    pub fn faded(&self, seconds: f32) -> Self {
        Self { level: [0.0; 2], ..self.after(seconds) }
    }

    /// The same steady partial, `seconds` later.
    pub(super) fn after(&self, seconds: f32) -> Self {
        let phase = self.phase.map(|phase| super::block::wrap(phase + self.hz * seconds));
        Self { phase, ..*self }
    }
}

/// A partial at each of some consecutive frames.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Track {
    /// The frame of the first point.
    pub first_frame: usize,
    /// One for each frame.
    pub points: Vec<Point>,
}

impl Track {
    /// The frames that it has points at.
    pub fn frames(&self) -> std::ops::Range<usize> {
        self.first_frame..self.first_frame + self.points.len()
    }

    /// The sum of its points' powers.
    pub fn energy(&self) -> f32 {
        self.points.iter().map(Point::power).sum()
    }

    /// Has it rise from silence and return to it, except at the ends of the sound.
    pub(super) fn add_fades(&mut self, frames: usize, time_s: impl Fn(usize) -> f64) {
        let (first, next) = (self.first_frame, self.frames().end);
        self.points.reserve_exact(2);
        if let Some(last) = self.points.last().filter(|last| last.power() > 0.0 && next < frames) {
            self.points.push(last.faded((time_s(next) - time_s(next - 1)) as f32));
        }
        if let Some(start) = self.points.first().filter(|start| start.power() > 0.0 && first > 0) {
            self.points.insert(0, start.faded((time_s(first - 1) - time_s(first)) as f32));
            self.first_frame -= 1;
        }
    }
}

/// Sorts the tracks, strongest first, and drops the weakest where more than `most` overlap.
pub(super) fn keep_strongest(tracks: &mut Vec<Track>, frames: usize, most: usize) {
    // Floats that are not negative sort as their bits do.
    tracks.sort_by_cached_key(|track| std::cmp::Reverse(track.energy().to_bits()));
    let mut counts = vec![0; frames];
    tracks.retain(|track| {
        let counts = &mut counts[track.frames()];
        let fits = counts.iter().all(|&count| count < most);
        counts.iter_mut().for_each(|count| *count += usize::from(fits));
        fits
    });
}
