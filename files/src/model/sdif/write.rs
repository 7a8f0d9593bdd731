//! A model as SDIF frames.

use super::{Breakpoint, Kind, MAGIC};
use std::collections::HashMap;
use std::f32::consts::TAU;
use windharp_core::sms::{BANDS, Model, Noise, Point, band_hz};

const FORMAT_VERSION: u32 = 3;
const TYPES_VERSION: u32 = 1;
const FLOAT_32: u32 = 4;
/// A frame's time, stream and count of matrices, and the header of its one matrix.
const FRAME_HEADER_BYTES: u32 = 32;
/// A partial carries the noise that is nearest to it, up to this far away.
const NOISE_REACH_HZ: f32 = 600.0;

/// The bytes of an SDIF file. A stereo model is mixed to one channel at its full power.
pub fn encode(model: &Model, kind: Kind) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.extend([8, FORMAT_VERSION, TYPES_VERSION].into_iter().flat_map(u32::to_be_bytes));
    // Loris takes an index as a place in a list, so indices have no gaps.
    let mut indices = HashMap::new();
    for (index, frame) in model.frames().iter().enumerate() {
        let time_s = model.time_s(index);
        let mut rows: Vec<(u32, Breakpoint)> =
            model.points(index).map(|(track, point)| (track, mix(&point, time_s))).collect();
        rows.sort_by(|a, b| a.1.hz.total_cmp(&b.1.hz));
        if kind == Kind::BandwidthEnhanced {
            share_out(&frame.noise, &mut rows);
            if rows.is_empty() {
                continue;
            }
        }
        let columns = if kind == Kind::Tracks { 4 } else { 6 };
        let data_bytes = (rows.len() * columns) as u32 * FLOAT_32;
        bytes.extend(kind.signature());
        bytes.extend((FRAME_HEADER_BYTES + data_bytes).to_be_bytes());
        bytes.extend(time_s.to_be_bytes());
        let (stream, matrices) = (1, 1);
        bytes.extend([stream, matrices].into_iter().flat_map(u32::to_be_bytes));
        bytes.extend(kind.signature());
        bytes.extend(
            [FLOAT_32, rows.len() as u32, columns as u32].into_iter().flat_map(u32::to_be_bytes),
        );
        for (track, row) in rows {
            let next = indices.len() + usize::from(kind == Kind::Tracks);
            let number = *indices.entry(track).or_insert(next);
            let values = [
                number as f32,
                row.hz,
                row.level,
                TAU * row.phase.rem_euclid(1.0),
                row.bandwidth,
                0.0,
            ];
            bytes.extend(values[..columns].iter().flat_map(|value| value.to_be_bytes()));
        }
    }
    bytes
}

fn mix(point: &Point, time_s: f64) -> Breakpoint {
    // The left phase serves unless that side is nearly silent, so that tracks do not flit between.
    let phase = point.phase[usize::from(point.level[0] < 0.1 * point.level[1])];
    Breakpoint { time_s, hz: point.hz, level: point.power().sqrt(), phase, bandwidth: 0.0 }
}

/// Gives each band's noise to the nearest sounding partial. `rows` are in order of frequency.
fn share_out(noise: &Noise, rows: &mut [(u32, Breakpoint)]) {
    let mut sounding: Vec<&mut Breakpoint> =
        rows.iter_mut().map(|row| &mut row.1).filter(|row| row.level > 0.0).collect();
    for band in 0..BANDS {
        let hz = band_hz(band as f32);
        let above = sounding.partition_point(|row| row.hz < hz);
        let near = sounding.iter_mut().skip(above.saturating_sub(1)).take(2);
        let nearest = near.min_by(|a, b| (a.hz - hz).abs().total_cmp(&(b.hz - hz).abs()));
        if let Some(row) = nearest.filter(|row| (row.hz - hz).abs() < NOISE_REACH_HZ) {
            let (own, added) = (row.level * row.level, 2.0 * noise.power_in(band));
            row.bandwidth = (own * row.bandwidth + added) / (own + added).max(f32::MIN_POSITIVE);
            row.level = (own + added).sqrt();
        }
    }
}
