//! The synth, following the pitch of the voice.

use super::*;
use windharp_core::engine::Device;
use windharp_core::notes::Instrument;
use windharp_core::units::{hz_to_note, note_to_hz};
use windharp_core::vocoder::{SPEC, params::Id};

/// One undetuned note of drone on A2, following fully, and then these settings.
fn follower(settings: &[(&str, &str)]) -> Device {
    let mut device = Device::new(&SPEC, RATE);
    let usual =
        [("follow", "100"), ("drone_chord", "One note"), ("detune", "0"), ("high_band", "0")];
    for (id, text) in usual.iter().chain(settings) {
        let index = SPEC.params.iter().position(|param| param.id == *id).unwrap();
        device.set(index, SPEC.params[index].parse(text).unwrap());
    }
    device
}

fn played(device: &mut Device, voice: &[f32]) -> Vec<f32> {
    let (mut left, mut right) = (voice.to_vec(), voice.to_vec());
    device.process(&mut left, &mut right);
    left
}

/// The notes of the output's clear partials that lie under the octave of the lowest.
fn notes(device: &mut Device, sung: f32) -> Vec<f32> {
    let voice = wave(Waveform::Saw, note_to_hz(sung), 0.2, 3 * SECOND / 2, RATE);
    // Few, slow bands hear every note of a chord, and add no sidebands.
    for (id, value) in
        [(Id::Bands, 4.0), (Id::Whitening, 0.0), (Id::Attack, 0.05), (Id::Release, 0.2)]
    {
        device.set(id, value);
    }
    let levels = spectrum(&played(device, &voice));
    let least = 0.15 * peak(&levels);
    let tops = levels.windows(3).enumerate().filter(|(_, it)| it[1] > least.max(it[0]).max(it[2]));
    let centre = |(bin, it): (usize, &[f32])| {
        bin as f32 + 1.0 + 2.0 * (it[2] - it[0]) / (it[0] + 2.0 * it[1] + it[2])
    };
    let notes: Vec<f32> = tops.map(centre).map(hz_to_note).collect();
    notes.iter().copied().filter(|note| *note < notes[0] + 11.5).collect()
}

#[track_caller]
fn assert_notes(found: &[f32], wanted: &[f32]) {
    let agree = found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 0.03);
    assert!(agree && found.len() == wanted.len(), "{found:?}");
}

#[test]
fn a_free_carrier_goes_its_share_of_the_way_to_the_voice() {
    for (amount, note) in [("0", 45.0), ("50", 51.15), ("100", 57.3)] {
        assert_notes(&notes(&mut follower(&[("follow", amount)]), 57.3), &[note]);
    }
    let mut device = follower(&[]);
    for key in [72, 75] {
        device.act(start(key, note_to_hz(key as f32)).into());
    }
    assert_notes(&notes(&mut device, 52.6), &[52.6, 55.6]);
}

#[test]
fn a_scale_holds_each_note_of_a_chord() {
    let mut device = follower(&[("follow_scale", "Major"), ("follow_key", "G")]);
    for key in [60, 64, 67] {
        device.act(start(key, note_to_hz(key as f32)).into());
    }
    for (sung, chord) in
        [(55.4, [55.0, 59.0, 62.0]), (56.6, [57.0, 60.0, 64.0]), (53.7, [54.0, 57.0, 60.0])]
    {
        assert_notes(&notes(&mut device, sung), &chord);
    }
}

#[test]
fn a_slow_glide_keeps_its_note_through_a_vibrato_that_a_fast_one_steps_with() {
    let mut singer = Oscillator::new(0.0);
    let mut sing = |frame: usize| {
        singer.set(note_to_hz(60.0 + 0.85 * (TAU * 6.0 * frame as f64 / 48e3).sin() as f32), RATE);
        0.2 * singer.next(Waveform::Saw)
    };
    let voice = Vec::from_iter((0..2 * SECOND).map(&mut sing));
    let [fast, slow] = ["1 ms", "15 ms"].map(|glide| {
        let mut device = follower(&[("follow_scale", "Chromatic"), ("follow_glide", glide)]);
        // The share of the eighth harmonic's power that stays in its place.
        let levels = spectrum(&played(&mut device, &voice));
        energy(&levels[2068..2118]) / energy(&levels[1950..2240])
    });
    assert!(fast < 0.8 && slow > 0.95, "{fast}, {slow}");
}

#[test]
fn the_held_key_nearest_to_the_voice_sounds_in_its_octave() {
    let mut device = follower(&[("follow_scale", "Held keys")]);
    for key in [72, 76, 79] {
        device.act(start(key, note_to_hz(key as f32)).into());
    }
    for (sung, note) in [(49.0, 48.0), (53.0, 52.0), (56.5, 55.0), (59.0, 60.0)] {
        assert_notes(&notes(&mut device, sung), &[note]);
    }
    device.act(Note::Release(NoteId(72)).into());
    assert_notes(&notes(&mut device, 59.0), &[55.0]);
}

#[test]
fn following_delays_nothing_and_never_bursts_on_speech() {
    let voice = speech();
    let [still, following] =
        ["0", "100"].map(|amount| played(&mut follower(&[("follow", amount)]), &voice));
    let onset = |sound: &[f32]| sound.iter().position(|sample| sample.abs() > 0.003).unwrap();
    assert!(onset(&following).abs_diff(onset(&still)) < 48);
    assert!((level_db(&following) - level_db(&voice)).abs() < 3.0);
    assert!(gain_to_db(peak(&following) / peak(&still)) < 3.0);
}

#[test]
fn the_block_size_does_not_change_what_is_followed() {
    let (voice, settings) = (speech(), [("follow_scale", "Blues"), ("drone_chord", "Minor")]);
    let whole = played(&mut follower(&settings), &voice);
    for block in [7, 100] {
        let mut device = follower(&settings);
        assert!(
            Vec::from_iter(voice.chunks(block).flat_map(|part| played(&mut device, part))) == whole
        );
    }
}
