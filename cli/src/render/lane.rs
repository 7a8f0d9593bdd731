//! Automation from the command line.

use crate::named::Control;
use crate::sound::control_and_rest;
use crate::values;
use anyhow::{Context, Result, bail};
use windharp_kit::{Plugin, Sound};

const FORM: &str = "--automate takes ID=SECONDS:VALUE,SECONDS:VALUE";

/// One parameter's points, in order of time. Two at one time make a jump.
#[derive(Clone, Debug)]
pub(crate) struct Lane {
    pub control: Control,
    points: Vec<(f64, f32)>,
    /// A line between two choices would pass through others, so each holds until the next.
    holds: bool,
}

impl Lane {
    pub fn parse(plugin: &Plugin, sound: &Sound, argument: &str) -> Result<Self> {
        let (control, list) = control_and_rest(plugin, sound, argument, FORM)?;
        let id = argument.split('=').next().unwrap_or_default();
        let point = |text: &str| {
            let (time, value) =
                text.split_once(':').with_context(|| format!("{FORM}, not {text:?}"))?;
            let time_s = values::time_s(time)
                .with_context(|| format!("{time:?} is no time in seconds, in the lane of {id}"))?;
            Ok((time_s, control.parse(plugin, value)?))
        };
        // Semicolons leave the comma free to be a decimal mark.
        let separator = if list.contains(';') { ';' } else { ',' };
        let points: Vec<(f64, f32)> = list
            .trim_end()
            .trim_end_matches(separator)
            .split(separator)
            .map(point)
            .collect::<Result<_>>()?;
        if !points.is_sorted_by_key(|(time_s, _)| *time_s) {
            bail!("the times go backwards in the lane of {id}");
        }
        let holds =
            matches!(control, Control::Param(index) if plugin.params[index].choices().is_some());
        Ok(Self { control, points, holds })
    }

    pub fn value_at(&self, time_s: f64) -> f32 {
        let passed = self.points.partition_point(|(point_s, _)| *point_s <= time_s);
        let (from_s, from) = self.points[passed.saturating_sub(1)];
        match self.points.get(passed) {
            Some(&(to_s, to)) if passed > 0 && !self.holds => {
                from + (to - from) * ((time_s - from_s) / (to_s - from_s)) as f32
            }
            _ => from,
        }
    }
}
