//! The editor's picture: one patch, as a graph and as text.

mod beats;
mod canvas;
mod caption;
mod card;
mod code;
mod draft;
mod inspector;
mod layout;
mod macros;
mod scope;
mod search;
mod selection;
mod travel;
mod typed;
mod unfinished;
mod view;
mod wires;

use crate::SLOT;
use canvas::Canvas;
use draft::Draft;
use egui::{Align2, Rect, Stroke, Ui, UiBuilder, pos2, vec2};
use macros::Knob;
use selection::{BUTTONS_WIDTH, Selection};
use std::path::PathBuf;
use windharp_files::{Error, patch};
use windharp_kit::disk;
use windharp_kit::editor::widgets::{self, Look, Strip};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::picture::{Picture, Readout};

const BAR_HEIGHT: f32 = 40.0;
const INSPECTOR_HEIGHT: f32 = 92.0;
const MESSAGE_HEIGHT: f32 = 28.0;
const REVERT_WIDTH: f32 = 60.0;
/// A narrower strip leaves its room to the knobs. A unit's menu has what the buttons have.
const LEAST_STRIP_FOR_BUTTONS: f32 = 700.0;
/// From this share of real time on, the load is shown as a warning.
const HEAVY_LOAD: f32 = 0.7;

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Graph,
    Both,
    Text,
}

#[derive(Default)]
pub(crate) struct Workbench {
    mode: Mode,
    draft: Draft,
    canvas: Canvas,
    inspector: inspector::Inspector,
    scope: scope::Scope,
    /// A sound that was dropped, until the next frame places it.
    dropped: Option<PathBuf>,
}

impl Picture for Workbench {
    fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        if self.draft.follow(controls) {
            self.canvas.forget_what_is_gone(&self.draft.graph);
            if self.mode == Mode::Graph && !self.draft.is_drawn() {
                self.mode = Mode::Both;
            }
        }
        self.canvas.leave_missing_scope(&self.draft.graph);
        let area = ui.max_rect();
        let (bar, body) = area.split_top_bottom_at_y(area.top() + BAR_HEIGHT);
        let graph_share = match self.mode {
            Mode::Graph => 1.0,
            Mode::Both => 0.56,
            Mode::Text => 0.0,
        };
        let (graph, text) = body.split_left_right_at_fraction(graph_share);
        let (board, strip) = graph.split_top_bottom_at_y(graph.bottom() - INSPECTOR_HEIGHT);
        let rule = Stroke::new(1.0, theme::PANEL);

        if self.mode != Mode::Text {
            // The strip follows a frame late, so that a click on the board confirms what is typed.
            let selection = self.canvas.selection.clone();
            self.canvas.show(&mut part(ui, "board", board), &mut self.draft, controls);
            self.strip(
                &mut part(ui, "strip", strip.shrink2(vec2(12.0, 1.0))),
                &selection,
                controls,
            );
            ui.painter().hline(strip.x_range(), strip.top(), rule);
        }
        if self.mode != Mode::Graph {
            let room = if self.draft.message().is_some() { MESSAGE_HEIGHT } else { 0.0 };
            code::show(
                &mut part(ui, "text", text.with_max_y(text.bottom() - room)),
                &mut self.draft,
            );
            ui.painter().vline(text.left(), text.y_range(), rule);
        }
        ui.painter().hline(bar.x_range(), bar.bottom(), rule);
        self.bar(ui, bar.shrink2(vec2(8.0, 0.0)), board, controls);
        self.message(ui, if self.mode == Mode::Graph { board } else { text }, controls);
        self.draft.commit(controls, ui.ctx());
    }

    /// A patch replaces this one, and a sound joins it.
    fn dropped(&mut self, paths: &[PathBuf], controls: &mut Controls) -> bool {
        let Some(path) = controls.first_of(paths) else { return false };
        if disk::has_ending(path, &["whp", "txt"]) {
            return false;
        }
        if self.draft.is_drawn() {
            self.dropped = Some(path.to_owned());
        } else {
            controls
                .report(&Error::new("mend the patch's text before adding a sound").in_file(path));
        }
        true
    }

    fn macros(&self) -> Option<Vec<(usize, String)>> {
        Some(Knob::all(&self.draft).iter().map(|knob| (knob.index(), knob.label())).collect())
    }

    fn readouts(&self) -> Vec<(usize, Box<dyn Readout>)> {
        Knob::all(&self.draft).into_iter().map(|knob| (knob.index(), Box::new(knob) as _)).collect()
    }
}

fn part(ui: &mut Ui, name: &str, area: Rect) -> Ui {
    let mut part = ui.new_child(UiBuilder::new().id_salt(name).max_rect(area));
    part.shrink_clip_rect(area);
    part
}

/// The share of real time that the patch takes, at the right of what is left of the bar.
fn show_load(ui: &Ui, mut strip: Strip, controls: &Controls) {
    let view: crate::engine::View = controls.monitor().read();
    let (text, colour) = match 100.0 * view.load {
        _ if view.is_stopped => ("Stopped".to_owned(), theme::ALERT),
        _ if !controls.is_live() => ("CPU –".to_owned(), theme::FAINT),
        percent @ ..9.95 => (format!("CPU {percent:.1}%"), theme::MUTED),
        percent if view.load < HEAVY_LOAD => (format!("CPU {percent:.0}%"), theme::MUTED),
        percent => (format!("CPU {percent:.0}%"), theme::ALERT),
    };
    let area = strip.right(72.0);
    ui.painter().text(area.left_center(), Align2::LEFT_CENTER, &text, theme::small(), colour);
    let response = ui.interact(area, ui.scope_id().with("load"), egui::Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, &text));
    response.on_hover_text("How much of one core the patch takes. At 100% it cannot keep up.");
}

impl Workbench {
    /// What is known of the selection, under the board.
    fn strip(&mut self, ui: &mut Ui, selection: &Selection, controls: &mut Controls) {
        let (canvas, draft, area) = (&mut self.canvas, &mut self.draft, ui.max_rect());
        let names = match selection {
            Selection::Nothing => return caption::hints(ui),
            Selection::Link(from, to) => {
                return self.scope.show(ui, controls, &draft.graph, canvas.scope, [from, to]);
            }
            Selection::Units(names) => names,
        };
        let has_buttons = names.len() > 1 || area.width() >= LEAST_STRIP_FOR_BUTTONS;
        let rest = area.with_max_x(area.right() - if has_buttons { BUTTONS_WIDTH } else { 0.0 });
        match &names[..] {
            [name] => {
                let mut ui = part(ui, "unit", rest);
                self.inspector.show(&mut ui, controls, draft, canvas.scope, name);
            }
            _ => {
                let title = format!("{} units", names.len());
                caption::titled(ui, rest.shrink2(vec2(4.0, 8.0)), &title, &names.join(", "));
            }
        }
        if let Some(port) = self.inspector.wants_knob.take() {
            canvas.give_knob(draft, controls, port);
        }
        if !draft.is_drawn() {
            ui.disable();
        }
        let buttons = || canvas.selection.buttons(ui, area, &draft.graph, canvas.scope);
        if let Some(action) = has_buttons.then(buttons).flatten() {
            canvas.perform(action, draft, controls);
        }
    }

    fn bar(&mut self, ui: &Ui, area: Rect, board: Rect, controls: &mut Controls) {
        let mut strip = Strip::new(area);
        for (mode, name) in [(Mode::Graph, "Graph"), (Mode::Both, "Both"), (Mode::Text, "Text")] {
            if widgets::button(ui, strip.left(54.0), name, name, Look::lit_if(self.mode == mode))
                .clicked()
            {
                self.mode = mode;
                self.canvas.fit();
            }
        }
        let open = widgets::button(ui, strip.right(92.0), "Open patch", "Open patch", Look::Plain);
        if open.on_hover_text("Loads a .whp file, with the sounds that it names.").clicked() {
            controls.open_file(SLOT);
        }
        let usable = Look::enabled_if(self.draft.is_drawn());
        let sound = widgets::button(ui, strip.right(88.0), "Add sound", "Add sound", usable);
        if sound
            .on_hover_text(
                "Copies a sound file into the patch, for the selected unit or a new player.",
            )
            .clicked()
        {
            controls.pick_file("sound");
        }
        if let Some(path) = controls.picked_file().or_else(|| self.dropped.take()) {
            self.add_sound(path, controls);
        }
        if self.mode == Mode::Text {
            return show_load(ui, strip, controls);
        }
        let add = widgets::button(ui, strip.right(76.0), "Add unit", "Add unit", usable);
        if add.clicked() {
            let corner = pos2(board.center().x - 0.5 * search::WIDTH, board.top() + 4.0);
            let place = board.center() - vec2(0.5 * card::WIDTH, 40.0);
            self.canvas.ask_for_unit(&self.draft, corner, place);
        }
        strip.left(8.0);
        let names = self.draft.graph.scopes.iter().map(|scope| scope.name.as_str());
        let names: Vec<&str> = ["Main patch"].into_iter().chain(names.skip(1)).collect();
        let opener = widgets::opener(ui, strip.left(130.0), "Sub-patch", names[self.canvas.scope]);
        if let Some(scope) = widgets::list(&opener, &names, Some(self.canvas.scope)) {
            self.canvas.open(scope);
        }
        if widgets::button(ui, strip.left(44.0), "Fit", "Fit", Look::Plain).clicked() {
            self.canvas.fit();
        }
        if widgets::button(ui, strip.left(68.0), "Arrange", "Arrange", usable).clicked() {
            self.canvas.arrange(&mut self.draft);
        }
        show_load(ui, strip, controls);
    }

    /// The draft stays as it is until the sound has been read, which may fail.
    fn add_sound(&mut self, path: PathBuf, controls: &mut Controls) {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let quotable = file_name.replace(['"', '“', '”', '\n'], "_");
        let name = patch::unused_name(&patch::prune(&self.draft.playable_document()), &quotable);
        let mut wanted = self.draft.clone();
        self.canvas.use_sound(&mut wanted, &name);
        let rate_hz = controls.rate_hz();
        controls.make_document(SLOT, "Reading the sound", move |_| {
            let sound = patch::Sound::read(&path, patch::MOST_HELD_SAMPLES)?;
            let finished = patch::with_sound(&patch::prune(&wanted.document()), &name, &sound)?;
            if crate::plan(&finished, rate_hz).is_ok() {
                return Ok(finished);
            }
            // Another unit may still lack its sound, so this one waits with the unfinished text.
            patch::with_sound(&wanted.playable_document(), &name, &sound)
        });
    }

    /// The error or the first notice, along the bottom of `over`.
    fn message(&mut self, ui: &Ui, over: Rect, controls: &Controls) {
        let trouble = controls.monitor().read::<crate::engine::View>().trouble();
        let (text, is_error) = match (self.draft.message(), trouble) {
            (Some((text, true)), _) => (text, true),
            (_, Some(trouble)) => (trouble.into(), false),
            (Some(notice), None) => notice,
            (None, None) => return,
        };
        let colour = if is_error || trouble.is_some() { theme::ALERT } else { theme::MUTED };
        let width = over.width() - 16.0 - if is_error { REVERT_WIDTH + 8.0 } else { 0.0 };
        let lines = ui.painter().layout(text.to_string(), theme::body(), colour, width);
        let area = over.with_min_y(over.bottom() - MESSAGE_HEIGHT.max(lines.size().y + 10.0));
        ui.painter().rect_filled(area, 0.0, theme::WELL.lerp_to_gamma(colour, 0.1));
        let mut strip = Strip::new(area.shrink2(vec2(8.0, 0.0)));
        if is_error {
            let revert =
                widgets::button(ui, strip.right(REVERT_WIDTH), "Revert", "Revert", Look::Plain);
            if revert.on_hover_text("Returns to the patch that is playing.").clicked() {
                self.draft.revert();
            }
        }
        let place = Align2::LEFT_CENTER.anchor_size(strip.rest().left_center(), lines.size());
        ui.painter().galley(place.min, lines, colour);
    }
}
