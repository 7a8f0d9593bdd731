//! Parameters. One table gives the host's list, the editor's controls, presets, the patch unit and the
//! manual.
//!
//! ```
//! use windharp_core::param::{self, Param, Unit, Values};
//!
//! windharp_core::params! {
//!     enum Id, const PARAMS;
//!     "Tone" {
//!         Cutoff: Param::log("cutoff", "Cutoff", 20.0, 20_000.0, 1000.0)
//!             .unit(Unit::Hertz)
//!             .help("Where the treble ends."),
//!     }
//!     "Output" { Mix: param::mix(100.0), }
//! }
//!
//! let mut values = Values::defaults(PARAMS);
//! values.set(Id::Cutoff, PARAMS[0].parse("1.2kHz")?);
//! assert_eq!(PARAMS[0].text(values.get(Id::Cutoff)), "1.20 kHz");
//! # Ok::<(), windharp_core::Error>(())
//! ```

mod common;
mod scale;
mod taper;
mod text;
mod typed;
mod unit;
mod values;

pub use common::{
    A4, BEND_RANGE, BYPASS, LEVEL, LOCK, MIX_ID, MPE, mix, nearest_note_length, note_lengths, sync,
};
pub use scale::Scale;
pub use taper::Taper;
pub use typed::with_shown_unit;
pub(crate) use unit::{PITCH_CLASSES, note_number};
pub use unit::{Unit, note_name};
pub use values::Values;

const SWITCH: [&str; 2] = ["Off", "On"];

/// How prominent a parameter's control is in an editor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rank {
    /// One of the four to six that make the sound, always in sight.
    Large,
    /// On its group's page.
    Small,
    /// An engineering choice, in the Setup menu.
    Setup,
}

/// What each step of a whole number adds for a listener, and the unit of that.
pub type Counting = fn(&Values) -> (i32, &'static str);

/// One parameter. Its value is a number in its own unit, or the index of a choice.
#[derive(Clone, Copy, Debug)]
pub struct Param {
    /// Its name in presets, in host state and on the command line. It never changes.
    pub id: &'static str,
    /// Its name in a host.
    pub name: &'static str,
    /// Its name in the editor and the manual. It is the host's, unless the editor shows another quantity.
    pub label: &'static str,
    /// The stage of the signal path that it belongs to.
    pub group: &'static str,
    /// What one hears when it changes.
    pub help: &'static str,
    /// What its numbers count.
    pub unit: Unit,
    /// Its range, and how a knob's travel covers that.
    pub scale: Scale,
    /// Its value in a new instance.
    pub default: f32,
    /// Its defaults in earlier [revisions](crate::REVISION), each with the last that had it, oldest first.
    pub former: &'static [(u32, f32)],
    /// Its value in a patch unit and the `resynth` command, if that is not the default.
    pub bare: Option<f32>,
    /// The end of the range that means "off", if one does.
    pub off: Option<f32>,
    /// Whether presets set it. Those that describe the player's setup stay as they are.
    pub in_presets: bool,
    /// Whether it has a control below the picture.
    pub on_deck: bool,
    /// How prominent that control is.
    pub rank: Rank,
    /// What the editor shows in place of a bare count. Hosts and files keep the count.
    pub counting: Option<Counting>,
    /// Whether it has any effect with these values. The editor dims it otherwise.
    pub matters: fn(&Values) -> bool,
}

impl Param {
    const fn new(id: &'static str, name: &'static str, scale: Scale, default: f32) -> Self {
        Self {
            id,
            name,
            label: name,
            group: "",
            help: "",
            unit: Unit::Number,
            scale,
            default,
            former: &[],
            bare: None,
            off: None,
            in_presets: true,
            on_deck: true,
            rank: Rank::Small,
            counting: None,
            matters: |_| true,
        }
    }

    /// Equal turns of the knob add equal amounts.
    pub const fn linear(
        id: &'static str,
        name: &'static str,
        min: f32,
        max: f32,
        default: f32,
    ) -> Self {
        Self::new(id, name, Scale::Power { min, max, exponent: 1 }, default)
    }

    /// Equal turns multiply by equal amounts.
    pub const fn log(
        id: &'static str,
        name: &'static str,
        min: f32,
        max: f32,
        default: f32,
    ) -> Self {
        Self::new(id, name, Scale::Log { min, max }, default)
    }

    /// Fine near zero, which a logarithmic range cannot reach.
    pub const fn cubic(
        id: &'static str,
        name: &'static str,
        min: f32,
        max: f32,
        default: f32,
    ) -> Self {
        Self::new(id, name, Scale::Power { min, max, exponent: 3 }, default)
    }

    /// From 0 to 100%.
    pub const fn percent(id: &'static str, name: &'static str, default: f32) -> Self {
        Self::linear(id, name, 0.0, 100.0, default).unit(Unit::Percent)
    }

    /// Whole numbers.
    pub const fn whole(
        id: &'static str,
        name: &'static str,
        min: i32,
        max: i32,
        default: i32,
    ) -> Self {
        Self::new(id, name, Scale::Whole { min, max }, default as f32)
    }

    /// One of a list, by its index. A released list never changes, since that would move lanes.
    pub const fn choice(
        id: &'static str,
        name: &'static str,
        choices: &'static [&'static str],
        default: usize,
    ) -> Self {
        Self::new(id, name, Scale::Choice(choices), default as f32)
    }

    /// Off or on.
    pub const fn switch(id: &'static str, name: &'static str, default: bool) -> Self {
        Self::new(id, name, Scale::Switch, default as u8 as f32)
    }

    /// Sets [`field@Self::unit`].
    pub const fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    /// Sets [`field@Self::help`].
    pub const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    /// Sets [`field@Self::label`].
    pub const fn label(self, label: &'static str) -> Self {
        Self { label, ..self }
    }

    /// Sets [`Self::former`]. A new parameter gives the value that leaves older sounds as they were.
    pub const fn was(self, former: &'static [(u32, f32)]) -> Self {
        Self { former, ..self }
    }

    /// Sets [`field@Self::bare`].
    pub const fn bare(self, value: f32) -> Self {
        Self { bare: Some(value), ..self }
    }

    /// Sets [`Self::off`].
    pub const fn off_at(self, end: f32) -> Self {
        Self { off: Some(end), ..self }
    }

    /// Sets [`Self::matters`].
    pub const fn when(self, matters: fn(&Values) -> bool) -> Self {
        Self { matters, ..self }
    }

    /// Leaves it to the picture or a menu to show.
    pub const fn off_deck(self) -> Self {
        Self { on_deck: false, ..self }
    }

    /// Ranks it [`Rank::Large`].
    pub const fn large(self) -> Self {
        Self { rank: Rank::Large, ..self }
    }

    /// Ranks it [`Rank::Setup`].
    pub const fn in_setup(self) -> Self {
        Self { rank: Rank::Setup, ..self }
    }

    /// Sets [`field@Self::counting`].
    pub const fn counting(self, counting: Counting) -> Self {
        Self { counting: Some(counting), ..self }
    }

    /// What it is in a sound of some revision that leaves it out.
    pub fn default_in(&self, revision: u32) -> f32 {
        crate::revision::default_in(revision, self.former).unwrap_or(self.default)
    }

    /// The value at a position. The default's own position gives it exactly.
    pub fn value_at(&self, position: f32) -> f32 {
        Taper::new(self).value_at(position)
    }

    /// The names of its values, if they have names.
    pub fn choices(&self) -> Option<&'static [&'static str]> {
        match self.scale {
            Scale::Choice(choices) => Some(choices),
            Scale::Switch => Some(&SWITCH),
            _ => None,
        }
    }
}

/// The groups of a table in the order in which they first appear, each with its parameters' indices.
pub fn groups(params: &[Param]) -> Vec<(&'static str, Vec<usize>)> {
    let mut groups: Vec<(&str, Vec<usize>)> = Vec::new();
    for (index, param) in params.iter().enumerate() {
        match groups.iter_mut().find(|(name, _)| *name == param.group) {
            Some((_, members)) => members.push(index),
            None => groups.push((param.group, vec![index])),
        }
    }
    groups
}

/// Rows in one array, for [`crate::params!`].
#[doc(hidden)]
pub const fn joined<const N: usize>(parts: &[&[Param]]) -> [Param; N] {
    let (mut rows, mut count, mut part) = ([BYPASS; N], 0, 0);
    while part < parts.len() {
        let room = rows.split_at_mut(count).1.split_at_mut(parts[part].len()).0;
        room.copy_from_slice(parts[part]);
        count += parts[part].len();
        part += 1;
    }
    assert!(count == N);
    rows
}

/// Declares an engine's parameters, in groups in signal order, and an enum that indexes them.
///
/// Some hosts know a parameter by its index, so new rows go at the end. A group may be named again.
/// Once in a table, `..ROWS;` takes in rows that are declared elsewhere, as [`crate::modulation::rows`] are.
#[macro_export]
macro_rules! params {
    ($visibility:vis enum $ids:ident, const $table:ident;
     $($group:literal { $($id:ident: $param:expr,)* })*
     $(..$shared:expr; $($later_group:literal { $($later_id:ident: $later_param:expr,)* })*)?) => {
        /// Each parameter's index in the table.
        // The common parameters are found by their text ids.
        #[allow(dead_code, missing_docs, clippy::manual_non_exhaustive)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $ids {
            $($($id,)*)*
            #[doc(hidden)]
            Shared = [$($(stringify!($id),)*)*].len() as isize $(+ $shared.len() as isize - 1)?,
            $($($($later_id,)*)*)?
        }

        impl From<$ids> for usize {
            fn from(id: $ids) -> usize {
                id as usize
            }
        }

        /// The table of parameters.
        $visibility const $table: &[$crate::param::Param] = {
            const PARTS: &[&[$crate::param::Param]] = &[
                &[$($($crate::param::Param { group: $group, ..$param },)*)*],
                $($shared, &[$($($crate::param::Param { group: $later_group, ..$later_param },)*)*],)?
            ];
            const COUNT: usize = PARTS[0].len() $(+ $shared.len() + PARTS[2].len())?;
            &$crate::param::joined::<COUNT>(PARTS)
        };
    };
}
