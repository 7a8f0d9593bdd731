//! One parameter's control: a knob, a list or a switch, as its scale asks.

use super::plan::{button_width, cell_width};
use crate::editor::Controls;
use crate::editor::knob::{self, Size};
use crate::editor::widgets::{self, BUTTON_HEIGHT};
use crate::param::Scale;
use egui::{Rect, Ui, UiBuilder, vec2};

const DIMMED: f32 = 0.35;

/// How a control is drawn.
#[derive(Clone, Copy)]
pub(in crate::editor) struct Cell<'a> {
    pub index: usize,
    pub label: &'a str,
    pub size: Size,
    /// Whether it can be heard, as far as documents decide that. The table decides the rest.
    pub is_heard: bool,
}

impl Cell<'static> {
    /// A small control under its own label.
    pub fn small(controls: &Controls, index: usize) -> Self {
        Self { index, label: controls.param(index).label, size: Size::SMALL, is_heard: true }
    }
}

impl Cell<'_> {
    /// The width that shows all of it.
    pub fn width(&self, controls: &Controls) -> f32 {
        cell_width(controls.param(self.index), self.label)
    }

    /// Draws it at the top of `area`.
    pub fn show(self, ui: &mut Ui, area: Rect, controls: &mut Controls) {
        let param = controls.param(self.index);
        let mut ui = ui.new_child(UiBuilder::new().id_salt(param.id).max_rect(area));
        if !self.is_heard || !(param.matters)(controls.sounding()) {
            ui.multiply_opacity(DIMMED);
        }
        if param.choices().is_none() {
            return knob::labelled(&mut ui, area, controls, self.index, self.label, self.size);
        }
        // A button is level with the knobs, and a list has its label where they have theirs.
        let extra = if self.size == Size::LARGE { vec2(16.0, 8.0) } else { vec2(0.0, 0.0) };
        let size = vec2(button_width(param, self.label), BUTTON_HEIGHT) + extra;
        let size = size.min(vec2(area.width() - 4.0, size.y));
        let rect = Rect::from_center_size(self.size.face(area).center(), size);
        if param.scale == Scale::Switch {
            widgets::labelled_switch(&ui, rect, controls, self.index, self.label);
        } else {
            widgets::choice(&ui, rect, controls, self.index);
            self.size.write_label(&ui, area, self.label);
        }
    }
}
