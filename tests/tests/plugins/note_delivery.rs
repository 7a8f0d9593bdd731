//! Notes and their expressions arrive, however a host sends them.

use crate::support::*;
use windharp_core::measure::{Spectrum, difference_db, level_db};
use windharp_core::units::hz_to_note;
use windharp_host::{Cue, Flush, Format, Hosted, Played, Setup, Shade, Subject, factory_sounds};
use windharp_kit::Role;

const KEY: u8 = 57;
const ON: Cue = Cue::NoteOn { channel: 0, key: KEY, velocity: 0.8 };
const OFF: Cue = Cue::NoteOff { channel: 0, key: KEY };

fn instruments(format: Format) -> impl Iterator<Item = Subject> {
    let instruments = windharp::plugins().filter(|plugin| plugin.role == Role::Instrument);
    instruments.map(move |plugin| Subject { plugin, format })
}

fn plain_pluck(format: Format) -> Hosted {
    let plugin = windharp::find_plugin("pluck").unwrap();
    let plain = factory_sounds(plugin).into_iter().find(|sound| sound.name == "Plain").unwrap();
    Hosted::playing(Subject { plugin, format }, &plain, RATE_HZ)
}

/// A second that begins with `cues`, each on a frame of its own.
fn after(hosted: &mut Hosted, cues: &[Cue]) -> Played {
    hosted.play(&silence(1.0).with(cues.iter().copied().enumerate()))
}

/// The strongest partial near [`KEY`] is within 5 cents of so many semitones above it.
#[track_caller]
fn assert_pitch(played: &Played, semitones: f32, format: Format) {
    const SIZE: usize = 1 << 18;
    let (mut spectrum, bin_hz) = (Spectrum::new(SIZE), RATE_HZ / SIZE as f32);
    let amplitudes = spectrum.amplitudes(played.output[0].iter().copied());
    let bins = (190.0 / bin_hz) as usize..(380.0 / bin_hz) as usize;
    let strongest = bins.max_by(|&a, &b| amplitudes[a].total_cmp(&amplitudes[b])).unwrap();
    let heard = hz_to_note(strongest as f32 * bin_hz) - f32::from(KEY);
    assert!((heard - semitones).abs() < 0.05, "{format:?}: {heard} semitones, not {semitones}");
}

#[test]
fn a_note_off_arrives_with_no_audio() {
    for subject in Format::ALL.into_iter().flat_map(instruments) {
        let sounding = || {
            let mut hosted = usual(subject);
            hosted.play(&silence(0.1).with([(0, ON)]));
            hosted
        };
        let expected = sounding().play(&silence(0.3).with([(0, OFF)]));
        for how in [Flush::EmptyBlock, Flush::EventsOnly] {
            let (mut hosted, name) = (sounding(), subject.plugin.name);
            assert_eq!(hosted.flush(how, &[OFF]).allocator_calls, 0);
            let what = format!("{name} as {:?}, {how:?}", subject.format);
            assert_same(&hosted.play(&silence(0.3)), &expected, &what);
        }
    }
}

#[test]
fn a_note_starts_with_its_own_tuning() {
    for format in Format::ALL {
        let tuned = Cue::TunedNoteOn { channel: 0, key: KEY, velocity: 0.8, semitones: 0.5 };
        assert_pitch(&after(&mut plain_pluck(format), &[tuned]), 0.5, format);
    }
}

#[test]
fn a_held_note_is_bent_after_many_others() {
    for format in Format::ALL {
        let (mut hosted, key) = (plain_pluck(format), 90);
        let other =
            [Cue::NoteOn { channel: 0, key, velocity: 0.05 }, Cue::NoteOff { channel: 0, key }];
        let others = (1..).map(|count| 40 * count).zip(other.repeat(300));
        hosted.play(&silence(0.6).with([(0, ON)]).with(others));
        let bend = Cue::Tune { channel: 0, key: KEY, semitones: 2.0 };
        assert_pitch(&after(&mut hosted, &[bend]), 2.0, format);
    }
}

#[test]
fn each_expression_means_the_same_in_both_formats() {
    let plugin = windharp::find_plugin("pluck").unwrap();
    let plain = after(&mut usual(plugin), &[ON]);
    for shade in [Shade::Brightness, Shade::Expression, Shade::Pan] {
        let cues = [ON, Cue::Shade { channel: 0, key: KEY, shade, amount: 0.0 }];
        let [clap, vst3] =
            Format::ALL.map(|format| after(&mut usual(Subject { plugin, format }), &cues));
        assert_same(&clap, &vst3, &format!("{shade:?}"));
        let is_heard = difference_db(&clap.samples(), &plain.samples()) > AUDIBLE_DB;
        assert!(is_heard || shade == Shade::Expression, "{shade:?} changes nothing");
    }
}

#[test]
fn a_pedal_stays_down_through_a_long_silence() {
    for format in Format::ALL {
        let [lifted_db, pedalled_db] = [0, 127].map(|pedal| {
            let mut hosted = plain_pluck(format);
            let waiting = hosted.play(&silence(3.0).with([(0, Cue::Midi([0xB0, 64, pedal]))]));
            // A host that is invited to sleep stops processing, and starts again for the note.
            assert!(!waiting.invited_sleep);
            level_db(&after(&mut hosted, &[ON, OFF]).during(frames(0.6)..frames(1.0)))
        });
        assert!(pedalled_db > lifted_db + 20.0, "{format:?}: {pedalled_db} and {lifted_db} dB");
    }
}

#[test]
fn announced_zones_outlast_the_restart_for_a_bounce() {
    // A lower zone of 15 channels, and then 7 of its 48 semitones on the second channel.
    let zone = [[0xB0, 101, 0], [0xB0, 100, 6], [0xB0, 6, 15]].map(Cue::Midi);
    let slid = [[0xE1, 43, 73], [0x91, KEY, 100]].map(Cue::Midi);
    for format in Format::ALL {
        let mut hosted = plain_pluck(format);
        assert_pitch(&after(&mut hosted, &[&zone[..], &slid].concat()), 7.0, format);
        hosted.activate_with(Setup { is_offline: true, ..Setup::at(RATE_HZ) });
        assert_pitch(&after(&mut hosted, &slid), 7.0, format);
    }
}

#[test]
fn clap_is_told_once_when_a_note_has_ended() {
    for subject in instruments(Format::Clap) {
        let (mut hosted, name) = (usual(subject), subject.plugin.name);
        assert_eq!(hosted.play(&silence(0.2).with([(0, ON)])).ended_notes, [], "{name}");
        let mut played = after(&mut hosted, &[OFF]);
        let mut ended = played.ended_notes.clone();
        for _ in 0..60 {
            if !played.is_silent() {
                played = after(&mut hosted, &[]);
                ended.extend(&played.ended_notes);
                assert_eq!(played.allocator_calls, 0, "{name}");
            }
        }
        assert_eq!(ended, [(0, KEY)], "{name}");
    }
}
