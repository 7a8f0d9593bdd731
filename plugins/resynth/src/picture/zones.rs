//! An instrument's recordings along the keys: choosing one, correcting its key, and removing it.

use crate::{FIRST_SLOT, instrument, sounds};
use egui::{
    Align2, DragValue, Rect, Role, Sense, Stroke, StrokeKind, Ui, UiBuilder, WidgetInfo, pos2,
};
use windharp_core::sms::{Multisample, View};
use windharp_kit::Touch;
use windharp_kit::editor::widgets::{self, Look, Strip};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::note_name;
use windharp_kit::picture::{label, note_text};

/// The height of the strip.
pub(super) const HEIGHT: f32 = 40.0;
/// So many keys are shown beyond the lowest recording and the highest.
const MARGIN_KEYS: f32 = 3.0;
const KEY_HELP: &str = "The key of the chosen recording. Drag it if the pitch was misjudged.";

#[derive(Default)]
pub(super) struct Zones {
    chosen: Option<usize>,
    /// The zone that the engine last told of.
    played: Option<f32>,
    /// The key that is being dragged to, which is stored once it is let go.
    dragged: Option<i32>,
}

impl Zones {
    /// The zone to draw: that which was last clicked or played.
    pub fn follow(&mut self, controls: &Controls, sound: &Multisample) -> usize {
        let played = controls.monitor().read::<View>().zone;
        if std::mem::replace(&mut self.played, played) != played && self.dragged.is_none() {
            self.chosen = played.map(|zone| zone as usize).or(self.chosen);
        }
        self.chosen.filter(|&zone| zone < sound.zones().len()).unwrap_or_else(|| sound.typical())
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        controls: &mut Controls,
        sound: &Multisample,
        names: &[String],
    ) {
        let (chosen, mut strip) =
            (self.follow(controls, sound), Strip::new(area.shrink2(egui::vec2(12.0, 0.0))));
        let remove =
            widgets::button(ui, strip.right(62.0), "Remove recording", "Remove", Look::Plain);
        if remove
            .on_hover_text("Takes the chosen recording out. Its neighbours cover its keys.")
            .clicked()
        {
            change(controls, sound, |takes| _ = takes.remove(chosen));
        }
        self.key_field(ui, strip.right(56.0), controls, sound, chosen);
        let map = Rect::from_x_y_ranges(strip.rest().x_range(), area.shrink(4.0).y_range());
        for (zone, rect) in cells(sound, map) {
            let name = format!("{}, {}", names[zone], note_text(sound.zones()[zone].root_hz));
            let response = ui.interact(rect, ui.scope_id().with(("zone", zone)), Sense::click());
            response.widget_info(|| {
                WidgetInfo::labeled(Role::Button, true, format!("Zone {}", names[zone]))
            });
            let strength = if zone == chosen {
                0.55
            } else if response.hovered() {
                0.3
            } else {
                0.15
            };
            let fill = controls.plugin().accent.gamma_multiply(strength);
            ui.painter().rect(rect, 3, fill, Stroke::new(1.0, theme::WELL), StrokeKind::Inside);
            if rect.width() > 26.0 && rect.height() > 12.0 {
                let key = note_name(sound.zones()[zone].key() as _);
                label(ui.painter(), rect.center(), Align2::CENTER_CENTER, &key, theme::TEXT);
            }
            if response.on_hover_text(name).clicked() {
                self.chosen = Some(zone);
                controls.touch(Touch::At(-1.0, zone as f32));
            }
        }
    }

    fn key_field(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        controls: &mut Controls,
        sound: &Multisample,
        chosen: usize,
    ) {
        let stored = sound.zones()[chosen].key();
        let mut key = self.dragged.unwrap_or(stored);
        let notes = controls.param(windharp_core::sms::params::Id::Root);
        let field = DragValue::new(&mut key)
            .range(0..=127)
            .clamp_existing_to_range(false)
            .speed(0.1)
            .update_while_editing(false)
            .custom_formatter(|key, _| note_name(key as _))
            .custom_parser(|text| notes.parse(text).ok().map(f64::from));
        let response =
            ui.new_child(UiBuilder::new().max_rect(rect)).put(rect, field).on_hover_text(KEY_HELP);
        response
            .widget_info(|| WidgetInfo::labeled(Role::SpinButton, true, "Key of the recording"));
        self.dragged = response.dragged().then_some(key);
        if key != stored && self.dragged.is_none() {
            self.chosen = Some(chosen);
            change(controls, sound, |takes| {
                takes[chosen].root_hz *= ((key - stored) as f32 / 12.0).exp2()
            });
        }
    }
}

/// Changes the stored takes, if they are still those of `sound`.
fn change(
    controls: &mut Controls,
    sound: &Multisample,
    change: impl FnOnce(&mut Vec<instrument::Take>),
) {
    let text = controls.document(FIRST_SLOT).unwrap_or_else(|| sounds::USUAL.into());
    let changed = instrument::changed(&text, |takes| {
        if takes.iter().map(|take| take.root_hz).eq(sound.zones().iter().map(|zone| zone.root_hz)) {
            change(takes);
        }
    });
    if let Some(text) = changed {
        controls.edit_document(FIRST_SLOT, Some(text.into()));
    }
}

/// Each zone, across the keys that are nearest to it, and above the softer takes of its key.
fn cells(sound: &Multisample, map: Rect) -> Vec<(usize, Rect)> {
    let keys: Vec<f32> = sound.layers().map(|(key, _)| key as f32).collect();
    let (lowest, highest) = (keys[0] - MARGIN_KEYS, keys[keys.len() - 1] + MARGIN_KEYS);
    let mut edges = vec![lowest];
    edges.extend(keys.windows(2).map(|pair| pair[0].midpoint(pair[1])).chain([highest]));
    let across = |key: f32| egui::remap(key, lowest..=highest, map.left()..=map.right());
    let mut cells = Vec::new();
    for ((_, layers), ends) in sound.layers().zip(edges.windows(2)) {
        let down = |layer: usize| map.bottom() - map.height() * layer as f32 / layers.len() as f32;
        cells.extend(layers.iter().enumerate().map(|(layer, &zone)| {
            let corners =
                [pos2(across(ends[0]), down(layer + 1)), pos2(across(ends[1]), down(layer))];
            (zone, Rect::from_min_max(corners[0], corners[1]))
        }));
    }
    cells
}
