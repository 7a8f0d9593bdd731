//! The state that a host keeps.

use crate::support::*;
use proptest::prelude::*;
use serde_json::{Value, json};
use windharp_host::{Hosted, State, Subject, factory_sounds};
use windharp_kit::host::STATE_FORMAT;

pub fn a_state_applies_before_and_after_activation(subject: Subject) {
    let plugin = subject.plugin;
    let take = phrase(0.3);
    for sound in subject.format.share(factory_sounds(plugin).iter().skip(2).step_by(3)) {
        let mut original = Hosted::playing(subject, sound, RATE_HZ);
        let (state, heard) = (original.save(), original.play(&take));
        let saved = State::from_bytes(&state);
        assert!(saved.clone().with_sound(plugin, sound) == saved, "{} is not whole", sound.name);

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

pub fn a_damaged_or_newer_state_changes_nothing(subject: Subject) {
    let plugin = subject.plugin;
    let sounds = factory_sounds(plugin);
    let offered = Hosted::playing(subject, &sounds[3], RATE_HZ).save();
    let hosted = std::cell::RefCell::new(Hosted::playing(subject, &sounds[2], RATE_HZ));
    let kept = hosted.borrow_mut().save();
    let is_refused = |bytes: &[u8]| {
        let mut hosted = hosted.borrow_mut();
        hosted.restore(bytes);
        hosted.save() == kept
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
        ("newer", changed("fields", "format", json!((STATE_FORMAT + 1).to_string()))),
        ("no version", changed("fields", "format", json!(""))),
        ("another plugin's", changed("fields", "plugin", json!("flanger"))),
        ("an unknown document", changed("fields", "document.future", json!("text"))),
        ("an unknown parameter", changed("params", "future", json!({ "f32": 0.5 }))),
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
