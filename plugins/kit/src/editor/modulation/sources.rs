//! The sources as chips, which can be chosen, or dragged onto a knob.

use super::Names;
use crate::editor::widgets::{BUTTON_HEIGHT, fitted_text};
use crate::editor::{Controls, theme};
use crate::modulation::Source;
use egui::{
    Align2, CursorIcon, DragAndDrop, Id, LayerId, Order, Rangef, Rect, Role, ScrollArea, Sense,
    Stroke, Ui, WidgetInfo, vec2,
};

const COLUMNS: usize = 3;
const GAP: f32 = 4.0;
/// The chip for other controllers starts on breath.
const FIRST_CONTROLLER: Source = Source::Controller(2);

/// The source that the pointer carries.
pub(in crate::editor) fn dragged_source(ui: &Ui) -> Option<Source> {
    DragAndDrop::payload(ui.ctx()).as_deref().copied()
}

pub(super) fn show(ui: &mut Ui, chosen: &mut Source, names: &Names, controls: &Controls) {
    let mut sources = names.sources();
    let routes = controls.routes();
    let routed = routes.list().iter().flat_map(|route| [Some(route.source), route.by]).flatten();
    let other = Some(*chosen).filter(|chosen| !sources.contains(chosen));
    for source in routed.chain([other.unwrap_or(FIRST_CONTROLLER)]) {
        if !sources.contains(&source) {
            sources.push(source);
        }
    }
    // What repeats or is turned comes first, and then what is played.
    let is_played = |source: &Source| source.params(controls.plugin().params).is_empty();
    let size = vec2((ui.available_width() + GAP) / COLUMNS as f32 - GAP, BUTTON_HEIGHT);
    ui.spacing_mut().item_spacing = vec2(GAP, GAP);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        sources.sort_by_key(|source| {
            (
                is_played(source),
                !matches!(source, Source::Lfo(_)),
                matches!(source, Source::Macro(_)),
            )
        });
        for row in sources.chunks(COLUMNS) {
            ui.horizontal(|ui| {
                for &source in row {
                    let (_, rect) = ui.allocate_space(size);
                    chip(ui, rect, source, chosen, names, controls.source_value(source));
                }
            });
        }
    });
    if let Some((source, pointer)) = dragged_source(ui).zip(ui.ctx().pointer_interact_pos()) {
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("carried")));
        let rect = Rect::from_min_size(pointer + vec2(10.0, -BUTTON_HEIGHT - 6.0), size);
        painter.rect_filled(rect, theme::BUTTON_RADIUS, ui.visuals().selection.stroke.color);
        let name = names.source(source);
        painter.text(rect.center(), Align2::CENTER_CENTER, name, theme::small(), theme::WELL);
    }
}

fn chip(ui: &Ui, rect: Rect, source: Source, chosen: &mut Source, names: &Names, value: f32) {
    let response = ui.interact(rect, ui.scope_id().with(source.id()), Sense::CLICK | Sense::DRAG);
    let label = format!("Source {}", source.name());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, *chosen == source, &label));
    response.dnd_set_drag_payload(source);
    if response.clicked() || response.drag_started() {
        *chosen = source;
    }
    let selection = ui.visuals().selection;
    let fill = match () {
        () if *chosen == source => selection.bg_fill,
        () if response.hovered() => theme::LINE,
        () => theme::PANEL,
    };
    ui.painter().rect_filled(rect, theme::BUTTON_RADIUS, fill);
    let is_used = names.is_used(source);
    let colour = if is_used { selection.stroke.color } else { theme::TEXT };
    let name = names.source(source);
    fitted_text(
        ui,
        rect.center(),
        Align2::CENTER_CENTER,
        &name,
        theme::small(),
        colour,
        rect.width() - 6.0,
    );
    if is_used && value.abs() > 0.01 {
        let track = rect.x_range().shrink(5.0);
        let rest = if source.is_bipolar() { track.center() } else { track.min };
        let bar = Rangef::new(rest, rest + value.clamp(-1.0, 1.0) * (track.max - rest));
        ui.painter().hline(bar.as_positive(), rect.bottom() - 1.0, Stroke::new(2.0, colour));
    }
    response.on_hover_cursor(CursorIcon::Grab).on_hover_text(source.help());
}
