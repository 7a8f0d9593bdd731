//! The editor that every plugin has: a header, its picture, its controls and perhaps a keyboard.

mod assign;
mod banner;
mod browser;
mod chooser;
mod controls;
mod deck;
mod header;
mod history;
mod keyboard;
mod knob;
mod live;
mod loader;
mod menu;
mod meters;
mod modulation;
mod naming;
mod places;
pub mod theme;
mod typing;
pub mod widgets;

pub use controls::{Automation, Controls};
pub(crate) use knob::{FINE, wheel};
pub use knob::{KNOB_SIZE, Turn, dial, knob};

use crate::instance::Window;
use crate::picture::Picture;
use crate::preset::Library;
use crate::standalone::Console;
use crate::{Instance, Notes, Plugin};
use egui::{CursorIcon, Id, Rect, Sense, Stroke, Ui, UiBuilder, Vec2, ViewportCommand, vec2};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub(crate) const ZOOMS: [f32; 5] = [0.75, 1.0, 1.25, 1.5, 2.0];

const MARGIN: f32 = 12.0;
const USUAL_WIDTH: f32 = 1040.0;
const LEAST_WIDTH: f32 = 920.0;
/// The share of its usual height that a picture can shrink to.
const LEAST_PICTURE: f32 = 0.6;
const LIVELY_FRAME: Duration = Duration::from_millis(16);
/// Often enough to notice that sound has begun.
const IDLE_FRAME: Duration = Duration::from_millis(100);

/// The size of a new editor, in points.
pub fn usual_size(plugin: &Plugin) -> Vec2 {
    size_for(plugin, USUAL_WIDTH, plugin.picture_height)
}

/// The smallest size at which everything fits, in points.
pub fn least_size(plugin: &Plugin) -> Vec2 {
    size_for(
        plugin,
        LEAST_WIDTH,
        (LEAST_PICTURE * plugin.picture_height).max(modulation::LEAST_HEIGHT),
    )
}

fn size_for(plugin: &Plugin, width: f32, picture_height: f32) -> Vec2 {
    let deck = deck::Deck::new(plugin).height();
    vec2(width, header::HEIGHT + picture_height + deck + keyboard_height(plugin) + MARGIN).round()
}

fn keyboard_height(plugin: &Plugin) -> f32 {
    if plugin.notes == Notes::Played { keyboard::HEIGHT } else { 0.0 }
}

/// One open editor. It knows a host only through [`Automation`].
pub struct Editor {
    controls: Controls,
    header: header::Header,
    picture: Box<dyn Picture>,
    deck: deck::Deck,
    modulation: modulation::Panel,
    /// The sizes in points that [`usual_size`] and [`least_size`] give.
    usual: Vec2,
    least: Vec2,
    typing: typing::Typing,
    /// The text field that had the keys in the last frame.
    focused_field: Option<Id>,
    files_hover: bool,
    themed: bool,
}

impl Editor {
    /// Opens an editor, which has the instance show its sound until it is dropped.
    pub fn new(instance: Arc<Instance>, library: Library, host: Box<dyn Automation>) -> Self {
        Self {
            picture: (instance.plugin.new_picture)(),
            deck: deck::Deck::new(instance.plugin),
            modulation: modulation::Panel::new(),
            usual: usual_size(instance.plugin),
            least: least_size(instance.plugin),
            typing: typing::Typing::new(),
            focused_field: None,
            files_hover: false,
            controls: Controls::new(instance, host, library.recent_folders()),
            header: header::Header::new(library),
            themed: false,
        }
    }

    /// Gives it the standalone's devices, its Record button, and the computer's keys to play.
    pub fn stand_alone(&mut self, console: Arc<Console>) {
        self.controls.console = Some(console);
    }

    /// The parameters and documents, as the editor sees and changes them.
    pub fn controls(&mut self) -> &mut Controls {
        &mut self.controls
    }

    /// Says whether files are being held over the editor.
    pub fn hover_files(&mut self, hovering: bool) {
        self.files_hover = hovering;
    }

    /// Opens files that were dropped on the editor.
    pub fn drop_files(&mut self, paths: &[PathBuf]) {
        self.modulation.is_open &= paths.is_empty();
        self.controls.take_dropped(paths, &mut *self.picture);
    }

    /// Draws one frame over the whole of `ui`.
    pub fn show(&mut self, ui: &mut Ui) {
        let plugin = self.controls.plugin();
        if !std::mem::replace(&mut self.themed, true) {
            // Fonts arrive with the next frame, and text cannot be laid out without them.
            theme::install(ui.ctx(), plugin.accent);
            return ui.ctx().request_repaint();
        }
        self.controls.begin_frame(ui.ctx());
        if self.controls.console.is_some() && plugin.notes != Notes::Ignored {
            self.typing.listen(ui.ctx(), &self.controls);
        }
        let (window, least) = (ui.max_rect(), self.least);
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        if window.width() + 1.0 < least.x || window.height() + 1.0 < least.y {
            // A host may allow less room than the zoom needs.
            let scroll = |ui: &mut Ui| {
                let (_, area) = ui.allocate_space(window.size().max(least));
                self.show_parts(ui, area);
            };
            egui::ScrollArea::both().show(ui, scroll);
        } else {
            self.show_parts(ui, window);
        }
        resize_grip(ui, window, least);
        self.remember(Window { size: window.size().round(), zoom: ui.ctx().zoom_factor() });
        self.controls.end_frame(ui.ctx());
        self.ask_for_keys(ui.ctx());
        let lively = self.header.is_lively() || self.controls.is_busy() || self.files_hover;
        ui.ctx().request_repaint_after(if lively { LIVELY_FRAME } else { IDLE_FRAME });
    }

    fn show_parts(&mut self, ui: &mut Ui, window: Rect) {
        let plugin = self.controls.plugin();
        let inner = window.shrink2(vec2(MARGIN, 0.0)).with_max_y(window.bottom() - MARGIN);
        let (header, rest) = inner.split_top_bottom_at_y(inner.top() + header::HEIGHT);
        let (rest, keys) = rest.split_top_bottom_at_y(rest.bottom() - keyboard_height(plugin));
        let (picture, knobs) = rest.split_top_bottom_at_y(rest.bottom() - self.deck.height());

        self.header.show(ui, header, &mut self.controls);
        ui.painter().rect_filled(picture, theme::PANEL_RADIUS, theme::WELL);
        let mut canvas = ui.new_child(UiBuilder::new().id_salt("picture").max_rect(picture));
        canvas.shrink_clip_rect(picture);
        if self.modulation.is_open {
            // A hidden picture still follows its documents, and finishes what it has begun.
            canvas.set_invisible();
        }
        self.picture.show(&mut canvas, &mut self.controls);
        self.controls.macros = self.picture.macros();
        self.controls.readouts = self.picture.readouts();
        if self.modulation.is_open {
            self.modulation.show(ui, picture, &mut self.controls);
        }
        banner::show(ui, picture, &mut self.controls);
        if self.files_hover {
            banner::invite_drop(ui, picture);
        }
        let beside_tabs = self.deck.show(ui, knobs, &mut self.controls, &*self.picture);
        if self.controls.has_routes() {
            self.modulation.show_button(ui, beside_tabs, &self.controls);
        }
        if plugin.notes == Notes::Played {
            keyboard::show(ui, keys, &mut self.controls);
        }
    }

    /// A window inside a host's gets keys only once it asks for them.
    fn ask_for_keys(&mut self, context: &egui::Context) {
        let field = context.memory(|memory| memory.focused());
        let field = field.filter(|_| context.text_edit_focused());
        if std::mem::replace(&mut self.focused_field, field) != field && field.is_some() {
            context.send_viewport_cmd(ViewportCommand::Focus);
        }
    }

    fn remember(&self, window: Window) {
        let usual = Window { size: self.usual, zoom: 1.0 };
        self.controls.instance().saved().window = Some(window).filter(|window| *window != usual);
    }
}

/// Some hosts give a plugin's window no border to drag.
fn resize_grip(ui: &Ui, window: Rect, least: Vec2) {
    let grip = Rect::from_min_max(window.max - Vec2::splat(MARGIN + 2.0), window.max);
    let response = ui.interact(grip, ui.scope_id().with("grip"), Sense::drag());
    let colour = if response.hovered() { theme::TEXT } else { theme::FAINT };
    for reach in [7.0, 11.0] {
        let ends = [vec2(reach, 3.0), vec2(3.0, reach)].map(|inset| window.max - inset);
        ui.painter().line_segment(ends, Stroke::new(1.0, colour));
    }
    let response = response.on_hover_cursor(CursorIcon::ResizeNwSe);
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        let size = (pointer - window.min + grip.size() / 2.0).max(least).round();
        ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
}
