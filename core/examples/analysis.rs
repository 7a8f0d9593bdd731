//! Takes a tone of three harmonics apart, and prints its pitch and its partials.

use std::f32::consts::TAU;
use windharp_core::sms::{Options, Refusal, Sound, analyze};

fn main() -> Result<(), Refusal> {
    let tone =
        |phase: f32| 0.4 * phase.sin() + 0.2 * (2.0 * phase).sin() + 0.1 * (3.0 * phase).sin();
    let samples = (0..24_000).map(|frame| tone(TAU * 220.0 * frame as f32 / 48_000.0)).collect();
    let model = analyze(Sound::mono(samples, 48_000), &Options::default(), |_progress| true)?;
    println!("The pitch is {:.1} Hz", model.about().root_hz);
    for (_, point) in model.points(model.frames().len() / 2) {
        println!("{:7.1} Hz at a peak of {:.2}", point.hz, point.power().sqrt());
    }
    Ok(())
}
