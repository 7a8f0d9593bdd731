//! The selected unit's parameters, as knobs, lists and fields.

use super::beats;
use super::caption::{hints, title_and_rest, titled};
use super::card::type_name;
use super::draft::Draft;
use super::travel::Travel;
use super::typed::with_shown_units;
use egui::{Align2, Frame, Popup, Rect, ScrollArea, Sense, Ui, UiBuilder, Vec2, WidgetInfo, vec2};
use windharp_core::patch::{Edit, End, Kind, Measure, Node, PRESET_PORT, Port, Role, Type, Value};
use windharp_files::{Error, patch::explain};
use windharp_kit::editor::widgets::{self, fitted_text};
use windharp_kit::editor::{Controls, Turn, dial, theme};
use windharp_kit::preset::{Entry, Library};

/// From the top of a cell to the middle of its knob, its name and its value.
const FACE_Y: f32 = 27.0;
const NAME_Y: f32 = 55.0;
const VALUE_Y: f32 = 72.0;
const WHEEL_STEP: f32 = 0.02;
/// Clicks of the wheel that are closer than this make one step to undo.
const WHEEL_PAUSE_S: f64 = 0.3;

/// A port that takes any unit turns in the one that its constant is written in.
fn as_written(port: Port, written: Option<&str>) -> Port {
    let has_unit = |text: &&str| text.ends_with(char::is_alphabetic);
    let written =
        written.filter(has_unit).filter(|_| matches!(port.measure, Measure::Plain | Measure::Gain));
    let fits = |measure: &Measure| {
        written.is_some_and(|text| measure.parse(&text.replace(' ', "")).is_ok())
    };
    let mut port = port;
    port.measure = [Measure::Hz, Measure::Seconds].into_iter().find(fits).unwrap_or(port.measure);
    port
}

/// One port of the selected unit.
struct Cell<'a> {
    node: &'a Node,
    name: &'a str,
    port: Port,
    written: Option<String>,
    /// The output that is linked to it.
    source: Option<String>,
}

#[derive(Default)]
pub(super) struct Inspector {
    /// That of the knob in hand, which must not change while it turns.
    travel: Option<Travel>,
    /// The port for which a macro has just been asked.
    pub wants_knob: Option<End>,
}

impl Inspector {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        controls: &mut Controls,
        draft: &mut Draft,
        scope: usize,
        name: &str,
    ) {
        let (graph, area) = (&draft.graph, ui.max_rect());
        let own = &graph.scopes[scope];
        let Some(node) = own.node(name) else { return hints(ui) };
        let help = if let Type::Kind(Kind { help, .. }) = node.of {
            help
        } else {
            "A sub-patch. Double-click it to look inside."
        };
        let (title, rest) = title_and_rest(area);
        titled(ui, title, &format!("{name} · {}", type_name(graph, node)), help);

        let mut change = None;
        let mut cells = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rest));
        if !draft.is_drawn() {
            cells.disable();
        }
        // Nothing else says that there are more knobs to the right.
        cells.spacing_mut().scroll.dormant_handle_opacity = 0.5;
        ScrollArea::horizontal().auto_shrink(false).show(&mut cells, |ui| {
            ui.horizontal_top(|ui| {
                for (port_name, port) in
                    draft.ports(own, node).into_iter().filter(|port| port.0 != "main")
                {
                    let source = own.links.iter().find(|link| {
                        link.to.unit == name && link.to.port == port_name && link.to.lane.is_none()
                    });
                    let source = source.map(|link| link.from.to_string());
                    let written = node.setting(&port_name).map(|setting| draft.written(setting));
                    let cell = Cell {
                        node,
                        name: &port_name,
                        port: as_written(port, written.as_deref()),
                        written,
                        source,
                    };
                    let value = ui.push_id(&port_name, |ui| self.cell(ui, cell)).inner;
                    change = change.take().or(value.map(|value| Edit::Set {
                        unit: name.to_owned(),
                        port: port_name,
                        value,
                    }));
                }
            });
        });
        let Some(edit) = change else { return };
        controls.linger(WHEEL_PAUSE_S);
        if let Err(fault) = draft.edit(scope, &edit) {
            controls.report(&Error::new(explain(&fault)));
        }
    }

    /// Draws one port, and returns the text of a new value.
    fn cell(&mut self, ui: &mut Ui, cell: Cell) -> Option<String> {
        let Cell { node, name, ref port, written, source } = cell;
        let value = node.setting(name).map(|setting| &setting.value);
        let is_numeric = port.is_live() || matches!(port.role, Role::Fixed | Role::Count);
        let number = match value {
            Some(Value::Numbers(numbers)) if numbers.len() > 1 => None,
            _ => is_numeric.then(|| node.number(name).unwrap_or(port.default)),
        };
        let width = match port.role {
            Role::Choice(words) if words.iter().all(|word| word.len() <= 4) => 66.0,
            Role::Choice(words) if words.iter().all(|word| word.len() <= 8) => 90.0,
            Role::Choice(_) => 100.0,
            _ if number.is_some() || source.is_some() => 66.0,
            _ => 150.0,
        };
        let (_, cell) = ui.allocate_space(vec2(width, 82.0));
        let at =
            |y: f32, size: Vec2| Rect::from_center_size(cell.center_top() + vec2(0.0, y), size);
        let label = |y: f32, text: &str, font, colour| {
            fitted_text(ui, at(y, Vec2::ZERO).min, Align2::CENTER_CENTER, text, font, colour, width)
        };
        label(NAME_Y, name, theme::body(), theme::TEXT);
        let face = ui
            .interact(
                at(FACE_Y, Vec2::splat(38.0)),
                ui.scope_id().with("face"),
                Sense::CLICK | Sense::DRAG,
            )
            .on_hover_text(port.help);
        if let Some(source) = source {
            ui.painter().circle_stroke(face.rect.center(), 17.0, (2.5, theme::RAISED));
            ui.painter().circle_filled(
                face.rect.center(),
                4.0,
                ui.visuals().selection.stroke.color,
            );
            label(VALUE_Y, &source, theme::small(), theme::MUTED);
            return None;
        } else if let Role::Choice(words) = port.role {
            let current = words
                .iter()
                .position(|word| Some(*word) == node.text(name))
                .unwrap_or(port.default as usize);
            let opener = widgets::opener(
                ui,
                at(FACE_Y, vec2(width - 6.0, widgets::BUTTON_HEIGHT)),
                name,
                words[current],
            );
            return widgets::list(&opener, words, Some(current))
                .map(|picked| words[picked].replace(' ', ""));
        } else if let (PRESET_PORT, Type::Kind(kind)) = (name, node.of) {
            let area = at(FACE_Y, vec2(width - 6.0, widgets::BUTTON_HEIGHT));
            return preset_menu(ui, area, kind, node.text(name));
        }
        let Some(number) = number else {
            let area = at(FACE_Y, vec2(width - 6.0, widgets::BUTTON_HEIGHT));
            ui.painter().rect_filled(area, theme::BUTTON_RADIUS, theme::RAISED);
            return field(ui, area.shrink2(vec2(6.0, 4.0)), port, written.unwrap_or_default());
        };
        face.widget_info(|| WidgetInfo::slider(true, number.into(), name));
        if port.role == Role::Number {
            face.context_menu(|ui| {
                if ui.button("Give it a macro knob").clicked() {
                    let (unit, port) = (node.name.clone(), name.to_owned());
                    self.wants_knob = Some(End { unit, port, lane: None });
                }
            });
        }
        let is_beats = beats::counts_beats(node, name);
        let travel = self
            .travel
            .filter(|_| face.dragged() && !face.drag_started())
            .unwrap_or(if is_beats { Travel::of_notes(port) } else { Travel::of(port, number) });
        if face.dragged() {
            self.travel = Some(travel);
        }
        let position = travel.position(number);
        let turned =
            dial(ui, &face, Turn { position, modulated: position, origin: travel.position(0.0) });
        let step = if port.role == Role::Count {
            (travel.ends[1] - travel.ends[0]).recip()
        } else {
            travel.note_step().unwrap_or(WHEEL_STEP)
        };
        let wheeled = Some(wheel_clicks(ui, &face)).filter(|clicks| *clicks != 0.0);
        let turned = turned
            .or(wheeled.map(|clicks| (position + step * clicks).clamp(0.0, 1.0)))
            .map(|position| travel.value(position))
            .or(face.double_clicked().then_some(port.default));
        let (shown, area) =
            (written.unwrap_or_else(|| port.number_text(number)), at(VALUE_Y, vec2(width, 16.0)));
        if is_beats {
            let typed = field(ui, area, port, beats::name(number).unwrap_or(shown));
            let typed = typed.map(|text| beats::parse(&text).map_or(text, beats::written));
            return typed.or(turned.filter(|value| *value != number).map(beats::written));
        }
        let turned = turned.map(|value| port.number_text(value)).filter(|text| *text != shown);
        field(ui, area, port, shown).or(turned)
    }
}

/// Returns the text for a preset that is picked.
fn preset_menu(ui: &Ui, area: Rect, kind: &Kind, current: Option<&str>) -> Option<String> {
    let opener = widgets::opener(ui, area, PRESET_PORT, current.unwrap_or("None"));
    // Listing them reads the user's folders.
    if !opener.clicked() && !Popup::is_id_open(ui.ctx(), Popup::default_response_id(&opener)) {
        return None;
    }
    let entries = Library::new(crate::presets::plugin_of(kind.name).ok()?).entries();
    let names = Vec::from_iter(entries.iter().map(Entry::full_name));
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let marked = names.iter().position(|name| Some(*name) == current);
    widgets::list(&opener, &names, marked).map(|picked| format!("\"{}\"", names[picked]))
}

fn wheel_clicks(ui: &Ui, over: &egui::Response) -> f32 {
    let clicks = |event: &egui::Event| match event {
        egui::Event::MouseWheel { delta, .. } if over.hovered() => delta.y.clamp(-1.0, 1.0),
        _ => 0.0,
    };
    ui.input(|input| input.events.iter().map(clicks).sum())
}

/// A value that can be typed over. It returns what was typed, once the field is left.
fn field(ui: &mut Ui, area: Rect, port: &Port, shown: String) -> Option<String> {
    let typed = widgets::typed_over(ui, ui.scope_id().with("field"), &shown, |ui, edit| {
        let edit = edit.font(theme::small()).frame(Frame::NONE).text_color(theme::MUTED);
        let edit = edit.align(Align2::CENTER_CENTER).desired_width(area.width());
        ui.new_child(UiBuilder::new().max_rect(area)).add(edit)
    });
    typed.map(|typed| with_shown_units(&typed, &shown, port))
}
