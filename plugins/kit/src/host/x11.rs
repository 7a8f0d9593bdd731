//! What the window layer leaves undone under X11: passing keys on, dropped files, and resizing in any host.

use super::xdnd::DropTarget;
use nice_plug_egui::Frame;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyPressEvent};
use x11rb::rust_connection::RustConnection;

/// A second listener on the editor's window. It sees each key as the X server sent it.
pub(super) struct Relay {
    connection: RustConnection,
    window: u32,
    pub files: DropTarget,
}

impl Relay {
    pub fn new(frame: &Frame, is_embedded: bool) -> Option<Self> {
        let window = match frame.baseview_window().window_handle().ok()?.as_raw() {
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            RawWindowHandle::Xlib(handle) => handle.window as u32,
            _ => return None,
        };
        let (connection, _) = RustConnection::connect(None).ok()?;
        if is_embedded {
            // The window layer tells the host of a new size once its own window has it. A GTK host,
            // such as Ardour, intercepts that change and drops it, unless the window is exempt.
            let attributes =
                ChangeWindowAttributesAux::new().event_mask(keys()).override_redirect(1);
            connection.change_window_attributes(window, &attributes).ok()?.check().ok()?;
        }
        let files = DropTarget::new(&connection, window)?;
        Some(Self { connection, window, files })
    }

    /// Follows a drag of files, and returns the presses and releases since the last call.
    pub fn poll(&mut self) -> Vec<KeyPressEvent> {
        let mut keys = Vec::new();
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            match event {
                Event::KeyPress(key) | Event::KeyRelease(key) => keys.push(key),
                _ => self.files.answer(&self.connection, &event),
            }
        }
        keys
    }

    /// Sends a key to the host's window. Nothing can be done about a failure.
    pub fn pass_on(&self, key: KeyPressEvent) -> Option<()> {
        let host = self.connection.query_tree(self.window).ok()?.reply().ok()?.parent;
        let key = KeyPressEvent { event: host, ..key };
        self.connection.send_event(true, host, keys(), key).ok()?.check().ok()
    }
}

fn keys() -> EventMask {
    EventMask::KEY_PRESS | EventMask::KEY_RELEASE
}
