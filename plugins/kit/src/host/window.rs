//! The editor in a host's window.

use super::gestures::{Gestures, MainThread, Scheduler, UntilClosed};
use super::params::HostParams;
use crate::editor::{self, Editor};
use crate::instance::Window;
use crate::preset::Library;
use crate::standalone::Console;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp,
    RepaintNotifier, baseview, create_egui_editor,
};
use std::error::Error;
use std::sync::Arc;

/// Opens windows. It holds nothing of an editor, so a closed one costs nothing.
pub struct HostWindow {
    params: Arc<HostParams>,
    scheduler: Scheduler,
    console: Option<Arc<Console>>,
    /// The open window's size, as the framework tracks it.
    opened: std::sync::Mutex<Option<Arc<EguiEditorState>>>,
}

impl HostWindow {
    pub(super) fn new(params: Arc<HostParams>, scheduler: Scheduler) -> Self {
        Self { params, scheduler, console: None, opened: None.into() }
    }

    /// For the standalone.
    pub(super) fn with_console(self, console: Arc<Console>) -> Self {
        Self { console: Some(console), ..self }
    }

    fn remembered(&self) -> Window {
        let instance = &self.params.instance;
        let usual = Window { size: editor::usual_size(instance.plugin), zoom: 1.0 };
        instance.saved().window.unwrap_or(usual)
    }
}

impl nice_plug::editor::Editor for HostWindow {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<EguiEditorHandle>, Box<dyn Error>> {
        let (instance, Window { size, zoom }) = (&self.params.instance, self.remembered());
        let state = EguiEditorState::from_size(LogicalSize::new(size.x, size.y), zoom);
        *crate::instance::lock(&self.opened) = Some(state.clone());
        let main_thread = MainThread::this_one(self.scheduler.clone());
        #[cfg(target_os = "linux")]
        let (life, window_thread) = super::window_thread::watch();
        let host = host.map(|host| HostMethods {
            callbacks: Box::new(UntilClosed {
                callbacks: host.callbacks,
                main_thread: main_thread.clone(),
                #[cfg(target_os = "linux")]
                window_thread,
            }),
            ..host
        });
        let gestures = Box::new(Gestures {
            params: self.params.clone(),
            context: context.clone(),
            main_thread,
        });
        let library =
            Library::new(instance.plugin).with_whole_documents(self.params.whole_document);
        let mut editor = Editor::new(instance.clone(), library, gestures);
        self.console.iter().for_each(|console| editor.stand_alone(console.clone()));
        let app = App {
            editor,
            typing: false,
            #[cfg(target_os = "linux")]
            relay: None,
            #[cfg(target_os = "linux")]
            life: Some(life),
            #[cfg(windows)]
            dragged: Arc::default(),
        };
        let settings = EguiNiceSettings {
            title: instance.plugin.name.to_owned(),
            resize_hint: self.resize_hint(),
            ..Default::default()
        };
        let window = create_egui_editor(state, RepaintNotifier::new(), settings, app);
        let window = window.ok_or("the editor could not be built")?;
        window.spawn(parent, wait_for_parent, fallback_scale_factor, context, host)
    }

    fn size(&self) -> NativeSize<u32> {
        let Window { size, zoom } = self.remembered();
        let scale = crate::instance::lock(&self.opened).as_ref().map_or(1.0, |state| {
            f64::from(state.physical_size().width) / f64::from(state.logical_size().width)
        });
        NativeSize::from_size(LogicalSize::new(size.x * zoom, size.y * zoom).into(), scale)
    }

    fn resize_hint(&self) -> ResizeHint {
        // The framework's limit ignores zoom, so it has to allow for the smallest.
        let least = editor::least_size(self.params.instance.plugin) * editor::ZOOMS[0];
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(least.x, least.y))
    }

    #[allow(unsafe_code)]
    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the framework calls this only in a standalone, which is all that baseview asks.
        unsafe { baseview::assume_standalone_in_process() }
    }
}

struct App {
    editor: Editor,
    typing: bool,
    #[cfg(target_os = "linux")]
    relay: Option<super::x11::Relay>,
    #[cfg(target_os = "linux")]
    life: Option<super::window_thread::Life>,
    #[cfg(windows)]
    dragged: Arc<std::sync::Mutex<super::ole::Dragged>>,
}

impl NiceEguiApp for App {
    #[cfg(target_os = "linux")]
    fn build(
        &mut self,
        _: egui::Context,
        context: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        if let Some(life) = self.life.take() {
            life.tie_to_this_thread();
        }
        let is_embedded = context.plugin_api() != nice_plug::prelude::PluginApi::Standalone;
        self.relay = super::x11::Relay::new(frame, is_embedded);
        Ok(())
    }

    #[cfg(windows)]
    fn build(
        &mut self,
        _: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        // If this fails, the buttons still open files.
        super::ole::accept_files(frame, self.dragged.clone());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        #[cfg(windows)]
        {
            let mut dragged = crate::instance::lock(&self.dragged);
            self.editor.hover_files(dragged.is_hovered);
            self.editor.drop_files(&std::mem::take(&mut dragged.dropped));
        }
        #[cfg(target_os = "linux")]
        let arrived = self.relay.as_mut().map(|relay| {
            let keys = relay.poll();
            self.editor.hover_files(relay.files.is_hovered());
            self.editor.drop_files(&std::mem::take(&mut relay.files.dropped));
            (relay, keys, keys_in(ui))
        });
        self.editor.show(ui);
        // These keys were pressed while the last frame showed. One that the editor used is gone.
        #[cfg(target_os = "linux")]
        if let Some((relay, keys, _)) =
            arrived.filter(|(.., given)| !self.typing && keys_in(ui) == *given)
        {
            keys.into_iter().for_each(|key| _ = relay.pass_on(key));
        }
        self.typing = ui.ctx().text_edit_focused();
        frame.set_key_capture(if self.typing { KeyCapture::CaptureAll } else { undo_keys(ui) });
    }
}

/// Keeps the keys for undo and redo from the host, which would undo something of its own as well.
fn undo_keys(ui: &egui::Ui) -> KeyCapture {
    if !ui.input(|input| input.modifiers.command) {
        return KeyCapture::IgnoreAll;
    }
    // The window layer keeps a key only while something has the focus.
    let (id, sense) = (ui.scope_id().with("undo keys"), egui::Sense::focusable_noninteractive());
    let holder = ui.interact(egui::Rect::ZERO, id, sense);
    if ui.memory(|memory| memory.focused().is_none()) {
        holder.request_focus();
    }
    KeyCapture::CaptureKeys(["z", "Z", "y", "Y"].map(|key| Key::Character(key.into())).into())
}

#[cfg(target_os = "linux")]
fn keys_in(ui: &egui::Ui) -> usize {
    ui.input(|input| {
        input.events.iter().filter(|event| matches!(event, egui::Event::Key { .. })).count()
    })
}
