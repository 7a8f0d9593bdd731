//! Scala tunings and MIDI files.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use windharp_files::midi::{Message, Oddity, Song};
use windharp_files::scala::{Keymap, Scale};

const MEANTONE: &str = "! quarter.scl\n!\n A part of meantone \n 4 notes\n!\n193.157 D\n5/4\t! pure\n 696.578cents\n2\n";
const WHITE_KEYS: &str =
    "! white.kbm\n12\n0\n127\n60\n60\n256.0\n4\n0\nx\n1\nx\n2\nx\nx\n3\nX\nx\nx\n";

fn cents_above(key: usize, lower: usize, scale: &Scale, keymap: &Keymap) -> f32 {
    let tuning = scale.tuning(keymap, 440.0);
    1200.0 * (tuning.hz(key).unwrap() / tuning.hz(lower).unwrap()).log2()
}

#[test]
fn a_scale_has_cents_ratios_comments_and_remarks() {
    let (scale, keymap) = (MEANTONE.parse::<Scale>().unwrap(), Keymap::default());
    assert_eq!(scale.description, "A part of meantone");
    for (key, cents) in [(61, 193.157), (62, 386.314), (63, 696.578), (64, 1200.0), (59, -503.422)]
    {
        assert!((cents_above(key, 60, &scale, &keymap) - cents).abs() < 0.01, "key {key}");
    }
    assert_eq!(scale.tuning(&keymap, 432.0).hz(69), Some(432.0));
}

#[test]
fn a_mapping_leaves_keys_out_and_sets_the_reference() {
    let (scale, keymap) =
        (MEANTONE.parse::<Scale>().unwrap(), WHITE_KEYS.parse::<Keymap>().unwrap());
    let tuning = scale.tuning(&keymap, 440.0);
    assert_eq!(
        [60, 61, 64, 71, 72, 48].map(|key| tuning.hz(key)),
        [Some(256.0), None, Some(320.0), None, Some(512.0), Some(128.0)]
    );
}

#[test]
fn a_malformed_tuning_names_the_place_and_the_cause() {
    for (text, expected) in [
        ("Name\n2\n3/2\n-5/4\n", "line 4"),
        ("Name\n2\n3/0\n2\n", "line 3"),
        ("Name\nmany\n", "line 2"),
        ("Name\n3\n3/2\n2\n", "note 3 of 3"),
        ("Name\n99999999999\n", "the number of notes"),
        ("", "empty"),
    ] {
        let error = text.parse::<Scale>().unwrap_err().to_string();
        assert!(error.contains(expected), "{text:?} gives {error}");
    }
    let error = "12\n0\n127\n60\n69\nloud\n".parse::<Keymap>().unwrap_err().to_string();
    assert!(error.contains("line 6") && error.contains("reference frequency"), "{error}");
}

fn midi_file(kind: u8, tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [b"MThd\0\0\0\x06", &[0, kind, 0, tracks.len() as u8, 0, 96][..]].concat();
    for track in tracks {
        bytes.extend([b"MTrk", &(track.len() as u32).to_be_bytes(), *track].concat());
    }
    bytes
}

/// After one beat the tempo falls to 60.
const CONDUCTOR: &[u8] = &[96, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40, 0, 0xFF, 0x2F, 0];
/// The second note uses running status, and the track ends a beat after it.
const TUNE: &[u8] = &[48, 0x91, 60, 100, 96, 64, 90, 96, 0xFF, 0x2F, 0];

#[test]
fn tracks_merge_under_the_tempo_map() {
    let song = Song::parse(&midi_file(1, &[CONDUCTOR, TUNE])).unwrap();
    let expected = [
        (0.25, Message::Channel([0x91, 60, 100])),
        (0.5, Message::Tempo(60.0)),
        (1.0, Message::Channel([0x91, 64, 90])),
    ];
    assert_eq!((&song.messages[..], song.length_s), (&expected[..], 2.0));
    assert_eq!(Song::parse(&midi_file(0, &[TUNE])).unwrap().length_s, 1.25);
}

#[test]
fn drums_and_tuning_messages_are_noticed() {
    let kick = [0, 0x99, 36, 100];
    let registered = |status, number, data| [0, status, 101, 0, 0, 100, number, 0, 6, data];
    for (events, expected) in [
        ([&[][..], &[]], &[][..]),
        ([&[], &kick], &[Oddity::Drums]),
        ([&registered(0xB0, 6, 8), &kick], &[Oddity::Drums]),
        ([&registered(0xB0, 6, 9), &kick], &[]),
        ([&registered(0xBF, 6, 6), &kick], &[]),
        ([&registered(0xB2, 1, 70), &[0, 0xF0, 5, 0x7E, 0x7F, 9, 1, 0xF7]], &[]),
        ([&registered(0xB2, 3, 1), &kick], &[Oddity::Drums, Oddity::Tuning]),
        ([&[], &[0, 0xF0, 11, 0x7F, 0x7F, 8, 2, 0, 1, 69, 69, 32, 0, 0xF7]], &[Oddity::Tuning]),
        ([&[], &[0, 0xF0, 7, 0x7F, 0x7F, 4, 3, 0, 70, 0xF7]], &[Oddity::Tuning]),
    ] {
        let bytes = midi_file(0, &[&[&events.concat(), TUNE].concat()]);
        assert_eq!(Song::parse_with_oddities(&bytes).unwrap().1, expected, "{events:?}");
    }
}

#[test]
fn slips_that_players_forgive_give_the_clean_song() {
    let clean = midi_file(1, &[CONDUCTOR, TUNE]);
    let between_notes =
        |event: &[u8]| midi_file(1, &[CONDUCTOR, &[&TUNE[..4], event, &TUNE[4..]].concat()]);
    let with_byte = |at: usize, byte: u8| [&clean[..at], &[byte], &clean[at + 1..]].concat();
    let second_track = 22 + CONDUCTOR.len();
    let slips = [
        ("running status after text", between_notes(&[0, 0xFF, 1, 1, 65])),
        ("running status after sysex", between_notes(&[0, 0xF0, 2, 0x7D, 0xF7])),
        ("a channel prefix of 16", between_notes(&[0, 0xFF, 0x20, 1, 16])),
        ("a key of 9 sharps", between_notes(&[0, 0xFF, 0x59, 2, 9, 7])),
        ("a clock and a song position", between_notes(&[0, 0xF8, 0, 0xF2, 1, 2])),
        ("the last byte missing", clean[..clean.len() - 1].to_vec()),
        ("padding", [&clean[..], &[0x1A; 50]].concat()),
        ("too few tracks stated", with_byte(11, 1)),
        ("a track stated too short", with_byte(21, 3)),
        ("a track stated too long", with_byte(21, 200)),
        ("the last track's length left at 0", with_byte(second_track + 7, 0)),
        (
            "an unknown chunk",
            [&clean[..second_track], b"XFIH\0\0\0\x01a", &clean[second_track..]].concat(),
        ),
        ("an RMID wrapper", [b"RIFF\0\0\0\0RMIDdata\0\0\0\0", &clean[..]].concat()),
    ];
    for (slip, bytes) in slips {
        assert_eq!(Song::parse(&bytes), Song::parse(&clean), "{slip}");
    }
    let pan = Song::parse(&midi_file(0, &[&[0, 0xB0, 10, 128]])).unwrap();
    assert_eq!(pan.messages, [(0.0, Message::Channel([0xB0, 10, 127]))]);
    let (song, oddities) = Song::parse_with_oddities(&clean[..clean.len() - 5]).unwrap();
    assert_eq!((song.messages.len(), oddities), (2, vec![Oddity::CutShort(2, 2)]));
}

#[test]
fn time_code_counts_frames_whatever_the_tempo() {
    let mut bytes = midi_file(1, &[CONDUCTOR, TUNE]);
    bytes[12..14].copy_from_slice(&[-25_i8 as u8, 40]);
    assert!((Song::parse(&bytes).unwrap().length_s - 0.24).abs() < 1e-9);
}

#[test]
fn a_malformed_midi_file_names_the_place_and_the_cause() {
    let whole = midi_file(1, &[CONDUCTOR, TUNE]);
    for (bytes, expected) in [
        (b"RIFF....WAVE".to_vec(), "not a MIDI file"),
        (midi_file(2, &[TUNE]), "type 2"),
        (whole[..whole.len() - 5].to_vec(), "track 2 of 2"),
        (midi_file(0, &[&[0, 60, 100]]), "track 1, event 1"),
        (midi_file(0, &[&[0, 0xFF, 0x51, 3, 0, 0, 0]]), "tempo"),
    ] {
        let error = Song::parse(&bytes).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn any_tuning_that_is_read_gives_playable_pitches(scale in "x\n[1-3]\n(-?[0-9]{1,9}[./e]?[0-9]{0,3}\n){3}", keymap in "[0-3]\n0\n127\n(-?[0-9]{1,3}\n){2}440\n(([0-9]{1,4}|x)\n){0,5}") {
        let tuning = scale.parse::<Scale>().unwrap_or_default().tuning(&keymap.parse().unwrap_or_default(), 440.0);
        prop_assert!((0..128).filter_map(|key| tuning.hz(key)).all(|hz| (1.0..=1e5).contains(&hz)));
    }

    #[test]
    fn a_damaged_song_is_refused_or_in_order(changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let mut bytes = midi_file(1, &[CONDUCTOR, TUNE]);
        changes.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        if let Ok(song) = Song::parse(&bytes) {
            prop_assert!(song.messages.is_sorted_by_key(|(time_s, _)| *time_s) && song.length_s.is_finite());
        }
    }
}
