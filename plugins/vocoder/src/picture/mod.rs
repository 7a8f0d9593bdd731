//! Live bars for the voice and the output, on which the band levels are drawn.

mod levels;
mod pitch;
mod status;

use egui::{Align2, Color32, Pos2, Rangef, Rect, Ui, vec2};
use status::Status;
use windharp_core::notes::Tuning;
use windharp_core::units::gain_to_db;
use windharp_core::vocoder::View;
use windharp_core::vocoder::params::{Id, follows, settings};
use windharp_core::vocoder::{MOST_BANDS, MUTED_DB};
use windharp_kit::editor::widgets::{self, Strip};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Unit;
use windharp_kit::picture::{Axis, Picture, Plot, label, split_toolbar};

const FREQUENCIES: Axis = Axis::log(40.0, 20_000.0, Unit::Hertz);
const BAND_LEVELS: Axis = Axis::linear(MUTED_DB - 1.0, 13.0, Unit::Decibels);
const QUIETEST_DB: f32 = -78.0;
const BAR_LEVELS: Axis = Axis::linear(QUIETEST_DB, -3.0, Unit::Decibels);
const FALL_DB_PER_S: f32 = 90.0;

pub(crate) struct BandPicture {
    /// The voice and the output in each band.
    bars_db: [[f32; 2]; MOST_BANDS],
    status: Status,
    pitch: pitch::Marks,
    /// The tuning has no part in where the bands lie.
    any_tuning: Tuning,
}

impl BandPicture {
    pub fn new() -> Self {
        Self {
            bars_db: [[QUIETEST_DB; 2]; MOST_BANDS],
            status: Status::default(),
            pitch: pitch::Marks::default(),
            any_tuning: Tuning::default(),
        }
    }

    fn follow_bars(&mut self, controls: &Controls, elapsed_s: f32) {
        let view: View = controls.monitor().read();
        for (band, bars_db) in self.bars_db.iter_mut().enumerate() {
            let levels = view.band_levels[band];
            for (bar_db, level) in bars_db.iter_mut().zip(levels) {
                let level_db =
                    if self.status.is_running() { gain_to_db(level) } else { QUIETEST_DB };
                *bar_db = (*bar_db - FALL_DB_PER_S * elapsed_s).max(level_db).max(QUIETEST_DB);
            }
        }
    }
}

impl Picture for BandPicture {
    fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let elapsed_s = ui.input(|input| input.unstable_dt);
        self.status.follow(controls, elapsed_s);
        self.follow_bars(controls, elapsed_s);
        let (strip, area) = split_toolbar(ui.max_rect());
        let plot = Plot::new(ui, area.with_min_y(area.top() - 12.0), FREQUENCIES, BAND_LEVELS);
        let bars = plot.with_right_axis(ui, BAR_LEVELS);

        let settings = settings(controls.sounding(), &self.any_tuning);
        let edge_hz =
            |edge: usize| settings.hz_at(edge as f32 / settings.bands as f32, controls.rate_hz());
        let voice_edges_hz: Vec<f32> = (0..=settings.bands).map(edge_hz).collect();
        let shift = (settings.formant_semitones / 12.0).exp2();
        let output_edges_hz: Vec<f32> = voice_edges_hz.iter().map(|hz| hz * shift).collect();
        let accent = controls.plugin().accent;
        for (band, [voice_db, output_db]) in
            self.bars_db.into_iter().enumerate().take(settings.bands)
        {
            let bar = |across, db| {
                Rect::from_x_y_ranges(
                    across,
                    bars.y_of(db).min(bars.rect.bottom() - 2.0)..=bars.rect.bottom(),
                )
            };
            let (voice, output) =
                (span(&plot, &voice_edges_hz, band), span(&plot, &output_edges_hz, band));
            bars.painter.rect_filled(bar(voice, voice_db), 1.5, theme::MUTED.gamma_multiply(0.3));
            bars.painter.rect_filled(
                bar(output.shrink(0.22 * output.span()), output_db),
                1.5,
                accent.gamma_multiply(0.85),
            );
        }
        if self.status.is_running() && follows(controls.sounding()) {
            self.pitch.show(&plot, controls, elapsed_s);
        }
        levels::show(ui, &plot, controls, &output_edges_hz);
        for (name, id) in [("Lowest band handle", Id::Low), ("Highest band handle", Id::High)] {
            range_handle(ui, &plot, controls, name, id);
        }

        let mut strip =
            Strip::new(Rect::from_x_y_ranges(plot.rect.x_range(), strip.rest().y_range()));
        widgets::switch(ui, strip.right(68.0), controls, Id::Freeze);
        levels::flatten_button(ui, strip.right(88.0), controls);
        legend(ui, strip.rest().left_center(), accent);
        self.status.show(ui, strip.rest().right_center() - vec2(8.0, 0.0), plot.rect, controls);
    }
}

fn legend(ui: &Ui, mut at: Pos2, accent: Color32) {
    let entries =
        [("Voice", theme::MUTED), ("Output", accent), ("Band levels: drag to draw", theme::TEXT)];
    for (text, colour) in entries {
        let swatch = Rect::from_center_size(at + vec2(4.0, 0.0), vec2(8.0, 3.0));
        ui.painter().rect_filled(swatch, 1.0, colour);
        let taken = label(ui.painter(), at + vec2(14.0, 0.0), Align2::LEFT_CENTER, text, colour);
        at = taken.right_center() + vec2(16.0, 0.0);
    }
}

/// The width of a band on the screen, less a gap.
fn span(plot: &Plot, edges_hz: &[f32], band: usize) -> Rangef {
    let span = Rangef::new(plot.x_of(edges_hz[band]), plot.x_of(edges_hz[band + 1]));
    span.shrink((0.1 * span.span()).min(1.5))
}

fn range_handle(ui: &Ui, plot: &Plot, controls: &mut Controls, name: &str, id: Id) {
    let (param, hz) = (controls.param(id), controls.values().get(id));
    let grab =
        plot.handle(ui, name, (hz, f32::MIN), &format!("{} {}", param.label, param.text(hz)));
    grab.governs(controls, &[id]);
    grab.wheel(ui, controls, Id::Bands);
    if let Some(pos) = grab.moved_to {
        controls.set(id, plot.values_at(pos).0);
    }
}
