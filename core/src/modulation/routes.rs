//! The document that says what moves what.

use super::params::Rows;
use super::{LFOS, MOST_MACROS, MOST_ROUTES, MOST_STEPS, Source};
use crate::param::Param;
use crate::{Result, refuse};

const LONGEST_NAME: usize = 24;
/// What an LFO plays until its steps are drawn.
const USUAL_STEPS: [f32; 8] = [1.0, -0.5, 0.5, -1.0, 0.75, 0.0, 0.25, -0.75];

/// One source moving one parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Route {
    /// What moves it.
    pub source: Source,
    /// The index of a continuous parameter.
    pub target: usize,
    /// From -1 to 1: the share of the knob's travel that the source's full value adds.
    pub depth: f32,
    /// A second source, which scales the depth.
    pub by: Option<Source>,
}

impl Route {
    pub(super) fn sources(&self) -> impl Iterator<Item = Source> + use<> {
        [self.source].into_iter().chain(self.by)
    }

    pub(super) fn has_ends_of(&self, other: &Self) -> bool {
        (self.source, self.target, self.by) == (other.source, other.target, other.by)
    }

    /// The least and the most that it can add.
    pub fn reach(&self) -> (f32, f32) {
        match self.sources().any(Source::is_bipolar) {
            true => (-self.depth.abs(), self.depth.abs()),
            false => (self.depth.min(0.0), self.depth.max(0.0)),
        }
    }
}

/// A sound's routes, the names of its macros, and the steps drawn for its LFOs.
///
/// It prints as the text that [`Self::parse`] reads. An edit that fails changes nothing.
#[derive(Clone, Debug)]
pub struct Routes {
    pub(super) params: &'static [Param],
    list: Vec<Route>,
    pub(super) names: [String; MOST_MACROS],
    pub(super) steps: [Vec<f32>; LFOS],
}

impl Routes {
    /// None, for a table.
    pub fn new(params: &'static [Param]) -> Self {
        Self { params, list: Vec::new(), names: Default::default(), steps: Default::default() }
    }

    /// Whether a route can lead to a parameter. It can to any that is continuous and part of a sound.
    pub fn can_move(param: &Param) -> bool {
        param.in_presets && !param.scale.is_stepped()
    }

    /// The routes, in the order in which they were added.
    pub fn list(&self) -> &[Route] {
        &self.list
    }

    /// Adds a route, or sets the depth of the one with the same sources and target. Gives its place.
    pub fn add(&mut self, route: Route) -> Result<usize> {
        self.check(&route)?;
        let place = self.list.iter().position(|old| old.has_ends_of(&route));
        match place {
            Some(place) => self.list[place] = route,
            None if self.list.len() < MOST_ROUTES => self.list.push(route),
            None => refuse!("a sound has at most {MOST_ROUTES} routes"),
        }
        Ok(place.unwrap_or(self.list.len() - 1))
    }

    /// Puts another route in one's place in the list.
    pub fn replace(&mut self, place: usize, route: Route) -> Result<()> {
        self.check(&route)?;
        if self.list.iter().enumerate().any(|(at, old)| at != place && old.has_ends_of(&route)) {
            refuse!("there is such a route already");
        }
        if let Some(old) = self.list.get_mut(place) {
            *old = route;
        }
        Ok(())
    }

    /// Sets a route's depth, held to its range.
    pub fn set_depth(&mut self, place: usize, depth: f32) {
        if let Some(route) = self.list.get_mut(place) {
            route.depth = within_one(depth);
        }
    }

    /// Takes one route away.
    pub fn remove(&mut self, place: usize) {
        if place < self.list.len() {
            self.list.remove(place);
        }
    }

    /// Keeps only the routes that pass a test.
    pub fn retain(&mut self, is_kept: impl FnMut(&Route) -> bool) {
        self.list.retain(is_kept);
    }

    /// How far all routes together can move a knob down and up, in shares of its travel.
    pub fn reach(&self, target: usize) -> (f32, f32) {
        let reaches = self.list.iter().filter(|route| route.target == target).map(Route::reach);
        reaches.fold((0.0, 0.0), |sum, reach| (sum.0 + reach.0, sum.1 + reach.1))
    }

    /// What a source is called in this sound.
    pub fn name(&self, source: Source) -> String {
        let given = match source {
            Source::Macro(n) => self.names.get(usize::from(n)).filter(|name| !name.is_empty()),
            _ => None,
        };
        given.cloned().unwrap_or_else(|| source.name())
    }

    /// Names a macro. An empty name gives it back its number.
    pub fn set_name(&mut self, source: Source, name: &str) -> Result<()> {
        let name = name.trim();
        match source {
            _ if name.chars().count() > LONGEST_NAME || name.contains(char::is_control) => {
                refuse!("a macro's name is one line of at most {LONGEST_NAME} characters")
            }
            Source::Macro(n) if self.has(source) => self.names[usize::from(n)] = name.to_owned(),
            _ => refuse!("only a macro has a name, and {} is none", source.id()),
        }
        Ok(())
    }

    /// The levels, from -1 to 1, that an LFO goes through in a cycle when its wave is drawn.
    pub fn steps(&self, source: Source) -> &[f32] {
        let drawn = match source {
            Source::Lfo(n) => self.steps.get(usize::from(n)).filter(|steps| !steps.is_empty()),
            _ => None,
        };
        drawn.map_or(&USUAL_STEPS, Vec::as_slice)
    }

    /// Draws them, each held to its range.
    pub fn set_steps(&mut self, source: Source, steps: &[f32]) -> Result<()> {
        match source {
            _ if !(1..=MOST_STEPS).contains(&steps.len()) => {
                refuse!("an LFO has 1 to {MOST_STEPS} steps, not {}", steps.len())
            }
            Source::Lfo(n) if self.has(source) => {
                self.steps[usize::from(n)] = steps.iter().copied().map(within_one).collect();
            }
            _ => refuse!("only an LFO has steps, and {} is none", source.id()),
        }
        Ok(())
    }

    fn has(&self, source: Source) -> bool {
        source.is_in(&Rows::of(self.params))
    }

    fn check(&self, route: &Route) -> Result<()> {
        if let Some(missing) = route.sources().find(|source| !self.has(*source)) {
            refuse!("there is no {} here", missing.id());
        }
        match self.params.get(route.target) {
            None => refuse!("there is no parameter number {}", route.target),
            Some(param) if !param.in_presets => {
                refuse!("{} belongs to the player's setup, so no route can move it", param.id)
            }
            Some(param) if !Self::can_move(param) => {
                refuse!("{} goes in steps, and a route needs a continuous parameter", param.id)
            }
            _ if !(-1.0..=1.0).contains(&route.depth) => refuse!("a depth is from -100% to 100%"),
            _ => Ok(()),
        }
    }
}

fn within_one(value: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(-1.0, 1.0) }
}
