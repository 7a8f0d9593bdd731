//! The parameters. A patch decides what its macros do.

use windharp_core::patch::MACROS;
use windharp_kit::param::{Param, Values};

/// It has a control only while the patch uses it, under the name of its unit.
const fn knob(id: &'static str, name: &'static str) -> Param {
    Param::percent(id, name, 50.0)
        .off_deck()
        .help("Does what the patch's macro unit of this number is linked to.")
}

/// Both tables start with the macros.
macro_rules! with_macros {
    ($($rest:tt)*) => {
        use super::knob;
        use windharp_kit::modulation::rows;
        use windharp_kit::param;

        windharp_kit::params! {
            pub(crate) enum Id, const PARAMS;
            "Macros 1 to 8" {
                Macro1: knob("macro1", "Macro 1"),
                Macro2: knob("macro2", "Macro 2"),
                Macro3: knob("macro3", "Macro 3"),
                Macro4: knob("macro4", "Macro 4"),
                Macro5: knob("macro5", "Macro 5"),
                Macro6: knob("macro6", "Macro 6"),
                Macro7: knob("macro7", "Macro 7"),
                Macro8: knob("macro8", "Macro 8"),
            }
            "Macros 9 to 16" {
                Macro9: knob("macro9", "Macro 9"),
                Macro10: knob("macro10", "Macro 10"),
                Macro11: knob("macro11", "Macro 11"),
                Macro12: knob("macro12", "Macro 12"),
                Macro13: knob("macro13", "Macro 13"),
                Macro14: knob("macro14", "Macro 14"),
                Macro15: knob("macro15", "Macro 15"),
                Macro16: knob("macro16", "Macro 16"),
            }
            $($rest)*
        }
    };
}

pub(crate) mod effect {
    with_macros! {
        "Output" { Level: param::LEVEL, Mix: param::mix(100.0), Bypass: param::BYPASS, }
        ..rows::without_macros(rows::WITH_SIDECHAIN);
    }
}

pub(crate) mod synth {
    with_macros! {
        "Output" { Level: param::LEVEL, Bypass: param::BYPASS, }
        "Setup" { A4: param::A4, BendRange: param::BEND_RANGE, Mpe: param::MPE, }
        ..rows::without_macros(rows::INSTRUMENT);
    }
}

/// The macros of either plugin, each from 0 to 1.
pub fn macros(values: &Values) -> [f32; MACROS] {
    std::array::from_fn(|index| values.share(index))
}
