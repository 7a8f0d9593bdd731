//! The preset browser, and the user's folder behind it.

use crate::desk::Desk;
use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use std::fs;
use std::path::PathBuf;
use windharp_kit::preset::{Entry, Library};
use windharp_kit::{Listed, Plugin};

fn reverb() -> &'static Plugin {
    windharp::find_plugin("reverb").unwrap()
}

fn library(desk: &Desk) -> Library {
    Library::in_folder(reverb(), desk.presets.path())
}

fn file(desk: &Desk, name: &str) -> PathBuf {
    desk.presets.path().join(format!("{name}.whpreset"))
}

fn put(desk: &Desk, name: &str, mix: u8) {
    let path = file(desk, name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, format!("format = 1\nplugin = reverb\nname = Old\n# Mine\nmix = {mix}\n"))
        .unwrap();
}

/// The open browser, with presets of these names whose mixes are 1, 2, 3 and so on.
fn browser_with(names: &[&str]) -> Desk {
    let mut desk = Desk::new(reverb());
    names.iter().zip(1..).for_each(|(name, mix)| put(&desk, name, mix));
    desk.click("Presets", 1);
    desk
}

fn own_names(desk: &Desk) -> Vec<String> {
    let entries = library(desk).entries();
    entries.iter().filter(|entry| entry.path().is_some()).map(Entry::full_name).collect()
}

fn shows(desk: &Desk, label: &str) -> bool {
    desk.harness.query_by_label(label).is_some()
}

fn mix(desk: &Desk) -> f32 {
    desk.value("mix").round()
}

fn press(desk: &mut Desk, key: Key) {
    desk.harness.key_press(key);
    desk.pause();
}

/// Clicks a button that shows while the pointer is on its preset.
fn click_in_row(desk: &mut Desk, verb: &str, name: &str) {
    desk.send(Event::PointerMoved(desk.rect(name).center()));
    desk.pause();
    desk.click(&format!("{verb} {name}"), 1);
}

/// Fills the dialog for saving or renaming, and presses Enter.
fn file_under(desk: &mut Desk, folder: &str, name: &str) {
    for (field, text) in [folder, name].into_iter().enumerate() {
        desk.harness.get_all_by_role(Role::TextInput).nth(field).unwrap().focus();
        desk.pause();
        desk.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        press(desk, Key::Backspace);
        desk.send(Event::Text(text.to_owned()));
    }
    press(desk, Key::Enter);
}

#[test]
fn presets_are_listed_by_folder_in_natural_order() {
    let names = ["pad 2", "Pad 10", "Set 9/b", "Set 9/Live/a", "Set 9 old/a", "Set 10/a"];
    let desk = browser_with(&names);
    put(&desk, "._Pad 10", 0);
    put(&desk, ".hidden/a", 0);
    #[cfg(unix)]
    std::os::unix::fs::symlink(desk.presets.path(), desk.presets.path().join("Set 9/loop"))
        .unwrap();
    assert_eq!(own_names(&desk), names);
}

#[test]
fn a_name_finds_a_preset_in_a_folder_unless_two_have_it() {
    let desk = browser_with(&["Drums/Wee", "Drums/Vast", "Keys/Vast", "Cathedral", "Keys/Plain"]);
    let found = |typed| library(&desk).find(typed).map(|entry| entry.path().map(PathBuf::from));
    for (typed, name) in
        [("wee", "Drums/Wee"), ("keys/vast", "Keys/Vast"), ("Cathedral", "Cathedral")]
    {
        assert_eq!(found(typed).unwrap(), Some(file(&desk, name)));
    }
    assert_eq!(found("Plain").unwrap(), None);
    assert!(found("Vast").unwrap_err().to_string().ends_with("Drums/Vast, Keys/Vast"));
}

#[test]
fn names_that_windows_reserves_are_refused() {
    let library = Library::in_folder(reverb(), "presets".as_ref());
    for name in ["CON", "nul", " Aux ", "prn.old", "COM1", "lpt9", "COM²", "CONOUT$", "Con .2"] {
        assert!(library.path_for(name).unwrap_err().to_string().contains("Windows"), "{name}");
    }
    for name in ["Conga", "Aux 1", "COM10", "COM", "My CON", "Etc."] {
        assert!(library.path_for(name).is_ok(), "{name}");
    }
}

#[test]
fn a_search_takes_words_in_any_order_and_enter_loads_the_first() {
    let mut desk =
        browser_with(&["Zither/Wet Attic", "Zither/Dry Attic", "Wet Yurt", "Zither/Wet Zither"]);
    desk.click("Favourites shelf", 1);
    desk.send(Event::Text("WET zith".to_owned()));
    desk.pause();
    assert!(shows(&desk, "Zither/Wet Attic"));
    assert!(!["Zither/Dry Attic", "Wet Yurt", "Plain"].iter().any(|name| shows(&desk, name)));
    press(&mut desk, Key::Enter);
    assert_eq!((mix(&desk), shows(&desk, "All presets")), (4.0, false), "a name counts for more");
}

#[test]
fn a_category_holds_its_own_presets() {
    let mut desk = browser_with(&["Yurt"]);
    let factory = library(&desk).factory();
    desk.click(&format!("{} category", factory[0].category), 1);
    assert!(shows(&desk, &factory[0].name) && !shows(&desk, "Yurt"));
    let mut others = factory.iter().filter(|entry| entry.category != factory[0].category);
    assert!(!others.any(|entry| shows(&desk, &entry.name)));
}

#[test]
fn the_arrows_keep_to_a_folder_and_get_past_a_broken_preset() {
    let mut desk = browser_with(&["Set/1", "Set/2", "Set/10", "Settle/1"]);
    fs::write(file(&desk, "Set/2"), "format = 1\nplugin = reverb\ndecay = soon\n").unwrap();
    (0..2).for_each(|_| press(&mut desk, Key::ArrowLeft));
    (0..2).for_each(|_| press(&mut desk, Key::ArrowDown));
    desk.harness.get_by_label_contains("2.whpreset, line 3");
    assert_eq!(mix(&desk), 1.0);
    press(&mut desk, Key::ArrowDown);
    assert_eq!(mix(&desk), 3.0);
    press(&mut desk, Key::Escape);
    assert!(!shows(&desk, "All presets"));
    desk.click("Next preset", 1);
    assert_eq!(mix(&desk), 1.0);
}

#[test]
fn two_instances_share_their_favourites() {
    let (mut first, mut second) = (browser_with(&["Attic", "Yurt"]), Desk::new(reverb()));
    second.open_with(library(&first));
    second.click("Presets", 1);
    first.click("Favourite Concert Hall", 1);
    second.click("All yours shelf", 1);
    second.click("Favourite Yurt", 1);
    first.click("Favourites shelf", 1);
    first.pause();
    assert!(shows(&first, "Concert Hall") && shows(&first, "Yurt") && !shows(&first, "Attic"));
    assert_eq!(mix(&second), 30.0, "a star loads nothing");
    first.click("Favourite Concert Hall", 1);
    assert!(!shows(&first, "Concert Hall") && shows(&first, "Yurt"));
}

#[test]
fn a_rename_takes_the_star_and_the_sound_along_and_replaces_nothing() {
    let mut desk = browser_with(&["Attic", "Yurt"]);
    desk.click("All yours shelf", 1);
    desk.click("Favourite Attic", 1);
    desk.click("Attic", 1);
    click_in_row(&mut desk, "Rename", "Attic");
    for (folder, name) in [("", "Yurt"), ("..", "Loft"), ("aux", "Loft")] {
        file_under(&mut desk, folder, name);
        desk.harness.get_by_label_contains("Choose another name");
    }
    file_under(&mut desk, "House/Top", "Loft");
    assert_eq!(own_names(&desk), ["Yurt", "House/Top/Loft"]);
    let text = fs::read_to_string(file(&desk, "House/Top/Loft")).unwrap();
    assert_eq!(text, "format = 1\nplugin = reverb\nname = Loft\n# Mine\nmix = 1\n");
    assert_eq!(desk.controls().sound().name, "Loft");
    desk.click("Favourites shelf", 1);
    assert!(shows(&desk, "House/Top/Loft") && !shows(&desk, "Edited"));
}

#[test]
fn deletions_are_undone_in_turn() {
    let mut desk = browser_with(&["Attic", "House/Attic"]);
    let before = fs::read(file(&desk, "House/Attic")).unwrap();
    desk.click("All yours shelf", 1);
    click_in_row(&mut desk, "Delete", "House/Attic");
    click_in_row(&mut desk, "Delete", "Attic");
    assert_eq!((own_names(&desk).len(), mix(&desk)), (0, 30.0));
    desk.click("Undo delete", 1);
    assert_eq!(own_names(&desk), ["Attic"]);
    desk.harness.key_press_modifiers(Modifiers::COMMAND, Key::Z);
    desk.pause();
    assert_eq!(fs::read(file(&desk, "House/Attic")).unwrap(), before);
    assert!(!shows(&desk, "Undo delete") && !shows(&desk, "Deleted presets"));
}

#[test]
fn a_replaced_preset_comes_back_beside_the_new_one_in_a_later_editor() {
    let mut desk = browser_with(&["House/Attic"]);
    desk.click("All yours shelf", 1);
    desk.click("House/Attic", 2);
    assert!(!shows(&desk, "All presets"), "a double click closes the browser");
    desk.drag("Mix", vec2(0.0, -110.0));
    desk.click("Save preset", 1);
    desk.click("Replace", 1);
    desk.close();
    desk.open();
    desk.click("Presets", 1);
    press(&mut desk, Key::ArrowLeft);
    click_in_row(&mut desk, "Restore", "House/Attic");
    for (name, line) in [("House/Attic", "mix = 51%"), ("House/Attic 2", "mix = 1\n")] {
        assert!(fs::read_to_string(file(&desk, name)).unwrap().contains(line), "{name}");
    }
}

#[test]
fn a_preset_that_another_instance_has_removed_is_reported() {
    let mut desk = browser_with(&["Attic"]);
    desk.click("All yours shelf", 1);
    click_in_row(&mut desk, "Rename", "Attic");
    fs::remove_file(file(&desk, "Attic")).unwrap();
    file_under(&mut desk, "", "Loft");
    desk.harness.get_by_label_contains("Attic.whpreset");
    assert!(own_names(&desk).is_empty());
}

#[test]
fn an_edited_sound_is_marked_until_it_is_undone_or_saved() {
    let mut desk = Desk::new(reverb());
    assert!(!shows(&desk, "Edited"));
    desk.drag("Mix", vec2(0.0, -7.0));
    assert!(shows(&desk, "Edited"));
    desk.click("Undo", 1);
    assert!(!shows(&desk, "Edited"));
    desk.click("Redo", 1);
    desk.close();
    desk.open();
    assert!(shows(&desk, "Edited"));
    desk.click("Save preset", 1);
    file_under(&mut desk, "Live", "Wetter");
    assert_eq!((own_names(&desk), shows(&desk, "Edited")), (vec!["Live/Wetter".to_owned()], false));
    desk.click("Mix lock", 1);
    desk.click("Next preset", 1);
    assert!(!shows(&desk, "Edited"), "a locked mix is no edit");
}

#[test]
fn a_document_is_an_edit_unless_a_project_has_only_spelt_it_out() {
    use windharp_resynth::Resynth;
    let mut desk = Desk::new(Resynth::PLUGIN);
    let library = Library::in_folder(Resynth::PLUGIN, desk.presets.path());
    desk.open_with(library.with_whole_documents(Resynth::whole_document));
    let named = desk.controls().document(0);
    let whole = Resynth::whole_document(0, named.clone());
    assert!(whole != named);
    for (slot, is_edit) in [(0, false), (1, true)] {
        desk.controls().set_document(slot, whole.clone()).unwrap();
        desk.pause();
        assert_eq!(shows(&desk, "Edited"), is_edit);
    }
}
