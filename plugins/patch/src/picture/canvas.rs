//! The graph on its board, and what the pointer does to it.

use super::card::{Card, Pin};
use super::draft::Draft;
use super::layout;
use super::search::{Entry, Outcome, Search};
use super::view::View;
use super::wires;
use egui::{Key, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo};
use windharp_core::patch::{Edit, End, Graph, Role, Type};
use windharp_kit::editor::theme;

/// How near the pointer has to be to a pin or a link, in points.
const REACH: f32 = 7.0;
/// A document that differs by more units than this is taken for another patch.
const MOST_UNITS_IN_AN_EDIT: usize = 2;
/// The room that is found for a new unit.
const NEW_CARD: Vec2 = Vec2::new(super::card::WIDTH, 48.0);

#[derive(Clone, Default, PartialEq)]
pub(super) enum Selection {
    #[default]
    Nothing,
    Unit(String),
    Link(End, End),
}

/// What an open search list is choosing.
enum Choosing {
    Type,
    /// The other end of a link from this pin.
    Port(Pin, String),
}

#[derive(Default)]
pub(super) struct Canvas {
    pub scope: usize,
    pub selection: Selection,
    view: View,
    cards: Vec<Card>,
    /// One for each link.
    paths: Vec<Vec<Pos2>>,
    /// The script and the scope that the cards show.
    built_from: Option<(String, usize)>,
    search: Option<(Search, Choosing)>,
    wants_search: Option<Pos2>,
}

impl Canvas {
    pub fn open(&mut self, scope: usize) {
        self.scope = scope;
        self.selection = Selection::Nothing;
        self.view = View::default();
    }

    pub fn fit(&mut self) {
        self.view.fit();
    }

    /// After undo the view stays, and after a new preset it starts afresh.
    pub fn forget_what_is_gone(&mut self, graph: &Graph) {
        let nodes = graph.scopes.get(self.scope).map_or(&[][..], |scope| &scope.nodes);
        let kept = self.cards.iter().filter(|card| nodes.iter().any(|node| node.name == card.name));
        if kept.count() + MOST_UNITS_IN_AN_EDIT < self.cards.len().max(nodes.len()) {
            self.open(0);
        }
    }

    /// The sub-patch that is open can be deleted in the text, also while the board is hidden.
    pub fn leave_missing_scope(&mut self, graph: &Graph) {
        if self.scope >= graph.scopes.len() {
            self.open(0);
        }
    }

    pub fn search_at(&mut self, corner: Pos2) {
        self.wants_search = Some(corner);
    }

    pub fn arrange(&mut self, draft: &mut Draft) {
        layout::place(&mut self.cards, &draft.graph.scopes[self.scope], true);
        self.write_places(draft);
        self.fit();
    }

    /// Gives a sound to the selected unit, or to a new player.
    pub fn use_sound(&mut self, draft: &mut Draft, file: &str, board: Rect) {
        self.rebuild(draft);
        let scope = &draft.graph.scopes[self.scope];
        let takes_sound = |name: &String| {
            let ports = scope.node(name).map(|node| draft.graph.ports(scope, node));
            ports.is_some_and(|ports| ports.iter().any(|port| port.1.role == Role::Sound))
        };
        let unit = match &self.selection {
            Selection::Unit(name) if takes_sound(name) => name.clone(),
            _ => self.add(draft, "read", board.center()),
        };
        draft.force(
            self.scope,
            &Edit::Set { unit, port: "file".into(), value: format!("\"{file}\"") },
        );
    }

    pub fn show(&mut self, ui: &mut Ui, draft: &mut Draft) {
        self.rebuild(draft);
        let area = ui.max_rect();
        let board = ui.interact(area, ui.scope_id().with("board"), Sense::click_and_drag());
        self.view.steer(ui, &board, self.cards.iter().map(Card::rect).reduce(Rect::union));
        if !draft.is_drawn() {
            ui.disable();
        }
        let pointed = self.links(ui, &board, draft);
        if board.clicked() {
            self.selection = pointed.clone();
            board.request_focus();
        }
        if let Some(at) = board
            .interact_pointer_pos()
            .filter(|_| board.double_clicked() || board.secondary_clicked())
        {
            match &pointed {
                Selection::Nothing => self.search_at(at),
                link => self.remove(draft, link.clone()),
            }
        }
        (0..self.cards.len()).for_each(|index| self.card(ui, &board, draft, index));
        (0..self.cards.len()).for_each(|index| self.pins(ui, draft, index));
        let pressed = |key| ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, key));
        if board.has_focus() && (pressed(Key::Delete) || pressed(Key::Backspace)) {
            self.remove(draft, self.selection.clone());
        }
        self.choose(ui, draft);
    }

    fn rebuild(&mut self, draft: &Draft) {
        let is_current = self
            .built_from
            .as_ref()
            .is_some_and(|(text, scope)| *scope == self.scope && *text == draft.script);
        if !is_current {
            let scope = &draft.graph.scopes[self.scope];
            self.cards = scope.nodes.iter().map(|node| Card::new(draft, scope, node)).collect();
            layout::place(&mut self.cards, scope, false);
            self.paths = wires::route(&self.cards, &scope.links);
            self.built_from = draft.is_drawn().then(|| (draft.script.clone(), self.scope));
        }
    }

    /// Draws the links, and returns the one under the pointer.
    fn links(&self, ui: &Ui, board: &Response, draft: &Draft) -> Selection {
        let (accent, mut pointed) = (ui.visuals().selection.stroke.color, Selection::Nothing);
        let pointer = board.hover_pos().map(|at| self.view.shown.inverse() * at);
        for (link, path) in draft.graph.scopes[self.scope].links.iter().zip(&self.paths) {
            let own = Selection::Link(link.from.clone(), link.to.clone());
            let is_near = |at| wires::passes(path, at, REACH / self.view.shown.scaling);
            let is_pointed = pointed == Selection::Nothing && pointer.is_some_and(is_near);
            let is_late = draft.notices.iter().any(|notice| notice.place == link.place);
            let is_sound = ["main", "a", "b"].contains(&link.to.port.as_str())
                || link.to.port.starts_with("in");
            let stroke = match () {
                _ if self.selection == own => Stroke::new(2.5, theme::TEXT),
                _ if is_pointed => Stroke::new(2.5, accent),
                _ if is_late => Stroke::new(1.5, theme::ALERT),
                _ if is_sound => Stroke::new(1.6, accent.gamma_multiply(0.75)),
                _ => Stroke::new(1.2, theme::FAINT),
            };
            ui.painter()
                .add(Shape::line(path.iter().map(|at| self.view.shown * *at).collect(), stroke));
            pointed = if is_pointed { own } else { pointed };
        }
        pointed
    }

    fn card(&mut self, ui: &Ui, board: &Response, draft: &mut Draft, index: usize) {
        let (name, area) =
            (self.cards[index].name.clone(), self.view.shown * self.cards[index].rect());
        let scope = &draft.graph.scopes[self.scope];
        let Some(node) = scope.node(&name).cloned() else { return };
        let response = ui.interact(area, ui.scope_id().with(&name), Sense::CLICK | Sense::DRAG);
        response
            .widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, format!("Unit {name}")));
        let own = Selection::Unit(name);
        let outline = match &draft.fault {
            Some(fault) if draft.is_drawn() && node.place.range().contains(&fault.place.start) => {
                theme::ALERT
            }
            _ if self.selection == own => ui.visuals().selection.stroke.color,
            _ if response.hovered() => theme::FAINT,
            _ => theme::LINE,
        };
        if area.intersects(board.rect) {
            self.cards[index].paint(ui, area, self.view.shown.scaling, outline);
        }
        if response.clicked() || response.drag_started() {
            self.selection = own.clone();
            board.request_focus();
        }
        if response.dragged() {
            self.view.hold();
            self.cards[index].corner += response.drag_delta() / self.view.shown.scaling;
            self.paths = wires::route(&self.cards, &scope.links);
        } else if response.drag_stopped() {
            self.write_places(draft);
        } else if let (true, Type::SubPatch(inner)) = (response.double_clicked(), node.of) {
            self.open(inner);
        }
        response.context_menu(|ui| {
            if ui.button("Delete").clicked() {
                self.remove(draft, own);
            }
        });
    }

    fn pins(&mut self, ui: &Ui, draft: &mut Draft, index: usize) {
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
                self.drop_link(draft, pin, pointer);
            }
        }
    }

    /// A link that is dropped on a pin is made. One that is dropped on a unit asks for the port.
    fn drop_link(&mut self, draft: &mut Draft, pin: Pin, at: Pos2) {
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
            return self.link(draft, pin, other);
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
        self.search = Some((Search::new(at, entries), Choosing::Port(pin, node.name.clone())));
    }

    fn choose(&mut self, ui: &Ui, draft: &mut Draft) {
        if let Some(corner) = self.wants_search.take().filter(|_| draft.is_drawn()) {
            self.search =
                Some((Search::of_types(corner, &draft.graph, self.scope), Choosing::Type));
        }
        let Some((mut search, choosing)) = self.search.take() else { return };
        match (search.show(ui), choosing) {
            (Outcome::Open, choosing) => self.search = Some((search, choosing)),
            (Outcome::Picked(of), Choosing::Type) => {
                self.view.hold();
                self.add(draft, &of, search.corner);
            }
            (Outcome::Picked(port), Choosing::Port(pin, unit)) => {
                self.link(draft, pin, End { unit, port, lane: None })
            }
            (Outcome::Closed, _) => {}
        }
    }

    /// Once one unit has a written place they all need one, or each edit would move the others.
    fn write_places(&mut self, draft: &mut Draft) {
        let places = self.cards.iter().map(|card| (card.name.clone(), card.corner.into()));
        draft.force(self.scope, &Edit::Move(places.collect()));
    }

    fn add(&mut self, draft: &mut Draft, of: &str, at: Pos2) -> String {
        let mut names = (1..).map(|number| format!("{of}{number}"));
        let name = names
            .find(|name| draft.graph.scopes[self.scope].find(name).is_none())
            .unwrap_or_default();
        let mut corner = self.view.shown.inverse() * at;
        while self
            .cards
            .iter()
            .any(|card| card.rect().intersects(Rect::from_min_size(corner, NEW_CARD)))
        {
            corner.y += 16.0;
        }
        self.write_places(draft);
        draft.force(self.scope, &Edit::Add { of: of.to_owned(), name: name.clone() });
        draft.force(self.scope, &Edit::Move(vec![(name.clone(), corner.into())]));
        self.selection = Selection::Unit(name.clone());
        name
    }

    fn link(&mut self, draft: &mut Draft, pin: Pin, other: End) {
        let (from, to) = if pin.is_output { (pin.end, other) } else { (other, pin.end) };
        let links = &draft.graph.scopes[self.scope].links;
        if !links.iter().any(|link| link.from == from && link.to == to) {
            self.write_places(draft);
            draft.force(self.scope, &Edit::Link(from, to));
        }
    }

    fn remove(&mut self, draft: &mut Draft, gone: Selection) {
        let edit = match gone {
            Selection::Nothing => return,
            Selection::Unit(name) => Edit::Delete(name),
            Selection::Link(from, to) => Edit::Unlink(from, to),
        };
        self.write_places(draft);
        draft.force(self.scope, &edit);
        self.selection = Selection::Nothing;
    }
}
