//! Where each row of a parameter table goes on the deck.

use crate::param::{self, Param, Rank, Scale};

/// The group that stays in sight.
pub(super) const OUTPUT: &str = "Output";
/// Any more of that group go on a page.
const MOST_OUTPUTS: usize = 3;
/// About what a letter of the body type takes.
const LETTER_WIDTH: f32 = 6.6;
const LEAST_CELL: f32 = 76.0;

/// The small controls that show together, under one tab.
pub(super) struct Page {
    pub title: String,
    pub params: Vec<usize>,
}

/// Each list holds indices into the table, in its order.
#[derive(Default)]
pub(super) struct Plan {
    pub large: Vec<usize>,
    pub output: Vec<usize>,
    pub pages: Vec<Page>,
}

impl Plan {
    /// A group that is wider than `page_width` goes on under a second tab.
    pub fn new(params: &[Param], page_width: f32) -> Self {
        let ranked = |index: &usize, rank| params[*index].on_deck && params[*index].rank == rank;
        let large = (0..params.len()).filter(|index| ranked(index, Rank::Large)).collect();
        let mut plan = Self { large, ..Self::default() };
        for (group, mut members) in param::groups(params) {
            members.retain(|index| ranked(index, Rank::Small));
            if group == OUTPUT {
                plan.output = members.drain(..members.len().min(MOST_OUTPUTS)).collect();
            }
            let (mut sheets, mut room) = (0, 0.0);
            for index in members {
                let width = cell_width(&params[index], params[index].label);
                if width > room {
                    sheets += 1;
                    room = page_width;
                    let title =
                        if sheets == 1 { group.into() } else { format!("{group} {sheets}") };
                    plan.pages.push(Page { title, params: Vec::new() });
                }
                room -= width;
                plan.pages.last_mut().into_iter().for_each(|page| page.params.push(index));
            }
        }
        plan
    }
}

pub(super) fn text_width(text: &str) -> f32 {
    text.chars().count() as f32 * LETTER_WIDTH
}

/// The width that shows the whole of a control's label and of each of its choices.
pub(super) fn cell_width(param: &Param, label: &str) -> f32 {
    (text_width(label) + 10.0).max(button_width(param, label) + 8.0).max(LEAST_CELL)
}

/// That of a list or a switch.
pub(super) fn button_width(param: &Param, label: &str) -> f32 {
    match param.scale {
        Scale::Choice(names) => {
            names.iter().map(|name| text_width(name)).fold(0.0, f32::max) + 34.0
        }
        Scale::Switch => text_width(label) + 24.0,
        _ => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_that_are_added_later_all_get_a_place() {
        let row = |group| Param { group, ..Param::percent("id", "Name", 0.0) };
        let mut params = vec![row("Tone").large(), row("Tone").in_setup(), row("Tone").off_deck()];
        params.extend([row("Tone"), row(OUTPUT)].repeat(5));
        params.push(row("New"));
        let plan = Plan::new(&params, 3.0 * LEAST_CELL);
        let pages: Vec<_> = plan.pages.iter().map(|page| (&*page.title, &*page.params)).collect();
        assert_eq!((plan.large, plan.output), (vec![0], vec![4, 6, 8]));
        assert_eq!(
            pages,
            [("Tone", &[3, 5, 7][..]), ("Tone 2", &[9, 11]), (OUTPUT, &[10, 12]), ("New", &[13])]
        );
    }
}
