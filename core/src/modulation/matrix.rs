//! From sources and knobs to the values that are heard.

use super::signals::Signals;
use super::voice::Voice;
use super::{MOST_ROUTES, Route, Routes, Source, is_macro, sets_a_source};
use crate::param::{Param, Taper, Values};

/// One parameter, as routes see it.
struct Knob {
    taper: Taper,
    /// Whether the engine takes a value of it for each note.
    is_per_note: bool,
    sets_a_source: bool,
    /// Whether a route gives it a note's source, as of [`Matrix::survey_notes`].
    hears_notes: bool,
    /// The value that was last seen, and its position.
    known: (f32, f32),
    /// What has been added up for it so far.
    offset: f32,
}

impl Knob {
    /// Spends the offset. With none the value is exact, even one that lies past the knob's ends.
    fn moved(&mut self, value: f32) -> f32 {
        let offset = std::mem::take(&mut self.offset);
        if offset == 0.0 {
            return value;
        } else if value != self.known.0 {
            self.known = (value, self.taper.position(value));
        }
        self.taper.value_at((self.known.1 + offset).clamp(0.0, 1.0))
    }
}

/// Whose values are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// The engine's as a whole. What a note does to itself alone is left out.
    Shared,
    /// One note's, starting from the shared ones.
    Note,
}

pub(super) struct Matrix {
    pub routes: Routes,
    knobs: Box<[Knob]>,
    /// Each parameter that a route leads to, once.
    targets: Vec<usize>,
    /// Whether a route moves what another's source is set by.
    pub is_chained: bool,
    pub has_follower: bool,
    has_voices: bool,
}

impl Matrix {
    pub fn new(params: &'static [Param], is_per_note: impl Fn(usize) -> bool) -> Self {
        let knob = |(index, param)| Knob {
            taper: Taper::new(param),
            is_per_note: is_per_note(index),
            sets_a_source: is_macro(param) || sets_a_source(param),
            hears_notes: false,
            known: (f32::NAN, 0.0),
            offset: 0.0,
        };
        Self {
            routes: Routes::new(params),
            knobs: params.iter().enumerate().map(knob).collect(),
            targets: Vec::with_capacity(MOST_ROUTES),
            is_chained: false,
            has_follower: false,
            has_voices: (0..params.len()).any(is_per_note),
        }
    }

    /// Swaps in new routes, unless they are for another table.
    pub fn adopt(&mut self, routes: &mut Routes) {
        let ids = |routes: &Routes| routes.params.iter().map(|param| param.id);
        if !ids(routes).eq(ids(&self.routes)) {
            return;
        }
        std::mem::swap(&mut self.routes, routes);
        self.targets.clear();
        for route in self.routes.list() {
            if !self.targets.contains(&route.target) {
                self.targets.push(route.target);
            }
        }
        self.is_chained = self.targets.iter().any(|target| self.knobs[*target].sets_a_source);
        let mut sources = self.routes.list().iter().flat_map(Route::sources);
        self.has_follower = sources.any(|source| source == Source::Follower);
    }

    pub fn is_empty(&self) -> bool {
        self.targets.is_empty()
    }

    /// Whether the engine takes any value note by note.
    pub fn has_voices(&self) -> bool {
        self.has_voices
    }

    /// Whether a route can give two notes different values.
    pub fn parts_notes(&self, signals: &Signals, values: &Values) -> bool {
        let parts = |route: &Route| {
            let knob = &self.knobs[route.target];
            (knob.is_per_note || knob.sets_a_source)
                && route.sources().any(|source| signals.is_per_note(source, values))
        };
        self.has_voices && self.routes.list().iter().any(parts)
    }

    /// Finds the targets that [`Scope::Note`] has to work out again.
    pub fn survey_notes(&mut self, signals: &Signals, values: &Values) {
        self.targets.iter().for_each(|&target| self.knobs[target].hears_notes = false);
        for route in self.routes.list() {
            self.knobs[route.target].hears_notes |=
                route.sources().any(|source| signals.is_per_note(source, values));
        }
    }

    /// Whether no route adds to the shared values: each waits for a macro or a controller that is
    /// down, or is the notes' own.
    pub fn is_shut(&self, signals: &Signals, voice: &Voice, values: &Values) -> bool {
        let is_down = |source| {
            matches!(source, Source::Macro(_) | Source::Controller(_) | Source::Bend)
                && signals.value(source, voice, values, &self.routes) == 0.0
        };
        let mut routes = self.routes.list().iter();
        routes.all(|route| route.sources().any(is_down) || self.is_per_note(route, signals, values))
    }

    /// Whether a route moves each note alone.
    fn is_per_note(&self, route: &Route, signals: &Signals, values: &Values) -> bool {
        self.knobs[route.target].is_per_note
            && route.sources().any(|source| signals.is_per_note(source, values))
    }

    /// Whether a value can move before the next event. A vibrato whose wheel is down cannot.
    pub fn is_timed(&self, signals: &Signals, voice: &Voice, values: &Values) -> bool {
        let is_shut = |source| {
            matches!(source, Source::Controller(_) | Source::Bend)
                && signals.value(source, voice, values, &self.routes) == 0.0
        };
        // An envelope or a follower has to keep time even while nobody hears it.
        let has_state = |source| matches!(source, Source::Envelope(_) | Source::Follower);
        self.routes.list().iter().any(|route| {
            route.sources().any(has_state)
                || route.sources().any(Source::is_timed) && !route.sources().any(is_shut)
        })
    }

    /// What one route adds.
    pub fn offset(&self, route: &Route, signals: &Signals, voice: &Voice, values: &Values) -> f32 {
        let value = |source| signals.value(source, voice, values, &self.routes);
        let depth = route.depth * route.by.map_or(1.0, value);
        if depth == 0.0 { 0.0 } else { depth * value(route.source) }
    }

    /// Sets each target in `values` to its knob plus its routes, and tells whether any has changed.
    pub fn apply(
        &mut self,
        scope: Scope,
        signals: &Signals,
        voice: &Voice,
        knobs: &Values,
        values: &mut Values,
    ) -> bool {
        // The second pass hears the sources as the first has set them.
        let passes = if self.is_chained || !voice.offsets.is_empty() { 2 } else { 1 };
        let is_settled = |knob: &Knob| scope == Scope::Note && passes == 1 && !knob.hears_notes;
        let mut changed = false;
        for _ in 0..passes {
            for route in self.routes.list() {
                let is_left_out = match scope {
                    Scope::Shared => self.is_per_note(route, signals, values),
                    Scope::Note => is_settled(&self.knobs[route.target]),
                };
                if !is_left_out {
                    self.knobs[route.target].offset += self.offset(route, signals, voice, values);
                }
            }
            voice.offsets.iter().for_each(|(target, offset)| self.knobs[target].offset += offset);
            let hosts = voice.offsets.iter().map(|(target, _)| target);
            let hosts = hosts.filter(|target| !self.targets.contains(target));
            for target in self.targets.iter().copied().chain(hosts) {
                let knob = &mut self.knobs[target];
                if !is_settled(knob) {
                    changed |= values.set_unbounded(target, knob.moved(knobs.get(target)));
                }
            }
        }
        changed
    }
}
