//! What is selected, and what can be done to it.

use egui::{Rect, Ui, vec2};
use windharp_core::patch::{End, Graph, Node, Scope};
use windharp_kit::editor::widgets::{self, BUTTON_HEIGHT, Look};

const BUTTON_WIDTH: f32 = 72.0;
const GAP: f32 = 4.0;
/// The room for the buttons in the strip.
pub(super) const BUTTONS_WIDTH: f32 = 2.0 * BUTTON_WIDTH + 3.0 * GAP;

#[derive(Clone, Default, PartialEq)]
pub(super) enum Selection {
    #[default]
    Nothing,
    /// There is at least one.
    Units(Vec<String>),
    Link(End, End),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    Rename,
    Duplicate,
    Bypass,
    Fold,
    Delete,
}

impl Action {
    /// Its name, the shorter text of its button, and its help.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Rename => ["Rename unit", "Rename", "A macro's knob takes its name."],
            Self::Duplicate => {
                ["Duplicate units", "Duplicate", "Copies the units and the links between them."]
            }
            Self::Bypass => ["Bypass units", "Bypass", "Passes the input on untouched."],
            Self::Fold => ["Fold units", "Fold", "Makes one sub-patch of the units."],
            Self::Delete => ["Delete units", "Delete", "Takes the units away, with their links."],
        }
    }
}

impl Selection {
    pub fn of(names: Vec<String>) -> Self {
        if names.is_empty() { Self::Nothing } else { Self::Units(names) }
    }

    pub fn units(&self) -> &[String] {
        if let Self::Units(names) = self { names } else { &[] }
    }

    /// What is left of it after a change of the patch.
    pub fn kept_in(&self, scope: &Scope) -> Self {
        match self {
            Self::Link(from, to)
                if scope.links.iter().any(|it| (&it.from, &it.to) == (from, to)) =>
            {
                self.clone()
            }
            _ => {
                let kept = self.units().iter().filter_map(|name| scope.node(name));
                Self::of(kept.map(|node| node.name.clone()).collect())
            }
        }
    }

    pub fn toggle(&mut self, name: &str) {
        let mut names = self.units().to_vec();
        match names.iter().position(|own| own == name) {
            Some(index) => _ = names.remove(index),
            None => names.push(name.to_owned()),
        }
        *self = Self::of(names);
    }

    /// The selected units that can be bypassed.
    pub fn bypassable<'a>(&self, graph: &'a Graph, scope: usize) -> Vec<&'a Node> {
        self.nodes(graph, scope).filter(|node| graph.can_bypass(node)).collect()
    }

    fn nodes<'a>(&self, graph: &'a Graph, scope: usize) -> impl Iterator<Item = &'a Node> {
        graph.scopes[scope].nodes.iter().filter(|node| self.units().contains(&node.name))
    }

    fn look(&self, action: Action, graph: &Graph, scope: usize) -> Look {
        match action {
            Action::Rename => Look::enabled_if(self.units().len() == 1),
            Action::Fold => {
                Look::enabled_if(self.nodes(graph, scope).any(|node| graph.can_fold(scope, node)))
            }
            Action::Bypass => match &self.bypassable(graph, scope)[..] {
                [] => Look::Disabled,
                nodes => Look::lit_if(nodes.iter().all(|node| node.is_bypassed())),
            },
            Action::Duplicate | Action::Delete => Look::Plain,
        }
    }

    /// Two rows of buttons at the right of `area`.
    pub fn buttons(&self, ui: &Ui, area: Rect, graph: &Graph, scope: usize) -> Option<Action> {
        let first = if self.units().len() == 1 { Action::Rename } else { Action::Fold };
        let step = vec2(BUTTON_WIDTH + GAP, BUTTON_HEIGHT + GAP);
        let corner = area.right_center() - vec2(2.0 * step.x - GAP, step.y - GAP / 2.0);
        let actions = [first, Action::Duplicate, Action::Bypass, Action::Delete];
        let mut picked = None;
        for (index, action) in actions.into_iter().enumerate() {
            let at = corner + step * vec2((index % 2) as f32, (index / 2) as f32);
            let rect = Rect::from_min_size(at, vec2(BUTTON_WIDTH, BUTTON_HEIGHT));
            let [name, text, help] = action.words();
            let look =
                if ui.is_enabled() { self.look(action, graph, scope) } else { Look::Disabled };
            if widgets::button(ui, rect, name, text, look).on_hover_text(help).clicked() {
                picked = Some(action);
            }
        }
        picked
    }

    /// The entries of a unit's menu.
    pub fn menu(&self, ui: &mut Ui, graph: &Graph, scope: usize) -> Option<Action> {
        let mut picked = None;
        for action in
            [Action::Rename, Action::Duplicate, Action::Bypass, Action::Fold, Action::Delete]
        {
            let look = self.look(action, graph, scope);
            let text =
                if action == Action::Fold { "Fold into a sub-patch" } else { action.words()[1] };
            let entry = egui::Button::selectable(look == Look::Lit, text);
            if ui.add_enabled(look != Look::Disabled, entry).clicked() {
                picked = Some(action);
            }
        }
        picked
    }
}
