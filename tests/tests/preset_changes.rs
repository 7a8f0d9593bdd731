//! No change between two factory presets of the Filter or the Vocoder bursts.

use windharp_core::dynamics::peak;
use windharp_core::oscillator::{Oscillator, Waveform};
use windharp_core::units::gain_to_db;
use windharp_host::factory_sounds;
use windharp_kit::{Plugin, Processor, Sound};

const RATE_HZ: f32 = 48_000.0;
const HELD: usize = 48_007;
const AFTER: usize = 12_000;
const LARGEST_BURST_DB: f32 = 4.0;

fn saw(hz: f32) -> Vec<f32> {
    let mut oscillator = Oscillator::new(0.0);
    oscillator.set(hz, RATE_HZ);
    (0..HELD + AFTER).map(|_| 0.2 * oscillator.next(Waveform::Saw)).collect()
}

/// The left output, when the first sound gives way to the second.
fn render(plugin: &'static Plugin, [from, to]: [&Sound; 2], hz: f32) -> Vec<f32> {
    let mut processor = Processor::new(plugin, from, RATE_HZ).unwrap();
    let (mut left, mut right, side) = (saw(hz), saw(hz), saw(146.8));
    processor.process([&mut left[..HELD], &mut right[..HELD]], [&side[..HELD]; 2], None);
    (0..plugin.params.len()).for_each(|index| processor.set(index, to.values.get(index)));
    for (index, slot) in plugin.slots.iter().enumerate() {
        let [old, new] = [from, to].map(|sound| sound.documents[index].as_deref());
        if old != new {
            processor.adopt(index, (slot.prepare)(new, old, RATE_HZ).unwrap().as_mut());
        }
    }
    processor.process([&mut left[HELD..], &mut right[HELD..]], [&side[HELD..]; 2], None);
    left
}

fn assert_no_burst(key: &str) {
    let plugin = windharp::find_plugin(key).unwrap();
    let (sounds, mut bursts) = (factory_sounds(plugin), Vec::new());
    // The second pitch is the one that Played Comb rings at.
    for hz in [110.0, 261.6] {
        let still = |sound| peak(&render(plugin, [sound; 2], hz)[HELD / 4..]);
        let peaks: Vec<_> = sounds.iter().map(|sound| (sound, still(sound))).collect();
        for &(from, from_peak) in &peaks {
            for &(to, to_peak) in &peaks {
                let changed = peak(&render(plugin, [from, to], hz)[HELD..]);
                let over_db = gain_to_db(changed / from_peak.max(to_peak));
                if over_db > LARGEST_BURST_DB {
                    bursts
                        .push(format!("{} to {} at {hz} Hz: {over_db:.1} dB", from.name, to.name));
                }
            }
        }
    }
    assert!(bursts.is_empty(), "{bursts:#?}");
}

#[test]
fn between_filters() {
    assert_no_burst("filter");
}

#[test]
fn between_vocoders() {
    assert_no_burst("vocoder");
}
