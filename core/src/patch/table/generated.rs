//! An engine's ports, made from its table of parameters while the library is compiled.

use super::{Measure, Port, Role};
use crate::engine::Spec;
use crate::param::{self, Param, Scale, Unit};
use crate::patch::Preset;
use crate::units::{db_to_gain, gain_to_db};

/// The port of an engine that names one of its plugin's presets.
pub const PRESET_PORT: &str = "preset";
const PRESET: Port = Port::new(
    Role::Text,
    PRESET_PORT,
    "One of the plugin's presets, by name or as a file. It gives every port that is not set",
);

/// A port that is written out, and the id of the parameter that it stands for, if any.
pub(crate) type Released = (Port, &'static str);

/// How many ports [`ports_of`] makes.
pub(crate) const fn port_count(spec: &Spec, released: &[Released]) -> usize {
    let (mut count, mut index) = (released.len() + 1, 0);
    while index < spec.params.len() {
        count += needs_port(&spec.params[index], released) as usize;
        index += 1;
    }
    count
}

/// The `released` ports, the preset, and a port for each parameter that is left.
pub(crate) const fn ports_of<const N: usize>(spec: &Spec, released: &[Released]) -> [Port; N] {
    let (mut ports, mut count) = ([PRESET; N], 0);
    while count < released.len() {
        let (port, id) = released[count];
        ports[count] = if id.is_empty() { port } else { bound(port, spec.params, id) };
        count += 1;
    }
    // The preset stands here.
    count += 1;
    let mut index = 0;
    while index < spec.params.len() {
        if needs_port(&spec.params[index], released) {
            ports[count] = generated(index, &spec.params[index]);
            count += 1;
        }
        index += 1;
    }
    ports
}

/// Notes reach a unit already bent, so the bend range and MPE stay with the plugin around it.
/// A patch has LFOs, envelopes and followers of its own, so a preset alone sets an engine's.
const fn needs_port(param: &Param, released: &[Released]) -> bool {
    let mut index = 0;
    while index < released.len() && !equal(released[index].1, param.id) {
        index += 1;
    }
    index == released.len()
        && !equal(param.id, param::BEND_RANGE.id)
        && !equal(param.id, param::MPE.id)
        && !crate::modulation::sets_a_source(param)
}

const fn generated(index: usize, param: &'static Param) -> Port {
    let role = match (param.scale, param.unit) {
        (Scale::Choice(choices), _) => Role::Choice(choices),
        (Scale::Whole { .. }, Unit::Note) => Role::Number,
        // Its port counts shares or semitones, of which these are fractions.
        (Scale::Whole { .. }, Unit::Percent | Unit::Cents) => Role::Fixed,
        (Scale::Whole { .. }, _) => Role::Count,
        _ => Role::Number,
    };
    let measure = match param.unit {
        Unit::Hertz => Measure::Hz,
        Unit::Seconds => Measure::Seconds,
        Unit::Decibels => Measure::Db,
        Unit::Percent => Measure::Share,
        Unit::Semitones | Unit::Cents => Measure::Semitones,
        Unit::Degrees => Measure::Degrees,
        Unit::Note => Measure::Note,
        Unit::Number | Unit::Times | Unit::Octaves | Unit::DecibelsPerOctave => Measure::Plain,
    };
    let default = match param.bare {
        Some(bare) => bare,
        None => param.default,
    };
    let port = Port::new(role, param.id, param.help).spanning(
        measure,
        range_of(param),
        default / size_of(param),
    );
    let port = Port { param: Some((index, param)), ..port };
    if matches!(role, Role::Number) { port.lanes(1) } else { port }
}

/// A released port keeps its name, unit and default, and gains the rest of its parameter's range.
const fn bound(port: Port, params: &'static [Param], id: &str) -> Port {
    let mut index = 0;
    while !equal(params[index].id, id) {
        index += 1;
    }
    let param = &params[index];
    let [lowest, highest] = match is_gain(&port, param) {
        // Each 6 dB doubles it.
        true => [0.0, (1 << (param.scale.range().1 as u32).div_ceil(6)) as f32],
        false => range_of(param),
    };
    let port = Port {
        range: [port.range[0].min(lowest), port.range[1].max(highest)],
        released_range: Some(port.range),
        param: Some((index, param)),
        ..port
    };
    if matches!(port.role, Role::Number) { port.lanes(1) } else { port }
}

/// How many of a parameter's units make one of its port's, which counts shares and semitones.
const fn size_of(param: &Param) -> f32 {
    if matches!(param.unit, Unit::Percent | Unit::Cents) { 100.0 } else { 1.0 }
}

const fn range_of(param: &Param) -> [f32; 2] {
    let (lowest, highest) = param.scale.range();
    [lowest / size_of(param), highest / size_of(param)]
}

/// Whether the port takes a factor where its parameter takes decibels.
const fn is_gain(port: &Port, param: &Param) -> bool {
    matches!(param.unit, Unit::Decibels) && !matches!(port.measure, Measure::Db)
}

const fn equal(first: &str, second: &str) -> bool {
    first.as_bytes().eq_ignore_ascii_case(second.as_bytes())
}

impl Port {
    /// With the default that a preset of its engine gives it.
    pub fn with_preset(self, preset: &Preset) -> Self {
        let given = self.param.map(|(index, _)| self.of_param(preset.values.get(index)));
        Self { default: given.unwrap_or(self.default), ..self }
    }

    /// The port's number for its parameter's value.
    pub(super) fn of_param(&self, value: f32) -> f32 {
        match self.param {
            Some((_, param)) if is_gain(self, param) && param.off == Some(value) => 0.0,
            Some((_, param)) if is_gain(self, param) => db_to_gain(value),
            Some((_, param)) => value / size_of(param),
            None => value,
        }
    }

    /// Its parameter's value for the port's number.
    pub(crate) fn to_param(self, number: f32) -> f32 {
        match self.param {
            Some((_, param)) if param.scale == Scale::Switch => f32::from(number > 0.5),
            Some((_, param)) if is_gain(&self, param) => match param.off {
                Some(off) if number <= 0.0 => off,
                _ => gain_to_db(number),
            },
            Some((_, param)) => number * size_of(param),
            None => number,
        }
    }

    /// The number for a word that its parameter takes, such as `on` or `off`.
    pub(crate) fn named_value(&self, word: &str) -> Option<f32> {
        let (_, param) = self.param?;
        let is_named = param.scale == Scale::Switch || word.eq_ignore_ascii_case("off");
        let value = param.parse(word).ok().filter(|_| is_named)?;
        Some(self.of_param(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::string::{pluck, strings};
    use crate::{filter, reverb, sms, vocoder};

    #[test]
    fn a_port_takes_the_default_of_the_patchs_revision() {
        static NEW: Param = Param::percent("shimmer", "Shimmer", 25.0).was(&[(1, 10.0)]);
        let written_out = Port { former: &[(1, 3.0)], default: 4.0, ..PRESET };
        let defaults = |port: Port| [1, 2].map(|revision| port.in_revision(revision).default);
        assert_eq!([generated(0, &NEW), written_out].map(defaults), [[0.1, 0.25], [3.0, 4.0]]);
    }

    #[test]
    fn a_list_of_words_is_as_long_as_its_parameters() {
        for spec in
            [filter::SPEC, reverb::SPEC, strings::SPEC, pluck::SPEC, vocoder::SPEC, sms::SPEC]
        {
            for port in crate::patch::Kind::find(spec.key).unwrap().ports {
                if let (Role::Choice(words), Some((_, param))) = (port.role, port.param) {
                    assert_eq!(words.len(), param.choices().unwrap().len(), "{}", port.name);
                }
            }
        }
    }
}
