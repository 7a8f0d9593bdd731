//! Buttons, switches and menus in the editors' own look. Each fills the rectangle that it is given.

use super::{Controls, assign, theme};
use egui::text::{CCursor, CCursorRange, LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, FontId, Id, Key, Popup, PopupCloseBehavior, Pos2, Rect, Response, Role, Sense,
    Shape, Stroke, TextEdit, Ui, WidgetInfo, pos2, vec2,
};

/// The height of a button.
pub const BUTTON_HEIGHT: f32 = 24.0;
/// Lists longer than this are set in columns, so that they fit the window.
const MOST_ROWS: usize = 12;

/// Draws one line of text, shortened with an ellipsis to fit `width`.
pub fn fitted_text(
    ui: &Ui,
    at: Pos2,
    anchor: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
    width: f32,
) {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(width);
    let galley = ui.painter().layout_job(job);
    ui.painter().galley(anchor.anchor_size(at, galley.size()).min, galley, colour);
}

/// Heads a part of a menu.
pub(super) fn title(ui: &mut Ui, text: &str) {
    ui.label(egui::RichText::new(text).font(theme::caption()).color(theme::MUTED));
}

/// A part of a dialog in which rows lie close and fill the width.
pub(super) fn column(ui: &mut Ui, name: &str, area: Rect) -> Ui {
    let layout = egui::Layout::top_down_justified(egui::Align::LEFT);
    let mut column =
        ui.new_child(egui::UiBuilder::new().id_salt(name).max_rect(area).layout(layout));
    column.shrink_clip_rect(area.expand(1.0));
    column.spacing_mut().item_spacing.y = 0.0;
    column
}

/// How a button looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    /// At rest.
    Plain,
    /// Switched on, in the accent colour.
    Lit,
    /// Of no use just now. It ignores clicks.
    Disabled,
}

impl Look {
    /// Lit or plain.
    pub fn lit_if(on: bool) -> Self {
        if on { Self::Lit } else { Self::Plain }
    }

    /// Plain or disabled.
    pub fn enabled_if(enabled: bool) -> Self {
        if enabled { Self::Plain } else { Self::Disabled }
    }
}

/// A button that shows `text`. Its `name` is unique in the editor, and is what a screen reader says.
pub fn button(ui: &Ui, rect: Rect, name: &str, text: &str, look: Look) -> Response {
    let sense = if look == Look::Disabled { Sense::hover() } else { Sense::CLICK };
    let response = ui.interact(rect, ui.scope_id().with(name), sense);
    let (enabled, lit) = (look != Look::Disabled, look == Look::Lit);
    response.widget_info(|| WidgetInfo::selected(Role::Button, enabled, lit, name));
    let selection = ui.visuals().selection;
    let (fill, colour) = match look {
        Look::Lit => (selection.bg_fill, selection.stroke.color),
        Look::Disabled => (theme::PANEL, theme::FAINT),
        Look::Plain if response.hovered() => (theme::LINE, theme::TEXT),
        Look::Plain => (theme::RAISED, theme::TEXT),
    };
    ui.painter().rect_filled(rect, theme::BUTTON_RADIUS, fill);
    fitted_text(
        ui,
        rect.center(),
        Align2::CENTER_CENTER,
        text,
        theme::body(),
        colour,
        rect.width() - 6.0,
    );
    response
}

/// A button with a chevron, for opening a list.
pub fn opener(ui: &Ui, rect: Rect, name: &str, text: &str) -> Response {
    let response = button(ui, rect, name, "", Look::Plain);
    let (start, room) = (rect.left_center() + vec2(8.0, 0.0), rect.width() - 24.0);
    fitted_text(ui, start, Align2::LEFT_CENTER, text, theme::body(), theme::TEXT, room);
    let tip = rect.right_center() + vec2(-10.0, 2.0);
    let chevron = vec![tip + vec2(-3.0, -3.0), tip, tip + vec2(3.0, -3.0)];
    ui.painter().add(Shape::line(chevron, Stroke::new(1.2, theme::MUTED)));
    response
}

/// The title of a page, underlined while that is open, and perhaps marked with a dot.
pub(super) fn tab(ui: &Ui, rect: Rect, title: &str, is_open: bool, is_marked: bool) -> Response {
    let name = format!("{title} page");
    let response = ui.interact(rect, ui.scope_id().with(&name), Sense::CLICK);
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_open, &name));
    let colour = if is_open || response.hovered() { theme::TEXT } else { theme::MUTED };
    let text =
        ui.painter().text(rect.center(), Align2::CENTER_CENTER, title, theme::body(), colour);
    if is_marked {
        ui.painter().circle_filled(text.right_top() + vec2(5.0, 3.0), 2.0, theme::TEXT);
    }
    if is_open {
        let accent = ui.visuals().selection.stroke.color;
        ui.painter().hline(
            text.x_range().expand(2.0),
            rect.bottom() - 1.0,
            Stroke::new(2.0, accent),
        );
    }
    response
}

/// Opens a list under a clicked `response`, and returns the index that is picked from it.
pub fn list(response: &Response, names: &[&str], current: Option<usize>) -> Option<usize> {
    let rows = names.len().div_ceil(names.len().div_ceil(MOST_ROWS).max(1)).max(1);
    let mut picked = None;
    Popup::menu(response).gap(4.0).show(|ui| {
        ui.horizontal_top(|ui| {
            for (column, names) in names.chunks(rows).enumerate() {
                ui.vertical(|ui| {
                    for (index, name) in (column * rows..).zip(names) {
                        let entry = egui::Button::selectable(current == Some(index), *name);
                        if ui.add(entry.min_size(vec2(76.0, 0.0))).clicked() {
                            picked = Some(index);
                        }
                    }
                });
            }
        });
    });
    picked
}

/// Opens a panel under a clicked `response`, which stays open while its controls are worked.
pub fn panel(response: &Response, contents: impl FnOnce(&mut Ui)) {
    let popup = Popup::menu(response).gap(4.0);
    popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(contents);
}

/// A list of a parameter's choices.
pub fn choice(ui: &Ui, rect: Rect, controls: &mut Controls, id: impl Into<usize>) {
    let index = id.into();
    let (param, value) = (controls.param(index), controls.values().get(index));
    let response = opener(ui, rect, param.name, &param.text(value));
    if let Some(picked) = list(&response, param.choices().unwrap_or_default(), Some(value as usize))
    {
        controls.set(index, picked as f32);
    }
    super::knob::wheel(ui, &response, controls, index);
    assign::offer(ui, &response, rect, controls, index);
    response.on_hover_text(param.help);
}

/// A button that switches a parameter, and is lit while that is on.
pub fn switch(ui: &Ui, rect: Rect, controls: &mut Controls, id: impl Into<usize>) {
    let index = id.into();
    labelled_switch(ui, rect, controls, index, controls.param(index).label);
}

/// The same under any label.
pub(super) fn labelled_switch(
    ui: &Ui,
    rect: Rect,
    controls: &mut Controls,
    index: usize,
    label: &str,
) {
    let (param, on) = (controls.param(index), controls.values().is_on(index));
    let response = button(ui, rect, param.name, label, Look::lit_if(on));
    assign::offer(ui, &response, rect, controls, index);
    if response.on_hover_text(param.help).clicked() {
        controls.set(index, f32::from(!on));
    }
}

/// Gives a text field the keys, and has typing replace its `text`.
pub fn focus_with_all_selected(field: &Response, text: &str) {
    let mut state = TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(&field.ctx, field.id);
    field.request_focus();
}

/// Whether the field with this `id` has the keys, or has only just lost them.
pub(super) fn is_typed_in(ui: &Ui, id: Id) -> bool {
    ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id))
}

/// A field for typing over `shown`, which `add` styles and places.
///
/// It returns another text once the field is left, unless that was by Escape. So it has to be
/// drawn in the frame of a click that hides it.
pub fn typed_over(
    ui: &mut Ui,
    id: Id,
    shown: &str,
    add: impl FnOnce(&mut Ui, TextEdit) -> Response,
) -> Option<String> {
    // Text that was left in a hidden field must not take effect when that shows again.
    let pending = ui.data_mut(|data| data.remove_temp(id)).filter(|_| is_typed_in(ui, id));
    let mut text: String = pending.unwrap_or_else(|| shown.to_owned());
    let response = add(ui, TextEdit::singleline(&mut text).id(id));
    if response.gained_focus() {
        focus_with_all_selected(&response, &text);
    }
    if ui.memory(|memory| memory.has_focus(id)) {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    (text != shown && !ui.input(|input| input.key_pressed(Key::Escape))).then_some(text)
}

/// Hands out rectangles for buttons from either end of a strip.
#[derive(Clone, Copy, Debug)]
pub struct Strip(Rect);

impl Strip {
    const GAP: f32 = 4.0;

    /// A strip of button height through the middle of `area`.
    pub fn new(area: Rect) -> Self {
        Self(Rect::from_center_size(area.center(), vec2(area.width(), BUTTON_HEIGHT)))
    }

    /// Takes `width` from the left end.
    pub fn left(&mut self, width: f32) -> Rect {
        let taken = self.0.with_max_x(self.0.left() + width);
        self.0.min = pos2(taken.right() + Self::GAP, taken.top());
        taken
    }

    /// Takes `width` from the right end.
    pub fn right(&mut self, width: f32) -> Rect {
        let taken = self.0.with_min_x(self.0.right() - width);
        self.0.max = pos2(taken.left() - Self::GAP, taken.bottom());
        taken
    }

    /// Fills what is left with quiet text, at the end that `anchor` names.
    pub fn remark(self, ui: &Ui, anchor: Align2, text: &str) {
        let room = self.0.shrink2(vec2(8.0, 0.0));
        let at = anchor.pos_in_rect(&room);
        fitted_text(ui, at, anchor, text, theme::small(), theme::MUTED, room.width());
    }

    /// What is left.
    pub fn rest(self) -> Rect {
        self.0
    }
}
