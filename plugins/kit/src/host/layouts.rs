//! How a plugin presents itself to a host: its buses, and its place in the browser.

use crate::{Plugin, Role};
use nice_plug::prelude::*;

const MONO: NonZeroU32 = new_nonzero_u32(1);
const STEREO: NonZeroU32 = new_nonzero_u32(2);

/// Where a host's browser files a plugin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Category {
    Reverb,
    Filter,
    OtherEffect,
    Synthesizer,
}

impl Category {
    pub(super) const fn clap_features(self) -> &'static [ClapFeature] {
        use ClapFeature::*;
        match self {
            Self::Reverb => &[AudioEffect, Reverb, Stereo, Mono],
            Self::Filter => &[AudioEffect, Filter, Stereo, Mono],
            Self::OtherEffect => &[AudioEffect, Stereo, Mono],
            Self::Synthesizer => &[Instrument, Synthesizer, Stereo, Mono],
        }
    }

    pub(super) const fn vst3_subcategories(self) -> &'static [Vst3SubCategory] {
        use Vst3SubCategory::*;
        match self {
            Self::Reverb => &[Fx, Reverb],
            Self::Filter => &[Fx, Filter],
            Self::OtherEffect => &[Fx],
            Self::Synthesizer => &[Instrument, Synth],
        }
    }
}

const fn layout(
    name: &'static str,
    input: Option<NonZeroU32>,
    output: NonZeroU32,
    sidechain: &'static [NonZeroU32],
) -> AudioIOLayout {
    let aux_inputs: &[&str] = if sidechain.is_empty() { &[] } else { &["Sidechain"] };
    AudioIOLayout {
        main_input_channels: input,
        main_output_channels: Some(output),
        aux_input_ports: sidechain,
        aux_output_ports: &[],
        names: PortNames { layout: Some(name), aux_inputs, ..PortNames::const_default() },
    }
}

const INSTRUMENT: &[AudioIOLayout] =
    &[layout("Stereo", None, STEREO, &[]), layout("Mono", None, MONO, &[])];

const EFFECT: &[AudioIOLayout] = &[
    layout("Stereo", Some(STEREO), STEREO, &[]),
    layout("Mono to stereo", Some(MONO), STEREO, &[]),
    layout("Mono", Some(MONO), MONO, &[]),
];

/// VST3 needs the same number of buses in each layout.
const EFFECT_WITH_SIDECHAIN: &[AudioIOLayout] = &[
    layout("Stereo", Some(STEREO), STEREO, &[STEREO]),
    layout("Stereo, mono sidechain", Some(STEREO), STEREO, &[MONO]),
    layout("Mono to stereo", Some(MONO), STEREO, &[STEREO]),
    layout("Mono to stereo, mono sidechain", Some(MONO), STEREO, &[MONO]),
    layout("Mono, stereo sidechain", Some(MONO), MONO, &[STEREO]),
    layout("Mono", Some(MONO), MONO, &[MONO]),
];

pub(super) const fn layouts(plugin: &Plugin) -> &'static [AudioIOLayout] {
    match plugin.role {
        Role::Instrument => INSTRUMENT,
        Role::Effect(_) if plugin.sidechain => EFFECT_WITH_SIDECHAIN,
        Role::Effect(_) => EFFECT,
    }
}
