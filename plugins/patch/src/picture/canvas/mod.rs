//! The graph on its board, and what the pointer does to it.

mod changes;
mod linking;
mod naming;

use super::card::Card;
use super::draft::Draft;
use super::search::Search;
use super::selection::{Action, Selection};
use super::view::View;
use super::{layout, wires};
use egui::{
    Key, PointerButton, Pos2, Rect, Response, Sense, Shape, Stroke, StrokeKind, Ui, WidgetInfo,
};
use linking::Choosing;
use naming::Naming;
use windharp_core::patch::{Graph, Type};
use windharp_kit::editor::{Controls, theme};

/// How near the pointer has to be to a pin or a link, in points.
const REACH: f32 = 7.0;
/// A document that differs by more units than this, and leaves none in its place, is another patch.
const MOST_UNITS_IN_AN_EDIT: usize = 2;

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
    naming: Option<Naming>,
    /// Where the box that is being dragged began, and the units that stay selected outside it.
    marquee: Option<(Pos2, Vec<String>)>,
}

/// Whether a click or a box adds to the selection.
fn extends(ui: &Ui) -> bool {
    ui.input(|input| input.modifiers.shift || input.modifiers.command)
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
        let same = |card: &Card| nodes.iter().find(|node| node.name == card.name);
        let is_in_place = |card: &Card| {
            same(card).is_some_and(|node| node.position == Some(card.corner.round().into()))
        };
        let kept = self.cards.iter().filter_map(same).count();
        if kept + MOST_UNITS_IN_AN_EDIT < self.cards.len().max(nodes.len())
            && !self.cards.iter().any(is_in_place)
        {
            self.open(0);
        }
    }

    /// The sub-patch that is open can be deleted in the text, also while the board is hidden.
    pub fn leave_missing_scope(&mut self, graph: &Graph) {
        if self.scope >= graph.scopes.len() {
            self.open(0);
        }
    }

    /// Opens the list of types at `corner`, for a unit that is to stand near `place`.
    pub fn ask_for_unit(&mut self, draft: &Draft, corner: Pos2, place: Pos2) {
        let search = Search::of_types(corner, &draft.graph, self.scope);
        let choosing = Choosing::Type(self.view.shown.inverse() * place);
        self.search = draft.is_drawn().then_some((search, choosing));
    }

    pub fn arrange(&mut self, draft: &mut Draft) {
        layout::place(&mut self.cards, &draft.graph.scopes[self.scope], true);
        self.write_places(draft);
        self.fit();
    }

    pub fn show(&mut self, ui: &mut Ui, draft: &mut Draft, controls: &mut Controls) {
        self.rebuild(draft);
        let area = ui.max_rect();
        let board = ui.interact(area, ui.scope_id().with("board"), Sense::click_and_drag());
        self.follow_marquee(ui, &board);
        let all = self.cards.iter().map(Card::rect).reduce(Rect::union);
        self.view.steer(ui, &board, all, self.marquee.is_none());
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
                Selection::Nothing => self.ask_for_unit(draft, at, at),
                link => self.remove(draft, link.clone()),
            }
        }
        let mut action = None;
        for index in 0..self.cards.len() {
            action = self.card(ui, &board, draft, index).or(action);
        }
        (0..self.cards.len()).for_each(|index| self.pins(ui, draft, controls, index));
        self.paint_marquee(ui, &board);
        let pressed = |key| ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, key));
        if board.has_focus() && (pressed(Key::Delete) || pressed(Key::Backspace)) {
            action = Some(Action::Delete);
        }
        if let Some(action) = action {
            self.perform(action, draft, controls);
        }
        self.name_field(ui, draft, controls);
        self.choose(ui, draft, controls);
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
            self.selection = self.selection.kept_in(scope);
        }
    }

    /// A drag on the board selects what its box touches. With Alt or another button, it pans.
    fn follow_marquee(&mut self, ui: &Ui, board: &Response) {
        let (origin, pans) = ui.input(|input| (input.pointer.press_origin(), input.modifiers.alt));
        if board.drag_started_by(PointerButton::Primary) && !pans {
            let kept = if extends(ui) { self.selection.units().to_vec() } else { Vec::new() };
            self.marquee = origin.map(|at| (self.view.shown.inverse() * at, kept));
            board.request_focus();
        }
        if let (Some(area), Some((_, kept))) = (self.marquee_area(board), &self.marquee) {
            let is_touched = |card: &Card| (self.view.shown * card.rect()).intersects(area);
            let cards = self.cards.iter().filter(|it| is_touched(it) || kept.contains(&it.name));
            self.selection = Selection::of(cards.map(|card| card.name.clone()).collect());
        }
        self.marquee.take_if(|_| !board.dragged());
    }

    fn marquee_area(&self, board: &Response) -> Option<Rect> {
        let start = self.view.shown * self.marquee.as_ref()?.0;
        Some(Rect::from_two_pos(start, board.interact_pointer_pos()?))
    }

    fn paint_marquee(&self, ui: &Ui, board: &Response) {
        if let Some(area) = self.marquee_area(board) {
            let stroke = ui.visuals().selection.stroke;
            let fill = stroke.color.gamma_multiply(0.08);
            ui.painter().rect(area, 2.0, fill, stroke, StrokeKind::Inside);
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
            let target = self.cards.iter().find(|card| card.name == link.to.unit);
            let is_sound = target.is_some_and(|card| card.sound_inputs.contains(&link.to.port));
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

    /// Draws one unit, and returns what is asked of the selection.
    fn card(
        &mut self,
        ui: &Ui,
        board: &Response,
        draft: &mut Draft,
        index: usize,
    ) -> Option<Action> {
        let (name, area) =
            (self.cards[index].name.clone(), self.view.shown * self.cards[index].rect());
        let scope = &draft.graph.scopes[self.scope];
        let node = scope.node(&name)?.clone();
        let response = ui.interact(area, ui.scope_id().with(&name), Sense::CLICK | Sense::DRAG);
        response
            .widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, format!("Unit {name}")));
        let is_selected = self.selection.units().contains(&name);
        let outline = match &draft.fault {
            Some(fault) if draft.is_drawn() && node.place.range().contains(&fault.place.start) => {
                theme::ALERT
            }
            _ if is_selected => ui.visuals().selection.stroke.color,
            _ if response.hovered() => theme::FAINT,
            _ => theme::LINE,
        };
        if area.intersects(board.rect) {
            self.cards[index].paint(ui, area, self.view.shown.scaling, outline);
        }
        let is_taken = response.drag_started() || response.secondary_clicked();
        if response.clicked() || is_taken && !is_selected {
            match extends(ui) {
                true => self.selection.toggle(&name),
                false => self.selection = Selection::Units(vec![name]),
            }
        }
        if response.clicked() || response.drag_started() {
            board.request_focus();
        }
        let mut action = None;
        response.context_menu(|ui| action = self.selection.menu(ui, &draft.graph, self.scope));
        if response.dragged() {
            self.view.hold();
            for card in self.cards.iter_mut().filter(|it| self.selection.units().contains(&it.name))
            {
                card.corner += response.drag_delta() / self.view.shown.scaling;
            }
            self.paths = wires::route(&self.cards, &scope.links);
        } else if response.drag_stopped() {
            self.write_places(draft);
        } else if response.double_clicked() && !extends(ui) {
            match node.of {
                Type::SubPatch(inner) => self.open(inner),
                Type::Kind(_) => action = Some(Action::Rename),
            }
        }
        action
    }
}
