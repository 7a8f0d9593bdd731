//! Jumps, block sizes and extreme settings.

use super::*;

/// One change of each kind.
fn changes(from: Settings) -> [Settings; 9] {
    [
        Settings { bands: 50, filter: BandFilter::Resonator, ..from },
        Settings { formant_semitones: 12.0, ..from },
        Settings { low_hz: 200.0, high_hz: 5000.0, spacing: 0.1, ..from },
        Settings { bandwidth: 0.4, spread: 1.0, ..from },
        Settings { levels_db: [-20.0; MOST_BANDS], whitening_db: 0.0, ..from },
        Settings { gate_db: Some(0.0), high_band: 1.0, unvoiced: 1.0, ..from },
        Settings { freeze: true, ..from },
        Settings { carrier: Carrier::RightChannel, ..from },
        Settings { attack_s: 0.1, release_s: 1.0, ..from },
    ]
}

#[test]
fn no_jump_clicks_and_coefficients_rest_afterwards() {
    let (tone, from) = (sine(220.0, 0.25, SECOND), Settings::default());
    for (change, to) in changes(from).iter().enumerate() {
        let mut vocoder = vocoder(&from);
        let mut output = through(&mut vocoder, &tone[..24_007], &tone);
        vocoder.set(to);
        output.extend(through(&mut vocoder, &tone[24_007..], &tone[24_007..]));
        let click_db = gain_to_db(peak(&above(&output, 6000.0, RATE)[20_000..]) / 0.25);
        assert!(click_db < -60.0, "change {change}: {click_db} dB");
        let settled = vocoder.refreshes();
        through(&mut vocoder, &tone, &tone);
        assert_eq!(vocoder.refreshes(), settled);
    }
}

#[test]
fn the_block_size_changes_nothing() {
    const SCENE: usize = 3001;
    let from = Settings {
        carrier: Carrier::Synth,
        breath: 0.1,
        unvoiced: 0.7,
        high_band: 0.3,
        ..Settings::default()
    };
    let scenes = [changes(Settings::default()), changes(from)].concat();
    let render = |block: usize| {
        let (mut vocoder, mut left, mut right) = (vocoder(&scenes[0]), speech(), speech());
        let (mono, mut other) = (saw(left.len()), saw(left.len()));
        other[5000..9000].fill(0.1);
        for (index, scene) in scenes.iter().enumerate() {
            vocoder.set(scene);
            vocoder.note(if index % 3 == 0 {
                Note::Release(NoteId(index as u32 / 2))
            } else {
                start(index as u32, 150.0)
            });
            for first in (index * SCENE..(index + 1) * SCENE).step_by(block) {
                let part = first..(first + block).min((index + 1) * SCENE);
                let sidechain = [&mono[part.clone()], &other[part.clone()]];
                vocoder.process(&mut left[part.clone()], &mut right[part], Some(sidechain));
            }
        }
        [left, right]
    };
    let whole = render(8192);
    assert!([1, 7, 100].into_iter().all(|block| render(block) == whole));
}

#[test]
fn extreme_layouts_stay_near_the_level_of_the_voice() {
    let (voice, carrier) = (noise(Colour::White, 1, 12_000), noise(Colour::Pink, 2, 12_000));
    for (corner, rate) in (0..128).flat_map(|corner| [8000.0, 384_000.0].map(|rate| (corner, rate)))
    {
        let pick = |bit: usize, ends: [f32; 2]| ends[corner >> bit & 1];
        let settings = Settings {
            bands: pick(0, [4.0, 64.0]) as usize,
            filter: FILTERS[corner >> 1 & 1],
            low_hz: pick(2, [20.0, 1000.0]),
            high_hz: pick(3, [1500.0, 20_000.0]),
            spacing: pick(4, [0.0, 1.0]),
            bandwidth: pick(5, [0.25, 2.0]),
            formant_semitones: pick(6, [-24.0, 24.0]),
            whitening_db: 40.0,
            ..Settings::default()
        };
        let top = peak(&through(&mut ready(Vocoder::new(rate), &settings), &voice, &carrier));
        assert!(top < 3.0, "corner {corner} at {rate} Hz reached {top}");
    }
}
