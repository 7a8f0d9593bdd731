//! The field in which a unit is renamed, over its title.

use super::Canvas;
use super::changes::report;
use crate::picture::draft::Draft;
use egui::{Align2, Key, Rect, TextEdit, Ui, UiBuilder, Vec2, vec2};
use windharp_kit::editor::{Controls, theme, widgets};

/// It covers a card's name and type.
const LEAST_SIZE: Vec2 = vec2(100.0, 32.0);

pub(super) struct Naming {
    unit: String,
    typed: String,
    is_new: bool,
}

impl Naming {
    pub fn new(unit: &str) -> Self {
        Self { unit: unit.to_owned(), typed: unit.to_owned(), is_new: true }
    }
}

impl Canvas {
    pub(super) fn name_field(&mut self, ui: &mut Ui, draft: &mut Draft, controls: &Controls) {
        let Some(mut naming) = self.naming.take() else { return };
        let Some(card) = self.cards.iter().find(|card| card.name == naming.unit) else { return };
        let card = (self.view.shown * card.rect()).shrink(2.0);
        let area = Rect::from_min_size(card.min, vec2(card.width(), 0.0).max(LEAST_SIZE));
        let edit = TextEdit::singleline(&mut naming.typed).id(ui.scope_id().with("name"));
        let field = ui
            .new_child(UiBuilder::new().max_rect(area))
            .add_sized(area.size(), edit.font(theme::strong(12.5)).align(Align2::LEFT_CENTER));
        if std::mem::take(&mut naming.is_new) {
            widgets::focus_with_all_selected(&field, &naming.typed);
        }
        let name = naming.typed.split_whitespace().collect::<Vec<_>>().join("_");
        if ui.memory(|memory| memory.has_focus(field.id)) {
            self.naming = Some(naming);
        } else if name != naming.unit && !ui.input(|input| input.key_pressed(Key::Escape)) {
            report(self.rename(draft, controls, &naming.unit, &name), controls);
        }
    }
}
