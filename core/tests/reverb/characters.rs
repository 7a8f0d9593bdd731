//! The plate, the shimmer and the gate.

use super::*;

fn of(character: Character, settings: &Settings, rate: f32) -> Reverb {
    let extras = with(|it: &mut Extras| (it.character, it.shimmer) = (character, 1.0));
    voiced(settings, &extras, &Room::default(), rate)
}

#[test]
fn a_plate_is_dense_at_once_dispersive_and_true_to_its_decay() {
    let response = ring(of(Character::Plate, &plain(), RATE), 2.5, RATE);
    let mixing_s = mixing_time_s(&response[0], RATE);
    assert!(mixing_s < 0.025, "{mixing_s} s");
    for hz in [250.0, 1000.0, 4000.0] {
        let got = decay_in_band(&response, hz, SQRT_2, RATE);
        assert!((got / 2.0 - 1.0).abs() < 0.06, "{got} s at {hz} Hz");
    }
    // The filters' own delay cancels beside a room's.
    let lag_ms = |character| {
        let settings = Settings { diffusion: 0.0, size: 1.0, ..plain() };
        let extras = with(|it: &mut Extras| (it.character, it.build_up) = (character, 0.0));
        let [left, _] = ring(voiced(&settings, &extras, &Room::default(), RATE), 0.06, RATE);
        let [bass, treble] = [below(&left, 300.0, RATE), above(&left, 6000.0, RATE)]
            .map(|band| band.iter().position(|sample| sample.abs() > 0.3 * peak(&band)).unwrap());
        (bass as f32 - treble as f32) / 48.0
    };
    let lag_ms = lag_ms(Character::Plate) - lag_ms(Character::Room);
    assert!((3.0..10.0).contains(&lag_ms), "{lag_ms} ms");
}

#[test]
fn shimmer_adds_the_octave() {
    let settings = Settings { decay_s: 4.0, ..plain() };
    let [room, shimmer] = [Character::Room, Character::Shimmer].map(|character| {
        let [left, _] = through(&mut of(character, &settings, RATE), &sine(440.0, 6.0));
        let mut spectrum = Spectrum::new(96_000);
        let amplitudes = spectrum.amplitudes(left[192_000..].iter().copied());
        // Within 40 cents, in bins of half a hertz.
        let level = |hz: usize| level_db(&amplitudes[2 * hz - 40..2 * hz + 40]);
        [level(880) - level(440), level(660) - level(440)]
    });
    assert!(room[0] < -60.0 && shimmer[0] > -10.0 && shimmer[1] < -40.0, "{room:?} {shimmer:?}");
}

#[test]
fn the_fullest_shimmer_dies_away_within_its_stated_tail() {
    for (rate, decay_s, size) in
        [(8000.0, 0.1, 1.0), (8000.0, 20.0, 0.0), (48_000.0, 1.0, 0.5), (22_050.0, 5.0, 1.0)]
    {
        for ratio in [1.0, 4.0] {
            let settings =
                Settings { decay_s, size, low_ratio: ratio, high_ratio: ratio, ..plain() };
            let reverb = of(Character::Shimmer, &settings, rate);
            let tail_s = reverb.tail_s();
            let [left, _] = ring(reverb, tail_s + 1.0, rate);
            let levels_db = Vec::from_iter(left.chunks_exact(rate as usize / 4).map(level_db));
            let fall_db =
                levels_db.iter().fold(f32::MIN, |a, b| a.max(*b)) - levels_db.last().unwrap();
            assert!(fall_db > 60.0, "{fall_db} dB at {rate}: {settings:?}");
        }
    }
}

#[test]
fn the_gate_passes_the_room_for_its_time_after_each_hit_at_any_level() {
    let settings = Settings { decay_s: 4.0, pre_delay_s: 0.05, ..plain() };
    for gain in [1.0, 0.01] {
        let hit = Vec::from_iter(
            [noise(0.01), silence(0.99)].concat().iter().map(|sample| gain * sample),
        );
        let [room, gated] = [Character::Room, Character::Gate]
            .map(|character| through(&mut of(character, &settings, RATE), &hit.repeat(2)));
        for start in [0, 48_000] {
            let open = start + 480..start + 14_400;
            assert!(difference_db(&room[0][open.clone()], &gated[0][open]) < -120.0);
            assert_eq!(peak(&gated[0][start + 16_800..start + 48_000]), 0.0);
        }
    }
}
