//! The response over the live spectrum, with the z-plane beside it.

mod curve;
mod lens;
mod plane;
mod sheet;

use egui::Ui;
use sheet::Sheet;
use windharp_core::filter::Response;
use windharp_core::filter::View;
use windharp_core::filter::params::{is_modulated, settings};
use windharp_core::units::note_to_hz;
use windharp_files::midi::USUAL_BPM;
use windharp_kit::Signal;
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Unit;
use windharp_kit::picture::{LiveSpectrum, Picture, note_text};

/// The z-plane's buttons need this much, and a taller picture gives it more.
const LEAST_PLANE_WIDTH: f32 = 320.0;

pub(crate) struct FilterPicture {
    spectra: [LiveSpectrum; 2],
    sheet: Sheet,
    bass_is_magnified: bool,
}

impl FilterPicture {
    pub fn new() -> Self {
        let spectra = [Signal::Input, Signal::Output].map(LiveSpectrum::new);
        Self { spectra, sheet: Sheet::default(), bass_is_magnified: true }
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

        let area = ui.max_rect();
        let plane_width = (area.height() - 30.0).min(0.4 * area.width()).max(LEAST_PLANE_WIDTH);
        let (curve_area, plane_area) = area.split_left_right_at_x(area.right() - plane_width);
        ui.painter().vline(plane_area.left(), area.y_range().shrink(12.0), (1.0, theme::GRID));

        let plot = curve::plot(ui, curve_area, controls, &mut self.spectra);
        curve::show(&plot, controls, &left, right.as_ref(), unmodulated.as_ref());
        curve::handle(ui, &plot, controls);
        plane::show(ui, plane_area, controls, &mut self.sheet, &left, &mut self.bass_is_magnified);
    }
}

/// A frequency with its nearest note, such as `445 Hz  A4 +20 ct`.
fn pitch_text(hz: f32) -> String {
    let text = Unit::Hertz.text(hz, false);
    if hz < note_to_hz(0.0) { text } else { format!("{text}  {}", note_text(hz)) }
}
