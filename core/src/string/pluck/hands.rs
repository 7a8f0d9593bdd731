//! From keys to strokes: at once, by sliding, or one after another.

use super::guitar::{Fretboard, Guitar, id_of, is_string, strum_of};
use super::player::Player;
use crate::notes::{Action, Note, NoteId, Press, Presses};
use crate::string::within;
use crate::units::seconds_to_frames;

const SLOWEST_STRUM_S: f32 = 1.0;
/// A key that goes down this soon after a strum's last string still belongs to that strum.
const STRUM_GAP_S: f32 = 0.05;

/// The keys of a chord go down within this time, after which it strums itself.
const GATHERING_S: f32 = 0.025;

/// How keys become strokes.
///
/// A strum starts on the frame of its first key, with no wait for the others. Each later stroke
/// takes the lowest, or the highest, of the keys that are waiting by then.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Playing {
    /// Each key plucks its own string.
    #[default]
    Poly,
    /// One string. A key that overlaps another slides to its pitch, and back when it comes up.
    Legato,
    /// A chord is plucked from its lowest note, as a guitarist's downstroke does.
    StrumDown,
    /// A chord is plucked from its highest note.
    StrumUp,
    /// Down, then up.
    StrumAlternate,
}

pub(super) struct Hands {
    rate_hz: f32,
    /// Keys that the strum has not reached. One that comes up first is plucked all the same.
    waiting: Presses,
    /// Frames since the strum's last stroke.
    rested_frames: usize,
    next_is_up: bool,
    going_up: bool,
    pub guitar: Guitar,
    fretboard: Fretboard,
    is_muted: bool,
    /// Frames until a new chord strums itself, and how hard.
    gathering: Option<(usize, f32)>,
}

impl Hands {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            rate_hz,
            waiting: Presses::EMPTY,
            rested_frames: usize::MAX,
            next_is_up: false,
            going_up: false,
            guitar: Guitar::Off,
            fretboard: Fretboard::EMPTY,
            is_muted: false,
            gathering: None,
        }
    }

    pub fn reset(&mut self) {
        self.waiting.clear();
        self.rested_frames = usize::MAX;
        self.next_is_up = false;
        self.fretboard = Fretboard::EMPTY;
        self.gathering = None;
    }

    pub fn act(&mut self, action: Action, player: &mut Player) {
        match Press::started_by(action).map(|press| (press, strum_of(press.key))) {
            Some(_) if self.guitar == Guitar::Off => self.play(action, player),
            Some((press, Some(strum))) => self.strum_chord(press.velocity, strum, player),
            Some((press, None)) => {
                self.fretboard.held.track(action);
                if self.guitar == Guitar::AutoStrum {
                    self.gathering.get_or_insert((self.frames(GATHERING_S), press.velocity));
                }
            }
            None => {
                self.fretboard.held.track(action);
                self.fretboard
                    .passed_on(action)
                    .chain([action])
                    .for_each(|it| self.play(it, player));
            }
        }
    }

    /// Starts a strum of the guitar, and stops the strings that the chord leaves out.
    fn strum_chord(&mut self, velocity: f32, (is_up, is_muted): (bool, bool), player: &mut Player) {
        self.waiting.retain(|press| !is_string(press.id));
        (self.going_up, self.is_muted) = (is_up, is_muted);
        (self.rested_frames, self.gathering) = (usize::MAX, None);
        for (string, press) in self.fretboard.finger(velocity).into_iter().enumerate() {
            match press {
                Some(press) => self.waiting.add(press),
                None => self.play(Note::Release(id_of(string)).into(), player),
            }
        }
    }

    fn play(&mut self, action: Action, player: &mut Player) {
        self.waiting.follow(action);
        if let Action::Note(Note::Choke(id)) = action {
            self.waiting.retain(|press| press.id != id);
        }
        if let Some(press) = player.act(action) {
            self.start(press, player);
        }
    }

    fn start(&mut self, press: Press, player: &mut Player) {
        match player.settings.playing {
            Playing::Poly => player.pluck(&press),
            Playing::Legato => {
                if !player.slide(&press) {
                    player.pluck(&press);
                }
            }
            strum => {
                let gap_s = STRUM_GAP_S + within(player.settings.strum_s, 0.0, SLOWEST_STRUM_S);
                if self.waiting.is_empty() && self.rested_frames > self.frames(gap_s) {
                    let alternates = strum == Playing::StrumAlternate;
                    self.going_up = strum == Playing::StrumUp || alternates && self.next_is_up;
                    self.next_is_up = !self.going_up;
                }
                self.waiting.add(press);
            }
        }
    }

    /// Plays the strokes that are due, and lets up to `frames` pass, as far as the next one.
    /// Returns how many passed.
    pub fn strum(&mut self, mut frames: usize, player: &mut Player) -> usize {
        match self.gathering {
            Some((0, velocity)) => self.strum_chord(velocity, (false, false), player),
            Some((left, _)) => frames = frames.min(left),
            None => {}
        }
        while let Some(press) = self.next_in_strum() {
            let interval = self.frames(within(player.settings.strum_s, 0.0, SLOWEST_STRUM_S));
            if self.rested_frames < interval {
                frames = frames.min(interval - self.rested_frames);
                break;
            }
            self.waiting.retain(|other| other.id != press.id);
            self.rested_frames = 0;
            if is_string(press.id) {
                player.fret(&press, self.is_muted);
            } else {
                player.pluck(&press);
            }
        }
        self.gathering.iter_mut().for_each(|(left, _)| *left -= frames);
        self.rested_frames = self.rested_frames.saturating_add(frames);
        frames
    }

    pub fn is_strumming(&self) -> bool {
        !self.waiting.is_empty() || self.gathering.is_some()
    }

    pub fn is_waiting(&self, id: NoteId) -> bool {
        self.waiting.has(id) || self.fretboard.held.has(id)
    }

    fn next_in_strum(&self) -> Option<Press> {
        let order = |press: &&Press| if self.going_up { u8::MAX - press.key } else { press.key };
        self.waiting.iter().min_by_key(order).copied()
    }

    fn frames(&self, seconds: f32) -> usize {
        seconds_to_frames(seconds, self.rate_hz)
    }
}
