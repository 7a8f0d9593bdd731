//! Resynth's instruments of several recordings, its lock and its edits, in the editor.

use crate::desk::Desk;
use egui::vec2;
use egui_kittest::kittest::Queryable;
use std::f32::consts::TAU;
use std::path::PathBuf;
use windharp_core::sms::{EDITS_SLOT, FIRST_SLOT};
use windharp_files::audio::{Container, Encoding, Format, Writer};
use windharp_kit::preset;

/// An editor, and a folder with three notes, a silent file and a README.
fn desk_and_notes() -> (Desk, PathBuf) {
    let desk = Desk::new(windharp::find_plugin("resynth").unwrap());
    let folder = desk.presets.path().join("Reed");
    std::fs::create_dir(&folder).unwrap();
    for (name, hz) in [("a", 440.0), ("b", 110.0), ("c", 220.0), ("mute", 0.0)] {
        let format = Format { rate_hz: 48_000, channels: 1, encoding: Some(Encoding::F32) };
        let mut writer =
            Writer::create(&folder.join(format!("{name}.wav")), Container::Wav, format).unwrap();
        let tone = (0..24_000).map(|frame| 0.2 * (TAU * hz * frame as f32 / 48_000.0).sin());
        writer.write(&tone.collect::<Vec<_>>()).unwrap();
        writer.finish().unwrap();
    }
    std::fs::write(folder.join("README.md"), "Three notes of a reed").unwrap();
    (desk, folder)
}

fn roots_hz(desk: &mut Desk) -> Vec<f32> {
    let text = desk.controls().document(FIRST_SLOT).unwrap_or_default();
    let roots = text.lines().filter_map(|line| line.strip_prefix("root = ")?.strip_suffix(" Hz"));
    roots.map(|hz| hz.parse::<f32>().unwrap().round()).collect()
}

fn await_zone(desk: &mut Desk, name: &str) {
    for _ in 0..2000 {
        desk.harness.step();
        if desk.harness.query_by_label(name).is_some() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    panic!("{name} never came");
}

#[test]
fn a_dropped_folder_becomes_zones_whose_keys_can_be_corrected() {
    let (mut desk, folder) = desk_and_notes();
    desk.drop_files(&[folder]);
    assert_eq!(roots_hz(&mut desk), [110.0, 220.0, 440.0]);
    desk.harness.get_by_label_contains("mute.wav");
    assert!(desk.harness.query_by_label_contains("README").is_none());
    await_zone(&mut desk, "Zone a");
    desk.click("Zone a", 1);
    desk.drag("Key of the recording", vec2(40.0, 0.0));
    let corrected = roots_hz(&mut desk);
    assert!(corrected[..2] == [110.0, 220.0] && corrected[2] > 460.0, "{corrected:?}");
    desk.click("Undo", 1);
    assert_eq!(roots_hz(&mut desk), [110.0, 220.0, 440.0]);
}

#[test]
fn a_zone_is_removed() {
    let (mut desk, folder) = desk_and_notes();
    desk.drop_files(&["a.wav", "b.wav", "c.wav"].map(|name| folder.join(name)));
    await_zone(&mut desk, "Zone b");
    desk.click("Zone b", 1);
    desk.click("Remove recording", 1);
    assert_eq!(roots_hz(&mut desk), [220.0, 440.0]);
}

#[test]
fn too_many_recordings_are_refused_before_any_is_read() {
    let (mut desk, folder) = desk_and_notes();
    let regions: String = (0..257).map(|take| format!("<region> sample={take}.wav\n")).collect();
    std::fs::write(folder.join("big.sfz"), regions).unwrap();
    desk.drop_files(&[folder.join("big.sfz")]);
    desk.harness.get_by_label_contains("up to 256 files, not from 257");
}

#[test]
fn a_new_sound_drops_the_old_edits_and_the_lock_keeps_it_through_presets() {
    let (mut desk, folder) = desk_and_notes();
    desk.controls().set_document(EDITS_SLOT, Some("gain -6".into())).unwrap();
    desk.drop_files(&[folder.join("a.wav")]);
    assert_eq!(desk.controls().document(EDITS_SLOT), None);
    let (own, plugin) = (desk.controls().document(FIRST_SLOT), desk.controls().plugin());
    for locked in [true, false] {
        desk.click("Lock sound", 1);
        for text in plugin.presets {
            let sound = preset::apply(plugin, &desk.controls().sound(), text).unwrap();
            assert_eq!(sound.documents[FIRST_SLOT] == own, locked);
        }
    }
}
