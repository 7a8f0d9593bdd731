//! The tracks of the first sound. The picture can be played like a tablet, and edited.

mod canvas;
mod curve;
mod marks;
mod regions;
mod toolbar;
mod zones;
mod zoom;

use crate::sonogram::View;
use crate::{FIRST_SLOT, SECOND_SLOT, learn, sounds};
use canvas::Canvas;
use egui::{CursorIcon, Response, Shape, Stroke, Ui};
use regions::Regions;
use std::path::PathBuf;
use toolbar::Toolbar;
use windharp_core::sms::params::Id;
use windharp_kit::Touch;
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Unit;
use windharp_kit::picture::{Picture, Plot, readout, split_toolbar, surface};
use zones::Zones;

#[derive(Default)]
pub(crate) struct TrackPicture {
    canvas: Canvas,
    toolbar: Toolbar,
    regions: Regions,
    zones: Zones,
    /// The part in sight, unless that is all of it.
    zoomed: Option<View>,
    pressed: bool,
}

impl Picture for TrackPicture {
    fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let (strip, mut area) = split_toolbar(ui.max_rect());
        self.canvas.follow(ui, controls.document(FIRST_SLOT));
        self.regions.follow(controls);
        let shown = self.canvas.shown.clone();
        let zone = shown
            .as_ref()
            .map(|shown| &shown.sound.zones()[self.zones.follow(controls, &shown.sound)]);
        self.toolbar.show(ui, strip, controls, zone, &mut self.regions, &mut self.zoomed);
        let Some((shown, model)) = shown.as_ref().zip(zone.map(|zone| &zone.model)) else { return };
        if self.canvas.choose(model) {
            self.zoomed = None;
        }
        if shown.sound.zones().len() > 1 {
            let below;
            (area, below) = area.split_top_bottom_at_y(area.bottom() - zones::HEIGHT);
            self.zones.show(ui, below, controls, &shown.sound, &shown.names);
        }

        let (whole, duration_s) = (View::of(model), model.duration_s() as f32);
        let view = self.zoomed.unwrap_or(whole);
        let [times, frequencies] = view.axes();
        let plot = Plot::new(ui, area.with_min_y(area.top() - 8.0), times, frequencies);
        let depth = 1.0 - controls.sounding().share(Id::Converge);
        self.canvas.show(ui, &plot, view, self.regions.edits(), depth);
        marks::legend(ui, &plot);

        let response = surface(ui, plot.rect, "Sonogram");
        self.zoomed = Some(zoom::steer(ui, &response, view, whole)).filter(|view| *view != whole);
        self.regions.paint(&plot, self.toolbar.editing, depth);
        if self.toolbar.editing {
            self.regions.steer(ui, &plot, &response, controls);
        }
        self.play(ui, &plot, &response, controls, duration_s);
        response.on_hover_cursor(if self.toolbar.editing {
            CursorIcon::Crosshair
        } else {
            CursorIcon::PointingHand
        });
        marks::playheads(&plot, controls, duration_s);
        marks::handles(ui, &plot, controls, model);
    }

    fn dropped(&mut self, paths: &[PathBuf], controls: &mut Controls) -> bool {
        let path = match paths {
            [path] if !learn::is_collection(path) => path,
            _ => {
                controls.learn(&learn::LEARNER, paths.to_vec());
                return true;
            }
        };
        let options = self.toolbar.options;
        controls.import_file_with(FIRST_SLOT, path, move |path, progress| {
            sounds::import(path, &options, progress)
        });
        true
    }

    fn is_heard(&self, index: usize, controls: &Controls) -> bool {
        if [Id::Hybrid, Id::Morph].map(usize::from).contains(&index) {
            controls.document(SECOND_SLOT).is_some()
        } else if [Id::Root, Id::Leeway].map(usize::from).contains(&index) {
            let shown = self.canvas.shown.as_ref();
            let has_several = shown.is_some_and(|shown| shown.sound.zones().len() > 1);
            has_several == (index == usize::from(Id::Leeway))
        } else {
            index != usize::from(Id::Converge) || self.regions.edits().iter().next().is_some()
        }
    }
}

impl TrackPicture {
    /// Across is the place in the sound, up is the pitch, and pressing sounds it.
    fn play(
        &mut self,
        ui: &Ui,
        plot: &Plot,
        response: &Response,
        controls: &mut Controls,
        duration_s: f32,
    ) {
        let down = !self.toolbar.editing
            && response.is_pointer_button_down_on()
            && ui.input(|input| input.pointer.primary_down());
        let Some(pointer) = response.interact_pointer_pos().filter(|_| down) else {
            if std::mem::take(&mut self.pressed) {
                controls.touch(Touch::Lifted);
            }
            return;
        };
        let (pointer, reach) = (plot.rect.clamp(pointer), controls.values().get(Id::TabletRange));
        let time_s = plot.values_at(pointer).0;
        let height = (plot.rect.center().y - pointer.y) / (0.5 * plot.rect.height());
        controls.touch(Touch::At(time_s / duration_s, height));
        self.pressed = true;

        // The line is at the sound's own pitch.
        let middle = [plot.rect.left_center(), plot.rect.right_center()];
        plot.painter.extend(Shape::dashed_line(&middle, Stroke::new(1.0, theme::TEXT), 3.0, 5.0));
        plot.painter.circle(pointer, 5.0, theme::TEXT, Stroke::new(2.0, theme::WELL));
        readout(
            ui,
            pointer,
            &format!("{}, {:+.1} st", Unit::Seconds.text(time_s, false), height * reach),
        );
    }
}
