//! The sources that each note has for itself.

use super::phasor::Phasor;
use super::{ENVELOPES, LFOS};
use crate::control::{Adsr, Envelope};
use crate::notes::{Action, Note, NoteId, Shade};

/// The most parameters that a host can move for one note.
const MOST_OFFSETS: usize = 16;

/// How a note is played.
#[derive(Clone, Copy, Debug)]
pub(super) struct Touch {
    pub key: u8,
    pub velocity: f32,
    pub pressure: f32,
    pub timbre: f32,
    pub vibrato: f32,
    pub expression: f32,
    /// Its number since the reset, which seeds whatever is random in it.
    pub seed: u32,
}

impl Touch {
    pub const NONE: Self = Self {
        key: 60,
        velocity: 0.0,
        pressure: 0.0,
        timbre: 0.5,
        vibrato: 0.0,
        expression: 1.0,
        seed: 0,
    };
}

/// What a host adds to parameters for one note, in shares of their travel.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Offsets {
    list: [(u32, f32); MOST_OFFSETS],
    count: usize,
}

impl Offsets {
    pub fn set(&mut self, target: usize, offset: f32) {
        let known = self.iter().position(|(known, _)| known == target);
        let place = known.unwrap_or(self.count);
        if place < MOST_OFFSETS && offset.is_finite() {
            self.list[place] = (target as u32, offset);
            self.count = self.count.max(place + 1);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, f32)> {
        self.list[..self.count].iter().map(|&(target, offset)| (target as usize, offset))
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }
}

/// An envelope with the settings that its steps were derived from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contour {
    envelope: Envelope,
    settings: [f32; 4],
    adsr: Adsr,
    pub level: f32,
}

impl Contour {
    pub fn set(&mut self, settings: [f32; 4], rate_hz: f32) {
        if std::mem::replace(&mut self.settings, settings) != settings {
            let [attack_s, decay_s, sustain_percent, release_s] = settings;
            self.adsr = Adsr::new(attack_s, decay_s, sustain_percent / 100.0, release_s, rate_hz);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Voice {
    pub id: NoteId,
    pub is_held: bool,
    pub touch: Touch,
    /// The frame on which it began.
    pub since: u64,
    pub lfos: [Phasor; LFOS],
    pub envelopes: [Contour; ENVELOPES],
    pub offsets: Offsets,
    /// Whether the engine holds values for it.
    pub is_apart: bool,
}

impl Voice {
    pub fn silent() -> Self {
        let (envelope, adsr) = (Envelope::SILENT, Adsr::default());
        Self {
            id: NoteId::default(),
            is_held: false,
            touch: Touch::NONE,
            since: 0,
            lfos: Default::default(),
            envelopes: [Contour { envelope, settings: [0.0; 4], adsr, level: 0.0 }; ENVELOPES],
            offsets: Offsets::default(),
            is_apart: false,
        }
    }

    /// Begins a note. The envelopes rise from where they are.
    pub fn start(&mut self, id: NoteId, touch: Touch, frame: u64) {
        self.id = id;
        self.is_held = true;
        self.touch = touch;
        self.since = frame;
        self.lfos.iter_mut().for_each(|lfo| lfo.locate(frame, 0.0));
        self.envelopes.iter_mut().for_each(|contour| contour.envelope.trigger());
    }

    /// Takes an action, if it is meant for this note or for all.
    pub fn follow(&mut self, action: Action) {
        match action {
            _ if action.id().is_some_and(|id| id != self.id) => {}
            Action::Note(Note::Change(_, expression)) => {
                self.touch.pressure = expression.pressure;
                self.touch.timbre = expression.timbre;
            }
            Action::Note(Note::Release(_) | Note::Choke(_) | Note::ChokeAll) => {
                self.is_held = false
            }
            Action::Shade(_, Shade::Vibrato(vibrato)) => self.touch.vibrato = vibrato,
            Action::Shade(_, Shade::Expression(expression)) => self.touch.expression = expression,
            _ => {}
        }
    }

    pub fn tick(&mut self) {
        for contour in &mut self.envelopes {
            contour.level = contour.envelope.tick(&contour.adsr, self.is_held);
        }
    }
}
