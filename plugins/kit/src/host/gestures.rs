//! The editor's gestures on their way to the host's automation lanes.

use super::params::{HostParams, with_param};
use crate::editor::Automation;
use crate::instance::lock;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::HostCallbacks;
use nice_plug::editor::dpi::Size;
use nice_plug::prelude::PluginApi;
use std::collections::VecDeque;
use std::error::Error;
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

/// Work for the host's main thread.
pub type Task = Box<dyn FnOnce() + Send>;
/// The framework's way there. While a VST3 editor closes, it leads to a worker thread.
pub(super) type Scheduler = Arc<dyn Fn(Task) + Send + Sync>;

/// Runs tasks in order, on the thread that opened the editor and on no other.
///
/// Under X11 the editor has a thread of its own. A call to a VST3 host from there is forbidden, and
/// crashes Ardour while it records a lane.
pub(super) struct MainThread {
    id: ThreadId,
    scheduler: Scheduler,
    waiting: Mutex<VecDeque<Task>>,
}

impl MainThread {
    pub fn this_one(scheduler: Scheduler) -> Arc<Self> {
        Arc::new(Self { id: thread::current().id(), scheduler, waiting: Mutex::default() })
    }

    fn send(self: &Arc<Self>, task: Task) {
        lock(&self.waiting).push_back(task);
        let this = self.clone();
        (self.scheduler)(Box::new(move || this.catch_up()));
    }

    fn catch_up(&self) {
        if thread::current().id() == self.id {
            std::iter::from_fn(|| lock(&self.waiting).pop_front()).for_each(|task| task());
        }
    }
}

/// A window's callbacks. They are dropped once it has closed, which is when its last tasks run.
pub(super) struct UntilClosed {
    pub callbacks: Box<dyn HostCallbacks>,
    pub main_thread: Arc<MainThread>,
    #[cfg(target_os = "linux")]
    pub window_thread: super::window_thread::End,
}

impl HostCallbacks for UntilClosed {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.callbacks.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        self.callbacks.destroyed();
    }
}

impl Drop for UntilClosed {
    fn drop(&mut self) {
        #[cfg(target_os = "linux")]
        self.window_thread.wait();
        self.main_thread.catch_up();
    }
}

#[derive(Clone, Copy)]
enum Step {
    Begin,
    Set(f32),
    End,
}

pub(super) struct Gestures {
    pub params: Arc<HostParams>,
    pub context: GuiContext,
    pub main_thread: Arc<MainThread>,
}

impl Gestures {
    fn tell(&self, index: usize, step: Step) {
        let (params, context) = (self.params.clone(), self.context.clone());
        let is_vst3 = context.plugin_api() == PluginApi::Vst3;
        let is_clap = context.plugin_api() == PluginApi::Clap;
        let task = move || {
            if let (Step::Set(position), false) = (step, is_clap) {
                // Neither a VST3 host that has suspended the track nor the standalone hands it back.
                params.list[index].set(position);
            }
            let setter = context.param_setter();
            with_param!(&params.list[index], param => match step {
                Step::Begin => setter.begin_set_parameter(param),
                Step::Set(position) => setter.set_parameter_normalized(param, position),
                Step::End => setter.end_set_parameter(param),
            });
        };
        if is_vst3 { self.main_thread.send(Box::new(task)) } else { task() }
    }
}

impl Automation for Gestures {
    fn position(&self, index: usize) -> f32 {
        self.params.list[index].position()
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

    fn mark_dirty(&self) {
        let params = self.params.clone();
        self.main_thread.send(Box::new(move || _ = params.mark_dirty.get().inspect(|mark| mark())));
    }
}
