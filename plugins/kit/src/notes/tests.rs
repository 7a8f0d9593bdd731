use super::{Event, Keyboard};
use std::collections::BTreeMap;
use windharp_core::notes::{Expression, Note, Tuning};
use windharp_core::units::hz_to_note;

/// A keyboard, and the notes that an engine would be holding.
struct Rig {
    keyboard: Keyboard,
    held: BTreeMap<u32, (u8, Expression)>,
}

impl Rig {
    fn new(mpe: bool) -> Self {
        let mut keyboard = Keyboard::new();
        keyboard.set_up(2.0, mpe, &mut |_| {});
        Self { keyboard, held: BTreeMap::new() }
    }

    /// Plays messages, and returns the keys that are held after them.
    fn play(&mut self, messages: &[[u8; 3]]) -> Vec<u8> {
        for message in messages {
            let event = Event::from_midi(0, message).unwrap();
            self.keyboard.play(event, &Tuning::default(), &mut |note| match note {
                Note::Start { id, key, expression, .. } => {
                    _ = self.held.insert(id.0, (key, expression))
                }
                Note::Change(id, expression) => {
                    _ = self.held.entry(id.0).and_modify(|note| note.1 = expression)
                }
                Note::Release(id) | Note::Choke(id) => _ = self.held.remove(&id.0),
                Note::ChokeAll | Note::Pedal(_) => {}
            });
        }
        self.held.values().map(|(key, _)| *key).collect()
    }

    #[track_caller]
    fn assert_pitches(&self, notes: &[f32]) {
        let heard: Vec<f32> =
            self.held.values().map(|(_, note)| hz_to_note(note.pitch_hz)).collect();
        assert!(
            heard.len() == notes.len()
                && heard.iter().zip(notes).all(|(a, b)| (a - b).abs() < 0.001),
            "{heard:?}"
        );
    }
}

#[test]
fn each_channel_has_its_own_sustain() {
    for channel in 0..16 {
        let (mut rig, other) = (Rig::new(false), (channel + 5) % 16);
        rig.play(&[[0xB0 | channel, 64, 127], [0x90 | channel, 60, 90], [0x90 | other, 62, 90]]);
        assert_eq!(rig.play(&[[0x80 | channel, 60, 0], [0x90 | other, 62, 0]]), [60]);
        assert_eq!(rig.play(&[[0xB0 | channel, 64, 63]]), [0; 0]);
    }
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let mut rig = Rig::new(false);
    rig.play(&[[0x90, 40, 90], [0xB0, 66, 127], [0x90, 64, 90], [0xB0, 66, 100]]);
    assert_eq!(rig.play(&[[0x80, 40, 0], [0x80, 64, 0]]), [40]);
    assert_eq!(rig.play(&[[0xB0, 66, 0]]), [0; 0]);
}

#[test]
fn all_notes_off_lifts_the_pedals_too() {
    assert_eq!(
        Rig::new(false).play(&[[0xB3, 64, 127], [0x93, 60, 90], [0x94, 61, 90], [0xB3, 123, 0]]),
        [61]
    );
}

#[test]
fn the_wheel_bends_its_channel_by_the_range_that_midi_sets() {
    let mut rig = Rig::new(false);
    rig.play(&[[0x90, 60, 90], [0x91, 72, 90], [0xE0, 127, 127]]);
    rig.assert_pitches(&[62.0, 72.0]);
    rig.play(&[[0xB0, 101, 0], [0xB0, 100, 0], [0xB0, 6, 12], [0xE0, 0, 0]]);
    rig.assert_pitches(&[48.0, 72.0]);
    rig.play(&[[0xE0, 0, 64]]);
    rig.assert_pitches(&[60.0, 72.0]);
}

#[test]
fn under_mpe_each_note_has_its_channel_and_the_first_acts_on_all() {
    let announced = [[0xB0, 101, 0], [0xB0, 100, 6], [0xB0, 6, 15]];
    for (mut rig, opening) in [(Rig::new(true), &[][..]), (Rig::new(false), &announced)] {
        rig.play(opening);
        rig.play(&[
            [0xD2, 127, 0],
            [0x91, 60, 90],
            [0x92, 64, 90],
            [0xE1, 0, 48],
            [0xE0, 127, 127],
        ]);
        rig.assert_pitches(&[50.0, 66.0]);
        assert!(rig.held.values().map(|(_, note)| note.pressure).eq([0.0, 1.0]));
        assert_eq!(rig.play(&[[0xB0, 64, 127], [0x81, 60, 0], [0x82, 64, 0]]), [60, 64]);
    }
}

#[test]
fn more_notes_than_the_list_holds_all_end() {
    let mut rig = Rig::new(false);
    let every_key = |status: u8| {
        (0..16)
            .flat_map(|channel| (0..128).map(move |key| [status | channel, key, 90]))
            .collect::<Vec<_>>()
    };
    assert_eq!(rig.play(&every_key(0x90)).len(), windharp_core::notes::MOST_NOTES);
    assert_eq!(rig.play(&every_key(0x80)), [0; 0]);
}
