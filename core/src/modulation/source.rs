//! What can move a parameter.

use super::params::Rows;
use super::{ENVELOPES, LFOS, MOST_MACROS};
use crate::param::Param;
use crate::{Result, names, refuse};

/// Those above are mode messages.
const CONTROLLERS: u8 = 120;

/// A signal from 0 to 1, or from -1 to 1 if it [is bipolar](Self::is_bipolar).
///
/// Macros, LFOs and envelopes count from 0. [`Self::help`] says what each is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Source {
    Macro(u8),
    Lfo(u8),
    Envelope(u8),
    Follower,
    /// A MIDI controller by its number, on any channel.
    Controller(u8),
    Bend,
    Key,
    Velocity,
    Accent,
    Pressure,
    Timbre,
    Random,
    Vibrato,
    Expression,
}

impl Source {
    /// The mod wheel.
    pub const WHEEL: Self = Self::Controller(1);

    /// Those that a table offers, in the order of a menu. Any other controller is a source too.
    pub fn all(params: &[Param]) -> Vec<Self> {
        let rows = Rows::of(params);
        Self::named().filter(|source| source.is_in(&rows)).collect()
    }

    pub(super) fn named() -> impl Iterator<Item = Self> {
        use Source::*;
        let macros = (0..MOST_MACROS as u8).map(Macro);
        let timed = (0..LFOS as u8).map(Lfo).chain((0..ENVELOPES as u8).map(Envelope));
        let played = [Key, Velocity, Accent, Pressure, Timbre, Random, Vibrato, Expression];
        macros.chain(timed).chain([Follower, Self::WHEEL, Bend]).chain(played)
    }

    /// Reads an [`Self::id`], or fails with the nearest ones.
    pub fn parse(params: &[Param], typed: &str) -> Result<Self> {
        let number = typed.split_at_checked(2).filter(|(start, _)| names::same(start, "cc"));
        match number.and_then(|(_, number)| number.parse::<u64>().ok()) {
            Some(number) if number < CONTROLLERS.into() => Ok(Self::Controller(number as u8)),
            Some(_) => refuse!("the controllers are cc0 to cc{}", CONTROLLERS - 1),
            None => {
                let all = Self::all(params);
                let ids: Vec<String> = all.iter().map(|source| source.id()).collect();
                Ok(all[names::find("source", typed, ids.iter().map(String::as_str))?])
            }
        }
    }

    /// Its name in a document and on the command line, such as `lfo1` or `cc74`.
    pub fn id(self) -> String {
        match self {
            Self::Envelope(n) => format!("env{}", u32::from(n) + 1),
            _ => self.name().to_lowercase().replace(' ', ""),
        }
    }

    /// Its name in an editor. See also [`super::Routes::name`].
    pub fn name(self) -> String {
        match self {
            Self::Macro(n) => format!("Macro {}", u32::from(n) + 1),
            Self::Lfo(n) => format!("LFO {}", u32::from(n) + 1),
            Self::Envelope(n) => format!("Envelope {}", u32::from(n) + 1),
            Self::WHEEL => "Wheel".to_owned(),
            Self::Controller(number) => format!("CC {number}"),
            _ => format!("{self:?}"),
        }
    }

    /// What it follows.
    pub fn help(self) -> &'static str {
        match self {
            Self::Macro(_) => "A knob that can move many others.",
            Self::Lfo(_) => "A wave that repeats, freely or in step with the song.",
            Self::Envelope(_) => "Rises and falls with each note.",
            Self::Follower => "The loudness of the input.",
            Self::WHEEL => "The mod wheel.",
            Self::Controller(_) => "A MIDI controller, on any channel.",
            Self::Bend => "The pitch wheel.",
            Self::Key => "The note's key: 0 at C4, and full five octaves away.",
            Self::Velocity => "How hard the key was struck.",
            Self::Accent => "Velocity counted from 100, so that a usual note is as the knobs say.",
            Self::Pressure => "Aftertouch, of the key or its channel.",
            Self::Timbre => "MPE's slide, or controller 74. It is 0 in the middle.",
            Self::Random => "A new value for each note, the same in every render.",
            Self::Vibrato => "The host's vibrato expression of a note.",
            Self::Expression => "The host's expression of a note. It rests at full.",
        }
    }

    /// Whether it swings to both sides of 0.
    pub fn is_bipolar(self) -> bool {
        use Source::*;
        matches!(self, Lfo(_) | Bend | Key | Accent | Timbre | Random)
    }

    /// The indices of the parameters that set it up, or of a macro's own.
    pub fn params(self, params: &[Param]) -> Vec<usize> {
        let (id, prefix) = (self.id(), self.id() + "_");
        let is_own = |param: &Param| match self {
            Self::Macro(_) => param.id == id,
            _ => super::sets_a_source(param) && param.id.starts_with(&prefix),
        };
        (0..params.len()).filter(|index| is_own(&params[*index])).collect()
    }

    pub(super) fn is_in(self, rows: &Rows) -> bool {
        match self {
            Self::Macro(n) => matches!(rows.macros.get(usize::from(n)), Some(Some(_))),
            Self::Lfo(n) => matches!(rows.lfos.get(usize::from(n)), Some(Some(_))),
            Self::Envelope(n) => matches!(rows.envelopes.get(usize::from(n)), Some(Some(_))),
            Self::Follower => rows.follower.is_some(),
            Self::Controller(number) => number < CONTROLLERS,
            _ => true,
        }
    }

    /// Whether it moves between events.
    pub(super) fn is_timed(self) -> bool {
        matches!(self, Self::Lfo(_) | Self::Envelope(_) | Self::Follower)
    }
}
