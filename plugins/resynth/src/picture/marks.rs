//! What is drawn over the tracks: playheads, the start and the loop, and the key to the colours.

use crate::sonogram::{RANGE_DB, colour};
use egui::{Align2, Rect, Stroke, Ui, pos2, vec2};
use windharp_core::sms::params::{Id, loops, loops_by_hand};
use windharp_core::sms::{Model, View};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::picture::{Plot, handle, label, ribbon};

/// A line for each note, as bright as the note is loud.
pub(super) fn playheads(plot: &Plot, controls: &Controls, duration_s: f32) {
    for playhead in controls.monitor().read::<View>().playheads.into_iter().flatten() {
        let (across, brightness) =
            (plot.x_of(playhead.place * duration_s), playhead.level.clamp(0.0, 1.0).sqrt());
        let glow = controls.plugin().accent.gamma_multiply(0.2 * brightness);
        plot.painter.vline(across, plot.rect.y_range(), Stroke::new(7.0, glow));
        plot.painter.vline(
            across,
            plot.rect.y_range(),
            Stroke::new(1.5, theme::TEXT.gamma_multiply(brightness)),
        );
    }
}

/// The start, on the bottom edge, and the ends of the loop, on the top edge.
pub(super) fn handles(ui: &Ui, plot: &Plot, controls: &mut Controls, model: &Model) {
    let duration_s = model.duration_s() as f32;
    let (values, accent) = (controls.values().clone(), controls.plugin().accent);
    let across = |share: f32| plot.x_of(share * duration_s);
    let mut marker = |name: &str,
                      id: Id,
                      down: f32,
                      to_place: &dyn Fn(f32) -> f32,
                      from_place: &dyn Fn(f32) -> f32| {
        let at = pos2(across(to_place(values.share(id)).clamp(0.0, 1.0)), down);
        if plot.rect.x_range().expand(1.0).contains(at.x) {
            plot.painter.vline(
                at.x,
                plot.rect.y_range(),
                Stroke::new(1.0, accent.gamma_multiply(0.6)),
            );
            let param = controls.param(id);
            let grab =
                handle(ui, name, at, &format!("{} {}", param.name, param.text(values.get(id))));
            grab.governs(controls, &[id]);
            if let Some(pos) = grab.moved_to {
                controls.set(id, 100.0 * from_place(plot.values_at(pos).0 / duration_s));
            }
        }
    };
    if loops(&values) {
        let by_hand =
            loops_by_hand(&values).then(|| [Id::LoopStart, Id::LoopEnd].map(|id| values.share(id)));
        let ends = by_hand
            .unwrap_or(model.sustain_loop())
            .map(|share| pos2(across(share), plot.rect.top()));
        let band = Rect::from_two_pos(ends[0], ends[1] + vec2(0.0, plot.rect.height()));
        plot.painter.rect_filled(band, 0, accent.gamma_multiply(0.06));
        plot.painter.hline(band.x_range(), band.top() + 1.0, Stroke::new(2.0, accent));
        if by_hand.is_some() {
            marker("Loop start handle", Id::LoopStart, band.top(), &|share| share, &|place| place);
            marker("Loop end handle", Id::LoopEnd, band.top(), &|share| share, &|place| place);
        }
    }
    // The handle stands where a note begins, which the position moves too.
    let position = values.share(Id::Position);
    let flip = |share: f32| if values.get(Id::Speed) < 0.0 { 1.0 - share } else { share };
    marker(
        "Start handle",
        Id::Start,
        plot.rect.bottom() - 14.0,
        &|share| flip(share) + position,
        &|place| flip(place - position),
    );
}

/// A strip of the colours, with their levels below the loudest partial.
pub(super) fn legend(ui: &Ui, plot: &Plot) {
    const STOPS: u32 = 4;
    let strip = Rect::from_min_size(
        plot.rect.right_top() + vec2(25.0, 16.0),
        vec2(6.0, plot.rect.height() - 32.0),
    );
    let rung = |stop: u32| {
        let strength = stop as f32 / STOPS as f32;
        let down = egui::lerp(strip.bottom()..=strip.top(), strength);
        [strip.left(), strip.right()].map(|across| (pos2(across, down), colour(strength, false)))
    };
    let (painter, gap) = (ui.painter(), vec2(0.0, 3.0));
    ribbon(painter, (0..=STOPS).map(rung));
    label(painter, strip.center_top() - gap, Align2::CENTER_BOTTOM, "0 dB", theme::FAINT);
    let faintest = format!("-{RANGE_DB} dB");
    label(painter, strip.center_bottom() + gap, Align2::CENTER_TOP, &faintest, theme::FAINT);
}
