//! One unit as it is drawn: a title, and a row for each port that is in use.

use super::beats;
use super::draft::Draft;
use egui::{Align2, Color32, FontId, Pos2, Rect, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};
use windharp_core::patch::{End, Graph, Node, Role, Scope, Type, Value};
use windharp_kit::editor::theme;
use windharp_kit::editor::widgets::fitted_text;

pub(super) const WIDTH: f32 = 104.0;
const TITLE_HEIGHT: f32 = 36.0;
const ROW_HEIGHT: f32 = 16.0;

/// Where links end. The pins of `main` stand beside the title.
#[derive(Clone)]
pub(super) struct Pin {
    pub end: End,
    pub is_output: bool,
    pub is_linked: bool,
    /// From the card's corner.
    pub offset: Vec2,
}

struct Row {
    label: String,
    value: String,
    is_output: bool,
}

pub(super) struct Card {
    pub name: String,
    subtitle: String,
    is_bypassed: bool,
    rows: Vec<Row>,
    pub pins: Vec<Pin>,
    /// The ports that take sound, and not a control.
    pub sound_inputs: Vec<String>,
    /// In the graph's own coordinates.
    pub corner: Pos2,
}

/// A sub-patch that has the name of its unit is not named twice.
pub(super) fn type_name<'a>(graph: &'a Graph, node: &Node) -> &'a str {
    match (node.of, graph.type_name(node)) {
        (Type::SubPatch(_), name) if name == node.name => "sub-patch",
        (_, name) => name,
    }
}

impl Card {
    pub fn new(draft: &Draft, scope: &Scope, node: &Node) -> Self {
        let graph = &draft.graph;
        let multiple = ["voices", "copies"]
            .iter()
            .find_map(|port| node.number(port).filter(|_| !node.is("pluck")));
        let subtitle = multiple
            .iter()
            .fold(type_name(graph, node).to_owned(), |name, count| format!("{name} × {count}"));
        let mut card = Self {
            name: node.name.clone(),
            subtitle,
            is_bypassed: node.is_bypassed(),
            rows: Vec::new(),
            pins: Vec::new(),
            sound_inputs: Vec::new(),
            corner: Pos2::ZERO,
        };
        let (inputs, outputs): (Vec<&End>, Vec<&End>) =
            scope.links.iter().map(|link| (&link.to, &link.from)).unzip();
        for (name, port) in graph
            .ports(scope, node)
            .into_iter()
            .filter(|port| !["voices", "copies"].contains(&port.0.as_str()))
        {
            let value = node.setting(&name).map(|setting| match &setting.value {
                Value::Numbers(numbers) if numbers.len() == 1 => beats::name(numbers[0])
                    .filter(|_| beats::counts_beats(node, &name))
                    .unwrap_or_else(|| draft.written(setting)),
                Value::Numbers(numbers) => format!("[{}]", numbers.len()),
                Value::Text(text) => text.clone(),
            });
            let is_always_shown =
                matches!(port.role, Role::Signal | Role::Trigger) && name != "offset";
            if is_always_shown && port.role == Role::Signal {
                card.sound_inputs.push(name.clone());
            }
            match port.is_live() {
                true => card.add_port(
                    &name,
                    false,
                    &inputs,
                    value,
                    is_always_shown && !node.is("inlet"),
                ),
                false => card.rows.extend(value.map(|value| Row {
                    label: name,
                    value,
                    is_output: false,
                })),
            }
        }
        for (index, (name, _)) in
            graph.outputs(scope, node).iter().enumerate().filter(|_| !node.is("outlet"))
        {
            card.add_port(name, true, &outputs, None, index < 4);
        }
        card
    }

    /// Gives a pin to the port, and one to each lane of it that has a link of its own.
    fn add_port(
        &mut self,
        port: &str,
        is_output: bool,
        ends: &[&End],
        value: Option<String>,
        is_always_shown: bool,
    ) {
        let own = ends.iter().filter(|end| end.unit == self.name && end.port == port);
        let linked: Vec<Option<usize>> = own.map(|end| end.lane).collect();
        let mut lanes = linked.clone();
        lanes.extend((is_always_shown || value.is_some()).then_some(None));
        if ["input", "output", "sidechain"].contains(&self.subtitle.as_str()) {
            lanes.extend([Some(0), Some(1)]);
        }
        lanes.sort();
        lanes.dedup();
        for lane in lanes {
            let (end, is_linked) = (
                End { unit: self.name.clone(), port: port.to_owned(), lane },
                linked.contains(&lane),
            );
            let value = value.clone().filter(|_| !is_linked && lane.is_none());
            let mut y = 0.5 * TITLE_HEIGHT;
            if port != "main" || lane.is_some() || value.is_some() {
                y = TITLE_HEIGHT + (self.rows.len() as f32 + 0.5) * ROW_HEIGHT;
                self.rows.push(Row {
                    label: end.label(),
                    value: value.unwrap_or_default(),
                    is_output,
                });
            }
            self.pins.push(Pin {
                end,
                is_output,
                is_linked,
                offset: vec2(if is_output { WIDTH } else { 0.0 }, y),
            });
        }
    }

    pub fn rect(&self) -> Rect {
        let rows =
            self.rows.len() as f32 * ROW_HEIGHT + if self.rows.is_empty() { 0.0 } else { 4.0 };
        Rect::from_min_size(self.corner, vec2(WIDTH, TITLE_HEIGHT + rows))
    }

    /// Draws it in `area`, which is its size times `zoom`.
    pub fn paint(&self, ui: &Ui, area: Rect, zoom: f32, outline: Color32) {
        let (painter, accent) = (ui.painter(), ui.visuals().selection.stroke.color);
        let dimmed = |colour| if self.is_bypassed { theme::FAINT } else { colour };
        let fill = if self.is_bypassed { theme::WELL } else { theme::PANEL };
        painter.rect(area, 6.0 * zoom, fill, Stroke::new(1.0, outline), StrokeKind::Inside);
        // Each size of type takes room in the font's atlas, so there are few of them.
        let size = |points: f32| (2.0 * points * zoom).round() / 2.0;
        let (left, right) = (area.left() + 9.0 * zoom, area.right() - 9.0 * zoom);
        let text = |x: f32, y: f32, anchor, text: &str, font, colour, width| {
            fitted_text(
                ui,
                pos2(x, area.top() + y * zoom),
                anchor,
                text,
                font,
                dimmed(colour),
                width,
            );
        };
        let small = FontId::proportional(size(10.5));
        text(
            left,
            12.0,
            Align2::LEFT_CENTER,
            &self.name,
            theme::strong(size(12.5)),
            theme::TEXT,
            right - left,
        );
        text(
            left,
            26.0,
            Align2::LEFT_CENTER,
            if self.is_bypassed { "bypassed" } else { &self.subtitle },
            small.clone(),
            accent.lerp_to_gamma(theme::MUTED, 0.35),
            right - left,
        );
        for (index, row) in self.rows.iter().enumerate() {
            let y = TITLE_HEIGHT + (index as f32 + 0.5) * ROW_HEIGHT;
            let [label_width, value_width] = [&row.label, &row.value].map(|text| {
                painter.layout_no_wrap(text.clone(), small.clone(), theme::TEXT).size().x
            });
            let room = (right - left - label_width - 4.0 * zoom).max(0.62 * (right - left));
            let value_width = value_width.min(room) + 1.0;
            let (x, anchor) = if row.is_output {
                (right, Align2::RIGHT_CENTER)
            } else {
                (left, Align2::LEFT_CENTER)
            };
            text(x, y, anchor, &row.label, small.clone(), theme::MUTED, right - left - value_width);
            text(
                right,
                y,
                Align2::RIGHT_CENTER,
                &row.value,
                small.clone(),
                theme::TEXT,
                value_width,
            );
        }
        for pin in &self.pins {
            let (fill, rim) =
                if pin.is_linked { (accent, accent) } else { (theme::WELL, theme::FAINT) };
            painter.circle(
                area.min + pin.offset * zoom,
                3.2 * zoom.max(0.7),
                fill,
                Stroke::new(1.0, rim),
            );
        }
    }
}
