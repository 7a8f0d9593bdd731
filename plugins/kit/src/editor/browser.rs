//! Choosing and saving presets.

use super::loader::Target;
use super::widgets::{Look, Strip, button, focus_with_all_selected, opener, title};
use super::{Controls, theme};
use crate::Sound;
use crate::preset::{Entry, Library};
use egui::{Button, Id, Key, Modal, Popup, Response, ScrollArea, TextEdit, Ui};

pub(super) struct Browser {
    library: Library,
    /// Read again each time the list opens, since other instances save presets too.
    entries: Vec<Entry>,
    /// The name being typed, while the dialog is open.
    saving: Option<String>,
    focused: bool,
}

impl Browser {
    pub fn new(library: Library) -> Self {
        Self { library, entries: Vec::new(), saving: None, focused: false }
    }

    pub fn show(&mut self, ui: &Ui, mut strip: Strip, controls: &mut Controls) {
        let name = controls.instance().saved().name.clone();
        if button(ui, strip.right(44.0), "Save preset", "Save", Look::Plain).clicked() {
            let offered = if self.library.path_for(&name).is_ok() {
                name.clone()
            } else {
                format!("My {name}")
            };
            (self.saving, self.focused) = (Some(offered), false);
        }
        for (rect, label, arrow, step) in [
            (strip.left(24.0), "Previous preset", "\u{2039}", -1),
            (strip.right(24.0), "Next preset", "\u{203a}", 1),
        ] {
            if button(ui, rect, label, arrow, Look::Plain).on_hover_text(label).clicked() {
                self.entries = self.library.entries();
                let here = self.entries.iter().position(|entry| entry.name == name);
                let next = here.map_or(0, |here| here as isize + step);
                if let Some(next) = next.checked_rem_euclid(self.entries.len() as isize) {
                    load(&self.entries[next as usize], controls);
                }
            }
        }
        self.list(&opener(ui, strip.rest(), "Presets", &name), &name, controls);
        self.save_dialog(ui, controls);
    }

    fn list(&mut self, opener: &Response, playing: &str, controls: &mut Controls) {
        if opener.clicked() {
            self.entries = self.library.entries();
        }
        let room = opener.ctx.content_rect().height() - 110.0;
        Popup::menu(opener).gap(4.0).width(opener.rect.width().max(200.0)).show(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, |ui| {
                for source in self.entries.chunk_by(|a, b| a.path().is_some() == b.path().is_some())
                {
                    title(ui, if source[0].path().is_some() { "YOURS" } else { "FACTORY" });
                    for entry in source {
                        let mut row =
                            ui.add(Button::selectable(entry.name == playing, &entry.name));
                        if !entry.about.is_empty() {
                            row = row.on_hover_text(&entry.about);
                        }
                        if row.clicked() {
                            load(entry, controls);
                        }
                    }
                }
            });
            ui.separator();
            if ui.button("Open a preset file\u{2026}").clicked() {
                controls.loader.ask(Target::Preset, controls.plugin());
            }
        });
    }

    fn save_dialog(&mut self, ui: &Ui, controls: &mut Controls) {
        let Some(name) = &mut self.saving else { return };
        let dialog = Modal::new(Id::unique("save preset")).show(ui.ctx(), |ui| {
            ui.set_width(320.0);
            ui.spacing_mut().item_spacing.y = 10.0;
            ui.heading("Save as a preset");
            let field = ui.add(TextEdit::singleline(name).desired_width(f32::INFINITY).margin(6));
            // A dialog's first frame is only measured, and takes no focus.
            if !ui.is_sizing_pass() && !std::mem::replace(&mut self.focused, true) {
                focus_with_all_selected(&field, name);
            }
            let path = self.library.path_for(name);
            let replaces = path.as_ref().is_ok_and(|path| path.exists());
            match &path {
                Err(error) => {
                    ui.colored_label(theme::ALERT, format!("Choose another name: {error}."))
                }
                Ok(_) if replaces => {
                    ui.colored_label(theme::ALERT, "You have a preset of this name.")
                }
                Ok(path) => {
                    ui.weak(format!("It goes in {}", path.parent().unwrap_or(path).display()))
                }
            };
            // Replacing takes a click, so that a hasty Enter loses nothing.
            let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            let buttons = |ui: &mut Ui| {
                let save = ui.add_enabled(
                    path.is_ok(),
                    Button::new(if replaces { "Replace" } else { "Save" }),
                );
                (
                    save.clicked() || entered && path.is_ok() && !replaces,
                    ui.button("Cancel").clicked(),
                )
            };
            ui.horizontal(buttons).inner
        });
        let (save, cancel) = dialog.inner;
        if save {
            let sound = Sound { name: name.trim().to_owned(), ..controls.sound() };
            controls.load(self.library.save(&sound).map(|()| sound));
        }
        if save || cancel || dialog.should_close() {
            self.saving = None;
        }
    }
}

fn load(entry: &Entry, controls: &mut Controls) {
    controls.load(entry.apply(controls.plugin(), &controls.sound()));
}
