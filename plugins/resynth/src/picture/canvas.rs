//! The model and its image, both made in the background so that the editor never stalls.

use crate::sonogram::{Sonogram, View};
use crate::{instrument, sounds};
use egui::{Color32, ColorImage, Rect, TextureHandle, TextureOptions, Ui, pos2};
use std::sync::Arc;
use windharp_core::sms::{Edits, Model, Multisample};
use windharp_kit::job::Job;
use windharp_kit::picture::Plot;
use windharp_kit::{Document, is_same_allocation};

/// Every graphics card takes a texture of this size.
const MOST_PIXELS: f32 = 2048.0;

/// The first sound's recordings, and their names if it has several.
pub(super) struct Shown {
    pub sound: Multisample,
    pub names: Vec<String>,
}

impl Shown {
    fn of(text: &str) -> windharp_files::Result<Self> {
        let takes = sounds::split(text).and_then(|(_, _, rest)| instrument::takes(rest).ok());
        let names = takes.iter().flatten().map(|take| take.name.to_owned()).collect();
        Ok(Self { sound: sounds::sound_of(text)?, names })
    }
}

#[derive(Default)]
pub(super) struct Canvas {
    /// The document that was last asked for.
    document: Option<Document>,
    reading: Option<Job<Arc<Shown>>>,
    pub shown: Option<Arc<Shown>>,
    model: Option<Arc<Model>>,
    drawing: Option<(Sonogram, Job<ColorImage>)>,
    drawn: Option<(Sonogram, TextureHandle)>,
}

impl Canvas {
    /// Draws this model from now on, and tells whether it is another than before.
    pub fn choose(&mut self, model: &Arc<Model>) -> bool {
        let is_new = self.model.as_ref().is_none_or(|old| !Arc::ptr_eq(old, model));
        if is_new {
            (self.model, self.drawing, self.drawn) = (Some(model.clone()), None, None);
        }
        is_new
    }

    /// Keeps up with the document.
    pub fn follow(&mut self, ui: &Ui, document: Document) {
        let is_new = self.document.as_ref().is_none_or(|old| !is_same_allocation(old, &document));
        if is_new && self.reading.is_none() {
            self.document = Some(document.clone());
            self.reading = Some(Job::start(move |_| {
                Shown::of(document.as_deref().unwrap_or(sounds::USUAL)).map(Arc::new)
            }));
        }
        let Some(reading) = &mut self.reading else { return };
        ui.ctx().request_repaint();
        if let Some(shown) = reading.poll() {
            (self.shown, self.reading) = (shown.ok(), None);
        }
    }

    /// Paints the newest image. While a better one is drawn, the old one is stretched to fit.
    pub fn show(&mut self, ui: &Ui, plot: &Plot, view: View, edits: Edits, depth: f32) {
        let Some(model) = self.model.clone() else { return };
        let scale = ui.pixels_per_point().min(MOST_PIXELS / plot.rect.size().max_elem());
        let size = [plot.rect.width(), plot.rect.height()]
            .map(|points| (points * scale).round().max(1.0) as usize);
        let depth = if edits.iter().next().is_some() { depth } else { 0.0 };
        let wanted = Sonogram { view, size, stroke: 1.1 * scale, edits, depth };
        if let Some((sonogram, job)) = &mut self.drawing
            && let Some(image) = job.poll()
        {
            let texture = |image| ui.ctx().load_texture("sonogram", image, TextureOptions::LINEAR);
            let image = image.unwrap_or_else(|_| ColorImage::filled([1, 1], Color32::TRANSPARENT));
            self.drawn = Some((*sonogram, texture(image)));
            self.drawing = None;
        }
        if self.drawn.as_ref().is_none_or(|drawn| drawn.0 != wanted) {
            self.drawing
                .get_or_insert_with(|| (wanted, Job::start(move |_| Ok(wanted.draw(&model)))));
            ui.ctx().request_repaint();
        }
        if let Some((Sonogram { view, .. }, texture)) = &self.drawn {
            let across = view.times_s.map(|time_s| plot.x_of(time_s));
            let down =
                view.range_hz.map(|hz| plot.rect.bottom() - plot.rect.height() * plot.y.share(hz));
            let rect = Rect::from_min_max(pos2(across[0], down[1]), pos2(across[1], down[0]));
            plot.painter.image(
                texture.id(),
                rect,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                Color32::WHITE,
            );
        }
    }
}
