//! The parameters, kept in step with the host's.

use crate::param::{Param, Values};

/// A host hands a value back with its next block. Until then the editor shows its own.
const ECHO_WAIT_S: f64 = 0.3;

/// A host's side of the parameters, each by its index and its position from 0 to 1.
pub trait Automation: Send {
    /// Where the knob stands.
    fn position(&self, index: usize) -> f32;
    /// Where the host's modulation has taken it.
    fn modulated(&self, index: usize) -> f32;
    /// A hand takes hold of it.
    fn begin(&self, index: usize);
    /// The hand moves it.
    fn set(&self, index: usize, position: f32);
    /// The hand lets go.
    fn end(&self, index: usize);
    /// Saved work has changed that is no parameter, such as a document.
    fn mark_dirty(&self) {}
}

/// Each parameter's value, and the gestures that are open on them.
pub(super) struct Knobs {
    params: &'static [Param],
    host: Box<dyn Automation>,
    values: Values,
    sounding: Values,
    /// For each parameter, when the host's value counts again.
    own_until_s: Box<[f64]>,
    /// The parameters whose gesture has begun.
    held: Vec<usize>,
}

impl Knobs {
    pub fn new(params: &'static [Param], host: Box<dyn Automation>) -> Self {
        Self {
            params,
            host,
            values: Values::defaults(params),
            sounding: Values::defaults(params),
            own_until_s: vec![f64::MIN; params.len()].into(),
            held: Vec::new(),
        }
    }

    pub fn values(&self) -> &Values {
        &self.values
    }

    pub fn sounding(&self) -> &Values {
        &self.sounding
    }

    /// `offset` gives the share of its travel that routes add to a knob. Tells whether any has moved.
    pub fn follow_host(&mut self, now_s: f64, offset: impl Fn(usize) -> f32) -> bool {
        let mut has_moved = false;
        for (index, param) in self.params.iter().enumerate() {
            let position = self.host.position(index);
            if now_s >= self.own_until_s[index] && !self.held.contains(&index) {
                self.values.set(index, param.value_at(position));
            }
            let offset = self.host.modulated(index) - position + offset(index);
            let mut value = self.values.get(index);
            if offset != 0.0 {
                value = param.value_at((param.scale.position(value) + offset).clamp(0.0, 1.0));
            }
            has_moved |= self.sounding.set(index, value);
        }
        has_moved
    }

    pub fn hold(&mut self, index: usize) {
        if !self.held.contains(&index) {
            self.held.push(index);
            self.host.begin(index);
        }
    }

    pub fn set(&mut self, index: usize, value: f32, now_s: f64) {
        if self.values.set(index, value) {
            self.hold(index);
            self.host.set(index, self.params[index].scale.position(value));
            self.sounding.set(index, value);
            self.own_until_s[index] = now_s + ECHO_WAIT_S;
        }
    }

    pub fn mark_dirty(&self) {
        self.host.mark_dirty();
    }

    pub fn release_all(&mut self) {
        self.held.drain(..).for_each(|index| self.host.end(index));
    }
}
