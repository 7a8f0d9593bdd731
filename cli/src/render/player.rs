//! A host's part in a render: notes, automation, tempo, and the clock on the plugin.

use super::Lane;
use std::collections::VecDeque;
use std::time::{Duration, Instant};
use windharp_core::denormal::FlushDenormals;
use windharp_files::midi::{Message, Song};
use windharp_kit::{ALL_NOTES_OFF, Event, Processor};

/// Automation moves at multiples of this frame.
const GRID: u64 = 32;

pub(crate) struct Player {
    processor: Processor,
    rate_hz: f64,
    lanes: Vec<Lane>,
    /// Their values at each line of the grid in this block, which a host has ready before its call.
    steps: VecDeque<f32>,
    /// What is still to come, each with its frame.
    messages: VecDeque<(u64, Message)>,
    frame: u64,
    /// The tempo, and the frame and the song position at which it began.
    tempo: (f64, u64, f64),
    pub process_time: Duration,
    pub worst_block_time: Duration,
}

impl Player {
    pub fn new(
        processor: Processor,
        rate_hz: f64,
        lanes: Vec<Lane>,
        song: Option<&Song>,
        tempo_bpm: f64,
    ) -> Self {
        let mut messages = VecDeque::new();
        if let Some(song) = song {
            // A file may end with keys or pedals down.
            let releases = ALL_NOTES_OFF.map(|bytes| (song.length_s, Message::Channel(bytes)));
            let timed = song.messages.iter().copied().chain(releases);
            messages.extend(
                timed.map(|(time_s, message)| ((time_s * rate_hz).round() as u64, message)),
            );
        }
        let mut player = Self {
            processor,
            rate_hz,
            lanes,
            steps: VecDeque::new(),
            messages,
            frame: 0,
            tempo: (tempo_bpm, 0, 0.0),
            process_time: Duration::ZERO,
            worst_block_time: Duration::ZERO,
        };
        player.change_tempo(tempo_bpm);
        player
    }

    pub fn processor(&self) -> &Processor {
        &self.processor
    }

    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// The frames played so far.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// Does what a plugin does in one call from a host.
    pub fn play_block(&mut self, [left, right]: [&mut [f32]; 2], sidechain: [&[f32]; 2]) {
        let end = self.frame + left.len() as u64;
        for frame in (self.frame.next_multiple_of(GRID)..end).step_by(GRID as usize) {
            let time_s = frame as f64 / self.rate_hz;
            self.steps.extend(self.lanes.iter().map(|lane| lane.value_at(time_s)));
        }
        let (started, mut done) = (Instant::now(), 0);
        let _flush = FlushDenormals::enable();
        while done < left.len() {
            let undisturbed = self.deliver().min((left.len() - done) as u64);
            let span = done..done + undisturbed as usize;
            let side = sidechain.map(|side| &side[span.clone()]);
            done = span.end;
            self.frame += undisturbed;
            self.processor.process([&mut left[span.clone()], &mut right[span]], side, None);
        }
        let elapsed = started.elapsed();
        self.process_time += elapsed;
        self.worst_block_time = self.worst_block_time.max(elapsed);
    }

    /// Delivers the events of this frame, and returns the frames until the next.
    fn deliver(&mut self) -> u64 {
        if self.frame.is_multiple_of(GRID) {
            for lane in &self.lanes {
                if let Some(value) = self.steps.pop_front() {
                    lane.control.send(&mut self.processor, value);
                }
            }
        }
        while let Some((_, message)) = self.messages.pop_front_if(|(frame, _)| *frame <= self.frame)
        {
            match message {
                Message::Tempo(tempo_bpm) => self.change_tempo(tempo_bpm),
                Message::Channel(bytes) => Event::from_midi(0, &bytes)
                    .into_iter()
                    .for_each(|event| self.processor.play(event)),
            }
        }
        let to_message = self.messages.front().map_or(u64::MAX, |(frame, _)| frame - self.frame);
        if self.lanes.is_empty() { to_message } else { to_message.min(GRID - self.frame % GRID) }
    }

    fn change_tempo(&mut self, tempo_bpm: f64) {
        let (old_bpm, since, beats) = self.tempo;
        let beats = beats + (self.frame - since) as f64 / self.rate_hz * old_bpm / 60.0;
        self.tempo = (tempo_bpm, self.frame, beats);
        self.processor.set_transport(tempo_bpm, Some(beats));
    }
}
