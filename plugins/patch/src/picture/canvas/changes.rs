//! What the board's gestures do to the text.

use super::{Canvas, Naming};
use crate::picture::card::{self, Card};
use crate::picture::draft::Draft;
use crate::picture::macros;
use crate::picture::selection::{Action, Selection};
use egui::{Pos2, Rect, Vec2, vec2};
use windharp_core::patch::{Edit, End, Fault, MACROS, Role};
use windharp_files::{Error, patch::explain};
use windharp_kit::editor::Controls;

/// The room that is found for a new unit.
const NEW_CARD: Vec2 = Vec2::new(card::WIDTH, 88.0);
/// What stays free around it, for links.
const CLEARANCE: Vec2 = Vec2::new(30.0, 12.0);
const SEARCH_STEP: f32 = 16.0;

impl Canvas {
    /// Does something to the selected units.
    pub fn perform(&mut self, action: Action, draft: &mut Draft, controls: &Controls) {
        self.view.hold();
        let outcome = match action {
            Action::Rename => {
                self.naming = self.selection.units().first().map(|name| Naming::new(name));
                Ok(())
            }
            Action::Duplicate => self.duplicate(draft, controls),
            Action::Bypass => self.bypass(draft),
            Action::Fold => self.fold(draft, controls),
            Action::Delete => return self.remove(draft, self.selection.clone()),
        };
        report(outcome, controls);
    }

    /// Gives a sound to the selected unit, or to a new player.
    pub fn use_sound(&mut self, draft: &mut Draft, file: &str) {
        self.rebuild(draft);
        let scope = &draft.graph.scopes[self.scope];
        let takes_sound = |name: &String| {
            let ports = scope.node(name).map(|node| draft.graph.ports(scope, node));
            ports.is_some_and(|ports| ports.iter().any(|port| port.1.role == Role::Sound))
        };
        let unit = match self.selection.units() {
            [name] if takes_sound(name) => name.clone(),
            _ => self.add(draft, "read", self.view.in_sight().center()),
        };
        self.set(draft, &unit, "file", format!("\"{file}\""));
    }

    /// Adds a macro beside a port, and links the two.
    pub fn give_knob(&mut self, draft: &mut Draft, controls: &mut Controls, to: End) {
        let card = self.cards.iter().find(|card| card.name == to.unit);
        let at = card.map_or(Pos2::ZERO, |card| card.corner - vec2(NEW_CARD.x + CLEARANCE.x, 0.0));
        if let Some(unit) = self.add_any(draft, controls, "macro", at) {
            self.rebuild(draft);
            self.link(draft, controls, End { unit, port: "main".into(), lane: None }, to);
        }
    }

    /// Adds a unit near a place in the graph, unless it is a macro and no number is free.
    pub(super) fn add_any(
        &mut self,
        draft: &mut Draft,
        controls: &Controls,
        of: &str,
        at: Pos2,
    ) -> Option<String> {
        let is_hidden = draft.graph.scopes.iter().any(|scope| scope.name.eq_ignore_ascii_case(of));
        if of != "macro" || is_hidden {
            return Some(self.add(draft, of, at));
        }
        let Some(number) = draft.graph.free_macro() else {
            controls.report(&Error::new(format!("all {MACROS} macros are in use")));
            return None;
        };
        let name = self.add(draft, of, at);
        self.set(draft, &name, "number", number.to_string());
        Some(name)
    }

    fn add(&mut self, draft: &mut Draft, of: &str, at: Pos2) -> String {
        self.view.hold();
        let name = draft.graph.scopes[self.scope].free_name(&format!("{of}1"));
        let corner = self.free_room(Rect::from_min_size(at, NEW_CARD));
        self.write_places(draft);
        draft.force(self.scope, &Edit::Add { of: of.to_owned(), name: name.clone() });
        draft.force(self.scope, &Edit::Move(vec![(name.clone(), corner.into())]));
        self.selection = Selection::Units(vec![name.clone()]);
        name
    }

    /// The corner of the nearest room in sight. If there is none, the view widens for it.
    fn free_room(&mut self, wanted: Rect) -> Pos2 {
        let taken: Vec<Rect> = self.cards.iter().map(|it| it.rect().expand2(CLEARANCE)).collect();
        let sight = self.view.in_sight().shrink(SEARCH_STEP / 2.0);
        let steps = |axis: usize| {
            let [back, on] =
                [sight.min[axis] - wanted.min[axis], sight.max[axis] - wanted.max[axis]];
            let steps = (back / SEARCH_STEP).ceil() as i32..=(on / SEARCH_STEP).floor() as i32;
            steps.map(|step| step as f32 * SEARCH_STEP)
        };
        let shifts = steps(0).flat_map(|x| steps(1).map(move |y| vec2(x, y)));
        let free = shifts.filter(|by| !taken.iter().any(|it| it.intersects(wanted.translate(*by))));
        match free.min_by(|a, b| a.length_sq().total_cmp(&b.length_sq())) {
            Some(shift) => (wanted.min + shift).round(),
            None => {
                self.view.fit();
                let bottom = taken.iter().map(Rect::bottom).fold(wanted.top(), f32::max);
                Pos2::new(wanted.left(), bottom).round()
            }
        }
    }

    /// Once one unit has a written place they all need one, or each edit would move the others.
    pub(super) fn write_places(&self, draft: &mut Draft) {
        let places = self.cards.iter().map(|card| (card.name.clone(), card.corner.into()));
        draft.force(self.scope, &Edit::Move(places.collect()));
    }

    /// The same in a copy, for a change that may yet be refused.
    fn placed(&self, draft: &Draft) -> Draft {
        let mut placed = draft.clone();
        self.write_places(&mut placed);
        placed
    }

    fn set(&self, draft: &mut Draft, unit: &str, port: &str, value: String) {
        draft.force(self.scope, &Edit::Set { unit: unit.into(), port: port.into(), value });
    }

    pub(super) fn link(&mut self, draft: &mut Draft, controls: &mut Controls, from: End, to: End) {
        let links = &draft.graph.scopes[self.scope].links;
        if links.iter().any(|link| link.from == from && link.to == to) {
            return;
        }
        let is_first = links.iter().all(|link| link.from.unit != from.unit);
        self.write_places(draft);
        draft.force(self.scope, &Edit::Link(from.clone(), to.clone()));
        if is_first {
            self.suit_macro(draft, controls, &from.unit, &to);
        }
    }

    /// A macro with no range takes a port's, and its name. Its knob goes to the port's constant.
    fn suit_macro(&mut self, draft: &mut Draft, controls: &mut Controls, unit: &str, to: &End) {
        let scope = &draft.graph.scopes[self.scope];
        let (Some(node), Some(target)) = (scope.node(unit), scope.node(&to.unit)) else { return };
        let has_range = ["min", "max", "curve"].iter().any(|port| node.setting(port).is_some());
        let mut ports = draft.ports(scope, target).into_iter();
        let port = ports.find(|(name, port)| *name == to.port && port.role == Role::Number);
        let Some((_, port)) = port.filter(|_| node.is("macro") && !has_range) else { return };
        let value = target.number(&to.port).unwrap_or(port.default);
        let name = scope.free_name(&to.port);
        for (own, text) in macros::settings_for(&port, value) {
            self.set(draft, unit, own, text);
        }
        let all = draft.graph.macros();
        let is_alone = |number| all.iter().filter(|other| other.number == number).count() == 1;
        let number = draft.graph.scopes[self.scope].node(unit).and_then(|it| it.number("number"));
        let number = number.map_or(1, |number| number as usize);
        if let Some(own) = all.iter().find(|own| own.number == number && is_alone(number)) {
            controls.set(number - 1, 100.0 * own.share_of(value).clamp(0.0, 1.0));
        }
        if unit.strip_prefix("macro").is_some_and(|rest| rest.parse::<usize>().is_ok()) {
            // If the port's name will not do, the unit keeps its own.
            _ = self.rename(draft, controls, unit, &name);
        }
    }

    pub(super) fn remove(&mut self, draft: &mut Draft, gone: Selection) {
        let edits = match gone {
            Selection::Nothing => return,
            Selection::Units(names) => names.into_iter().map(Edit::Delete).collect(),
            Selection::Link(from, to) => vec![Edit::Unlink(from, to)],
        };
        self.write_places(draft);
        edits.iter().for_each(|edit| draft.force(self.scope, edit));
        self.selection = Selection::Nothing;
    }

    pub(super) fn rename(
        &mut self,
        draft: &mut Draft,
        controls: &Controls,
        old: &str,
        new: &str,
    ) -> Result<(), Fault> {
        let script = draft.graph.with_unit_renamed(&draft.script, self.scope, old, new)?;
        draft.rewrite(script, controls)?;
        if self.selection.units() == [old] {
            self.selection = Selection::Units(vec![new.to_owned()]);
        }
        Ok(())
    }

    fn duplicate(&mut self, draft: &mut Draft, controls: &Controls) -> Result<(), Fault> {
        let names = self.selection.units().to_vec();
        let chosen = self.cards.iter().filter(|card| names.contains(&card.name));
        let Some(all) = chosen.map(Card::rect).reduce(Rect::union) else { return Ok(()) };
        let below = all.translate(vec2(0.0, all.height() + CLEARANCE.y + 1.0));
        let shift = (self.free_room(below) - all.min).round();
        let Draft { graph, script, .. } = self.placed(draft);
        let (script, copies) =
            graph.with_units_duplicated(&script, self.scope, &names, shift.into())?;
        draft.rewrite(script, controls)?;
        self.selection = Selection::of(copies);
        Ok(())
    }

    fn bypass(&self, draft: &mut Draft) -> Result<(), Fault> {
        let nodes = self.selection.bypassable(&draft.graph, self.scope);
        let value = if nodes.iter().all(|node| node.is_bypassed()) { "no" } else { "yes" };
        let set = |unit| Edit::Set { unit, port: "bypass".into(), value: value.into() };
        let edits: Vec<Edit> = nodes.iter().map(|node| set(node.name.clone())).collect();
        edits.iter().try_for_each(|edit| draft.edit(self.scope, edit))
    }

    fn fold(&mut self, draft: &mut Draft, controls: &Controls) -> Result<(), Fault> {
        let Draft { graph, script, .. } = self.placed(draft);
        let (script, name) =
            graph.with_units_folded(&script, self.scope, self.selection.units())?;
        draft.rewrite(script, controls)?;
        self.scope += usize::from(self.scope > 0);
        self.selection = Selection::Units(vec![name]);
        Ok(())
    }
}

pub(super) fn report(outcome: Result<(), Fault>, controls: &Controls) {
    if let Err(fault) = outcome {
        controls.report(&Error::new(explain(&fault)));
    }
}
