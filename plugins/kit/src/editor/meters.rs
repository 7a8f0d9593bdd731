//! Peak meters for input and output.

use super::{Controls, theme};
use crate::{Role, Signal};
use egui::{Align2, Rect, Sense, Ui, vec2};
use windharp_core::units::gain_to_db;

const FLOOR_DB: f32 = -60.0;
const TOP_DB: f32 = 6.0;
const FALL_DB_PER_S: f32 = 30.0;
/// The picture goes on moving well below the meters' floor.
const LIVELY_DB: f32 = -110.0;

pub(super) struct Meters {
    levels_db: [[f32; 2]; 2],
}

impl Default for Meters {
    fn default() -> Self {
        Self { levels_db: [[LIVELY_DB; 2]; 2] }
    }
}

impl Meters {
    pub fn is_lively(&self) -> bool {
        self.levels_db.as_flattened().iter().any(|level| *level > LIVELY_DB)
    }

    pub fn show(&mut self, ui: &Ui, area: Rect, controls: &Controls) {
        let fall_db = FALL_DB_PER_S * ui.input(|input| input.unstable_dt);
        let (input, output) = area.split_top_bottom_at_fraction(0.5);
        let rows = match controls.plugin().role {
            Role::Instrument => vec![(Signal::Output, "OUT", area)],
            Role::Effect(_) => vec![(Signal::Input, "IN", input), (Signal::Output, "OUT", output)],
        };
        for ((signal, name, row), levels_db) in rows.into_iter().zip(&mut self.levels_db) {
            let label = row.left_center() + vec2(20.0, 0.0);
            ui.painter().text(label, Align2::RIGHT_CENTER, name, theme::strong(8.5), theme::MUTED);
            let peaks = controls.monitor().take_peaks(signal);
            for ((level_db, peak), offset) in levels_db.iter_mut().zip(peaks).zip([-3.5, 0.5]) {
                *level_db = (*level_db - fall_db).max(gain_to_db(peak)).max(LIVELY_DB);
                let track =
                    Rect::from_min_size(label + vec2(6.0, offset), vec2(row.width() - 26.0, 3.0));
                let end = egui::remap_clamp(*level_db, FLOOR_DB..=TOP_DB, track.x_range());
                let colour = if *level_db > 0.0 { theme::ALERT } else { controls.plugin().accent };
                ui.painter().rect_filled(track, 1.0, theme::RAISED);
                ui.painter().rect_filled(track.with_max_x(end), 1.0, colour);
            }
            let loudest_db = levels_db[0].max(levels_db[1]);
            let reading = if loudest_db > LIVELY_DB {
                format!("Peak: {loudest_db:.1} dBFS")
            } else {
                "Silent".to_owned()
            };
            ui.interact(row, ui.scope_id().with(name), Sense::hover()).on_hover_text(reading);
        }
    }
}
