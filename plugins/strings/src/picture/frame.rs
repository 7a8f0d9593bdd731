//! Where the strings hang, and how they are drawn.

use egui::{Align2, Color32, Pos2, Rect, Shape, Stroke, Ui, lerp, pos2, remap, remap_clamp, vec2};
use std::f32::consts::{PI, TAU};
use windharp_core::control::smoothstep;
use windharp_core::string::StringView;
use windharp_core::units::{gain_to_db, hz_to_note};
use windharp_kit::editor::theme;
use windharp_kit::param::note_name;
use windharp_kit::picture::label;

/// The scale shows this much beyond the outer strings, and never less than the span.
const MARGIN_SEMITONES: f32 = 2.0;
const LEAST_SPAN_SEMITONES: f32 = 24.0;
const EMPTY_SCALE: [f32; 2] = [36.0, 84.0];
const REFIT_S: f32 = 0.08;
/// Strings at one pitch hang this far apart, if there is room.
const LEAST_GAP: f32 = 12.0;
/// A string starts to move at the first level, and swings fully at the second.
const SWING_DB: [f32; 2] = [-66.0, -28.0];
const WIDEST_SWING: f32 = 13.0;
const SEGMENTS: u32 = 20;

/// A string in its place.
pub(super) struct Hung {
    pub view: StringView,
    pub top: Pos2,
    pub bottom: f32,
    room: f32,
}

pub(super) struct Frame {
    rect: Rect,
    /// The notes at the left and right ends.
    notes: Option<[f32; 2]>,
}

impl Default for Frame {
    fn default() -> Self {
        Self { rect: Rect::ZERO, notes: None }
    }
}

impl Frame {
    /// Moves the scale towards one that holds every string, unless it is `held`.
    pub fn fit(&mut self, ui: &Ui, area: Rect, strings: &[StringView], held: bool) {
        self.rect = Rect::from_min_max(area.min + vec2(28.0, 12.0), area.max - vec2(28.0, 34.0));
        let notes = strings.iter().map(|string| hz_to_note(string.pitch_hz));
        let [low, high] = match notes.clone().reduce(f32::min).zip(notes.reduce(f32::max)) {
            Some((low, high)) => [low, high],
            None => EMPTY_SCALE,
        };
        let margin = MARGIN_SEMITONES.max(0.5 * (LEAST_SPAN_SEMITONES - (high - low)));
        let wanted = [low - margin, high + margin];
        let share = if held { 0.0 } else { (ui.input(|input| input.stable_dt) / REFIT_S).min(1.0) };
        for (end, wanted) in self.notes.get_or_insert(wanted).iter_mut().zip(wanted) {
            *end = lerp(*end..=wanted, share);
            if !held && (*end - wanted).abs() > 0.01 {
                ui.request_repaint();
            }
        }
    }

    pub fn semitones_per_point(&self) -> f32 {
        let [low, high] = self.ends();
        (high - low) / self.rect.width()
    }

    /// The strings from left to right, each at its pitch or as near as its neighbours allow.
    pub fn hang(&self, strings: &[StringView]) -> Vec<Hung> {
        let mut strings = strings.to_vec();
        strings.sort_by(|a, b| a.pitch_hz.total_cmp(&b.pitch_hz));
        let places = strings.iter().map(|string| self.x_of(hz_to_note(string.pitch_hz)));
        let room = self.rect.width() / strings.len() as f32;
        let places = spread(places, LEAST_GAP.min(0.6 * room), self.rect);
        let hang = |(view, x)| Hung {
            view,
            top: pos2(x, self.neck_y(x)),
            bottom: self.rect.bottom(),
            room,
        };
        strings.into_iter().zip(places).map(hang).collect()
    }

    /// The neck, the bridge, and the notes under it.
    pub fn draw_scale(&self, ui: &Ui) {
        let (painter, [low, high]) = (ui.painter(), self.ends());
        let across = (0..=48).map(|step| lerp(self.rect.x_range(), step as f32 / 48.0));
        let wood = Stroke::new(3.0, theme::RAISED);
        painter.add(Shape::line(across.map(|x| pos2(x, self.neck_y(x))).collect(), wood));
        painter.hline(self.rect.x_range(), self.rect.bottom(), wood);
        let every_natural = self.semitones_per_point() < 1.0 / 22.0;
        for note in low.ceil() as i32..=high as i32 {
            let (x, name) = (self.x_of(note as f32), note_name(note));
            let colour = if note % 12 == 0 { theme::MUTED } else { theme::FAINT };
            let named = note % 12 == 0 || every_natural && !name.contains('#');
            let y = self.rect.bottom() + 5.0;
            painter.vline(x, y..=y + if named { 5.0 } else { 2.0 }, Stroke::new(1.0, colour));
            if named {
                label(painter, pos2(x, y + 15.0), Align2::CENTER_CENTER, &name, colour);
            }
        }
    }

    /// A string as the eye sees one: a blur as wide as its swing, with the wire trembling in it.
    pub fn draw_string(&self, ui: &Ui, string: &Hung, gain: f32, marked: bool, accent: Color32) {
        let Hung { view, top, bottom, room } = *string;
        let energy =
            remap_clamp(gain_to_db(view.level * gain), SWING_DB[0]..=SWING_DB[1], 0.0..=1.0);
        let swing = energy * energy * WIDEST_SWING.min(0.7 * room);
        let at = |step: u32, offset: &dyn Fn(f32) -> f32| {
            let along = step as f32 / SEGMENTS as f32;
            pos2(top.x + swing * offset(PI * along), lerp(top.y..=bottom, along))
        };
        let outline = (0..SEGMENTS).map(|step| at(step, &f32::sin));
        let outline =
            outline.chain((1..=SEGMENTS).rev().map(|step| at(step, &|angle| -angle.sin())));
        if swing > 1.0 {
            let glow = accent.gamma_multiply(0.2 * energy);
            ui.painter().add(Shape::convex_polygon(outline.collect(), glow, Stroke::NONE));
        }

        // Slow enough to see, and still quicker for a higher string.
        let turns = ui.input(|input| input.time) * f64::from(view.pitch_hz.powf(0.3));
        let phase = TAU * turns.fract() as f32 + 2.4 * view.number as f32;
        let shape = |angle: f32| {
            0.8 * angle.sin() * phase.sin() + 0.25 * (2.0 * angle).sin() * (2.0 * phase).cos()
        };
        let resting = if view.open { theme::FAINT.lerp_to_gamma(accent, 0.2) } else { theme::LINE };
        let colour = resting
            .lerp_to_gamma(accent, energy * energy)
            .gamma_multiply(gain.sqrt().clamp(0.35, 1.0));
        let width = remap_clamp(hz_to_note(view.pitch_hz), 24.0..=96.0, 2.0..=1.0);
        let wire = (0..=SEGMENTS).map(|step| at(step, &shape)).collect();
        ui.painter().add(Shape::line(wire, Stroke::new(width, colour)));

        let (peg, peg_colour) = if marked { (4.0, theme::TEXT) } else { (2.5, colour) };
        ui.painter().circle_filled(top, peg, peg_colour);
        if !view.open {
            let felt = Rect::from_center_size(
                pos2(top.x, bottom - 18.0),
                vec2((0.6 * room).min(7.0), 14.0),
            );
            ui.painter().rect_filled(felt, 2.0, theme::FAINT);
        }
    }

    fn ends(&self) -> [f32; 2] {
        self.notes.unwrap_or(EMPTY_SCALE)
    }

    fn x_of(&self, note: f32) -> f32 {
        let [low, high] = self.ends();
        remap(note, low..=high, self.rect.x_range())
    }

    /// The curve of a harp's neck, which shortens the higher strings.
    fn neck_y(&self, x: f32) -> f32 {
        let along = remap_clamp(x, self.rect.x_range(), 0.0..=1.0);
        self.rect.top() + 0.45 * self.rect.height() * smoothstep(along)
    }
}

/// Moves rising places as little as will leave `gap` between them, and keeps them in `rect`.
fn spread(places: impl Iterator<Item = f32>, gap: f32, rect: Rect) -> Vec<f32> {
    // With the gaps taken out, the places only have to rise. Runs that do not share their mean.
    let mut runs: Vec<(f32, usize)> = Vec::new();
    for (index, place) in places.enumerate() {
        let (mut sum, mut count) = (place - gap * index as f32, 1);
        while let Some(run) = runs.pop_if(|run| run.0 / run.1 as f32 > sum / count as f32) {
            sum += run.0;
            count += run.1;
        }
        runs.push((sum, count));
    }
    let means =
        runs.iter().flat_map(|&(sum, count)| std::iter::repeat_n(sum / count as f32, count));
    let last = rect.right() - gap * means.clone().count().saturating_sub(1) as f32;
    means
        .enumerate()
        .map(|(index, mean)| mean.min(last).max(rect.left()) + gap * index as f32)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crowded_strings_part_about_their_middle_and_the_others_stay() {
        let rect = Rect::from_min_max(Pos2::ZERO, pos2(200.0, 10.0));
        let places = spread([20.0, 100.0, 100.0, 100.0, 199.0, 200.0].into_iter(), 10.0, rect);
        assert_eq!(places, [20.0, 90.0, 100.0, 110.0, 190.0, 200.0]);
    }
}
