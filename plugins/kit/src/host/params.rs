//! The parameter table as the framework's parameter objects.

use super::state;
use crate::param::{self, Scale, Values};
use crate::{Document, Instance, Listed, Plugin, Sound};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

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

    /// Where the knob stands.
    pub fn position(&self) -> f32 {
        with_param!(self, param => param.unmodulated_normalized_value())
    }

    /// The position, with the host's modulation.
    pub fn modulated(&self) -> f32 {
        with_param!(self, param => param.modulated_normalized_value())
    }

    /// Moves the knob. The framework would also post a task, which takes a lock, for each move.
    #[allow(unsafe_code)]
    pub fn set(&self, position: f32) {
        if position.is_finite() {
            // SAFETY: the pointer is to `self`, and the value is held in atomics.
            unsafe { self.pointer()._internal_set_normalized_value(position) };
        }
    }

    /// Sets the host's modulation, as a share of the knob's travel.
    #[allow(unsafe_code)]
    pub fn modulate(&self, offset: f32) {
        if offset.is_finite() {
            // SAFETY: as in `set`.
            unsafe { self.pointer()._internal_modulate_value(offset) };
        }
    }

    /// The steps from its lowest value to its highest, or 1 if it is continuous.
    pub fn steps(&self) -> usize {
        with_param!(self, param => param.step_count().unwrap_or(1))
    }

    /// The knob's own value, as a state holds it.
    pub fn stored(&self) -> ParamValue {
        match self {
            Self::Continuous(param) => ParamValue::F32(param.unmodulated_plain_value()),
            Self::Stepped(param) => ParamValue::I32(param.unmodulated_plain_value()),
            Self::Switch(param) => ParamValue::Bool(param.unmodulated_plain_value()),
        }
    }

    /// Takes what [`Self::stored`] gave.
    pub fn restore(&self, stored: &ParamValue) {
        match (self, stored) {
            (Self::Continuous(_), ParamValue::F32(position)) => self.set(*position),
            (Self::Stepped(param), ParamValue::I32(value)) => {
                self.set(param.preview_normalized(*value));
            }
            (Self::Switch(_), ParamValue::Bool(on)) => self.set(f32::from(*on)),
            _ => {}
        }
    }

    fn pointer(&self) -> ParamPtr {
        with_param!(self, param => param.as_ptr())
    }
}

/// Everything that a host automates and saves.
pub(super) struct HostParams {
    pub instance: Arc<Instance>,
    pub list: Box<[HostParam]>,
    changed: Arc<AtomicBool>,
    /// See [`Listed::whole_document`].
    pub whole_document: fn(usize, Document) -> Document,
    /// See [`Listed::is_per_note`].
    pub is_per_note: fn(usize) -> bool,
    /// Tells the host, on its main thread, that the project has changed.
    pub mark_dirty: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl HostParams {
    pub fn new(plugin: &'static Plugin, sound: &Sound) -> Self {
        let changed = Arc::default();
        let host_param = |(index, param)| HostParam::new(param, sound.values.get(index), &changed);
        let list = plugin.params.iter().enumerate().map(host_param).collect();
        let instance = Instance::new(plugin, sound);
        *instance.notice() =
            instance.bindings().take_default().err().map(|error| error.to_string());
        Self {
            instance,
            is_per_note: |_| false,
            list,
            changed,
            whole_document: |_, document| document,
            mark_dirty: OnceLock::new(),
        }
    }

    /// Those of a new instance in a host.
    pub fn of<T: Listed>() -> Self {
        Self::playing::<T>(&Sound::new(T::PLUGIN))
    }

    /// The same with a sound to start from.
    pub fn playing<T: Listed>(sound: &Sound) -> Self {
        Self {
            whole_document: T::whole_document,
            is_per_note: T::is_per_note,
            ..Self::new(T::PLUGIN, sound)
        }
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
            (param.id.to_owned(), host.pointer(), param.group.to_owned())
        };
        self.instance.plugin.params.iter().zip(&self.list).map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::fields(self)
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        state::restore(&self.instance, fields);
    }
}
