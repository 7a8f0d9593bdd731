//! Each engine's unit beside its plugin.

use crate::support::RATE_HZ;
use std::fs;
use windharp_core::measure::{difference_db, level_db};
use windharp_core::modulation::sets_a_source;
use windharp_core::patch::{Graph, Kind};
use windharp_core::random::Random;
use windharp_host::factory_sounds;
use windharp_kit::job::Progress;
use windharp_kit::{Event, Listed, Plugin, Processor, Role, SCALE, Sound, preset};
use windharp_patch::{Patch, PatchSynth, SLOT};

const FRAMES: usize = 19_200;
const JUST_SCALE: &str = "A just pentatonic\n5\n9/8\n5/4\n3/2\n5/3\n2/1\n";

fn engines() -> impl Iterator<Item = &'static Plugin> {
    windharp::plugins().filter(|plugin| !plugin.key.starts_with("patch"))
}

/// Noise on both inputs and a chord, in a song that is under way at an odd tempo.
fn play(plugin: &'static Plugin, sound: &Sound) -> Vec<f32> {
    let mut processor = Processor::new(plugin, sound, RATE_HZ).unwrap();
    let mut random = Random::new(5);
    let [mut left, mut right, side] =
        [0.1, 0.1, 0.3].map(|peak| Vec::from_iter((0..FRAMES).map(|_| peak * random.bipolar())));
    processor.set_transport(97.0, Some(5.3));
    for (status, half) in [(0x90, 0..FRAMES / 2), (0x80, FRAMES / 2..FRAMES)] {
        for key in [48, 55, 64] {
            processor.play(Event::from_midi(0, &[status, key, 80]).unwrap());
        }
        let main = [&mut left[half.clone()], &mut right[half.clone()]];
        processor.process(main, [&side[half]; 2], None);
    }
    [left, right].concat()
}

/// A patch that is nothing but one engine.
fn patch_around(plugin: &Plugin, settings: &str) -> String {
    let mut text = format!("new {} u {settings}\nnew output out\nu -> out\n", plugin.key);
    if plugin.role != Role::Instrument {
        text += "new input in\nin -> u\n";
    }
    if plugin.sidechain {
        text += "new sidechain side\nside -> u.sidechain\n";
    }
    text
}

fn sound_of(host: &'static Plugin, patch: &str) -> Sound {
    let mut sound = Sound::new(host);
    sound.set_document(host, SLOT, patch).unwrap();
    sound
}

#[track_caller]
fn assert_equal(unit: &[f32], plugin: &[f32], most_db: f32, what: &str) {
    let apart_db = difference_db(unit, plugin) - level_db(plugin);
    assert!(apart_db < most_db && level_db(plugin) > -80.0, "{what}: {apart_db} dB apart");
}

#[test]
fn each_unit_equals_its_plugin_on_every_factory_preset() {
    for plugin in engines() {
        for sound in factory_sounds(plugin) {
            let patch = patch_around(plugin, &format!("preset=\"{}\"", sound.name));
            let unit = play(Patch::PLUGIN, &sound_of(Patch::PLUGIN, &patch));
            assert_equal(&unit, &play(plugin, &sound), -100.0, &patch);
        }
    }
}

#[test]
fn every_parameter_is_a_port_that_takes_the_editors_text() {
    for plugin in engines() {
        let (mut sound, mut settings) = (Sound::new(plugin), "preset=Plain".to_owned());
        sound.documents =
            factory_sounds(plugin).into_iter().find(|it| it.name == "Plain").unwrap().documents;
        for (index, param) in plugin.params.iter().enumerate() {
            let nudged = param.scale.position(param.default)
                + if param.default > 0.0 { -0.07 } else { 0.07 };
            let text = param.text(param.value_at(nudged.clamp(0.0, 1.0)));
            let port = match param.id {
                "bend_range" | "mpe" => continue,
                _ if sets_a_source(param) => continue,
                "carrier" => "source",
                id => id,
            };
            sound.values.set(index, param.parse(&text).unwrap());
            // A patch has no word for these units.
            let value = ["x", "dB/oct", "oct"].iter().fold(text.as_str(), |text, unit| {
                text.strip_suffix(unit).filter(|_| param.choices().is_none()).unwrap_or(text)
            });
            settings += &format!(" {port}={}", value.replace(' ', ""));
        }
        let patch = patch_around(plugin, &settings);
        let unit = play(Patch::PLUGIN, &sound_of(Patch::PLUGIN, &patch));
        assert_equal(&unit, &play(plugin, &sound), -40.0, &patch);
        let own = plugin.params.iter().filter(|param| !sets_a_source(param));
        assert!(Kind::find(plugin.key).unwrap().ports.len() >= own.count() - 2);
    }
}

#[test]
fn a_unit_plays_in_its_presets_tuning_or_else_in_the_patchs() {
    let pluck = windharp::find_plugin("pluck").unwrap();
    let mut just = Sound::new(pluck);
    just.set_document(pluck, pluck.find_slot(SCALE.id).unwrap(), JUST_SCALE).unwrap();
    let wanted = play(pluck, &just);
    assert!(difference_db(&wanted, &play(pluck, &Sound::new(pluck))) > -30.0);

    let synth = PatchSynth::PLUGIN;
    let mut around = sound_of(synth, &patch_around(pluck, &format!("preset=\"{}\"", just.name)));
    around.set_document(synth, synth.find_slot(SCALE.id).unwrap(), JUST_SCALE).unwrap();
    assert_equal(&play(synth, &around), &wanted, -100.0, "the patch's");

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("just.whpreset"), preset::write(pluck, &just)).unwrap();
    let script = folder.path().join("just.whp");
    fs::write(&script, patch_around(pluck, "preset=\"just.whpreset\"")).unwrap();
    let imported = (synth.slots[SLOT].import)(&script, &Progress::default()).unwrap();
    drop(folder);
    assert_equal(&play(synth, &sound_of(synth, &imported)), &wanted, -40.0, "the preset's");
}

#[test]
fn a_project_holds_the_presets_that_its_patch_names() {
    let reverb = windharp::find_plugin("reverb").unwrap();
    let patch = patch_around(reverb, "preset=Cathedral decay=1s");
    let held = Patch::whole_document(SLOT, Some(patch.as_str().into())).unwrap();
    // Under a name that the factory does not have, only the held text can serve.
    let renamed = held.replace("Cathedral", "Mine");
    let [before, after] =
        [&patch, &renamed].map(|it| play(Patch::PLUGIN, &sound_of(Patch::PLUGIN, it)));
    assert_equal(&after, &before, -100.0, "held");

    let fault = windharp_patch::plan("new reverb r preset=Cathedrel", RATE_HZ).unwrap_err();
    assert!(fault.message.contains("nearest: Cathedral"), "{fault}");
}

#[test]
fn a_patch_states_its_revision_or_is_the_first() {
    let revision =
        |text: &str| Graph::parse(text).map(|graph| (graph.revision(), graph.to_string()));
    assert_eq!(revision("new sine o").unwrap(), (1, "new sine o\n".into()));
    assert_eq!(
        revision("new sine o\nset revision 2").unwrap(),
        (2, "set . revision 2\nnew sine o\n".into())
    );
    assert!(revision("set . revision 99").unwrap_err().message.contains("needs a newer Windharp"));

    // Revision 1 held a signal to the port's range of that time, which ended at 2.
    let reverb = windharp::find_plugin("reverb").unwrap();
    let heard = |heading: &str, treble: f32| {
        let link = format!("new constant c value={treble}\nnew amp a\nc -> a -> u.treble\n");
        play(
            Patch::PLUGIN,
            &sound_of(Patch::PLUGIN, &[heading, &patch_around(reverb, ""), &link].concat()),
        )
    };
    assert_equal(&heard("", 4.0), &heard("", 2.0), -100.0, "revision 1");
    assert!(difference_db(&heard("set . revision 2\n", 4.0), &heard("", 2.0)) > -50.0);
}
