//! The strings, hung along a scale of pitch. They move with their energy, and can be plucked and
//! retuned.

mod frame;
mod stringing;
mod toolbar;

use crate::learn::LEARNER;
use egui::{Align2, CursorIcon, PointerButton, Pos2, Response, Ui};
use frame::{Frame, Hung};
use std::path::PathBuf;
use stringing::Stringing;
use toolbar::Toolbar;
use windharp_core::string::strings::Pitch;
use windharp_core::units::{hz_to_note, note_to_hz};
use windharp_kit::Touch;
use windharp_kit::editor::{Controls, theme};
use windharp_kit::picture::{Picture, note_text, readout, split_toolbar, surface};

/// The pointer is on a string within this distance.
const REACH: f32 = 9.0;
const VELOCITY: f32 = 0.8;
/// With shift held, a point of travel retunes by this much.
const FINE_SEMITONES: f32 = 0.01;

#[derive(Clone, Copy)]
enum Drag {
    /// A string, and the fractional note that it has been pulled to.
    Retune(usize, f32),
    /// Where the pointer was a frame ago.
    Strum(f32),
}

#[derive(Default)]
pub(crate) struct Harp {
    stringing: Stringing,
    frame: Frame,
    toolbar: Toolbar,
    selected: usize,
    /// The string under the pointer when it went down, since a drag is known only later.
    pressed: Option<usize>,
    drag: Option<Drag>,
}

impl Picture for Harp {
    fn dropped(&mut self, paths: &[PathBuf], controls: &mut Controls) -> bool {
        controls.learn_if_audio(&LEARNER, paths)
    }

    fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let (strip, area) = split_toolbar(ui.max_rect());
        self.stringing.update(controls);
        let strings = self.stringing.views(controls);
        // The scale must not move under a string that is being dragged along it.
        self.frame.fit(ui, area, &strings, self.drag.is_some());
        let hung = self.frame.hang(&strings);

        let response = surface(ui, area, "The strings");
        let hovered = response.hover_pos().and_then(|pointer| nearest(&hung, pointer));
        self.follow_pointer(ui, &response, &hung, hovered, controls);

        self.frame.draw_scale(ui);
        let editable = self.stringing.is_editable();
        for string in &hung {
            let number = string.view.number;
            let gain = self.stringing.gain(number);
            let marked = hovered == Some(number) || editable && self.selected == number;
            self.frame.draw_string(ui, string, gain, marked, controls.plugin().accent);
        }
        let named = match self.drag {
            Some(Drag::Retune(number, _)) => Some(number),
            Some(Drag::Strum(_)) => None,
            None => hovered,
        };
        if let Some(string) = hung.iter().find(|string| Some(string.view.number) == named) {
            let hz = string.view.pitch_hz;
            readout(ui, string.top, &format!("{}, {hz:.1} Hz", note_text(hz)));
            ui.set_cursor_icon(if editable {
                CursorIcon::ResizeHorizontal
            } else {
                CursorIcon::PointingHand
            });
        }
        if hung.is_empty() {
            let text =
                if editable { "This tuning has no strings" } else { "Hold a key to tune a string" };
            ui.painter().text(
                area.center(),
                Align2::CENTER_CENTER,
                text,
                theme::body(),
                theme::MUTED,
            );
        }
        self.toolbar.show(ui, strip, &self.stringing, &mut self.selected, controls);
    }
}

impl Harp {
    fn follow_pointer(
        &mut self,
        ui: &Ui,
        response: &Response,
        hung: &[Hung],
        hovered: Option<usize>,
        controls: &mut Controls,
    ) {
        let Some(pointer) = response.interact_pointer_pos() else {
            self.drag = None;
            return;
        };
        if ui.input(|input| input.pointer.any_pressed()) {
            self.pressed = hovered;
            if let Some(number) = hovered {
                self.selected = number;
                pluck(controls, number);
            }
        }
        if response.drag_started() {
            let retunes =
                response.dragged_by(PointerButton::Primary) && self.stringing.is_editable();
            let origin = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
            let held =
                hung.iter().find(|string| retunes && Some(string.view.number) == self.pressed);
            self.drag = Some(held.map_or(Drag::Strum(origin.x), |string| {
                let before =
                    (pointer - origin - response.drag_delta()).x * self.semitones_per_point(ui);
                Drag::Retune(string.view.number, hz_to_note(string.view.pitch_hz) + before)
            }));
        }
        let moved = response.drag_delta().x * self.semitones_per_point(ui);
        match &mut self.drag {
            Some(Drag::Retune(number, note)) if moved != 0.0 => {
                *note += moved;
                let (hz, tuning) = (note_to_hz(*note), self.stringing.tuning());
                let free = ui.input(|input| input.modifiers.shift);
                let pitch = if free { Pitch::of(hz, tuning) } else { Pitch::snapped(hz, tuning) };
                self.stringing.edit(controls, |list| {
                    list.get_mut(*number).into_iter().for_each(|entry| entry.pitch = pitch);
                });
            }
            Some(Drag::Strum(last)) => {
                let last = std::mem::replace(last, pointer.x);
                let crossed = |string: &&Hung| (string.top.x < last) != (string.top.x < pointer.x);
                hung.iter().filter(crossed).for_each(|string| pluck(controls, string.view.number));
            }
            _ => {}
        }
    }

    fn semitones_per_point(&self, ui: &Ui) -> f32 {
        let fine = ui.input(|input| input.modifiers.shift);
        if fine { FINE_SEMITONES } else { self.frame.semitones_per_point() }
    }
}

fn pluck(controls: &mut Controls, number: usize) {
    controls.touch(Touch::At(number as f32, VELOCITY));
    controls.touch(Touch::Lifted);
}

fn nearest(hung: &[Hung], pointer: Pos2) -> Option<usize> {
    let distance = |string: &Hung| (string.top.x - pointer.x).abs();
    let near = hung.iter().filter(|string| {
        distance(string) < REACH
            && (string.top.y - REACH..string.bottom + REACH).contains(&pointer.y)
    });
    near.min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|string| string.view.number)
}
