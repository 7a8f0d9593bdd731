//! Notes as an instrument remembers them, in the order in which their keys went down.

use super::{Action, Expression, MOST_NOTES, Note, NoteId};
use crate::units::{A4_NOTE, CONCERT_A_HZ};
use std::ops::Deref;

const QUARTER_TONE: f32 = 1.029_302_2;

/// What keeps a note sounding, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hold {
    Released,
    Pedal,
    Key,
}

/// One press of a key, and all that has happened to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Press {
    pub id: NoteId,
    pub key: u8,
    pub velocity: f32,
    pub expression: Expression,
    /// The pitch at which it began.
    pub struck_hz: f32,
    pub hold: Hold,
    /// How far its damper is off the string.
    pub lift: f32,
}

impl Press {
    /// An A that nobody has played.
    pub const NONE: Self = Self {
        hold: Hold::Released,
        lift: 0.0,
        ..Self::new(NoteId(0), A4_NOTE as u8, 0.0, Expression::at(CONCERT_A_HZ))
    };

    pub const fn new(id: NoteId, key: u8, velocity: f32, expression: Expression) -> Self {
        let struck_hz = expression.pitch_hz;
        Self { id, key, velocity, expression, struck_hz, hold: Hold::Key, lift: 1.0 }
    }

    /// The press that an action starts.
    pub fn started_by(action: Action) -> Option<Self> {
        let Action::Note(Note::Start { id, key, velocity, expression }) = action else {
            return None;
        };
        Some(Self::new(id, key, velocity, expression))
    }

    /// Takes an action, if it is meant for this note or for all.
    pub fn follow(&mut self, action: Action) {
        match action {
            _ if action.id().is_some_and(|id| id != self.id) => {}
            Action::Note(Note::Change(_, expression)) => self.expression = expression,
            Action::Note(Note::Release(_) | Note::Choke(_) | Note::ChokeAll) => {
                self.hold = Hold::Released;
                self.lift = 0.0;
            }
            Action::KeyUp(_) => self.hold = self.hold.min(Hold::Pedal),
            Action::Damper(_, lift) => self.lift = lift,
            Action::Note(Note::Start { .. } | Note::Pedal(_)) | Action::Sustain(_) => {}
            Action::Control(..) | Action::Shade(..) => {}
        }
    }

    /// The actions that bring an instrument which has not heard of this note up to date.
    pub fn replay(&self) -> impl Iterator<Item = Action> + use<> {
        let Self { id, key, velocity, expression, hold, lift, .. } = *self;
        let start = Note::Start { id, key, velocity, expression }.into();
        let ending = match hold {
            Hold::Key => None,
            Hold::Pedal => Some(Action::KeyUp(id)),
            Hold::Released => Some(Note::Release(id).into()),
        };
        [Some(start), ending, ending.and(Some(Action::Damper(id, lift)))].into_iter().flatten()
    }

    /// Whether it began within a quarter tone of a pitch.
    pub fn is_near(&self, pitch_hz: f32) -> bool {
        (pitch_hz / QUARTER_TONE..pitch_hz * QUARTER_TONE).contains(&self.struck_hz)
    }
}

/// Up to `N` presses.
#[derive(Clone, Debug)]
pub(crate) struct Presses<const N: usize = MOST_NOTES> {
    list: [Press; N],
    count: usize,
}

impl<const N: usize> Presses<N> {
    pub const EMPTY: Self = Self { list: [Press::NONE; N], count: 0 };

    /// Appends a press. A full list forgets the oldest of those that are held least.
    pub fn add(&mut self, press: Press) {
        let weakest = || self.iter().min_by_key(|old| old.hold).map(|old| old.id);
        let leaving = if self.count == N { weakest() } else { None };
        self.retain(|old| old.id != press.id && Some(old.id) != leaving);
        self.list[self.count] = press;
        self.count += 1;
    }

    /// Passes an action to each press.
    pub fn follow(&mut self, action: Action) {
        self.list[..self.count].iter_mut().for_each(|press| press.follow(action));
    }

    /// Keeps the list to the notes that are held.
    pub fn track(&mut self, action: Action) {
        if let Some(press) = Press::started_by(action) {
            return self.add(press);
        }
        self.follow(action);
        if matches!(action, Action::Note(Note::Release(_) | Note::Choke(_) | Note::ChokeAll)) {
            self.retain(|press| press.hold != Hold::Released);
        }
    }

    pub fn retain(&mut self, is_kept: impl Fn(&Press) -> bool) {
        for index in 0..std::mem::take(&mut self.count) {
            if is_kept(&self.list[index]) {
                self.list[self.count] = self.list[index];
                self.count += 1;
            }
        }
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    pub fn has(&self, id: NoteId) -> bool {
        self.iter().any(|press| press.id == id)
    }

    /// What a single voice that is `playing` should play: the latest key that is down, else what
    /// it plays if a pedal holds that, else the latest note that a pedal holds.
    pub fn lead(&self, playing: NoteId) -> Option<Press> {
        let rank = |press: &&Press| (press.hold, press.hold != Hold::Key && press.id == playing);
        self.iter().max_by_key(rank).copied()
    }
}

impl<const N: usize> Deref for Presses<N> {
    type Target = [Press];

    fn deref(&self) -> &[Press] {
        &self.list[..self.count]
    }
}
