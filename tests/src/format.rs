//! What this host needs of a plugin format.

use crate::block::Block;
use crate::{Cue, Layout, Played, Setup};
use std::sync::{Mutex, MutexGuard};
use std::thread::{self, ThreadId};
use windharp_kit::Plugin;

/// A plugin format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Format {
    Clap,
    Vst3,
}

impl Format {
    /// Both.
    pub const ALL: [Self; 2] = [Self::Clap, Self::Vst3];

    /// The ending of a bundle's name.
    pub fn ending(self) -> &'static str {
        match self {
            Self::Clap => "clap",
            Self::Vst3 => "vst3",
        }
    }

    /// Its half of the cases of a slow test.
    pub fn share<T>(self, cases: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        cases.into_iter().skip(self as usize).step_by(Self::ALL.len())
    }
}

/// A plugin in a format. A plugin alone stands for its CLAP.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Subject {
    pub plugin: &'static Plugin,
    pub format: Format,
}

impl From<&'static Plugin> for Subject {
    fn from(plugin: &'static Plugin) -> Self {
        Self { plugin, format: Format::Clap }
    }
}

/// A parameter as a plugin describes it.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct ParamInfo {
    pub id: u32,
    pub name: String,
    /// The format's own number for the top of the range.
    pub top: f64,
    pub default_position: f64,
    pub is_automatable: bool,
    pub is_list: bool,
    /// Only CLAP can say so.
    pub is_per_note: bool,
}

/// What a plugin has told its host so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Told {
    /// How often it marked the project as changed.
    pub dirty_marks: u32,
    /// How often it announced another tail. Only CLAP can.
    pub tail_changes: u32,
    /// The latest size that the editor has asked for.
    pub wanted_size: Option<[u32; 2]>,
    /// Calls that belong on the main thread, and came from another.
    pub stray_calls: u32,
}

/// Where callbacks leave what they are told.
pub(crate) struct Inbox {
    told: Mutex<Told>,
    main_thread: ThreadId,
}

impl Inbox {
    pub fn new() -> Self {
        Self { told: Mutex::default(), main_thread: thread::current().id() }
    }

    pub fn is_main_thread(&self) -> bool {
        thread::current().id() == self.main_thread
    }

    pub fn on_any_thread(&self) -> MutexGuard<'_, Told> {
        self.told.lock().expect("no holder panics")
    }

    pub fn on_main_thread(&self) -> MutexGuard<'_, Told> {
        let mut told = self.on_any_thread();
        told.stray_calls += u32::from(!self.is_main_thread());
        told
    }
}

/// The main thread's calls. [`crate::Hosted`] describes them, and keeps them in a legal order.
pub(crate) trait Instance {
    fn param_count(&mut self) -> u32;
    fn param_info(&mut self, index: u32) -> Option<ParamInfo>;
    fn position_now(&mut self, param: &ParamInfo) -> f64;
    fn text(&mut self, param: &ParamInfo, position: f64) -> String;
    fn position(&mut self, param: &ParamInfo, text: &str) -> Option<f64>;
    fn set_while_inactive(&mut self, param: &ParamInfo, position: f32);
    fn layout(&mut self) -> Layout;
    fn select_layout(&mut self, layout: Layout) -> bool;
    fn activate(&mut self, setup: &Setup, params: &[ParamInfo]) -> Box<dyn Audio>;
    /// Follows [`Audio::stop`].
    fn deactivate(&mut self);
    fn latency_frames(&mut self) -> u32;
    fn save(&mut self) -> Vec<u8>;
    fn restore(&mut self, bytes: &[u8]) -> bool;
    fn open_editor(&mut self, parent: u32) -> [u32; 2];
    fn close_editor(&mut self);
    /// Does the main-thread work that the plugin has asked for.
    fn idle(&mut self);

    fn remote_controls(&mut self) -> Option<Vec<u32>> {
        None
    }

    fn voices(&mut self) -> Option<[u32; 2]> {
        None
    }

    fn controller(&mut self, _channel: u8, _number: u8) -> Option<u32> {
        None
    }
}

/// The audio thread's calls.
pub(crate) trait Audio: Send {
    fn process(&mut self, block: &mut Block, played: &mut Played);
    /// Passes on events with no audio at all.
    fn flush(&mut self, cues: &[(u32, Cue)], played: &mut Played);
    fn reset(&mut self);
    /// `u32::MAX` is endless.
    fn tail_frames(&mut self) -> u32;
    fn stop(self: Box<Self>);
}
