//! A list that narrows as one types, or picks a category.

use egui::{
    Align2, Area, Color32, FontId, Frame, Key, Modifiers, Order, Pos2, Rect, Response, Role,
    ScrollArea, Sense, TextEdit, Ui, UiBuilder, WidgetInfo, vec2,
};
use windharp_core::patch::{FAMILIES, Graph};
use windharp_kit::editor::theme;
use windharp_kit::editor::widgets::fitted_text;

const LIST_WIDTH: f32 = 460.0;
const NAME_WIDTH: f32 = 100.0;
const ROW_HEIGHT: f32 = 22.0;
/// A longer list scrolls, unless its categories need more room.
const MOST_ROWS: usize = 12;
const CATEGORY_WIDTH: f32 = 140.0;
const CATEGORY_HEIGHT: f32 = 18.0;
/// That of the list of types.
pub(super) const WIDTH: f32 = CATEGORY_WIDTH + LIST_WIDTH;
const ALL: &str = "All";

pub(super) struct Entry {
    pub name: String,
    help: &'static str,
    aliases: &'static [&'static str],
    category: &'static str,
}

impl Entry {
    pub fn new(name: String, help: &'static str) -> Self {
        Self { name, help, aliases: &[], category: ALL }
    }

    /// How well it meets a word in small letters. Lower is better.
    fn rank(&self, word: &str) -> Option<usize> {
        let name = self.name.to_lowercase();
        let holds = |text: &str| text.to_lowercase().contains(word);
        [
            name == word,
            self.aliases.contains(&word),
            name.starts_with(word),
            holds(&name),
            self.aliases.iter().any(|alias| holds(alias)),
            holds(self.category),
            self.help.to_lowercase().split([' ', '-']).any(|own| own.starts_with(word)),
        ]
        .iter()
        .position(|met| *met)
    }
}

pub(super) enum Outcome {
    Open,
    Picked(String),
    Closed,
}

pub(super) struct Search {
    pub corner: Pos2,
    entries: Vec<Entry>,
    query: String,
    category: &'static str,
    row: usize,
    frames_shown: usize,
}

impl Search {
    pub fn new(corner: Pos2, entries: Vec<Entry>) -> Self {
        Self { corner, entries, query: String::new(), category: ALL, row: 0, frames_shown: 0 }
    }

    /// The sub-patches that `scope` may use, and then the table.
    pub fn of_types(corner: Pos2, graph: &Graph, scope: usize) -> Self {
        let usable = &graph.scopes[1..if scope == 0 { graph.scopes.len() } else { scope }];
        let own = usable.iter().map(|scope| Entry {
            category: "Sub-patches",
            ..Entry::new(scope.name.clone(), "A sub-patch of this patch.")
        });
        let built_in = FAMILIES.iter().flat_map(|family| {
            let kinds = family.kinds.iter().filter(|kind| !["write", "print"].contains(&kind.name));
            kinds.map(|kind| Entry {
                aliases: kind.aliases,
                category: family.name,
                ..Entry::new(kind.name.into(), kind.help)
            })
        });
        Self::new(corner, own.chain(built_in).collect())
    }

    pub fn show(&mut self, ui: &Ui) -> Outcome {
        let id = ui.scope_id().with(("search", self.entries.len()));
        let area = Area::new(id).order(Order::Foreground).fixed_pos(self.corner);
        let shown = area
            .show(ui.ctx(), |ui| Frame::popup(ui.style()).show(ui, |ui| self.contents(ui)).inner);
        self.frames_shown += 1;
        let is_left = self.frames_shown > 2 && shown.response.clicked_elsewhere();
        match shown.inner {
            Some(name) => Outcome::Picked(name),
            None if is_left || ui.input(|input| input.key_pressed(Key::Escape)) => Outcome::Closed,
            None => Outcome::Open,
        }
    }

    fn contents(&mut self, ui: &mut Ui) -> Option<String> {
        let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
            .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        let mut categories: Vec<&str> =
            [ALL].into_iter().chain(self.entries.iter().map(|entry| entry.category)).collect();
        categories.dedup();
        let side = if categories.len() > 1 { CATEGORY_WIDTH } else { 0.0 };
        let field = TextEdit::singleline(&mut self.query).hint_text("Search").margin(6.0);
        let field = ui.add(field.desired_width(side + LIST_WIDTH));
        if !field.has_focus() {
            field.request_focus();
        }
        if field.changed() {
            self.category = ALL;
        }
        let height = (self.entries.len().min(MOST_ROWS) as f32 * ROW_HEIGHT)
            .max(categories.len() as f32 * CATEGORY_HEIGHT);
        let (_, body) = ui.allocate_space(vec2(side + LIST_WIDTH, height));
        let (column, list) = body.split_left_right_at_x(body.left() + side);
        let is_other = side > 0.0 && self.pick_category(ui, column, &categories);
        let is_afresh = field.changed() || is_other || self.frames_shown < 2;

        let found = found(&self.entries, self.category, &self.query);
        let row =
            if is_afresh { 0 } else { (self.row + usize::from(down)).saturating_sub(up.into()) };
        self.row = row.min(found.len().saturating_sub(1));
        let mut picked = found.get(self.row).copied().filter(|_| enter);
        let mut ui = ui.new_child(UiBuilder::new().max_rect(list));
        if found.is_empty() {
            let at = list.left_top() + vec2(6.0, ROW_HEIGHT / 2.0);
            line(&ui, at, "Nothing here has those words.", theme::body(), theme::MUTED, LIST_WIDTH);
        }
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(&mut ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, entry) in found.iter().enumerate() {
                let response = entry_row(ui, entry, index == self.row);
                if index == self.row && (up || down || is_afresh) {
                    response.scroll_to_me(None);
                }
                picked = picked.or(response.clicked().then_some(*entry));
            }
        });
        picked.map(|entry| entry.name.clone())
    }

    /// Tells whether one is clicked.
    fn pick_category(&mut self, ui: &Ui, column: Rect, categories: &[&'static str]) -> bool {
        let (size, mut is_clicked) = (vec2(column.width() - 12.0, CATEGORY_HEIGHT), false);
        for (index, &name) in categories.iter().enumerate() {
            let area = Rect::from_min_size(column.min + vec2(0.0, index as f32 * size.y), size);
            let response = ui.interact(area, ui.scope_id().with(name), Sense::CLICK);
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
            if response.clicked() {
                (self.category, is_clicked) = (name, true);
                self.query.clear();
            }
            let colour = match self.category == name {
                true => ui.visuals().selection.stroke.color,
                false if response.hovered() => theme::TEXT,
                false => theme::MUTED,
            };
            line(ui, area.left_center() + vec2(6.0, 0.0), name, theme::body(), colour, size.x);
        }
        ui.painter().vline(column.right() - 7.0, column.y_range(), (1.0, theme::RAISED));
        is_clicked
    }
}

/// The entries of a category that meet every word, with the best first.
fn found<'a>(entries: &'a [Entry], category: &str, query: &str) -> Vec<&'a Entry> {
    let query = query.to_lowercase();
    let ranked = |entry: &'a Entry| {
        let by_words = || query.split_whitespace().map(|word| entry.rank(word)).sum();
        // "low pass" is also one word.
        let whole = entry.rank(&query.replace([' ', '-'], ""));
        Some((whole.or_else(by_words)?, entry))
    };
    let listed = entries.iter().filter(|entry| [ALL, entry.category].contains(&category));
    let mut found: Vec<_> = listed.filter_map(ranked).collect();
    found.sort_by_key(|(rank, _)| *rank);
    found.into_iter().map(|(_, entry)| entry).collect()
}

fn entry_row(ui: &mut Ui, entry: &Entry, is_current: bool) -> Response {
    let (area, response) = ui.allocate_exact_size(vec2(LIST_WIDTH, ROW_HEIGHT), Sense::CLICK);
    response
        .widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Pick {}", entry.name)));
    if is_current || response.hovered() {
        let fill = if is_current { ui.visuals().selection.bg_fill } else { theme::RAISED };
        ui.painter().rect_filled(area, theme::BUTTON_RADIUS, fill);
    }
    let (at, help) = (|x: f32| area.left_center() + vec2(x, 0.0), entry.help.replace('`', ""));
    line(ui, at(6.0), &entry.name, theme::body(), theme::TEXT, NAME_WIDTH - 10.0);
    line(ui, at(NAME_WIDTH), &help, theme::small(), theme::MUTED, LIST_WIDTH - NAME_WIDTH - 12.0);
    response.on_hover_text(help)
}

fn line(ui: &Ui, at: Pos2, text: &str, font: FontId, colour: Color32, width: f32) {
    fitted_text(ui, at, Align2::LEFT_CENTER, text, font, colour, width);
}
