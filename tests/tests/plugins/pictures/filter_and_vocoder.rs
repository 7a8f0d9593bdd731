//! The pictures of the Filter and the Vocoder, worked by hand, and the Filter's synced LFO.

use crate::desk::Desk;
use crate::support::*;
use egui::vec2;
use egui_kittest::kittest::Queryable;
use windharp_core::measure::{difference_db, level_db};
use windharp_kit::{Processor, Sound};

const SPEECH: &str = "/usr/share/sounds/alsa/Front_Center.wav";

fn desk(key: &str) -> Desk {
    Desk::new(windharp::find_plugin(key).unwrap())
}

fn desk_with_plane() -> Desk {
    let mut desk = desk("filter");
    desk.click("Poles and zeros", 1);
    desk
}

fn designs(desk: &mut Desk) -> String {
    desk.controls().document(0).as_deref().unwrap_or_default().to_owned()
}

#[test]
fn the_filter_handle_moves_cutoff_and_resonance() {
    let mut desk = desk("filter");
    let start = desk.rect("Cutoff handle").center();
    desk.drag("Cutoff handle", vec2(60.0, -40.0));
    assert!((desk.rect("Cutoff handle").center().x - start.x - 60.0).abs() < 1.0);
    let [cutoff, resonance] = [desk.value("cutoff"), desk.value("resonance")];
    assert!((1400.0..2300.0).contains(&cutoff) && resonance > 40.0, "{cutoff} Hz, {resonance}%");
    desk.click("Cutoff handle", 2);
    assert_eq!([desk.value("cutoff"), desk.value("resonance")], [1000.0, 15.0]);
}

#[test]
fn dragging_a_pole_makes_a_design_in_one_undo_step() {
    let mut desk = desk_with_plane();
    let start = desk.rect("Pole 2").center();
    desk.drag("Pole 2", vec2(40.0, 10.0));
    assert!(desk.rect("Pole 2").center().distance(start + vec2(40.0, 10.0)) < 1.0);
    assert!(desk.value("shape") == 11.0 && designs(&mut desk).contains("pole 2"));
    desk.click("Undo", 1);
    assert!(desk.value("shape") == 0.0 && designs(&mut desk).is_empty());
}

#[test]
fn a_pole_cannot_be_dragged_out_of_the_circle() {
    let mut desk = desk_with_plane();
    desk.drag("Pole 2", vec2(0.0, -60.0));
    assert!(!designs(&mut desk).contains("Hz -"));
    assert!(level_db(&desk.process(frames(2.0))) < -10.0);
}

#[test]
fn roots_are_added_to_one_design_and_removed() {
    let mut desk = desk_with_plane();
    desk.click("Edit as design", 1);
    desk.click("End design", 1);
    desk.click("Add Zero", 1);
    let text = designs(&mut desk);
    let (start, end) = text.split_once("design End").unwrap();
    assert!(desk.value("morph") == 100.0 && !start.contains("zero") && end.contains("zero 1"));
    desk.click("Copy design", 1);
    desk.click("Zero 1", 2);
    let text = designs(&mut desk);
    let (start, end) = text.split_once("design End").unwrap();
    assert!(start.contains("zero 1") && !end.contains("zero"));
}

#[test]
fn the_plane_opens_for_a_design_or_when_asked() {
    let mut desk = desk("filter");
    let is_open = |desk: &Desk| desk.harness.query_by_label("Add Pole").is_some();
    assert!(!is_open(&desk));
    let shape = desk.controls().plugin().param_index("shape").unwrap();
    desk.controls().set(shape, 11.0);
    desk.pause();
    assert!(is_open(&desk));
    desk.click("Poles and zeros", 1);
    assert!(!is_open(&desk));
}

#[test]
fn a_dropped_response_is_learned_in_one_undo_step_and_speech_is_refused() {
    let mut desk = desk("filter");
    let before = desk.controls().sound();
    desk.drop_files(&[SPEECH.into()]);
    desk.harness.get_by_label_contains("no short impulse response");
    assert_eq!(desk.controls().sound(), before);

    // 16-bit samples that ring at 1 kHz, under the header of the recorded speech.
    let ring = |frame: i32| 2e4 * 0.99_f32.powi(frame) * (0.131 * frame as f32).cos();
    let mut bytes = std::fs::read(SPEECH).unwrap();
    for (frame, sample) in (0..).zip(bytes[44..].as_chunks_mut().0) {
        *sample = (ring(frame) as i16).to_le_bytes();
    }
    let path = desk.presets.path().join("Wah.wav");
    std::fs::write(&path, bytes).unwrap();
    desk.drop_files(&[path]);
    let text = designs(&mut desk);
    assert!(desk.value("shape") == 11.0 && text.contains("measured 20.0"), "{text}");
    let poles = text.lines().filter_map(|line| line.strip_prefix("pole ")?.split(' ').nth(1));
    assert!(poles.flat_map(str::parse::<f32>).any(|hz| (hz - 1003.0).abs() < 10.0), "{text}");
    desk.click("Undo", 1);
    assert_eq!(desk.controls().sound(), before);
}

#[test]
fn a_synced_lfo_follows_the_song_position() {
    let plugin = windharp::find_plugin("filter").unwrap();
    let mut sound = Sound::new(plugin);
    for (id, text) in [("lfo_sync", "1/2"), ("lfo_cutoff", "2")] {
        let index = plugin.param_index(id).unwrap();
        sound.values.set(index, plugin.params[index].parse(text).unwrap());
    }
    let from = |beats: f64| {
        let mut processor = Processor::new(plugin, &sound, RATE_HZ).unwrap();
        let [mut left, mut right] = phrase(1.0).main;
        processor.set_transport(97.0, Some(beats));
        processor.process([&mut left, &mut right], [&[]; 2], None);
        left
    };
    assert!(difference_db(&from(0.5), &from(400.5)) < SAME_DB);
    assert!(difference_db(&from(0.5), &from(1.5)) > -30.0);
}

#[test]
fn a_stroke_sets_every_band_that_it_passes() {
    let mut desk = desk("vocoder");
    let levels = |desk: &Desk| {
        (1..=64).map(|point| desk.value(&format!("band_{point}"))).collect::<Vec<_>>()
    };
    desk.drag("Band levels", vec2(300.0, 40.0));
    let drawn: Vec<f32> =
        levels(&desk).into_iter().skip_while(|db| *db == 0.0).take_while(|db| *db != 0.0).collect();
    assert!(drawn.len() > 25 && drawn.is_sorted_by(|a, b| a >= b) && drawn[0] < -10.0, "{drawn:?}");
    desk.click("Reset levels", 1);
    assert!(levels(&desk).iter().all(|db| *db == 0.0));
    desk.drag("Highest band handle", vec2(-100.0, 0.0));
    assert!((5000.0..7000.0).contains(&desk.value("high")));
}
