//! What notes do to the strings.

use super::MOST_STRINGS;
use crate::notes::{Note, NoteId};
use crate::string::presses::{Press, Presses};

/// A string within a quarter tone of a note belongs to it.
const QUARTER_TONE: f32 = 1.029_302_2;

/// What notes do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keys {
    /// Nothing: every string is free.
    #[default]
    Ignored,
    /// A key lifts the damper of each string at its pitch, and the sustain pedal lifts them all.
    Dampers,
    /// Each key takes a string and tunes it, bends included. `count` is the polyphony.
    Tune,
}

/// The note that last tuned a string.
#[derive(Clone, Copy, Debug)]
pub(super) struct Claim {
    pub press: Press,
    pub held: bool,
    since: u64,
}

/// The state of the keyboard. It is kept in every mode, so that the mode can change under a chord.
#[derive(Debug)]
pub(super) struct Keyboard {
    /// As they went down: a bend does not move a finger to another damper.
    held: Presses,
    pedal: bool,
    pub claims: [Option<Claim>; MOST_STRINGS],
    clock: u64,
}

impl Keyboard {
    pub fn new() -> Self {
        Self { held: Presses::new(), pedal: false, claims: [None; MOST_STRINGS], clock: 0 }
    }

    pub fn clear(&mut self) {
        self.held.clear();
        self.claims.fill(None);
        self.pedal = false;
    }

    /// A new note may claim any of the first `count` strings.
    pub fn note(&mut self, note: Note, count: usize) {
        self.clock += 1;
        let since = self.clock;
        match note {
            Note::Start { id, key, velocity, expression } => {
                let press = Press { id, key, velocity, expression };
                self.held.add(press);
                // The key's own string, else an unused one, else the one that is least missed.
                let claims = self.claims.iter_mut().take(count.max(1));
                let rank = |claim: &Claim| (claim.press.key != key, true, claim.held, claim.since);
                let unused = (true, false, false, 0);
                if let Some(claim) = claims.min_by_key(|claim| claim.as_ref().map_or(unused, rank))
                {
                    *claim = Some(Claim { press, held: true, since });
                }
            }
            Note::Change(id, expression) => {
                self.claims_of(id).for_each(|claim| claim.press.expression = expression);
            }
            Note::Release(id) | Note::Choke(id) => {
                self.held.remove(id);
                self.claims_of(id).for_each(|claim| (claim.held, claim.since) = (false, since));
            }
            Note::ChokeAll => {
                self.held.clear();
                self.claims.fill(None);
            }
            Note::Pedal(down) => self.pedal = down,
        }
    }

    /// Whether the damper of a string at this pitch is lifted.
    pub fn lifts(&self, pitch_hz: f32) -> bool {
        let near = pitch_hz / QUARTER_TONE..pitch_hz * QUARTER_TONE;
        self.pedal || self.held.iter().any(|press| near.contains(&press.expression.pitch_hz))
    }

    fn claims_of(&mut self, id: NoteId) -> impl Iterator<Item = &mut Claim> {
        self.claims.iter_mut().flatten().filter(move |claim| claim.press.id == id)
    }
}
