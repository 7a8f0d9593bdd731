//! Sends a click through Windharp Reverb's default hall, and measures how long it rings.

use windharp_core::engine::Device;
use windharp_core::measure::reverb_time_s;
use windharp_core::reverb::{SPEC, params::Id};

fn main() {
    let mut reverb = Device::new(&SPEC, 48_000.0);
    reverb.set(Id::Mix, 100.0);
    let (mut left, mut right) = (vec![0.0; 192_000], vec![0.0; 192_000]);
    left[0] = 1.0;
    reverb.process(&mut left, &mut right);
    println!("The hall rings for {:.1} s", reverb_time_s(&left, 700.0..1400.0, 48_000.0));
}
