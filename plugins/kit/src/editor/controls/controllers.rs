//! MIDI learn, as the editor works it.

use super::Controls;
use crate::modulation::Bindings;
use egui::{Context, Key, Modifiers};

impl Controls {
    pub(in crate::editor) fn bindings(&self) -> &Bindings {
        self.instance.bindings()
    }

    /// Has the next controller that moves take a parameter.
    pub(in crate::editor) fn await_controller(&mut self, index: usize) {
        self.armed = Some(index);
        self.bindings().arm(self.armed);
    }

    /// Frees a parameter from its controller.
    pub(in crate::editor) fn forget_controller(&mut self, index: usize) {
        self.bindings().forget(index);
        self.changed_unseen = true;
    }

    /// Marks the project once the audio thread has learned a controller. Escape stops the wait.
    pub(super) fn follow_controllers(&mut self, context: &Context) {
        let armed = self.bindings().armed();
        let waited = std::mem::replace(&mut self.armed, armed).filter(|_| armed.is_none());
        self.changed_unseen |= waited.is_some_and(|index| self.bindings().get(index).is_some());
        if armed.is_some()
            && context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape))
        {
            self.bindings().arm(None);
        }
    }
}
