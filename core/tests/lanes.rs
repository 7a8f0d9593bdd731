//! What a device passes on of a lane, and when.

use windharp_core::engine::{Context, Device, Engine, MixLaw, Role};
use windharp_core::notes::{Instrument, Note};
use windharp_core::param::{Param, Values};

windharp_core::params! {
    enum Id, const PARAMS;
    "Probes" {
        Time: Param::log("time", "Time", 0.1, 100.0, 1.0),
        Share: Param::percent("share", "Share", 0.0),
    }
}

/// Puts out its two values, and counts how often it is set.
struct Echo([f32; 2], u64);

impl Engine for Echo {
    fn set(&mut self, values: &Values, _: Context) {
        self.0 = [values.get(Id::Time), values.get(Id::Share)];
        self.1 += 1;
    }

    fn glides(&self) -> bool {
        true
    }

    fn reset(&mut self) {}

    fn process(&mut self, left: &mut [f32], right: &mut [f32], _: [&[f32]; 2]) {
        left.fill(self.0[0]);
        right.fill(self.0[1]);
    }

    fn tail_s(&self) -> f32 {
        0.0
    }

    fn longest_gap_s(&self) -> f32 {
        0.0
    }

    fn refreshes(&self) -> u64 {
        self.1
    }
}

fn device() -> Device {
    let engine = Box::new(Echo([0.0; 2], 0));
    Device::with(engine, Role::Effect(MixLaw::Linear), Values::defaults(PARAMS), 48_000.0)
}

fn play(device: &mut Device, frames: usize, block: usize) -> [Vec<f32>; 2] {
    let (mut left, mut right) = (vec![0.0; frames], vec![0.0; frames]);
    left.chunks_mut(block).zip(right.chunks_mut(block)).for_each(|(l, r)| device.process(l, r));
    [left, right]
}

#[test]
fn a_slow_lane_is_at_most_four_milliseconds_late_and_arrives_in_any_blocks() {
    let [whole, divided] = [500, 7].map(|block| {
        let (mut device, mut heard) = (device(), Vec::new());
        for step in 0..402 {
            device.set(Id::Time, 1.0 + 0.001 * step as f32);
            heard.append(&mut play(&mut device, 32, block)[0]);
        }
        heard.append(&mut play(&mut device, 500, block)[0]);
        assert!(device.engine().refreshes() < 75, "{}", device.engine().refreshes());
        heard
    });
    assert_eq!(whole, divided);
    for (frame, heard) in whole.into_iter().enumerate() {
        let drawn = |frame: usize| 1.0 + 0.001 * (frame / 32).min(401) as f32;
        assert!((drawn(frame.saturating_sub(192))..=drawn(frame)).contains(&heard), "{frame}");
    }
}

#[test]
fn a_lone_change_a_fast_lane_and_a_note_get_the_value_of_their_own_frame() {
    let mut device = device();
    play(&mut device, 37, 64);
    device.set(Id::Share, 0.01);
    assert_eq!(play(&mut device, 10, 64)[1][0], 0.01);
    for step in 1..20 {
        device.set(Id::Share, step as f32);
        assert_eq!(play(&mut device, 33, 64)[1][0], step as f32);
    }
    device.set(Id::Share, 19.01);
    assert_eq!(play(&mut device, 1, 64)[1][0], 19.0);
    device.act(Note::ChokeAll.into());
    assert_eq!(play(&mut device, 1, 64)[1][0], 19.01);
}
