//! From a graph to cells, and from cells to the order in which they run.

mod bridge;
mod budget;
mod endless;
mod flatten;
mod loops;
mod netlist;
mod part;
mod plan;
mod schedule;
mod score;
mod setup;
mod volume;
mod widths;

pub(super) use netlist::{Job, Pool};
pub use plan::{Address, Environment, Plan, Sink};
pub(super) use schedule::{Op, Round, Schedule, Step};
pub(super) use score::{Entry, Ramp};
pub use score::{FindSong, Happening, Score};
pub(super) use setup::Setup;

use std::hash::{DefaultHasher, Hash, Hasher};

/// The number by which a running program knows an address or an output, in any letter case.
pub fn key_of(path: &str) -> u64 {
    hash(path.to_lowercase())
}

/// Good within one run of the program, and so never stored.
pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
