//! Periodic waves.

use super::phase::Phase;
use super::tables::{needs_table, point_at};
use super::{AMPLITUDE, TABLE, measured, ranged, share};
use crate::oscillator::{Oscillator, Waveform};
use crate::patch::Samples;
use crate::patch::compile::Setup;
use crate::patch::play::{Frames, Io, Unit, Watch, per_frame, stateful};
use crate::patch::table::{Kind, Measure, Port};
use fearless_simd::dispatch;
use std::f64::consts::PI;
use std::sync::Arc;

const FREQ: Port = measured("freq", Measure::Hz, [-1e5, 1e5], 440.0, "Below 0 it runs backwards")
    .also(&["frequency"]);
const PHASE: Port = ranged("phase", [-1e3, 1e3], 0.0, "A shift, in cycles");
const WAVE: &[Port] = &[AMPLITUDE, FREQ, PHASE];
const TABLE_WAVE: &[Port] = &[AMPLITUDE, FREQ, PHASE, TABLE];

pub(super) const KINDS: &[Kind] = &[
    Kind::new("sine", "A sine wave that rises from 0.")
        .also(&["sin"])
        .ports(WAVE)
        .generator(|setup| Wave::boxed(setup, Waveform::Sine, 0.0)),
    Kind::new("ramp", "A band-limited sawtooth that rises from -1 to 1.")
        .also(&["saw", "rampup"])
        .ports(WAVE)
        .generator(|setup| Wave::boxed(setup, Waveform::Saw, 0.5)),
    Kind::new("triangle", "A band-limited triangle that rises from 0.")
        .ports(WAVE)
        .generator(|setup| Wave::boxed(setup, Waveform::Triangle, 0.0)),
    Kind::new("pulse", "A band-limited wave that is high and then low.")
        .also(&["square"])
        .ports(&[AMPLITUDE, FREQ, PHASE, share("width", 0.5, "The part of a cycle that is high")])
        .generator(|setup| Wave::boxed(setup, Waveform::Pulse(0.5), 0.0)),
    Kind::new("phasor", "A sharp ramp from 0 to 1, for control and for reading tables.")
        .ports(WAVE)
        .generator(|setup| shaped(setup, |cycles| cycles)),
    Kind::new("exp", "A sharp exponential ramp from 0 to 1, for control.")
        .ports(WAVE)
        .generator(|setup| shaped(setup, |cycles| cycles.exp2() - 1.0)),
    Kind::new("buzz", "Equal harmonics in phase. Those above the Nyquist frequency are left out.")
        .ports(&[AMPLITUDE, FREQ, ranged("harmonics", [1.0, 4096.0], 10.0, "How many there are")])
        .generator(buzz),
    Kind::new("oscili", "Cycles through a table, on straight lines between its points. A table of harmonics loses those that would alias.")
        .also(&["wavetable"])
        .ports(TABLE_WAVE)
        .check(needs_table)
        .generator(|setup| table_wave(setup, true)),
    Kind::new("oscilt", "Cycles through a table, holding each point.")
        .ports(TABLE_WAVE)
        .check(needs_table)
        .generator(|setup| table_wave(setup, false)),
];

/// A band-limited wave. Its inputs are amplitude, frequency, phase and, for a pulse, width.
struct Wave {
    oscillator: Oscillator,
    waveform: Waveform,
    start_cycles: f32,
    rate_hz: f32,
    watch: Watch<1>,
    /// The highest peak that it may have at its frequency.
    ceiling: f32,
}

impl Wave {
    fn boxed(setup: &Setup, waveform: Waveform, start_cycles: f32) -> Box<dyn Unit> {
        let (oscillator, watch) = (Oscillator::new(start_cycles), Watch::new(setup, 1));
        Box::new(Self {
            oscillator,
            waveform,
            start_cycles,
            rate_hz: setup.rate_hz,
            watch,
            ceiling: 1.0,
        })
    }

    /// A band limit makes an edge overshoot. A wave that is too slow to be heard is a control,
    /// which has to stay in its range instead.
    #[inline(always)]
    fn tune(&mut self, hz: f32) {
        const CONTROL_HZ: f32 = 16.0;
        self.oscillator.set(hz, self.rate_hz);
        self.ceiling = if self.waveform == Waveform::Sine {
            f32::MAX
        } else {
            (hz.abs() / CONTROL_HZ).max(1.0)
        };
    }

    #[inline(always)]
    fn run(&mut self, io: &mut Io) {
        let (inputs, signals) = (io.inputs, self.watch.signals(io));
        let widths = matches!(self.waveform, Waveform::Pulse(_)).then(|| inputs.get(3));
        if widths.is_none() && self.watch.steady(io).is_some() && inputs.steady(2) == Some(0.0) {
            self.watch.change(&signals, 0, io).inspect(|[hz]| self.tune(*hz));
            let mut oscillator = self.oscillator;
            oscillator.fill(self.waveform, io.output(0));
            self.oscillator = oscillator;
            if self.ceiling < 2.0 {
                io.output(0).iter_mut().for_each(|x| *x = x.clamp(-self.ceiling, self.ceiling));
            }
        } else {
            for (frame, phase) in inputs.get(2).iter().enumerate() {
                self.watch.change(&signals, frame, io).inspect(|[hz]| self.tune(*hz));
                let waveform =
                    widths.map_or(self.waveform, |widths| Waveform::Pulse(widths[frame]));
                let sample = self.oscillator.ahead(*phase).next(waveform);
                io.output(0)[frame] = sample.max(-self.ceiling).min(self.ceiling);
                self.oscillator.skip(1);
            }
        }
        let output = io.output(0).iter_mut();
        match inputs.steady(0) {
            Some(amplitude) => output.for_each(|sample| *sample *= amplitude),
            None => output.zip(inputs.get(0)).for_each(|(sample, gain)| *sample *= gain),
        }
    }
}

impl Unit for Wave {
    fn process(&mut self, io: &mut Io) {
        dispatch!(io.host.level, _simd => self.run(io));
    }

    fn reset(&mut self) {
        self.oscillator.locate(self.start_cycles);
    }
}

fn shaped(setup: &Setup, shape: impl Fn(f32) -> f32 + Send + 'static) -> Box<dyn Unit> {
    let rate_hz = setup.rate_hz;
    stateful(
        setup,
        (Phase::default(), 0.0),
        move |(phase, shift), [hz, cycles]| {
            phase.set(hz, rate_hz);
            *shift = cycles;
        },
        move |(phase, shift), [amplitude]| [amplitude * shape(phase.next(*shift) as f32)],
    )
}

fn buzz(setup: &Setup) -> Box<dyn Unit> {
    let rate_hz = setup.rate_hz;
    stateful(
        setup,
        (Phase::default(), 1.0),
        move |(phase, count), [hz, harmonics]| {
            phase.set(hz, rate_hz);
            *count = f64::from(harmonics.min(0.4999 * rate_hz / hz.abs()).floor());
        },
        |(phase, count), [amplitude]| {
            // The closed form of a sum of cosines, whose limit at the start of a cycle is 1.
            let angle = PI * phase.next(0.0);
            let sum = || {
                (((2.0 * *count + 1.0) * angle).sin() / angle.sin() - 1.0) / (2.0 * count.max(1.0))
            };
            [amplitude * if angle.sin() < 1e-7 { count.min(1.0) } else { sum() } as f32]
        },
    )
}

struct TableWave {
    table: Arc<Samples>,
    lane: usize,
    interpolates: bool,
    rate_hz: f32,
    phase: Phase,
    shift: f32,
    /// Which copy it reads, from 0 for the table itself, and its share of the next.
    dullness: (usize, f32),
}

fn table_wave(setup: &Setup, interpolates: bool) -> Box<dyn Unit> {
    let (table, lane, rate_hz) = (setup.samples_or_silence(), setup.lane, setup.rate_hz);
    per_frame(
        setup,
        TableWave {
            table,
            lane,
            interpolates,
            rate_hz,
            phase: Phase::default(),
            shift: 0.0,
            dullness: (0, 0.0),
        },
    )
}

impl Frames<1, 2, 1> for TableWave {
    fn refresh(&mut self, [hz, shift]: [f32; 2]) {
        self.phase.set(hz, self.rate_hz);
        self.shift = shift;
        if self.interpolates {
            // A copy fades out while its top harmonic rises from here to half the rate.
            const FADES_FROM: f32 = 0.42;
            let (copies, cycles) = (&self.table.duller, hz.abs() / self.rate_hz);
            let tops = copies.iter().map(|next| next.replaces as f32 * cycles);
            let fitting = tops.enumerate().find(|(_, top)| *top < 0.5);
            self.dullness = fitting.map_or((copies.len(), 0.0), |(copy, top)| {
                (copy, (top - FADES_FROM) / (0.5 - FADES_FROM))
            });
        }
    }

    #[inline(always)]
    fn next(&mut self, [amplitude]: [f32; 1]) -> [f32; 1] {
        let (cycles, (copy, share)) = (self.phase.next(self.shift), self.dullness);
        let read = |copy: usize| {
            let duller = self.table.duller.get(copy.wrapping_sub(1));
            let points = duller.map_or_else(|| self.table.channel(self.lane), |it| &it.points);
            point_at(points, cycles * points.len() as f64, self.interpolates)
        };
        let sample = read(copy);
        [amplitude * if share > 0.0 { sample + (read(copy + 1) - sample) * share } else { sample }]
    }

    fn reset(&mut self) {
        self.phase = Phase::default();
    }
}
