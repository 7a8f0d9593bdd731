use super::*;
use windharp_core::notes::Tuning;
use windharp_core::string::strings::params::PARAMS;

const CLEAN: &str = "A2\nC#4 -6 dB\n164.8 Hz\n1200 Hz 3 dB 0.5 s 70%\nA4 8 s pure\n";

fn list(text: &str) -> List {
    parse(text).unwrap()
}

#[test]
fn a_list_reads_back_as_it_was_written_however_it_was_typed() {
    assert_eq!(list(CLEAN).to_string(), CLEAN);
    let typed = "# mine\n  a2 # the root\n\nDb4\t\u{2212}6DB\n164,8hz\n1.2 kHz  +3 dB 70 % 500 ms\nA4 PURE 8s";
    assert_eq!(list(typed), list(CLEAN));
}

#[test]
fn notes_follow_the_tuning_and_frequencies_do_not() {
    let tuning = Tuning(std::array::from_fn(|key| (key != 61).then_some(2.0 * key as f32)));
    let strings: Vec<_> = list(CLEAN).strings(&tuning).collect();
    assert_eq!((strings[0].pitch_hz, strings[1].level, strings[2].pitch_hz), (90.0, 0.0, 164.8));
    assert_eq!(Pitch::snapped(122.4, &tuning), Pitch::Key(62));
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, message) in [
        ("A2\n60\n", "line 2: 60 could be a key or a frequency"),
        ("A2\n110 Hz 6\n", "line 2: expected a pitch and perhaps a level"),
        ("A2 E3\n", "line 1: expected a pitch and perhaps a level"),
        ("A2 3 s 4 s\n", "line 1: expected a pitch and perhaps a level"),
        ("A2 0 s\n", "line 1: a decay is from"),
        ("H2\n", "line 1: a note takes a value such as"),
        ("5 Hz\n", "line 1: a pitch is from 16 Hz to 20000 Hz"),
        ("A2 40 dB\n", "line 1: a level is from -60 dB to 12 dB"),
        ("# nothing\n", "the list has no strings"),
        (&"A2\n".repeat(129), "line 129: a box holds 128 strings"),
        ("110\n220\n", "line 2: the sampling rate is 220"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_streson_file_brings_its_strings_and_its_decay() {
    let (text, mut values) = ("10\n44100\n2\n0.99\n-6\n110\n165\n", Values::defaults(PARAMS));
    assert_eq!(list(text).to_string(), "110 Hz\n165 Hz\n");
    loaded(text, &mut values);
    let settings = settings(&values, 120.0);
    assert_eq!((settings.layout, settings.decay_tilt), (Layout::ByHand, 1.0));
    assert!((0.99_f32.powf(261.63 * settings.decay_s) - 0.001).abs() < 1e-5);
}
