//! A room as text, which `docs/formats.md` describes.

use std::fmt::Write;
use windharp_core::reverb::{Curve, Echo, Measured, Room, Voicing};
use windharp_core::reverb::{LATEST_ECHO_S, MOST_ECHOES, MOST_POINTS};
use windharp_files::{Result, names, refuse, text};
use windharp_kit::param::{Param, Unit};
use windharp_kit::{Asset, Slot};

/// Its place among the plugin's slots.
pub(crate) const INDEX: usize = 0;
const FORMAT: u32 = 1;
pub(crate) const MOST_BYTES: u64 = 100_000;
const EARS: [&str; 2] = ["left", "right"];

const FREQUENCY: Param = Param::log("the frequency", "", 20.0, 20_000.0, 1e3).unit(Unit::Hertz);
const RATIO: Param = Param::log("the decay", "", 0.04, 25.0, 1.0).unit(Unit::Times);
const LEVEL: Param = Param::linear("the level", "", -48.0, 48.0, 0.0).unit(Unit::Decibels);
const DECAY: Param = Param::log("the decay", "", 0.01, 1000.0, 1.0).unit(Unit::Seconds);
const TIME: Param = Param::linear("the time", "", 0.0, LATEST_ECHO_S, 0.0).unit(Unit::Seconds);
const GAIN: Param = Param::linear("the gain", "", -100.0, 100.0, 0.0);
const BLUR: Param = Param::switch("the blur", "", false);
const SIZE: Param = Param::percent("the size", "", 50.0);

pub(crate) const SLOT: Slot = Slot {
    id: "room",
    outlives_presets: false,
    prepare: |text, _, rate_hz| Ok(Box::new(Voicing::new(&read(text)?, rate_hz)) as Asset),
    import: |path, _| {
        if windharp_files::audio::Reader::open(path).is_ok() {
            let advice = "this is a recording; `windharp learn reverb` makes a preset of it";
            return Err(windharp_files::Error::new(advice).in_file(path));
        }
        text::read(path, MOST_BYTES, |text| Ok(write(&read(Some(text))?)))
    },
    loaded: |_, _| {},
};

/// The room in a slot.
pub(crate) fn read(document: Option<&str>) -> Result<Room> {
    let mut room = Room::default();
    let Some(document) = document else { return Ok(room) };
    let lines = text::numbered_lines(document).map(|(number, line)| (number, words(line)));
    let mut lines = lines.filter(|(_, words)| !words.is_empty());
    match lines.next().as_ref().map(|(_, words)| &words[..]) {
        Some([key, format]) if key == "format" && format.parse() == Ok(FORMAT) => {}
        Some([key, format]) if key == "format" => {
            refuse!("this room has format {}, and needs a newer Windharp", names::excerpt(format))
        }
        _ => refuse!("this is no room: the first line is not \"format {FORMAT}\""),
    }
    for (number, words) in lines {
        read_line(&words, &mut room).map_err(|error| error.at_line(number))?;
    }
    Ok(room)
}

/// A line's fields in lower case, with each unit joined to its number.
fn words(line: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for field in text::fields(&line.to_lowercase()) {
        match (words.last_mut(), field.as_str()) {
            (_, "=") => {}
            (Some(number), "s" | "ms" | "x" | "%") => number.push_str(&field),
            _ => words.push(field),
        }
    }
    words
}

fn read_line(words: &[String], room: &mut Room) -> Result<()> {
    const EXAMPLES: [(&str, &str); 7] = [
        ("decay", "125 Hz 1.2x"),
        ("tone", "125 Hz -3 dB"),
        ("echo_tone", "125 Hz -3 dB"),
        ("echo_size", "50%"),
        ("echo_blur", "on"),
        ("echo", "left 12 ms -0.5"),
        ("measured", "125 Hz 2.1 s -3 dB"),
    ];
    let (command, example) = EXAMPLES[names::find("command", &words[0], EXAMPLES.map(|it| it.0))?];
    match (command, &words[1..]) {
        ("decay", [hz, ratio]) => add_point(&mut room.decay, hz, RATIO.parse(ratio)?.log2())?,
        ("tone", [hz, db]) => add_point(&mut room.tone, hz, LEVEL.parse(db)?)?,
        ("echo_tone", [hz, db]) => add_point(&mut room.echo_tone, hz, LEVEL.parse(db)?)?,
        ("echo_size", [_]) if room.echo_size.is_some() => refuse!("{command} is given twice"),
        ("echo_size", [size]) => room.echo_size = Some(SIZE.parse(size)? / 100.0),
        ("echo_blur", [state]) => room.echo_blur = BLUR.parse(state)? > 0.0,
        ("echo", [ear, time, gain]) => {
            let echoes = &mut room.echoes[names::find("ear", ear, EARS)?];
            if echoes.len() == MOST_ECHOES {
                refuse!("an ear has at most {MOST_ECHOES} echoes");
            }
            echoes.push(Echo { time_s: TIME.parse(time)?, gain: GAIN.parse(gain)? });
        }
        ("measured", [hz, decay, db]) => room.measured.push(Measured {
            hz: FREQUENCY.parse(hz)?,
            decay_s: DECAY.parse(decay)?,
            tone_db: LEVEL.parse(db)?,
        }),
        _ => refuse!("expected a line such as \"{command} {example}\""),
    }
    Ok(())
}

fn add_point(curve: &mut Curve, hz: &str, value: f32) -> Result<()> {
    let hz = FREQUENCY.parse(hz)?;
    if curve.points().iter().any(|point| point.0 == hz) {
        refuse!("{hz} Hz is given twice");
    }
    if curve.points().len() == MOST_POINTS {
        refuse!("a curve has at most {MOST_POINTS} points");
    }
    *curve = Curve::new(curve.points().iter().copied().chain([(hz, value)]));
    Ok(())
}

/// Rounded to what can be heard, and held to the ranges that [`read`] takes.
pub(crate) fn write(room: &Room) -> String {
    let mut text = format!("format {FORMAT}\n");
    let frequency = |hz: f32| (10.0 * FREQUENCY.scale.nearest(hz)).round() / 10.0;
    for &(hz, doublings) in room.decay.points() {
        _ = writeln!(
            text,
            "decay {} Hz {:.3}x",
            frequency(hz),
            RATIO.scale.nearest(doublings.exp2())
        );
    }
    for (command, curve) in [("tone", &room.tone), ("echo_tone", &room.echo_tone)] {
        for &(hz, db) in curve.points() {
            _ = writeln!(text, "{command} {} Hz {:.1} dB", frequency(hz), LEVEL.scale.nearest(db));
        }
    }
    if let Some(size) = room.echo_size {
        _ = writeln!(text, "echo_size {}%", (1000.0 * size).round() / 10.0);
    }
    if room.echo_blur {
        text.push_str("echo_blur on\n");
    }
    for (ear, echoes) in EARS.iter().zip(&room.echoes) {
        for Echo { time_s, gain } in echoes {
            _ = writeln!(text, "echo {ear} {:.2} ms {gain:.4}", 1000.0 * time_s);
        }
    }
    for &Measured { hz, decay_s, tone_db } in &room.measured {
        let (decay_s, tone_db) = (DECAY.scale.nearest(decay_s), LEVEL.scale.nearest(tone_db));
        _ = writeln!(text, "measured {} Hz {decay_s:.3} s {tone_db:.1} dB", frequency(hz));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_room_is_read_in_any_order_case_and_units_and_written_back() {
        let text = "# mine\nFormat = 1\nDECAY 2 kHz 0,5 x\ndecay A2 2x # warm\ntone 100Hz -3dB\n\
            echo_tone 1000 2\necho_size 30 %\necho_blur On\necho Right 12.5 ms -0.25\nmeasured 125 Hz 2 s 1 dB";
        let room = read(Some(text)).unwrap();
        assert_eq!(room.decay.points(), [(110.0, 1.0), (2000.0, -1.0)]);
        assert_eq!(room.echoes[1], [Echo { time_s: 0.0125, gain: -0.25 }]);
        assert_eq!(read(Some(&write(&room))), Ok(room));
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        let crowded =
            (1..12).fold("format 1".to_owned(), |text, n| format!("{text}\ntone {n}00 1"));
        for (text, message) in [
            ("", "this is no room"),
            ("format 2", "needs a newer Windharp"),
            ("format 1\ndecya 100 1", "line 2: no command is called \"decya\"; nearest: decay"),
            ("format 1\ndecay 100 0", "line 2: the decay"),
            ("format 1\ntone 100 nan", "line 2: the level takes a value"),
            ("format 1\necho left 3 ms", "line 2: expected a line such as \"echo left 12 ms"),
            ("format 1\ntone 99 1\ntone 99 2", "line 3: 99 Hz is given twice"),
            (&crowded, "line 12: a curve has at most 10 points"),
        ] {
            let error = read(Some(text)).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
