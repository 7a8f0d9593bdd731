//! The selected unit's parameters, as knobs, lists and fields.

use super::draft::Draft;
use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Frame, Key, Rect, ScrollArea, Sense, TextEdit, Ui, UiBuilder, Vec2, WidgetInfo, vec2,
};
use windharp_core::patch::{Edit, Kind, Measure, Node, Port, Role, Type, Value};
use windharp_files::{Error, patch::explain};
use windharp_kit::editor::widgets::{self, fitted_text};
use windharp_kit::editor::{Controls, Turn, dial, theme};

const TITLE_WIDTH: f32 = 170.0;
const WHEEL_STEP: f32 = 0.02;
/// Clicks of the wheel that are closer than this make one step to undo.
const WHEEL_PAUSE_S: f64 = 0.3;

pub(super) fn hints(ui: &Ui) {
    let hints = [
        ("Add", "Double-click the board and type a name."),
        ("Link", "Drag from a pin to a pin, or onto a unit."),
        ("Change", "Click a unit for its knobs. Double-click a sub-patch."),
        ("Look", "Click a link to see what it carries."),
    ];
    let area = ui.max_rect().shrink2(vec2(4.0, 18.0));
    for (index, (title, hint)) in hints.into_iter().enumerate() {
        let width = area.width() / hints.len() as f32;
        titled(
            ui,
            Rect::from_min_size(
                area.min + vec2(index as f32 * width, 0.0),
                vec2(width - 16.0, 0.0),
            ),
            title,
            hint,
        );
    }
}

/// A title over a few lines of explanation.
pub(super) fn titled(ui: &Ui, area: Rect, title: &str, text: &str) {
    fitted_text(
        ui,
        area.min,
        Align2::LEFT_TOP,
        title,
        theme::strong(12.5),
        theme::TEXT,
        area.width(),
    );
    let mut job = egui::text::LayoutJob::simple(
        text.replace('`', ""),
        theme::small(),
        theme::MUTED,
        area.width(),
    );
    job.wrap.max_rows = 4;
    ui.painter().galley(area.min + vec2(0.0, 19.0), ui.painter().layout_job(job), theme::MUTED);
}

/// The part of a port's range that a knob covers. Any value can still be typed.
#[derive(Clone, Copy)]
struct Travel {
    ends: [f32; 2],
    curve: Curve,
}

#[derive(Clone, Copy)]
enum Curve {
    Straight,
    Ratios,
    /// Fine near zero, which ratios cannot reach.
    Cubic,
}

impl Travel {
    fn of(port: &Port, value: f32) -> Self {
        let reach = 10_f32
            .powf((1.5 * value.abs()).max(1.0).log10().ceil())
            .min((4.0 * value.abs()).max(2.0));
        let [low, high] = match port.measure {
            Measure::Hz if value > 0.0 => {
                [if value < 20.0 { value.min(0.01) } else { 20.0 }, value.max(20_000.0)]
            }
            Measure::Seconds => [0.0, (2.0 * value).max(10.0)],
            Measure::Degrees => [value.min(-180.0), value.max(180.0)],
            Measure::Semitones => [value.min(-24.0), value.max(24.0)],
            _ if port.range[1] - port.range[0] <= 256.0 => port.range,
            Measure::Gain if value >= 0.0 => [0.0, reach],
            _ => [-reach, reach],
        };
        let ends = [low.max(port.range[0]), high.min(port.range[1])];
        let curve = match port.measure {
            Measure::Seconds => Curve::Cubic,
            _ if port.role != Role::Count && ends[0] > 0.0 && ends[1] > 30.0 * ends[0] => {
                Curve::Ratios
            }
            _ => Curve::Straight,
        };
        Self { ends, curve }
    }

    fn value(self, position: f32) -> f32 {
        let [low, high] = self.ends;
        match self.curve {
            Curve::Ratios => low * (high / low).powf(position),
            Curve::Cubic => low + (high - low) * position.powi(3),
            Curve::Straight => low + (high - low) * position,
        }
    }

    fn position(self, value: f32) -> f32 {
        let [low, high] = self.ends;
        let position = match self.curve {
            Curve::Ratios => (value / low).ln() / (high / low).ln(),
            Curve::Cubic => ((value - low) / (high - low)).cbrt(),
            Curve::Straight => (value - low) / (high - low),
        };
        if position.is_nan() { 0.0 } else { position.clamp(0.0, 1.0) }
    }
}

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
        let Some((own, index)) =
            graph.scopes.get(scope).and_then(|own| Some((own, own.find(name)?)))
        else {
            return hints(ui);
        };
        let node = &own.nodes[index];
        let help = if let Type::Kind(Kind { help, .. }) = node.of {
            help
        } else {
            "A sub-patch. Double-click it to look inside."
        };
        let (title, rest) = area.split_left_right_at_x(area.left() + TITLE_WIDTH);
        titled(
            ui,
            title.shrink2(vec2(4.0, 8.0)),
            &format!("{name} · {}", graph.type_name(node)),
            help,
        );

        let mut change = None;
        let mut cells = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rest));
        if !draft.is_drawn() {
            cells.disable();
        }
        ScrollArea::horizontal().show(&mut cells, |ui| {
            ui.horizontal_top(|ui| {
                for (port_name, port) in
                    graph.ports(own, node).into_iter().filter(|port| port.0 != "main")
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
        change.iter().for_each(|_| controls.linger(WHEEL_PAUSE_S));
        if let Some(Err(fault)) = change.map(|edit| draft.edit(scope, &edit)) {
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
        label(55.0, name, theme::body(), theme::TEXT);
        let face = ui
            .interact(
                at(27.0, Vec2::splat(38.0)),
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
            label(72.0, &source, theme::small(), theme::MUTED);
            return None;
        } else if let Role::Choice(words) = port.role {
            let current = words
                .iter()
                .position(|word| Some(*word) == node.text(name))
                .unwrap_or(port.default as usize);
            let opener = widgets::opener(
                ui,
                at(27.0, vec2(width - 6.0, widgets::BUTTON_HEIGHT)),
                name,
                words[current],
            );
            return widgets::list(&opener, words, Some(current))
                .map(|picked| words[picked].to_owned());
        }
        let Some(number) = number else {
            let (area, shown) = (at(27.0, vec2(width - 6.0, widgets::BUTTON_HEIGHT)), written);
            ui.painter().rect_filled(area, theme::BUTTON_RADIUS, theme::RAISED);
            return field(ui, area.shrink2(vec2(6.0, 4.0)), shown.unwrap_or_default());
        };
        face.widget_info(|| WidgetInfo::slider(true, number.into(), name));
        let travel = self
            .travel
            .filter(|_| face.dragged() && !face.drag_started())
            .unwrap_or(Travel::of(port, number));
        if face.dragged() {
            self.travel = Some(travel);
        }
        let position = travel.position(number);
        let turned =
            dial(ui, &face, Turn { position, modulated: position, origin: travel.position(0.0) });
        let step = if port.role == Role::Count {
            (travel.ends[1] - travel.ends[0]).recip()
        } else {
            WHEEL_STEP
        };
        let wheeled = Some(wheel_clicks(ui, &face)).filter(|clicks| *clicks != 0.0);
        let turned = turned
            .or(wheeled.map(|clicks| (position + step * clicks).clamp(0.0, 1.0)))
            .map(|position| travel.value(position))
            .or(face.double_clicked().then_some(port.default));
        let shown = written.unwrap_or_else(|| port.number_text(number));
        let turned = turned.map(|value| port.number_text(value)).filter(|text| *text != shown);
        field(ui, at(72.0, vec2(width, 16.0)), shown).or(turned)
    }
}

fn wheel_clicks(ui: &Ui, over: &egui::Response) -> f32 {
    let clicks = |event: &egui::Event| match event {
        egui::Event::MouseWheel { delta, .. } if over.hovered() => delta.y.clamp(-1.0, 1.0),
        _ => 0.0,
    };
    ui.input(|input| input.events.iter().map(clicks).sum())
}

/// A value that can be typed over. It returns what was typed, once the field is left.
fn field(ui: &mut Ui, area: Rect, shown: String) -> Option<String> {
    let id = ui.scope_id().with("field");
    let mut text = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(|| shown.clone());
    let edit = TextEdit::singleline(&mut text)
        .id(id)
        .font(theme::small())
        .frame(Frame::NONE)
        .text_color(theme::MUTED);
    let response = ui
        .new_child(UiBuilder::new().max_rect(area))
        .add(edit.align(egui::Align2::CENTER_CENTER).desired_width(area.width()));
    if response.gained_focus() {
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        state.cursor.set_char_range(Some(all));
        state.store(ui.ctx(), id);
        ui.ctx().send_viewport_cmd(egui::ViewportCommand::Focus);
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    (text != shown && !ui.input(|input| input.key_pressed(Key::Escape))).then_some(text)
}
