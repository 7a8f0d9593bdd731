//! Choosing, saving and ordering presets.

mod filing;
mod panel;
mod rows;
mod shelves;

use super::loader::Purpose;
use super::widgets::{Look, Strip, button, fitted_text, opener};
use super::{Controls, theme};
use crate::Sound;
use crate::preset::{Entry, Library, Original};
use egui::{Align2, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use filing::{Filing, Outcome};
use panel::Panel;
use shelves::{Shelf, Shelves};
use windharp_files::{Error, Result};

/// How often the open panel reads the folder, which other instances change too.
const READ_EVERY_S: f64 = 1.0;

/// What the user asks of the panel.
enum Request {
    Load(Entry),
    Star(Entry),
    Rename(Entry),
    Delete(Entry),
    Restore(Entry),
    OpenFile,
}

pub(super) struct Browser {
    library: Library,
    shelves: Shelves,
    read_s: f64,
    /// A name that played, and the presets that have it.
    originals: Option<(String, Vec<Original>)>,
    /// The preset that was last tried, and the name that played after that.
    last_tried: Option<(Entry, String)>,
    panel: Option<Panel>,
    filing: Option<Filing>,
}

impl Browser {
    pub fn new(library: Library) -> Self {
        Self {
            library,
            shelves: Shelves::default(),
            read_s: 0.0,
            originals: None,
            last_tried: None,
            panel: None,
            filing: None,
        }
    }

    pub fn show(&mut self, ui: &Ui, mut strip: Strip, controls: &mut Controls) {
        let sound = controls.sound();
        let (current, is_edited) = self.recognise(&sound, controls);
        if button(ui, strip.right(44.0), "Save preset", "Save", Look::Plain).clicked() {
            self.shelves.read(&self.library);
            self.filing = Some(Filing::to_save(&self.library, &sound.name, current.as_ref()));
        }
        for (rect, label, arrow, step) in [
            (strip.left(24.0), "Previous preset", "\u{2039}", -1),
            (strip.right(24.0), "Next preset", "\u{203a}", 1),
        ] {
            if button(ui, rect, label, arrow, Look::Plain).on_hover_text(label).clicked() {
                self.step(current.as_ref(), step, controls);
            }
        }
        let opener = name_button(ui, strip.rest(), &sound.name, is_edited);
        if opener.clicked() {
            self.panel = self.panel.is_none().then(Panel::new);
            self.follow_change();
        }
        if self.filing.is_some() {
            self.show_filing(ui, current.as_ref(), controls);
        } else {
            self.show_panel(&opener, current.as_ref(), controls);
        }
    }

    /// The preset that the list stands at, and whether the sound differs from all of its name.
    fn recognise(&mut self, sound: &Sound, controls: &Controls) -> (Option<Entry>, bool) {
        self.originals.take_if(|(name, _)| *name != sound.name);
        let (_, originals) = self.originals.get_or_insert_with(|| {
            let named = self.library.entries().into_iter().filter(|it| it.name == sound.name);
            let read = named.filter_map(|entry| Original::read(&self.library, entry));
            (sound.name.clone(), read.collect())
        });
        let is_mix_locked = controls.instance().saved().mix_locked;
        let same = originals.iter_mut().position(|it| it.is_same_as(sound, is_mix_locked));
        // The name alone would never get past a broken preset, or a second of one name.
        let tried = self.last_tried.as_ref().filter(|(_, played)| *played == sound.name);
        let named = originals.get(same.unwrap_or(0)).map(|original| &original.entry);
        (tried.map(|(entry, _)| entry).or(named).cloned(), same.is_none())
    }

    /// The arrows keep to the shelf that was last open, while the sound is on it.
    fn step(&mut self, current: Option<&Entry>, step: isize, controls: &mut Controls) {
        self.shelves.read(&self.library);
        let mut entries = self.shelves.on(&self.shelves.open, "");
        if !current.is_some_and(|current| entries.contains(&current)) {
            entries = self.shelves.on(&Shelf::All, "");
        }
        if let Some(next) = shelves::neighbour(&entries, current, step).cloned() {
            self.load(next, controls).unwrap_or_else(|error| controls.report(&error));
        }
    }

    fn load(&mut self, entry: Entry, controls: &mut Controls) -> Result<()> {
        let sound = entry.apply(controls.plugin(), &controls.sound());
        let outcome = sound.map(|sound| controls.load(Ok(sound)));
        self.last_tried = Some((entry, controls.sound().name));
        self.originals = None;
        outcome
    }

    fn follow_change(&mut self) {
        self.shelves.read(&self.library);
        self.originals = None;
    }

    fn show_panel(&mut self, opener: &Response, current: Option<&Entry>, controls: &mut Controls) {
        let Some(panel) = &mut self.panel else { return };
        let now_s = opener.ctx.input(|input| input.time);
        if now_s > self.read_s + READ_EVERY_S {
            self.read_s = now_s;
            self.shelves.read(&self.library);
        }
        let (request, stays_open) = panel.show(opener, &mut self.shelves, current);
        let outcome = request.map_or(Ok(()), |request| self.carry_out(request, controls));
        self.panel.take_if(|_| !stays_open);
        outcome.unwrap_or_else(|error| self.report(error, controls));
    }

    fn carry_out(&mut self, request: Request, controls: &mut Controls) -> Result<()> {
        let outcome = match request {
            Request::Load(entry) => return self.load(entry, controls),
            Request::Star(entry) => {
                let (key, is_on) = (entry.key(), !self.shelves.is_favourite(&entry));
                self.library.favourites().change(|keys| {
                    keys.retain(|other| *other != key);
                    keys.extend(is_on.then_some(key));
                })
            }
            Request::Rename(entry) => {
                self.filing = Some(Filing::to_rename(entry));
                Ok(())
            }
            Request::Delete(entry) => self.library.delete(&entry).map(|deleted| {
                self.panel.iter_mut().for_each(|panel| panel.deleted.push(deleted.clone()));
            }),
            Request::Restore(entry) => {
                self.panel.iter_mut().for_each(|panel| panel.deleted.retain(|it| *it != entry));
                self.library
                    .restore(&entry)
                    .map(|restored| self.follow_move(&entry, restored, controls))
            }
            Request::OpenFile => {
                controls.loader.ask_to_open("preset", Purpose::Preset);
                Ok(())
            }
        };
        self.follow_change();
        outcome
    }

    /// If the preset that has moved is the one that plays, the sound takes its new name.
    fn follow_move(&mut self, from: &Entry, to: Entry, controls: &mut Controls) {
        let playing = controls.sound().name;
        if let Some((tried, played)) = self.last_tried.as_mut().filter(|(tried, _)| tried == from) {
            if playing == from.name && playing != to.name {
                controls.change_saved(|saved| saved.name.clone_from(&to.name));
                played.clone_from(&to.name);
            }
            *tried = to;
        }
    }

    fn show_filing(&mut self, ui: &Ui, current: Option<&Entry>, controls: &mut Controls) {
        let Some(filing) = &mut self.filing else { return };
        let outcome = match filing.show(ui, &self.library, &self.shelves.folders()) {
            Outcome::Pending => return,
            Outcome::Cancelled => Ok(()),
            Outcome::Save { folder, name } => {
                let sound = Sound { name: name.clone(), ..controls.sound() };
                self.library.save_in(&folder, &sound).map(|saved| {
                    controls.load(Ok(sound));
                    self.last_tried = Some((saved, name));
                })
            }
            Outcome::Rename { entry, folder, name } => {
                self.last_tried = current.map(|entry| (entry.clone(), controls.sound().name));
                let renamed = self.library.rename(&entry, &folder, &name);
                renamed.map(|renamed| self.follow_move(&entry, renamed, controls))
            }
        };
        self.filing = None;
        self.follow_change();
        outcome.unwrap_or_else(|error| self.report(error, controls));
    }

    /// The panel would hide the banner.
    fn report(&mut self, error: Error, controls: &Controls) {
        match &mut self.panel {
            Some(panel) => panel.error = Some(error),
            None => controls.report(&error),
        }
    }
}

/// The sound's name, with a dot after it if it is edited.
fn name_button(ui: &Ui, rect: Rect, name: &str, is_edited: bool) -> Response {
    let response = opener(ui, rect, "Presets", "");
    let (start, room) = (rect.left_center() + vec2(8.0, 0.0), rect.width() - 38.0);
    fitted_text(ui, start, Align2::LEFT_CENTER, name, theme::body(), theme::TEXT, room);
    if !is_edited {
        return response;
    }
    let width = ui.painter().layout_no_wrap(name.to_owned(), theme::body(), theme::TEXT).size().x;
    let dot = Rect::from_center_size(start + vec2(width.min(room) + 8.0, 0.0), Vec2::splat(6.0));
    ui.painter().circle_filled(dot.center(), 3.0, ui.visuals().selection.stroke.color);
    let mark = ui.interact(dot, ui.scope_id().with("edited"), Sense::hover());
    mark.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Edited"));
    response.on_hover_text("The dot says that this sound is not saved as a preset.")
}
