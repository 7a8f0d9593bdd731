//! What a host relies on besides the sound: safe calls, and true answers.

use crate::support::*;
use serde_json::json;
use windharp_core::measure::difference_db;
use windharp_host::{Cue, Format, Hosted, State, Subject, factory_sounds, make_any_calls};
use windharp_kit::Role;
use windharp_kit::host::STATE_FORMAT;
use windharp_kit::param::Scale;

/// VST3 numbers channel pressure and the pitch wheel after the 128 controllers.
const PRESSURE: u8 = 128;
const WHEEL: u8 = 129;

pub fn any_legal_calls_in_any_order_are_safe(subject: Subject) {
    // Each plugin and format goes its own way through the calls.
    let own = subject.plugin.key.bytes().map(u32::from).sum::<u32>() + subject.format as u32;
    (0..2).for_each(|round| make_any_calls(subject, 1000 * own + round, 120, None));
}

pub fn removal_just_after_a_lane_spares_the_other_instances(subject: Subject) {
    let (mut other, point) = (usual(subject), |frame| (frame % 100) as f32 / 100.0);
    let lane = (0..1000).map(|frame| (frame, Cue::Param { index: 0, position: point(frame) }));
    let take = silence(0.03).with(lane).in_blocks(&[1024]);
    for _ in 0..10 {
        assert_bounded(&usual(subject).remove_after(&take), "the lane");
    }
    assert_same(&other.play_during(&take, |_| {}), &usual(subject).play(&take), "the other");
}

pub fn a_parameter_past_the_last_is_refused(subject: Subject) {
    let mut hosted = Hosted::new(subject);
    let count = hosted.param_count();
    assert!(hosted.param_info(count - 1).is_some());
    for index in [count, count + 1, u32::MAX] {
        assert_eq!(hosted.param_info(index), None);
    }
}

pub fn choices_are_marked_as_lists(subject: Subject) {
    let mut hosted = Hosted::new(subject);
    for (index, param) in (0..).zip(subject.plugin.params) {
        // A switch is a list of two, or a button, as a host likes.
        if param.scale != Scale::Switch {
            let is_choice = matches!(param.scale, Scale::Choice(_));
            assert_eq!(hosted.param_info(index).unwrap().is_list, is_choice, "{}", param.id);
        }
    }
}

pub fn hidden_controllers_are_named_and_at_rest(subject: Subject) {
    let mut hosted = usual(subject);
    let indices = subject.plugin.params.len() as u32..hosted.param_count();
    let hidden = Vec::from_iter(indices.map(|index| hosted.param_info(index).unwrap()));
    // pedalboard takes minutes over parameters that it does not know by this name.
    assert!(hidden.iter().all(|param| param.name.starts_with("MIDI CC ")));
    let mut at_rest = Vec::new();
    for (channel, number) in (0..16).flat_map(|channel| (0..=WHEEL).map(move |n| (channel, n))) {
        let id = hosted.controller(channel, number).expect("every controller has a parameter");
        let param = hidden.iter().find(|param| param.id == id).expect("the parameter is listed");
        let rest = match number {
            7 | 11 => 1.0,
            10 | 74 | WHEEL => 0.5,
            1 | 64 | 66 | PRESSURE => 0.0,
            _ => param.default_position,
        };
        for position in [param.default_position, hosted.position_now(param)] {
            assert!((position - rest).abs() < 0.005, "{} is at {position}", param.name);
        }
        let [fine, coarse] =
            [16_383.0, 127.0].map(|top| (param.default_position * top).round() as u16);
        at_rest.push(Cue::Midi(match number {
            PRESSURE => [0xD0 | channel, coarse as u8, 0],
            WHEEL => [0xE0 | channel, (fine % 128) as u8, (fine / 128) as u8],
            _ => [0xB0 | channel, number, coarse as u8],
        }));
    }
    // A host that resets every parameter changes nothing.
    let [reset, untouched] =
        [(hosted, at_rest), (usual(subject), Vec::new())].map(|(mut hosted, cues)| {
            hosted.play(&silence(0.1).with(cues.into_iter().map(|cue| (0, cue))));
            hosted.play(&phrase(0.3)).samples()
        });
    let difference_db = difference_db(&reset, &untouched);
    assert!(difference_db < -40.0, "a reset changes the sound by {difference_db} dB");
}

pub fn it_invites_no_sleep(subject: Subject) {
    let played = usual(subject).play(&silence(3.0));
    assert!(played.is_silent() && !played.invited_sleep);
}

pub fn the_tail_is_known_before_the_first_block(subject: Subject) {
    for sound in subject.format.share(factory_sounds(subject.plugin).iter().step_by(3)) {
        let mut hosted = Hosted::playing(subject, sound, RATE_HZ);
        let (before, after) = (hosted.tail_frames(), hosted.play(&silence(0.02)).tail_frames);
        // An LFO may have moved a delay meanwhile.
        let moved = before.zip(after).map(|(before, after)| before.abs_diff(after));
        assert!(before == after || moved.is_some_and(|frames| frames < 10), "{}", sound.name);
    }
}

#[test]
fn the_tail_follows_the_decay_and_clap_announces_it() {
    for format in Format::ALL {
        let plugin = windharp::find_plugin("reverb").unwrap();
        let subject = Subject { plugin, format };
        let mut hosted = Hosted::playing(subject, &usual_with(plugin, "decay", 1.0), RATE_HZ);
        let short = hosted.tail_frames().unwrap() as usize;
        assert!((frames(1.0)..frames(5.0)).contains(&short), "{format:?}: {short} frames");
        hosted.play(&phrase(0.1));
        let before = hosted.told().tail_changes;
        hosted.play(&phrase(0.1));
        assert_eq!(hosted.told().tail_changes, before, "nothing has changed");
        let long = hosted.play(&phrase(0.2).with([(0, Cue::set(plugin, "decay", 10.0))]));
        assert!(long.tail_frames.unwrap() as usize >= frames(10.0), "{format:?}");
        assert_eq!(hosted.told().tail_changes > before, format == Format::Clap);
    }
}

pub fn a_refused_state_is_reported_and_a_newer_one_is_given_back(subject: Subject) {
    let sounds = factory_sounds(subject.plugin);
    let mut hosted = Hosted::playing(subject, &sounds[2], RATE_HZ);
    let (kept, offered) = (hosted.save(), Hosted::playing(subject, &sounds[3], RATE_HZ).save());
    let changed = |key: &str, value: &str| {
        let mut state = State::from_bytes(&offered);
        state.0["fields"][key] = json!(value);
        state.to_bytes()
    };
    for damaged in
        [offered[..offered.len() / 2].to_vec(), changed("format", ""), changed("plugin", "flanger")]
    {
        assert!(!hosted.restore(&damaged) && hosted.save() == kept);
    }
    let newer = changed("format", &(STATE_FORMAT + 1).to_string());
    assert!(!hosted.restore(&newer));
    assert_same(&hosted.play(&phrase(0.2)), &play(subject, &sounds[2], &phrase(0.2)), "the sound");
    // The sound that plays in its place travels inside it.
    let mut both = State::from_bytes(&hosted.save());
    both.0["fields"].as_object_mut().unwrap().remove("stand_in");
    assert!(both == State::from_bytes(&newer), "the newer state is lost");
    let mut opened = Hosted::new(subject);
    assert!(!opened.restore(&newer) && opened.save() == newer, "the newer state has changed");
    assert!(hosted.restore(&offered) && hosted.save() == offered);
}

pub fn an_instrument_counts_its_voices(subject: Subject) {
    let plugin = subject.plugin;
    let voices = Hosted::playing(subject, &usual_with(plugin, "voices", 3.0), RATE_HZ).voices();
    if plugin.role == Role::Instrument {
        let [now, most] = voices.expect("it has voice info");
        assert!((1..=most).contains(&now), "{now} of {most}");
        assert!(now == 3 || plugin.param_index("voices").is_none(), "{now} voices");
    }
}
