//! Each plugin's editor.

use crate::desk::Desk;
use egui::{Pos2, Rect, Vec2, vec2};
use egui_kittest::kittest::Queryable;
use windharp_host::factory_sounds;
use windharp_kit::editor::{least_size, usual_size};
use windharp_kit::modulation::Source;
use windharp_kit::param::Rank;
use windharp_kit::{Notes, Plugin};

/// What a 1366 by 768 screen leaves beside a title bar and a task bar.
const LAPTOP: Vec2 = vec2(1366.0, 700.0);
const HEADER: [&str; 8] = [
    "Previous preset",
    "Presets",
    "Next preset",
    "Save preset",
    "Side A",
    "Undo",
    "Bypass",
    "Setup",
];

pub fn every_control_fits_the_window(plugin: &'static Plugin) {
    let usual = usual_size(plugin);
    assert!(usual.max(LAPTOP) == LAPTOP, "a laptop's screen cannot show {usual}");
    let on_deck = || plugin.params.iter().filter(|param| param.on_deck);
    let large = on_deck().filter(|param| param.rank == Rank::Large).count();
    assert!((4..=6).contains(&large) || plugin.key.starts_with("patch"), "{large} are large");
    for size in [usual, least_size(plugin), usual * 1.7] {
        let mut desk = Desk::sized(plugin, size);
        let (pages, mut seen) = (desk.pages(), Vec::new());
        for page in &pages {
            desk.click(page, 1);
            let names = on_deck().map(|param| param.name).chain(HEADER);
            let rects = rects_of(&desk, names.chain(pages.iter().map(String::as_str)));
            assert_apart_within(&rects, size);
            seen.extend(rects.into_iter().map(|(name, _)| name));
        }
        desk.click("Modulation", 1);
        for source in
            Source::all(plugin.params).into_iter().filter(|it| !matches!(it, Source::Macro(4..)))
        {
            desk.click(&format!("Source {}", source.name()), 1);
            let own =
                source.params(plugin.params).into_iter().map(|index| plugin.params[index].name);
            let rects = rects_of(&desk, own.clone().chain(HEADER).chain(["Modulation"]));
            assert_eq!(rects.len(), own.count() + HEADER.len() + 1, "{source:?} lacks a control");
            assert_apart_within(&rects, size);
        }
        desk.click("Presets", 1);
        let panel = rects_of(&desk, ["All presets", "Open a preset file\u{2026}"].into_iter());
        assert_eq!(panel.len(), 2);
        assert_apart_within(&panel, size);
        desk.click("Setup", 1);
        let in_setup = on_deck().filter(|param| param.rank == Rank::Setup);
        let rects = rects_of(&desk, in_setup.map(|param| param.name));
        assert_apart_within(&rects, size);
        seen.extend(rects.into_iter().map(|(name, _)| name));
        let missing = on_deck().find(|param| !seen.contains(&param.name));
        assert!(missing.is_none(), "there is no control for {missing:?}");
    }
}

/// Those that are showing.
fn rects_of<'a>(desk: &Desk, names: impl Iterator<Item = &'a str>) -> Vec<(&'a str, Rect)> {
    // A picture may show a control of the same name, and the deck is drawn after it.
    let rect = |name| Some((name, desk.harness.query_all_by_label(name).last()?.rect()));
    names.filter_map(rect).collect()
}

fn assert_apart_within(rects: &[(&str, Rect)], size: Vec2) {
    for (index, (name, rect)) in rects.iter().enumerate() {
        assert!(
            Rect::from_min_size(Pos2::ZERO, size).contains_rect(*rect),
            "{name} is outside {size}"
        );
        assert!(rect.width() >= 20.0, "{name} is squeezed at {size}");
        let overlapped = rects[..index].iter().find(|(_, other)| other.intersects(*rect));
        assert!(overlapped.is_none(), "{name} overlaps {overlapped:?}");
    }
}

pub fn every_preset_draws(plugin: &'static Plugin) {
    let (mut desk, sounds) = (Desk::new(plugin), factory_sounds(plugin));
    for sound in sounds.iter().cycle().skip(1).take(sounds.len()) {
        desk.process(2048);
        desk.click("Next preset", 1);
        let loaded = desk.controls().sound();
        assert_eq!((&loaded.name, &loaded.documents), (&sound.name, &sound.documents));
        assert!(desk.harness.query_by_label("Edited").is_none(), "{} is marked", sound.name);
        for (index, param) in plugin.params.iter().enumerate() {
            assert_eq!(
                param.text(desk.value(param.id)),
                param.text(sound.values.get(index)),
                "{}",
                param.id
            );
        }
    }
    assert!(desk.harness.query_by_label("Dismiss").is_none(), "an error is showing");
}

pub fn a_played_key_is_released_when_the_editor_closes(plugin: &'static Plugin) {
    let mut desk = Desk::new(plugin);
    let keyboard = desk.harness.query_by_label("Keyboard").map(|node| node.rect());
    assert_eq!(keyboard.is_some(), plugin.notes == Notes::Played);
    if let Some(keyboard) = keyboard {
        // Middle C is the 24th of 52 white keys.
        desk.button(keyboard.lerp_inside([23.5 / 52.0, 0.9]), true);
        desk.process(256);
        assert!(desk.controls().monitor().is_held(60));
    }
    desk.close();
    assert!(desk.instance.watched_monitor().is_none(), "a closed editor is still fed");
    desk.process(256);
    desk.button(Pos2::ZERO, false);
    desk.open();
    desk.process(256);
    assert!(!desk.controls().monitor().is_held(60));
}
