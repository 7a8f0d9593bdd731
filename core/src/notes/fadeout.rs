//! Silencing everything that an engine holds, with no click and no wait.

use crate::control::smoothstep;
use crate::units::seconds_to_frames;

const FADE_S: f32 = 0.005;

/// The last few milliseconds of an engine's sound, rendered ahead.
///
/// The engine can then be reset on the spot, and a note on the very same frame is on time.
#[derive(Debug)]
pub(crate) struct Fadeout {
    sound: Vec<Vec<f32>>,
    /// What is left of one fade is heard while the next is rendered.
    spare: Vec<Vec<f32>>,
    frames_left: usize,
}

impl Fadeout {
    pub fn new(channels: usize, rate_hz: f32) -> Self {
        let sound = vec![vec![0.0; seconds_to_frames(FADE_S, rate_hz).max(1)]; channels];
        Self { spare: sound.clone(), sound, frames_left: 0 }
    }

    pub fn reset(&mut self) {
        self.frames_left = 0;
    }

    /// Lends the channels to render into. [`Self::start`] takes them back.
    pub fn lend(&mut self) -> Vec<Vec<f32>> {
        std::mem::take(&mut self.spare)
    }

    pub fn start(&mut self, mut rendered: Vec<Vec<f32>>) {
        for channel in &mut rendered {
            self.frames_left = channel.len();
            let step = (channel.len() as f32).recip();
            for (frame, sample) in channel.iter_mut().enumerate() {
                *sample *= smoothstep(1.0 - frame as f32 * step);
            }
        }
        self.spare = std::mem::replace(&mut self.sound, rendered);
    }

    /// Goes on with another's fade, if it has as many channels.
    pub fn succeed(&mut self, old: &mut Self) {
        if self.sound.len() == old.sound.len() {
            std::mem::swap(self, old);
        }
    }

    /// Adds its next frames to channels of one length.
    #[inline]
    pub fn add_to(&mut self, channels: &mut [impl AsMut<[f32]>]) {
        if self.frames_left == 0 {
            return;
        }
        let mut frames = 0;
        for (channel, sound) in channels.iter_mut().map(AsMut::as_mut).zip(&self.sound) {
            let rest = &sound[sound.len() - self.frames_left..];
            channel.iter_mut().zip(rest).for_each(|(sum, sample)| *sum += sample);
            frames = channel.len();
        }
        self.frames_left = self.frames_left.saturating_sub(frames);
    }
}
