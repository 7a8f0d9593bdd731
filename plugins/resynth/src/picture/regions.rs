//! Edits as rectangles: drawing, choosing, moving and changing them.

use super::curve;
use crate::EDITS_SLOT;
use crate::edits::{self, HIGHEST_HZ, KINDS, TRACKS, kind_of};
use egui::{
    Align2, Color32, DragValue, PointerButton, Pos2, Rect, Response, Stroke, StrokeKind, Ui,
    UiBuilder, vec2,
};
use windharp_core::sms::{Contour, Edit, Edits, LONGEST_S, MOST_EDITS, Tracks};
use windharp_files::Error;
use windharp_kit::editor::widgets::{self, Look, Strip};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::picture::{Parsed, Plot, handle};

const TINT: Color32 = Color32::from_rgb(0xf5, 0xb8, 0x5c);
const KINDS_HELP: &str = "Transpose, Shift and Scatter scale, add to and randomise frequencies. \
    Gain, Lift and Roughen do so for levels.";
const TRACK_NAMES: [&str; 3] = ["All tracks", "Odd tracks", "Even tracks"];

#[derive(Default)]
pub(super) struct Regions {
    stored: Parsed<Edits>,
    /// The stored edits, with what the pointer has done to them in this frame.
    edits: Vec<Edit>,
    /// The curve of each edit.
    contours: Vec<Option<Contour>>,
    /// Where the pointer last drew on the chosen edit's curve.
    pen: Option<Pos2>,
    chosen: Option<usize>,
    /// The corner where a drag began, and the edit that it is drawing.
    drawing: Option<(Pos2, usize)>,
}

impl Regions {
    pub fn edits(&self) -> Edits {
        Edits::with_contours(self.edits.iter().copied().zip(self.contours.iter().copied()))
    }

    /// Keeps up with undo, presets and the host.
    pub fn follow(&mut self, controls: &Controls) {
        self.stored.follow(controls, EDITS_SLOT, |text| edits::parse(text.unwrap_or_default()));
        if *self.stored != self.edits() {
            (self.edits, self.contours) =
                self.stored.contoured().map(|(edit, contour)| (*edit, contour.copied())).unzip();
            self.drawing = None;
            self.chosen = self.chosen.filter(|&chosen| chosen < self.edits.len());
        }
    }

    pub fn paint(&self, plot: &Plot, editing: bool, depth: f32) {
        for (index, edit) in self.edits.iter().enumerate() {
            let (rect, chosen) = (rect_of(edit, plot), editing && self.chosen == Some(index));
            let outline = Stroke::new(1.0, TINT.gamma_multiply(if chosen { 1.0 } else { 0.4 }));
            plot.painter.rect(
                rect,
                2,
                TINT.gamma_multiply(0.02 + 0.06 * depth),
                outline,
                StrokeKind::Inside,
            );
            if let Some(contour) = &self.contours[index] {
                curve::paint(plot, rect, contour, outline.color);
            }
            let (kind, seen) = (kind_of(edit), rect.intersect(plot.rect));
            let text = format!("{} {:+}{}", kind.name, edit.amount, kind.unit);
            let label = plot.painter.layout_no_wrap(text, theme::small(), TINT);
            let place = Align2::LEFT_TOP.anchor_size(seen.min + vec2(10.0, 5.0), label.size());
            if seen.contains_rect(place.expand(2.0)) {
                plot.painter.rect_filled(
                    place.expand2(vec2(3.0, 1.0)),
                    3,
                    theme::WELL.gamma_multiply(0.85),
                );
                plot.painter.galley(place.min, label, TINT);
            }
        }
    }

    /// A drag draws a new edit, a click chooses one, and the chosen one has two corners to drag.
    ///
    /// Within a chosen edit that has a curve, a drag draws that.
    pub fn steer(&mut self, ui: &Ui, plot: &Plot, response: &Response, controls: &mut Controls) {
        let pointer = response.interact_pointer_pos();
        if let Some(pointer) = pointer.filter(|_| response.clicked()) {
            self.chosen = self.edits.iter().rposition(|edit| rect_of(edit, plot).contains(pointer));
        }
        if response.drag_started_by(PointerButton::Primary) {
            let origin = ui.input(|input| input.pointer.press_origin());
            let curved = self.chosen.filter(|&chosen| self.contours[chosen].is_some());
            self.pen = origin.filter(|&origin| {
                curved.is_some_and(|chosen| rect_of(&self.edits[chosen], plot).contains(origin))
            });
            if self.pen.is_none() {
                self.begin(origin, controls);
            }
        }
        self.pen = self.pen.filter(|_| response.dragged_by(PointerButton::Primary));
        if let (Some(chosen), Some(pen), Some(pointer)) = (self.chosen, &mut self.pen, pointer) {
            let (rect, stroke) =
                (rect_of(&self.edits[chosen], plot), [std::mem::replace(pen, pointer), pointer]);
            self.contours[chosen] = self.contours[chosen]
                .and_then(|contour| curve::drawn(&contour, plot, rect, stroke));
        }
        self.drawing = self.drawing.filter(|_| response.dragged_by(PointerButton::Primary));
        if let (Some((corner, index)), Some(pointer)) = (self.drawing, pointer) {
            span(&mut self.edits[index], plot, [corner, pointer].map(|pos| plot.rect.clamp(pos)));
        } else if let Some(edit) = self.chosen.map(|chosen| &mut self.edits[chosen]) {
            let rect = rect_of(edit, plot);
            for (name, end, corner) in [
                ("Edit start handle", 0, rect.left_bottom()),
                ("Edit end handle", 1, rect.right_top()),
            ] {
                let text = format!("{:.2} s, {:.0} Hz", edit.times_s[end], edit.range_hz[end]);
                if let Some(pos) = handle(ui, name, plot.rect.clamp(corner), &text).moved_to {
                    let (time_s, hz) = values_at(plot, plot.rect.clamp(pos));
                    let limit = if end == 0 { f32::min } else { f32::max };
                    edit.times_s[end] = limit(time_s, edit.times_s[1 - end]);
                    edit.range_hz[end] = limit(hz, edit.range_hz[1 - end]);
                }
            }
        }
        self.store(controls);
    }

    /// The controls of the chosen edit.
    pub fn show_controls(&mut self, ui: &mut Ui, strip: &mut Strip, controls: &mut Controls) {
        let Some(chosen) = self.chosen else {
            let hint = if self.edits.is_empty() {
                "Drag over a region"
            } else {
                "Drag over a region, or click one"
            };
            return strip.remark(ui, Align2::RIGHT_CENTER, hint);
        };
        let remove = widgets::button(ui, strip.right(62.0), "Remove edit", "Remove", Look::Plain);
        let contour = &mut self.contours[chosen];
        let curve = widgets::button(
            ui,
            strip.right(50.0),
            "Curve",
            "Curve",
            Look::lit_if(contour.is_some()),
        );
        if curve.on_hover_text(curve::HELP).clicked() {
            *contour = contour.xor(Contour::new(&[0.0, 1.0]));
        }
        let edit = &mut self.edits[chosen];
        let tracks = widgets::opener(
            ui,
            strip.right(96.0),
            "Edited tracks",
            TRACK_NAMES[edit.tracks as usize],
        );
        if let Some(picked) = widgets::list(&tracks, &TRACK_NAMES, Some(edit.tracks as usize)) {
            edit.tracks = TRACKS[picked].1;
        }
        let (kind, field) = (kind_of(edit), strip.right(70.0));
        let amount = DragValue::new(&mut edit.amount)
            .range(-kind.most..=kind.most)
            .speed(kind.most / 500.0)
            .max_decimals(2);
        let mut field_ui = ui.new_child(UiBuilder::new().max_rect(field));
        field_ui
            .put(field, amount.suffix(kind.unit))
            .on_hover_text("How much. Drag it, or click to type.");
        let change = widgets::opener(ui, strip.right(92.0), "Kind of edit", kind.name);
        if let Some(picked) =
            widgets::list(&change, &KINDS.map(|kind| kind.name), Some(edit.change as usize))
        {
            edit.change = KINDS[picked].change;
            edit.amount = KINDS[picked].usual;
        }
        change.on_hover_text(KINDS_HELP);
        if remove.clicked() {
            self.edits.remove(chosen);
            self.contours.remove(chosen);
            self.chosen = self.edits.len().checked_sub(1);
        }
        self.store(controls);
    }

    /// Adds an edit like the chosen one.
    fn begin(&mut self, corner: Option<Pos2>, controls: &Controls) {
        if self.edits.len() == MOST_EDITS {
            return controls
                .report(&Error::new(format!("a sound takes at most {MOST_EDITS} edits")));
        }
        let Some(corner) = corner else { return };
        let (change, amount) = (KINDS[0].change, KINDS[0].usual);
        let usual =
            Edit { times_s: [0.0; 2], range_hz: [0.0; 2], tracks: Tracks::All, change, amount };
        self.edits.push(self.chosen.map_or(usual, |chosen| self.edits[chosen]));
        self.contours.push(None);
        self.chosen = Some(self.edits.len() - 1);
        self.drawing = Some((corner, self.edits.len() - 1));
    }

    /// Hands the edits to the engine and to undo, if they have changed.
    fn store(&self, controls: &mut Controls) {
        if *self.stored != self.edits() {
            let text = (!self.edits.is_empty()).then(|| edits::write(&self.edits()));
            controls.edit_document(EDITS_SLOT, text.map(Into::into));
        }
    }
}

fn rect_of(edit: &Edit, plot: &Plot) -> Rect {
    let [first, second] = [0, 1].map(|end| plot.pos(edit.times_s[end], edit.range_hz[end]));
    Rect::from_two_pos(first, second)
}

/// The time and frequency at a place, rounded so that they read well as text.
fn values_at(plot: &Plot, pos: Pos2) -> (f32, f32) {
    let (time_s, hz) = plot.values_at(pos);
    (
        ((time_s * 1000.0).round() / 1000.0).clamp(0.0, LONGEST_S as f32),
        hz.round().clamp(0.0, HIGHEST_HZ),
    )
}

fn span(edit: &mut Edit, plot: &Plot, corners: [Pos2; 2]) {
    let rect = Rect::from_two_pos(corners[0], corners[1]);
    let (low, high) = (values_at(plot, rect.left_bottom()), values_at(plot, rect.right_top()));
    edit.times_s = [low.0, high.0];
    edit.range_hz = [low.1, high.1];
}
