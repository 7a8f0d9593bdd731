//! The dialog for picking a file. It is drawn in the editor, so it never blocks the host.

use super::theme;
use egui::{Button, Id, Key, Label, Layout, Modal, RichText, ScrollArea, TextEdit, Ui};
use std::path::{Path, PathBuf};
use windharp_files::Error;

const WIDTH: f32 = 560.0;
const LIST_HEIGHT: f32 = 280.0;

/// What the user made of the dialog in this frame.
pub(super) enum Choice {
    Pending,
    Cancelled,
    File(PathBuf),
}

struct Entry {
    path: PathBuf,
    is_folder: bool,
}

/// One folder's contents. It stays where it was between uses.
pub(super) struct Chooser {
    folder: PathBuf,
    /// Folders first, and then files.
    entries: Result<Vec<Entry>, Error>,
    /// The path in the field, which can be typed or pasted.
    typed: String,
    selected: Option<PathBuf>,
}

impl Chooser {
    /// In `folder`, or else at home.
    pub fn new(folder: Option<PathBuf>) -> Self {
        let folder = folder.or_else(dirs::home_dir).unwrap_or_else(|| "/".into());
        Self { entries: list(&folder), typed: folder.display().to_string(), selected: None, folder }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn show(&mut self, context: &egui::Context, title: &str) -> Choice {
        let dialog = Modal::new(Id::unique("file chooser")).show(context, |ui| {
            ui.set_width(WIDTH);
            ui.spacing_mut().item_spacing.y = 8.0;
            ui.heading(title);
            let entered = self.location(ui);
            let clicked = self.contents(ui);
            let buttons = |ui: &mut Ui| {
                let open = ui.add_enabled(self.selected.is_some(), Button::new("Open")).clicked();
                if ui.button("Cancel").clicked() {
                    ui.close();
                }
                self.selected.clone().filter(|_| open)
            };
            ui.horizontal(buttons).inner.or(entered).or(clicked)
        });
        match &dialog.inner {
            Some(path) if path.is_file() => return Choice::File(path.clone()),
            Some(path) => *self = Self::new(Some(path.clone())),
            None if dialog.should_close() => return Choice::Cancelled,
            None => {}
        }
        Choice::Pending
    }

    /// Returns the path to go to.
    fn location(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let row = |ui: &mut Ui| {
            let parent = self.folder.parent();
            let up = ui.add_enabled(parent.is_some(), Button::new("Up")).clicked();
            let home = ui.button("Home").clicked();
            let field = ui
                .add(TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY).margin(5));
            // File managers put quotes around a path that they copy.
            let typed = Path::new(self.typed.trim().trim_matches(['"', '\'']));
            match typed.strip_prefix("~") {
                _ if up => parent.map(Path::to_owned),
                _ if home => dirs::home_dir(),
                _ if !(field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))) => {
                    None
                }
                Ok(rest) => dirs::home_dir().map(|home| home.join(rest)),
                Err(_) => Some(self.folder.join(typed)),
            }
        };
        ui.horizontal(row).inner
    }

    /// Returns a folder that is clicked, or a file that is double-clicked.
    fn contents(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let entries = match &self.entries {
            Ok(entries) => entries,
            Err(error) => {
                ui.add_sized(
                    [WIDTH, LIST_HEIGHT],
                    Label::new(RichText::new(error.to_string()).color(theme::ALERT)).wrap(),
                );
                return None;
            }
        };
        let mut opened = None;
        let rows = |ui: &mut Ui, shown: std::ops::Range<usize>| {
            for Entry { path, is_folder } in &entries[shown] {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                let text = if *is_folder {
                    RichText::new(format!("{name}/")).color(theme::MUTED)
                } else {
                    RichText::new(name)
                };
                let row = ui
                    .add(Button::selectable(self.selected.as_ref() == Some(path), text).truncate());
                if row.double_clicked() || row.clicked() && *is_folder {
                    opened = Some(path.clone());
                } else if row.clicked() {
                    self.selected = Some(path.clone());
                }
            }
        };
        let list = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let area = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            let area = area.max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
            area.show_rows(ui, ui.spacing().interact_size.y, entries.len(), rows);
        };
        ui.with_layout(Layout::top_down_justified(egui::Align::LEFT), list);
        opened
    }
}

fn list(folder: &Path) -> Result<Vec<Entry>, Error> {
    let found = folder.read_dir().map_err(|error| Error::from(error).in_file(folder))?;
    let shown =
        found.flatten().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut entries: Vec<Entry> =
        shown.map(|entry| Entry { is_folder: entry.path().is_dir(), path: entry.path() }).collect();
    entries.sort_by_cached_key(|entry| {
        (!entry.is_folder, entry.path.to_string_lossy().to_lowercase())
    });
    Ok(entries)
}
