//! The editor in a host's window.

use super::params::{HostParams, with_param};
use crate::editor::{self, Automation, Editor};
use crate::instance::Window;
use crate::preset::Library;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug::prelude::Param;
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
    RepaintNotifier, baseview, create_egui_editor,
};
use std::error::Error;
use std::sync::Arc;

/// Opens windows. It holds nothing of an editor, so a closed one costs nothing.
pub struct HostWindow {
    params: Arc<HostParams>,
    /// The open window's size, as the framework tracks it.
    opened: std::sync::Mutex<Option<Arc<EguiEditorState>>>,
}

impl HostWindow {
    pub(super) fn new(params: Arc<HostParams>) -> Self {
        Self { params, opened: None.into() }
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
        let lanes = Box::new(Lanes { params: self.params.clone(), context: context.clone() });
        let editor = Editor::new(instance.clone(), Library::new(instance.plugin), lanes);
        let app = App { editor, typing: false };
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
}

impl NiceEguiApp for App {
    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.editor.show(ui);
        let typing = ui.ctx().text_edit_focused();
        if !std::mem::replace(&mut self.typing, typing) && typing {
            // A window inside a host's gets keys only once it asks for them.
            ui.ctx().send_viewport_cmd(egui::ViewportCommand::Focus);
        }
        frame.set_key_capture(if typing { KeyCapture::CaptureAll } else { KeyCapture::IgnoreAll });
    }
}

/// The host's automation lanes.
struct Lanes {
    params: Arc<HostParams>,
    context: GuiContext,
}

impl Automation for Lanes {
    fn position(&self, index: usize) -> f32 {
        with_param!(&self.params.list[index], param => param.unmodulated_normalized_value())
    }

    fn modulated(&self, index: usize) -> f32 {
        self.params.list[index].modulated()
    }

    fn begin(&self, index: usize) {
        let setter = self.context.param_setter();
        with_param!(&self.params.list[index], param => setter.begin_set_parameter(param));
    }

    fn set(&self, index: usize, position: f32) {
        let setter = self.context.param_setter();
        with_param!(&self.params.list[index], param => setter.set_parameter_normalized(param, position));
    }

    fn end(&self, index: usize) {
        let setter = self.context.param_setter();
        with_param!(&self.params.list[index], param => setter.end_set_parameter(param));
    }
}
