//! An open editor, and the frame through which it reaches the host's event loop under X11.

use super::succeeds;
use crate::format::Inbox;
use std::ffi::c_void;
use std::sync::{Arc, Mutex, MutexGuard};
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::{IEditController, IEditControllerTrait, ViewType};
use vst3::Steinberg::{
    IPlugFrame, IPlugFrameTrait, IPlugView, IPlugViewTrait, ViewRect, kInvalidArgument,
    kPlatformTypeX11EmbedWindowID, kResultOk, tresult,
};
use vst3::{Class, ComPtr, ComRef, ComWrapper};

pub(super) struct Editor {
    view: ComPtr<IPlugView>,
    frame: ComWrapper<Frame>,
    pub size: [u32; 2],
}

impl Editor {
    pub fn open(controller: &ComPtr<IEditController>, parent: u32, inbox: Arc<Inbox>) -> Self {
        let frame = ComWrapper::new(Frame { inbox, watched: Mutex::default() });
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: the view comes with one reference, the frame lasts as long as it does, and an X11
        // window is a number that the server checks.
        unsafe {
            let view = ComPtr::from_raw(controller.createView(ViewType::kEditor));
            let view = view.expect("it has an editor");
            succeeds(view.setFrame(super::pointer(&frame)));
            succeeds(view.getSize(&mut rect));
            succeeds(view.attached(parent as usize as *mut c_void, kPlatformTypeX11EmbedWindowID));
            Self { view, frame, size: size_of(&rect) }
        }
    }

    /// One turn of the event loop. Every timer counts as due.
    pub fn idle(&self) {
        // A handler may register another, so the list is not held meanwhile.
        let Watched { files, timers } = self.frame.watched().clone();
        for (handler, file) in files.into_iter().filter(|(_, file)| is_readable(*file)) {
            // SAFETY: the plugin registered it, and this is the main thread.
            unsafe { handler.onFDIsSet(file) };
        }
        // SAFETY: the same.
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // SAFETY: the view is attached, and may be given no frame.
        unsafe {
            self.view.removed();
            self.view.setFrame(std::ptr::null_mut());
        }
    }
}

#[derive(Clone, Default)]
struct Watched {
    files: Vec<(ComPtr<IEventHandler>, FileDescriptor)>,
    timers: Vec<ComPtr<ITimerHandler>>,
}

struct Frame {
    inbox: Arc<Inbox>,
    watched: Mutex<Watched>,
}

impl Frame {
    fn watched(&self) -> MutexGuard<'_, Watched> {
        drop(self.inbox.on_main_thread());
        self.watched.lock().expect("no holder panics")
    }
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        // SAFETY: the plugin gives its view and a size.
        unsafe {
            self.inbox.on_main_thread().wanted_size = Some(size_of(&*rect));
            ComRef::from_raw(view).map_or(kInvalidArgument, |view| view.onSize(rect))
        }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: i32) -> tresult {
        // SAFETY: the plugin gives a live handler.
        let handler = unsafe { ComRef::from_raw(handler) };
        self.watched().files.extend(handler.map(|handler| (handler.to_com_ptr(), file)));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.watched().files.retain(|(known, _)| known.as_ptr() != handler);
        kResultOk
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin gives a live handler.
        let timer = unsafe { ComRef::from_raw(timer) };
        self.watched().timers.extend(timer.map(|timer| timer.to_com_ptr()));
        kResultOk
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.watched().timers.retain(|known| known.as_ptr() != timer);
        kResultOk
    }
}

fn size_of(rect: &ViewRect) -> [u32; 2] {
    [rect.right - rect.left, rect.bottom - rect.top].map(|length| length as u32)
}

#[cfg(unix)]
fn is_readable(fd: FileDescriptor) -> bool {
    let mut asked = libc::pollfd { fd, events: libc::POLLIN, revents: 0 };
    // SAFETY: the list has one entry, and a stale number only sets another flag in it.
    unsafe { libc::poll(&mut asked, 1, 0) };
    asked.revents & libc::POLLIN != 0
}

#[cfg(not(unix))]
fn is_readable(_: FileDescriptor) -> bool {
    false
}
