//! Undo and redo.

use crate::Document;

const MOST_STEPS: usize = 200;
/// A model is megabytes of text, and each edit of it is another copy.
const MOST_BYTES: usize = 256_000_000;

/// One part of a sound, with its value.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Part {
    Param(usize, f32),
    Document(usize, Document),
    Name(String),
}

impl Part {
    fn is_same_part(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Param(a, _), Self::Param(b, _)) => a == b,
            (Self::Document(a, _), Self::Document(b, _)) => a == b,
            (Self::Name(_), Self::Name(_)) => true,
            _ => false,
        }
    }

    fn bytes(&self) -> usize {
        if let Self::Document(_, Some(text)) = self { text.len() } else { 0 }
    }
}

/// What one gesture changed, as before and after. What the host automated meanwhile is not in it.
type Step = Vec<[Part; 2]>;

#[derive(Debug, Default)]
pub(super) struct History {
    open: Step,
    done: Vec<Step>,
    undone: Vec<Step>,
}

impl History {
    pub fn record(&mut self, before: Part, after: Part) {
        match self.open.iter_mut().find(|[first, _]| first.is_same_part(&after)) {
            Some([_, last]) => *last = after,
            None => self.open.push([before, after]),
        }
    }

    /// Records a change of all parts as a step of its own.
    pub fn record_step(&mut self, before: Vec<Part>, after: Vec<Part>) {
        before.into_iter().zip(after).for_each(|(before, after)| self.record(before, after));
        self.close_step();
    }

    /// Ends the step that is being recorded.
    pub fn close_step(&mut self) {
        self.open.retain(|[before, after]| before != after);
        if self.open.is_empty() {
            return;
        }
        self.undone.clear();
        self.done.push(std::mem::take(&mut self.open));
        let bytes = |steps: &[Step]| {
            steps.iter().flatten().map(|[before, _]| before.bytes()).sum::<usize>()
        };
        while self.done.len() > MOST_STEPS || self.done.len() > 1 && bytes(&self.done) > MOST_BYTES
        {
            self.done.remove(0);
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty() || !self.open.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// The values to put back.
    pub fn undo(&mut self) -> Vec<Part> {
        shift(&mut self.done, &mut self.undone, |[before, _]| before)
    }

    /// The values to put back.
    pub fn redo(&mut self) -> Vec<Part> {
        shift(&mut self.undone, &mut self.done, |[_, after]| after)
    }
}

fn shift(from: &mut Vec<Step>, to: &mut Vec<Step>, side: fn(&[Part; 2]) -> &Part) -> Vec<Part> {
    let Some(step) = from.pop() else { return Vec::new() };
    let parts = step.iter().map(|change| side(change).clone()).collect();
    to.push(step);
    parts
}
