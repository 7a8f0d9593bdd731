//! Keeps an engine's values, and those of each of its notes, up to date.

use super::matrix::{Matrix, Scope};
use super::params::Rows;
use super::signals::Signals;
use super::voice::{Offsets, Touch, Voice};
use super::{Route, Routes, Source, View};
use crate::control::{TICK, seconds_to_ticks};
use crate::engine::{Context, Engine};
use crate::notes::{Action, Controller, MOST_NOTES, Note, NoteId};
use crate::param::Values;
use std::ops::Range;

/// Notes get their own values this often, which is about as often as an engine reads them.
const NOTE_INTERVAL_S: f32 = 0.004;

pub(crate) struct Modulator {
    matrix: Matrix,
    signals: Signals,
    /// What the engine as a whole plays.
    shared: Values,
    /// Room to work out one note's.
    own: Values,
    /// The latest note that is held, or else the last. It moves what all notes share.
    lead: Voice,
    /// Oldest first.
    voices: Vec<Voice>,
    notes_started: u32,
    /// A host's offsets for the next note.
    primed: Offsets,
    source_rows: Range<usize>,
    /// Whether the sources have yet to take their settings.
    are_sources_stale: bool,
    is_timed: bool,
    /// Whether no route added to the shared values at the last update, whatever the knobs.
    is_shut: bool,
    /// Whether any note has values of its own, or should have.
    has_notes_apart: bool,
    are_notes_stale: bool,
    notes_due: u64,
    note_interval: u64,
}

impl Modulator {
    pub fn new(knobs: &Values, engine: &dyn Engine, rate_hz: f32) -> Self {
        Self {
            matrix: Matrix::new(knobs.params(), |index| engine.is_per_note(index)),
            signals: Signals::new(knobs.params(), rate_hz),
            shared: knobs.clone(),
            own: knobs.clone(),
            lead: Voice::silent(),
            voices: Vec::with_capacity(MOST_NOTES),
            notes_started: 0,
            primed: Offsets::default(),
            source_rows: Rows::stretch(knobs.params()),
            are_sources_stale: true,
            is_timed: false,
            is_shut: false,
            has_notes_apart: false,
            are_notes_stale: false,
            notes_due: 0,
            note_interval: u64::from(seconds_to_ticks(NOTE_INTERVAL_S, rate_hz)) * TICK as u64,
        }
    }

    pub fn adopt(&mut self, routes: &mut Routes) {
        self.matrix.adopt(routes);
        self.are_sources_stale = true;
        self.is_timed = false;
    }

    /// Forgets notes and controllers, and starts the LFOs and the random values again.
    pub fn reset(&mut self) {
        self.signals.reset();
        self.are_sources_stale = true;
        self.lead = Voice::silent();
        self.voices.clear();
        self.notes_started = 0;
        self.primed = Offsets::default();
        self.notes_due = 0;
        self.has_notes_apart = false;
        self.are_notes_stale = false;
    }

    /// Whether there is nothing to compute, so that the knobs are the values.
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.matrix.is_empty() && !self.has_notes_apart
    }

    /// Whether it has work on each tick.
    #[inline(always)]
    pub fn is_restless(&self) -> bool {
        self.is_timed || self.are_notes_stale
    }

    #[inline(always)]
    pub fn frames_to_tick(&self) -> usize {
        TICK - self.signals.now as usize % TICK
    }

    pub fn values(&self) -> &Values {
        &self.shared
    }

    /// Takes changed knobs, and works out the shared values.
    pub fn set(&mut self, knobs: &Values, tempo_bpm: f64, beats: Option<f64>) {
        let [old, new] = [&self.shared, knobs].map(|it| &it.numbers()[self.source_rows.clone()]);
        self.are_sources_stale |= old != new || tempo_bpm != self.signals.tempo_bpm;
        self.shared.copy_from(knobs);
        self.signals.locate(knobs, tempo_bpm, beats);
        // Most presets have routes from macros that are down, and a lane should not pay for those.
        if self.is_shut && !self.are_sources_stale {
            self.are_notes_stale = self.has_notes_apart;
        } else {
            self.update(knobs);
        }
    }

    #[inline(always)]
    pub fn listen(&mut self, main: &[&mut [f32]], sidechain: [&[f32]; 2]) {
        if self.matrix.has_follower {
            self.signals.listen(&self.shared, main, sidechain);
        }
    }

    /// Lets frames pass, and tells whether an [`Self::update`] is due.
    #[inline(always)]
    pub fn advance(&mut self, frames: usize) -> bool {
        let ticks = (self.signals.now as usize % TICK + frames) / TICK;
        self.signals.now += frames as u64;
        // Their note never started, as on a key that the tuning leaves out.
        self.primed.clear();
        if self.is_timed {
            (0..ticks).for_each(|_| self.tick());
        }
        ticks > 0 && self.is_restless()
    }

    /// Works out the shared values, and tells whether they have changed.
    pub fn update(&mut self, knobs: &Values) -> bool {
        let Self { matrix, signals, shared, lead, .. } = self;
        let changed = matrix.apply(Scope::Shared, signals, lead, knobs, shared);
        if std::mem::take(&mut self.are_sources_stale) || matrix.is_chained {
            signals.set(shared);
            signals.set_voice(lead, shared);
        }
        self.is_timed = matrix.is_timed(signals, lead, shared);
        self.is_shut = matrix.is_shut(signals, lead, shared);
        self.has_notes_apart |= matrix.parts_notes(signals, shared);
        self.are_notes_stale = self.has_notes_apart;
        changed
    }

    /// Gives each note its values, unless they had some a moment ago. A new note never waits.
    pub fn update_notes(&mut self, knobs: &Values, engine: &mut dyn Engine, context: Context) {
        if !self.are_notes_stale {
            return;
        }
        let is_due = self.signals.now >= self.notes_due;
        if is_due {
            self.sweep(0, engine, context);
        } else if self.voices.last().is_none_or(|newest| newest.since != self.signals.now) {
            return;
        }
        let Self { matrix, signals, shared, own, voices, .. } = self;
        matrix.survey_notes(signals, shared);
        let are_parted = matrix.parts_notes(signals, shared);
        for voice in voices.iter_mut().filter(|voice| is_due || voice.since == signals.now) {
            let is_apart = are_parted || !voice.offsets.is_empty();
            if is_apart {
                own.copy_from(shared);
                matrix.apply(Scope::Note, signals, voice, knobs, own);
                signals.set_voice(voice, own);
            }
            if std::mem::replace(&mut voice.is_apart, is_apart) || is_apart {
                engine.set_note(voice.id, is_apart.then_some(own), context);
            }
        }
        if is_due {
            self.are_notes_stale = false;
            self.has_notes_apart = self.voices.iter().any(|voice| voice.is_apart);
            self.notes_due = self.signals.now + self.note_interval;
        }
    }

    /// Makes sure that one more note can start.
    pub fn make_room(&mut self, engine: &mut dyn Engine, context: Context) {
        // Once is enough for a chord.
        let is_later = self.voices.last().is_none_or(|last| last.since != self.signals.now);
        if is_later || self.voices.len() == MOST_NOTES {
            self.sweep(1, engine, context);
        }
    }

    /// Lets go of the notes that have ended, and of the oldest if there is less than `room`.
    fn sweep(&mut self, room: usize, engine: &mut dyn Engine, context: Context) {
        let mut is_full = self.voices.len() + room > MOST_NOTES;
        self.voices.retain(|voice| {
            let has_ended = !voice.is_held && !engine.sounds(voice.id, false);
            let goes = has_ended || std::mem::take(&mut is_full);
            if goes && voice.is_apart {
                engine.set_note(voice.id, None, context);
            }
            !goes
        });
    }

    /// Takes an action, before the engine does. A start needs [`Self::make_room`] ahead of it.
    pub fn act(&mut self, action: Action) {
        match action {
            Action::Note(Note::Start { id, key, velocity, expression }) => {
                self.notes_started = self.notes_started % u32::MAX + 1;
                let (pressure, timbre) = (expression.pressure, expression.timbre);
                let seed = self.notes_started;
                self.start(id, Touch { key, velocity, pressure, timbre, seed, ..Touch::NONE });
            }
            Action::Control(controller, value) => {
                self.signals.control(controller, value);
                // With no key down there is no note to bring these.
                match controller {
                    _ if self.lead.is_held => {}
                    Controller::Pressure => self.lead.touch.pressure = value,
                    Controller::TIMBRE => self.lead.touch.timbre = 0.5 + value - controller.rest(),
                    _ => {}
                }
            }
            _ => {
                self.voices.iter_mut().for_each(|voice| voice.follow(action));
                self.lead.follow(action);
                if !self.lead.is_held
                    && let Some(held) = self.voices.iter().rfind(|voice| voice.is_held)
                {
                    self.lead =
                        Voice { id: held.id, touch: held.touch, is_held: true, ..self.lead };
                }
            }
        }
    }

    /// Sets what a host adds to a parameter for a note, or for the next one to start.
    pub fn offset_note(&mut self, id: Option<NoteId>, target: usize, offset: f32) {
        if !self.matrix.has_voices()
            || !self.shared.params().get(target).is_some_and(Routes::can_move)
        {
            return;
        }
        let Some(id) = id else { return self.primed.set(target, offset) };
        for voice in self.voices.iter_mut().filter(|voice| voice.id == id) {
            voice.offsets.set(target, offset);
            self.has_notes_apart = true;
        }
    }

    /// Shows the sources, and what they add for the latest note.
    pub fn show(&self, knobs: &Values, view: &View) {
        let Self { matrix, signals, lead, .. } = self;
        let values = if self.is_idle() { knobs } else { &self.shared };
        let routes = matrix.routes.list();
        for source in Source::named().chain(routes.iter().flat_map(Route::sources)) {
            view.set_source(source, signals.value(source, lead, values, &matrix.routes));
        }
        view.set_offsets((0..knobs.params().len()).map(|target| {
            let routes = routes.iter().filter(|route| route.target == target);
            routes.map(|route| matrix.offset(route, signals, lead, values)).sum()
        }));
    }

    fn start(&mut self, id: NoteId, touch: Touch) {
        let mut voice = Voice { offsets: std::mem::take(&mut self.primed), ..Voice::silent() };
        voice.start(id, touch, self.signals.now);
        // Should a route to it come later, it finds the note's envelopes under way.
        self.signals.set_voice(&mut voice, &self.shared);
        self.lead.start(id, touch, self.signals.now);
        self.has_notes_apart |= !voice.offsets.is_empty();
        self.voices.push(voice);
    }

    fn tick(&mut self) {
        self.signals.tick();
        self.lead.tick();
        if self.matrix.has_voices() {
            self.voices.iter_mut().for_each(Voice::tick);
        }
    }
}
