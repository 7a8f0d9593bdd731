//! The free curves of decay and tone.

use super::*;
use windharp_core::reverb::{Curve, MOST_POINTS};

fn decaying(ratios: &[(f32, f32)]) -> Room {
    with(|it: &mut Room| {
        it.decay = Curve::new(ratios.iter().map(|(hz, ratio)| (*hz, ratio.log2())))
    })
}

pub fn humped() -> Room {
    decaying(&[(60.0, 0.6), (200.0, 1.5), (900.0, 0.7), (3000.0, 1.3), (16_000.0, 0.3)])
}

#[test]
fn the_tail_does_what_is_drawn_from_60_hz_to_16_khz() {
    let octaves = [60.0, 130.0, 290.0, 640.0, 1400.0, 3200.0, 7100.0, 16_000.0];
    let zigzag: [_; 8] = std::array::from_fn(|at| (octaves[at], [0.7, 1.4][at % 2]));
    let rooms = [humped(), decaying(&zigzag), decaying(&[(250.0, 2.0), (4000.0, 0.2)])];
    for (room, rate) in rooms.iter().zip([44_100.0, 48_000.0, 96_000.0]) {
        let (settings, extras) = (Settings { decay_s: 6.0, ..plain() }, Extras::default());
        let shown = DecayCurve::voiced(&settings, &extras, &Voicing::new(room, rate), rate);
        let response = ring(voiced(&settings, &extras, room, rate), 12.0, rate);
        for hz in octaves {
            let (drawn, got) =
                (6.0 * room.decay.at(hz).exp2(), decay_in_band(&response, hz, 1.1, rate));
            assert!(
                (shown.decay_s(hz) / drawn - 1.0).abs() < 0.08,
                "{hz} Hz at {rate}: {} for {drawn} s",
                shown.decay_s(hz)
            );
            assert!((got / drawn - 1.0).abs() < 0.12, "{hz} Hz at {rate}: {got} for {drawn} s");
        }
    }
}

#[test]
fn the_tone_is_what_is_drawn() {
    let points = [(60.0, -12.0), (250.0, 6.0), (700.0, -6.0), (3000.0, 9.0), (16_000.0, -18.0)];
    let room = with(|it: &mut Room| it.tone = Curve::new(points));
    let [flat, shaped] = [&Room::default(), &room]
        .map(|room| ring(voiced(&plain(), &Extras::default(), room, RATE), 2.0, RATE));
    for (hz, db) in points {
        let band_db = |ear: &[f32]| level_db(&below(&above(ear, hz / 1.05, RATE), hz * 1.05, RATE));
        let (got_db, shown_db) =
            (band_db(&shaped[0]) - band_db(&flat[0]), Voicing::new(&room, RATE).tone_db(hz, RATE));
        assert!(
            (got_db - db).abs() < 1.0 && (shown_db - db).abs() < 1.0,
            "{got_db}, {shown_db} dB at {hz} Hz"
        );
    }
}

#[test]
fn no_drawn_curve_runs_away_under_any_knobs() {
    let mut random = Random::new(5);
    for case in 0..60 {
        let mut pick = |choices: &[f32]| choices[random.bits() as usize % choices.len()];
        let rate = pick(&[8000.0, 8000.0, 44_100.0]);
        let point = |_| {
            (
                20.0 * pick(&[1.0, 10.0, 100.0]) * pick(&[1.0, 1.1, 2.0, 5.0, 10.0]),
                pick(&[0.04, 1.0, 25.0]),
            )
        };
        let room = decaying(&Vec::from_iter((0..MOST_POINTS).map(point)));
        let settings = Settings {
            decay_s: pick(&[0.1, 2.0, 100.0]),
            size: pick(&[0.0, 1.0]),
            low_ratio: pick(&[0.1, 4.0]),
            high_ratio: pick(&[0.1, 4.0]),
            low_crossover_hz: pick(&[40.0, 2000.0]),
            high_crossover_hz: pick(&[500.0, 16_000.0]),
            ..plain()
        };
        let character = [Character::Room, Character::Plate][case % 2];
        let extras = with(|it: &mut Extras| (it.steady_bass, it.character) = (true, character));
        let [left, _] = ring(voiced(&settings, &extras, &room, rate), 12.0, rate);
        let (first, last) = (energy(&left[..left.len() / 2]), energy(&left[left.len() / 2..]));
        assert!(last < 1.3 * first && first < 1000.0, "{first} to {last}: {settings:?} {room:?}");
    }
}

#[test]
fn changing_the_room_keeps_the_tail_makes_no_click_and_then_stops_refreshing() {
    let settings = Settings { early: 0.5, modulation_depth: 0.0, ..plain() };
    let mut reverb = voiced(&settings, &Extras::default(), &humped(), RATE);
    let mut other = decaying(&[(100.0, 0.5), (220.0, 1.2), (500.0, 0.3)]);
    other.tone = Curve::new([(100.0, 3.0), (1000.0, -6.0)]);
    let voicings = [&other, &humped(), &Room::default()].map(|room| Voicing::new(room, RATE));
    let (input, mut output) = (sine(220.0, 6.0), Vec::new());
    for (index, part) in input.chunks(1600).enumerate() {
        if (90..120).contains(&index) {
            reverb.set_voicing(&voicings[index / 5 % 3]);
        }
        output.extend_from_slice(&through(&mut reverb, part)[0]);
    }
    let peak_db = |samples: &[f32]| gain_to_db(peak(&samples[140_000..]));
    assert!(peak_db(&above(&output, 3000.0, RATE)) < peak_db(&output) - 60.0);
    let refreshes = reverb.refreshes();
    assert!(reverb.set_voicing(&voicings[2]));
    through(&mut reverb, &input);
    assert_eq!(reverb.refreshes(), refreshes);
}
