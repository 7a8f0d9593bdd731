//! What a number means when it is typed over another.

use std::ops::RangeInclusive;

/// Units that one field changes between as its value moves.
const MULTIPLES: [[&str; 2]; 2] = [["Hz", "kHz"], ["ms", "s"]];
/// A value within this factor of the present one is taken as meant, even if it is out of range.
const NEARBY: f32 = 3.0;

/// `typed`, with the unit of `shown` after it if it is a bare number.
///
/// If that lands far out of `range` and the unit's other multiple fits, it gets that one: 800 over
/// `1.20 kHz` is 800 Hz. `read` gives the value of a text.
pub fn with_shown_unit(
    typed: &str,
    shown: &str,
    range: RangeInclusive<f32>,
    read: impl Fn(&str) -> Option<f32>,
) -> String {
    let (Some(""), Some(unit)) = (unit_of(typed), unit_of(shown)) else { return typed.to_owned() };
    let in_unit = |unit: &str| format!("{}{unit}", typed.trim());
    let is_meant = |value: f32| {
        let is_nearby = |now: f32| (NEARBY.recip()..=NEARBY).contains(&(value / now));
        range.contains(&value) || read(shown).is_some_and(is_nearby)
    };
    let other = MULTIPLES.iter().find_map(|pair| {
        pair.iter().position(|own| own.eq_ignore_ascii_case(unit)).map(|own| pair[1 - own])
    });
    let as_shown = in_unit(unit);
    let fits = |text: &String| read(text).is_some_and(|value| range.contains(&value));
    let fallback = other.map(in_unit).filter(fits);
    fallback.filter(|_| !read(&as_shown).is_some_and(is_meant)).unwrap_or(as_shown)
}

/// What follows the number, if `text` is one number and at most a unit.
fn unit_of(text: &str) -> Option<&str> {
    let text = text.trim();
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || "%/".contains(c));
    let digits = number.trim_end().replace(',', ".").replace('\u{2212}', "-");
    digits.parse::<f32>().is_ok().then(|| &text[number.len()..])
}

#[cfg(test)]
mod tests {
    use crate::param::{Param, Unit};

    const TIME: Param = Param::cubic("time", "Time", 0.0, 60.0, 1.0).unit(Unit::Seconds);
    const DECAY: Param = Param::log("decay", "Decay", 0.1, 20.0, 1.0).unit(Unit::Seconds);
    const CUT: Param = Param::log("cut", "Cut", 20.0, 20e3, 1e3).unit(Unit::Hertz).off_at(20e3);
    const ROOT: Param = Param::whole("root", "Root", 0, 127, 60).unit(Unit::Note);
    const TILT: Param = Param::linear("tilt", "Tilt", -6.0, 6.0, 0.0).unit(Unit::DecibelsPerOctave);
    const LINES: Param = Param::choice("lines", "Lines", &["8", "16", "32"], 0);

    #[test]
    fn a_bare_number_takes_the_unit_that_is_shown_or_else_the_one_that_fits() {
        for (param, now, typed, meant) in [
            (TIME, 0.04, "40", 0.04),
            (TIME, 0.04, "1500", 1.5),
            (TIME, 0.04, " 2,5 ", 0.0025),
            (TIME, 0.04, "2 s", 2.0),
            (TIME, 0.0, "20", 0.02),
            (TIME, 1.5, "3", 3.0),
            (TIME, 1.5, "250", 0.25),
            (DECAY, 0.5, "2", 2.0),
            (DECAY, 0.5, "0", 0.1),
            (DECAY, 15.0, "30", 20.0),
            (CUT, 15e3, "12", 12e3),
            (CUT, 15e3, "25", 20e3),
            (CUT, 15e3, "100", 100.0),
            (CUT, 15e3, "A4", 440.0),
            (CUT, 15e3, "off", 20e3),
            (CUT, 1200.0, "800", 800.0),
            (CUT, 800.0, "1200", 1200.0),
            (CUT, 800.0, "1.2", 1200.0),
            (CUT, 25.0, "10", 20.0),
            (CUT, 20e3, "12", 12e3),
            (CUT, 20e3, "8000", 8e3),
            (ROOT, 60.0, "48", 48.0),
            (TILT, 1.0, "\u{2212}3", -3.0),
            (LINES, 0.0, "32", 2.0),
        ] {
            let value = param.parse_typed_over(typed, now).unwrap();
            let shown = param.text(now);
            assert!((value / meant - 1.0).abs() < 1e-5, "{typed} over {shown} gives {value}");
        }
        assert_eq!((TIME.parse("40"), CUT.parse_nearest("12")), (Ok(40.0), Ok(20.0)));
    }
}
