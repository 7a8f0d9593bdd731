//! The computer's keys as a piano's, in the standalone. A host has such keys of its own.

use super::Controls;
use crate::{Command, Event};
use egui::{Context, Key};

/// Upwards from C, by their places on a US keyboard.
const NOTE_KEYS: [Key; 17] = {
    use Key::*;
    [A, W, S, E, D, F, T, G, Y, H, U, J, K, O, L, P, Semicolon]
};
const LOWEST_CS: std::ops::RangeInclusive<u8> = 12..=108;
const VELOCITY: u8 = 90;
const NOTE_ON: u8 = 0x90;

pub(super) struct Typing {
    lowest_c: u8,
    /// The note that each key holds, which a change of octave leaves alone.
    held: [Option<u8>; NOTE_KEYS.len()],
}

impl Typing {
    pub fn new() -> Self {
        Self { lowest_c: 60, held: [None; NOTE_KEYS.len()] }
    }

    /// Plays the keys that have gone down or up since the last frame.
    pub fn listen(&mut self, context: &Context, controls: &Controls) {
        let mut is_down = self.held.map(|note| note.is_some());
        let mut was_struck = [false; NOTE_KEYS.len()];
        for event in context.input(|input| input.events.clone()) {
            match event {
                egui::Event::Key { key, physical_key, pressed, repeat, modifiers } => {
                    let (key, is_bare) =
                        (physical_key.unwrap_or(key), !modifiers.command && !modifiers.alt);
                    let strikes = pressed && is_bare && !context.text_edit_focused();
                    if let Some(place) = NOTE_KEYS.iter().position(|own| *own == key) {
                        is_down[place] = strikes || pressed && is_down[place];
                        was_struck[place] |= strikes;
                    } else if strikes && !repeat && matches!(key, Key::Z | Key::X) {
                        let moved =
                            if key == Key::Z { self.lowest_c - 12 } else { self.lowest_c + 12 };
                        self.lowest_c = moved.clamp(*LOWEST_CS.start(), *LOWEST_CS.end());
                    }
                }
                // The window will not hear that these keys come up.
                egui::Event::WindowFocused(false) => is_down.fill(false),
                _ => {}
            }
        }
        // X11 repeats a held key as a release and a press at once, which cancel here.
        for (place, held) in self.held.iter_mut().enumerate() {
            if held.is_none() && was_struck[place] {
                send(controls, *held.insert(self.lowest_c + place as u8), VELOCITY);
            }
            held.take_if(|_| !is_down[place]).inspect(|note| send(controls, *note, 0));
        }
    }
}

fn send(controls: &Controls, note: u8, velocity: u8) {
    if let Ok(event) = Event::from_midi(0, &[NOTE_ON, note, velocity]) {
        controls.instance().send(Command::Play(event));
    }
}
