//! The controls below the picture, laid out from the parameter table.

use super::widgets::{self, BUTTON_HEIGHT, fitted_text};
use super::{Controls, KNOB_SIZE, knob, theme};
use crate::Plugin;
use crate::param::{Param, Scale};
use egui::{Align2, Rect, Ui, UiBuilder, pos2, vec2};

const GAP: f32 = 8.0;
const PADDING: f32 = 8.0;
const TITLE_HEIGHT: f32 = 26.0;
const ROW_HEIGHT: f32 = TITLE_HEIGHT + KNOB_SIZE.y + 6.0;
/// About what a letter of the body type takes.
const LETTER_WIDTH: f32 = 6.9;
const DIMMED: f32 = 0.35;

/// One knob, or up to two lists and switches above each other.
struct Column {
    params: Vec<usize>,
    width: f32,
}

struct Group {
    name: &'static str,
    columns: Vec<Column>,
}

impl Group {
    fn width(&self) -> f32 {
        self.columns.iter().map(|column| column.width).sum::<f32>() + 2.0 * PADDING
    }
}

/// The groups in signal order, in as few rows as fit, and those as even as they can be.
pub(super) struct Deck {
    rows: Vec<Vec<Group>>,
}

impl Deck {
    pub fn new(plugin: &Plugin, width: f32) -> Self {
        let groups = groups(plugin.params, width);
        let widths: Vec<f32> = groups.iter().map(Group::width).collect();
        let fewest = row_lengths(&widths, width).len();
        let narrower = (0..).map(|step| width - step as f32 * GAP).take_while(|width| *width > 0.0);
        let fitting = narrower
            .map(|width| row_lengths(&widths, width))
            .take_while(|rows| rows.len() == fewest);
        let mut groups = groups.into_iter();
        let rows = fitting.last().unwrap_or_default().into_iter();
        Self { rows: rows.map(|length| groups.by_ref().take(length).collect()).collect() }
    }

    pub fn height(&self) -> f32 {
        self.rows.len() as f32 * (ROW_HEIGHT + GAP)
    }

    pub fn show(&self, ui: &mut Ui, area: Rect, controls: &mut Controls) {
        for (number, row) in self.rows.iter().enumerate() {
            let taken: f32 = row.iter().map(|group| group.width() + GAP).sum();
            let columns: usize = row.iter().map(|group| group.columns.len()).sum();
            let spare = (area.width() + GAP - taken) / columns as f32;
            let mut corner = area.min + vec2(0.0, GAP + number as f32 * (ROW_HEIGHT + GAP));
            for group in row {
                let width = group.width() + spare * group.columns.len() as f32;
                show_group(
                    ui,
                    Rect::from_min_size(corner, vec2(width, ROW_HEIGHT)),
                    group,
                    spare,
                    controls,
                );
                corner.x += width + GAP;
            }
        }
    }
}

/// A group too wide for a row goes on in a second panel of the same name.
fn groups(params: &'static [Param], widest: f32) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let by_group = crate::param::groups(params).into_iter().flat_map(|(_, members)| members);
    for index in by_group.filter(|index| params[*index].on_deck) {
        let param = &params[index];
        let width = width_of(param);
        let open = groups
            .last_mut()
            .filter(|group| group.name == param.group && group.width() + width <= widest);
        let Some(group) = open else {
            groups.push(Group {
                name: param.group,
                columns: vec![Column { params: vec![index], width }],
            });
            continue;
        };
        let stacks = |index: usize| params[index].choices().is_some();
        match group.columns.last_mut() {
            Some(last) if last.params.len() == 1 && stacks(last.params[0]) && stacks(index) => {
                last.params.push(index);
                last.width = last.width.max(width);
            }
            _ => group.columns.push(Column { params: vec![index], width }),
        }
    }
    groups
}

fn width_of(param: &Param) -> f32 {
    let text = |text: &str| text.chars().count() as f32 * LETTER_WIDTH;
    let own = match param.scale {
        Scale::Choice(choices) => choices.iter().map(|name| text(name)).fold(0.0, f32::max) + 36.0,
        Scale::Switch => text(param.label) + 22.0,
        _ => 0.0,
    };
    own.max(text(param.label)).max(KNOB_SIZE.x)
}

fn row_lengths(widths: &[f32], widest: f32) -> Vec<usize> {
    let (mut lengths, mut filled) = (Vec::new(), f32::INFINITY);
    for width in widths {
        match lengths.last_mut() {
            Some(length) if filled + GAP + width <= widest => {
                (*length, filled) = (*length + 1, filled + GAP + width)
            }
            _ => {
                lengths.push(1);
                filled = *width;
            }
        }
    }
    lengths
}

fn show_group(ui: &mut Ui, panel: Rect, group: &Group, spare: f32, controls: &mut Controls) {
    ui.painter().rect_filled(panel, theme::PANEL_RADIUS, theme::PANEL);
    let (title, name) = (panel.min + vec2(12.0, 14.0), group.name.to_uppercase());
    fitted_text(
        ui,
        title,
        Align2::LEFT_CENTER,
        &name,
        theme::caption(),
        theme::MUTED,
        panel.width() - 16.0,
    );
    let mut corner = panel.min + vec2(PADDING, TITLE_HEIGHT);
    for column in &group.columns {
        let cell = Rect::from_min_size(corner, vec2(column.width + spare, KNOB_SIZE.y));
        corner.x += cell.width();
        for (place, &index) in column.params.iter().enumerate() {
            let param = controls.param(index);
            let mut ui = ui.new_child(UiBuilder::new().id_salt(param.id).max_rect(cell));
            if !(param.matters)(controls.sounding()) {
                ui.multiply_opacity(DIMMED);
            }
            if param.choices().is_none() {
                knob(&mut ui, cell, controls, index);
                continue;
            }
            // A lone button is level with the knobs, and has its label where they have theirs.
            let (middle, label) = match column.params.len() {
                1 => (22.0, 51.0),
                _ => [(22.0, 3.0), (62.0, 43.0)][place],
            };
            let at = |y: f32| pos2(cell.center().x, cell.top() + y);
            let size = vec2(column.width - 8.0 + spare.min(16.0), BUTTON_HEIGHT - 2.0);
            let rect = Rect::from_center_size(at(middle), size);
            if param.scale == Scale::Switch {
                widgets::switch(&ui, rect, controls, index);
            } else {
                widgets::choice(&ui, rect, controls, index);
                let alone = column.params.len() == 1;
                let (font, colour) = if alone {
                    (theme::body(), theme::TEXT)
                } else {
                    (theme::small(), theme::MUTED)
                };
                fitted_text(
                    &ui,
                    at(label),
                    Align2::CENTER_CENTER,
                    param.label,
                    font,
                    colour,
                    cell.width(),
                );
            }
        }
    }
}
