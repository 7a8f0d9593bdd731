use super::*;
use windharp_core::measure::{above, below};
use windharp_core::simd::InstructionSet;

const METHODS: [Method; 2] = [Method::InverseFft, Method::Oscillators];

#[test]
fn both_methods_match_double_precision_on_every_instruction_set() {
    let partials = [(7.0, 0.1), (100.0, 0.2), (1234.5, 0.2), (9876.0, 0.1), (22_700.0, 0.1)];
    for set in InstructionSet::available() {
        for method in METHODS {
            let mut bank = Additive::with_instruction_set(RATE as f32, set);
            let got: Vec<f32> =
                (0..8).flat_map(|_| bank.next_hop(method, partials).to_vec()).collect();
            let sine = |time: f64, &(hz, level): &(f32, f32)| {
                f64::from(level) * (TAU * f64::from(hz) * time).sin()
            };
            let wanted =
                signal(0.1, |time| partials.iter().map(|partial| sine(time, partial)).sum());
            assert_below(error_db(&got[bank.hop_frames()..], &wanted[bank.hop_frames()..]), -80.0);
        }
    }
}

#[test]
fn the_methods_agree_on_a_moving_sound_and_can_be_swapped_in_a_note() {
    let vibrato = |time: f64| {
        harmonics(220.0 * time + 0.4 * (TAU * 5.0 * time).sin(), 20, |number| 0.2 / number)
    };
    let model = analysed(&signal(0.6, vibrato));
    let change = |method| {
        move |settings: &mut Settings| {
            (settings.method, settings.timbre.transpose_semitones, settings.motion.speed) =
                (method, 3.0, 0.7);
        }
    };
    let [first, second] = METHODS.map(|method| play(&model, 30_000, change(method)));
    assert_below(error_db(&first, &second), -38.0);

    let mut resynth = playing(&model, RATE, change(METHODS[0]));
    let swapping = (0..100).flat_map(|block| {
        let mut settings = Settings::default();
        change(METHODS[block % 2])(&mut settings);
        resynth.set(&settings);
        left(&mut resynth, 300)
    });
    assert_below(error_db(&first, &swapping.collect::<Vec<_>>()), -38.0);
}

#[test]
fn pitch_level_and_length_do_not_depend_on_the_rate() {
    let model = steady(&series(220.0, 4, |_| 0.1), 0.5);
    for rate in [8000, 22_050, 44_100, 96_000, 384_000] {
        for method in METHODS {
            let change = |settings: &mut Settings| {
                (settings.method, settings.timbre.transpose_semitones) = (method, 7.0)
            };
            let played = left(&mut playing(&model, rate, change), rate as usize * 6 / 10);
            let held = &played[..rate as usize * 4 / 10];
            assert_near(cents_off(held, 220.0 * (7.0_f64 / 12.0).exp2(), rate), 0.0, 0.02);
            assert_near(level_db(held), -16.99, 0.05);
            assert_near(
                played.iter().rposition(|sample| sample.abs() > 0.01).unwrap() as f64
                    / f64::from(rate),
                0.5,
                0.012,
            );
        }
    }
}

#[test]
fn nothing_folds_back_from_above_nyquist() {
    let model = steady(&[(1000.0, 0.1), (9000.0, 0.5), (15_000.0, 0.5)], 0.5);
    for method in METHODS {
        let change = |settings: &mut Settings| {
            (settings.method, settings.timbre.transpose_semitones) = (method, 24.0)
        };
        let played = play(&model, 12_000, change);
        assert_below(
            error_db(&signal(0.25, |time| 0.1 * (TAU * 4000.0 * time).sin()), &played),
            -60.0,
        );
    }
}

#[test]
fn a_flat_envelope_gives_flat_noise_at_every_rate() {
    let model = shaped(&[], 4.0, Noise::mono([1e-6; BANDS]), |_| 1.0);
    for rate in [16_000, 44_100, 96_000] {
        let played = left(&mut playing(&model, rate, |_| {}), 3 * rate as usize);
        for [low, high] in [[100.0, 400.0], [400.0, 800.0], [800.0, 1600.0], [1600.0, 6000.0]] {
            let band = below(&above(&played, low, rate as f32), high, rate as f32);
            assert_near(level_db(&band), gain_to_db(((high - low) * 1e-6_f32).sqrt()), 0.5);
        }
    }
}
