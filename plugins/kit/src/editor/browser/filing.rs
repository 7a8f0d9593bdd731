//! The dialog that gives a preset its folder and its name.

use crate::editor::naming::Naming;
use crate::editor::widgets::{list, opener, title};
use crate::preset::{Entry, Library};
use egui::{Id, Modal, TextEdit, Ui, vec2};

const WIDTH: f32 = 360.0;
const OPENER_WIDTH: f32 = 72.0;

/// What the user made of the dialog in this frame.
pub(super) enum Outcome {
    Pending,
    Cancelled,
    Save { folder: String, name: String },
    Rename { entry: Entry, folder: String, name: String },
}

pub(super) struct Filing {
    folder: String,
    naming: Naming,
    renamed: Option<Entry>,
}

impl Filing {
    /// Offers the place of the preset that plays, if that is the user's.
    pub fn to_save(library: &Library, name: &str, current: Option<&Entry>) -> Self {
        let own = current.filter(|entry| entry.path().is_some() && entry.name == name);
        let folder = own.map(|entry| entry.category.clone()).unwrap_or_default();
        let offered = match library.path_in(&folder, name) {
            Ok(_) => name.to_owned(),
            Err(_) => format!("My {name}"),
        };
        Self { folder, naming: Naming::new(offered), renamed: None }
    }

    pub fn to_rename(entry: Entry) -> Self {
        let naming = Naming::to_rename(entry.name.clone());
        Self { folder: entry.category.clone(), naming, renamed: Some(entry) }
    }

    pub fn show(&mut self, ui: &Ui, library: &Library, folders: &[String]) -> Outcome {
        let dialog = Modal::new(Id::unique("file a preset")).show(ui.ctx(), |ui| {
            ui.set_width(WIDTH);
            ui.spacing_mut().item_spacing.y = 8.0;
            ui.heading(if self.renamed.is_some() { "Rename or move" } else { "Save as a preset" });
            title(ui, "FOLDER");
            ui.horizontal(|ui| self.folder_row(ui, folders));
            title(ui, "NAME");
            let path_for = |name: &str| match &self.renamed {
                Some(entry) => library.path_to_rename(entry, &self.folder, name),
                None => library.path_in(&self.folder, name),
            };
            self.naming.show(ui, path_for).is_some()
        });
        if !dialog.inner {
            return if dialog.should_close() { Outcome::Cancelled } else { Outcome::Pending };
        }
        let (folder, name) = (self.folder.clone(), self.naming.name.trim().to_owned());
        match self.renamed.clone() {
            Some(entry) => Outcome::Rename { entry, folder, name },
            None => Outcome::Save { folder, name },
        }
    }

    fn folder_row(&mut self, ui: &mut Ui, folders: &[String]) {
        let beside = if folders.is_empty() { 0.0 } else { OPENER_WIDTH + 6.0 };
        let field = TextEdit::singleline(&mut self.folder).hint_text("None, or type a new one");
        let field = ui.add(field.desired_width(WIDTH - beside).margin(6));
        if !folders.is_empty() {
            let (_, area) = ui.allocate_space(vec2(OPENER_WIDTH, field.rect.height()));
            let names = Vec::from_iter(folders.iter().map(String::as_str));
            let current = folders.iter().position(|folder| *folder == self.folder);
            if let Some(picked) = list(&opener(ui, area, "Your folders", "Yours"), &names, current)
            {
                self.folder.clone_from(&folders[picked]);
            }
        }
    }
}
