//! The knobs that `macro` units make: what they show, and how a new one suits its port.

use super::beats;
use super::draft::Draft;
use super::travel::Travel;
use windharp_core::param::{Param, Unit};
use windharp_core::patch::{Macro, Measure, Port};
use windharp_core::units::{db_to_gain, gain_to_db};
use windharp_files::Result;
use windharp_kit::picture::Readout;

/// From a sixteenth note to a half. At 60 bpm that still fits a delay that has no `max`.
const USUAL_BEATS: [f32; 2] = [0.25, 2.0];
const USUAL_S: [f32; 2] = [0.001, 2.0];
/// A factor of 0 is shown as Off.
const SILENCE_DB: f32 = -120.0;

/// A macro's knob, which shows the unit's value where the host has a percentage.
pub(super) struct Knob {
    of: Macro,
    unit: Unit,
}

impl Knob {
    /// One for each number in use. Of the units that share a number, the first has its way.
    pub fn all(draft: &Draft) -> Vec<Self> {
        let nodes = draft.graph.scopes.iter().flat_map(|scope| &scope.nodes);
        let units = nodes.filter(|node| node.is("macro")).zip(draft.graph.macros());
        let mut knobs: Vec<Self> = units
            .map(|(node, of)| {
                let ends = ["max", "min"].into_iter().filter_map(|end| node.setting(end));
                let written = ends.filter_map(|end| written_unit(&draft.written(end))).next();
                Self { unit: unit_of(&of, written), of }
            })
            .collect();
        knobs.sort_by_key(Self::index);
        knobs.dedup_by_key(|knob| knob.index());
        knobs
    }

    /// That of its parameter.
    pub fn index(&self) -> usize {
        self.of.number - 1
    }

    /// The number tells which of the host's lanes it is.
    pub fn label(&self) -> String {
        format!("{} {}", self.of.number, self.of.name.replace('_', " "))
    }

    fn is_factor_in_db(&self) -> bool {
        self.unit == Unit::Decibels && self.of.measure != Measure::Db
    }

    fn shown(&self, value: f32) -> f32 {
        match self.unit {
            Unit::Percent => 100.0 * value,
            _ if self.is_factor_in_db() => gain_to_db(value).max(SILENCE_DB),
            _ => value,
        }
    }

    fn meant(&self, shown: f32) -> f32 {
        match self.unit {
            Unit::Percent => shown / 100.0,
            _ if self.is_factor_in_db() => db_to_gain(shown),
            _ => shown,
        }
    }

    /// A parameter like it, so that it reads and writes as every other knob does.
    fn param(&self) -> Param {
        let [from, to] = self.of.ends.map(|end| self.shown(end));
        let param = Param::linear("this knob", "", from.min(to), from.max(to), from.max(to));
        if self.is_factor_in_db() { param.off_at(SILENCE_DB) } else { param }.unit(self.unit)
    }
}

impl Readout for Knob {
    fn text(&self, percent: f32) -> String {
        let value = self.of.value_at(percent / 100.0);
        match self.of.is_beats() {
            true => beats::name(value).unwrap_or_else(|| format!("{value:.2} beats")),
            false => self.param().text(self.shown(value)),
        }
    }

    fn parse(&self, typed: &str, percent: f32) -> Result<f32> {
        let value = match beats::parse(typed).filter(|_| self.of.is_beats()) {
            Some(beats) => beats,
            None => {
                let over = self.shown(self.of.value_at(percent / 100.0));
                self.meant(self.param().parse_typed_over(typed.trim_end_matches("beats"), over)?)
            }
        };
        Ok(100.0 * self.of.share_of(value).clamp(0.0, 1.0))
    }
}

/// The unit in which an end is written, which says most where the port takes any.
fn written_unit(text: &str) -> Option<Unit> {
    let units = [
        ("hz", Unit::Hertz),
        ("s", Unit::Seconds),
        ("db", Unit::Decibels),
        ("st", Unit::Semitones),
        ("deg", Unit::Degrees),
    ];
    let text = text.to_lowercase();
    units.into_iter().find(|(ending, _)| text.ends_with(ending)).map(|(_, unit)| unit)
}

fn unit_of(of: &Macro, written: Option<Unit>) -> Unit {
    let is_share = of.ends.iter().all(|end| end.abs() <= 1.0) && !of.is_beats();
    match of.measure {
        Measure::Hz => Unit::Hertz,
        Measure::Seconds => Unit::Seconds,
        Measure::Db => Unit::Decibels,
        Measure::Share => Unit::Percent,
        Measure::Degrees => Unit::Degrees,
        Measure::Semitones => Unit::Semitones,
        Measure::Note => Unit::Note,
        Measure::Plain | Measure::Gain => {
            written.unwrap_or(if is_share { Unit::Percent } else { Unit::Number })
        }
    }
}

/// The settings that suit a new macro to a port, whose constant stays within its reach.
pub(super) fn settings_for(port: &Port, value: f32) -> Vec<(&'static str, String)> {
    let around = |[low, high]: [f32; 2]| {
        let low = if value > 0.0 { low.min(value) } else { low };
        [low.max(port.range[0]), high.max(value).min(port.range[1])]
    };
    let travel = Travel::of(port, value);
    let (ends, curve) = match port.measure {
        _ if port.name == "beats" => (around(USUAL_BEATS), Some("notes")),
        Measure::Seconds if value > 0.0 => (around(USUAL_S), Some("exp")),
        Measure::Seconds => (around([0.0, USUAL_S[1]]), None),
        // It may be a loop's, which must not pass 1 unasked.
        Measure::Gain if value >= 0.0 => (around([0.0, 1.0]), None),
        _ => (travel.ends, travel.has_equal_ratios().then_some("exp")),
    };
    let text =
        |end| if curve == Some("notes") { beats::written(end) } else { port.number_text(end) };
    // An end takes any unit, and would read a level in dB as a factor.
    let [min, max] = ends.map(|end| text(end).trim_end_matches("dB").to_owned());
    [("min", min), ("max", max)].into_iter().chain(curve.map(|it| ("curve", it.into()))).collect()
}
