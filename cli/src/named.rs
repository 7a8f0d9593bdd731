//! The parameters that a patch names for itself.

use anyhow::{Result, anyhow, ensure};
use windharp_core::patch::{Address, Graph, Macro};
use windharp_files::patch::{explain, split};
use windharp_kit::{Plugin, Processor, Sound};
use windharp_patch::SLOT;

/// A patch has the same names and addresses at any rate.
pub(crate) const ANY_RATE_HZ: f32 = 48_000.0;

/// What `--set` and `--automate` reach.
#[derive(Clone, Debug)]
pub(crate) enum Control {
    /// One of the plugin's own, by its index.
    Param(usize),
    /// A macro, which under its unit's name takes that unit's values.
    Macro(usize, Macro),
    /// A `param` unit or a port: its path, and each lane that this names.
    Port(String, Vec<Address>),
}

/// The text of the sound's patch, if it is one of the Patch plugins'.
pub(crate) fn patch_of<'a>(plugin: &Plugin, sound: &'a Sound) -> Option<&'a str> {
    let is_patch = plugin.slots.get(SLOT)?.id == "patch";
    is_patch.then(|| windharp_patch::text(plugin, &sound.documents[SLOT]))
}

/// How long the score of the sound's patch lasts, if it has one.
pub(crate) fn score_s(plugin: &Plugin, sound: &Sound) -> Option<f64> {
    let (_, plan) = windharp_patch::plan(patch_of(plugin, sound)?, ANY_RATE_HZ).ok()?;
    (!plan.score().is_empty()).then(|| plan.score().frames() as f64 / f64::from(ANY_RATE_HZ))
}

impl Control {
    /// An id of the plugin's comes first, and then a name or a path in its patch.
    pub fn find(plugin: &Plugin, sound: &Sound, id: &str) -> Result<Self> {
        let unknown = match plugin.find_param(id) {
            Ok(index) if !id.starts_with('/') => return Ok(Self::Param(index)),
            found => {
                found.err().map_or_else(|| anyhow!("no parameter is called {id:?}"), Into::into)
            }
        };
        let planned = patch_of(plugin, sound).map(|text| windharp_patch::plan(text, ANY_RATE_HZ));
        let Some(Ok((graph, plan))) = planned else { return Err(unknown) };
        let path = id.trim_start_matches('/');
        let is_meant = |it: &Macro| it.name.to_lowercase() == path.to_lowercase();
        if let Some(found) = graph.macros().into_iter().find(is_meant) {
            return Ok(Self::Macro(plugin.find_param(&format!("macro{}", found.number))?, found));
        }
        let unit = path.split(['.', '/']).next().and_then(|name| graph.scopes[0].node(name));
        match plan.addresses_at(path) {
            Ok(found) => Ok(Self::Port(format!("/{path}"), found.into_iter().cloned().collect())),
            Err(fault) if unit.is_some() => Err(anyhow!(explain(&fault))),
            Err(_) => Err(unknown),
        }
    }

    pub fn parse(&self, plugin: &Plugin, text: &str) -> Result<f32> {
        let word = text.replace(' ', "");
        match self {
            Self::Param(index) => Ok(plugin.params[*index].parse(text)?),
            Self::Macro(index, _) if word.ends_with('%') => Ok(plugin.params[*index].parse(text)?),
            Self::Macro(_, found @ Macro { name, measure, ends, .. }) => {
                let value = measure.parse(&word).map_err(|cause| anyhow!("{name}: {cause}"))?;
                let (share, [from, to]) =
                    (found.share_of(value), ends.map(|end| measure.text(end)));
                ensure!(
                    (-1e-4..=1.0001).contains(&share),
                    "{name} goes from {from} to {to}, or from 0% to 100%"
                );
                Ok(100.0 * share.clamp(0.0, 1.0))
            }
            Self::Port(_, lanes) => lanes[0].parse(&word).map_err(|cause| anyhow!(cause)),
        }
    }

    /// Gives it a value to start from.
    pub fn set(&self, plugin: &Plugin, sound: &mut Sound, value: f32) -> Result<()> {
        match self {
            Self::Param(index) | Self::Macro(index, _) => _ = sound.values.set(*index, value),
            Self::Port(path, _) => {
                let (script, held) = split(patch_of(plugin, sound).unwrap_or_default());
                let edited =
                    Graph::parse(script)?.with_command(script, &format!("set {path} {value}"));
                sound.set_document(plugin, SLOT, &(edited + held))?;
            }
        }
        Ok(())
    }

    /// Moves it while it plays.
    pub fn send(&self, processor: &mut Processor, value: f32) {
        match self {
            Self::Param(index) | Self::Macro(index, _) => processor.set(*index, value),
            Self::Port(_, lanes) => {
                lanes.iter().for_each(|lane| processor.receive(lane.key(), value))
            }
        }
    }
}
