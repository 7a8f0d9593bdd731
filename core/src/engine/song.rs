//! The song's tempo and position.

/// The tempo until a host gives one.
pub const USUAL_BPM: f64 = 120.0;
/// A song position further than this from where the tempo leads has jumped.
pub(crate) const LARGEST_DRIFT_BEATS: f64 = 0.01;
/// One that is nearer than this differs only by its rounding.
const ROUNDING_BEATS: f64 = 1e-6;

/// Counts whole frames from the last news, so that the position is the same number in any blocks.
///
/// A sum of the blocks' lengths would round differently, and move a step of a synced LFO by a tick.
#[derive(Clone, Copy, Debug)]
pub(super) struct Song {
    pub tempo_bpm: f64,
    /// In quarter notes, while the song plays.
    start_beats: Option<f64>,
    frames: u64,
    frames_per_minute: f64,
}

impl Song {
    pub fn new(rate_hz: f32) -> Self {
        let frames_per_minute = 60.0 * f64::from(rate_hz);
        Self { tempo_bpm: USUAL_BPM, start_beats: None, frames: 0, frames_per_minute }
    }

    /// The position, while the song plays.
    #[inline]
    pub fn beats(&self) -> Option<f64> {
        Some(self.start_beats? + self.frames as f64 * self.tempo_bpm / self.frames_per_minute)
    }

    /// Takes what a host says, and tells whether that is a new tempo or a jump.
    pub fn set(&mut self, tempo_bpm: f64, beats: Option<f64>) -> bool {
        let tempo_bpm = if tempo_bpm > 0.0 { tempo_bpm.clamp(1.0, 1e4) } else { USUAL_BPM };
        let beats = beats.filter(|beats| beats.is_finite());
        let drift = beats.map(|new| self.beats().map_or(f64::INFINITY, |own| (new - own).abs()));
        let is_new_tempo = std::mem::replace(&mut self.tempo_bpm, tempo_bpm) != tempo_bpm;
        if is_new_tempo || drift.is_none_or(|drift| drift > ROUNDING_BEATS) {
            (self.start_beats, self.frames) = (beats, 0);
        }
        is_new_tempo || drift.is_some_and(|drift| drift > LARGEST_DRIFT_BEATS)
    }

    #[inline(always)]
    pub fn advance(&mut self, frames: usize) {
        self.frames += frames as u64;
    }
}

#[test]
fn the_position_is_the_same_number_in_any_blocks_and_follows_a_jump() {
    let [whole, ragged] = [6000, 3].map(|block| {
        let mut song = Song::new(48_000.0);
        for frame in (0..6000).step_by(block) {
            let rounded = (f64::from(frame) / 24e3 * 1e9).round() / 1e9;
            assert_eq!(song.set(120.0, Some(rounded)), frame == 0);
            song.advance(block);
        }
        let beats = song.beats();
        assert!(song.set(120.0, Some(8.0)) && song.beats() == Some(8.0));
        beats
    });
    assert_eq!([whole, ragged], [Some(0.25); 2]);
}
