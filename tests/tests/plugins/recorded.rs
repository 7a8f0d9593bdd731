//! Comparisons with files in the project. `cargo xtask record` adds to those, and changes no promise.

use crate::support::*;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use windharp_core::modulation::{rows, sets_a_source};
use windharp_host::{Hosted, State, Subject, factory_sounds, root};
use windharp_kit::host::STATE_FORMAT;
use windharp_kit::param::{self, Param};
use windharp_kit::preset::{self, Library};
use windharp_kit::{Plugin, SCALE, Sound};

const JUST_SCALE: &str = "! just.scl\nA just pentatonic\n5\n9/8\n5/4\n3/2\n5/3\n2/1\n";

fn is_recording() -> bool {
    std::env::var_os("WINDHARP_RECORD").is_some()
}

fn fixture(plugin: &Plugin, name: &str) -> PathBuf {
    root().join("tests/fixtures").join(plugin.key).join(name)
}

fn record(path: &Path, bytes: &[u8]) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}

/// A host stores positions and indices, so a parameter's scale and place are as much a promise as its
/// id. So is its default in revision 1, which a sound that leaves it out takes.
pub fn ids_and_ranges_stay(plugin: &'static Plugin) {
    let mut lines =
        vec![format!("clap {}", plugin.clap_id), format!("vst3 {}", plugin.vst3_id.escape_ascii())];
    lines.extend(plugin.slots.iter().map(|slot| format!("slot {}", slot.id)));
    let describe = |p: &param::Param| {
        format!("param {} {:?} {:?} default {}", p.id, p.unit, p.scale, p.default_in(1))
    };
    lines.extend(plugin.params.iter().map(describe));
    let path = fixture(plugin, "ids.txt");
    let promised = fs::read_to_string(&path).unwrap_or_default();
    let broken: Vec<&str> =
        promised.lines().filter(|line| !lines.iter().any(|own| own == line)).collect();
    assert!(broken.is_empty(), "projects depend on {broken:#?}");
    for kind in ["slot", "param"] {
        let mut own = lines.iter().filter(|line| line.starts_with(kind));
        let mut earlier = promised.lines().filter(|line| line.starts_with(kind));
        assert!(earlier.all(|line| own.next().unwrap() == line), "a new {kind} goes last");
    }
    if is_recording() {
        record(&path, (lines.join("\n") + "\n").as_bytes());
    } else {
        assert_eq!(promised.lines().count(), lines.len(), "run `cargo xtask record`");
    }
}

/// The state and the preset of each version hold one sound, with every value of that time off its default.
pub fn stored_work_opens_whole(subject: Subject) {
    let plugin = subject.plugin;
    let state_path = |format: u32| fixture(plugin, &format!("format-{format}.state"));
    let preset_path = |format: u32| fixture(plugin, &format!("format-{format}.whpreset"));
    if is_recording() {
        let sound = unusual_sound(plugin);
        let state = Hosted::playing(plugin, &sound, RATE_HZ).save();
        for (path, bytes) in [
            (state_path(STATE_FORMAT), state),
            (preset_path(preset::FORMAT), preset::write(plugin, &sound).into()),
        ] {
            if !path.exists() {
                record(&path, &bytes);
            }
        }
    }
    let presets = (1..=preset::FORMAT).map(|format| {
        preset::apply_file(plugin, &Sound::new(plugin), &preset_path(format)).unwrap()
    });
    let sounds: Vec<Sound> = presets.collect();
    assert_eq!(STATE_FORMAT, preset::FORMAT, "each state is compared with its version's preset");
    assert_ne!(sounds[0].values, Sound::new(plugin).values);
    for (format, sound) in (1..=STATE_FORMAT).zip(&sounds) {
        let mut hosted = usual(subject);
        assert!(hosted.restore(&fs::read(state_path(format)).unwrap()));
        for (index, param) in plugin.params.iter().enumerate() {
            assert_eq!(hosted.shown(index), param.text(sound.values.get(index)), "{}", param.id);
        }
        let state = State::from_bytes(&hosted.save());
        assert_eq!(state.0["fields"]["name"], sound.name);
        for (slot, document) in plugin.slots.iter().zip(&sound.documents) {
            let saved = state.0["fields"][format!("document.{}", slot.id)].as_str();
            // A document that only names a factory sound is saved with that sound after it.
            let is_whole = saved
                .zip(document.as_deref())
                .map_or(saved.is_none() && document.is_none(), |(saved, stored)| {
                    saved.starts_with(stored)
                });
            assert!(is_whole, "the {} differs", slot.id);
        }
    }
}

fn unusual_sound(plugin: &'static Plugin) -> Sound {
    let stored_bytes =
        |sound: &Sound| sound.documents.iter().flatten().map(|text| text.len()).sum::<usize>();
    let empty_slots = |sound: &Sound| sound.documents.iter().filter(|it| it.is_none()).count();
    let fullest = factory_sounds(plugin)
        .into_iter()
        .min_by_key(|sound| (empty_slots(sound), stored_bytes(sound)));
    let mut sound = fullest.unwrap_or_else(|| Sound::new(plugin));
    sound.name = "Fixture".to_owned();
    for (index, param) in plugin.params.iter().enumerate().filter(|(_, param)| param.in_presets) {
        let position = if param.scale.position(param.default) < 0.5 { 0.81 } else { 0.23 };
        sound.values.set(index, param.parse(&param.text(param.value_at(position))).unwrap());
    }
    if let Ok(slot) = plugin.find_slot(SCALE.id) {
        sound.set_document(plugin, slot, JUST_SCALE).unwrap();
    }
    sound
}

pub fn the_manual_has_the_tables(plugin: &'static Plugin) {
    let mut presets = "| Preset | For |\n|---|---|\n".to_owned();
    for entry in Library::new(plugin).factory() {
        _ = writeln!(presets, "| {} | {} |", entry.name, entry.about);
    }
    let params = table_of(plugin.params, |param| !sets_a_source(param));
    compare_page(plugin.key, &[("parameters", params), ("presets", presets)]);
}

#[test]
fn the_manual_has_the_controls_of_the_sources() {
    compare_page("modulation", &[("parameters", table_of(rows::WITH_SIDECHAIN, sets_a_source))]);
}

fn table_of(params: &[Param], is_listed: fn(&Param) -> bool) -> String {
    let mut table =
        "| Group | Control | Id | Range | Default | What you hear |\n|---|---|---|---|---|---|\n"
            .to_owned();
    // Numbered parameters that are otherwise alike share a row.
    let by_group = param::groups(params).into_iter().flat_map(|(_, members)| members);
    let listed: Vec<_> = by_group.map(|index| params[index]).filter(is_listed).collect();
    for alike in listed.chunk_by(|a, b| {
        (a.group, a.help, a.scale, a.default) == (b.group, b.help, b.scale, b.default)
    }) {
        let (first, last) = (alike[0], alike[alike.len() - 1]);
        let (name, id) = match alike.len() {
            1 if first.counting.is_some() => {
                (format!("{} ({} in a host)", first.label, first.name), format!("`{}`", first.id))
            }
            1 => (first.name.to_owned(), format!("`{}`", first.id)),
            _ => (
                format!("{} to {}", first.name, last.name),
                format!("`{}` to `{}`", first.id, last.id),
            ),
        };
        let (range, default) = (first.range_text(), first.text(first.default));
        _ = writeln!(
            table,
            "| {} | {name} | {id} | {range} | {default} | {} |",
            first.group, first.help
        );
    }
    table
}

fn compare_page(page: &str, tables: &[(&str, String)]) {
    let path = root().join("docs").join(page).with_extension("md");
    let page = fs::read_to_string(&path).unwrap();
    let current = tables.iter().fold(page.clone(), |page, (name, table)| {
        let (before, rest) = page
            .split_once(&format!("<!-- {name} -->"))
            .expect("the page marks where the table goes");
        let (_, after) = rest
            .split_once(&format!("<!-- /{name} -->"))
            .expect("the page marks where the table ends");
        format!("{before}<!-- {name} -->\n\n{table}\n<!-- /{name} -->{after}")
    });
    if is_recording() {
        record(&path, current.as_bytes());
    } else {
        assert!(page == current, "run `cargo xtask record`");
    }
}
