use super::*;
use rosc::{OscBundle, OscType};
use std::cell::RefCell;
use windharp_core::patch::key_of;
use windharp_core::random::Random;
use windharp_kit::{Listed, Monitor, Processor, Sound};

fn scheduler() -> Scheduler {
    let (_, plan) =
        windharp_patch::plan("new sine Bank freq=[1 2 3]\nnew line l\nnew param p max=9", 48_000.0)
            .unwrap();
    Scheduler {
        space: Space::new(windharp_patch::PatchSynth::PLUGIN, &plan),
        ..Scheduler::default()
    }
}

fn message(address: &str, values: &[f32]) -> OscPacket {
    OscPacket::Message(OscMessage {
        addr: address.into(),
        args: values.iter().map(|value| OscType::Float(*value)).collect(),
    })
}

fn receive(scheduler: &mut Scheduler, packet: OscPacket) {
    scheduler.read(&rosc::encoder::encode(&packet).unwrap());
}

fn sent(scheduler: &mut Scheduler, after_s: u64) -> Vec<Command> {
    let commands = RefCell::new(Vec::new());
    scheduler.deliver(Instant::now() + Duration::from_secs(after_s), |command| {
        commands.borrow_mut().push(command);
        true
    });
    commands.take()
}

fn at(seconds: u64, packet: OscPacket) -> OscPacket {
    let timetag = (SystemTime::now() + Duration::from_secs(seconds)).try_into().unwrap();
    OscPacket::Bundle(OscBundle { timetag, content: vec![packet] })
}

fn synth() -> Processor {
    let plugin = windharp_patch::PatchSynth::PLUGIN;
    Processor::new(plugin, &Sound::new(plugin), 8000.0).unwrap()
}

/// The keys that a plugin holds after these commands.
fn held_after(synth: &mut Processor, commands: Vec<Command>) -> Vec<u8> {
    for command in commands {
        if let Command::Play(event) = command {
            synth.play(event);
        }
    }
    let monitor = Monitor::default();
    synth.process([&mut [0.0], &mut [0.0]], [&[], &[]], Some(&monitor));
    (0..128).filter(|key| monitor.is_held(*key)).collect()
}

#[track_caller]
fn assert_sent(scheduler: &mut Scheduler, after_s: u64, wanted: &[(&str, f32)]) {
    let wanted: Vec<_> =
        wanted.iter().map(|(path, value)| Command::Message(key_of(path), *value)).collect();
    assert_eq!(format!("{:?}", sent(scheduler, after_s)), format!("{wanted:?}"));
}

#[test]
fn addresses_reach_lanes_by_pattern_and_by_group_within_their_ranges() {
    let mut scheduler = scheduler();
    receive(&mut scheduler, message("/BANK/[13]/freq", &[5.0]));
    assert_sent(&mut scheduler, 0, &[("/bank/1/freq", 5.0), ("/bank/3/freq", 5.0)]);
    receive(&mut scheduler, message("/bank/freq", &[7.0, 8.0]));
    assert_sent(
        &mut scheduler,
        0,
        &[("/bank/1/freq", 7.0), ("/bank/2/freq", 8.0), ("/bank/3/freq", 7.0)],
    );
    for packet in [
        message("/p", &[50.0]),
        message("/p", &[f32::NAN]),
        message("/l/trigger", &[]),
        message("/l/trigger", &[]),
    ] {
        receive(&mut scheduler, packet);
    }
    assert_sent(&mut scheduler, 0, &[("/p", 9.0), ("/l/trigger", 1.0), ("/l/trigger", 1.0)]);
}

#[test]
fn a_bundle_waits_for_its_time_and_a_note_ends_by_itself() {
    let mut scheduler = scheduler();
    let later = at(60, message("/p", &[2.0]));
    receive(
        &mut scheduler,
        OscPacket::Bundle(OscBundle {
            timetag: (0, 1).into(),
            content: vec![later, message("/p", &[1.0])],
        }),
    );
    assert_sent(&mut scheduler, 0, &[("/p", 1.0)]);
    assert_sent(&mut scheduler, 61, &[("/p", 2.0)]);
    receive(&mut scheduler, message("/note", &[60.0, 0.5, 30.0]));
    assert!(matches!(
        sent(&mut scheduler, 0)[..],
        [Command::Play(Event::NoteOn { velocity: 0.5, .. })]
    ));
    assert!(matches!(sent(&mut scheduler, 31)[..], [Command::Play(Event::NoteOff { .. })]));
}

#[test]
fn timed_notes_on_one_key_keep_their_own_lengths() {
    for lengths_s in [[20.0, 40.0], [40.0, 20.0]] {
        let (mut scheduler, mut synth) = (scheduler(), synth());
        receive(&mut scheduler, message("/note", &[57.0, 1.0, lengths_s[0]]));
        receive(&mut scheduler, at(10, message("/note", &[57.0, 1.0, lengths_s[1]])));
        let end_s = lengths_s[0].max(10.0 + lengths_s[1]) as u64;
        assert_eq!(held_after(&mut synth, sent(&mut scheduler, end_s - 5)), [57]);
        assert_eq!(held_after(&mut synth, sent(&mut scheduler, end_s + 5)), [0; 0]);
    }
}

#[test]
fn one_ending_is_enough_for_a_key_however_often_it_was_played() {
    let (mut scheduler, mut synth) = (scheduler(), synth());
    for values in [&[57.0, 1.0][..], &[57.0, 1.0], &[57.0, 1.0, 900.0], &[60.0, 1.0], &[57.0, 0.0]]
    {
        receive(&mut scheduler, message("/note", values));
    }
    assert_eq!(held_after(&mut synth, sent(&mut scheduler, 0)), [60]);
}

#[test]
fn a_panic_ends_every_note_that_was_sent_before_it() {
    let (mut scheduler, mut synth) = (scheduler(), synth());
    synth.play(Event::from_midi(0, &[0xB0, 64, 127]).unwrap());
    receive(&mut scheduler, message("/note", &[50.0, 1.0]));
    receive(&mut scheduler, at(20, message("/note", &[57.0, 1.0, 900.0])));
    receive(&mut scheduler, message("/panic", &[]));
    assert_eq!(held_after(&mut synth, sent(&mut scheduler, 30)), [0; 0]);
    receive(&mut scheduler, at(40, message("/panic", &[])));
    receive(&mut scheduler, at(50, message("/note", &[62.0, 1.0])));
    assert_eq!(held_after(&mut synth, sent(&mut scheduler, 60)), [62]);
}

#[test]
fn a_flood_takes_bounded_memory_keeps_the_last_value_and_leaves_no_note_stuck() {
    let mut scheduler = scheduler();
    for step in 0..30_000 {
        receive(&mut scheduler, message("/p", &[step as f32 / 1e4]));
        receive(&mut scheduler, message("/note", &[(step % 128) as f32, 1.0]));
        receive(&mut scheduler, message("/note", &[(step % 128) as f32, 0.0]));
        scheduler.deliver(Instant::now(), |_| false);
        assert!(scheduler.queue.len() <= 2 * MOST_WAITING + KEYS);
    }
    let commands = sent(&mut scheduler, 0);
    assert!(matches!(commands[0], Command::Message(_, 2.9999)));
    assert_eq!(held_after(&mut synth(), commands), [0; 0]);
}

#[test]
fn notes_pass_however_many_values_are_waiting() {
    let voices = "define v\nnew sine o freq=[1 2 3 4 5 6 7 8 9 10 11 12]\nend\ncopy v many 256";
    let (_, plan) = windharp_patch::plan(voices, 48_000.0).unwrap();
    let space = Space::new(windharp_patch::PatchSynth::PLUGIN, &plan);
    let mut scheduler = Scheduler { space, ..Scheduler::default() };
    receive(&mut scheduler, message("/many/o/*", &[0.5]));
    assert!(scheduler.queue.len() > 2 * MOST_WAITING);
    receive(&mut scheduler, message("/note", &[60.0, 1.0]));
    receive(&mut scheduler, message("/note", &[60.0, 0.0]));
    assert!(matches!(
        sent(&mut scheduler, 0)[..],
        [.., Command::Play(Event::NoteOn { .. }), Command::Play(Event::NoteOff { .. })]
    ));
}

#[test]
fn a_timed_note_starts_only_if_it_can_end() {
    let (mut scheduler, mut started) = (scheduler(), 0);
    for _ in 0..3 * MOST_WAITING {
        receive(&mut scheduler, message("/note", &[60.0, 1.0, 1000.0]));
        started += sent(&mut scheduler, 0).len();
    }
    assert_eq!((started, sent(&mut scheduler, 1001).len()), (2 * MOST_WAITING, 2 * MOST_WAITING));
}

#[test]
fn damaged_packets_never_give_a_value_out_of_range() {
    let (mut scheduler, mut random) = (scheduler(), Random::new(1));
    let bundle = OscBundle {
        timetag: (0, 1).into(),
        content: vec![message("/p", &[1.0]), message("/{note,p}", &[6.0, 1.0, 1.0])],
    };
    let clean = rosc::encoder::encode(&OscPacket::Bundle(bundle)).unwrap();
    for _ in 0..20_000 {
        let mut packet = clean
            [..clean.len() - random.bits() as usize % 2 * (random.bits() as usize % 60)]
            .to_vec();
        let at = random.bits() as usize % packet.len();
        packet[at] = random.bits() as u8;
        scheduler.read(&packet);
        for command in sent(&mut scheduler, 0) {
            assert!(
                !matches!(command, Command::Message(key, value) if key == key_of("/p") && !(-1e9..=9.0).contains(&value))
            );
        }
    }
}
