//! Data files of the `streson` program.

use windharp_core::measure::level_db;
use windharp_core::string::strings::{Settings, Strings};
use windharp_files::streson::{parse, read};

const CLEAN: &str = "10\n44100\n3\n0.99\n-12\n110\n164.8\n220\n";

#[test]
fn a_file_gives_its_strings() {
    let list = parse(CLEAN).unwrap();
    let pitches: Vec<f32> = list.strings.iter().map(|string| string.pitch_hz).collect();
    assert_eq!((pitches, list.feedback, list.gain_db), (vec![110.0, 164.8, 220.0], 0.99, -12.0));
}

#[test]
fn each_string_keeps_the_feedback_gain_on_each_trip() {
    let (list, mut settings) = (parse(CLEAN).unwrap(), Settings::default());
    list.apply_to(&mut settings);
    for (string, hand) in list.strings.iter().enumerate() {
        let mut strings = Strings::new(48_000.0);
        strings.set(&Settings { brightness: 1.0, ..settings });
        strings.set_by_hand(&list.strings);
        strings.reset();
        strings.pluck(string, 0.5);
        let (mut left, mut right) = (vec![0.0; 96_000], vec![0.0; 96_000]);
        strings.process(&mut left, &mut right);
        let second_db = level_db(&left[72_000..]) - level_db(&left[24_000..48_000]);
        let wanted_db = 20.0 * 0.99_f32.log10() * hand.pitch_hz;
        assert!((second_db - wanted_db).abs() < 0.5, "{second_db} dB for {wanted_db}");
    }
}

#[test]
fn other_ways_to_save_it_give_the_same() {
    let utf16 = format!("\u{FEFF}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        format!("\u{FEFF}{}", CLEAN.replace('\n', " \r\n\r\n")),
        CLEAN.replace('\n', "\t"),
        CLEAN.replace("-12", "12 # attenuation").replace("220", "+2.2e2"),
        CLEAN.replace('-', "\u{2212}"),
    ];
    let folder = tempfile::tempdir().unwrap();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        let path = folder.path().join("box.txt");
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(read(&path), parse(CLEAN));
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (from, to, message) in [
        ("0.99", "1", "line 4: the feedback gain is 1, but must be above 0 and below 1"),
        ("0.99", "0,99", "line 4: the feedback gain is \"0,99\"; write it with no comma"),
        ("\n3\n", "\n1e9\n", "line 3: the number of strings is 1e9, but must be a whole number"),
        ("\n3\n", "\n2.5\n", "line 3: the number of strings is 2.5"),
        ("\n3\n", "\n2\n", "line 8: \"220\" follows the last string"),
        ("220\n", "", "the file ends before the frequency of string 3 of 3"),
        ("110", "NaN", "line 6: the frequency of string 1 of 3 should be a number, not \"NaN\""),
        (
            "110",
            "0",
            "line 6: the frequency of string 1 of 3 is 0, but must be from 16 to 20000 Hz",
        ),
        (CLEAN, "", "the file ends before the duration"),
    ] {
        let error = parse(&CLEAN.replace(from, to)).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}
