//! The part of a dialog in which a new file gets its name.

use super::theme;
use super::widgets::focus_with_all_selected;
use egui::{Button, Key, TextEdit, Ui};
use std::path::PathBuf;
use windharp_files::Result;

pub(super) struct Naming {
    pub name: String,
    focused: bool,
    /// A rename never replaces, so a file at its path is the one that is renamed.
    renames: bool,
}

impl Naming {
    pub fn new(offered: String) -> Self {
        Self { name: offered, focused: false, renames: false }
    }

    pub fn to_rename(name: String) -> Self {
        Self { renames: true, ..Self::new(name) }
    }

    /// Draws the field and the buttons, and returns the path to save to. Cancel closes the dialog.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        path_for: impl FnOnce(&str) -> Result<PathBuf>,
    ) -> Option<PathBuf> {
        let field =
            ui.add(TextEdit::singleline(&mut self.name).desired_width(f32::INFINITY).margin(6));
        // A dialog's first frame is only measured, and takes no focus.
        if !ui.is_sizing_pass() && !std::mem::replace(&mut self.focused, true) {
            focus_with_all_selected(&field, &self.name);
        }
        let path = path_for(&self.name);
        let replaces = !self.renames && path.as_ref().is_ok_and(|path| path.exists());
        match &path {
            Err(error) => ui.colored_label(theme::ALERT, format!("Choose another name: {error}.")),
            Ok(_) if replaces => ui.colored_label(theme::ALERT, "You have one of this name."),
            Ok(path) => ui.weak(format!("It is saved as {}", path.display())),
        };
        // Replacing takes a click, so that a hasty Enter loses nothing.
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let buttons = |ui: &mut Ui| {
            let verb = if self.renames { "Rename" } else { "Save" };
            let save = Button::new(if replaces { "Replace" } else { verb });
            let clicked = ui.add_enabled(path.is_ok(), save).clicked();
            if ui.button("Cancel").clicked() {
                ui.close();
            }
            clicked
        };
        let clicked = ui.horizontal(buttons).inner;
        path.ok().filter(|_| clicked || entered && !replaces)
    }
}
