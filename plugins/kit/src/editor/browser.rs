//! Choosing and saving presets.

use super::Controls;
use super::loader::Purpose;
use super::naming::Naming;
use super::widgets::{Look, Strip, button, opener, title};
use crate::Sound;
use crate::preset::{Entry, Library};
use egui::{Button, Id, Modal, Popup, Response, ScrollArea, Ui};

pub(super) struct Browser {
    library: Library,
    /// Read again each time the list opens, since other instances save presets too.
    entries: Vec<Entry>,
    /// The preset that was last tried, and the name that played after that.
    last_tried: Option<(Entry, String)>,
    saving: Option<Naming>,
}

impl Browser {
    pub fn new(library: Library) -> Self {
        Self { library, entries: Vec::new(), last_tried: None, saving: None }
    }

    pub fn show(&mut self, ui: &Ui, mut strip: Strip, controls: &mut Controls) {
        let name = controls.instance().saved().name.clone();
        if button(ui, strip.right(44.0), "Save preset", "Save", Look::Plain).clicked() {
            let offered = if self.library.path_for(&name).is_ok() {
                name.clone()
            } else {
                format!("My {name}")
            };
            self.saving = Some(Naming::new(offered));
        }
        for (rect, label, arrow, step) in [
            (strip.left(24.0), "Previous preset", "\u{2039}", -1),
            (strip.right(24.0), "Next preset", "\u{203a}", 1),
        ] {
            if button(ui, rect, label, arrow, Look::Plain).on_hover_text(label).clicked() {
                self.step(step, &name, controls);
            }
        }
        self.list(&opener(ui, strip.rest(), "Presets", &name), &name, controls);
        self.save_dialog(ui, controls);
    }

    fn step(&mut self, step: isize, playing: &str, controls: &mut Controls) {
        self.entries = self.library.entries();
        // The playing name alone would never get past a broken preset, or a second of one name.
        let tried = self.last_tried.as_ref().filter(|(_, played)| played == playing);
        let here = self.entries.iter().position(|entry| match tried {
            Some((tried, _)) => entry == tried,
            None => entry.name == playing,
        });
        let next = here.map_or(0, |here| here as isize + step);
        if let Some(next) = next.checked_rem_euclid(self.entries.len() as isize) {
            self.last_tried = Some(load(&self.entries[next as usize], controls));
        }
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
                            self.last_tried = Some(load(entry, controls));
                        }
                    }
                }
            });
            ui.separator();
            if ui.button("Open a preset file\u{2026}").clicked() {
                controls.loader.ask_to_open("preset", Purpose::Preset);
            }
        });
    }

    fn save_dialog(&mut self, ui: &Ui, controls: &mut Controls) {
        let Some(naming) = &mut self.saving else { return };
        let dialog = Modal::new(Id::unique("save preset")).show(ui.ctx(), |ui| {
            ui.set_width(320.0);
            ui.spacing_mut().item_spacing.y = 10.0;
            ui.heading("Save as a preset");
            naming.show(ui, |name| self.library.path_for(name)).is_some()
        });
        if dialog.inner {
            let sound = Sound { name: naming.name.trim().to_owned(), ..controls.sound() };
            controls.load(self.library.save(&sound).map(|()| sound));
        }
        if dialog.inner || dialog.should_close() {
            self.saving = None;
        }
    }
}

/// Returns the entry, and the name that plays afterwards.
fn load(entry: &Entry, controls: &mut Controls) -> (Entry, String) {
    controls.load(entry.apply(controls.plugin(), &controls.sound()));
    (entry.clone(), controls.sound().name)
}
