//! The large live picture in an editor, and the parts that pictures are made of.

mod axis;
mod handle;
mod plot;
mod spectrum;

pub use axis::Axis;
pub use handle::{Grab, handle, readout};
pub use plot::Plot;
pub use spectrum::LiveSpectrum;

use crate::editor::Controls;

/// Shows what a plugin's algorithm is doing, and lets it be dragged. It lives while an editor is open.
pub trait Picture: Send {
    /// Draws one frame in `ui.max_rect()`, over the background that the editor has painted.
    fn show(&mut self, ui: &mut egui::Ui, controls: &mut Controls);
}
