//! Routes, lanes and learned controllers, as a host sees them.

use crate::support::*;
use windharp_core::measure::{difference_db, level_db};
use windharp_host::{Cue, Format, Hosted, Played, State, Subject, Take};
use windharp_kit::modulation::SLOT_ID;
use windharp_kit::preset::{self, Library};
use windharp_kit::{Plugin, Sound};

fn routed(plugin: &'static Plugin, mut sound: Sound, routes: &str) -> Sound {
    sound.set_document(plugin, plugin.find_slot(SLOT_ID).unwrap(), routes).unwrap();
    sound
}

fn plain(key: &str) -> (&'static Plugin, Sound) {
    let plugin = windharp::find_plugin(key).unwrap();
    (
        plugin,
        Library::new(plugin).find("Plain").unwrap().apply(plugin, &Sound::new(plugin)).unwrap(),
    )
}

fn apart_db(sound: &[f32], wanted: &[f32]) -> f32 {
    difference_db(sound, wanted) - level_db(wanted)
}

fn sum(parts: [Played; 2]) -> Vec<f32> {
    let [first, second] = parts.map(|part| part.samples());
    first.iter().zip(second).map(|(first, second)| first + second).collect()
}

pub fn a_learned_controller_moves_the_knob_that_the_host_sees(subject: Subject) {
    let (plugin, mut hosted) = (subject.plugin, usual(subject));
    let mut state = State::from_bytes(&hosted.save());
    state.0["fields"]["controllers"] = "level = CC 21, channel 2\n".into();
    assert!(hosted.restore(&state.to_bytes()));
    let level = hosted.param_info(plugin.param_index("level").unwrap() as u32).unwrap();
    let mut turn = |data: &[u8]| {
        let cues = (10..).zip(data.iter().map(|data| Cue::Midi([0xB1, 21, *data])));
        let played = hosted.play(&silence(0.01).with(cues));
        assert_eq!(played.allocator_calls, 0);
        let told = played.moved_params.last().map(|(id, value)| (*id, (value * 127.0).round()));
        (told, (hosted.position_now(&level) * 127.0).round())
    };
    assert_eq!(turn(&[10, 40]), (None, 76.0), "it has not reached the knob at 0 dB");
    assert_eq!(turn(&[90, 30]), (Some((level.id, 30.0)), 30.0));
    let saved = State::from_bytes(&hosted.save());
    assert_eq!(saved.0["fields"]["controllers"], state.0["fields"]["controllers"]);
}

pub fn routes_play_alike_in_any_blocks_and_allocate_nothing(subject: Subject) {
    let plugin = subject.plugin;
    let mut routes =
        "lfo3 -> level 10%\nenv1 -> level -20% by velocity\nrandom -> lfo3_rate 20%\n".to_owned();
    if plugin.param_index("follower_gain").is_some() {
        routes += "follower -> mix -30%\n";
    }
    let (sound, take) = (routed(plugin, Sound::new(plugin), &routes), phrase(0.8));
    let whole = play(subject, &sound, &take);
    let cut = play(subject, &sound, &take.clone().in_blocks(&[1, 77, 0, 500, 31]));
    assert_same(&whole, &cut, "with routes");
    assert_eq!(whole.allocator_calls + cut.allocator_calls, 0);
    assert!(
        apart_db(&whole.samples(), &play(subject, &Sound::new(plugin), &take).samples()) > -20.0
    );
}

/// A soft note and a loud one, each on a channel of its own.
const CHORD: [(u8, f32); 2] = [(50, 0.3), (61, 1.0)];

/// The chord, or one note of it. The other is still played, since each draws its own noise.
fn chord(only: Option<u8>) -> Take {
    let mute = only.map(|heard| Cue::Midi([0xB1 - heard, 7, 0]));
    let notes =
        (0..).zip(CHORD).map(|(channel, (key, velocity))| Cue::NoteOn { channel, key, velocity });
    silence(0.2).with(mute.into_iter().chain(notes).map(|cue| (0, cue)))
}

#[test]
fn a_notes_sources_act_on_that_note_alone() {
    for (key, target) in
        [("pluck", "pitch"), ("pluck", "level"), ("resynth", "tilt"), ("resynth", "level")]
    {
        let (plugin, sound) = plain(key);
        let index = plugin.param_index(target).unwrap();
        let param = &plugin.params[index];
        let by_hand = [0, 1].map(|note| {
            let (mut sound, velocity) = (sound.clone(), CHORD[usize::from(note)].1);
            sound.values.set(index, param.value_at(param.scale.position(0.0) - 0.2 * velocity));
            play(plugin, &sound, &chord(Some(note)))
        });
        let sound = routed(plugin, sound, &format!("velocity -> {target} -20%"));
        let apart_db = apart_db(&play(plugin, &sound, &chord(None)).samples(), &sum(by_hand));
        assert!(apart_db < -50.0, "{key}'s {target}: {apart_db} dB");
    }
}

#[test]
fn a_clap_host_modulates_one_note_from_its_stroke_on() {
    let (plugin, sound) = plain("pluck");
    let sound = routed(plugin, sound, "macro1 -> hardness 100%");
    let [hardness, knob, body] =
        ["hardness", "macro1", "body_size"].map(|id| plugin.param_index(id).unwrap());
    let mut hosted = Hosted::playing(plugin, &sound, RATE_HZ);
    let flags =
        [hardness, knob, body].map(|index| hosted.param_info(index as u32).unwrap().is_per_note);
    assert_eq!(flags, [true, true, false]);

    let mut harder = sound.clone();
    harder.values.set(hardness, sound.values.get(hardness) + 40.0);
    let wanted =
        sum([play(plugin, &harder, &chord(Some(0))), play(plugin, &sound, &chord(Some(1)))]);
    for index in [hardness, knob] {
        let take = chord(None).with([(0, Cue::Modulate { index, key: 50, amount: 0.4 })]);
        let played = play(plugin, &sound, &take);
        let apart_db = apart_db(&played.samples(), &wanted);
        assert!(apart_db < -70.0 && played.allocator_calls == 0, "{apart_db} dB");
    }

    // A fifth of Level's travel is 12 dB.
    let index = plugin.param_index("level").unwrap();
    let lowered =
        chord(Some(0)).with([(frames(0.05), Cue::Modulate { index, key: 50, amount: -0.2 })]);
    let late_db = |take| level_db(&play(plugin, &sound, take).during(frames(0.12)..frames(0.2)));
    let drop_db = late_db(&chord(Some(0))) - late_db(&lowered);
    assert!((drop_db - 12.0).abs() < 0.1, "{drop_db} dB");
}

#[test]
fn a_vst3_queue_is_a_straight_line_between_its_points() {
    let (plugin, sound) = plain("filter");
    let (index, subject) =
        (plugin.param_index("level").unwrap(), Subject { plugin, format: Format::Vst3 });
    let steady = Take { main: [(); 2].map(|()| vec![0.1; 8192]), ..silence(8192.5 / RATE_HZ) };
    let take = steady.with([(8191, Cue::LineTo { index, position: 0.0 })]).in_blocks(&[8192]);
    let halfway_db = level_db(&play(subject, &sound, &take).during(4090..4100)) + 20.0;
    assert!((halfway_db + 18.0).abs() < 1.0, "{halfway_db} dB");
}

#[test]
fn a_route_that_cannot_be_read_gets_its_line_and_the_nearest_names() {
    let (plugin, sound) = plain("filter");
    let text =
        "format = 2\nplugin = filter\n[modulation]\n| lfo1 -> morph 5%\n| lfo1 -> cutof 5%\n";
    let error = preset::apply(plugin, &sound, text).unwrap_err().to_string();
    assert!(error.contains("line 2: no target") && error.contains("nearest: cutoff"), "{error}");
}
