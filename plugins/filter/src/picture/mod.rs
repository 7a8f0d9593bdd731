//! The response over the live spectrum, with the z-plane beside it when that is wanted.

mod curve;
mod lens;
mod plane;
mod sheet;

use crate::learn::LEARNER;
use egui::{Rect, Ui};
use sheet::{Sheet, plays_designs};
use std::path::PathBuf;
use windharp_core::filter::Response;
use windharp_core::filter::View;
use windharp_core::filter::params::{is_modulated, settings};
use windharp_core::units::note_to_hz;
use windharp_files::midi::USUAL_BPM;
use windharp_kit::Signal;
use windharp_kit::editor::widgets::{Look, Strip, button};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Unit;
use windharp_kit::picture::{LiveSpectrum, Picture, note_text, split_toolbar};

/// The z-plane's buttons need this much, and a taller picture gives it more.
const LEAST_PLANE_WIDTH: f32 = 320.0;

pub(crate) struct FilterPicture {
    spectra: [LiveSpectrum; 2],
    sheet: Sheet,
    bass_is_magnified: bool,
    /// Whether the musician has opened or shut the z-plane.
    plane_choice: Option<bool>,
}

impl FilterPicture {
    pub fn new() -> Self {
        let spectra = [Signal::Input, Signal::Output].map(LiveSpectrum::new);
        Self { spectra, sheet: Sheet::default(), bass_is_magnified: true, plane_choice: None }
    }

    /// Left to itself, it opens for designs that were drawn rather than learned.
    fn shows_plane(&self, controls: &Controls) -> bool {
        self.plane_choice.unwrap_or(plays_designs(controls) && self.sheet.measured().is_empty())
    }

    fn buttons(&mut self, ui: &Ui, mut strip: Strip, controls: &mut Controls) {
        let (name, shown) = ("Poles and zeros", self.shows_plane(controls));
        let plane = button(ui, strip.right(116.0), name, name, Look::lit_if(shown));
        if plane.on_hover_text("Shows the z-plane, on which any shape can be edited.").clicked() {
            self.plane_choice = Some(!shown);
        }
        let help =
            "Copies a cabinet or an equaliser from its impulse response. Dropping one does so too.";
        let learn =
            button(ui, strip.right(132.0), "Learn", "Learn a response\u{2026}", Look::Plain);
        if learn.on_hover_text(help).clicked() {
            controls.ask_to_learn(&LEARNER);
        }
    }
}

impl Picture for FilterPicture {
    fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        self.sheet.follow(controls);
        // The tempo has no part in the response.
        let still = settings(controls.sounding(), USUAL_BPM as f32);
        let sides = match is_modulated(controls.sounding()) {
            true => controls.monitor().read::<View>().modulated(&still),
            false => [still; 2],
        };
        let respond = |settings| Response::new(settings, self.sheet.designs(), controls.rate_hz());
        let left = respond(&sides[0]);
        let right = (sides[1] != sides[0]).then(|| respond(&sides[1]));
        let unmodulated = (still != sides[0]).then(|| respond(&still));

        let mut area = ui.max_rect();
        let plane_area = self.shows_plane(controls).then(|| {
            let width = (area.height() - 30.0).min(0.4 * area.width()).max(LEAST_PLANE_WIDTH);
            let plane_area;
            (area, plane_area) = area.split_left_right_at_x(area.right() - width);
            plane_area
        });
        let (strip, area) = split_toolbar(area);
        let plot = curve::plot(ui, area.with_min_y(area.top() - 12.0), controls, &mut self.spectra);
        if plays_designs(controls) {
            curve::measurement(&plot, controls.sounding(), self.sheet.measured());
        }
        curve::show(&plot, controls, &left, right.as_ref(), unmodulated.as_ref());
        curve::handle(ui, &plot, controls);
        let strip = Rect::from_x_y_ranges(plot.rect.x_range(), strip.rest().y_range());
        self.buttons(ui, Strip::new(strip), controls);
        if let Some(area) = plane_area {
            ui.painter().vline(area.left(), area.y_range().shrink(12.0), (1.0, theme::GRID));
            plane::show(ui, area, controls, &mut self.sheet, &left, &mut self.bass_is_magnified);
        }
    }

    /// Audio is learned from. Anything else is left to be read as designs.
    fn dropped(&mut self, paths: &[PathBuf], controls: &mut Controls) -> bool {
        controls.learn_if_audio(&LEARNER, paths)
    }
}

/// A frequency with its nearest note, such as `445 Hz  A4 +20 ct`.
fn pitch_text(hz: f32) -> String {
    let text = Unit::Hertz.text(hz, false);
    if hz < note_to_hz(0.0) { text } else { format!("{text}  {}", note_text(hz)) }
}
