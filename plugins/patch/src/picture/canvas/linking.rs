//! Dragging links from pins, and the lists that ask for a port or a type.

use super::{Canvas, REACH};
use crate::picture::card::Pin;
use crate::picture::draft::Draft;
use crate::picture::search::{Entry, Outcome, Search};
use crate::picture::wires;
use egui::{Pos2, Rect, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo};
use windharp_core::patch::End;
use windharp_kit::editor::Controls;

/// What an open search list is choosing.
pub(super) enum Choosing {
    /// A unit to stand near this place in the graph.
    Type(Pos2),
    /// The other end of a link from this pin.
    Port(Pin, String),
}

impl Canvas {
    pub(super) fn pins(
        &mut self,
        ui: &Ui,
        draft: &mut Draft,
        controls: &mut Controls,
        index: usize,
    ) {
        let accent = ui.visuals().selection.stroke.color;
        for pin in self.cards[index].pins.clone() {
            let at = self.view.shown * (self.cards[index].corner + pin.offset);
            let name = format!("{} {}", if pin.is_output { "From" } else { "To" }, pin.end);
            let response = ui.interact(
                Rect::from_center_size(at, Vec2::splat(2.0 * REACH)),
                ui.scope_id().with(&name),
                Sense::DRAG,
            );
            response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, &name));
            if response.hovered() || response.dragged() {
                ui.painter().circle_filled(at, 5.0, accent);
            }
            let Some(pointer) = response.interact_pointer_pos() else { continue };
            let [from, to] = if pin.is_output { [at, pointer] } else { [pointer, at] };
            ui.painter().add(Shape::line(wires::bend(from, to), Stroke::new(2.0, accent)));
            if response.drag_stopped() && pointer.distance(at) > REACH {
                self.view.hold();
                self.drop_link(draft, controls, pin, pointer);
            }
        }
    }

    /// A link that is dropped on a pin is made. On a unit it asks for the port, if there are several.
    fn drop_link(&mut self, draft: &mut Draft, controls: &mut Controls, pin: Pin, at: Pos2) {
        let pins = self.cards.iter().flat_map(|card| {
            card.pins.iter().map(move |other| (card.corner + other.offset, other))
        });
        let pins = pins
            .filter(|(_, other)| other.is_output != pin.is_output)
            .map(|(place, other)| ((self.view.shown * place).distance(at), other));
        if let Some((_, other)) =
            pins.filter(|near| near.0 < 1.5 * REACH).min_by(|a, b| a.0.total_cmp(&b.0))
        {
            let other = other.end.clone();
            return self.join(draft, controls, pin, other);
        }
        let Some(index) =
            self.cards.iter().rposition(|card| (self.view.shown * card.rect()).contains(at))
        else {
            return;
        };
        let (graph, scope) = (&draft.graph, &draft.graph.scopes[self.scope]);
        let Some(node) = scope.nodes.get(index) else { return };
        let entries: Vec<Entry> = match pin.is_output {
            true => graph
                .ports(scope, node)
                .into_iter()
                .filter(|port| port.1.is_live())
                .map(|(name, port)| Entry::new(name, port.help))
                .collect(),
            false => graph
                .outputs(scope, node)
                .into_iter()
                .map(|(name, output)| Entry::new(name, output.help))
                .collect(),
        };
        let unit = node.name.clone();
        match &entries[..] {
            [] => {}
            [only] => {
                self.join(draft, controls, pin, End { unit, port: only.name.clone(), lane: None })
            }
            _ => self.search = Some((Search::new(at, entries), Choosing::Port(pin, unit))),
        }
    }

    pub(super) fn choose(&mut self, ui: &Ui, draft: &mut Draft, controls: &mut Controls) {
        let Some((mut search, choosing)) = self.search.take() else { return };
        match (search.show(ui), choosing) {
            (Outcome::Open, choosing) => self.search = Some((search, choosing)),
            (Outcome::Picked(of), Choosing::Type(place)) => {
                self.add_any(draft, controls, &of, place);
            }
            (Outcome::Picked(port), Choosing::Port(pin, unit)) => {
                self.join(draft, controls, pin, End { unit, port, lane: None })
            }
            (Outcome::Closed, _) => {}
        }
    }

    fn join(&mut self, draft: &mut Draft, controls: &mut Controls, pin: Pin, other: End) {
        let (from, to) = if pin.is_output { (pin.end, other) } else { (other, pin.end) };
        self.link(draft, controls, from, to);
    }
}
