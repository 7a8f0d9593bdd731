//! Inputs, parameters and outputs.

use super::{Measure, same_name};
use crate::param::Param;
use crate::patch::compile::Setup;
use crate::patch::limits::MOST_LANES;

/// What a port takes. Only the first three take links, and change without rebuilding the unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Sound.
    Signal,
    /// A signal that acts when it rises above zero.
    Trigger,
    /// A constant or a signal.
    Number,
    /// A constant that decides how the unit is built.
    Fixed,
    /// The same, as a whole number.
    Count,
    /// One of some words.
    Choice(&'static [&'static str]),
    /// Any number of constants.
    List,
    /// The name of a table unit.
    Table,
    /// The name of a sound to read.
    Sound,
    /// Any text.
    Text,
}

/// How many lanes an input has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    /// As many as the unit's widest port. The unit runs once for each.
    Bank,
    Exactly(usize),
    /// As many as it is given.
    Own,
}

/// An input or a parameter.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    /// Its name. A `#` stands for a number from 1 up.
    pub name: &'static str,
    /// Other names for it.
    pub aliases: &'static [&'static str],
    /// What it does.
    pub help: &'static str,
    /// What it takes.
    pub role: Role,
    /// What its numbers count.
    pub measure: Measure,
    /// The lowest and the highest constant.
    pub range: [f32; 2],
    /// Its value until it is set or linked. For a choice, the index of the word.
    pub default: f32,
    pub(crate) width: Width,
    /// The parameter that says how many of a numbered port there are.
    pub(crate) counted_by: &'static str,
    /// Whether the unit works differently once the port is set or linked.
    pub(crate) optional: bool,
    /// Its defaults in earlier revisions, as in [`Param::former`].
    pub(crate) former: &'static [(u32, f32)],
    /// Its defaults under other names of its unit's type.
    pub(crate) by_alias: &'static [(&'static str, f32)],
    /// For an engine's port: the parameter that it sets, with its index.
    pub(crate) param: Option<(usize, &'static Param)>,
    /// The range that it was released with, if it is older than its parameter's port would be.
    pub(crate) released_range: Option<[f32; 2]>,
}

impl Port {
    /// The range of a port that takes any number.
    pub const ANY: [f32; 2] = [-1e9, 1e9];

    pub(crate) const fn new(role: Role, name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            aliases: &[],
            help,
            role,
            measure: Measure::Plain,
            range: Self::ANY,
            default: 0.0,
            width: Width::Bank,
            counted_by: "",
            optional: false,
            former: &[],
            by_alias: &[],
            param: None,
            released_range: None,
        }
    }

    pub(crate) const fn spanning(self, measure: Measure, range: [f32; 2], default: f32) -> Self {
        Self { measure, range, default, ..self }
    }

    pub(crate) const fn or(self, default: f32) -> Self {
        Self { default, ..self }
    }

    pub(crate) const fn also(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub(crate) const fn fixed(self) -> Self {
        Self { role: Role::Fixed, ..self }
    }

    pub(crate) const fn list(self) -> Self {
        Self { role: Role::List, ..self }
    }

    pub(crate) const fn lanes(self, lanes: usize) -> Self {
        Self { width: Width::Exactly(lanes), ..self }
    }

    pub(crate) const fn vector(self) -> Self {
        Self { width: Width::Own, ..self }
    }

    pub(crate) const fn counted_by(self, counted_by: &'static str) -> Self {
        Self { counted_by, ..self }
    }

    pub(crate) const fn was(self, former: &'static [(u32, f32)]) -> Self {
        Self { former, ..self }
    }

    pub(crate) const fn by_alias(self, by_alias: &'static [(&'static str, f32)]) -> Self {
        Self { by_alias, ..self }
    }

    /// The default that it has on a unit whose type was written as `alias`, if that gives one.
    pub(crate) fn default_for(&self, alias: &str) -> Option<f32> {
        self.by_alias.iter().find(|own| own.0 == alias).map(|own| own.1)
    }

    pub(crate) const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    /// As a patch of some revision has it.
    pub(crate) fn in_revision(&self, revision: u32) -> Self {
        let default = match (self.param, self.released_range) {
            (Some((_, param)), None) if param.bare.is_none() => {
                self.of_param(param.default_in(revision))
            }
            _ => crate::revision::default_in(revision, self.former).unwrap_or(self.default),
        };
        Self { default, released_range: self.released_range.filter(|_| revision == 1), ..*self }
    }

    /// The number that a word spells for it, which may be out of its range.
    pub(crate) fn parse(&self, word: &str) -> Result<f32, String> {
        self.named_value(word).map_or_else(|| self.measure.parse(word), Ok)
    }

    /// The same, but it refuses one that is out of range, and calls the port `name`.
    pub(crate) fn parse_in_range(&self, name: &str, word: &str) -> Result<f32, String> {
        let number = self.parse(word)?;
        if !(self.range[0]..=self.range[1]).contains(&number) {
            let [lowest, highest] = self.range.map(|end| self.number_text(end));
            return Err(format!("{name} goes from {lowest} to {highest}"));
        }
        Ok(number)
    }

    /// Whether it takes links.
    pub fn is_live(&self) -> bool {
        matches!(self.role, Role::Signal | Role::Trigger | Role::Number)
    }

    /// The port's own spelling of `typed`, if that names it.
    pub(crate) fn spelling(&self, typed: &str) -> Option<String> {
        let mut others = self.aliases.iter().copied().chain(self.param.map(|(_, param)| param.id));
        let aliased = others.any(|alias| same_name(alias, typed));
        if aliased { Some(self.name.replace('#', "1")) } else { spelling(self.name, typed) }
    }
}

/// How many lanes an output has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LaneCount {
    Bank,
    Exactly(usize),
    /// The rule must not give fewer lanes for wider inputs.
    Rule(fn(&Setup) -> usize),
}

/// An output.
#[derive(Clone, Copy, Debug)]
pub struct Output {
    /// Its name. A `#` stands for a number from 1 up.
    pub name: &'static str,
    /// What it carries.
    pub help: &'static str,
    pub(crate) lanes: LaneCount,
    pub(crate) counted_by: &'static str,
}

impl Output {
    pub(crate) const MAIN: Self = Self::new("main", "");
    pub(crate) const STEREO: Self =
        Self::new("main", "Left and right").lanes(LaneCount::Exactly(2));

    pub(crate) const fn new(name: &'static str, help: &'static str) -> Self {
        Self { name, help, lanes: LaneCount::Bank, counted_by: "" }
    }

    pub(crate) const fn lanes(self, lanes: LaneCount) -> Self {
        Self { lanes, ..self }
    }

    pub(crate) const fn counted_by(self, counted_by: &'static str) -> Self {
        Self { counted_by, ..self }
    }

    pub(crate) fn spelling(&self, typed: &str) -> Option<String> {
        spelling(self.name, typed)
    }
}

fn spelling(pattern: &str, typed: &str) -> Option<String> {
    match number_in(pattern, typed) {
        Some(number) => Some(pattern.replace('#', &number.to_string())),
        None => (!pattern.contains('#') && same_name(pattern, typed)).then(|| pattern.to_owned()),
    }
}

/// The number that stands in `typed` where `pattern` has a `#`.
pub(crate) fn number_in(pattern: &str, typed: &str) -> Option<usize> {
    let (before, after) = pattern.split_once('#')?;
    let typed = typed.to_ascii_lowercase();
    let number = typed.strip_prefix(before)?.strip_suffix(after)?.parse().ok()?;
    (1..=MOST_LANES).contains(&number).then_some(number)
}
