//! The sound as the editor sees and changes it.

mod automation;
mod controllers;
mod documents;
mod dropped;
mod playing;
mod reports;
mod routes;
mod sounds;

pub use automation::Automation;

use super::history::{History, Part};
use super::loader::Loader;
use crate::instance::Saved;
use crate::param::{Param, Values};
use crate::picture::Readout;
use crate::preset::List;
use crate::{Instance, Monitor, Plugin};
use automation::Knobs;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// A host that has sent no audio for this long has stopped.
const STALE_S: f64 = 0.3;

/// Reads and changes one instance.
///
/// All that is changed until the pointer is up makes one gesture for the host and one undo step.
pub struct Controls {
    instance: Arc<Instance>,
    knobs: Knobs,
    /// Whether this gesture has changed saved work that a host cannot see, such as a document.
    changed_unseen: bool,
    now_s: f64,
    /// The monitor's count of frames, and when that last moved.
    frames_heard: usize,
    last_heard_s: f64,
    gesture_open_until_s: f64,
    history: History,
    /// That of the side of A/B that is not playing.
    spare_history: History,
    key: Option<u8>,
    touching: bool,
    /// The parameter that waited for a controller in the last frame.
    armed: Option<usize>,
    routes: routes::Read,
    /// What the picture last gave as [`crate::picture::Picture::macros`].
    pub(super) macros: Option<Vec<(usize, String)>>,
    pub(super) readouts: Vec<(usize, Box<dyn Readout>)>,
    reported: reports::Reported,
    pub(super) loader: Loader,
    /// Only the standalone has one.
    pub(super) console: Option<Arc<crate::standalone::Console>>,
}

impl Controls {
    pub(super) fn new(instance: Arc<Instance>, host: Box<dyn Automation>, recent: List) -> Self {
        instance.monitor.watch(true);
        Self {
            knobs: Knobs::new(instance.plugin.params, host),
            changed_unseen: false,
            now_s: 0.0,
            frames_heard: instance.monitor.frames_recorded(),
            last_heard_s: f64::MIN,
            gesture_open_until_s: 0.0,
            history: History::default(),
            spare_history: History::default(),
            key: None,
            touching: false,
            routes: routes::Read::new(instance.plugin.params, None),
            armed: None,
            macros: None,
            readouts: Vec::new(),
            reported: reports::Reported::default(),
            loader: Loader::new(recent),
            console: None,
            instance,
        }
    }

    /// The plugin that is being edited.
    pub fn plugin(&self) -> &'static Plugin {
        self.instance.plugin
    }

    /// A parameter's entry in the table.
    pub fn param(&self, id: impl Into<usize>) -> &'static Param {
        &self.plugin().params[id.into()]
    }

    /// Where the knobs stand.
    pub fn values(&self) -> &Values {
        self.knobs.values()
    }

    /// The values that are heard, with the routes' and the host's modulation.
    pub fn sounding(&self) -> &Values {
        self.knobs.sounding()
    }

    /// The host's sample rate.
    pub fn rate_hz(&self) -> f32 {
        self.instance.rate_hz.load(Relaxed)
    }

    /// The live sound, and the engine's readings.
    pub fn monitor(&self) -> &Monitor {
        &self.instance.monitor
    }

    /// Whether the host is sending audio. Otherwise the monitor holds what it last saw.
    pub fn is_live(&self) -> bool {
        self.now_s < self.last_heard_s + STALE_S
    }

    /// Sets a parameter to the nearest legal value.
    pub fn set(&mut self, id: impl Into<usize>, value: f32) {
        let index = id.into();
        let before = Part::Param(index, self.values().get(index));
        self.knobs.set(index, value, self.now_s);
        self.record(before, Part::Param(index, self.knobs.values().get(index)));
    }

    /// Sets a parameter to its default.
    pub fn reset(&mut self, id: impl Into<usize>) {
        let index = id.into();
        self.set(index, self.param(index).default);
    }

    /// Begins a parameter's gesture before it moves, so that a lane in touch mode yields at once.
    pub fn hold(&mut self, id: impl Into<usize>) {
        self.knobs.hold(id.into());
    }

    /// Keeps the gesture open with the pointer up, as between clicks of a wheel or typed letters.
    pub fn linger(&mut self, seconds: f64) {
        self.gesture_open_until_s = self.now_s + seconds;
    }

    /// Notes a change that has succeeded.
    fn record(&mut self, before: Part, after: Part) {
        if before != after {
            self.withdraw_report();
        }
        self.history.record(before, after);
    }

    pub(super) fn readout(&self, index: usize) -> Option<&dyn Readout> {
        self.readouts.iter().find(|(own, _)| *own == index).map(|(_, readout)| &**readout)
    }

    pub(super) fn instance(&self) -> &Instance {
        &self.instance
    }

    /// Changes what is saved beside the sound, and has the host mark the project as changed.
    pub(super) fn change_saved(&mut self, change: impl FnOnce(&mut Saved)) {
        change(&mut self.instance.saved());
        self.changed_unseen = true;
    }

    pub(super) fn begin_frame(&mut self, context: &egui::Context) {
        self.now_s = context.input(|input| input.time);
        let frames_recorded = self.monitor().frames_recorded();
        if frames_recorded != self.frames_heard {
            self.frames_heard = frames_recorded;
            self.last_heard_s = self.now_s;
        }
        let replaced = self.console.as_ref().and_then(|console| console.take_replaced());
        self.follow_controllers(context);
        self.follow_routes();
        let (routes, is_live) = (self.routes(), self.is_live());
        let offset = |index| {
            let is_moved = is_live && routes.list().iter().any(|route| route.target == index);
            if is_moved { self.instance.monitor.modulation().offset(index) } else { 0.0 }
        };
        if self.knobs.follow_host(self.now_s, offset) {
            context.request_repaint_after(super::LIVELY_FRAME);
        }
        if let Some(replaced) = replaced {
            self.record_replacement(&replaced);
        }
        self.instance.free_used_assets();
    }

    pub(super) fn end_frame(&mut self, context: &egui::Context) {
        self.follow_loader(context);
        self.age_report();
        let pointer_is_down = context.input(|input| input.pointer.any_down());
        if !pointer_is_down && self.now_s >= self.gesture_open_until_s {
            self.end_gesture();
        }
    }

    fn end_gesture(&mut self) {
        if std::mem::take(&mut self.changed_unseen) {
            self.knobs.mark_dirty();
        }
        self.knobs.release_all();
        self.history.close_step();
    }
}

impl Drop for Controls {
    fn drop(&mut self) {
        self.end_gesture();
        self.withdraw_report();
        self.stop_playing();
        self.bindings().arm(None);
        self.instance.monitor.watch(false);
    }
}
