//! Decay time against frequency over the spectrum of the tail, and the tone beside it.

mod points;
mod shelves;

use crate::learn::LEARNER;
use crate::room;
use egui::{Align2, Rect, Shape, Stroke, Ui};
use points::{Points, with_point};
use std::path::PathBuf;
use windharp_core::reverb::params::{Id, extras, settings};
use windharp_core::reverb::{DecayCurve, MOST_POINTS, Measured, Room, Voicing};
use windharp_files::midi::USUAL_BPM;
use windharp_kit::Signal;
use windharp_kit::editor::widgets::{Look, Strip, button};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::{Unit, Values};
use windharp_kit::picture::{Axis, LiveSpectrum, Parsed, Picture, Plot, split_toolbar};

const DECAY_TIMES: Axis = Axis::log(0.05, 150.0, Unit::Seconds);
const TONE_LEVELS: Axis = Axis::linear(-30.0, 18.0, Unit::Decibels);
const DECAY_SHARE_OF_WIDTH: f32 = 0.6;
/// Where the knobs' curve is sampled when it becomes a free one.
const SEEDS_HZ: [f32; 5] = [80.0, 700.0, 2500.0, 7000.0, 15_000.0];
/// The tone's first point is pinned down this ratio to either side, or it would only set a level.
const ANCHOR_RATIO: f32 = 4.0;

pub(crate) struct RoomPicture {
    tail: LiveSpectrum,
    room: Parsed<(Room, Voicing)>,
    /// What the voicing was made for.
    rate_hz: f32,
}

impl RoomPicture {
    pub fn new() -> Self {
        Self { tail: LiveSpectrum::new(Signal::Wet), room: Parsed::default(), rate_hz: 0.0 }
    }

    fn decay_curve(&self, values: &Values) -> DecayCurve {
        // The tempo has no part in the decay.
        let settings = settings(values, USUAL_BPM as f32);
        DecayCurve::voiced(&settings, &extras(values), &self.room.1, self.rate_hz)
    }

    fn toolbar(&self, ui: &Ui, mut strip: Strip, controls: &mut Controls) {
        let learn = button(ui, strip.left(124.0), "Learn a room", "Learn a room…", Look::Plain);
        if learn
            .on_hover_text("Copies a room from its impulse response. Or drop the file here.")
            .clicked()
        {
            controls.ask_to_learn(&LEARNER);
        }
        let look = Look::enabled_if(controls.document(room::INDEX).is_some());
        let clear = button(ui, strip.left(104.0), "Clear curves", "Clear curves", look);
        if clear.on_hover_text("Removes every point, and a learned room's reflections.").clicked() {
            controls.edit_document(room::INDEX, None);
        }
        let Room { decay, tone, .. } = &self.room.0;
        let hint = match decay.points().len().max(tone.points().len()) {
            0 => "Double-click to add a point".to_owned(),
            MOST_POINTS => {
                format!("A curve holds {MOST_POINTS} points. Double-click one to remove it")
            }
            _ => "Double-click to add a point, or on one to remove it".to_owned(),
        };
        strip.remark(ui, Align2::RIGHT_CENTER, &hint);
    }

    fn show_decay(&mut self, ui: &Ui, area: Rect, controls: &mut Controls) {
        let plot = Plot::new(ui, area, Axis::FREQUENCY, DECAY_TIMES);
        self.tail.show(ui, &plot.with_right_axis(ui, LiveSpectrum::LEVELS), controls, theme::MUTED);
        let room = &self.room.0;
        measurement(&plot, &room.measured, |octave| octave.decay_s);

        let curve = self.decay_curve(controls.sounding());
        let (colour, caption) = match controls.sounding().is_on(Id::Freeze) {
            true => (theme::FAINT, "Frozen: the tail holds"),
            false => (controls.plugin().accent, "Time to fall 60 dB"),
        };
        plot.curve(plot.trace(|hz| curve.decay_s(hz)), colour);
        plot.caption_left(caption, colour);
        plot.caption_right("Spectrum of the tail");

        let decay_s = controls.values().get(Id::Decay);
        let points = Points {
            name: "Decay",
            plot: &plot,
            unit: Unit::Seconds,
            shown: &|doublings| decay_s * doublings.exp2(),
            stored: &|time_s| (time_s / decay_s).log2(),
        };
        let asked_for = points.asked_for(ui);
        let edited = if !room.decay.points().is_empty() {
            let added = asked_for.and_then(|new| with_point(room.decay.points(), new));
            points.show(ui, &room.decay).or(added)
        } else if let Some(new) = asked_for {
            // The points take over the knobs' curve, so that only the new one changes the sound.
            let curve = self.decay_curve(controls.values());
            for (id, neutral) in [(Id::LowRatio, 1.0), (Id::HighRatio, 1.0), (Id::Air, 0.0)] {
                controls.set(id, neutral);
            }
            let clear = SEEDS_HZ.into_iter().filter(|hz| (hz / new.0).log2().abs() > 0.9);
            with_point(
                &Vec::from_iter(clear.map(|hz| (hz, (points.stored)(curve.decay_s(hz))))),
                new,
            )
        } else {
            let mut airless = controls.values().clone();
            airless.set(Id::Air, 0.0);
            let [with, without] = [controls.values(), &airless].map(|it| self.decay_curve(it));
            let air = |hz| with.decay_s(hz).recip() - without.decay_s(hz).recip();
            shelves::show(ui, &plot, controls, &air);
            None
        };
        if let Some(decay) = edited {
            self.edit(controls, |room| room.decay = decay);
        }
    }

    fn show_tone(&self, ui: &Ui, area: Rect, controls: &mut Controls) {
        let (plot, (room, voicing)) =
            (Plot::new(ui, area, Axis::FREQUENCY, TONE_LEVELS), &*self.room);
        measurement(&plot, &room.measured, |octave| octave.tone_db);
        let colour = controls.plugin().accent;
        plot.curve(plot.trace(|hz| voicing.tone_db(hz, self.rate_hz)), colour);
        plot.caption_left("Tone, before the cuts", colour);
        if !room.measured.is_empty() {
            plot.caption_right("Grey: as measured");
        }

        let same = |db| db;
        let points =
            Points { name: "Tone", plot: &plot, unit: Unit::Decibels, shown: &same, stored: &same };
        let added = points.asked_for(ui).and_then(|new| match room.tone.points() {
            [] => with_point(&[(new.0 / ANCHOR_RATIO, 0.0), (new.0 * ANCHOR_RATIO, 0.0)], new),
            drawn => with_point(drawn, new),
        });
        if let Some(tone) = points.show(ui, &room.tone).or(added) {
            self.edit(controls, |room| room.tone = tone);
        }
    }

    fn edit(&self, controls: &mut Controls, change: impl FnOnce(&mut Room)) {
        let mut room = self.room.0.clone();
        change(&mut room);
        let text = (room != Room::default()).then(|| room::write(&room).into());
        controls.edit_document(room::INDEX, text);
    }
}

impl Picture for RoomPicture {
    fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        self.rate_hz = controls.rate_hz();
        self.room.follow(controls, room::INDEX, |text| {
            let room = room::read(text)?;
            let voicing = Voicing::new(&room, controls.rate_hz());
            Ok((room, voicing))
        });
        let (strip, area) = split_toolbar(ui.max_rect());
        self.toolbar(ui, strip, controls);
        let (decay, mut tone) = area.split_left_right_at_fraction(DECAY_SHARE_OF_WIDTH);
        // The tone has no axis on its right.
        tone.max.x += 32.0;
        self.show_decay(ui, decay, controls);
        self.show_tone(ui, tone, controls);
    }

    fn dropped(&mut self, paths: &[PathBuf], controls: &mut Controls) -> bool {
        let is_room = |path| {
            windharp_files::text::read(path, room::MOST_BYTES, |text| room::read(Some(text)))
                .is_ok()
        };
        let learns = !paths.iter().all(|path| is_room(path));
        if learns {
            controls.learn(&LEARNER, paths.to_vec());
        }
        learns
    }
}

/// Draws a step for each octave that a recording gave.
fn measurement(plot: &Plot, octaves: &[Measured], value: impl Fn(&Measured) -> f32) {
    for octave in octaves {
        let ends = [0.72, 1.39].map(|ratio| plot.pos(octave.hz * ratio, value(octave)));
        plot.painter.add(Shape::line_segment(ends, Stroke::new(3.0, theme::MUTED)));
    }
}
