//! Keys in the order in which they went down.

use crate::notes::{Expression, MOST_NOTES, NoteId};
use std::ops::Deref;

/// One press of a key.
#[derive(Clone, Copy, Debug)]
pub(super) struct Press {
    pub id: NoteId,
    pub key: u8,
    pub velocity: f32,
    pub expression: Expression,
}

/// A list that never allocates once it is made.
#[derive(Debug)]
pub(super) struct Presses(Vec<Press>);

impl Presses {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MOST_NOTES))
    }

    /// Appends a press. A full list forgets its oldest.
    pub fn add(&mut self, press: Press) {
        self.remove(press.id);
        if self.0.len() == MOST_NOTES {
            self.0.remove(0);
        }
        self.0.push(press);
    }

    pub fn change(&mut self, id: NoteId, expression: Expression) {
        if let Some(press) = self.0.iter_mut().find(|press| press.id == id) {
            press.expression = expression;
        }
    }

    pub fn remove(&mut self, id: NoteId) {
        self.0.retain(|press| press.id != id);
    }

    pub fn has(&self, id: NoteId) -> bool {
        self.0.iter().any(|press| press.id == id)
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl Deref for Presses {
    type Target = [Press];

    fn deref(&self) -> &[Press] {
        &self.0
    }
}
