//! The editor's picture: one patch, as a graph and as text.

mod canvas;
mod caption;
mod card;
mod code;
mod draft;
mod inspector;
mod layout;
mod scope;
mod search;
mod travel;
mod typed;
mod unfinished;
mod view;
mod wires;

use crate::SLOT;
use canvas::{Canvas, Selection};
use draft::Draft;
use egui::{Align2, Rect, Stroke, Ui, UiBuilder, vec2};
use std::ffi::OsStr;
use std::path::PathBuf;
use windharp_core::patch::MACROS;
use windharp_files::{Error, patch};
use windharp_kit::editor::widgets::{self, Look, Strip};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::picture::Picture;

const BAR_HEIGHT: f32 = 40.0;
const INSPECTOR_HEIGHT: f32 = 92.0;
const MESSAGE_HEIGHT: f32 = 28.0;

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
            self.canvas.show(&mut part(ui, "board", board), &mut self.draft);
            let mut strip_ui = part(ui, "strip", strip.shrink2(vec2(12.0, 1.0)));
            match &self.canvas.selection {
                Selection::Link(from, to) => self.scope.show(
                    &strip_ui,
                    controls,
                    &self.draft.graph,
                    self.canvas.scope,
                    [from, to],
                ),
                Selection::Unit(name) => self.inspector.show(
                    &mut strip_ui,
                    controls,
                    &mut self.draft,
                    self.canvas.scope,
                    name,
                ),
                Selection::Nothing => caption::hints(&strip_ui),
            }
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
        let is_patch =
            |ending| ["whp", "txt"].iter().any(|own| OsStr::eq_ignore_ascii_case(ending, own));
        if path.extension().is_some_and(is_patch) {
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
        let nodes = || self.draft.graph.scopes.iter().flat_map(|scope| &scope.nodes);
        let named = (0..MACROS).filter_map(|index| {
            let mut units = nodes().filter(|node| node.is("macro"));
            let unit =
                units.find(|node| node.number("number").unwrap_or(1.0) as usize == index + 1)?;
            Some((index, format!("{} {}", index + 1, unit.name)))
        });
        Some(named.collect())
    }
}

fn part(ui: &mut Ui, name: &str, area: Rect) -> Ui {
    let mut part = ui.new_child(UiBuilder::new().id_salt(name).max_rect(area));
    part.shrink_clip_rect(area);
    part
}

impl Workbench {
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
            self.add_sound(path, board, controls);
        }
        if self.mode == Mode::Text {
            return;
        }
        let add = widgets::button(ui, strip.right(76.0), "Add unit", "Add unit", usable);
        if add.clicked() {
            self.canvas.search_at(board.center_top() + vec2(-140.0, 12.0));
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
    }

    /// The draft stays as it is until the sound has been read, which may fail.
    fn add_sound(&mut self, path: PathBuf, board: Rect, controls: &mut Controls) {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let quotable = file_name.replace(['"', '“', '”', '\n'], "_");
        let name = patch::unused_name(&patch::prune(&self.draft.playable_document()), &quotable);
        let mut wanted = self.draft.clone();
        self.canvas.use_sound(&mut wanted, &name, board);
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
        let area = over.with_min_y(over.bottom() - MESSAGE_HEIGHT);
        let colour = if is_error || trouble.is_some() { theme::ALERT } else { theme::MUTED };
        ui.painter().rect_filled(area, 0.0, theme::WELL.lerp_to_gamma(colour, 0.1));
        let mut strip = Strip::new(area.shrink2(vec2(8.0, 0.0)));
        if is_error {
            let revert = widgets::button(ui, strip.right(60.0), "Revert", "Revert", Look::Plain);
            if revert.on_hover_text("Returns to the patch that is playing.").clicked() {
                self.draft.revert();
            }
        }
        let line = strip.rest();
        widgets::fitted_text(
            ui,
            line.left_center(),
            Align2::LEFT_CENTER,
            &text,
            theme::body(),
            colour,
            line.width(),
        );
        ui.interact(line, ui.scope_id().with("message"), egui::Sense::hover()).on_hover_text(text);
    }
}
