//! The dialog for opening or saving a file. It is drawn in the editor, so it never blocks the host.

use super::naming::Naming;
use super::widgets::{column, title};
use super::{places, theme};
use crate::disk;
use egui::{Button, Frame, Id, Key, Label, Modal, RichText, ScrollArea, TextEdit, Ui, vec2};
use std::path::{Path, PathBuf};
use windharp_files::{Result, names, refuse};

const WIDTH: f32 = 700.0;
const PLACES_WIDTH: f32 = 160.0;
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

/// What the dialog has besides when it saves.
struct Saving {
    naming: Naming,
    endings: &'static [&'static str],
}

pub(super) struct Chooser {
    title: String,
    folder: PathBuf,
    /// Folders first, and then files.
    entries: Result<Vec<Entry>>,
    /// The path in the field, which can be typed or pasted.
    typed: String,
    selected: Option<PathBuf>,
    saving: Option<Saving>,
    recent: Vec<PathBuf>,
    drives: Vec<PathBuf>,
    /// Whether the folder that is shown can be the answer.
    pub takes_folder: bool,
}

impl Chooser {
    /// Starts in `folder`, or else in the latest of the `recent` ones that is still there, or at home.
    pub fn to_open(kind: &str, folder: Option<PathBuf>, recent: Vec<PathBuf>) -> Self {
        let folder = folder.or_else(|| recent.iter().find(|folder| folder.is_dir()).cloned());
        let folder = folder.or_else(dirs::home_dir).unwrap_or_else(|| "/".into());
        Self {
            title: format!("Open a file: {kind}"),
            entries: list(&folder),
            typed: folder.display().to_string(),
            selected: None,
            saving: None,
            recent,
            drives: places::drives(),
            takes_folder: false,
            folder,
        }
    }

    pub fn to_save(
        kind: &str,
        folder: Option<PathBuf>,
        recent: Vec<PathBuf>,
        offered_name: &str,
        endings: &'static [&'static str],
    ) -> Self {
        let saving = Some(Saving { naming: Naming::new(offered_name.to_owned()), endings });
        Self {
            title: format!("Save a file: {kind}"),
            saving,
            ..Self::to_open(kind, folder, recent)
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn show(&mut self, context: &egui::Context) -> Choice {
        let dialog = Modal::new(Id::unique("file chooser")).show(context, |ui| {
            ui.set_width(WIDTH);
            ui.spacing_mut().item_spacing.y = 8.0;
            ui.heading(&self.title);
            let typed = self.location(ui);
            let (_, area) = ui.allocate_space(vec2(WIDTH, LIST_HEIGHT));
            let (left, right) = area.split_left_right_at_x(area.left() + PLACES_WIDTH);
            let place = self.places(&mut column(ui, "places", left.with_max_x(left.right() - 8.0)));
            ui.painter().rect_filled(right, theme::BUTTON_RADIUS, theme::BACKGROUND);
            let clicked = self.contents(&mut column(ui, "files", right.shrink(4.0)));
            (self.buttons(ui), typed.or(place).or(clicked))
        });
        match &dialog.inner {
            (Some(chosen), _) => return Choice::File(chosen.clone()),
            (_, Some(path)) if path.is_file() && self.saving.is_none() => {
                return Choice::File(path.clone());
            }
            (_, Some(path)) if path.is_file() => {
                self.go_to(path.parent().unwrap_or(path));
                self.select(path.clone());
            }
            (_, Some(folder)) => self.go_to(folder),
            _ if dialog.should_close() => return Choice::Cancelled,
            _ => {}
        }
        Choice::Pending
    }

    fn go_to(&mut self, folder: &Path) {
        self.folder = folder.to_owned();
        self.entries = list(folder);
        self.typed = folder.display().to_string();
        self.selected = None;
    }

    fn select(&mut self, file: PathBuf) {
        if let Some(saving) = &mut self.saving {
            saving.naming.name = file.file_name().unwrap_or_default().display().to_string();
        }
        self.selected = Some(file);
    }

    /// Returns the file that is chosen with them.
    fn buttons(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        if let Some(Saving { naming, endings }) = &mut self.saving {
            return naming.show(ui, |name| path_for(&self.folder, name.trim(), endings));
        }
        let buttons = |ui: &mut Ui| {
            let open = ui.add_enabled(self.selected.is_some(), Button::new("Open")).clicked();
            if self.takes_folder && ui.button("Open the whole folder").clicked() {
                return Some(self.folder.clone());
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
            self.selected.clone().filter(|_| open)
        };
        ui.horizontal(buttons).inner
    }

    /// Returns the path to go to.
    fn location(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let row = |ui: &mut Ui| {
            let parent = self.folder.parent();
            let up = ui.add_enabled(parent.is_some(), Button::new("Up")).clicked();
            let field = ui
                .add(TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY).margin(5));
            // File managers put quotes around a path that they copy.
            let typed = Path::new(self.typed.trim().trim_matches(['"', '\'']));
            match typed.strip_prefix("~") {
                _ if up => parent.map(Path::to_owned),
                _ if !(field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))) => {
                    None
                }
                Ok(rest) => dirs::home_dir().map(|home| home.join(rest)),
                Err(_) => Some(self.folder.join(typed)),
            }
        };
        ui.horizontal(row).inner
    }

    /// Returns the one that is clicked.
    fn places(&self, ui: &mut Ui) -> Option<PathBuf> {
        let mut clicked = None;
        let mut offer = |ui: &mut Ui, name: Option<&str>, path: &Path| {
            let own_name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
            let row = Button::selectable(path == self.folder, name.unwrap_or(&own_name)).truncate();
            if ui.add(row).on_hover_text(path.display().to_string()).clicked() {
                clicked = Some(path.to_owned());
            }
        };
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            dirs::home_dir().inspect(|home| offer(ui, Some("Home"), home));
            for (heading, paths) in [("RECENT", &self.recent), ("DRIVES", &self.drives)] {
                if !paths.is_empty() {
                    ui.add_space(8.0);
                    Frame::new().inner_margin(vec2(10.0, 3.0)).show(ui, |ui| title(ui, heading));
                }
                paths.iter().for_each(|path| offer(ui, None, path));
            }
        });
        clicked
    }

    /// Returns a folder that is clicked, or a file that is double-clicked.
    fn contents(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let entries = match &self.entries {
            Ok(entries) => entries,
            Err(error) => {
                ui.add_sized(
                    ui.available_size(),
                    Label::new(RichText::new(error.to_string()).color(theme::ALERT)).wrap(),
                );
                return None;
            }
        };
        let mut clicked = None;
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
                if row.clicked() {
                    let repeated = row.double_clicked() || row.triple_clicked();
                    clicked = Some((path.clone(), *is_folder, repeated));
                }
            }
        };
        let area = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        area.show_rows(ui, ui.spacing().interact_size.y, entries.len(), rows);
        let (path, is_folder, repeated) = clicked?;
        if repeated {
            // The second click on a folder lands on whatever lies at that place inside it.
            self.selected.clone().filter(|selected| *selected == path)
        } else if is_folder {
            Some(path)
        } else {
            self.select(path);
            None
        }
    }
}

fn path_for(folder: &Path, name: &str, endings: &[&str]) -> Result<PathBuf> {
    names::check_file_name(name)?;
    if name.is_empty() {
        refuse!("this one is empty");
    }
    let is_known = disk::has_ending(Path::new(name), endings);
    Ok(match endings.first() {
        Some(usual) if !is_known => folder.join(format!("{name}.{usual}")),
        _ => folder.join(name),
    })
}

fn list(folder: &Path) -> Result<Vec<Entry>> {
    let paths = disk::visible_in(folder)?.into_iter();
    let mut entries = Vec::from_iter(paths.map(|path| Entry { is_folder: path.is_dir(), path }));
    entries.sort_by_cached_key(|entry| {
        (!entry.is_folder, names::natural_key(&entry.path.to_string_lossy()))
    });
    Ok(entries)
}
