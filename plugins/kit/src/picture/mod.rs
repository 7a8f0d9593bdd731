//! The large live picture in an editor, and the parts that pictures are made of.

mod axis;
mod draw;
mod handle;
mod parsed;
mod plot;
mod spectrum;

pub use axis::Axis;
pub use draw::{label, note_text, plate, readout, ribbon};
pub use handle::{Grab, columns_passed, grab, handle};
pub use parsed::Parsed;
pub use plot::Plot;
pub use spectrum::LiveSpectrum;

use crate::editor::Controls;
use crate::editor::widgets::Strip;
use egui::{Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};
use std::path::PathBuf;

/// The height of a strip of buttons in a picture, with the room around them.
pub const TOOLBAR_HEIGHT: f32 = 40.0;

/// Shows what a plugin's algorithm is doing, and lets it be dragged. It lives while an editor is open.
pub trait Picture: Send {
    /// Draws one frame in `ui.max_rect()`, over the background that the editor has painted.
    fn show(&mut self, ui: &mut Ui, controls: &mut Controls);

    /// Takes the dropped files that are no presets or tunings, and tells whether it has.
    ///
    /// Otherwise the first goes to the plugin's first slot.
    fn dropped(&mut self, _paths: &[PathBuf], _controls: &mut Controls) -> bool {
        false
    }

    /// Whether the documents let a parameter be heard. Its control is dimmed otherwise.
    fn is_heard(&self, _index: usize, _controls: &Controls) -> bool {
        true
    }

    /// Where a document names the controls: the parameters that it uses, each with its label.
    fn macros(&self) -> Option<Vec<(usize, String)>> {
        None
    }

    /// Where a document gives knobs another meaning: their parameters, each with how it reads.
    fn readouts(&self) -> Vec<(usize, Box<dyn Readout>)> {
        Vec::new()
    }
}

/// The text under a knob, in place of its parameter's own.
pub trait Readout: Send {
    /// What a value of the parameter stands for.
    fn text(&self, value: f32) -> String;

    /// The parameter's value for text that is typed over that of `value`.
    fn parse(&self, typed: &str, value: f32) -> windharp_files::Result<f32>;
}

/// Parts an area into a strip for buttons along its top, and the rest.
pub fn split_toolbar(area: Rect) -> (Strip, Rect) {
    let (top, rest) = area.split_top_bottom_at_y(area.top() + TOOLBAR_HEIGHT);
    (Strip::new(top.shrink2(vec2(12.0, 0.0))), rest)
}

/// A part of a picture that takes clicks and drags. Its `name` is unique in the editor.
pub fn surface(ui: &Ui, rect: Rect, name: &str) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    response
}
