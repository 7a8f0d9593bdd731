//! One loaded plugin of either format, as its host's main thread sees it.

use crate::format::{Inbox, Instance};
use crate::stream::Stream;
use crate::{Cue, Flush, Format, Layout, ParamInfo, Played, Setup, State, Subject, Take, Told};
use crate::{clap::Clap, vst3::Vst3};
use anyhow::{Context, Result};
use std::path::Path;
use std::sync::Arc;
use windharp_kit::{Plugin, Sound};

/// A plugin instance from a bundle. Its methods panic on what no working plugin does.
pub struct Hosted {
    plugin: &'static Plugin,
    stream: Option<Stream>,
    instance: Box<dyn Instance>,
    inbox: Arc<Inbox>,
    params: Vec<ParamInfo>,
}

impl Hosted {
    /// The largest block that a plugin is usually prepared for.
    pub const LARGEST_BLOCK: usize = 16_384;

    /// Creates an instance, which is not active yet. The bundle's ending gives the format.
    pub fn load(bundle: &Path, plugin: &'static Plugin) -> Result<Self> {
        let inbox = Arc::new(Inbox::new());
        let load = || -> Result<Box<dyn Instance>> {
            Ok(if bundle.extension() == Some(Format::Vst3.ending().as_ref()) {
                Box::new(Vst3::load(bundle, plugin, inbox.clone())?)
            } else {
                Box::new(Clap::load(bundle, plugin, inbox.clone())?)
            })
        };
        let mut instance = load().with_context(|| {
            format!("{} does not load; run `cargo xtask bundle`", bundle.display())
        })?;
        let params = (0..).zip(plugin.params).map(|(index, param)| {
            let info = instance.param_info(index);
            info.filter(|info| info.name == param.name && info.is_automatable).with_context(|| {
                format!("the bundle cannot automate {}; run `cargo xtask bundle`", param.id)
            })
        });
        let params = params.collect::<Result<_>>()?;
        Ok(Self { plugin, stream: None, instance, inbox, params })
    }

    /// An inactive instance from the built bundle.
    pub fn new(subject: impl Into<Subject>) -> Self {
        let Subject { plugin, format } = subject.into();
        let bundle = crate::bundle_of(plugin).with_extension(format.ending());
        Self::load(&bundle, plugin).unwrap_or_else(|error| panic!("{error:#}"))
    }

    /// An active instance that has `sound`.
    pub fn playing(subject: impl Into<Subject>, sound: &Sound, rate_hz: f32) -> Self {
        let mut hosted = Self::new(subject);
        hosted.load_sound(sound);
        hosted.activate(rate_hz);
        hosted
    }

    /// Starts processing at a rate, and stops first if it has to.
    pub fn activate(&mut self, rate_hz: f32) {
        self.activate_with(Setup::at(rate_hz));
    }

    /// The same with any setup.
    pub fn activate_with(&mut self, setup: Setup) {
        self.deactivate();
        let layout = self.instance.layout();
        self.stream =
            Some(Stream::new(self.instance.activate(&setup, &self.params), layout, setup));
    }

    /// Stops processing.
    pub fn deactivate(&mut self) {
        if let Some(stream) = self.stream.take() {
            stream.audio.stop();
            self.instance.deactivate();
        }
    }

    /// Plays a take from where the last one ended.
    pub fn play(&mut self, take: &Take) -> Played {
        let played = self.stream().play(take);
        self.instance.idle();
        Played { tail_frames: self.tail_frames(), ..played }
    }

    /// Plays a take on another thread while `main_thread` runs on this one.
    pub fn play_during(&mut self, take: &Take, main_thread: impl FnOnce(&mut Self)) -> Played {
        let played = self.play_apart(take, main_thread);
        self.instance.idle();
        Played { tail_frames: self.tail_frames(), ..played }
    }

    /// Plays a take on another thread, and goes at once, with the work from that still pending.
    pub fn remove_after(mut self, take: &Take) -> Played {
        self.play_apart(take, |_| {})
    }

    fn play_apart(&mut self, take: &Take, main_thread: impl FnOnce(&mut Self)) -> Played {
        let mut stream = self.stream.take().expect("it is active");
        let played = std::thread::scope(|scope| {
            let audio = scope.spawn(|| stream.play(take));
            main_thread(self);
            audio.join().expect("the audio thread ends well")
        });
        self.stream = Some(stream);
        played
    }

    /// Passes on events with no audio.
    pub fn flush(&mut self, how: Flush, cues: &[Cue]) -> Played {
        self.stream().flush(how, cues)
    }

    /// Moves a parameter of an instance that is not active.
    pub fn set_while_inactive(&mut self, index: usize, position: f32) {
        assert!(self.stream.is_none(), "it is active");
        self.instance.set_while_inactive(&self.params[index], position);
    }

    /// Resets the plugin, and returns how often it called the allocator.
    pub fn reset(&mut self) -> u64 {
        crate::count_allocator_calls(|| self.stream().audio.reset()).1
    }

    /// The tail that it reports, unless that is endless.
    pub fn tail_frames(&mut self) -> Option<u32> {
        Some(self.stream().audio.tail_frames()).filter(|&frames| frames != u32::MAX)
    }

    /// The state, in the form of [`State::to_bytes`] under either format.
    pub fn save(&mut self) -> Vec<u8> {
        self.instance.save()
    }

    /// Offers a state, and tells whether the plugin says that it has taken it.
    pub fn restore(&mut self, bytes: &[u8]) -> bool {
        self.instance.restore(bytes)
    }

    /// Loads a state that holds `sound`.
    pub fn load_sound(&mut self, sound: &Sound) {
        let state = State::from_bytes(&self.save()).with_sound(self.plugin, sound);
        assert!(self.restore(&state.to_bytes()), "{} is refused", sound.name);
    }

    /// The layout that it reports.
    pub fn layout(&mut self) -> Layout {
        self.instance.layout()
    }

    /// Stops processing, asks for a layout, and tells whether the plugin accepts it.
    pub fn select_layout(&mut self, layout: Layout) -> bool {
        self.deactivate();
        self.instance.select_layout(layout)
    }

    /// The latency that it reports.
    pub fn latency_frames(&mut self) -> u32 {
        self.instance.latency_frames()
    }

    /// How many parameters it lists, hidden ones included.
    pub fn param_count(&mut self) -> u32 {
        self.instance.param_count()
    }

    /// What it says of the parameter at a place in that list.
    pub fn param_info(&mut self, index: u32) -> Option<ParamInfo> {
        self.instance.param_info(index)
    }

    /// Under VST3, the id of the hidden parameter that stands for a MIDI controller.
    pub fn controller(&mut self, channel: u8, number: u8) -> Option<u32> {
        self.instance.controller(channel, number)
    }

    /// Under CLAP, the index of each parameter that is on a remote-control page.
    pub fn remote_controls(&mut self) -> Option<Vec<usize>> {
        let index = |id| self.params.iter().position(|param| param.id == id);
        Some(self.instance.remote_controls()?.into_iter().filter_map(index).collect())
    }

    /// Under CLAP, the voices that an active instance has now, and the most that it can have.
    pub fn voices(&mut self) -> Option<[u32; 2]> {
        self.instance.voices()
    }

    /// Where a parameter stands now.
    pub fn position_now(&mut self, param: &ParamInfo) -> f64 {
        self.instance.position_now(param)
    }

    /// What a host shows for a parameter now.
    pub fn shown(&mut self, index: usize) -> String {
        let position = self.instance.position_now(&self.params[index]);
        self.text(index, position)
    }

    /// What a host shows for a position.
    pub fn text(&mut self, index: usize, position: f64) -> String {
        self.instance.text(&self.params[index], position)
    }

    /// The position for a text typed in a host.
    pub fn position(&mut self, index: usize, text: &str) -> Option<f64> {
        self.instance.position(&self.params[index], text)
    }

    /// Shows the editor inside an X11 window, and returns its size.
    pub fn open_editor(&mut self, parent: u32) -> [u32; 2] {
        self.instance.open_editor(parent)
    }

    /// Takes the editor away.
    pub fn close_editor(&mut self) {
        self.instance.close_editor();
    }

    /// Lets the plugin reach the host, and returns all that it has told it.
    pub fn told(&mut self) -> Told {
        self.instance.idle();
        *self.inbox.on_any_thread()
    }

    fn stream(&mut self) -> &mut Stream {
        self.stream.as_mut().expect("it is active")
    }
}

impl Drop for Hosted {
    fn drop(&mut self) {
        self.deactivate();
    }
}
