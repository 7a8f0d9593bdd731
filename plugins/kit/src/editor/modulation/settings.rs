//! The chosen source: a picture of what it does, and its own controls.

use super::{Names, contour, wave};
use crate::editor::deck::{Cell, show_row};
use crate::editor::knob::Size;
use crate::editor::widgets::Strip;
use crate::editor::{Controls, theme};
use crate::modulation::Source;
use egui::{DragValue, Key, Label, Rect, RichText, Shape, Stroke, TextEdit, Ui, pos2};
use std::collections::VecDeque;

const MOST_IN_A_ROW: usize = 4;
/// How far back the trace of a source reaches.
const TRACE_S: f64 = 4.0;
const HELP_HEIGHT: f32 = 36.0;

#[derive(Default)]
pub(super) struct Settings {
    /// The source that is traced, and its recent values, each with its time.
    traced: Option<Source>,
    trace: VecDeque<(f64, f32)>,
    /// A macro's name while it is being typed.
    typed: Option<(Source, String)>,
}

impl Settings {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut strip: Strip,
        chosen: &mut Source,
        names: &Names,
        controls: &mut Controls,
    ) {
        let source = *chosen;
        let own = source.params(controls.plugin().params);
        let label = |index: &usize| match source {
            Source::Macro(_) => names.source(source),
            _ => without_title(controls.param(*index).label, &source.name()),
        };
        let labels: Vec<String> = own.iter().map(label).collect();
        let cells = own.iter().zip(&labels);
        let cells: Vec<Cell> =
            cells.map(|(index, label)| Cell { label, ..Cell::small(controls, *index) }).collect();
        let rows = cells.len().div_ceil(MOST_IN_A_ROW);
        let mut area = ui.max_rect();
        for row in cells.chunks(cells.len().div_ceil(rows.max(1)).max(1)).rev() {
            let rect = area.with_min_y(area.bottom() - Size::SMALL.height());
            show_row(ui, rect, row, f32::INFINITY, controls);
            area.max.y = rect.top();
        }
        area.max.y -= 6.0;
        if rows < 2 {
            let help = area.with_min_y(area.bottom() - HELP_HEIGHT);
            ui.place(help, Label::new(RichText::new(source.help()).small().weak()).wrap());
            area.max.y = help.top();
        }
        ui.painter().rect_filled(area, theme::BUTTON_RADIUS, theme::BACKGROUND);
        match source {
            Source::Lfo(_) => return wave::show(ui, area, strip, source, controls),
            Source::Envelope(_) => return contour::show(ui, area.shrink(6.0), source, controls),
            Source::Macro(_) if controls.macros.is_none() => {
                self.name_field(ui, strip.right(150.0), source, controls);
            }
            Source::Controller(mut number) if source != Source::WHEEL => {
                let field = DragValue::new(&mut number).range(2..=119).speed(0.2).prefix("Number ");
                ui.place(strip.right(96.0), field.clamp_existing_to_range(false));
                *chosen = Source::Controller(number);
            }
            _ => {}
        }
        self.show_trace(ui, area.shrink(6.0), source, controls);
    }

    fn name_field(&mut self, ui: &mut Ui, rect: Rect, source: Source, controls: &mut Controls) {
        let (named, mut text) =
            self.typed.take().unwrap_or_else(|| (source, controls.routes().name(source)));
        let field = ui.place(rect, TextEdit::singleline(&mut text).background_color(theme::PANEL));
        let field =
            field.accessible_name("Macro name").on_hover_text("The macro's name in this sound.");
        if field.gained_focus() {
            crate::editor::widgets::focus_with_all_selected(&field, &text);
        }
        if field.has_focus() {
            self.typed = Some((named, text));
        } else if text != controls.routes().name(named)
            && !ui.input(|input| input.key_pressed(Key::Escape))
        {
            controls.edit_routes(|routes| routes.set_name(named, &text));
        }
    }

    fn show_trace(&mut self, ui: &Ui, area: Rect, source: Source, controls: &Controls) {
        let now_s = ui.input(|input| input.time);
        if self.traced.replace(source) != Some(source) {
            self.trace.clear();
        }
        self.trace.retain(|(time_s, _)| now_s - time_s <= TRACE_S);
        self.trace.push_back((now_s, controls.source_value(source)));
        let lowest = if source.is_bipolar() { -1.0 } else { 0.0 };
        let y = |value: f32| egui::remap_clamp(value, lowest..=1.0, area.bottom()..=area.top());
        ui.painter().hline(area.x_range(), y(0.0), Stroke::new(1.0, theme::RAISED));
        let point = |&(time_s, value): &(f64, f32)| {
            pos2(area.right() - area.width() * ((now_s - time_s) / TRACE_S) as f32, y(value))
        };
        let stroke = Stroke::new(1.5, ui.visuals().selection.stroke.color);
        ui.painter().add(Shape::line(self.trace.iter().map(point).collect(), stroke));
    }
}

/// Under the title "LFO 1", "LFO 1 rate" is "Rate".
fn without_title(label: &str, title: &str) -> String {
    let mut rest = label.strip_prefix(title).unwrap_or(label).trim_start().chars();
    rest.next().into_iter().flat_map(char::to_uppercase).chain(rest).collect()
}
