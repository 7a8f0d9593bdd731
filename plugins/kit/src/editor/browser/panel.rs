//! The panel under the preset's name: a search, the shelves, and the presets on one of them.

use super::shelves::{Shelf, Shelves, neighbour};
use super::{Request, rows};
use crate::editor::theme;
use crate::editor::widgets::{BUTTON_HEIGHT, Look, Strip, button, column};
use crate::preset::Entry;
use egui::{
    Align2, Key, Label, Modifiers, Popup, PopupCloseBehavior, Rect, RectAlign, Response, RichText,
    ScrollArea, TextEdit, Ui, vec2,
};
use windharp_files::Error;

const WIDTH: f32 = 640.0;
const MOST_HEIGHT: f32 = 480.0;
const SHELVES_WIDTH: f32 = 190.0;
const SEARCH_HEIGHT: f32 = 28.0;
/// Three lines, for an error that names a long path.
const REMARK_HEIGHT: f32 = 46.0;
const GAP: f32 = 8.0;

pub(super) struct Panel {
    /// What has been deleted since it opened, the latest last.
    pub deleted: Vec<Entry>,
    /// It shows until the next request.
    pub error: Option<Error>,
    search: String,
    /// The shelf, the search and the preset that the lists were last scrolled for.
    scrolled_for: Option<(Shelf, String, Option<Entry>)>,
}

impl Panel {
    pub fn new() -> Self {
        Self { deleted: Vec::new(), error: None, search: String::new(), scrolled_for: None }
    }

    /// Also tells whether it stays open.
    pub fn show(
        &mut self,
        opener: &Response,
        shelves: &mut Shelves,
        current: Option<&Entry>,
    ) -> (Option<Request>, bool) {
        let room = opener.ctx.content_rect().bottom() - opener.rect.bottom() - 36.0;
        let mut stays_open = true;
        let popup = Popup::from_response(opener).open_bool(&mut stays_open).gap(4.0);
        let popup = popup.align(RectAlign::BOTTOM_START).align_alternatives(&[]);
        let shown = popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
            let (_, area) = ui.allocate_space(vec2(WIDTH, room.min(MOST_HEIGHT)));
            self.contents(ui, area, shelves, current)
        });
        let request = shown.and_then(|shown| shown.inner);
        self.error.take_if(|_| request.is_some());
        (request, stays_open)
    }

    fn contents(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        shelves: &mut Shelves,
        current: Option<&Entry>,
    ) -> Option<Request> {
        let (top, rest) = area.split_top_bottom_at_y(area.top() + SEARCH_HEIGHT);
        let (middle, foot) = rest.split_top_bottom_at_y(rest.bottom() - REMARK_HEIGHT);
        let middle = middle.shrink2(vec2(0.0, GAP));
        let (left, right) = middle.split_left_right_at_x(middle.left() + SHELVES_WIDTH);
        let (top, open) = top.split_left_right_at_x(top.right() - 140.0);

        // The keys come before the field, which would take them.
        let by_keys = self.keys(ui, shelves, current);
        self.search_field(&mut column(ui, "search", top.with_max_x(top.right() - GAP)), shelves);
        let text = "Open a preset file\u{2026}";
        let opens = button(ui, open, text, text, Look::Plain).clicked();
        if opens {
            ui.close();
        }

        let place = Some((shelves.open.clone(), self.search.clone(), current.cloned()));
        let scrolls = !ui.is_sizing_pass() && self.scrolled_for != place;
        if scrolls {
            self.scrolled_for = place;
        }
        self.shelf_column(
            &mut column(ui, "shelves", left.with_max_x(left.right() - GAP)),
            shelves,
            scrolls,
        );
        ui.painter().rect_filled(right, theme::BUTTON_RADIUS, theme::BACKGROUND);
        let (by_row, hovered) = self.preset_column(
            &mut column(ui, "presets", right.shrink(4.0)),
            shelves,
            current,
            scrolls,
        );
        let by_foot = self.foot(&mut column(ui, "foot", foot), hovered.or(current));
        by_keys.or(by_row).or(by_foot).or(opens.then_some(Request::OpenFile))
    }

    fn keys(&self, ui: &Ui, shelves: &mut Shelves, current: Option<&Entry>) -> Option<Request> {
        let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let step = |back, forth| isize::from(pressed(forth)) - isize::from(pressed(back));
        // In a search, left and right move through its letters.
        let across = if self.search.is_empty() { step(Key::ArrowLeft, Key::ArrowRight) } else { 0 };
        if across != 0 {
            let list = shelves.list();
            let next = neighbour(&Vec::from_iter(&list), Some(&shelves.open), across);
            shelves.open = next.cloned().unwrap_or_default();
        }
        if let Some(last) = self.deleted.last()
            && ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Z))
        {
            return Some(Request::Restore(last.clone()));
        }
        let (down, is_entered) = (step(Key::ArrowUp, Key::ArrowDown), pressed(Key::Enter));
        if is_entered {
            ui.close();
        }
        let takes_first_found = is_entered && !self.search.is_empty();
        if down == 0 && !takes_first_found {
            return None;
        }
        let next = neighbour(&shelves.on(&shelves.open, &self.search), current, down)?;
        // Loading the same preset again would drop the user's edits.
        (Some(next) != current).then(|| Request::Load(next.clone()))
    }

    fn search_field(&mut self, ui: &mut Ui, shelves: &mut Shelves) {
        let was_empty = self.search.is_empty();
        let field = TextEdit::singleline(&mut self.search).hint_text("Search").margin(6);
        let field = ui.add(field.desired_width(f32::INFINITY));
        if !field.has_focus() && !ui.is_sizing_pass() {
            field.request_focus();
        }
        // A search begins everywhere, and a shelf then narrows it.
        if was_empty && !self.search.is_empty() && shelves.open != Shelf::Deleted {
            shelves.open = Shelf::All;
        }
    }

    fn shelf_column(&self, ui: &mut Ui, shelves: &mut Shelves, scrolls: bool) {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let list = shelves.list();
            for (index, shelf) in list.iter().enumerate() {
                match (index.checked_sub(1).map(|above| &list[above]), shelf) {
                    (_, Shelf::Yours) => rows::heading(ui, "YOURS"),
                    (Some(Shelf::Favourites), _) => rows::heading(ui, "FACTORY"),
                    _ => {}
                }
                let (count, is_open) =
                    (shelves.on(shelf, &self.search).len(), *shelf == shelves.open);
                let row = rows::shelf(ui, shelf, count, is_open);
                if scrolls && is_open {
                    row.scroll_to_me(None);
                }
                if row.clicked() {
                    shelves.open = shelf.clone();
                }
            }
        });
    }

    /// Also returns the preset under the pointer.
    fn preset_column<'a>(
        &self,
        ui: &mut Ui,
        shelves: &'a Shelves,
        current: Option<&Entry>,
        scrolls: bool,
    ) -> (Option<Request>, Option<&'a Entry>) {
        let (entries, area) = (shelves.on(&shelves.open, &self.search), ui.max_rect());
        if entries.is_empty() {
            let text = match shelves.open {
                _ if !self.search.is_empty() => "No preset here has all these words.",
                Shelf::Favourites => "Click a preset's star to keep it here.",
                _ => "What you save appears here.",
            };
            ui.painter().text(
                area.center(),
                Align2::CENTER_CENTER,
                text,
                theme::body(),
                theme::MUTED,
            );
        }
        let (mut request, mut hovered) = (None, None);
        // A scroll that is under way would outlast the search's next letter, and hide its first find.
        ScrollArea::vertical().animated(false).auto_shrink(false).show(ui, |ui| {
            let here = entries.iter().position(|entry| Some(*entry) == current);
            for (index, entry) in entries.iter().enumerate() {
                let (_, row) = ui.allocate_space(vec2(ui.available_width(), rows::HEIGHT));
                if scrolls && index == here.unwrap_or(0) {
                    // With its neighbours, since the list fades at its edges.
                    ui.scroll_to_rect(row.expand2(vec2(0.0, rows::HEIGHT)), None);
                }
                if ui.is_rect_visible(row) {
                    let asked = rows::preset(ui, row, index, entry, shelves, here == Some(index));
                    request = request.take().or(asked);
                    hovered = hovered.or(ui.rect_contains_pointer(row).then_some(*entry));
                }
            }
        });
        (request, hovered)
    }

    /// An error or the use of a preset, and the way back from a deletion.
    fn foot(&self, ui: &mut Ui, described: Option<&Entry>) -> Option<Request> {
        let mut area = ui.max_rect().shrink2(vec2(GAP, 0.0));
        let mut request = None;
        if let Some(last) = self.deleted.last() {
            let mut strip = Strip::new(ui.max_rect().with_max_y(area.top() + BUTTON_HEIGHT));
            let undo = button(ui, strip.right(90.0), "Undo delete", "Undo delete", Look::Plain);
            request = undo.clicked().then(|| Request::Restore(last.clone()));
            area = area.with_max_x(strip.rest().right());
        }
        let text = match (&self.error, self.deleted.last(), described) {
            (Some(error), ..) => RichText::new(error.to_string()).color(theme::ALERT),
            (_, _, Some(entry)) if entry.path().is_none() && self.deleted.is_empty() => {
                RichText::new(&entry.about).color(theme::MUTED)
            }
            (_, Some(last), _) => RichText::new(format!("{} is now under Deleted.", last.name)),
            (.., entry) => {
                let path = entry.and_then(Entry::path).map(|path| path.display().to_string());
                RichText::new(path.unwrap_or_default()).color(theme::MUTED)
            }
        };
        column(ui, "remark", area).add(Label::new(text).wrap());
        request
    }
}
