//! The editor's sonogram as a PNG, with labelled axes.

use anyhow::Result;
use windharp_core::sms::{Edits, Model};
use windharp_resynth::sonogram::{Sonogram, View, flatten};

const SIZE: [usize; 2] = [1600, 900];
/// The room left of, above, right of and below the tracks.
const MARGINS: [usize; 4] = [100, 24, 44, 48];
const BACKGROUND: [u8; 3] = [0x14, 0x16, 0x1b];
const INK: [u8; 3] = [0x91, 0x99, 0xa8];
const TICK: usize = 6;
/// The side of one dot of a letter, and the room that a letter takes.
const DOT: usize = 2;
const LETTER: [usize; 2] = [6 * DOT, 7 * DOT];

/// The letters that axes use, as five columns of seven dots, the top one in the lowest bit.
const LETTERS: [(char, [u8; 5]); 16] = [
    ('0', [0x3e, 0x41, 0x41, 0x41, 0x3e]),
    ('1', [0x00, 0x42, 0x7f, 0x40, 0x00]),
    ('2', [0x42, 0x61, 0x51, 0x49, 0x46]),
    ('3', [0x22, 0x41, 0x49, 0x49, 0x36]),
    ('4', [0x18, 0x14, 0x12, 0x7f, 0x10]),
    ('5', [0x27, 0x45, 0x45, 0x45, 0x39]),
    ('6', [0x3e, 0x49, 0x49, 0x49, 0x32]),
    ('7', [0x01, 0x01, 0x71, 0x0d, 0x03]),
    ('8', [0x36, 0x49, 0x49, 0x49, 0x36]),
    ('9', [0x26, 0x49, 0x49, 0x49, 0x3e]),
    ('.', [0x00, 0x60, 0x60, 0x00, 0x00]),
    ('H', [0x7f, 0x08, 0x08, 0x08, 0x7f]),
    ('k', [0x7f, 0x10, 0x28, 0x44, 0x00]),
    ('m', [0x7c, 0x04, 0x78, 0x04, 0x78]),
    ('s', [0x48, 0x54, 0x54, 0x54, 0x24]),
    ('z', [0x44, 0x64, 0x54, 0x4c, 0x44]),
];

pub(super) fn png(model: &Model) -> Result<Vec<u8>> {
    let [left, top, right, below] = MARGINS;
    let (view, size) = (View::of(model), [SIZE[0] - left - right, SIZE[1] - top - below]);
    let tracks =
        Sonogram { view, size, stroke: 1.4, edits: Edits::default(), depth: 0.0 }.draw(model);
    let mut page = Page(vec![BACKGROUND; SIZE[0] * SIZE[1]]);
    for (index, pixel) in flatten(&tracks).enumerate() {
        page.0[(top + index / size[0]) * SIZE[0] + left + index % size[0]] = pixel;
    }
    let ([times, frequencies], bottom) = (view.axes(), top + size[1]);
    for (time_s, text) in times.marks(14) {
        let across = left + (times.share(time_s) * size[0] as f32) as usize;
        page.fill([across, bottom], [1, TICK]);
        page.write([across - text.len() * LETTER[0] / 2, bottom + 2 * TICK], &text);
    }
    for (hz, text) in frequencies.marks(20) {
        let down = bottom - (frequencies.share(hz) * size[1] as f32) as usize;
        page.fill([left - TICK, down], [TICK, 1]);
        page.write([left - 2 * TICK - text.len() * LETTER[0], down - LETTER[1] / 2], &text);
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, SIZE[0] as u32, SIZE[1] as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(page.0.as_flattened())?;
    Ok(bytes)
}

struct Page(Vec<[u8; 3]>);

impl Page {
    fn fill(&mut self, corner: [usize; 2], size: [usize; 2]) {
        for row in self.0.chunks_mut(SIZE[0]).skip(corner[1]).take(size[1]) {
            row.iter_mut().skip(corner[0]).take(size[0]).for_each(|pixel| *pixel = INK);
        }
    }

    fn write(&mut self, corner: [usize; 2], text: &str) {
        for (place, letter) in text.chars().enumerate() {
            let columns =
                LETTERS.iter().find(|known| known.0 == letter).map_or([0; 5], |known| known.1);
            for (column, dots) in columns.into_iter().enumerate() {
                for row in (0..7).filter(|row| dots >> row & 1 == 1) {
                    self.fill(
                        [corner[0] + place * LETTER[0] + column * DOT, corner[1] + row * DOT],
                        [DOT; 2],
                    );
                }
            }
        }
    }
}
