//! The signal on the selected link.

use super::caption::{title_and_rest, titled};
use crate::engine::{SCOPE_POINTS, SCOPE_STRIDE, View};
use egui::{Align2, Rect, Shape, Stroke, Ui, pos2, vec2};
use std::collections::VecDeque;
use windharp_core::patch::{End, Graph, Measure, Type, key_of};
use windharp_kit::editor::{Controls, theme};

/// A slow signal is shown over this long, once it has been slow for a quarter of it.
const HISTORY_S: f64 = 2.0;

#[derive(Default)]
pub(super) struct Scope {
    watched: u64,
    /// The lowest and the highest value on the screen. They spread at once and close in slowly.
    range: [f32; 2],
    /// Times and values of a signal, for as long as it has been too slow to show as a wave.
    history: VecDeque<(f64, f32)>,
}

impl Scope {
    pub fn show(
        &mut self,
        ui: &Ui,
        controls: &Controls,
        graph: &Graph,
        scope: usize,
        [from, to]: [&End; 2],
    ) {
        let (label, plot) = title_and_rest(ui.max_rect());
        let (title, lane) = (format!("{from} → {to}"), from.lane.unwrap_or(0) + 1);
        let Some(prefix) = first_use(graph, scope) else {
            return titled(ui, label, &title, "The patch does not use this sub-patch.");
        };
        let key = key_of(&format!("{prefix}/{}.{}/{lane}", from.unit, from.port));
        if std::mem::replace(&mut self.watched, key) != key {
            controls.send(key, 0.0);
            self.range = [0.0; 2];
            self.history.clear();
        }
        let view: View = controls.monitor().read();
        let finite = |x: f32| if x.is_finite() { x } else { 0.0 };
        let wave: Vec<f32> = view.wave.map(finite).into();
        let (points, span_s) =
            match self.slow_points(&wave, finite(view.latest), ui.input(|input| input.time)) {
                Some(points) => (points, HISTORY_S as f32),
                None => {
                    let shares = (0..SCOPE_POINTS).map(|at| at as f32 / (SCOPE_POINTS - 1) as f32);
                    (
                        shares.zip(wave).collect(),
                        (SCOPE_POINTS * SCOPE_STRIDE) as f32 / controls.rate_hz(),
                    )
                }
            };
        let peak = points.iter().fold(view.peak, |peak, (_, value)| peak.max(value.abs()));
        let [peak, span] =
            [Measure::Plain.text(peak), Measure::Seconds.text((span_s * 1e3).round() / 1e3)];
        let copy = if scope == 0 { String::new() } else { format!(" in {prefix}") };
        titled(ui, label, &title, &format!("Lane {lane}{copy}\nPeak {peak}\nThe last {span}"));
        self.plot(ui, plot, &points);
        ui.ctx().request_repaint_after(std::time::Duration::from_millis(16));
    }

    /// Draws values at their shares of the way across.
    fn plot(&mut self, ui: &Ui, plot: Rect, points: &[(f32, f32)]) {
        let [low, high] = self.range.map(|end| 0.99 * end);
        self.range =
            points.iter().fold([low, high], |[low, high], (_, x)| [low.min(*x), high.max(*x)]);
        let round = |size: f32| {
            let decade = 10_f32.powf(size.max(1e-3).log10().floor());
            [1.0, 2.0, 5.0]
                .map(|step| step * decade)
                .into_iter()
                .find(|top| *top >= size)
                .unwrap_or(10.0 * decade)
        };
        let top = round(self.range[1].max(-self.range[0]));
        let bottom = if self.range[0] < -1e-3 * top { -top } else { 0.0 };
        let plot = plot.shrink2(vec2(0.0, 12.0)).with_min_x(plot.left() + 44.0);
        let y = |value: f32| egui::remap(value, bottom..=top, plot.bottom()..=plot.top());
        for value in [bottom, 0.5 * (bottom + top), top] {
            ui.painter().hline(plot.x_range(), y(value), Stroke::new(1.0, theme::RAISED));
            let at = pos2(plot.left() - 6.0, y(value));
            ui.painter().text(
                at,
                Align2::RIGHT_CENTER,
                Measure::Plain.text(value),
                theme::small(),
                theme::MUTED,
            );
        }
        let line =
            points.iter().map(|(share, value)| pos2(egui::lerp(plot.x_range(), *share), y(*value)));
        ui.painter().add(Shape::line(
            line.collect(),
            Stroke::new(1.5, ui.visuals().selection.stroke.color),
        ));
    }

    /// Places across the plot, with their values, unless the signal turns often within `wave`.
    fn slow_points(&mut self, wave: &[f32], latest: f32, now_s: f64) -> Option<Vec<(f32, f32)>> {
        let moves = wave.windows(2).filter(|pair| pair[0] != pair[1]);
        let mut rises: Vec<bool> = moves.map(|pair| pair[1] > pair[0]).collect();
        rises.dedup();
        if rises.len() > 3 {
            self.history.clear();
        }
        self.history.push_back((now_s, latest));
        self.history.retain(|(then_s, _)| now_s - then_s < HISTORY_S);
        let point =
            |(then_s, value): &(f64, f32)| (1.0 - ((now_s - then_s) / HISTORY_S) as f32, *value);
        (now_s - self.history[0].0 > 0.25 * HISTORY_S)
            .then(|| self.history.iter().map(point).collect())
    }
}

/// The path of the first copy or voice of a sub-patch, if the main patch leads to one.
fn first_use(graph: &Graph, scope: usize) -> Option<String> {
    let mut paths = vec![None; graph.scopes.len()];
    paths[0] = Some(String::new());
    // A sub-patch uses only earlier ones, so this meets each user before what it uses.
    for user in [0].into_iter().chain((1..paths.len()).rev()) {
        for node in &graph.scopes[user].nodes {
            if let (Type::SubPatch(inner), Some(prefix)) = (node.of, paths[user].clone()) {
                let is_many =
                    node.number("voices") > Some(0.0) || node.number("copies") > Some(1.0);
                paths[inner].get_or_insert(format!(
                    "{prefix}/{}{}",
                    node.name,
                    if is_many { "/1" } else { "" }
                ));
            }
        }
    }
    paths.get(scope).cloned().flatten()
}
