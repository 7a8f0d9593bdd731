//! The controls below the picture: the large ones, the output, and one page of the rest.

mod cell;
mod plan;

pub(super) use cell::Cell;

use super::knob::Size;
use super::modulation::{Names, dragged_source};
use super::widgets::{self, Strip};
use super::{Controls, LEAST_WIDTH, MARGIN, theme};
use crate::Plugin;
use crate::modulation::Source;
use crate::picture::Picture;
use egui::{Align2, Rect, Stroke, Ui, vec2};
use plan::{Plan, text_width};

const GAP: f32 = 8.0;
const PADDING: f32 = 8.0;
const FRONT_HEIGHT: f32 = 116.0;
const TABS_HEIGHT: f32 = 32.0;
const PAGE_HEIGHT: f32 = 112.0;
/// Cells grow to this where there is room, so that the pages share one grid.
const USUAL_CELL: f32 = 124.0;
const MACROS: &str = "Macros";
const NO_MACROS: &str =
    "Each macro unit in the patch gets a knob here, which the host can automate.";

pub(super) struct Deck {
    plan: Plan,
    /// The tab that is open.
    page: usize,
}

impl Deck {
    pub fn new(plugin: &Plugin) -> Self {
        Self { plan: Plan::new(plugin.params, LEAST_WIDTH - 2.0 * (MARGIN + PADDING)), page: 0 }
    }

    pub fn height(&self) -> f32 {
        let front = if self.plan.large.is_empty() { 0.0 } else { GAP + FRONT_HEIGHT };
        front + GAP + PAGE_HEIGHT
    }

    /// Returns the room that is left beside the tabs.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        controls: &mut Controls,
        picture: &dyn Picture,
    ) -> Strip {
        let cells = |indices: &[usize], size: Size| -> Vec<Cell> {
            let cell = |&index: &usize| Cell {
                size,
                is_heard: picture.is_heard(index, controls),
                ..Cell::small(controls, index)
            };
            indices.iter().map(cell).collect()
        };
        let (large, output) =
            (cells(&self.plan.large, Size::LARGE), cells(&self.plan.output, Size::SMALL));
        let labels = macros(controls);
        let listed = self.plan.pages.iter();
        let mut pages: Vec<_> =
            listed.map(|page| (&*page.title, cells(&page.params, Size::SMALL))).collect();
        if !labels.is_empty() || controls.macros.is_some() {
            let cells =
                labels.iter().map(|(index, label)| Cell { label, ..Cell::small(controls, *index) });
            pages.push((MACROS, cells.collect()));
        }
        self.page = self.page.min(pages.len().saturating_sub(1));

        // The output stands beside the first row.
        let mut paged = area.with_min_y(area.bottom() - PAGE_HEIGHT);
        let mut front = area.with_min_y(area.top() + GAP).with_max_y(paged.top() - GAP);
        let first = if large.is_empty() { &mut paged } else { &mut front };
        let output_width = width_of(&output, controls) + 4.0 * PADDING;
        let beside = first.with_min_x(first.right() - output_width);
        first.max.x = beside.left() - GAP;
        if !large.is_empty() {
            ui.painter().rect_filled(front, theme::PANEL_RADIUS, theme::PANEL);
            show_row(ui, bottom_row(front, Size::LARGE), &large, f32::INFINITY, controls);
        }
        show_output(ui, beside, &output, controls);
        show_pages(ui, paged, &pages, &mut self.page, controls)
    }
}

/// The macros that a route or a document uses, each with its name.
fn macros(controls: &Controls) -> Vec<(usize, String)> {
    let (names, params) = (Names::new(controls), controls.plugin().params);
    let is_in_document = |index| controls.macros.iter().flatten().any(|(own, _)| *own == index);
    let used = Source::all(params).into_iter().filter_map(|source| {
        let index =
            *source.params(params).first().filter(|_| matches!(source, Source::Macro(_)))?;
        (names.is_used(source) || is_in_document(index)).then(|| (index, names.source(source)))
    });
    used.collect()
}

fn show_output(ui: &mut Ui, panel: Rect, cells: &[Cell], controls: &mut Controls) {
    ui.painter().rect_filled(panel, theme::PANEL_RADIUS, theme::PANEL);
    let (at, title) = (panel.center_top() + vec2(0.0, 17.0), plan::OUTPUT.to_uppercase());
    ui.painter().text(at, Align2::CENTER_CENTER, title, theme::caption(), theme::MUTED);
    show_row(ui, bottom_row(panel, Size::SMALL), cells, f32::INFINITY, controls);
}

fn show_pages(
    ui: &mut Ui,
    panel: Rect,
    pages: &[(&str, Vec<Cell>)],
    open: &mut usize,
    controls: &mut Controls,
) -> Strip {
    ui.painter().rect_filled(panel, theme::PANEL_RADIUS, theme::PANEL);
    let tabs = panel.with_max_y(panel.top() + TABS_HEIGHT);
    ui.painter().hline(tabs.x_range(), tabs.bottom() - 1.0, Stroke::new(1.0, theme::BACKGROUND));
    let mut strip = Strip::new(tabs.shrink2(vec2(4.0, 0.0)));
    // The page turns a frame late, so that a click on a tab confirms what is typed.
    let (routes, shown) = (controls.routes(), *open);
    for (number, (title, cells)) in pages.iter().enumerate() {
        let rect = strip.left(text_width(title) + 24.0).expand2(vec2(0.0, 3.0));
        let is_moved = |cell: &Cell| routes.list().iter().any(|route| route.target == cell.index);
        let tab = widgets::tab(ui, rect, title, number == shown, cells.iter().any(is_moved));
        if tab.clicked() || tab.contains_pointer() && dragged_source(ui).is_some() {
            *open = number;
        }
    }
    match pages.get(shown) {
        Some((_, cells)) if cells.is_empty() => {
            Strip::new(bottom_row(panel, Size::SMALL)).remark(ui, Align2::CENTER_CENTER, NO_MACROS);
        }
        Some((_, cells)) => {
            show_row(ui, bottom_row(panel, Size::SMALL), cells, USUAL_CELL, controls)
        }
        None => {}
    }
    strip
}

fn bottom_row(panel: Rect, size: Size) -> Rect {
    panel.shrink2(vec2(PADDING, 0.0)).with_min_y(panel.bottom() - size.height() - 3.0)
}

fn width_of(cells: &[Cell], controls: &Controls) -> f32 {
    cells.iter().map(|cell| cell.width(controls)).sum()
}

/// Cells are equal, and at most `widest`, unless a label then lacks room.
pub(super) fn show_row(
    ui: &mut Ui,
    row: Rect,
    cells: &[Cell],
    widest: f32,
    controls: &mut Controls,
) {
    let needed = |cell: &Cell| cell.width(controls);
    let (count, most) = (cells.len() as f32, cells.iter().map(needed).fold(0.0, f32::max));
    let (even, stretch) = (row.width() / count, row.width() / width_of(cells, controls));
    let width =
        |cell| if most <= even { even.min(widest.max(most)) } else { needed(cell) * stretch };
    let widths: Vec<f32> = cells.iter().map(width).collect();
    let mut corner = row.min;
    for (cell, width) in cells.iter().zip(widths) {
        cell.show(ui, Rect::from_min_size(corner, vec2(width, cell.size.height())), controls);
        corner.x += width;
    }
}
