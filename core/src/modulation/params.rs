//! The sources' parameters, which every table takes in, and where they stand in one.

use super::{ENVELOPES, LFOS, MOST_MACROS};
use crate::control::Wave;
use crate::param::{self, Param, Unit, Values};

const WAVE_NAMES: [&str; 8] =
    ["Sine", "Triangle", "Rise", "Fall", "Square", "Steps", "Drift", "Drawn"];
/// What the values of an LFO's wave below [`DRAWN`] play.
pub const WAVES: [Wave; WAVE_NAMES.len() - 1] = Wave::ALL;
/// The value of an LFO's wave that plays its drawn steps.
pub const DRAWN: f32 = (WAVE_NAMES.len() - 1) as f32;
const MACROS: usize = 4;
const FOLLOWER_ROWS: usize = 4;

const fn grouped<const N: usize>(group: &'static str, mut rows: [Param; N]) -> [Param; N] {
    let mut index = 0;
    while index < N {
        rows[index] = Param { group, ..rows[index].off_deck() };
        index += 1;
    }
    rows
}

macro_rules! macros {
    ($($n:literal)*) => {
        grouped("Macros", [$(
            Param::percent(concat!("macro", $n), concat!("Macro ", $n), 0.0)
                .help("Moves every knob that it has a route to."),
        )*])
    };
}

macro_rules! lfo {
    ($n:literal, $rate_hz:literal) => {
        grouped(concat!("LFO ", $n), [
            Param::choice(concat!("lfo", $n, "_wave"), concat!("LFO ", $n, " wave"), &WAVE_NAMES, 0)
                .help("The path of each cycle. Steps and Drift are random, and the same in every render."),
            param::sync(concat!("lfo", $n, "_sync"), concat!("LFO ", $n, " sync"), 32.0)
                .help("Makes a cycle last a note length, in step with the song."),
            Param::log(concat!("lfo", $n, "_rate"), concat!("LFO ", $n, " rate"), 0.01, 50.0, $rate_hz)
                .unit(Unit::Hertz)
                .when(|values| !is_on(values, concat!("lfo", $n, "_sync")))
                .help("From a slow sweep to a flutter."),
            Param::linear(concat!("lfo", $n, "_phase"), concat!("LFO ", $n, " phase"), 0.0, 360.0, 0.0)
                .unit(Unit::Degrees)
                .help("Where in its cycle the LFO starts."),
            Param::cubic(concat!("lfo", $n, "_delay"), concat!("LFO ", $n, " delay"), 0.0, 10.0, 0.0)
                .unit(Unit::Seconds)
                .help("How long it waits after a key goes down. It then swells in as much time again."),
            Param::switch(concat!("lfo", $n, "_retrigger"), concat!("LFO ", $n, " retrigger"), false)
                .help("Starts the cycle afresh with each note."),
        ])
    };
}

macro_rules! envelope {
    ($n:literal) => {
        grouped(
            concat!("Envelope ", $n),
            [
                Param::cubic(
                    concat!("env", $n, "_attack"),
                    concat!("Envelope ", $n, " attack"),
                    0.0,
                    10.0,
                    0.01,
                )
                .unit(Unit::Seconds)
                .help("How long it takes to rise once a key is down."),
                Param::log(
                    concat!("env", $n, "_decay"),
                    concat!("Envelope ", $n, " decay"),
                    0.01,
                    60.0,
                    1.0,
                )
                .unit(Unit::Seconds)
                .help("The time to fall 60 dB, on the way to the sustain level."),
                Param::percent(
                    concat!("env", $n, "_sustain"),
                    concat!("Envelope ", $n, " sustain"),
                    0.0,
                )
                .help("Where it stays while the note is held."),
                Param::log(
                    concat!("env", $n, "_release"),
                    concat!("Envelope ", $n, " release"),
                    0.01,
                    60.0,
                    1.0,
                )
                .unit(Unit::Seconds)
                .help("The time to fall 60 dB once the key is up."),
            ],
        )
    };
}

const FOLLOWER: [Param; FOLLOWER_ROWS] = grouped(
    "Follower",
    [
        Param::linear("follower_gain", "Follower gain", -24.0, 36.0, 0.0)
            .unit(Unit::Decibels)
            .help("Raise it for a quiet source. The follower travels between -48 and 0 dBFS."),
        Param::log("follower_attack", "Follower attack", 0.0005, 1.0, 0.005)
            .unit(Unit::Seconds)
            .help("How fast it rises with the sound."),
        Param::log("follower_release", "Follower release", 0.005, 3.0, 0.08)
            .unit(Unit::Seconds)
            .help("How fast it goes back."),
        Param::choice("follower_source", "Follower source", &["Input", "Sidechain"], 0)
            .help("The sound whose loudness it follows."),
    ],
);

/// Tables have rows of their own after these, so a new one for a source goes at each table's end.
const ALL: [Param; MACROS + 6 * LFOS + 4 * ENVELOPES + FOLLOWER_ROWS] = param::joined(&[
    &macros!(1 2 3 4),
    &lfo!(1, 1.0),
    &lfo!(2, 0.2),
    &lfo!(3, 5.5),
    &envelope!(1),
    &envelope!(2),
    &FOLLOWER,
]);

/// The sources' rows for a table in [`crate::params!`], less those that it has no use for.
pub mod rows {
    use super::{ALL, FOLLOWER_ROWS, MACROS, Param};

    /// With a follower that can listen to either input.
    pub const WITH_SIDECHAIN: &[Param] = &ALL;
    /// With a follower on the main input.
    pub const EFFECT: &[Param] = WITH_SIDECHAIN.split_at(ALL.len() - 1).0;
    /// With no follower.
    pub const INSTRUMENT: &[Param] = WITH_SIDECHAIN.split_at(ALL.len() - FOLLOWER_ROWS).0;

    /// One of these for a table that has macros of its own.
    pub const fn without_macros(rows: &'static [Param]) -> &'static [Param] {
        rows.split_at(MACROS).1
    }
}

/// Whether a parameter sets up an LFO, an envelope or the follower.
pub const fn sets_a_source(param: &Param) -> bool {
    let (rows, mut index) = (rows::WITH_SIDECHAIN, MACROS);
    while index < rows.len() && !rows[index].id.eq_ignore_ascii_case(param.id) {
        index += 1;
    }
    index < rows.len()
}

/// Whether a parameter is a macro.
pub fn is_macro(param: &Param) -> bool {
    macro_number(param).is_some()
}

fn macro_number(param: &Param) -> Option<usize> {
    param.id.strip_prefix("macro")?.parse().ok()
}

fn is_on(values: &Values, id: &str) -> bool {
    values.params().iter().position(|param| param.id == id).is_some_and(|at| values.is_on(at))
}

/// The index of one LFO's first row.
#[derive(Clone, Copy, Debug)]
pub(super) struct LfoRows(usize);

impl LfoRows {
    /// None is the drawn one.
    pub fn wave(self, values: &Values) -> Option<Wave> {
        WAVES.get(values.count(self.0)).copied()
    }

    pub fn beats(self, values: &Values) -> Option<f64> {
        values.beats(self.0 + 1).map(f64::from)
    }

    pub fn rate_hz(self, values: &Values, tempo_bpm: f64) -> f64 {
        self.beats(values).map_or(values.get(self.0 + 2).into(), |beats| tempo_bpm / 60.0 / beats)
    }

    pub fn phase_cycles(self, values: &Values) -> f64 {
        f64::from(values.get(self.0 + 3)) / 360.0
    }

    pub fn delay_s(self, values: &Values) -> f32 {
        values.get(self.0 + 4)
    }

    pub fn retriggers(self, values: &Values) -> bool {
        values.is_on(self.0 + 5)
    }
}

/// Where the sources' parameters stand in one table. A source that it has no rows for is missing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rows {
    pub macros: [Option<usize>; MOST_MACROS],
    pub lfos: [Option<LfoRows>; LFOS],
    /// Attack, decay, sustain and release follow each other.
    pub envelopes: [Option<usize>; ENVELOPES],
    /// So do gain, attack and release.
    pub follower: Option<usize>,
    pub follower_source: Option<usize>,
}

impl Rows {
    /// The stretch of the table that sets up LFOs, envelopes and the follower.
    pub fn stretch(params: &[Param]) -> std::ops::Range<usize> {
        let belongs = |param: &Param| super::is_macro(param) || sets_a_source(param);
        let last = params.iter().rposition(belongs);
        params.iter().position(belongs).zip(last).map_or(0..0, |(first, last)| first..last + 1)
    }

    pub fn of(params: &[Param]) -> Self {
        let find = |id: &str| params.iter().position(|param| param.id == id);
        let find_macro = |n| params.iter().position(|param| macro_number(param) == Some(n + 1));
        Self {
            macros: std::array::from_fn(find_macro),
            lfos: ["lfo1_wave", "lfo2_wave", "lfo3_wave"].map(|id| find(id).map(LfoRows)),
            envelopes: ["env1_attack", "env2_attack"].map(find),
            follower: find("follower_gain"),
            follower_source: find("follower_source"),
        }
    }
}
