//! The strip above the tracks: the two sounds, how files are analysed, and the tools.

use super::regions::Regions;
use crate::factory::RECIPES;
use crate::sonogram::View;
use crate::{FIRST_SLOT, SECOND_SLOT, learn, sounds};
use egui::{Align2, Rect, Ui, vec2};
use std::sync::Arc;
use windharp_core::sms::params::Id;
use windharp_core::sms::{Mode, Options, Zone};
use windharp_files::model;
use windharp_kit::editor::widgets::{self, Look, Strip};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Unit;
use windharp_kit::picture::note_text;

const MODES: [(Mode, &str); 4] = [
    (Mode::Auto, "Auto"),
    (Mode::Harmonic, "Harmonic"),
    (Mode::Inharmonic, "Inharmonic"),
    (Mode::Noise, "Noise only"),
];
const WINDOWS_S: [(Option<f32>, &str); 6] = [
    (None, "Auto"),
    (Some(0.012), "12 ms"),
    (Some(0.023), "23 ms"),
    (Some(0.046), "46 ms"),
    (Some(0.093), "93 ms"),
    (Some(0.186), "186 ms"),
];

const FIT_HELP: &str = "Shows the whole sound. The wheel zooms time, and with Alt or Ctrl \
    frequency. Drag with the right button to move.";
const EDIT_HELP: &str = "Drag over a region to change the partials in it. The original is kept.";
const PLAY_HELP: &str =
    "Press on the picture to sound it. Across is the position, and up is the pitch.";

/// An entry in a sound's menu.
#[derive(Clone, Copy)]
enum Item<'a> {
    Open,
    Learn,
    Export(&'a Arc<str>),
    Factory(&'static str),
    None,
}

#[derive(Default)]
pub(super) struct Toolbar {
    /// Whether the pointer edits the picture. Otherwise it plays it.
    pub editing: bool,
    /// How the next recording is analysed.
    pub options: Options,
}

impl Toolbar {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut strip: Strip,
        controls: &mut Controls,
        zone: Option<&Zone>,
        regions: &mut Regions,
        zoomed: &mut Option<View>,
    ) {
        self.sound_menu(ui, strip.left(130.0), controls, FIRST_SLOT);
        let locked = controls.values().is_on(Id::Lock);
        let lock =
            widgets::button(ui, strip.left(44.0), "Lock sound", "Lock", Look::lit_if(locked));
        if lock.on_hover_text(controls.param(Id::Lock).help).clicked() {
            controls.set(Id::Lock, f32::from(!locked));
        }
        self.sound_menu(ui, strip.left(130.0), controls, SECOND_SLOT);
        self.analysis_menu(ui, strip.left(84.0));

        let look = Look::enabled_if(zoomed.is_some());
        let fit = widgets::button(ui, strip.right(36.0), "Fit", "Fit", look);
        if fit.on_hover_text(FIT_HELP).clicked() {
            *zoomed = None;
        }
        for (editing, name, help) in [(true, "Edit", EDIT_HELP), (false, "Play", PLAY_HELP)] {
            let look = Look::lit_if(self.editing == editing);
            let button = widgets::button(ui, strip.right(44.0), name, name, look);
            if button.on_hover_text(help).clicked() {
                self.editing = editing;
            }
        }
        strip.right(4.0);
        if self.editing {
            regions.show_controls(ui, &mut strip, controls);
        } else {
            strip.remark(ui, Align2::LEFT_CENTER, &zone.map(summary).unwrap_or_default());
        }
    }

    fn sound_menu(&self, ui: &Ui, rect: Rect, controls: &mut Controls, slot: usize) {
        let first = slot == FIRST_SLOT;
        let document = controls.document(slot).or_else(|| first.then(|| sounds::USUAL.into()));
        let current = document.as_deref().map(sounds::name_of);
        let text = match current {
            Some(name) if first => name.to_owned(),
            Some(name) => format!("with {name}"),
            None => "No second sound".to_owned(),
        };
        let response =
            widgets::opener(ui, rect, if first { "First sound" } else { "Second sound" }, &text);
        let mut items = vec![("Open a file\u{2026}", Item::Open)];
        items.extend(first.then_some(("Open a folder of notes\u{2026}", Item::Learn)));
        items.extend(document.as_ref().map(|text| ("Export\u{2026}", Item::Export(text))));
        items.extend(RECIPES.iter().map(|recipe| (recipe.name, Item::Factory(recipe.name))));
        items.extend((!first).then_some(("None", Item::None)));
        let names: Vec<&str> = items.iter().map(|(name, _)| *name).collect();
        let marked = names.iter().position(|&name| Some(name) == current);
        if let Some(picked) = widgets::list(&response, &names, marked) {
            self.act_on(items[picked].1, controls, slot);
        }
        response.on_hover_text(if first {
            "The sound that is played: a factory sound, any recording or model, or a folder or SFZ file of notes."
        } else {
            "The sound for Hybrid and Morph."
        });
    }

    fn act_on(&self, item: Item, controls: &mut Controls, slot: usize) {
        match item {
            Item::Open => {
                let options = self.options;
                controls.open_file_with(
                    slot,
                    "sound, model or SDIF file",
                    move |path, progress| sounds::import(path, &options, progress),
                );
            }
            Item::Learn => controls.ask_to_learn(&learn::LEARNER),
            Item::Export(text) => {
                let (name, text) = (sounds::name_of(text), text.clone());
                controls.save_file(
                    "model, or SDIF if it ends in .sdif",
                    name,
                    &model::ENDINGS,
                    move |path| model::save(path, &*sounds::model_of(&text)?),
                );
            }
            Item::Factory(name) => {
                if controls.edit_document(slot, Some(sounds::factory_text(name).into())) {
                    controls.make_heard(slot);
                }
            }
            Item::None => _ = controls.edit_document(slot, None),
        }
    }

    fn analysis_menu(&mut self, ui: &Ui, rect: Rect) {
        let response = widgets::opener(ui, rect, "Analysis", "Analysis");
        widgets::panel(&response, |ui| {
            ui.colored_label(theme::MUTED, "For the next file that is opened");
            ui.horizontal_top(|ui| {
                choices(ui, "Partials", &mut self.options.mode, &MODES);
                choices(ui, "Window", &mut self.options.window_s, &WINDOWS_S);
            });
        });
    }
}

fn choices<T: Copy + PartialEq>(ui: &mut Ui, title: &str, current: &mut T, choices: &[(T, &str)]) {
    ui.vertical(|ui| {
        ui.colored_label(theme::FAINT, title);
        for &(choice, name) in choices {
            if ui
                .add(egui::Button::selectable(*current == choice, name).min_size(vec2(88.0, 0.0)))
                .clicked()
            {
                *current = choice;
            }
        }
    });
}

fn summary(Zone { model, root_hz }: &Zone) -> String {
    format!(
        "Root {}   ·   {}   ·   {} tracks   ·   {}",
        note_text(*root_hz),
        Unit::Seconds.text(model.duration_s() as f32, false),
        model.track_count(),
        if model.about().stereo { "stereo" } else { "mono" },
    )
}
