//! The parameter table as the framework's parameter objects.

use super::state;
use crate::param::{self, Scale, Values};
use crate::{Instance, Plugin, Sound};
use nice_plug::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A continuous parameter holds its position, so that the table alone decides each curve.
pub(super) enum HostParam {
    Continuous(FloatParam),
    Stepped(IntParam),
    Switch(BoolParam),
}

/// Evaluates an expression for whichever kind of parameter this is.
macro_rules! with_param {
    ($host_param:expr, $param:ident => $body:expr) => {
        match $host_param {
            $crate::host::params::HostParam::Continuous($param) => $body,
            $crate::host::params::HostParam::Stepped($param) => $body,
            $crate::host::params::HostParam::Switch($param) => $body,
        }
    };
}
pub(super) use with_param;

impl HostParam {
    fn new(param: &'static param::Param, value: f32, changed: &Arc<AtomicBool>) -> Self {
        let changed = changed.clone();
        let mark = move || changed.store(true, Ordering::Release);
        let parse = |text: &str| param.parse_nearest(text).ok();
        match param.scale {
            Scale::Switch => {
                let switch = BoolParam::new(param.name, value != 0.0)
                    .with_callback(Arc::new(move |_| mark()))
                    .with_string_to_value(Arc::new(move |text| Some(parse(text)? != 0.0)));
                Self::Switch(if param.id == param::BYPASS.id {
                    switch.make_bypass()
                } else {
                    switch
                })
            }
            scale if scale.is_stepped() => {
                let (min, max) = scale.range();
                let range = IntRange::Linear { min: min as i32, max: max as i32 };
                Self::Stepped(
                    IntParam::new(param.name, value as i32, range)
                        .with_callback(Arc::new(move |_| mark()))
                        .with_value_to_string(Arc::new(|value| param.text(value as f32)))
                        .with_string_to_value(Arc::new(move |text| Some(parse(text)? as i32))),
                )
            }
            scale => Self::Continuous(
                FloatParam::new(
                    param.name,
                    scale.position(value),
                    FloatRange::Linear { min: 0.0, max: 1.0 },
                )
                .with_callback(Arc::new(move |_| mark()))
                .with_value_to_string(Arc::new(|position| param.text(param.value_at(position))))
                .with_string_to_value(Arc::new(move |text| Some(scale.position(parse(text)?)))),
            ),
        }
    }

    /// The position, with the host's modulation.
    pub fn modulated(&self) -> f32 {
        with_param!(self, param => param.modulated_normalized_value())
    }
}

/// Everything that a host automates and saves.
pub(super) struct HostParams {
    pub instance: Arc<Instance>,
    pub list: Box<[HostParam]>,
    changed: Arc<AtomicBool>,
}

impl HostParams {
    pub fn new(plugin: &'static Plugin, sound: &Sound) -> Self {
        let changed = Arc::default();
        let host_param = |(index, param)| HostParam::new(param, sound.values.get(index), &changed);
        let list = plugin.params.iter().enumerate().map(host_param).collect();
        Self { instance: Instance::new(plugin, sound), list, changed }
    }

    /// Tells whether any parameter has changed since the last call.
    pub fn take_changed(&self) -> bool {
        self.changed.load(Ordering::Relaxed) && self.changed.swap(false, Ordering::Acquire)
    }

    pub fn values(&self) -> Values {
        let params = self.instance.plugin.params;
        let mut values = Values::defaults(params);
        for (index, (param, host)) in params.iter().zip(&self.list).enumerate() {
            values.set(index, param.value_at(host.modulated()));
        }
        values
    }
}

// SAFETY: the pointers lead into `list`, which is never changed and lives as long as `self`.
#[allow(unsafe_code)]
unsafe impl Params for HostParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |(param, host): (&param::Param, &HostParam)| {
            (param.id.to_owned(), with_param!(host, host => host.as_ptr()), param.group.to_owned())
        };
        self.instance.plugin.params.iter().zip(&self.list).map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::fields(&self.instance)
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        state::restore(&self.instance, fields);
    }
}
