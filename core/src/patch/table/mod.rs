//! The one description of every unit, from which the language, menus, help and addresses come.

mod arithmetic;
mod generated;
mod kind;
mod measure;
mod port;
mod reference;

pub use super::units::FAMILIES;
pub use generated::PRESET_PORT;
pub(super) use generated::{Released, port_count, ports_of};
pub(super) use kind::{Build, Timing};
pub use kind::{Family, Kind};
pub use measure::Measure;
pub(super) use port::{LaneCount, Width, number_in};
pub use port::{Output, Port, Role};

/// Whether two names agree but for letter case and underscores.
pub(super) fn same_name(first: &str, second: &str) -> bool {
    let letters = |name| str::bytes(name).filter(|c| *c != b'_').map(|c| c.to_ascii_lowercase());
    letters(first).eq(letters(second))
}
