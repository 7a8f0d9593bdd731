//! Arithmetic on signals.

use super::shaping::{OVERSAMPLE, shaper};
use super::structure::SOME;
use super::{Edge, MAIN, choice, count, gain, number, seconds, semitones, share, signal, trigger};
use crate::dynamics::lag_share;
use crate::patch::compile::Setup;
use crate::patch::play::{Io, Unit, add_up, pure, stateful};
use crate::patch::table::{Kind, Port};
use crate::units::semitones_to_ratio;

pub(super) const CURVE: Port =
    choice("curve", &["lin", "exp"], "Equal differences, or equal ratios as pitches need");
const INPUTS: Port = count("inputs", SOME, 2.0, "How many inputs there are. Using more adds them");

pub(super) const KINDS: &[Kind] = &[
    Kind::new("constant", "A number, or a vector of them.")
        .also(&["staticvariable"])
        .ports(&[number("value", 0.0, "The output").also(&["out"])]),
    Kind::new("add", "The sum of its inputs.")
        .also(&["mixer", "addop"])
        .ports(&[signal("in#", "A signal or a constant").counted_by("inputs"), INPUTS])
        .unit(|_| Box::new(Stateless(add_up))),
    Kind::new("mul", "The product of its inputs. One that is left open counts as 0.")
        .also(&["ring", "mulop"])
        .ports(&[signal("in#", "A signal or a constant").counted_by("inputs"), INPUTS])
        .unit(|_| Box::new(Stateless(multiply))),
    Kind::new("amp", "Its input times a gain, plus an offset.")
        .also(&["gain", "dynamicvariable"])
        .ports(&[MAIN, gain("gain", 1.0, "The factor"), signal("offset", "Added afterwards")])
        .unit(|setup| pure(setup, |[input, gain, offset]| input * gain + offset)),
    Kind::new("divide", "Its input over a divisor, or 0 while the divisor is 0.")
        .ports(&[MAIN, number("by", 1.0, "The divisor")])
        .unit(|setup| pure(setup, |[input, by]| if by.abs() > 1e-20 { input / by } else { 0.0 })),
    Kind::new("invert", "Its input upside down.")
        .ports(&[MAIN])
        .unit(|setup| pure(setup, |[input]| -input)),
    Kind::new("rectify", "The magnitude of its input.")
        .ports(&[MAIN, OVERSAMPLE])
        .unit(|setup| shaper(setup, |[input]| input.abs())),
    Kind::new("halfrectify", "The part of its input above zero.")
        .ports(&[MAIN, OVERSAMPLE])
        .unit(|setup| shaper(setup, |[input]| input.max(0.0))),
    Kind::new("clip", "Its input, held between two levels.")
        .ports(&[
            MAIN,
            number("min", -1.0, "The lowest output"),
            number("max", 1.0, "The highest output"),
            OVERSAMPLE,
        ])
        .unit(|setup| shaper(setup, |[input, min, max]| input.max(min).min(max))),
    Kind::new("saturate", "The hyperbolic tangent: a soft limit at -1 and 1.")
        .ports(&[MAIN, gain("drive", 1.0, "The gain before the curve"), OVERSAMPLE])
        .unit(|setup| shaper(setup, |[input, drive]| tanh(input * drive))),
    Kind::new("scale", "Maps one range onto another, and goes on past its ends.")
        .ports(&[
            MAIN,
            number("low", 0.0, "The input that gives `min`"),
            number("high", 1.0, "The input that gives `max`"),
            number("min", 20.0, "The output at `low`"),
            number("max", 2000.0, "The output at `high`"),
            CURVE,
        ])
        .unit(scale),
    Kind::new("transpose", "A frequency, moved by an interval.")
        .ports(&[signal("main", "The frequency"), semitones("interval", 120.0, "The move")])
        .unit(|setup| {
            stateful(
                setup,
                1.0,
                |ratio, [steps]| *ratio = semitones_to_ratio(steps),
                |ratio, [hz]| [hz * *ratio],
            )
        }),
    Kind::new("crossfade", "A blend of two signals, whose shares add up to 1.")
        .ports(&[
            signal("a", "Heard at 0"),
            signal("b", "Heard at 1"),
            share("mix", 0.5, "The share of `b`"),
        ])
        .unit(|setup| pure(setup, |[a, b, mix]| a + (b - a) * mix.clamp(0.0, 1.0))),
    Kind::new("hold", "The value that its input had at the last trigger.")
        .ports(&[MAIN, trigger("trigger", "Takes a new value")])
        .unit(|setup| {
            stateful(
                setup,
                (Edge::default(), 0.0),
                |_, []| (),
                |(edge, held), [input, trigger]| {
                    *held = if edge.rises(trigger) { input } else { *held };
                    [*held]
                },
            )
        }),
    Kind::new("smooth", "Its input with the steps rounded off, starting from its first value.")
        .ports(&[MAIN, seconds("time", [0.0, 60.0], 0.02, "The time constant")])
        .unit(|setup| {
            let rate_hz = setup.rate_hz;
            stateful(
                setup,
                (0.0, None),
                move |state, [time_s]| state.0 = f64::from(lag_share(time_s, rate_hz)),
                |(share, level): &mut (f64, Option<f64>), [input]| {
                    let level = level.get_or_insert(input.into());
                    *level += (f64::from(input) - *level) * *share;
                    [*level as f32]
                },
            )
        }),
];

/// What a unit's [`CURVE`] says.
pub(super) fn is_exponential(setup: &Setup) -> bool {
    setup.word(CURVE.name) == "exp"
}

/// The value `share` of the way between two ends. Equal ratios need ends of one sign.
pub(crate) fn between([from, to]: [f32; 2], share: f32, is_exponential: bool) -> f32 {
    if is_exponential && from * to > 0.0 {
        from * (to / from).powf(share)
    } else {
        from + (to - from) * share
    }
}

/// The share at which [`between`] gives a value. It lies outside 0 to 1 if the value is past an end.
pub(crate) fn share_between([from, to]: [f32; 2], value: f32, is_exponential: bool) -> f32 {
    match is_exponential && from * to > 0.0 {
        _ if value == from || from == to => 0.0,
        true => (value / from).max(0.0).ln() / (to / from).ln(),
        false => (value - from) / (to - from),
    }
}

/// The hyperbolic tangent, in a form that vectorises and stays exact for the quietest sound.
#[inline(always)]
fn tanh(x: f32) -> f32 {
    /// From here on, single precision cannot tell it from 1.
    const LEVEL_FROM: f32 = 9.0;
    // A Padé fraction of a quarter of the argument, which is then doubled twice.
    let quarter = 0.25 * x.clamp(-LEVEL_FROM, LEVEL_FROM);
    let square = quarter * quarter;
    let double = |[sinh, cosh]: [f32; 2]| [2.0 * sinh * cosh, sinh * sinh + cosh * cosh];
    let [sinh, cosh] = double(double([
        quarter * (945.0 + square * (105.0 + square)),
        945.0 + square * (420.0 + 15.0 * square),
    ]));
    (sinh / cosh).clamp(-1.0, 1.0)
}

/// A unit that is one function of a whole block.
pub(super) struct Stateless(pub fn(&mut Io));

impl Unit for Stateless {
    fn process(&mut self, io: &mut Io) {
        self.0(io);
    }

    fn reset(&mut self) {}
}

/// The line of a `scale`. A curved one rises in octaves.
#[derive(Clone, Copy, Default)]
struct Mapping {
    low: f32,
    min: f32,
    slope: f32,
    is_curved: bool,
}

fn scale(setup: &Setup) -> Box<dyn Unit> {
    /// Keeps the output finite, however far past its end the input goes.
    const MOST_OCTAVES: f32 = 60.0;
    let is_exponential = is_exponential(setup);
    stateful(
        setup,
        Mapping::default(),
        move |mapping, [low, high, min, max]| {
            let is_curved = is_exponential && min * max > 0.0;
            let rise = if is_curved { (max / min).log2() } else { max - min };
            let slope = if high == low { 0.0 } else { rise / (high - low) };
            *mapping = Mapping { low, min, slope, is_curved };
        },
        |&mut Mapping { low, min, slope, is_curved }, [input]| {
            let rise = (input - low) * slope;
            [if is_curved { min * rise.min(MOST_OCTAVES).exp2() } else { min + rise }]
        },
    )
}

fn multiply(io: &mut Io) {
    let (inputs, products) = (io.inputs, io.output(0));
    products.copy_from_slice(inputs.get(0));
    for input in 1..inputs.count() {
        products.iter_mut().zip(inputs.get(input)).for_each(|(product, factor)| *product *= factor);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn tanh_matches_double_precision_at_every_level() {
        for step in -1200..200 {
            let x = -(step as f32 * 0.05).exp2();
            let error = f64::from(super::tanh(x)) / f64::from(x).tanh() - 1.0;
            assert!(error.abs() < 5e-7, "tanh({x}) is off by {error}");
        }
    }
}
