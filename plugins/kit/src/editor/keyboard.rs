//! The 88 keys under the controls. Lower on a key is louder.

use super::{Controls, theme};
use crate::param::note_name;
use egui::{Align2, Color32, CornerRadius, FontId, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use std::ops::RangeInclusive;

pub(super) const HEIGHT: f32 = 56.0;
const KEYS: RangeInclusive<u8> = 21..=108;
const WHITE_KEYS: f32 = 52.0;
const IVORY: Color32 = Color32::from_rgb(0xa6, 0xad, 0xb9);
const SOFTEST: f32 = 0.2;

fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

/// Every key with its outline, the black ones last.
fn layout(area: Rect) -> Vec<(u8, Rect)> {
    let (width, mut whites) = (area.width() / WHITE_KEYS, 0.0);
    let mut keys: Vec<(u8, Rect)> = Vec::new();
    for key in KEYS {
        let (left, size) =
            if is_black(key) { (whites - 0.32, vec2(0.64, 0.6)) } else { (whites, vec2(1.0, 1.0)) };
        keys.push((
            key,
            Rect::from_min_size(
                area.min + vec2(left * width, 0.0),
                size * vec2(width, area.height()),
            ),
        ));
        whites += f32::from(!is_black(key));
    }
    keys.sort_by_key(|(key, _)| is_black(*key));
    keys
}

pub(super) fn show(ui: &Ui, area: Rect, controls: &mut Controls) {
    let area = area.with_min_y(area.top() + 8.0);
    let response = ui.interact(area, ui.scope_id().with("keyboard"), Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Keyboard"));
    let keys = layout(area);
    let pointer = response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on());
    let pressed = pointer.and_then(|pointer| {
        let (key, rect) = keys.iter().rfind(|(_, rect)| rect.contains(pointer))?;
        Some((*key, egui::remap_clamp(pointer.y, rect.y_range(), SOFTEST..=1.0)))
    });
    controls.hold_key(pressed);

    for (key, rect) in keys {
        let held = controls.monitor().is_held(key) || pressed.is_some_and(|(down, _)| down == key);
        let rest = if is_black(key) { theme::BACKGROUND } else { IVORY };
        let corners = CornerRadius { sw: 3, se: 3, ..CornerRadius::ZERO };
        ui.painter().rect_filled(
            rect.shrink2(vec2(0.5, 0.0)),
            corners,
            if held { controls.plugin().accent } else { rest },
        );
        if key % 12 == 0 {
            let (at, font) = (rect.center_bottom() - vec2(0.0, 3.0), FontId::proportional(8.5));
            ui.painter().text(
                at,
                Align2::CENTER_BOTTOM,
                note_name(key.into()),
                font,
                theme::RAISED,
            );
        }
    }
}
