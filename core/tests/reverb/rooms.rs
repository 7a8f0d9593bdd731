//! What real rooms do: a still bass, a quick onset, a short top octave, and one bass for both ears.

use super::*;

fn extended(settings: &Settings, change: impl FnOnce(&mut Extras)) -> Reverb {
    voiced(settings, &with(change), &Room::default(), RATE)
}

/// The RMS distance of a held note's spectrum from its pitch.
fn spread_cents(mut reverb: Reverb, hz: f32) -> f32 {
    const SIZE: usize = 1 << 18;
    let [left, _] = through(&mut reverb, &sine(hz, 9.0));
    let mut spectrum = Spectrum::new(SIZE);
    let amplitudes = spectrum.amplitudes(left[150_000..].iter().copied());
    let offset_hz = |bin: usize| bin as f32 * RATE / SIZE as f32 - hz;
    let near = amplitudes.iter().enumerate().filter(|(bin, _)| offset_hz(*bin).abs() < 30.0);
    let moment: f32 = near.map(|(bin, amplitude)| (amplitude * offset_hz(bin)).powi(2)).sum();
    1731.0 * (moment / energy(amplitudes) as f32).sqrt() / hz
}

#[test]
fn steady_bass_stills_low_notes_and_leaves_the_treble_moving() {
    let median_cents = |steady_bass: bool, lowest_hz: f32| {
        let mut spreads = [1.0, 1.2, 1.4, 1.6, 1.8].map(|ratio| {
            spread_cents(extended(&plain(), |it| it.steady_bass = steady_bass), lowest_hz * ratio)
        });
        spreads.sort_by(f32::total_cmp);
        spreads[2]
    };
    let (moving, steady) = (median_cents(false, 55.0), median_cents(true, 55.0));
    assert!(moving > 25.0 && steady < 8.0, "{moving} and {steady} cents");
    assert!(median_cents(true, 1000.0) > 0.6 * median_cents(false, 1000.0));
}

#[test]
fn a_freeze_holds_with_steady_bass_a_curve_air_and_a_plate() {
    for character in [Character::Room, Character::Plate] {
        let settings =
            Settings { size: 0.2, modulation_depth: 1.0, modulation_rate_hz: 5.0, ..plain() };
        let extras =
            with(|it: &mut Extras| (it.steady_bass, it.air, it.character) = (true, 1.0, character));
        let mut reverb = voiced(&settings, &extras, &curves::humped(), RATE);
        through(&mut reverb, &noise(2.0));
        reverb.set(&Settings { freeze: true, ..settings });
        let mut bands = |seconds| {
            let [left, _] = through(&mut reverb, &silence(seconds));
            let left = &left[left.len() - 200_000..];
            [left.to_vec(), above(left, 8000.0, RATE)].map(|band| level_db(&band))
        };
        for (first, last) in bands(5.0).into_iter().zip(bands(120.0)) {
            assert!(
                first > -50.0 && (first - last).abs() < 0.5,
                "{first} to {last} dB, {character:?}"
            );
        }
    }
}

#[test]
fn a_quick_build_up_is_loudest_at_once_and_keeps_the_decay_and_the_loudness() {
    for (size, decay_s) in [(0.0, 0.3), (0.15, 0.5), (0.3, 0.9)] {
        let settings = Settings { size, decay_s, ..plain() };
        let [slow, quick] = [1.0, 0.0]
            .map(|build_up| ring(extended(&settings, |it| it.build_up = build_up), 1.5, RATE));
        let loudest_ms = |ear: &[f32]| {
            let levels = ear[..9600].windows(960).step_by(48).map(level_db).enumerate();
            10 + levels.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
        };
        let (slow_ms, quick_ms) = (loudest_ms(&slow[0]), loudest_ms(&quick[0]));
        assert!(slow_ms > 38 && quick_ms < 30, "{slow_ms} and {quick_ms} ms at {size}");
        assert!((level_db(&quick[0]) - level_db(&slow[0])).abs() < 1.0);
        assert!((decay_in_band(&quick, 2000.0, 3.0, RATE) / decay_s - 1.0).abs() < 0.06);
    }
}

#[test]
fn air_absorbs_as_iso_9613_says_and_spares_the_middle() {
    for rate in [44_100.0, 96_000.0] {
        let extras = with(|it: &mut Extras| it.air = 1.0);
        let settings = Settings { decay_s: 6.0, size: 0.3, ..plain() };
        let response = ring(voiced(&settings, &extras, &Room::default(), rate), 6.0, rate);
        for (hz, air_db_per_s, leeway) in
            [(1000.0, 0.0, 0.05), (8000.0, 36.0, 0.25), (12_500.0, 80.0, 0.25)]
        {
            let (got, want) =
                (decay_in_band(&response, hz, 1.05, rate), 60.0 / (10.0 + air_db_per_s));
            assert!((got / want - 1.0).abs() < leeway, "{got} s for {want} s at {hz} Hz, {rate}");
        }
    }
}

#[test]
fn mono_bass_joins_the_sides_below_its_corner_only_and_keeps_their_level() {
    let settings = Settings { decay_s: 4.0, ..plain() };
    let [apart, joined] = [None, Some(300.0)]
        .map(|hz| ring(extended(&settings, |it| it.mono_below_hz = hz), 3.0, RATE));
    let bass = |ears: &[Vec<f32>; 2]| ears.each_ref().map(|ear| below(ear, 150.0, RATE));
    let treble = joined.each_ref().map(|ear| above(ear, 1500.0, RATE));
    assert!(correlation(&bass(&joined)[0], &bass(&joined)[1]) > 0.9);
    assert!(correlation(&treble[0], &treble[1]).abs() < 0.1);
    assert!((level_db(&bass(&joined).concat()) - level_db(&bass(&apart).concat())).abs() < 2.0);
}
