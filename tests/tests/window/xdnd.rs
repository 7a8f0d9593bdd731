//! The side of the XDND protocol that a file manager plays.

use std::time::{Duration, Instant};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, PropMode,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

/// Drops a list of URIs on a window, and tells whether that reports success.
pub fn drop_on(target: u32, uris: &str) -> bool {
    let (x11, screen) = RustConnection::connect(None).unwrap();
    let atom = |name: &str| x11.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
    let (root, source) = (x11.setup().roots[screen].root, x11.generate_id().unwrap());
    let (class, plain) = (WindowClass::INPUT_ONLY, CreateWindowAux::new());
    x11.create_window(0, source, root, 0, 0, 1, 1, 0, class, 0, &plain).unwrap();
    x11.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME).unwrap();
    let proxy = x11.get_property(false, target, atom("XdndProxy"), AtomEnum::WINDOW, 0, 1);
    let proxy = proxy.unwrap().reply().unwrap().value32().and_then(|mut windows| windows.next());
    let tell = |kind: &str, [a, b, c, d]: [u32; 4]| {
        let message = ClientMessageEvent::new(32, target, atom(kind), [source, a, b, c, d]);
        let sent = x11.send_event(false, proxy.unwrap_or(target), EventMask::NO_EVENT, message);
        sent.unwrap().check().unwrap();
    };
    tell("XdndEnter", [5 << 24, atom("text/plain"), atom("text/uri-list"), 0]);
    tell("XdndPosition", [0, 100 << 16 | 100, 0, atom("XdndActionMove")]);
    let started = Instant::now();
    while started.elapsed() < Duration::from_secs(60) {
        match x11.poll_for_event().unwrap() {
            Some(Event::ClientMessage(message)) => {
                let [window, flags, _, _, action] = message.data.as_data32();
                assert_eq!(window, target);
                if message.type_ == atom("XdndFinished") || flags & 1 == 0 {
                    return flags & 1 == 1;
                }
                assert_eq!(action, atom("XdndActionCopy"), "a move would delete the file");
                tell("XdndDrop", [0; 4]);
            }
            Some(Event::SelectionRequest(asked)) => {
                let (requestor, property, target) = (asked.requestor, asked.property, asked.target);
                x11.change_property8(
                    PropMode::REPLACE,
                    requestor,
                    property,
                    target,
                    uris.as_bytes(),
                )
                .unwrap();
                let answer = SelectionNotifyEvent {
                    response_type: SELECTION_NOTIFY_EVENT,
                    sequence: 0,
                    time: asked.time,
                    selection: asked.selection,
                    requestor,
                    target,
                    property,
                };
                x11.send_event(false, requestor, EventMask::NO_EVENT, answer)
                    .unwrap()
                    .check()
                    .unwrap();
            }
            _ => std::thread::sleep(Duration::from_millis(10)),
        }
    }
    false
}
