//! The string in slow motion, with the places where it is plucked and heard, beside its spectrum.

use crate::INSTRUMENT_SLOT;
use crate::instrument::{LEARNER, from_document};
use egui::{Align2, Color32, Pos2, Rect, Shape, Stroke, Ui, remap, remap_clamp, vec2};
use std::f32::consts::{PI, TAU};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use windharp_core::notes::KEYS;
use windharp_core::string::pluck::View;
use windharp_core::string::pluck::params::{Id, settings};
use windharp_core::string::pluck::{Profile, Settings, Tone};
use windharp_core::string::{Exciter, Wire};
use windharp_core::units::{decay_gain, gain_to_db, note_to_hz};
use windharp_files::midi::USUAL_BPM;
use windharp_kit::Signal;
use windharp_kit::editor::widgets::{Look, Strip, button};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Unit;
use windharp_kit::picture::{Axis, LiveSpectrum, Picture, Plot, label};
use windharp_kit::picture::{Parsed, split_toolbar};

const LENGTH: Axis = Axis::linear(0.0, 100.0, Unit::Percent);
const SWING: Axis = Axis::linear(-1.0, 1.0, Unit::Number);
const STRING_SHARE: f32 = 0.6;
/// How far the string is drawn aside by the softest and by the hardest stroke.
const PULL: RangeInclusive<f32> = 0.3..=0.95;
const PICKUP_DEPTH: f32 = -0.85;
/// A string starts to move at the first level, and swings fully at the last.
const SWING_DB: RangeInclusive<f32> = -72.0..=-28.0;
const HARMONICS: usize = 24;
const MOST_DRAWN: usize = 6;
/// Middle C is drawn swinging at this rate.
const SLOW_HZ: f32 = 1.6;
/// A level that grows by this ratio from one frame to the next is a new stroke.
const NEW_STROKE: f32 = 1.2;

#[derive(Clone, Copy, Default)]
struct Ringing {
    key: usize,
    level: f32,
    age_s: f32,
}

pub(crate) struct StringPicture {
    notes: [Ringing; KEYS],
    spectrum: LiveSpectrum,
    profile: Parsed<Option<Profile>>,
}

impl StringPicture {
    pub fn new() -> Self {
        let notes = std::array::from_fn(|key| Ringing { key, ..Ringing::default() });
        Self { notes, spectrum: LiveSpectrum::new(Signal::Wet), profile: Parsed::default() }
    }

    /// Says which instrument plays, and offers to learn another or to forget it.
    fn toolbar(&mut self, ui: &Ui, mut strip: Strip, controls: &mut Controls) {
        self.profile.follow(controls, INSTRUMENT_SLOT, from_document);
        let learn = button(
            ui,
            strip.left(104.0),
            "Learn an instrument",
            "Learn notes\u{2026}",
            Look::Plain,
        );
        if learn.on_hover_text("Fits the strings to recordings of single notes.").clicked() {
            controls.ask_to_learn(&LEARNER);
        }
        let look = Look::enabled_if(self.profile.is_some());
        if button(ui, strip.left(64.0), "Forget the instrument", "Forget", look).clicked() {
            controls.edit_document(INSTRUMENT_SLOT, None);
        }
        let remark = match &*self.profile {
            Some(profile) => {
                let name = |tone: &Tone| Unit::Note.exact_text(tone.note().round());
                format!("Learned from {}", profile.tones().map(name).collect::<Vec<_>>().join(" "))
            }
            None => "An ideal string. Drop recorded notes here to learn an instrument.".to_owned(),
        };
        strip.remark(ui, Align2::LEFT_CENTER, &remark);
    }

    /// The notes that move, newest first.
    fn listen(&mut self, controls: &Controls, elapsed_s: f32) -> Vec<Ringing> {
        let view: View = controls.monitor().read();
        for note in &mut self.notes {
            let level = if controls.is_live() { view.levels[note.key] } else { 0.0 };
            note.age_s = if level > NEW_STROKE * note.level { 0.0 } else { note.age_s + elapsed_s };
            note.level = level;
        }
        let mut moving = self.notes.to_vec();
        moving.retain(|note| gain_to_db(note.level) > *SWING_DB.start());
        moving.sort_by(|a, b| a.age_s.total_cmp(&b.age_s));
        moving.truncate(MOST_DRAWN);
        moving
    }
}

impl Picture for StringPicture {
    fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let (strip, area) = split_toolbar(ui.max_rect());
        self.toolbar(ui, strip, controls);
        let (left, right) = area.split_left_right_at_fraction(STRING_SHARE);
        let accent = controls.plugin().accent;
        let spectrum = Plot::new(
            ui,
            right.with_max_x(right.right() + 24.0),
            Axis::FREQUENCY,
            LiveSpectrum::LEVELS,
        );
        self.spectrum.show(ui, &spectrum, controls, accent);

        let rect = Rect::from_min_max(left.min + vec2(36.0, 16.0), left.max - vec2(20.0, 28.0));
        let plot = Plot::bare(ui, rect, LENGTH, SWING);
        draw_mounting(ui, &plot);
        let settings = settings(controls.sounding(), USUAL_BPM as f32);
        let moving = self.listen(controls, ui.input(|input| input.unstable_dt));
        if moving.is_empty() {
            plot.painter.add(Shape::line(plot.trace(|_| 0.0), Stroke::new(2.0, accent)));
        }
        for (rank, note) in moving.iter().enumerate().rev() {
            draw_string(
                &plot,
                &settings,
                note,
                accent.gamma_multiply(1.0 / (1.0 + 0.7 * rank as f32)),
                rank == 0,
            );
        }
        pickup_handle(ui, &plot, controls);
        stroke_handle(ui, &plot, controls);
    }

    fn dropped(&mut self, paths: &[PathBuf], controls: &mut Controls) -> bool {
        controls.learn_if_audio(&LEARNER, paths)
    }
}

/// The bridge, the nut, and the scale between them.
fn draw_mounting(ui: &Ui, plot: &Plot) {
    for step in 0..=10 {
        let percent = 10.0 * step as f32;

        let text = match step {
            0 => "Bridge".to_owned(),
            10 => "Nut".to_owned(),
            _ => Unit::Percent.exact_text(percent),
        };
        plot.mark_x(ui, percent, &text);
    }
    for (end, shift) in [(0.0, -3.0), (100.0, 3.0)] {
        let block = Rect::from_center_size(plot.pos(end, 0.0) + vec2(shift, 0.0), vec2(6.0, 36.0));
        ui.painter().rect_filled(block, 2.0, theme::FAINT);
    }
}

/// The sum of the string's modes, each as strong as the stroke and its own decay have left it.
fn draw_string(
    plot: &Plot,
    settings: &Settings,
    note: &Ringing,
    colour: Color32,
    with_trail: bool,
) {
    let pitch_hz = note_to_hz(note.key as f32);
    let wire = Wire {
        pitch_hz,
        decay_s: settings.decay_s,
        brightness: settings.brightness,
        ..Wire::default()
    };
    let struck = matches!(settings.exciter, Exciter::Hammer | Exciter::Noise);
    let modes: [f32; HARMONICS] = std::array::from_fn(|index| {
        let number = (index + 1) as f32;
        let remaining = decay_gain(note.age_s, wire.overtone_decay_s(number * pitch_hz));
        (PI * number * settings.position).sin() * remaining
            / number.powf(if struck { 1.5 } else { 2.0 })
    });
    let swing = remap_clamp(gain_to_db(note.level), SWING_DB, 0.0..=1.0).powi(2);
    let scale = swing / modes.iter().map(|mode| mode.abs()).sum::<f32>().max(1e-20);
    let turns = note.age_s * SLOW_HZ * (pitch_hz / note_to_hz(60.0)).powf(0.3);
    let shape = |turns: f32| {
        let now: [f32; HARMONICS] = std::array::from_fn(|index| {
            // A blow starts the string from its rest, and a pluck from its furthest.
            let (sin, cos) = (TAU * (index + 1) as f32 * turns.fract()).sin_cos();
            scale * modes[index] * if struck { sin } else { cos }
        });
        plot.trace(|percent| sine_series(&now, PI * percent / 100.0))
    };
    for lag in (1..=8).filter(|_| with_trail) {
        let faded = colour.gamma_multiply(0.3 - 0.03 * lag as f32);
        plot.painter
            .add(Shape::line(shape((turns - 0.04 * lag as f32).max(0.0)), Stroke::new(1.0, faded)));
    }
    plot.painter
        .add(Shape::line(shape(turns), Stroke::new(if with_trail { 2.0 } else { 1.2 }, colour)));
}

/// The sum of `weights[n - 1] * sin(n * angle)`, by Clenshaw's recurrence.
fn sine_series(weights: &[f32], angle: f32) -> f32 {
    let (sin, cos) = angle.sin_cos();
    let step =
        |(last, before): (f32, f32), weight: &f32| (weight + 2.0 * cos * last - before, last);
    weights.iter().rev().fold((0.0, 0.0), step).0 * sin
}

fn stroke_handle(ui: &Ui, plot: &Plot, controls: &mut Controls) {
    let [position, hardness] = [Id::Position, Id::Hardness].map(|id| controls.values().get(id));
    let pull = remap(hardness, 0.0..=100.0, PULL);
    let drawn = [plot.pos(0.0, 0.0), plot.pos(position, pull), plot.pos(100.0, 0.0)];
    plot.painter.extend(Shape::dashed_line(&drawn, Stroke::new(1.0, theme::FAINT), 3.0, 4.0));
    label_beside(
        ui,
        drawn[1] + vec2(0.0, -8.0),
        &controls.param(Id::Exciter).text(controls.values().get(Id::Exciter)),
    );

    let text = format!("At {position:.0}%, hardness {hardness:.0}%");
    let grab = plot.handle(ui, "Stroke handle", (position, pull), &text);
    grab.governs(controls, &[Id::Position, Id::Hardness]);
    grab.wheel(ui, controls, Id::Hardness);
    if let Some((position, pull)) = grab.moved_to.map(|pos| plot.values_at(pos)) {
        controls.set(Id::Position, position);
        controls.set(Id::Hardness, remap(pull, PULL, 0.0..=100.0));
    }
}

fn pickup_handle(ui: &Ui, plot: &Plot, controls: &mut Controls) {
    let pickup = controls.values().get(Id::Pickup);
    let centre = plot.pos(pickup, PICKUP_DEPTH);
    let beam = [centre, plot.pos(pickup, 0.0)];
    plot.painter.extend(Shape::dashed_line(&beam, Stroke::new(1.0, theme::FAINT), 3.0, 4.0));
    label_beside(ui, centre, if pickup == 0.0 { "Heard through the bridge" } else { "Pickup" });

    let text = controls.param(Id::Pickup).text(pickup);
    let grab = plot.handle(ui, "Pickup handle", (pickup, PICKUP_DEPTH), &text);
    grab.governs(controls, &[Id::Pickup]);
    grab.wheel(ui, controls, Id::Pickup);
    if let Some(pos) = grab.moved_to {
        controls.set(Id::Pickup, plot.values_at(pos).0);
    }
}

fn label_beside(ui: &Ui, point: Pos2, text: &str) {
    label(ui.painter(), point + vec2(12.0, 0.0), Align2::LEFT_CENTER, text, theme::MUTED);
}
