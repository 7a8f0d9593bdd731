//! The `at` command: what happens when.

use super::setting::number;
use super::{Graph, Interpreter, Request, Token, TokenKind};
use crate::patch::fault::{Fault, Place, Result, fail};
use crate::patch::table::{Measure, Port, Role, same_name};
use std::fmt::{self, Display, Formatter};

/// Each kind of cue, as in [`super::COMMANDS`].
pub const CUES: [[&str; 3]; 4] = [
    ["at", "at TIME note KEY [length= velocity= channel=]", "plays a note, or a [list] of them"],
    ["at", "at TIME set PATH VALUE", "changes a parameter on its sample"],
    ["at", "at TIME ramp PATH VALUE time=SECONDS", "moves a parameter on a straight line"],
    ["at", "at TIME midi FILE", "plays a MIDI file"],
];

const TIME: Port =
    Port::new(Role::Fixed, "time", "").spanning(Measure::Seconds, [0.0, 86_400.0], 1.0);
const KEY: Port = Port::new(Role::Count, "a key", "").spanning(Measure::Note, [0.0, 127.0], 0.0);
const NOTE_OPTIONS: [Port; 3] = [
    Port { name: "length", ..TIME },
    Port::new(Role::Fixed, "velocity", "").spanning(Measure::Share, [0.0, 1.0], 0.8),
    Port::new(Role::Count, "channel", "").spanning(Measure::Plain, [1.0, 16.0], 1.0),
];

/// One line of a score.
#[derive(Clone, Debug)]
pub(crate) struct Cue {
    pub time_s: f32,
    pub kind: CueKind,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum CueKind {
    /// The channel counts from 0.
    Notes {
        keys: Vec<u8>,
        length_s: f32,
        velocity: f32,
        channel: u8,
    },
    /// The value stays as it was written, since only the port that the path leads to can read it.
    Ramp {
        path: String,
        value: String,
        time_s: f32,
    },
    Midi(String),
}

impl Graph {
    /// Each MIDI file that its score plays.
    pub fn songs(&self) -> impl Iterator<Item = (&str, Place)> {
        self.scopes[0].cues.iter().filter_map(|cue| match &cue.kind {
            CueKind::Midi(name) => Some((name.as_str(), cue.place)),
            _ => None,
        })
    }
}

impl Interpreter {
    pub(super) fn cue(&mut self, place: Place, words: &[Token]) -> Result<Option<Request>> {
        if self.open > 0 {
            fail!(place, "a score belongs to the main patch, and not to a sub-patch");
        }
        let verbs = ["note", "set", "ramp", "midi"];
        let (time, rest) = split_value(words);
        let Some((verb, rest)) = rest.split_first() else {
            fail!(place, "write this as: at TIME, and then note, set, ramp or midi");
        };
        let Some(index) = verbs.iter().position(|known| same_name(known, verb.text)) else {
            return Err(Fault::unknown(verb.place, "cue", verb.text, verbs));
        };
        let time_s = number(&TIME, time, place)?;
        let equals = rest.iter().position(|word| word.kind == TokenKind::Equals);
        let (given, options) = rest.split_at(equals.map_or(rest.len(), |at| at.saturating_sub(1)));
        let mut mentioned = None;
        let kind = match (verbs[index], given, options) {
            ("note", [_, ..], _) => {
                let [length_s, velocity, channel] = read_options(NOTE_OPTIONS, options)?;
                let keys = given.iter().filter(|word| {
                    ![TokenKind::Open, TokenKind::Close, TokenKind::Comma].contains(&word.kind)
                });
                let keys = keys.map(|key| Ok(number(&KEY, &[*key], place)? as u8));
                let keys = keys.collect::<Result<Vec<u8>>>()?;
                if keys.is_empty() || (keys.len() > 1 && given[0].kind != TokenKind::Open) {
                    fail!(place, "write one key as E3, and a chord as [E3 B3]");
                }
                CueKind::Notes { keys, length_s, velocity, channel: channel as u8 - 1 }
            }
            ("set", [path, value @ ..], []) | ("ramp", [path, value @ ..], _)
                if !value.is_empty() && split_value(value).1.is_empty() =>
            {
                if path.kind != TokenKind::Word {
                    fail!(path.place, "expected the name of a unit");
                }
                mentioned = Some(self.find_unit(unit_of(path.text), path.place)?);
                let [time_s] = read_options([TIME.or(f32::from(verbs[index] == "ramp"))], options)?;
                let text: String = value.iter().map(|word| word.text.replace('−', "-")).collect();
                if value[0].kind != TokenKind::Word {
                    fail!(value[0].place, "expected a number");
                }
                CueKind::Ramp { path: path.text.to_owned(), value: text, time_s }
            }
            ("midi", [file], []) => CueKind::Midi(file.text.to_owned()),
            _ => fail!(place, "write this as: {}", CUES[index][1]),
        };
        let scope = self.scope_mut();
        if let Some(index) = mentioned {
            scope.nodes[index].mentions.push(place);
        }
        scope.cues.push(Cue { time_s, kind, place });
        Ok(None)
    }
}

/// The first name of a path.
pub(crate) fn unit_of(path: &str) -> &str {
    path.trim_start_matches('/').split(['.', '/']).next().unwrap_or_default()
}

/// The first word with its unit, if that is a word of its own, and the rest.
fn split_value<'a, 'b>(words: &'b [Token<'a>]) -> (&'b [Token<'a>], &'b [Token<'a>]) {
    let has_unit = words.get(1).is_some_and(|word| Measure::is_unit(word.text));
    words.split_at(words.len().min(1 + usize::from(has_unit)))
}

/// The value that `NAME=VALUE` gives each of `ports`, or else its default.
fn read_options<const N: usize>(ports: [Port; N], mut words: &[Token]) -> Result<[f32; N]> {
    let mut values = ports.map(|port| port.default);
    while let [name, rest @ ..] = words {
        let [Token { kind: TokenKind::Equals, .. }, rest @ ..] = rest else {
            fail!(name.place, "write a parameter as {}=VALUE", name.text);
        };
        let Some(index) = ports.iter().position(|port| same_name(port.name, name.text)) else {
            return Err(Fault::unknown(
                name.place,
                "parameter",
                name.text,
                ports.map(|it| it.name),
            ));
        };
        let (value, later) = split_value(rest);
        values[index] = number(&ports[index], value, name.place)?;
        words = later;
    }
    Ok(values)
}

impl Display for Cue {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "at {} ", self.time_s)?;
        match &self.kind {
            CueKind::Notes { keys, length_s, velocity, channel } => {
                write!(
                    f,
                    "note {keys:?} length={length_s} velocity={velocity} channel={}",
                    channel + 1
                )
            }
            CueKind::Ramp { path, value, time_s: 0.0 } => write!(f, "set {path} {value}"),
            CueKind::Ramp { path, value, time_s } => write!(f, "ramp {path} {value} time={time_s}"),
            CueKind::Midi(file) => write!(f, "midi \"{file}\""),
        }
    }
}
