//! Playing a program's score, each event on its sample, from any place in the song.

use super::Program;
use crate::notes::{Event, Keyboard, cc};
use crate::patch::compile::{Entry, Happening, Ramp, Score};
use std::sync::Arc;

/// A score on its way.
pub(super) struct Sequencer {
    score: Arc<Score>,
    keyboard: Keyboard,
    /// The first entry that has yet to be played.
    next: usize,
    /// The frame that it expects next. Any other is a jump.
    frame: Option<i64>,
    /// The channels whose controllers it has moved, a bit for each.
    moved: u16,
}

impl Sequencer {
    pub fn of(score: &Arc<Score>) -> Option<Box<Self>> {
        (!score.is_empty()).then(|| {
            let (score, keyboard) = (score.clone(), Keyboard::second());
            Box::new(Self { score, keyboard, next: 0, frame: None, moved: 0 })
        })
    }

    /// Forgets its notes, as the program has.
    pub fn reset(&mut self) {
        self.keyboard.reset();
        self.frame = None;
    }

    /// The longest silence that more of it can follow, in frames.
    pub fn gap_frames(&self, from: i64) -> u64 {
        let frames = self.score.frames();
        if from <= frames as i64 { frames + from.min(0).unsigned_abs() } else { 0 }
    }

    /// Goes on from the score of an earlier patch, if the two have been alike so far.
    pub fn succeed(&mut self, old: &mut Self) -> bool {
        let Some(frame) = old.frame else { return false };
        let next = self.score.entries.partition_point(|entry| entry.0 < frame);
        let is_alike = self.score.entries[..next] == old.score.entries[..old.next];
        if is_alike {
            std::mem::swap(&mut self.keyboard, &mut old.keyboard);
            (self.next, self.frame, self.moved) = (next, old.frame, old.moved);
        }
        is_alike
    }

    /// Plays what is due at `frame`, and tells how many of `frames` can then pass.
    pub fn play(&mut self, frame: Option<i64>, frames: usize, program: &mut Program) -> usize {
        if std::mem::replace(&mut self.frame, frame) != frame {
            self.let_go(program);
            if let Some(frame) = frame {
                self.chase(frame, program);
            }
        }
        let Some(frame) = frame else { return frames };
        while let Some(&(due, entry)) = self.score.entries.get(self.next) {
            match entry {
                _ if due > frame => return frames.min((due - frame) as usize),
                Entry::Song(happening) => self.happen(happening, program),
                Entry::Ramp(Ramp { key, to, frames, .. }) => {
                    program.turn(key, |knob| knob.ramp(to, frames));
                }
            }
            self.next += 1;
        }
        frames
    }

    pub fn advance(&mut self, frames: usize) {
        self.frame = self.frame.map(|frame| frame + frames as i64);
    }

    /// Lifts its keys and pedals.
    pub fn let_go(&mut self, program: &mut Program) {
        for channel in 0..16 {
            self.press(Event::Control(channel, cc::ALL_NOTES_OFF, 0), program);
            if self.moved & 1 << channel != 0 {
                self.press(Event::Control(channel, cc::RESET_CONTROLLERS, 0), program);
            }
        }
        self.moved = 0;
    }

    /// Returns each knob that it turns to its value in the text.
    pub fn rewind(&self, program: &mut Program) {
        for (_, entry) in &self.score.entries {
            if let Entry::Ramp(ramp) = entry {
                program.turn(ramp.key, |knob| knob.restore());
            }
        }
    }

    /// Puts knobs and controllers where they would be by `frame`. Notes that have begun are missed.
    fn chase(&mut self, frame: i64, program: &mut Program) {
        self.rewind(program);
        self.next = self.score.entries.partition_point(|entry| entry.0 < frame);
        for index in 0..self.next {
            match self.score.entries[index] {
                (_, Entry::Song(Happening::Play(Event::On { .. } | Event::Off(_)))) => {}
                (_, Entry::Song(happening)) => self.happen(happening, program),
                (since, Entry::Ramp(ramp)) => program.turn(ramp.key, |knob| {
                    let left = (since + i64::from(ramp.frames) - frame).max(0) as u32;
                    knob.resume(ramp.value_after(frame - since), ramp.to, left);
                }),
            }
        }
    }

    fn happen(&mut self, happening: Happening, program: &mut Program) {
        match happening {
            Happening::Tempo(bpm) => program.machine.host.tempo_bpm = bpm,
            // That would reset the program, and this score with it.
            Happening::Play(Event::Control(channel, cc::ALL_SOUND_OFF, _)) => {
                self.press(Event::Control(channel, cc::ALL_NOTES_OFF, 0), program);
            }
            Happening::Play(event) => {
                if let Event::Control(channel, ..)
                | Event::Wheel(channel, _)
                | Event::Pressure(channel, _) = event
                {
                    self.moved |= 1 << (channel % 16);
                }
                self.press(event, program);
            }
        }
    }

    fn press(&mut self, event: Event, program: &mut Program) {
        let tuning = program.machine.host.tuning;
        self.keyboard.play(event, &tuning, program);
    }
}
