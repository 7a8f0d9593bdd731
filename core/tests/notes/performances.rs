//! Seeded random performances, on the keyboard and on every engine, against the model.

use crate::model::{LOWEST, Model, any_event, sorted};
use crate::*;
use windharp_core::filter::{self, Filter};
use windharp_core::patch::{Environment, Graph, Plan, Program};
use windharp_core::random::Random;
use windharp_core::sms::{self, Resynth};
use windharp_core::string::pluck::{self, Playing, Pluck};
use windharp_core::string::strings::{self, Keys, Strings};
use windharp_core::units::hz_to_note;
use windharp_core::vocoder::{self, Carrier, Drone, SynthSettings, Vocoder};

const RATE_HZ: f32 = 8000.0;
/// Long enough for every fade and glide.
const PAUSE: usize = 512;

#[test]
fn the_keyboard_holds_the_notes_that_the_model_does_and_reports_each_once() {
    for seed in 0..200 {
        let (mut random, mut model) = (Random::new(seed), Model::new(seed % 2 == 1, usize::MAX));
        let (mut rig, mut ended) = (if model.mpe { Rig::with_mpe() } else { Rig::default() }, 0);
        for step in 0..400 {
            let event = any_event(&mut random, &model, true);
            model.play(event);
            rig.play(&[event]);
            let held = rig.listener.notes.iter().filter(|(_, note)| note.is_held);
            let numbers = held.map(|(id, _)| *id as usize - 1);
            assert!(numbers.eq(model.held.iter().map(|it| it.number)), "seed {seed}, step {step}");
            ended += rig.ended().len();
            assert_eq!(ended + rig.listener.notes.len(), model.note_ons);
        }
    }
}

/// Notes which ids an engine was given, in order.
struct Spy<'a, E>(&'a mut E, &'a mut Vec<NoteId>);

impl<E: Instrument> Instrument for Spy<'_, E> {
    fn act(&mut self, action: Action) {
        if let Action::Note(Note::Start { id, .. }) = action {
            self.1.push(id);
        }
        self.0.act(action);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.0.sounds(id, held)
    }
}

/// Plays an engine at random. After each event, `run` lets a pause pass. It may return the keys
/// that are heard, which have to be those of the model.
fn perform<E: Instrument>(
    voices: usize,
    new: impl Fn() -> E,
    run: impl Fn(&mut E, [&mut [f32]; 2], &Model) -> Option<Vec<u8>>,
) {
    for seed in 0..12 {
        let (mut random, mut model) = (Random::new(seed), Model::new(seed % 2 == 1, voices));
        let (mut keyboard, mut engine, mut ids) = (Keyboard::new(), new(), Vec::new());
        keyboard.set_up(2.0, model.mpe, &mut engine);
        let mut events = Vec::from_iter((0..16).map(|channel| cc(channel, 123, 0)));
        let mut ended = 0;
        for step in 0..300 {
            // A single voice that is choked does not return, which the model leaves out.
            let event = match step {
                ..250 => any_event(&mut random, &model, voices > 1),
                _ => events.pop().unwrap_or(cc(0, 1, 0)),
            };
            model.play(event);
            keyboard.play(event, &Tuning::default(), &mut Spy(&mut engine, &mut ids));
            let place = format!("{voices} voices, seed {seed}, step {step}: {event:?}");
            if let Some(heard) = run(&mut engine, [&mut [0.0; PAUSE], &mut [0.0; PAUSE]], &model) {
                assert_eq!(heard, model.sounding(), "{place}");
            }
            for note in &model.held {
                let may_sound = note.has_voice || voices == 1;
                assert_eq!(engine.sounds(ids[note.number], true), may_sound, "{place}");
            }
            keyboard.take_ended(|id, held| engine.sounds(id, held), |_, _, _| ended += 1);
        }
        assert_eq!(ended, model.note_ons, "{voices} voices, seed {seed}: a note never ended");
    }
}

#[test]
fn pluck_plays_what_the_model_does() {
    for (voices, playing) in [(1, Playing::Legato), (1, Playing::Poly), (3, Playing::Poly)] {
        let new = || {
            let mut pluck = Pluck::new(RATE_HZ);
            // A string that is damped at once leaves a late pedal nothing to catch.
            let times = pluck::Settings { decay_s: 600.0, release_s: 0.005, ..Default::default() };
            pluck.set(&pluck::Settings { voices, playing, ..times });
            pluck.reset();
            pluck
        };
        perform(voices, new, |pluck, [left, right], _| {
            (0..4).for_each(|_| pluck.process(left, right));
            Some(sorted(pluck.view().filter(|it| it.open).map(|it| it.number as u8)))
        });
    }
}

#[test]
fn strings_are_tuned_to_what_the_model_plays() {
    for count in [1, 3] {
        let new = || {
            let mut strings = Strings::new(RATE_HZ);
            strings.set(&strings::Settings { keys: Keys::Tune, count, ..Default::default() });
            strings.reset();
            strings
        };
        perform(count, new, |strings, [left, right], _| {
            (0..2).for_each(|_| strings.process(left, right));
            let open = strings.view().filter(|string| string.open);
            Some(sorted(open.map(|string| hz_to_note(string.pitch_hz).round() as u8)))
        });
    }
}

#[test]
fn resynth_gives_voices_to_what_the_model_plays() {
    for voices in [1, 3] {
        let new = || {
            let (mut resynth, mut settings) = (Resynth::new(RATE_HZ), sms::Settings::default());
            (settings.voices, settings.release_s, settings.motion.speed) = (voices, 0.005, 0.0);
            resynth.set(&settings);
            resynth
        };
        perform(voices, new, |resynth, [left, right], model| {
            resynth.process(left, right);
            assert_eq!(resynth.playheads().count(), model.sounding().len());
            None
        });
    }
}

#[test]
fn the_vocoder_gives_voices_to_what_the_model_plays() {
    let new = || {
        let synth = SynthSettings { drone: Drone::Off, ..Default::default() };
        let mut vocoder = Vocoder::new(RATE_HZ);
        vocoder.set(&vocoder::Settings { carrier: Carrier::Synth, synth, ..Default::default() });
        vocoder.reset();
        vocoder
    };
    perform(16, new, |vocoder, [left, right], _| {
        vocoder.process(left, right, None);
        None
    });
}

#[test]
fn a_patch_plays_what_the_model_does() {
    // Each key adds its own power of 4 to the output, for as long as its gate is open.
    let keyed = "new note n\nnew amp low offset=-57\nnew amp octaves gain=24\n\
        new transpose power\nset power.main 1\nnew mul gated\n\
        n.key -> low -> octaves -> power.interval\npower -> gated\nn.gate -> gated.in2";
    let voiced = |count| {
        format!(
            "define v\n{keyed}\nnew outlet main\ngated -> main\nend\nnew v all voices={count}\nall -> out"
        )
    };
    for (voices, text) in [(1, format!("{keyed}\ngated -> out")), (1, voiced(1)), (3, voiced(3))] {
        let graph = Graph::parse(&format!("new output out\n{text}\n")).unwrap();
        let plan = Plan::new(&graph, &Environment::stereo(RATE_HZ)).unwrap();
        perform(
            voices,
            || Program::new(&plan, None),
            |program, mut channels, _| {
                program.process_in_place(&mut channels, &[]);
                let sum = channels[0][PAUSE - 1].round() as usize;
                let digit = |step: u8| std::iter::repeat_n(LOWEST + step, sum >> (2 * step) & 3);
                Some((0..8).flat_map(digit).collect())
            },
        );
    }
}

#[test]
fn the_filter_follows_what_a_single_voice_plays() {
    let settings = filter::Settings { key_tracking: 1.0, cutoff_hz: 261.63, ..Default::default() };
    let new = || {
        let mut filter = Filter::new(RATE_HZ);
        filter.set(&settings);
        filter.reset();
        filter
    };
    perform(1, new, |filter, [left, right], model| {
        filter.process(left, right, None);
        let key = hz_to_note(filter.positions()[0].cutoff_hz).round() as u8;
        (!model.held.is_empty()).then(|| vec![key])
    });
}
