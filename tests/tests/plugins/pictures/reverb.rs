//! The Reverb's picture, worked by hand.

use crate::desk::Desk;
use egui::vec2;
use std::path::Path;
use windharp_core::random::Random;
use windharp_core::units::decay_gain;
use windharp_files::audio::{Container, Encoding, Format, Writer};

fn points(desk: &mut Desk, curve: &str) -> Vec<String> {
    let room = desk.controls().document(0).unwrap_or_default();
    room.lines().filter(|line| line.starts_with(curve)).map(str::to_owned).collect()
}

fn drop_noise(desk: &mut Desk, path: &Path, decay_s: f32) {
    let mut random = Random::new(1);
    let sample = |frame| 0.5 * random.bipolar() * decay_gain(frame as f32 / 32e3, decay_s);
    let format = Format { rate_hz: 32_000, channels: 1, encoding: Some(Encoding::F32) };
    let mut writer = Writer::create(path, Container::Wav, format).unwrap();
    writer.write(&Vec::from_iter((0..32_000).map(sample))).unwrap();
    writer.finish().unwrap();
    desk.drop_files(&[path.to_owned()]);
}

#[test]
fn points_are_added_dragged_and_removed() {
    let mut desk = Desk::new(windharp::find_plugin("reverb").unwrap());
    desk.click("Tone curve", 2);
    let added = points(&mut desk, "tone");
    assert_eq!(added.len(), 3);
    desk.drag("Tone point 2", vec2(0.0, -30.0));
    let dragged = points(&mut desk, "tone");
    assert_eq!([0, 1, 2].map(|index| dragged[index] == added[index]), [true, false, true]);
    desk.pause();
    desk.click("Tone point 2", 2);
    assert_eq!(points(&mut desk, "tone"), [added[0].clone(), added[2].clone()]);

    // The knobs' curve goes over to the points.
    desk.controls().set(windharp_core::reverb::params::Id::Decay, 20.0);
    desk.pause();
    desk.click("Decay curve", 2);
    assert!(points(&mut desk, "decay").len() >= 5);
    assert_eq!(["high_ratio", "air"].map(|id| desk.value(id)), [1.0, 0.0]);
}

#[test]
fn a_dropped_room_is_learned_as_one_undo_step_and_steady_noise_changes_nothing() {
    let (folder, plugin) = (tempfile::tempdir().unwrap(), windharp::find_plugin("reverb").unwrap());
    let mut desk = Desk::new(plugin);
    let before = desk.controls().sound();
    drop_noise(&mut desk, &folder.path().join("hiss.wav"), 1e3);
    assert_eq!(desk.controls().sound(), before);

    drop_noise(&mut desk, &folder.path().join("cellar.wav"), 0.5);
    assert_eq!(desk.controls().sound().name, "cellar");
    assert!((desk.value("decay") - 0.5).abs() < 0.04 && points(&mut desk, "measured").len() >= 8);
    desk.click("Undo", 1);
    let undone = desk.controls().sound();
    assert_eq!((undone.name, undone.documents), (before.name, before.documents));
    assert!((desk.value("decay") - 2.2).abs() < 1e-3);
}
