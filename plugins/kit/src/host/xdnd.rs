//! Files that are dropped on the editor under X11, by the XDND protocol.
//!
//! The window layer accepts a drop and then discards it. So the editor's window names a hidden one
//! of ours as its proxy, and the source of a drag talks to that.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, PropMode,
    WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

const VERSION: u32 = 5;
/// The most that is read of a property, in words of four bytes.
const MOST_WORDS: u32 = 1 << 16;

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        XdndAware,
        XdndProxy,
        XdndEnter,
        XdndPosition,
        XdndStatus,
        XdndLeave,
        XdndDrop,
        XdndFinished,
        XdndSelection,
        XdndTypeList,
        XdndActionCopy,
        UriList: b"text/uri-list",
    }
}

pub(super) struct DropTarget {
    atoms: Atoms,
    editor: u32,
    proxy: u32,
    /// The window that a drag of files comes from, while that is over the editor.
    source: Option<u32>,
    pub dropped: Vec<PathBuf>,
}

impl DropTarget {
    pub fn new(connection: &RustConnection, editor: u32) -> Option<Self> {
        let atoms = Atoms::new(connection).ok()?.reply().ok()?;
        let proxy = connection.generate_id().ok()?;
        let (class, plain) = (WindowClass::INPUT_ONLY, CreateWindowAux::new());
        connection.create_window(0, proxy, editor, 0, 0, 1, 1, 0, class, 0, &plain).ok()?;
        // A proxy that names itself shows a source that it is no leftover of a crash.
        for (window, name, kind, value) in [
            (proxy, atoms.XdndAware, AtomEnum::ATOM, VERSION),
            (proxy, atoms.XdndProxy, AtomEnum::WINDOW, proxy),
            (editor, atoms.XdndProxy, AtomEnum::WINDOW, proxy),
        ] {
            let changed =
                connection.change_property32(PropMode::REPLACE, window, name, kind, &[value]);
            changed.ok()?.check().ok()?;
        }
        Some(Self { atoms, editor, proxy, source: None, dropped: Vec::new() })
    }

    /// Whether files are being held over the editor.
    pub fn is_hovered(&self) -> bool {
        self.source.is_some()
    }

    /// Answers an event that belongs to a drag. One whose source has gone fails, and is forgotten.
    pub fn answer(&mut self, connection: &RustConnection, event: &Event) {
        let answered = match event {
            Event::ClientMessage(message) => {
                self.follow(connection, message.type_, message.data.as_data32())
            }
            Event::SelectionNotify(_) => self.finish(connection),
            _ => Some(()),
        };
        if answered.is_none() {
            self.source = None;
        }
    }

    fn follow(&mut self, connection: &RustConnection, kind: Atom, data: [u32; 5]) -> Option<()> {
        let (atoms, source) = (self.atoms, data[0]);
        let has_files = self.source == Some(source);
        if kind == atoms.XdndEnter {
            // The message has room for three types. A flag says that there are more.
            let types = match data[1] & 1 {
                0 => data[2..].to_vec(),
                _ => read(connection, source, atoms.XdndTypeList)?.value32()?.collect(),
            };
            self.source = types.contains(&atoms.UriList).then_some(source);
        } else if kind == atoms.XdndPosition {
            let status = [has_files.into(), 0, 0, self.action_if(has_files)];
            self.tell(connection, source, atoms.XdndStatus, status)?;
        } else if kind == atoms.XdndLeave {
            self.source = None;
        } else if kind == atoms.XdndDrop && has_files {
            let (selection, time) = (atoms.XdndSelection, data[2]);
            let asked =
                connection.convert_selection(self.proxy, selection, atoms.UriList, selection, time);
            asked.ok()?.check().ok()?;
        } else if kind == atoms.XdndDrop {
            self.tell(connection, source, atoms.XdndFinished, [0; 4])?;
        }
        Some(())
    }

    fn finish(&mut self, connection: &RustConnection) -> Option<()> {
        let (source, selection) = (self.source.take()?, self.atoms.XdndSelection);
        let paths = paths_in(&read(connection, self.proxy, selection)?.value);
        connection.delete_property(self.proxy, selection).ok()?;
        let taken = !paths.is_empty();
        self.dropped.extend(paths);
        let outcome = [taken.into(), self.action_if(taken), 0, 0];
        self.tell(connection, source, self.atoms.XdndFinished, outcome)
    }

    /// Always a copy, since after a move the source would delete its file.
    fn action_if(&self, accepted: bool) -> Atom {
        if accepted { self.atoms.XdndActionCopy } else { x11rb::NONE }
    }

    fn tell(
        &self,
        connection: &RustConnection,
        source: u32,
        kind: Atom,
        data: [u32; 4],
    ) -> Option<()> {
        let [a, b, c, d] = data;
        let message = ClientMessageEvent::new(32, source, kind, [self.editor, a, b, c, d]);
        connection.send_event(false, source, EventMask::NO_EVENT, message).ok()?.check().ok()
    }
}

fn read(
    connection: &RustConnection,
    window: u32,
    name: Atom,
) -> Option<x11rb::protocol::xproto::GetPropertyReply> {
    connection.get_property(false, window, name, AtomEnum::ANY, 0, MOST_WORDS).ok()?.reply().ok()
}

/// The files in a `text/uri-list`. A name is bytes, which need not be UTF-8.
fn paths_in(list: &[u8]) -> Vec<PathBuf> {
    let path = |line: &[u8]| {
        let rest = line.strip_prefix(b"file:")?;
        // After two slashes comes the name of this machine, or none.
        let path = match rest.strip_prefix(b"//") {
            Some(rest) => &rest[rest.iter().position(|byte| *byte == b'/')?..],
            None => rest,
        };
        Some(OsString::from_vec(percent_encoding::percent_decode(path).collect()).into())
    };
    list.split(|byte| b"\r\n\0".contains(byte)).filter_map(path).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_gives_its_files_however_they_are_spelt() {
        let list = b"# note\r\nfile:///a/Big%20H%C3%A4ll.wav\r\nfile://studio/b%FF\nhttp://c/d\r\nfile:/e\0";
        let latin = OsString::from_vec(b"/b\xff".to_vec());
        assert_eq!(paths_in(list), ["/a/Big H\u{e4}ll.wav".into(), latin, "/e".into()]);
    }
}
