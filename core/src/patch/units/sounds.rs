//! Playing sounds, and handing signals over to be written or printed.

use super::{Edge, FILE, NO_OR_YES, choice, count, ranged, seconds, signal, trigger};
use crate::delay::Interpolator;
use crate::dynamics::peak;
use crate::patch::Samples;
use crate::patch::compile::Setup;
use crate::patch::play::{Io, Unit};
use crate::patch::table::{Build, Kind, LaneCount, Measure, Output, Port, Role};
use std::sync::Arc;

const FASTEST: f32 = 16.0;
const TIMES: [f32; 2] = [0.0, 86_400.0];

pub(super) const KINDS: &[Kind] = &[
    Kind::new("read", "Plays a sound file, whatever its format.")
        .also(&["readwav", "readwave", "read8svx", "readslab", "soundfile", "player"])
        .ports(&[
            trigger("trigger", "Starts it from the beginning. Left open, it starts with the patch")
                .or(1.0)
                .lanes(1),
            ranged(
                "speed",
                [-FASTEST, FASTEST],
                1.0,
                "2 is an octave up. Below 0 it plays backwards",
            )
            .lanes(1),
            seconds("start", TIMES, 0.0, "Where in the file it begins").lanes(1),
            seconds("length", TIMES, 0.0, "Above 0, how much of the file it plays").lanes(1),
            seconds("wait", TIMES, 0.0, "Silence between the trigger and the sound").lanes(1),
            FILE,
            choice("loop", NO_OR_YES, "Whether it goes round for ever"),
            choice(
                "normalise",
                &["auto", "no", "yes"],
                "Whether its peak becomes 1. Auto does that to SLab files",
            )
            .also(&["normalize"]),
            Port::new(Role::Count, "rate", "Above 0, the rate that the file is taken to have")
                .spanning(Measure::Hz, [0.0, 768_000.0], 0.0),
            choice(
                "interpolation",
                &["cubic", "sinc"],
                "Sinc costs more, and keeps a high speed from aliasing",
            )
            .or(1.0)
            .was(&[(1, 0.0)]),
        ])
        .outputs(&[Output::new("main", "A lane for each channel")
            .lanes(LaneCount::Rule(|setup| setup.samples().map_or(1, |sound| sound.channels())))])
        .unit(|setup| Box::new(Player::new(setup))),
    Kind::new(
        "write",
        "Writes a sound file in a script. The name's ending picks the format. A plugin ignores it.",
    )
    .also(&["writewav", "writewave", "write8svx", "writeslab"])
    .ports(&[
        signal("main", "A lane for each channel").vector(),
        Port::new(Role::Text, "file", "The file to make"),
        choice(
            "bits",
            &["auto", "8", "16", "24", "32f"],
            "Auto is 32f, or the most that the format holds",
        ),
        choice("overwrite", NO_OR_YES, "Whether it may replace a file"),
        choice(
            "format",
            &["auto", "wav", "8svx", "slab"],
            "For a name whose ending picks none. `write8svx` and the like choose their own",
        )
        .by_alias(&[
            ("writewav", 1.0),
            ("writewave", 1.0),
            ("write8svx", 2.0),
            ("writeslab", 3.0),
        ]),
    ])
    .ending(Build::Sink),
    Kind::new("print", "Prints its input in a script. A plugin ignores it.")
        .ports(&[
            signal("main", "The signal or vector").vector(),
            count("every", [1.0, 1e7], 1.0, "The samples from one line to the next"),
        ])
        .ending(Build::Sink),
];

struct Player {
    sound: Arc<Samples>,
    rate_hz: f64,
    /// The frames of the sound that pass in one frame at a speed of 1.
    pace: f64,
    interpolator: Interpolator,
    is_band_limited: bool,
    gain: f32,
    loops: bool,
    edge: Edge,
    wait_frames: usize,
    /// The stretch that plays, and the place in it, in frames of the sound.
    stretch: [f64; 2],
    place: Option<f64>,
    step: f64,
}

impl Player {
    fn new(setup: &Setup) -> Self {
        let sound = setup.samples_or_silence();
        let normalises = setup.pick("normalise", &[sound.origin.wants_normalising, false, true]);
        let top = || {
            (0..sound.channels()).map(|channel| peak(sound.channel(channel))).fold(1e-9, f32::max)
        };
        let is_retimed = setup.number("rate") > 0.0 && sound.origin.rate_hz > 0;
        Self {
            rate_hz: setup.rate_hz.into(),
            pace: if is_retimed {
                f64::from(setup.number("rate")) / f64::from(sound.origin.rate_hz)
            } else {
                1.0
            },
            interpolator: Interpolator::new(),
            is_band_limited: setup.word("interpolation") == "sinc",
            gain: if normalises { top().recip() } else { 1.0 },
            loops: setup.word("loop") == "yes",
            edge: Edge::default(),
            wait_frames: 0,
            stretch: [0.0; 2],
            place: None,
            step: 1.0,
            sound,
        }
    }

    fn start(&mut self, [start_s, length_s, wait_s]: [f32; 3]) {
        let frames = |time_s: f32| (f64::from(time_s.max(0.0)) * self.rate_hz * self.pace).round();
        let (first, all) = (frames(start_s), self.sound.frames() as f64);
        let end = if length_s > 0.0 { all.min(first + frames(length_s)) } else { all };
        self.wait_frames = (f64::from(wait_s) * self.rate_hz).round() as usize;
        self.stretch = [first, end];
        self.place = (first < end).then_some(if self.step < 0.0 { end - 1.0 } else { first });
    }

    #[inline(always)]
    fn sample(&self, channel: usize, place: f64) -> f32 {
        let (samples, whole) = (self.sound.channel(channel), place as isize);
        let [first, end] = self.stretch.map(|edge| edge as isize);
        let at = |frame: isize| {
            // Across the seam of a loop, the neighbours are at its other end.
            let wraps = self.loops && !(first..end).contains(&frame);
            let frame = if wraps { first + (frame - first).rem_euclid(end - first) } else { frame };
            samples.get(frame as usize).copied().unwrap_or(0.0)
        };
        let fraction = (place - whole as f64) as f32;
        let step = if self.is_band_limited { self.step as f32 } else { 1.0 };
        self.gain * self.interpolator.read(|on| at(whole + on), fraction, step)
    }

    fn advanced(&self, place: f64) -> Option<f64> {
        let (next, [first, end]) = (place + self.step, self.stretch);
        match (first..end).contains(&next) {
            true => Some(next),
            false => self.loops.then(|| first + (next - first).rem_euclid(end - first)),
        }
    }
}

impl Unit for Player {
    fn process(&mut self, io: &mut Io) {
        let [triggers, speeds, times @ ..] = [0, 1, 2, 3, 4].map(|input| io.inputs.get(input));
        for frame in 0..io.frames() {
            let speed = if speeds[frame].is_nan() { 0.0 } else { speeds[frame] };
            self.step = self.pace * f64::from(speed.clamp(-FASTEST, FASTEST));
            if self.edge.rises(triggers[frame]) {
                self.start(times.map(|time| time[frame]));
            }
            let place = self.place.filter(|_| self.wait_frames == 0);
            self.wait_frames = self.wait_frames.saturating_sub(1);
            for channel in 0..io.output_count() {
                io.output(channel)[frame] = place.map_or(0.0, |place| self.sample(channel, place));
            }
            self.place = place.map_or(self.place, |place| self.advanced(place));
        }
    }

    fn reset(&mut self) {
        self.edge = Edge::default();
        self.place = None;
        self.wait_frames = 0;
    }

    fn gap_s(&self) -> f32 {
        self.reading_s()
    }

    fn reading_s(&self) -> f32 {
        self.place.map_or(0.0, |place| {
            let left = if self.step < 0.0 {
                place + 1.0 - self.stretch[0]
            } else {
                self.stretch[1] - place
            };
            let frames = if self.loops { f64::INFINITY } else { left / self.step.abs() };
            ((frames + self.wait_frames as f64) / self.rate_hz) as f32
        })
    }
}
