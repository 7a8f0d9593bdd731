//! The state that a host keeps.

use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use windharp_host::{Format, Hosted, State, Subject, factory_sounds};
use windharp_kit::Sound;
use windharp_kit::host::STATE_FORMAT;

pub fn a_state_applies_before_and_after_activation(subject: Subject) {
    let plugin = subject.plugin;
    let take = phrase(0.3);
    for sound in subject.format.share(factory_sounds(plugin).iter().skip(2).step_by(3)) {
        let mut original = Hosted::playing(subject, sound, RATE_HZ);
        let (state, heard) = (original.save(), original.play(&take));
        let saved = State::from_bytes(&state);
        assert_eq!(saved.clone().with_sound(plugin, sound).0["params"], saved.0["params"]);
        for (slot, given) in plugin.slots.iter().zip(&sound.documents) {
            let held =
                saved.0["fields"][format!("document.{}", slot.id)].as_str().unwrap_or_default();
            assert!(held.starts_with(given.as_deref().unwrap_or_default()), "{}", sound.name);
        }

        let mut late = usual(subject);
        late.restore(&state);
        assert_same(&heard, &late.play(&take), &sound.name);
        assert!(late.save() == state, "{} saves differently", sound.name);
    }
}

pub fn states_load_during_playback_without_allocating(subject: Subject) {
    let plugin = subject.plugin;
    let mut hosted = usual(subject);
    let sounds = Vec::from_iter(subject.format.share(factory_sounds(plugin)));
    let take = phrase(0.5).in_blocks(&[16]);
    for sound in &sounds {
        let played = hosted.play_during(&take, |hosted| hosted.load_sound(sound));
        assert_bounded(&played, &sound.name);
        // A quick take can end before the state arrives.
        assert_eq!(
            played.allocator_calls + hosted.play(&phrase(0.2)).allocator_calls,
            0,
            "{}",
            sound.name
        );
    }
    // Synced LFOs follow the song position, which has to be the same for both.
    let mut direct = Hosted::playing(subject, sounds.last().unwrap(), RATE_HZ);
    direct.play(&silence(0.7 * sounds.len() as f32));
    let [heard, expected] = [hosted, direct].map(|mut hosted| {
        hosted.reset();
        windharp_core::measure::level_db(&hosted.play(&phrase(0.5)).samples())
    });
    assert!((heard - expected).abs() < 0.1, "{heard} dB and not {expected}");
}

pub fn a_damaged_state_changes_nothing(subject: Subject) {
    let plugin = subject.plugin;
    let sounds = factory_sounds(plugin);
    let offered = Hosted::playing(subject, &sounds[3], RATE_HZ).save();
    let hosted = std::cell::RefCell::new(Hosted::playing(subject, &sounds[2], RATE_HZ));
    let kept = hosted.borrow_mut().save();
    let is_refused = |bytes: &[u8]| {
        let mut hosted = hosted.borrow_mut();
        !hosted.restore(bytes) && hosted.save() == kept
    };
    let changed = |section: &str, key: &str, value: Value| {
        let mut state = State::from_bytes(&offered);
        state.0[section][key] = value;
        state.to_bytes()
    };
    let first = plugin.params[0].id;
    for (fault, bytes) in [
        ("empty", Vec::new()),
        ("not JSON", [&5_u64.to_le_bytes()[..], b"hello"].concat()),
        ("a huge length", [&u64::MAX.to_le_bytes()[..], &offered[8..]].concat()),
        ("longer than it is", [&(offered.len() as u64).to_le_bytes()[..], &offered[8..]].concat()),
        ("no version", changed("fields", "format", json!(""))),
        ("another plugin's", changed("fields", "plugin", json!("flanger"))),
        ("out of range", changed("params", first, json!({ "f32": 1e9 }))),
        ("of the wrong type", changed("params", first, json!({ "string": "loud" }))),
    ] {
        assert!(is_refused(&bytes), "a state that is {fault} was taken");
    }
    for slot in plugin.slots {
        let bytes =
            changed("fields", &format!("document.{}", slot.id), json!("} not a document {"));
        assert!(is_refused(&bytes), "a damaged {} was taken", slot.id);
    }
    for_cases_in(subject.format, 24, any::<prop::sample::Index>(), |cut| {
        assert!(is_refused(&offered[..cut.index(offered.len())]))
    });
    assert_same(
        &hosted.borrow_mut().play(&phrase(0.3)),
        &play(subject, &sounds[2], &phrase(0.3)),
        "after refusals",
    );
}

pub fn a_newer_state_is_kept_with_the_sound_that_stands_in(subject: Subject) {
    let (sounds, take) = (factory_sounds(subject.plugin), phrase(0.1));
    let offered = State::from_bytes(&Hosted::playing(subject, &sounds[3], RATE_HZ).save());
    let heard = play(subject, &sounds[2], &take);
    for (section, key, value) in subject.format.share([
        ("fields", "format", json!((STATE_FORMAT + 1).to_string())),
        ("fields", "revision", json!((windharp_core::REVISION + 1).to_string())),
        ("fields", "document.future", json!("text")),
        ("params", "future", json!({ "f32": 0.5 })),
    ]) {
        let mut newer = offered.clone();
        newer.0[section][key] = value;
        let mut hosted = Hosted::playing(subject, &sounds[2], RATE_HZ);
        assert!(!hosted.restore(&newer.to_bytes()), "{key}");
        assert_same(&hosted.play(&take), &heard, key);

        let project = hosted.save();
        let mut held = State::from_bytes(&project);
        held.0["fields"].as_object_mut().unwrap().remove("stand_in").unwrap();
        assert!(held == newer, "{key}");
        let mut reopened = usual(subject);
        reopened.restore(&project);
        assert_same(&reopened.play(&take), &heard, key);
        assert!(reopened.save() == project, "{key}");
    }
}

#[test]
fn a_project_holds_an_untouched_patch_or_factory_sound() {
    for (key, field, least_bytes) in
        [("patch", "patch", 300), ("patch-synth", "patch", 300), ("resynth", "sound", 3000)]
    {
        let subject = Subject { plugin: windharp::find_plugin(key).unwrap(), format: Format::Clap };
        let state = State::from_bytes(&Hosted::new(subject).save());
        assert!(
            state.0["fields"][format!("document.{field}")].as_str().unwrap().len() > least_bytes
        );
    }
}

#[test]
fn a_patch_that_is_too_large_at_this_rate_is_bypassed_and_kept() {
    const LOOPER: &str =
        "new input in\nnew delay loop time=180s\nnew output out\nin -> loop -> out\n";
    let plugin = windharp::find_plugin("patch").unwrap();
    let sound = Sound { documents: vec![Some(LOOPER.into())], ..Sound::new(plugin) };
    let take = phrase(0.1);
    for (format, loads_first) in [(Format::Clap, true), (Format::Vst3, false)] {
        let subject = Subject { plugin, format };
        let first = if loads_first { &sound } else { &Sound::new(plugin) };
        let mut hosted = Hosted::playing(subject, first, 192_000.0);
        hosted.load_sound(&sound);
        assert_eq!(hosted.play(&take).samples(), take.main.concat(), "the input passes");
        assert_eq!(State::from_bytes(&hosted.save()).0["fields"]["document.patch"], LOOPER);
    }
}
