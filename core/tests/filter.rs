//! The whole filter against theory, against its own drawn curve, and under change.

use std::f64::consts::{PI, TAU};
use windharp_core::control::Wave;
use windharp_core::dynamics::peak;
use windharp_core::filter::{Depth, Design, Filter, MOST_PAIRS, Pair, Response, Settings, Shape};
use windharp_core::measure::{Spectrum, above, difference_db, level_db};
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::random::Random;
use windharp_core::simd::InstructionSet;
use windharp_core::units::gain_to_db;

const RATE: f32 = 48_000.0;

fn pair(hz: f32, bandwidth_hz: f32) -> Option<Pair> {
    Some(Pair { hz, bandwidth_hz })
}

/// Two designs that use different indices, with poles alone, zeros alone and both.
fn designs() -> [Design; 2] {
    let mut designs = [Design::default(); 2];
    designs[0].poles[..2].copy_from_slice(&[pair(400.0, 80.0), pair(1800.0, 200.0)]);
    designs[0].zeros[0] = pair(900.0, 100.0);
    designs[1].poles[..2].copy_from_slice(&[pair(250.0, 60.0), pair(2600.0, 300.0)]);
    designs[1].zeros[..3].copy_from_slice(&[pair(300.0, 400.0), None, pair(1200.0, 20.0)]);
    designs
}

fn ready(mut filter: Filter, settings: &Settings, designs: &[Design; 2]) -> Filter {
    filter.set(settings);
    filter.set_designs(designs);
    filter.reset();
    filter
}

fn filter(settings: &Settings, rate: f32) -> Filter {
    ready(Filter::new(rate), settings, &designs())
}

fn through(filter: &mut Filter, input: &[f32]) -> Vec<f32> {
    let (mut left, mut right) = (input.to_vec(), input.to_vec());
    filter.process(&mut left, &mut right, None);
    left
}

fn impulse(frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| f32::from(frame == 0)).collect()
}

fn noise(frames: usize) -> Vec<f32> {
    let mut random = Random::new(7);
    (0..frames).map(|_| 0.25 * random.bipolar()).collect()
}

fn sine(hz: f64, height: f32, frames: usize) -> Vec<f32> {
    (0..frames).map(|n| height * (TAU * hz * n as f64 / f64::from(RATE)).sin() as f32).collect()
}

/// Goertzel's recurrence on an impulse response.
fn measured_db(response: &[f32], hz: f32, rate: f32) -> f32 {
    let (sin, cos) = (TAU * f64::from(hz) / f64::from(rate)).sin_cos();
    let step =
        |(last, before): (f64, f64), &x: &f32| (f64::from(x) + 2.0 * cos * last - before, last);
    let (last, before) = response.iter().fold((0.0, 0.0), step);
    gain_to_db((last - before * cos).hypot(before * sin) as f32)
}

fn audible_hz(count: usize) -> impl Iterator<Item = f32> {
    (0..count).map(move |step| 10.0 * 2000.0_f32.powf((step as f32 + 0.5) / count as f32))
}

#[test]
fn the_four_butterworth_shapes_match_theory() {
    for (rate, cutoff_hz, frames) in
        [(192_000.0, 20.0, 1 << 20), (RATE, 1000.0, 8192), (44_100.0, 12_000.0, 2048)]
    {
        let warped =
            |hz: f32| (PI * f64::from(hz / rate)).tan() / (PI * f64::from(cutoff_hz / rate)).tan();
        let lower_edge = warped(cutoff_hz * 0.5_f32.sqrt());
        for (&shape, order) in
            Shape::ALL[..4].iter().flat_map(|shape| (1..=8).map(move |order| (shape, order)))
        {
            let settings = Settings { shape, order, cutoff_hz, ..Settings::default() };
            let response = through(&mut filter(&settings, rate), &impulse(frames));
            for hz in [0.3, 0.6, 0.75, 0.95, 1.0, 1.3, 1.7].map(|ratio| ratio * cutoff_hz) {
                let band = (warped(hz) - warped(hz).recip()) / (lower_edge - lower_edge.recip());
                let x = [warped(hz), warped(hz).recip(), band, band.recip()][shape as usize];
                let want = -10.0 * (1.0 + x.powi(2 * order as i32)).log10() as f32;
                let got = measured_db(&response, hz, rate);
                let close = if want > -60.0 { (got - want).abs() < 0.05 } else { got < -59.0 };
                assert!(close, "{shape:?} {order} at {hz} of {rate} Hz: {got} dB, not {want}");
            }
        }
    }
}

#[test]
fn the_drawn_curve_is_the_measured_one() {
    for (instructions, shape) in
        InstructionSet::available().flat_map(|set| Shape::ALL.map(|shape| (set, shape)))
    {
        for (cutoff_hz, order, resonance, morph, wet, drive_db) in [
            (440.0, 3, 0.6, 0.3, 1.0, 0.0),
            (3000.0, 8, 0.0, 1.0, 0.5, 0.0),
            (900.0, 1, 0.2, 0.0, 0.4, 0.01),
        ] {
            let settings = Settings {
                shape,
                cutoff_hz,
                order,
                resonance,
                morph,
                drive_db,
                ..Settings::default()
            };
            let mut filter = ready(
                Filter::with_instruction_set(RATE, instructions),
                &Settings::default(),
                &designs(),
            );
            // Arriving by a glide leaves the coefficients that a musician would hear.
            filter.set(&settings);
            through(&mut filter, &[0.0; 2400]);
            let mut response: Vec<f32> =
                through(&mut filter, &impulse(32_768)).iter().map(|x| x * wet).collect();
            response[0] += 1.0 - wet;
            let curve = Response::new(&settings, &designs(), RATE);
            for hz in audible_hz(40) {
                let (drawn, got) = (curve.gain_db(hz, wet), measured_db(&response, hz, RATE));
                assert!(
                    (drawn.max(-60.0) - got.max(-60.0)).abs() < 0.05,
                    "{shape:?} at {hz}: {got}, {drawn}"
                );
            }
        }
    }
}

#[test]
fn the_other_shapes_do_what_their_names_say() {
    let at = |shape, hz, wet| {
        let settings =
            Settings { shape, order: 1, resonance: 0.5, gain_db: -9.0, ..Settings::default() };
        Response::new(&settings, &designs(), RATE).gain_db(hz, wet)
    };
    assert!(at(Shape::Notch, 1000.0, 1.0) < -80.0 && at(Shape::Notch, 100.0, 1.0) > -0.01);
    assert!((at(Shape::Peak, 1000.0, 1.0) + 9.0).abs() < 0.01);
    assert!(audible_hz(20).all(|hz| at(Shape::Allpass, hz, 1.0).abs() < 0.001));
    assert!(at(Shape::Allpass, 1000.0, 0.5) < -80.0);
    assert!(at(Shape::Resonator, 1000.0, 1.0) > at(Shape::Resonator, 1200.0, 1.0) + 15.0);
    assert!(at(Shape::Comb, 2000.0, 1.0) > 10.0 && at(Shape::Comb, 2500.0, 1.0) < -60.0);
    assert!(
        at(Shape::NegativeComb, 3000.0, 1.0) > 10.0 && at(Shape::NegativeComb, 2000.0, 1.0) < -60.0
    );
    assert!(at(Shape::Vowel, 720.0, 1.0) > at(Shape::Vowel, 1800.0, 1.0) + 20.0);
}

#[test]
fn a_classic_shape_keeps_its_curve_as_poles_and_zeros() {
    let exact = Shape::ALL
        .into_iter()
        .filter(|shape| !matches!(shape, Shape::Comb | Shape::NegativeComb | Shape::ZPlane));
    for shape in exact {
        for (order, cutoff_hz, resonance) in
            [(1, 200.0, 0.0), (4, 1000.0, 0.5), (7, 3000.0, 0.2), (8, 60.0, 0.0)]
        {
            let settings =
                Settings { shape, order, cutoff_hz, resonance, morph: 0.4, ..Settings::default() };
            let designs = [Design::of(&settings, RATE); 2];
            let original = Response::new(&settings, &designs, RATE);
            let mut editable =
                ready(Filter::new(RATE), &Settings { shape: Shape::ZPlane, ..settings }, &designs);
            let response = through(&mut editable, &impulse(100_000));
            for hz in audible_hz(30) {
                let (want, got) = (original.gain_db(hz, 1.0), measured_db(&response, hz, RATE));
                assert!(
                    (want.max(-50.0) - got.max(-50.0)).abs() < 0.2,
                    "{shape:?} {order} at {hz}: {got}, {want}"
                );
            }
        }
    }
}

#[test]
fn a_design_is_normalised_holds_across_rates_and_slides_with_the_cutoff() {
    let curve = |cutoff_hz, rate| {
        Response::new(
            &Settings { shape: Shape::ZPlane, cutoff_hz, ..Settings::default() },
            &designs(),
            rate,
        )
    };
    let (usual, fast, octave_down) =
        (curve(1000.0, RATE), curve(1000.0, 192_000.0), curve(500.0, RATE));
    let top_db = audible_hz(2000).map(|hz| usual.gain_db(hz, 1.0)).fold(f32::MIN, f32::max);
    assert!(top_db.abs() < 0.3, "{top_db}");
    for hz in audible_hz(60).filter(|&hz| hz < 3000.0) {
        assert!((usual.gain_db(hz, 1.0) - fast.gain_db(hz, 1.0)).abs() < 0.3);
        assert!((usual.gain_db(hz, 1.0) - octave_down.gain_db(0.5 * hz, 1.0)).abs() < 0.3);
    }
}

#[test]
fn a_pair_returns_to_where_it_was_put_on_the_plane() {
    for place in [[0.9, 0.3], [-0.5, 0.5], [0.1, 1.2], [0.995, 0.02]] {
        let [upper, lower] = Pair::at(place, RATE).positions(RATE);
        assert!(difference_db(&upper, &place) < -70.0, "{place:?} became {upper:?}");
        assert!(difference_db(&lower, &[place[0], -place[1]]) < -70.0);
    }
}

fn random_design(random: &mut Random) -> Design {
    let mut design = Design::default();
    let count = 1 + random.bits() as usize % MOST_PAIRS;
    for slot in design.poles[..count].iter_mut().chain(&mut design.zeros[..count]) {
        let hz = 10.0 * 3000.0_f32.powf(random.unipolar());
        *slot = pair(hz, hz * 3.0 * random.bipolar().powi(5)).filter(|_| random.unipolar() < 0.8);
    }
    design
}

#[test]
fn random_designs_keep_their_level_even_with_poles_outside_the_circle() {
    let (mut random, input) = (Random::new(1), noise(24_000));
    for trial in 0..600 {
        let designs = [random_design(&mut random), random_design(&mut random)];
        let lfo_depth =
            if trial % 2 == 0 { Depth::default() } else { Depth { octaves: 2.0, morph: 0.5 } };
        let settings = Settings {
            shape: Shape::ZPlane,
            morph: random.unipolar(),
            lfo_depth,
            ..Settings::default()
        };
        let top = peak(&through(&mut ready(Filter::new(RATE), &settings, &designs), &input));
        assert!(top < if trial % 2 == 0 { 0.8 } else { 4.0 }, "trial {trial} reached {top}");
    }
}

#[test]
fn widening_a_pole_that_rings_swells_by_under_12_db() {
    let mut designs = [Design::default(); 2];
    (designs[0].poles[0], designs[1].poles[0]) = (pair(200.0, 0.2), pair(200.0, 200.0));
    let (settings, tone) =
        (Settings { shape: Shape::ZPlane, ..Settings::default() }, sine(200.0, 0.25, 240_000));
    let mut filter = ready(Filter::new(RATE), &settings, &designs);
    assert!(peak(&through(&mut filter, &tone)) > 0.2);
    filter.set(&Settings { morph: 1.0, ..settings });
    let output = through(&mut filter, &tone);
    assert!(peak(&output) < 1.0, "{}", peak(&output));
    let drawn_db =
        Response::new(&Settings { morph: 1.0, ..settings }, &designs, RATE).gain_db(200.0, 1.0);
    assert!((level_db(&output[4800..]) - level_db(&tone) - drawn_db).abs() < 0.05);
}

#[test]
fn the_fastest_widest_sweep_stays_bounded() {
    for (shape, rate) in
        Shape::ALL.into_iter().flat_map(|shape| [8000.0, RATE].map(|rate| (shape, rate)))
    {
        for lfo_wave in [Wave::Square, Wave::Sine, Wave::Steps] {
            let lfo_depth = Depth { octaves: 6.0, morph: 1.0 };
            let settings = Settings {
                shape,
                order: 8,
                resonance: 1.0,
                lfo_wave,
                lfo_depth,
                lfo_rate_hz: 50.0,
                ..Settings::default()
            };
            let top = peak(&through(&mut filter(&settings, rate), &noise(48_000)));
            assert!(top < 6.0, "{shape:?} with {lfo_wave:?} at {rate} Hz reached {top}");
        }
    }
}

/// The top of what lies above 6 kHz, against the top of the input: clicks and zipper noise.
fn splatter_db(from: &Settings, to: &Settings) -> f32 {
    let (mut filter, tone) = (filter(from, RATE), sine(220.0, 0.25, 36_000));
    let mut output = through(&mut filter, &tone[..24_007]);
    filter.set(to);
    output.extend(through(&mut filter, &tone[24_007..]));
    gain_to_db(peak(&above(&output, 6000.0, RATE)[20_000..]) / 0.25)
}

#[test]
fn jumps_and_sweeps_do_not_click() {
    for (index, shape) in Shape::ALL.into_iter().enumerate() {
        let from = Settings { shape, cutoff_hz: 300.0, ..Settings::default() };
        let lfo_depth = Depth { octaves: 1.0, morph: 0.2 };
        let changes = [
            Settings { cutoff_hz: 2000.0, ..from },
            Settings { shape: Shape::ALL[(index + 5) % Shape::ALL.len()], order: 7, ..from },
            Settings { resonance: 0.7, gain_db: -12.0, width_octaves: 3.0, morph: 0.6, ..from },
            Settings { drive_db: 3.0, ..from },
            Settings { lfo_rate_hz: 10.0, lfo_depth, ..from },
        ];
        for (change, to) in changes.iter().enumerate() {
            let click_db = splatter_db(&from, to);
            assert!(click_db < -60.0, "{shape:?}, change {change}: {click_db} dB");
        }
    }
}

#[test]
fn the_block_size_changes_nothing() {
    for shape in Shape::ALL {
        let still = Settings { shape, order: 8, resonance: 0.4, ..Settings::default() };
        let depth = Depth { octaves: 1.0, morph: 0.3 };
        let busy = Settings {
            lfo_depth: depth,
            envelope_depth: depth,
            lfo_stereo_cycles: 0.25,
            drive_db: 9.0,
            ..still
        };
        let render = |block: usize| {
            let (mut filter, mut left, mut right) =
                (filter(&still, RATE), noise(20_000), sine(330.0, 0.3, 20_000));
            let scenes = [
                still,
                Settings { cutoff_hz: 300.0, ..still },
                busy,
                Settings { order: 3, ..still },
            ];
            for ((left, right), scene) in
                left.chunks_mut(5003).zip(right.chunks_mut(5003)).zip(scenes)
            {
                filter.set(&scene);
                for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
                    filter.process(left, right, None);
                }
            }
            [left, right]
        };
        let whole = render(8192);
        assert!([1, 7, 100].into_iter().all(|block| render(block) == whole), "{shape:?}");
    }
}

#[test]
fn coefficients_rest_when_the_settings_do() {
    let mut filter = filter(&Settings::default(), RATE);
    filter.set(&Settings {
        shape: Shape::ZPlane,
        cutoff_hz: 200.0,
        drive_db: 6.0,
        ..Settings::default()
    });
    through(&mut filter, &noise(4800));
    let settled = filter.refreshes();
    through(&mut filter, &noise(48_000));
    assert!(settled > 10 && filter.refreshes() == settled);
}

fn octaves_moved(filter: &Filter) -> [f32; 2] {
    filter.positions().map(|position| (position.cutoff_hz / 1000.0).log2())
}

#[test]
fn the_lfo_keeps_its_rate_depth_and_stereo_phase() {
    let lfo_depth = Depth { octaves: 2.0, morph: 0.0 };
    let mut filter =
        filter(&Settings { lfo_depth, lfo_stereo_cycles: 0.5, ..Settings::default() }, RATE);
    through(&mut filter, &noise(12_000));
    assert!(difference_db(&octaves_moved(&filter), &[2.0, -2.0]) < -40.0);
    filter.locate_lfo(7.5);
    through(&mut filter, &noise(12_000));
    assert!(difference_db(&octaves_moved(&filter), &[-2.0, 2.0]) < -40.0);
}

#[test]
fn the_envelope_follows_the_chosen_input() {
    let (loud, envelope_depth) = (sine(2000.0, 0.0631, 9600), Depth { octaves: 2.0, morph: 0.0 });
    for (envelope_on_sidechain, want) in [(false, 0.0), (true, 1.0)] {
        let mut filter = filter(
            &Settings { envelope_on_sidechain, envelope_depth, ..Settings::default() },
            RATE,
        );
        filter.process(&mut [0.0; 9600], &mut [0.0; 9600], Some([&loud, &loud]));
        assert!((octaves_moved(&filter)[0] - want).abs() < 0.02);
        through(&mut filter, &loud.repeat(8));
        assert!((octaves_moved(&filter)[0] - (1.0 - want)).abs() < 0.02);
    }
}

#[test]
fn the_cutoff_tracks_the_last_key() {
    let mut filter = filter(&Settings { key_tracking: 0.5, ..Settings::default() }, RATE);
    through(&mut filter, &noise(1000));
    filter.note(Note::Start {
        id: NoteId(1),
        key: 84,
        velocity: 1.0,
        expression: Expression::at(1046.5),
    });
    through(&mut filter, &noise(1000));
    assert!((octaves_moved(&filter)[0] - 1.0).abs() < 0.001);
}

#[test]
fn drive_adds_harmonics_and_few_aliases() {
    let mut spectrum = Spectrum::new(48_000);
    for (hz, drive_db, limit_db) in [(997, 24.0, -120.0), (997, 36.0, -70.0), (4999, 24.0, -70.0)] {
        let settings =
            Settings { shape: Shape::Peak, gain_db: 0.0, drive_db, ..Settings::default() };
        let output = through(&mut filter(&settings, RATE), &sine(hz as f64, 0.25, 50_000));
        let amplitudes = spectrum.amplitudes(output[2000..].iter().copied());
        let aliases = (20..18_000).filter(|bin| (2..hz - 1).contains(&(bin % hz)));
        let worst_db =
            gain_to_db(aliases.map(|bin| amplitudes[bin]).fold(0.0, f32::max) / amplitudes[hz]);
        assert!(worst_db < limit_db, "{hz} Hz at {drive_db} dB: {worst_db} dB");
        assert!(
            amplitudes[3 * hz] > 0.03 * amplitudes[hz] && (level_db(&output) + 14.0).abs() < 2.0
        );
    }
}

#[test]
fn the_reported_tail_covers_the_ringing() {
    for shape in Shape::ALL {
        let mut filter = filter(
            &Settings { shape, cutoff_hz: 200.0, resonance: 0.8, ..Settings::default() },
            RATE,
        );
        let (sound, tail) =
            (through(&mut filter, &noise(48_000)), (filter.tail_s() * RATE) as usize);
        let after = through(&mut filter, &vec![0.0; tail + 2400]);
        assert!(peak(&after[tail..]) < 0.0015 * peak(&sound) && tail < 4 * 48_000, "{shape:?}");
    }
}

#[test]
fn drive_cuts_no_hole_at_any_mix_and_leaves_a_dry_sound_alone() {
    use windharp_core::engine::Device;
    use windharp_core::filter::{SPEC, params::Id};
    for rate in [22_050.0, RATE, 192_000.0] {
        for (drive_db, mix) in [(0.1, 50.0), (3.0, 50.0), (12.0, 40.0), (36.0, 6.0), (9.0, 0.0)] {
            let mut device = Device::new(&SPEC, rate);
            let flat = [(Id::Shape, Shape::Peak as u8 as f32), (Id::Gain, 0.0)];
            for (id, value) in flat.into_iter().chain([(Id::Drive, drive_db), (Id::Mix, mix)]) {
                device.set(id, value);
            }
            let click: Vec<f32> = impulse(2048).iter().map(|sample| 1e-4 * sample).collect();
            let (mut left, mut right) = (click.clone(), click.clone());
            device.process(&mut left, &mut right);
            let at = |share: f32| measured_db(&left, share * rate, rate);
            let dip_db = (1..=42).map(|step| at(0.0) - at(0.01 * step as f32)).fold(0.0, f32::max);
            assert!(dip_db < 1.5, "{drive_db} dB at {mix}% and {rate} Hz dips by {dip_db} dB");
            assert!(left == right && (mix > 0.0 || left == click));
        }
    }
}

#[test]
fn a_slow_sweep_sounds_alike_with_fewer_refreshes() {
    let settings = Settings { order: 8, resonance: 0.5, cutoff_hz: 500.0, ..Settings::default() };
    let tone: Vec<f32> = (0..48_000).map(|n| (TAU * f64::from(n) / 48.0).sin() as f32).collect();
    let [(every_tick, most), (aimed_ahead, fewer)] = [false, true].map(|is_alone| {
        let (mut filter, mut output) = (filter(&settings, RATE), Vec::new());
        for (step, block) in tone.chunks(128).enumerate() {
            let cutoff_hz = 500.0 * (step as f32 / 200.0).exp2();
            match is_alone {
                true => filter.set_cutoff(cutoff_hz),
                false => filter.set(&Settings { cutoff_hz, ..settings }),
            }
            output.extend(through(&mut filter, block));
        }
        (output, filter.refreshes())
    });
    assert!(3 * fewer < most, "{fewer} of {most}");
    let error_db = difference_db(&aimed_ahead, &every_tick);
    assert!(error_db < -60.0, "{error_db} dB");
}
