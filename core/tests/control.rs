//! Envelopes, oscillators and voices against what their settings promise.

use windharp_core::control::{Adsr, Envelope, Glide, Lfo, TICK, Wave};
use windharp_core::notes::{NoteId, Phase, Voices};
use windharp_core::units::gain_to_db;

const RATE: f32 = 48_000.0;

fn ticks(seconds: f32) -> usize {
    (seconds * RATE) as usize / TICK
}

#[test]
fn an_envelope_keeps_its_times() {
    let (adsr, mut envelope) = (Adsr::new(0.1, 0.2, 0.5, 1.0, RATE), Envelope::SILENT);
    envelope.trigger();
    let mut after = |s, held| (0..ticks(s)).map(|_| envelope.tick(&adsr, held)).last().unwrap();
    assert!((after(0.05, true) - 0.5).abs() < 0.01);
    assert!(after(0.05, true) > 0.99);
    assert!((gain_to_db(after(0.2, true) / 0.5 - 1.0) + 60.0).abs() < 1.0);
    assert!((gain_to_db(after(1.0, false) / 0.5) + 60.0).abs() < 0.1);
    assert_eq!(after(1.0, false), 0.0);
}

#[test]
fn each_wave_has_its_shape() {
    let mut lfo = Lfo::default();
    lfo.set(2.5, RATE);
    (0..ticks(0.1)).for_each(|_| lfo.tick());
    let quarter_cycle = [
        (Wave::Sine, 1.0),
        (Wave::Triangle, 1.0),
        (Wave::RampUp, -0.5),
        (Wave::RampDown, 0.5),
        (Wave::Square, 1.0),
    ];
    for (wave, value) in quarter_cycle {
        assert!((lfo.value(wave, 0.0) - value).abs() < 1e-4, "{wave:?}");
    }
    assert!((lfo.value(Wave::Drift, 0.749) - lfo.value(Wave::Steps, 1.0)).abs() < 1e-3);
}

#[test]
fn a_released_note_is_stolen_before_an_older_held_one() {
    let mut voices = Voices::<3>::default();
    voices.set_limit(2);
    let [held, released] = [1, 2].map(|id| voices.start(NoteId(id), 60));
    voices.release(NoteId(2));
    voices.start(NoteId(3), 62);
    assert_eq!([voices.phase(held), voices.phase(released)], [Phase::Held, Phase::Fading]);
    assert_eq!(voices.start(NoteId(4), 64), released, "with none free, the faded voice is reused");
    assert_eq!(voices.find(NoteId(1)), None);
}

#[test]
fn a_glide_follows_a_moving_target_however_often_it_is_set() {
    for (every, least_swing) in [(1, 0.97), (4, 0.95), (16, 0.9)] {
        let (mut glide, mut swing) = (Glide::new(0.0, 0.03, RATE), 0.0_f32);
        for tick in 0..ticks(1.0) {
            if tick % every == 0 {
                glide.set((std::f32::consts::TAU * 8.0 * (tick * TICK) as f32 / RATE).sin());
            }
            glide.tick();
            swing = swing.max(glide.value());
        }
        assert!((least_swing..=1.0).contains(&swing), "{swing} when set every {every} ticks");
    }
}

#[test]
fn a_glide_smooths_a_jump_from_rest_in_a_lane_and_to_and_fro() {
    let targets: [fn(usize) -> f32; 3] = [
        |tick| f32::from(tick >= 100),
        |tick| f32::from(tick >= 100) + 1e-4 * tick as f32,
        |tick| (tick / 3 % 2) as f32,
    ];
    for target in targets {
        let mut glide = Glide::new(0.0, 0.03, RATE);
        for tick in 0..300 {
            let before = glide.value();
            glide.set(target(tick));
            glide.tick();
            assert!((glide.value() - before).abs() < 1.01 / ticks(0.03) as f32, "at tick {tick}");
        }
    }
}
