//! What only the standalone's editor has: its devices, its tempo, and Record.

use super::widgets::{self, BUTTON_HEIGHT, Look, button, opener, title};
use crate::standalone::{Backend, Choices, Console, Status, TEMPOS_BPM};
use crate::{Plugin, Role};
use egui::{DragValue, Grid, Rect, Ui, vec2};

pub(super) const RECORD_WIDTH: f32 = 56.0;
const LIST_WIDTH: f32 = 260.0;
const BUFFERS_FRAMES: [u32; 7] = [32, 64, 128, 256, 512, 1024, 2048];
const KEYS_HELP: &str = "The keys from A to L play notes. Z and X change the octave.";

pub(super) fn record_button(ui: &Ui, area: Rect, console: &Console) {
    let (records, status) = (console.records(), console.status().clone());
    let text = match status.recorded_s.filter(|_| records).map(|time_s| time_s as u32) {
        Some(time_s) => format!("{}:{:02}", time_s / 60, time_s % 60),
        None => "Record".to_owned(),
    };
    let response = button(ui, area, "Record", &text, Look::lit_if(records));
    if response.on_hover_text("Writes what you hear to a file in your music folder.").clicked() {
        console.set_recording(!records);
    }
}

/// The standalone's part of Setup.
pub(super) fn setup(ui: &mut Ui, console: &Console, plugin: &Plugin) {
    let (mut choices, status) = (console.choices().clone(), console.status().clone());
    title(ui, "AUDIO AND MIDI");
    Grid::new("devices").spacing(vec2(12.0, 4.0)).show(ui, |ui| {
        output(ui, &mut choices, &status);
        if plugin.role != Role::Instrument {
            let input = if status.is_jack { &mut choices.jack_inputs } else { &mut choices.input };
            pick(ui, "Input", input, named("None", &status.devices.inputs));
        }
        pick(ui, "MIDI", &mut choices.midi, named("Every keyboard", &status.devices.keyboards));
        if !status.is_jack {
            let sizes = BUFFERS_FRAMES.map(|frames| (format!("{frames} frames"), Some(frames)));
            let sizes = [("Automatic".to_owned(), None)].into_iter().chain(sizes);
            let now = choices.buffer_frames.map(|frames| format!("{frames} frames"));
            choose(ui, "Buffer", &mut choices.buffer_frames, sizes.collect(), now);
        }
        let label = ui.label("Tempo");
        let tempo = DragValue::new(&mut choices.tempo_bpm).range(TEMPOS_BPM).max_decimals(2);
        ui.add(tempo.speed(0.25).suffix(" BPM")).labelled_by(label.id);
        ui.end_row();
    });
    ui.weak(status.playing.as_deref().unwrap_or("No device is playing."));
    if plugin.notes != crate::Notes::Ignored {
        ui.weak(KEYS_HELP);
    }
    *console.choices() = choices;
}

fn output(ui: &mut Ui, choices: &mut Choices, status: &Status) {
    let ways = [
        ("Automatic", Backend::Auto),
        ("JACK", Backend::Jack),
        ("System default", Backend::System),
    ];
    let ways = ways.map(|(name, backend)| (name.to_owned(), (backend, None)));
    let devices = status.devices.outputs.iter();
    let devices = devices.map(|name| (name.clone(), (Backend::System, Some(name.clone()))));
    let mut chosen = (choices.backend, choices.output.clone());
    let now = choices.output.clone().or(Some("None".to_owned()));
    choose(ui, "Output", &mut chosen, ways.into_iter().chain(devices).collect(), now);
    (choices.backend, choices.output) = chosen;
}

fn named(none: &str, names: &[String]) -> Vec<(String, Option<String>)> {
    let names = names.iter().map(|name| (name.clone(), Some(name.clone())));
    [(none.to_owned(), None)].into_iter().chain(names).collect()
}

fn pick(ui: &mut Ui, label: &str, name: &mut Option<String>, list: Vec<(String, Option<String>)>) {
    let unlisted = name.clone();
    choose(ui, label, name, list, unlisted);
}

/// One row. `unlisted` is shown for a value that is not in the list, as for a device that is unplugged.
fn choose<T: PartialEq>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    mut list: Vec<(String, T)>,
    unlisted: Option<String>,
) {
    let current = list.iter().position(|(_, listed)| listed == value);
    let text = current.map(|index| list[index].0.clone()).or(unlisted).unwrap_or_default();
    ui.label(label);
    let (_, area) = ui.allocate_space(vec2(LIST_WIDTH, BUTTON_HEIGHT));
    let names: Vec<&str> = list.iter().map(|(name, _)| name.as_str()).collect();
    if let Some(index) =
        widgets::list(&opener(ui, area, &format!("Choose {label}"), &text), &names, current)
    {
        *value = list.swap_remove(index).1;
    }
    ui.end_row();
}
