//! Each plugin's editor.

use crate::desk::Desk;
use egui::{Pos2, Rect};
use egui_kittest::kittest::Queryable;
use windharp_host::factory_sounds;
use windharp_kit::editor::{least_size, usual_size};
use windharp_kit::{Notes, Plugin};

pub fn every_control_fits_the_window(plugin: &'static Plugin) {
    assert!(usual_size(plugin).y <= 900.0, "a laptop's screen cannot show {}", usual_size(plugin));
    for size in [usual_size(plugin), least_size(plugin), usual_size(plugin) * 1.7] {
        let desk = Desk::sized(plugin, size);
        let header = [
            "Previous preset",
            "Presets",
            "Next preset",
            "Save preset",
            "Side A",
            "Undo",
            "Bypass",
            "Setup",
        ];
        let names = plugin
            .params
            .iter()
            .filter(|param| param.on_deck)
            .map(|param| param.name)
            .chain(header);
        // A picture may show a control of the same name, and the deck is drawn after it.
        let rects: Vec<(&str, Rect)> = names
            .map(|name| (name, desk.harness.get_all_by_label(name).last().unwrap().rect()))
            .collect();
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
}

pub fn every_preset_draws(plugin: &'static Plugin) {
    let (mut desk, sounds) = (Desk::new(plugin), factory_sounds(plugin));
    for sound in sounds.iter().cycle().skip(1).take(sounds.len()) {
        desk.process(2048);
        desk.click("Next preset", 1);
        let loaded = desk.controls().sound();
        assert_eq!((&loaded.name, &loaded.documents), (&sound.name, &sound.documents));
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
