//! Where the player has left each controller, for units that are built or woken later.

use crate::notes::{Action, Controller};

const NUMBERED: usize = 128;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Controllers {
    /// The numbered ones, then the pitch wheel and the pressure.
    pub values: [f32; NUMBERED + 2],
    /// Counts their changes, so that comparing is cheap.
    changes: u64,
}

fn controller(index: usize) -> Controller {
    match index {
        ..NUMBERED => Controller::Number(index as u8),
        NUMBERED => Controller::Bend,
        _ => Controller::Pressure,
    }
}

impl Controllers {
    pub fn at_rest() -> Self {
        Self { values: std::array::from_fn(|index| controller(index).rest()), changes: 0 }
    }

    pub fn set(&mut self, controller: Controller, value: f32) {
        self.values[match controller {
            Controller::Number(number) => usize::from(number) % NUMBERED,
            Controller::Bend => NUMBERED,
            Controller::Pressure => NUMBERED + 1,
        }] = value;
        self.changes += 1;
    }

    /// Becomes `now`, and tells of each move that this takes.
    pub fn follow(&mut self, now: &Self, mut tell: impl FnMut(Action)) {
        if self.changes != now.changes {
            let pairs = self.values.iter().zip(now.values).enumerate();
            for (index, (_, value)) in pairs.filter(|(_, (known, value))| *known != value) {
                tell(Action::Control(controller(index), value));
            }
            *self = *now;
        }
    }
}
