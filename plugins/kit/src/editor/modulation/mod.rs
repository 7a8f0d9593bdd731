//! The Modulation panel, which takes the picture's place so that every knob stays in reach.
//!
//! From left to right it holds the sources, the controls of the chosen one, and the routes.

mod contour;
mod list;
mod menus;
mod names;
mod settings;
mod sources;
mod wave;

pub(super) use list::{depth, remove_button};
pub(super) use menus::source_menu;
pub(super) use names::Names;
pub(super) use sources::dragged_source;

use super::widgets::{Look, Strip, button, fitted_text};
use super::{Controls, theme};
use crate::modulation::Source;
use egui::{Align2, Rect, Stroke, Ui, UiBuilder, vec2};

/// The least height that the panel needs.
pub(super) const LEAST_HEIGHT: f32 = 260.0;
const SOURCES_WIDTH: f32 = 288.0;
/// Of what the sources leave.
const SETTINGS_SHARE: f32 = 0.41;
const TITLE_HEIGHT: f32 = 34.0;
const PADDING: f32 = 10.0;

pub(super) struct Panel {
    pub is_open: bool,
    chosen: Source,
    settings: settings::Settings,
}

impl Panel {
    pub fn new() -> Self {
        Self { is_open: false, chosen: Source::Lfo(0), settings: Default::default() }
    }

    /// The button that opens it, at the right end of `strip`.
    pub fn show_button(&mut self, ui: &Ui, mut strip: Strip, controls: &Controls) {
        let text = match controls.routes().list().len() {
            0 => "Modulation".to_owned(),
            routes => format!("Modulation \u{b7} {routes}"),
        };
        let button =
            button(ui, strip.right(116.0), "Modulation", &text, Look::lit_if(self.is_open));
        self.is_open ^= button.on_hover_text("Shows the sources, and what they move.").clicked();
    }

    pub fn show(&mut self, ui: &mut Ui, area: Rect, controls: &mut Controls) {
        let names = Names::new(controls);
        let (sources, rest) = area.split_left_right_at_x(area.left() + SOURCES_WIDTH);
        let (settings, routes) = rest.split_left_right_at_fraction(SETTINGS_SHARE);
        for x in [settings.left(), settings.right()] {
            ui.painter().vline(x, area.y_range(), Stroke::new(1.0, theme::PANEL));
        }
        let (strip, mut body) = column(ui, settings, "settings", &self.chosen.name());
        self.settings.show(&mut body, strip, &mut self.chosen, &names, controls);
        // After the settings, so that a click on a source confirms what is typed there.
        let (strip, mut body) = column(ui, sources, "sources", "Sources");
        strip.remark(ui, Align2::RIGHT_CENTER, "Drag one onto a knob");
        sources::show(&mut body, &mut self.chosen, &names, controls);
        let (strip, mut body) = column(ui, routes, "routes", "Routes");
        list::show(&mut body, strip, self.chosen, &names, controls);
    }
}

/// Writes a column's title, and gives the room beside it and below it.
fn column(ui: &mut Ui, area: Rect, salt: &str, title: &str) -> (Strip, Ui) {
    let inner = area.shrink2(vec2(PADDING, 0.0)).with_max_y(area.bottom() - 4.0);
    let (top, body) = inner.split_top_bottom_at_y(inner.top() + TITLE_HEIGHT);
    let mut strip = Strip::new(top);
    let (rect, text) = (strip.left(70.0), title.to_uppercase());
    fitted_text(
        ui,
        rect.left_center(),
        Align2::LEFT_CENTER,
        &text,
        theme::caption(),
        theme::MUTED,
        74.0,
    );
    (strip, ui.new_child(UiBuilder::new().id_salt(salt).max_rect(body)))
}
