//! The vector kernel against the same loop, one string and one frame at a time.

use super::*;
use crate::random::Random;
use crate::simd::MOST_LANES;
use crate::string::design::Design;

const STRINGS: usize = 20;
const PAST: usize = 4000;

#[derive(Clone)]
struct Plain {
    line: Vec<f64>,
    /// The last input and output of each allpass.
    allpasses: [[f64; 2]; 4],
    low_pass: f64,
}

impl Plain {
    fn back(&self, delay: i32) -> f64 {
        self.line[self.line.len() - delay as usize]
    }
}

fn plain_frame(strings: &mut [Plain], groups: &[Group], frame: usize, input: [f64; 2]) -> [f64; 2] {
    let rise = (frame + 1) as f64 / TICK as f64;
    let blend = |string: usize, pick: &dyn Fn(&Design, usize) -> f64| {
        let Group { from, to, .. } = &groups[string / GROUP];
        pick(from, string % GROUP) * (1.0 - rise) + pick(to, string % GROUP) * rise
    };
    let bridge_coupling = |string: usize| {
        let (Group { from, to, .. }, lane) = (&groups[string / GROUP], string % GROUP);
        let holds = from.tap[lane].min(to.tap[lane]) >= MOST_LANES as i32;
        f64::from(holds) * blend(string, &|d, lane| d.bridge[lane].into())
    };
    let arriving: Vec<f64> =
        (0..STRINGS).map(|n| blend(n, &|d, lane| strings[n].back(d.tap[lane]))).collect();
    let force: f64 = (0..STRINGS).map(|n| bridge_coupling(n) * arriving[n]).sum();
    let bridge =
        force / (1.0 + (0..STRINGS).map(|n| bridge_coupling(n).powi(2) / 2.0).sum::<f64>());

    let mut output = [0.0; 2];
    for (n, string) in strings.iter_mut().enumerate() {
        let (group, lane) = (&groups[n / GROUP], n % GROUP);
        let at = |row: fn(&Design) -> &[f32; GROUP]| blend(n, &|d, lane| row(d)[lane].into());
        let mut wave = arriving[n] - bridge_coupling(n) * bridge;
        for (section, last) in string.allpasses.iter_mut().enumerate() {
            let a = if section == 0 { at(|d| &d.tuning) } else { at(|d| &d.stiffness) };
            *last = [wave, a * wave + last[0] - a * last[1]];
            wave = last[1];
        }
        string.low_pass = at(|d| &d.keep) * string.low_pass + at(|d| &d.feed) * wave;
        let heard = string.low_pass + f64::from(group.forces[lane][frame]);
        let [from, change] = [group.drive.from[lane], group.drive.change[lane]].map(f64::from);
        let driven = (from + change * rise) * (input[0] + at(|d| &d.pan) * input[1]);
        string.line.push(heard + driven);
        for (side, ear) in output.iter_mut().enumerate() {
            *ear += blend(n, &|d, lane| {
                let past = |k: usize| string.back(d.pickup_tap[lane] + 1 + k as i32);
                let comb: f64 = (0..2).map(|k| f64::from(d.pickup[k][lane]) * past(k)).sum();
                f64::from(d.output_gains[side][lane]) * (heard - comb)
            });
        }
    }
    output
}

fn random_wire(string: usize, random: &mut Random) -> Wire {
    Wire {
        pitch_hz: 30.0 * (0.42 * string as f32 + random.unipolar()).exp2(),
        glide_s: 0.02,
        decay_s: 0.1 + random.unipolar(),
        brightness: random.unipolar(),
        stiffness: random.unipolar(),
        pickup: 0.5 * random.unipolar(),
        coupling: random.unipolar(),
        drive: random.unipolar(),
        gain: random.unipolar(),
        pan: random.bipolar(),
    }
}

#[test]
fn every_instruction_set_matches_double_precision() {
    for set in InstructionSet::available() {
        let (mut bank, mut random) =
            (Bank::with_instruction_set(STRINGS, 48e3, set), Random::new(1));
        let plain = Plain { line: vec![0.0; PAST], allpasses: [[0.0; 2]; 4], low_pass: 0.0 };
        let (mut strings, mut worst, mut peak) = (vec![plain; STRINGS], 0.0_f64, 0.0_f64);
        bank.set_saturation(0.1);
        for tick in 0..600 {
            if tick % 150 == 0 {
                for string in 0..STRINGS {
                    bank.set(string, &random_wire(string, &mut random));
                    bank.strike(string, &Stroke::default(), string);
                }
            }
            let input = [(); 2].map(|()| Span([(); TICK].map(|()| 0.1 * random.bipolar())));
            let mut output = [Span::ZERO; 2];
            // A second rendering must give what the first did.
            (0..=tick % 2).for_each(|_| bank.render(Some(&input), &mut output));
            for frame in 0..TICK {
                let input = input.each_ref().map(|span| f64::from(span[frame]));
                let wanted = plain_frame(&mut strings, &bank.groups, frame, input);
                for (want, got) in wanted.into_iter().zip(&output) {
                    worst = worst.max((want - f64::from(got[frame])).abs());
                    peak = peak.max(want.abs());
                }
            }
            bank.advance();
        }
        let error_db = 20.0 * (worst / peak).log10();
        assert!(peak > 0.5 && error_db < -95.0, "{}: {error_db} dB of {peak}", set.name());
    }
}

#[test]
fn lengthening_the_lines_under_sounding_strings_changes_no_sample() {
    let [mut growing, mut grown] = [(); 2].map(|()| Bank::new(STRINGS, 48e3));
    grown.lines.make_room(f32::from(u16::MAX));
    let (mut random, mut peak) = (Random::new(2), 0.0_f32);
    for tick in 0..1500 {
        let string = tick % STRINGS;
        // Strings start and slide ever lower, so the lines grow at every place of their head.
        let pitch_hz = 2000.0 * (random.unipolar() - tick as f32 / 180.0).exp2();
        let wire = Wire { pitch_hz, ..random_wire(string, &mut random) };
        let outputs = [&mut growing, &mut grown].map(|bank| {
            if tick % 7 == 0 {
                bank.cut(string, 0);
            }
            bank.set(string, &wire);
            bank.strike(string, &Stroke::default(), 0);
            let mut output = [Span::ZERO; 2];
            bank.process(&mut output);
            output.map(|span| span.0)
        });
        assert_eq!(outputs[0], outputs[1], "tick {tick}");
        peak = peak.max(outputs[0][0][0]);
    }
    assert!(peak > 0.1, "{peak}");
}
