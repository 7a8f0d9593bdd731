//! No jump of a control of the Filter or the Vocoder is much louder than what lies on either side.

use windharp_core::dynamics::peak;
use windharp_core::engine::{Device, Spec};
use windharp_core::modulation::sets_a_source;
use windharp_core::oscillator::{Oscillator, Waveform};
use windharp_core::param::Values;
use windharp_core::units::gain_to_db;
use windharp_core::{filter, vocoder};

const RATE: f32 = 24_000.0;
/// Long enough for the sharpest ringing to build up, and for the drone to beat once.
const HELD: usize = 16_007;
const AFTER: usize = 4800;
const LARGEST_BURST_DB: f32 = 4.0;

fn saw(hz: f32) -> Vec<f32> {
    let mut oscillator = Oscillator::new(0.0);
    oscillator.set(hz, RATE);
    (0..HELD + AFTER).map(|_| 0.25 * oscillator.next(Waveform::Saw)).collect()
}

/// The peak once the values have gone from the first to the second over `frames`, or at once.
fn peak_db(spec: &Spec, [from, to]: [&Values; 2], frames: usize, input: &[f32]) -> f32 {
    let mut device = Device::with((spec.new)(RATE), spec.role, from.clone(), RATE);
    let (mut left, mut right) = (input.to_vec(), input.to_vec());
    device.process(&mut left[..HELD], &mut right[..HELD]);
    let steps = left[HELD..].chunks_mut(32).zip(right[HELD..].chunks_mut(32));
    for (step, (left, right)) in steps.enumerate() {
        let share = ((step + 1) as f32 * 32.0 / frames.max(1) as f32).min(1.0);
        for (index, param) in spec.params.iter().enumerate() {
            let [start, end] = [from, to].map(|values| values.get(index));
            if start != end {
                let [start, end] = [start, end].map(|value| param.scale.position(value));
                device.set(index, param.scale.value(start + (end - start) * share));
            }
        }
        device.process(left, right);
    }
    gain_to_db(peak(&left[HELD - AFTER..]).max(peak(&right[HELD - AFTER..])))
}

/// Each burst when one of `controls` goes between its ends and the value that it has in `base`.
fn bursts(spec: &Spec, base: &str, controls: impl Fn(&str) -> bool, frames: usize) -> Vec<String> {
    let (mut values, mut found, input) = (Values::defaults(spec.params), Vec::new(), saw(110.0));
    for (id, text) in base.split(' ').filter_map(|setting| setting.split_once('=')) {
        let index = spec.params.iter().position(|param| param.id == id).unwrap();
        values.set(index, spec.params[index].parse(text).unwrap());
    }
    for (index, param) in spec
        .params
        .iter()
        .enumerate()
        .filter(|(_, param)| controls(param.id) && !sets_a_source(param))
    {
        let (low, high) = param.scale.range();
        let mut stops = vec![low, values.get(index), high];
        stops.dedup();
        let at = |&value: &f32| {
            let mut values = values.clone();
            values.set(index, value);
            let still_db = peak_db(spec, [&values; 2], 0, &input);
            (value, values, still_db)
        };
        let stops: Vec<_> = stops.iter().map(at).collect();
        for (from, to) in stops.iter().flat_map(|from| stops.iter().map(move |to| (from, to))) {
            // Under the input's own level, a swell hurts nobody.
            let louder_db = from.2.max(to.2).max(gain_to_db(0.125));
            if from.0 != to.0 {
                let over_db = peak_db(spec, [&from.1, &to.1], frames, &input) - louder_db;
                if over_db.is_nan() || over_db > LARGEST_BURST_DB {
                    found.push(format!(
                        "{base}: {} {} to {}: {over_db:.1} dB",
                        param.id, from.0, to.0
                    ));
                }
            }
        }
    }
    found
}

/// Each shape, ringing as hard as it can at a harmonic of the input, and then an everyday one.
fn filters() -> impl Iterator<Item = String> {
    let sharp = "order=8 cutoff=110 resonance=100 width=0.05 gain=30";
    let names = [
        "low-pass",
        "high-pass",
        "band-pass",
        "band-reject",
        "resonator",
        "notch",
        "peak",
        "comb",
        "hollowcomb",
        "allpass",
        "vowel",
        "z-plane",
    ];
    names.into_iter().flat_map(move |shape| {
        [sharp, "resonance=60 drive=6 mix=70"].map(|rest| format!("shape={shape} {rest}"))
    })
}

#[test]
fn no_jump_of_a_filter_control_bursts() {
    let found: Vec<_> =
        filters().flat_map(|base| bursts(&filter::SPEC, &base, |_| true, 0)).collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn a_quick_lane_does_not_uncover_the_ringing_of_a_filter() {
    let sharpens = |id: &str| ["resonance", "width", "gain"].contains(&id);
    // The peaks at a band-reject's edges cross other harmonics on their way, which is no burst.
    let bases =
        filters().map(|base| if base.contains("reject") { base + " resonance=0" } else { base });
    let found: Vec<_> =
        bases.flat_map(|base| bursts(&filter::SPEC, &base, sharpens, 480)).collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn no_jump_of_a_vocoder_control_bursts() {
    let bases = [
        "",
        "bandwidth=25 bands=64 drone_chord=onenote",
        "bandwidth=200 bands=4 filter=resonator release=4 spread=100",
        "attack=0.0005 release=1 whitening=40 bands=40 follow=100",
        "drone_root=84 drone_chord=onenote follow_glide=0.001",
        "carrier=rightinput whitening=40 release=0.5",
    ];
    let found: Vec<_> = bases
        .iter()
        .flat_map(|base| {
            bursts(&vocoder::SPEC, base, |id| !id.starts_with("band_") || id == "band_9", 0)
        })
        .collect();
    assert!(found.is_empty(), "{found:#?}");
}
