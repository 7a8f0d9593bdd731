//! The z-plane's two designs as text, which `docs/formats.md` describes.

use std::fmt::Write;
use windharp_core::filter::learn::refit;
use windharp_core::filter::params::{Id, Z_PLANE};
use windharp_core::filter::{Design, MOST_PAIRS, NEUTRAL_CUTOFF_HZ, Pair};
use windharp_files::{Result, names, refuse, text};
use windharp_kit::param::{Param, Unit};
use windharp_kit::{Asset, Slot};

pub(crate) const NAMES: [&str; 2] = ["Start", "End"];
/// The place of [`SLOT`] among the plugin's.
pub(crate) const INDEX: usize = 0;
/// Format 2 adds `rate` and `measured`. Text without them is still written as format 1.
const FORMAT: u32 = 2;
const POINTS_IN_LINE: usize = 6;
const MOST_BYTES: u64 = 100_000;
/// Above any root that stands for infinity.
const FARTHEST_HZ: f32 = 1e12;

const NUMBER: Param = Param::whole("the number", "", 1, MOST_PAIRS as i32, 1);
const FREQUENCY: Param = Param::cubic("the frequency", "", 0.0, FARTHEST_HZ, 0.0).unit(Unit::Hertz);
const BANDWIDTH: Param =
    Param::cubic("the bandwidth", "", -FARTHEST_HZ, FARTHEST_HZ, 0.0).unit(Unit::Hertz);
const CUTOFF: Param =
    Param::log("the cutoff", "", 10.0, 22_000.0, NEUTRAL_CUTOFF_HZ).unit(Unit::Hertz);
const PEAK: Param = Param::linear("the peak", "", -36.0, 36.0, 0.0).unit(Unit::Decibels);
const RATE: Param = Param::log("the rate", "", 8000.0, 384_000.0, 48_000.0).unit(Unit::Hertz);
const LEVEL: Param = Param::linear("the level", "", -300.0, 300.0, 0.0).unit(Unit::Decibels);

/// What plays while the slot is empty: three peaks that part as they morph.
const USUAL: &str = "format 1
design Start
peak 9
pole 1 420 70
zero 1 330 520
pole 2 1050 130
zero 2 1500 700
pole 3 2700 300
zero 3 2300 2400
design End
peak 9
pole 1 210 40
zero 1 190 330
pole 2 1900 190
zero 2 900 300
pole 3 4800 520
zero 3 8000 7000";

pub(crate) const SLOT: Slot = Slot {
    id: "designs",
    outlives_presets: false,
    prepare: |text, _, rate_hz| Ok(Box::new(read(text)?.at_rate(rate_hz).designs) as Asset),
    import: |path, _| text::read(path, MOST_BYTES, |text| Ok(write(&read(Some(text))?))),
    loaded: |_, values| _ = values.set(Id::Shape, Z_PLANE),
};

/// What the text says.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Contents {
    pub designs: [Design; 2],
    /// The rate at which the designs have the response that they are to have at every rate.
    pub rate_hz: Option<f32>,
    /// The frequencies and levels that they were learned from, for the picture.
    pub measured: Vec<(f32, f32)>,
}

impl Contents {
    /// The same with the designs as they play at `rate_hz`.
    pub fn at_rate(self, rate_hz: f32) -> Self {
        let Some(from_hz) = self.rate_hz else { return self };
        let designs = self.designs.map(|design| refit(&design, from_hz, rate_hz));
        Self { designs, rate_hz: Some(rate_hz), ..self }
    }
}

/// Reads a slot. Text with only one design gives it twice.
pub(crate) fn read(document: Option<&str>) -> Result<Contents> {
    let lines =
        text::numbered_lines(document.unwrap_or(USUAL)).map(|(number, line)| (number, words(line)));
    let mut lines = lines.filter(|(_, words)| !words.is_empty());
    match lines.next().as_ref().map(|(_, words)| &words[..]) {
        Some([key, format]) if key == "format" => match format.parse() {
            Ok(1..=FORMAT) => {}
            _ => refuse!(
                "these designs have format {}, and need a newer Windharp",
                names::excerpt(format)
            ),
        },
        _ => refuse!("these are not filter designs: the first line is not \"format 1\""),
    }
    let (mut contents, mut designs, mut current) = (Contents::default(), [None; 2], 0);
    for (number, words) in lines {
        read_line(&words, &mut contents, &mut designs, &mut current)
            .map_err(|error| error.at_line(number))?;
    }
    let either = designs[0].or(designs[1]).unwrap_or_default();
    contents.measured.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(Contents { designs: designs.map(|design| design.unwrap_or(either)), ..contents })
}

/// A line's fields in lower case. An equals sign may stand between them.
fn words(line: &str) -> Vec<String> {
    text::fields(&line.to_lowercase()).into_iter().filter(|word| word != "=").collect()
}

fn read_line(
    words: &[String],
    contents: &mut Contents,
    designs: &mut [Option<Design>; 2],
    current: &mut usize,
) -> Result<()> {
    const COMMANDS: [&str; 7] = ["design", "cutoff", "peak", "pole", "zero", "rate", "measured"];
    let command = COMMANDS[names::find("command", &words[0], COMMANDS)?];
    if let ("design", [_, name]) = (command, words) {
        *current = names::find("design", name, NAMES)?;
        if designs[*current].replace(Design::default()).is_some() {
            refuse!("design {} is given twice", NAMES[*current]);
        }
        return Ok(());
    }
    match (command, &words[1..]) {
        ("rate", [hz]) => contents.rate_hz = Some(RATE.parse(hz)?),
        ("measured", values) => {
            let (points, []) = values.as_chunks() else {
                refuse!("expected a level after each frequency, as in \"measured 440 -3\"")
            };
            for [hz, db] in points {
                contents.measured.push((FREQUENCY.parse(hz)?, LEVEL.parse(db)?));
            }
        }
        ("cutoff", [hz]) => {
            designs[*current].get_or_insert_default().cutoff_hz = CUTOFF.parse(hz)?
        }
        ("peak", [db]) => designs[*current].get_or_insert_default().peak_db = PEAK.parse(db)?,
        ("pole" | "zero", [number, hz, bandwidth]) => {
            let design = designs[*current].get_or_insert_default();
            let pairs = if command == "pole" { &mut design.poles } else { &mut design.zeros };
            let pair = Pair { hz: FREQUENCY.parse(hz)?, bandwidth_hz: BANDWIDTH.parse(bandwidth)? };
            if pairs[NUMBER.parse(number)? as usize - 1].replace(pair).is_some() {
                refuse!("{command} {number} is given twice");
            }
        }
        ("pole" | "zero", _) => {
            refuse!("expected a number, a frequency and a bandwidth, as in \"{command} 1 440 50\"")
        }
        _ => refuse!("{command} takes one value"),
    }
    Ok(())
}

/// Text whose designs read back exactly.
pub(crate) fn write(Contents { designs, rate_hz, measured }: &Contents) -> String {
    let format = if rate_hz.is_some() || !measured.is_empty() { FORMAT } else { 1 };
    let mut text = format!("format {format}\n");
    if let Some(rate_hz) = rate_hz {
        _ = writeln!(text, "rate {rate_hz} Hz");
    }
    for (design, name) in designs.iter().zip(NAMES) {
        let peak_db = PEAK.scale.nearest(design.peak_db);
        _ = writeln!(text, "design {name}\ncutoff {} Hz\npeak {peak_db} dB", design.cutoff_hz);
        for index in 0..MOST_PAIRS {
            for (command, pairs) in [("pole", &design.poles), ("zero", &design.zeros)] {
                if let Some(Pair { hz, bandwidth_hz }) = pairs[index] {
                    _ = writeln!(text, "{command} {} {hz} Hz {bandwidth_hz} Hz", index + 1);
                }
            }
        }
    }
    for line in measured.chunks(POINTS_IN_LINE) {
        let points: Vec<_> = line
            .iter()
            .map(|(hz, db)| format!("{hz:.1} {:.1}", LEVEL.scale.nearest(*db)))
            .collect();
        _ = writeln!(text, "measured {}", points.join("  "));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use windharp_core::filter::{Settings, Shape};

    #[test]
    fn written_designs_read_back_exactly() {
        for shape in [Shape::LowPass, Shape::BandPass, Shape::Allpass, Shape::Vowel, Shape::Comb] {
            for cutoff_hz in [10.0, 777.7, 22_000.0] {
                let settings =
                    Settings { shape, order: 7, resonance: 0.3, cutoff_hz, ..Settings::default() };
                let designs = [Design::of(&settings, 48_000.0), read(None).unwrap().designs[1]];
                let plain = Contents { designs, ..Contents::default() };
                let measured = vec![(20.0, -3.5), (440.5, 6.0)];
                for contents in [plain, Contents { designs, rate_hz: Some(44_100.0), measured }] {
                    assert_eq!(read(Some(&write(&contents))), Ok(contents));
                }
            }
        }
    }

    #[test]
    fn units_notes_comments_and_any_case_are_read() {
        let [first, second] =
            read(Some("# mine\nFormat = 1\n\n POLE\t2  1,5 kHz 80Hz # ring\nzero 1 A4 -3"))
                .unwrap()
                .designs;
        assert_eq!(first.poles[1], Some(Pair { hz: 1500.0, bandwidth_hz: 80.0 }));
        assert_eq!(first.zeros[0], Some(Pair { hz: 440.0, bandwidth_hz: -3.0 }));
        assert_eq!(first, second);
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (text, message) in [
            ("", "not filter designs"),
            ("format 3", "need a newer Windharp"),
            ("format 2\nmeasured 20 0 40", "line 2: expected a level after each frequency"),
            ("format 1\npoel 1 2 3", "line 2: no command is called \"poel\"; nearest: pole"),
            ("format 1\npole 17 2 3", "line 2: the number is a whole number from 1 to 16"),
            ("format 1\npole 1 nan 3", "line 2: the frequency takes a value"),
            ("format 1\nzero 1 440", "line 2: expected a number, a frequency and a bandwidth"),
            ("format 1\npole 1 2 3\npole 1 2 3", "line 3: pole 1 is given twice"),
            ("format 1\ndesign middle", "line 2: no design is called"),
        ] {
            let error = read(Some(text)).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
