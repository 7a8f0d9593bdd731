//! Each editor in a real X11 window, which treats it as a GTK host such as Ardour does.
#![cfg(target_os = "linux")]

#[allow(dead_code)]
#[path = "plugins/desk.rs"]
mod desk;

#[path = "window/xdnd.rs"]
mod xdnd;

mod support {
    pub const RATE_HZ: f32 = 48_000.0;
}

use std::collections::HashSet;
use std::process::Command;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use windharp_host::{Format, Hosted, State, Subject, Take, make_any_calls};
use windharp_kit::Sound;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass,
};
use x11rb::rust_connection::RustConnection;

const ON_OWN_DISPLAY: &str = "WINDHARP_TEST_DISPLAY";
const SCREEN: [u16; 2] = [1600, 1200];

static DISPLAY: Mutex<()> = Mutex::new(());

/// A window that fills the screen. It maps its children, and drops their wishes for a new size.
struct Socket {
    connection: RustConnection,
    window: u32,
    keys: usize,
}

impl Socket {
    fn new() -> Self {
        let (connection, screen) = RustConnection::connect(None).unwrap();
        let (root, window) =
            (connection.setup().roots[screen].root, connection.generate_id().unwrap());
        let events = EventMask::SUBSTRUCTURE_REDIRECT | EventMask::KEY_PRESS;
        let attributes = CreateWindowAux::new().event_mask(events).background_pixel(0);
        let ([width, height], class) = (SCREEN, WindowClass::INPUT_OUTPUT);
        connection
            .create_window(0, window, root, 0, 0, width, height, 0, class, 0, &attributes)
            .unwrap();
        connection.map_window(window).unwrap().check().unwrap();
        Self { connection, window, keys: 0 }
    }

    fn wait_until(&mut self, what: &str, mut is_done: impl FnMut(&Self) -> bool) {
        let started = Instant::now();
        while !is_done(self) {
            assert!(started.elapsed() < Duration::from_secs(60), "{what}");
            std::thread::sleep(Duration::from_millis(50));
            while let Some(event) = self.connection.poll_for_event().unwrap() {
                match event {
                    Event::MapRequest(child) => {
                        self.connection.map_window(child.window).unwrap().check().unwrap()
                    }
                    Event::KeyPress(_) => self.keys += 1,
                    _ => {}
                }
            }
        }
    }

    fn colours(&self, size: [u32; 2]) -> usize {
        let [width, height] = size.map(|length| length as u16);
        let image =
            self.connection.get_image(ImageFormat::Z_PIXMAP, self.window, 0, 0, width, height, !0);
        image.unwrap().reply().unwrap().data.chunks(4).collect::<HashSet<_>>().len()
    }
}

fn xdotool(commands: &str) {
    assert!(Command::new("xdotool").args(commands.split(' ')).status().unwrap().success());
}

/// A press that shares a frame with the move misses its target, so a drag may have to be repeated.
fn drag([x, y]: [u32; 2], by: u32) -> String {
    format!(
        "mousemove {x} {y} mousedown 1 sleep 0.3 mousemove_relative {by} {by} sleep 0.3 mouseup 1"
    )
}

/// Whether this process has a display to itself. If not, it runs the test again in one that has.
fn has_own_display() -> bool {
    let has_one = std::env::var_os(ON_OWN_DISPLAY).is_some();
    if !has_one {
        let screen = format!("-screen 0 {}x{}x24 -noreset", SCREEN[0], SCREEN[1]);
        // Two servers that start at once could pick the same number.
        let _turn = DISPLAY.lock();
        let mut again = Command::new("xvfb-run");
        again.args(["--auto-servernum", "--server-args", &screen]);
        again.arg(std::env::current_exe().unwrap()).env(ON_OWN_DISPLAY, "1");
        again.args(["--nocapture", "--exact", std::thread::current().name().unwrap()]);
        let output = again.output().unwrap();
        let printed = [output.stdout, output.stderr].concat();
        let printed = String::from_utf8_lossy(&printed);
        assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
    }
    has_one
}

fn subjects() -> impl Iterator<Item = Subject> {
    windharp::plugins().flat_map(|plugin| Format::ALL.map(|format| Subject { plugin, format }))
}

#[test]
fn every_editor_draws_passes_keys_on_and_asks_for_room() {
    if !has_own_display() {
        return;
    }
    for subject in subjects() {
        let (mut socket, mut hosted) = (Socket::new(), Hosted::new(subject));
        let name = format!("{} as {:?}", subject.plugin.name, subject.format);
        let size = hosted.open_editor(socket.window);
        socket.wait_until(&format!("{name} stays blank"), |socket| socket.colours(size) > 100);

        let [x, y] = size.map(|length| length - 5);
        xdotool(&format!("mousemove {x} {y} key space"));
        socket.wait_until(&format!("{name} keeps the space bar"), |socket| socket.keys > 0);

        socket.wait_until(&format!("{name} does not ask for room"), |_| {
            xdotool(&drag([x, y], 80));
            let wanted = hosted.told().wanted_size.unwrap_or(size);
            wanted[0] > size[0] + 50 && wanted[1] > size[1] + 50
        });
        assert_eq!(hosted.told().stray_calls, 0, "{name} calls the host from another thread");

        // It goes during playback, with its editor still showing.
        hosted.activate(support::RATE_HZ);
        hosted.remove_after(&Take::phrase(0.1, support::RATE_HZ));
    }
}

#[test]
fn a_dropped_preset_loads_and_control_z_takes_it_back() {
    if !has_own_display() {
        return;
    }
    let (plugin, folder) = (windharp::find_plugin("pluck").unwrap(), tempfile::tempdir().unwrap());
    let preset = "format = 1\nplugin = pluck\nname = Old Harp\n";
    std::fs::write(folder.path().join("Old Harp.whpreset"), preset).unwrap();
    let uri = format!("file://{}/Old%20Harp.whpreset\r\n", folder.path().display());
    for format in Format::ALL {
        let (mut socket, mut hosted) = (Socket::new(), Hosted::new(Subject { plugin, format }));
        let size = hosted.open_editor(socket.window);
        socket.wait_until("it stays blank", |socket| socket.colours(size) > 100);
        let mut is_loaded = || State::from_bytes(&hosted.save()).0["fields"]["name"] == "Old Harp";
        let children = socket.connection.query_tree(socket.window).unwrap().reply().unwrap();
        assert!(xdnd::drop_on(children.children[0], &uri), "{format:?} refuses the drop");
        socket.wait_until(&format!("{format:?} does not load the preset"), |_| is_loaded());
        xdotool("mousemove 20 20 key ctrl+z");
        socket.wait_until(&format!("{format:?} does not undo"), |_| !is_loaded());
        assert!(socket.keys <= 1, "{format:?} passes on more than the Control key");
        let closing = Instant::now();
        hosted.close_editor();
        let left = socket.connection.query_tree(socket.window).unwrap().reply().unwrap().children;
        assert!(left.is_empty(), "{format:?} is still closing after {:?}", closing.elapsed());
    }
}

#[test]
fn any_legal_calls_are_safe_while_editors_open_and_close() {
    if has_own_display() {
        for (seed, subject) in (0..).zip(subjects()) {
            // Nobody else has to map the editors in this window.
            let socket = Socket::new();
            let attributes = ChangeWindowAttributesAux::new().event_mask(EventMask::NO_EVENT);
            socket
                .connection
                .change_window_attributes(socket.window, &attributes)
                .unwrap()
                .check()
                .unwrap();
            println!("{} as {:?}", subject.plugin.name, subject.format);
            make_any_calls(subject, seed, 40, Some(socket.window));
        }
    }
}

#[test]
fn a_change_to_a_document_marks_the_project_and_moves_no_parameter() {
    const PATCH: &str = "new input in\nnew amp trim\nnew output out\nin -> trim -> out\n";
    if !has_own_display() {
        return;
    }
    let plugin = windharp::find_plugin("patch").unwrap();
    let (mut sound, mut desk) = (Sound::new(plugin), desk::Desk::new(plugin));
    sound.set_document(plugin, 0, PATCH).unwrap();
    desk.controls().set_document(0, Some(PATCH.into())).unwrap();
    desk.pause();
    let egui::Pos2 { x, y } = desk.rect("Unit trim").center().round();
    for format in Format::ALL {
        let (mut socket, mut hosted) = (Socket::new(), Hosted::new(Subject { plugin, format }));
        hosted.load_sound(&sound);
        let (size, before) = (hosted.open_editor(socket.window), hosted.save());
        socket.wait_until("it stays blank", |socket| socket.colours(size) > 100);
        assert_eq!(hosted.told().dirty_marks, 0, "{format:?}: nothing has changed yet");
        socket.wait_until(&format!("{format:?}: moving a unit leaves no mark"), |_| {
            xdotool(&drag([x as u32, y as u32], 20));
            hosted.told().dirty_marks > 0
        });
        let [before, after] = [before, hosted.save()].map(|bytes| State::from_bytes(&bytes).0);
        assert_ne!(before["fields"]["document.patch"], after["fields"]["document.patch"]);
        assert_eq!((&before["params"], hosted.told().stray_calls), (&after["params"], 0));
        hosted.close_editor();
    }
}
