//! A parameter's values as text, and back.

use super::{Param, SWITCH, Scale, with_shown_unit};
use crate::{Error, Result, names, refuse};

impl Param {
    /// A value as a user reads it, to three digits.
    pub fn text(&self, value: f32) -> String {
        let word = self.word(value);
        let shown =
            word.map_or_else(|| self.unit.text(value, self.scale.is_stepped()), str::to_owned);
        // A value next to the "off" end rounds to it, and the text has to read back as itself.
        let rounds_to_off =
            word.is_none() && self.off.is_some() && self.parse_nearest(&shown).ok() == self.off;
        if rounds_to_off { self.exact_text(value) } else { shown }
    }

    /// A value to six digits, for files.
    pub fn exact_text(&self, value: f32) -> String {
        self.word(value).map_or_else(|| self.unit.exact_text(value), str::to_owned)
    }

    /// Its range or its choices, as a manual lists them.
    pub fn range_text(&self) -> String {
        let (min, max) = self.scale.range();
        let end = |end: f32| {
            self.unit.exact_text(end) + if self.off == Some(end) { " (off)" } else { "" }
        };
        self.choices()
            .map_or_else(|| format!("{} to {}", end(min), end(max)), |choices| choices.join(", "))
    }

    fn word(&self, value: f32) -> Option<&'static str> {
        match self.choices() {
            Some(choices) => Some(choices[self.scale.nearest(value) as usize]),
            None => (self.off == Some(value)).then_some(SWITCH[0]),
        }
    }

    /// Reads a value, and refuses one that is out of range.
    pub fn parse(&self, text: &str) -> Result<f32> {
        let (value, (min, max)) = (self.read(text)?, self.scale.range());
        let nearest = self.scale.nearest(value);
        // An end that was written with fewer digits than it has is still that end.
        if (value - nearest).abs() > 1e-5 * nearest.abs() {
            let [min, max] = [min, max].map(|end| self.unit.exact_text(end));
            let kind = if self.scale.is_stepped() { "a whole number " } else { "" };
            refuse!(
                "{} is {kind}from {min} to {max}, not {}",
                self.id,
                names::excerpt(text.trim())
            );
        }
        Ok(nearest)
    }

    /// Reads a value, and brings it into range, as a text field does.
    pub fn parse_nearest(&self, text: &str) -> Result<f32> {
        Ok(self.scale.nearest(self.read(text)?))
    }

    /// The same for text that is typed over `value`, where a bare number takes the unit shown.
    pub fn parse_typed_over(&self, text: &str, value: f32) -> Result<f32> {
        let (min, max) = self.scale.range();
        // "Off" shows no unit, so it counts as the number that it stands for.
        let shown =
            if self.off == Some(value) { self.unit.text(value, false) } else { self.text(value) };
        let spelt = with_shown_unit(text, &shown, min..=max, |text| self.read(text).ok());
        self.parse_nearest(&spelt)
    }

    fn read(&self, text: &str) -> Result<f32> {
        let text = text.trim().to_lowercase();
        let Some(choices) = self.choices() else {
            let value = self.off.filter(|_| text == "off").or_else(|| self.unit.parse(&text));
            // A level that falls to Off is silent there.
            let silence = self.off.filter(|off| *off <= self.default);
            let value = value.map(|value| silence.filter(|_| value.is_infinite()).unwrap_or(value));
            return value.ok_or_else(|| {
                let (found, example) = (names::excerpt(&text), self.scale.value(0.5));
                let example = self.unit.text(example, self.scale.is_stepped());
                Error::new(format!("{} takes a value such as {example}, not \"{found}\"", self.id))
            });
        };
        let name = match (self.scale, text.as_str()) {
            (Scale::Switch, "0" | "false" | "no") => SWITCH[0],
            (Scale::Switch, "1" | "true" | "yes") => SWITCH[1],
            (_, name) => name,
        };
        Ok(names::find(&format!("choice of {}", self.id), name, choices.iter().copied())? as f32)
    }
}
