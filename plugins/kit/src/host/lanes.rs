//! The editor's gestures on their way to the host's automation lanes.

use super::params::{HostParams, with_param};
use crate::editor::Automation;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{Param, PluginApi};
use std::sync::Arc;

/// Work for the host's main thread.
pub type Errand = Box<dyn FnOnce() + Send>;
/// Runs errands there, in order.
pub(super) type Courier = Arc<dyn Fn(Errand) + Send + Sync>;

#[derive(Clone, Copy)]
enum Step {
    Begin,
    Set(f32),
    End,
}

pub(super) struct Lanes {
    pub params: Arc<HostParams>,
    pub context: GuiContext,
    pub courier: Courier,
}

impl Lanes {
    fn tell(&self, index: usize, step: Step) {
        let (params, context) = (self.params.clone(), self.context.clone());
        let errand = move || {
            let setter = context.param_setter();
            with_param!(&params.list[index], param => match step {
                Step::Begin => setter.begin_set_parameter(param),
                Step::Set(position) => setter.set_parameter_normalized(param, position),
                Step::End => setter.end_set_parameter(param),
            });
        };
        // Under X11 the editor has a thread of its own. The framework would call a VST3 host from
        // there, which the standard forbids, and which crashes Ardour while it records a lane.
        if self.context.plugin_api() == PluginApi::Vst3 {
            (self.courier)(Box::new(errand))
        } else {
            errand()
        }
    }
}

impl Automation for Lanes {
    fn position(&self, index: usize) -> f32 {
        with_param!(&self.params.list[index], param => param.unmodulated_normalized_value())
    }

    fn modulated(&self, index: usize) -> f32 {
        self.params.list[index].modulated()
    }

    fn begin(&self, index: usize) {
        self.tell(index, Step::Begin);
    }

    fn set(&self, index: usize, position: f32) {
        self.tell(index, Step::Set(position));
    }

    fn end(&self, index: usize) {
        self.tell(index, Step::End);
    }
}
