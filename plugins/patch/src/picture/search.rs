//! A list that narrows as one types.

use egui::{
    Align2, Area, Frame, Key, Modifiers, Order, Pos2, ScrollArea, Sense, TextEdit, Ui,
    ViewportCommand, vec2,
};
use windharp_core::patch::{FAMILIES, Graph};
use windharp_kit::editor::theme;
use windharp_kit::editor::widgets::fitted_text;

const WIDTH: f32 = 420.0;
const NAME_WIDTH: f32 = 100.0;

pub(super) struct Entry {
    name: String,
    help: &'static str,
    /// Its other names and its family, which a search also looks through.
    keywords: String,
}

impl Entry {
    pub fn new(name: String, help: &'static str) -> Self {
        Self { name, help, keywords: String::new() }
    }

    /// Lower is better.
    fn rank(&self, query: &str) -> Option<usize> {
        let name = self.name.to_lowercase();
        let holds = |text: &str| text.to_lowercase().contains(query);
        [
            name == query,
            name.starts_with(query),
            holds(&name),
            holds(&self.keywords),
            holds(self.help),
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
    row: usize,
    frames_shown: usize,
}

impl Search {
    pub fn new(corner: Pos2, entries: Vec<Entry>) -> Self {
        Self { corner, entries, query: String::new(), row: 0, frames_shown: 0 }
    }

    /// The sub-patches that `scope` may use, and then the table.
    pub fn of_types(corner: Pos2, graph: &Graph, scope: usize) -> Self {
        let usable = &graph.scopes[1..if scope == 0 { graph.scopes.len() } else { scope }];
        let own =
            usable.iter().map(|scope| Entry::new(scope.name.clone(), "A sub-patch of this patch."));
        let built_in = FAMILIES.iter().flat_map(|family| {
            let kinds = family.kinds.iter().filter(|kind| !["write", "print"].contains(&kind.name));
            kinds.map(|kind| Entry {
                keywords: [kind.aliases, &[family.name]].concat().join(" "),
                ..Entry::new(kind.name.into(), kind.help)
            })
        });
        Self::new(corner, own.chain(built_in).collect())
    }

    pub fn show(&mut self, ui: &Ui) -> Outcome {
        let area =
            Area::new(ui.scope_id().with("search")).order(Order::Foreground).fixed_pos(self.corner);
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
        let field = ui.add(
            TextEdit::singleline(&mut self.query)
                .hint_text("Search")
                .desired_width(WIDTH)
                .margin(6.0),
        );
        if !field.has_focus() {
            field.request_focus();
        }
        if self.frames_shown == 0 {
            // A window inside a host's gets keys only once it asks for them.
            ui.ctx().send_viewport_cmd(ViewportCommand::Focus);
        }
        let query = self.query.trim().to_lowercase();
        let mut found: Vec<_> =
            self.entries.iter().filter_map(|entry| Some((entry.rank(&query)?, entry))).collect();
        found.sort_by_key(|found| found.0);
        let row = if field.changed() {
            0
        } else {
            (self.row + usize::from(down)).saturating_sub(up.into())
        };
        self.row = row.min(found.len().saturating_sub(1));
        let mut picked = found.get(self.row).filter(|_| enter).map(|found| found.1);
        ScrollArea::vertical().max_height(250.0).min_scrolled_height(250.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, (_, entry)) in found.iter().enumerate() {
                let (area, response) = ui.allocate_exact_size(vec2(WIDTH, 22.0), Sense::CLICK);
                if index == self.row || response.hovered() {
                    let fill = if index == self.row {
                        ui.visuals().selection.bg_fill
                    } else {
                        theme::RAISED
                    };
                    ui.painter().rect_filled(area, theme::BUTTON_RADIUS, fill);
                }
                if index == self.row && (up || down || field.changed()) {
                    response.scroll_to_me(None);
                }
                let at = |x: f32| area.left_center() + vec2(x, 0.0);
                fitted_text(
                    ui,
                    at(6.0),
                    Align2::LEFT_CENTER,
                    &entry.name,
                    theme::body(),
                    theme::TEXT,
                    NAME_WIDTH - 10.0,
                );
                fitted_text(
                    ui,
                    at(NAME_WIDTH),
                    Align2::LEFT_CENTER,
                    &entry.help.replace('`', ""),
                    theme::small(),
                    theme::MUTED,
                    WIDTH - NAME_WIDTH - 6.0,
                );
                picked = picked.or(response.clicked().then_some(*entry));
            }
        });
        picked.map(|entry| entry.name.clone())
    }
}
