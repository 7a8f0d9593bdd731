//! A guitarist's left hand: from the keys that are held to a chord on six strings.

use crate::notes::{Action, Expression, Note, NoteId, Press, Presses};
use crate::string::strings::GUITAR_KEYS;
use crate::units::semitones_to_ratio;

pub(super) const STRINGS: usize = GUITAR_KEYS.len();
/// The frets that a hand spans, and the highest at which it is placed.
const SPAN: usize = 4;
const HIGHEST_PLACE: usize = 9;
/// What a note that is left out costs, and a silent string, against one fret of one finger.
const MISSING_COST: usize = 60;
const SILENT_COST: usize = 5;

/// Whether keys play a guitar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guitar {
    /// Each key plays its own note.
    #[default]
    Off,
    /// Keys from E2 up finger a chord in silence, and those below strum it.
    StrumKeys,
    /// The same, and each new chord is strummed down by itself.
    AutoStrum,
}

/// The key of each string for a chord of pitch classes, one bit each, over a bass note's class.
fn voicing(classes: u16, bass: usize) -> [Option<usize>; STRINGS] {
    let at = |place: usize| {
        let (mut missing, mut cost, mut has_bass) = (classes, 0, false);
        let keys = GUITAR_KEYS.map(|open| {
            let wanted = if has_bass { classes } else { 1 << bass };
            let is_in = |set: u16, fret: usize| set >> ((open + fret) % 12) & 1 == 1;
            let frets = [0].into_iter().chain(place..place + SPAN).filter(|it| is_in(wanted, *it));
            let fret = frets.min_by_key(|&fret| (!is_in(missing, fret), fret));
            cost += fret.unwrap_or(SILENT_COST);
            let key = open + fret?;
            (missing, has_bass) = (missing & !(1 << (key % 12)), true);
            Some(key)
        });
        (cost + MISSING_COST * missing.count_ones() as usize, keys)
    };
    (0..=HIGHEST_PLACE).map(at).min_by_key(|(cost, _)| *cost).map_or([None; STRINGS], |it| it.1)
}

/// The note of a string. A keyboard counts its own from 0, and never gets here.
pub(super) fn id_of(string: usize) -> NoteId {
    NoteId(u32::MAX - string as u32)
}

pub(super) fn is_string(id: NoteId) -> bool {
    id.0 > u32::MAX - STRINGS as u32
}

/// Whether a key strums upwards, and whether with the palm down. None for a key of the chord.
pub(super) fn strum_of(key: u8) -> Option<(bool, bool)> {
    (usize::from(key) < GUITAR_KEYS[0]).then_some((key & 2 != 0, key & 1 != 0))
}

/// Each string follows the held key of its pitch class, and so its tuning, bend and release.
pub(super) struct Fretboard {
    pub held: Presses,
    /// For each string, that key's note, and the ratio of the string's pitch to it.
    leaders: [Option<(NoteId, f32)>; STRINGS],
}

impl Fretboard {
    pub const EMPTY: Self = Self { held: Presses::EMPTY, leaders: [None; STRINGS] };

    /// The notes of the chord that is held, from the lowest string up.
    pub fn finger(&mut self, velocity: f32) -> [Option<Press>; STRINGS] {
        // Under the pedal, the keys that are down replace the chord before.
        let firmest = self.held.iter().map(|press| press.hold).max();
        let chord = || self.held.iter().filter(|press| Some(press.hold) == firmest);
        let class = |press: &Press| usize::from(press.key % 12);
        let classes = chord().fold(0, |classes, press| classes | 1 << class(press));
        let Some(bass) = chord().min_by_key(|press| press.key) else { return [None; STRINGS] };
        let keys = voicing(classes, class(bass));
        std::array::from_fn(|string| {
            self.leaders[string] = None;
            let key = keys[string]?;
            let leader = chord().find(|press| class(press) == key % 12)?;
            let ratio = semitones_to_ratio(key as f32 - f32::from(leader.key));
            self.leaders[string] = Some((leader.id, ratio));
            Some(Press::new(id_of(string), key as u8, velocity, moved(leader.expression, ratio)))
        })
    }

    /// What an action on a key of the chord does to the strings.
    pub fn passed_on(&self, action: Action) -> impl Iterator<Item = Action> + use<> {
        self.leaders.into_iter().enumerate().filter_map(move |(string, leader)| {
            let (_, ratio) = leader.filter(|(leader, _)| Some(*leader) == action.id())?;
            let id = id_of(string);
            match action {
                Action::Note(Note::Change(_, to)) => {
                    Some(Note::Change(id, moved(to, ratio)).into())
                }
                Action::Note(Note::Release(_)) => Some(Note::Release(id).into()),
                Action::Note(Note::Choke(_)) => Some(Note::Choke(id).into()),
                Action::Damper(_, lift) => Some(Action::Damper(id, lift)),
                _ => None,
            }
        })
    }
}

fn moved(expression: Expression, ratio: f32) -> Expression {
    Expression { pitch_hz: expression.pitch_hz * ratio, ..expression }
}
