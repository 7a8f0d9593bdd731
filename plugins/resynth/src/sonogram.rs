//! A model's tracks as an image, coloured by level, over a haze of its noise.

use egui::{Color32, ColorImage};
use windharp_core::sms::{BANDS, Edits, Model, Point, band_hz};
use windharp_core::units::gain_to_db;
use windharp_kit::editor::theme;
use windharp_kit::param::Unit;
use windharp_kit::picture::Axis;

/// Colours span this range below the model's loudest partial.
pub(crate) const RANGE_DB: f32 = 72.0;
/// From faint to loud.
const TRACK_COLOURS: [[u8; 3]; 5] = [
    [0x1c, 0x19, 0x38],
    [0x3f, 0x33, 0x86],
    [0x7c, 0x5c, 0xd6],
    [0xc3, 0xa6, 0xfb],
    [0xff, 0xf6, 0xff],
];
const EDITED_COLOURS: [[u8; 3]; 5] = [
    [0x2e, 0x20, 0x12],
    [0x74, 0x48, 0x1c],
    [0xc9, 0x82, 0x2e],
    [0xf5, 0xc0, 0x70],
    [0xff, 0xf8, 0xe8],
];
const NOISE_COLOUR: Color32 = Color32::from_rgb(0x37, 0x47, 0x63);
/// Noise is as bright as a partial with its power in this width.
const NOISE_WIDTH_HZ: f32 = 100.0;
/// No more frames than this are drawn in one column, so a long model costs no more than a short one.
const FRAMES_IN_COLUMN: usize = 3;

/// The part of a model that is in sight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The left and right edges.
    pub times_s: [f32; 2],
    /// The bottom and top, between which ratios take equal room.
    pub range_hz: [f32; 2],
}

impl View {
    /// The whole of a model.
    pub fn of(model: &Model) -> Self {
        let low_hz = (0.15 * model.about().root_hz).clamp(20.0, 40.0);
        Self { times_s: [0.0, model.duration_s() as f32], range_hz: [low_hz, 20_000.0] }
    }

    /// Time and frequency.
    pub fn axes(&self) -> [Axis; 2] {
        [
            Axis::linear(self.times_s[0], self.times_s[1], Unit::Seconds),
            Axis::log(self.range_hz[0], self.range_hz[1], Unit::Hertz),
        ]
    }
}

/// What to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sonogram {
    /// The part that is drawn.
    pub view: View,
    /// The width and height in pixels.
    pub size: [usize; 2],
    /// The thickness of a track in pixels.
    pub stroke: f32,
    /// Tracks are drawn where these put them, and in another colour.
    pub edits: Edits,
    /// How fully they apply, from 0 to 1.
    pub depth: f32,
}

/// The strongest track in a pixel.
#[derive(Clone, Copy, Default)]
struct Ink {
    /// From 0, faint, to 1, loud.
    strength: f32,
    cover: f32,
    edited: bool,
}

impl Sonogram {
    /// The image, which is transparent where there is nothing.
    pub fn draw(&self, model: &Model) -> ColorImage {
        let ([width, height], [times, _]) = (self.size, self.view.axes());
        let top_db = gain_to_db(model.loudest_partial());
        let strength = |level: f32| (1.0 + (gain_to_db(level) - top_db) / RANGE_DB).clamp(0.0, 1.0);
        let bands = self.bands_of_rows();
        let mut image = ColorImage::filled(self.size, Color32::TRANSPARENT);
        let mut inks = vec![Ink::default(); height];
        for column in 0..width {
            let edges_s =
                [column, column + 1].map(|edge| f64::from(times.value(edge as f32 / width as f32)));
            let frames = model.frame_at(edges_s[0])..model.frame_at(edges_s[1]) + 1;
            inks.fill(Ink::default());
            for frame in frames.clone().step_by(frames.len().div_ceil(FRAMES_IN_COLUMN).max(1)) {
                self.ink_frame(model, frame, edges_s, &strength, &mut inks);
            }
            let noise = &model.frames()[frames.start].noise;
            let hazes: [f32; BANDS] = std::array::from_fn(|band| {
                strength(((noise.power[0][band] + noise.power[1][band]) * NOISE_WIDTH_HZ).sqrt())
            });
            for (row, (ink, &(band, share))) in inks.iter().zip(&bands).enumerate() {
                let haze =
                    NOISE_COLOUR.gamma_multiply(egui::lerp(hazes[band]..=hazes[band + 1], share));
                image[(column, height - 1 - row)] = if ink.cover > 0.0 {
                    haze.lerp_to_gamma(colour(ink.strength, ink.edited), ink.cover)
                } else {
                    haze
                };
            }
        }
        image
    }

    /// For each row, the band below it and how far it is towards the next.
    fn bands_of_rows(&self) -> Vec<(usize, f32)> {
        let centres_hz: [f32; BANDS] = std::array::from_fn(|band| band_hz(band as f32));
        let place = |row: usize| {
            let hz = self.view.axes()[1].value((row as f32 + 0.5) / self.size[1] as f32);
            let band = centres_hz.partition_point(|&centre| centre <= hz).clamp(1, BANDS - 1) - 1;
            (band, egui::remap_clamp(hz, centres_hz[band]..=centres_hz[band + 1], 0.0..=1.0))
        };
        (0..self.size[1]).map(place).collect()
    }

    /// Draws the part of each partial that passes through a column between two frames.
    fn ink_frame(
        &self,
        model: &Model,
        frame: usize,
        edges_s: [f64; 2],
        strength: &impl Fn(f32) -> f32,
        inks: &mut [Ink],
    ) {
        let (from_s, to_s) = (model.time_s(frame), model.time_s(frame + 1));
        let shares =
            edges_s.map(|edge_s| ((edge_s - from_s) / (to_s - from_s)).clamp(0.0, 1.0) as f32);
        let [low_hz, high_hz] = self.view.range_hz;
        let rows_in_octave = inks.len() as f32 / (high_hz / low_hz).log2();
        let edited_now = self.depth > 0.0 && self.edits.reach(edges_s[0] as f32);
        for (track, ends) in model.steps(frame) {
            let [from, to]: [Point; 2] = ends;
            let hz = shares.map(|share| egui::lerp(from.hz..=to.hz, share));
            let level =
                egui::lerp(from.power().sqrt()..=to.power().sqrt(), 0.5 * (shares[0] + shares[1]));
            let (new_hz, gain) = if edited_now {
                self.edits.apply(edges_s[0] as f32, track, hz[0], level, self.depth)
            } else {
                (hz[0], 1.0)
            };
            let (strength, edited) = (strength(level * gain), new_hz != hz[0] || gain != 1.0);
            let rows = hz.map(|end_hz| (end_hz * new_hz / hz[0] / low_hz).log2() * rows_in_octave);
            let half = 0.5 * self.stroke * (0.6 + 0.9 * strength * strength);
            let (bottom, top) = (rows[0].min(rows[1]) - half, rows[0].max(rows[1]) + half);
            for (row, ink) in
                inks.iter_mut().enumerate().take(top.ceil() as usize).skip(bottom as usize)
            {
                let cover = (top.min(row as f32 + 1.0) - bottom.max(row as f32))
                    * (6.0 * strength).min(1.0);
                if cover * strength > ink.cover * ink.strength {
                    *ink = Ink { strength, cover, edited };
                }
            }
        }
    }
}

/// The colour of a track, from 0, faint, to 1, loud.
pub(crate) fn colour(strength: f32, edited: bool) -> Color32 {
    let stops = if edited { EDITED_COLOURS } else { TRACK_COLOURS }
        .map(|[red, green, blue]| Color32::from_rgb(red, green, blue));
    let place = strength * (stops.len() - 1) as f32;
    let below = (place as usize).min(stops.len() - 2);
    stops[below].lerp_to_gamma(stops[below + 1], place - below as f32)
}

/// The image's red, green and blue over the editor's background, row by row from the top.
pub fn flatten(image: &ColorImage) -> impl Iterator<Item = [u8; 3]> {
    image
        .pixels
        .iter()
        .map(|&pixel| theme::WELL.blend(pixel))
        .map(|pixel| [pixel.r(), pixel.g(), pixel.b()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_track_is_drawn_at_its_frequency_and_an_edit_moves_and_tints_it() {
        let model = crate::factory::model("Tines").unwrap();
        let view = View { times_s: [0.5, 1.5], range_hz: [100.0, 400.0] };
        let edits =
            crate::edits::parse("transpose -12 from 1 to 2 s between 200 and 300 Hz").unwrap();
        let image =
            Sonogram { view, size: [100, 200], stroke: 1.0, edits, depth: 1.0 }.draw(&model);
        for (column, hz, amber) in [(10, 261.63, false), (90, 130.81, true)] {
            let row = (0..200).max_by_key(|&row| image[(column, row)].g()).unwrap();
            assert!((row as f32 + 0.5 - 200.0 * (1.0 - view.axes()[1].share(hz))).abs() < 1.0);
            assert_eq!(image[(column, row)].r() > image[(column, row)].b(), amber);
        }
    }
}
