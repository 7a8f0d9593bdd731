//! Learned controllers moving their knobs, with soft pickup.

use super::params::HostParams;
use crate::Event;
use crate::modulation::Binding;

/// A controller within one of its own steps of a knob has reached it.
const NEAR: f32 = 1.01 / 127.0;
/// The sustain and sostenuto pedals go on holding notes, so that none can stick.
const PEDALS: [u8; 2] = [64, 66];

/// What is known of one parameter's controller.
#[derive(Clone, Copy, Default)]
struct Hand {
    binding: Option<Binding>,
    /// Where the controller last was, from 0 to 1.
    last: Option<f32>,
    /// Whether the host has yet to hear of a move.
    has_moved: bool,
}

pub(super) struct Pickup {
    hands: Box<[Hand]>,
    any_moved: bool,
}

impl Pickup {
    pub fn new(params: usize) -> Self {
        Self { hands: vec![Hand::default(); params].into(), any_moved: false }
    }

    /// Moves the knobs that an event's controller is bound to, and tells whether that uses it up.
    ///
    /// A knob that a preset or a mouse has put elsewhere waits until the controller passes it.
    pub fn takes(&mut self, event: Event, params: &HostParams) -> bool {
        let Event::MidiCC { channel, cc: controller, value, .. } = event else { return false };
        let (bindings, binding) = (params.instance.bindings(), Binding { channel, controller });
        let (learned, mut is_bound) = (bindings.learn(binding), false);
        for (index, _) in bindings.list().filter(|(_, bound)| *bound == binding) {
            let (hand, param) = (&mut self.hands[index], &params.list[index]);
            let is_same = hand.binding.replace(binding) == Some(binding);
            let last = hand.last.replace(value).filter(|_| is_same).unwrap_or(value);
            let knob = param.position();
            let passes = (last.min(value) - NEAR..=last.max(value) + NEAR).contains(&knob);
            // A button has nothing to pass.
            let is_stepped = params.instance.plugin.params[index].scale.is_stepped();
            if passes || is_stepped || learned == Some(index) {
                param.set(value);
                hand.has_moved |= param.position() != knob;
                self.any_moved = true;
            }
            is_bound = true;
        }
        is_bound && !PEDALS.contains(&controller)
    }

    pub fn take_moved(&mut self, mut report: impl FnMut(usize)) {
        if std::mem::take(&mut self.any_moved) {
            for (index, hand) in self.hands.iter_mut().enumerate() {
                if std::mem::take(&mut hand.has_moved) {
                    report(index);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sound;
    use crate::host::state;
    use crate::upgrade::tests::IMPROVED;

    #[test]
    fn a_learned_controller_picks_its_knob_up_and_is_saved() {
        let new = || HostParams::new(IMPROVED, &Sound::new(IMPROVED));
        let (params, mut pickup) = (new(), Pickup::new(2));
        let mut send = |bytes: [u8; 3]| {
            let is_taken = pickup.takes(Event::from_midi(0, &bytes).unwrap(), &params);
            (is_taken, (params.list[0].position() * 127.0).round())
        };
        params.instance.bindings().arm(Some(0));
        assert_eq!(send([0xB2, 121, 0]), (false, 89.0), "a mode message is not learned");
        assert_eq!(send([0xB2, 74, 10]), (true, 10.0));
        assert_eq!(send([0xB2, 74, 50]), (true, 50.0));
        assert_eq!(send([0xB3, 74, 55]), (false, 50.0), "another channel");
        params.list[0].set(100.0 / 127.0);
        assert_eq!(send([0xB2, 74, 90]), (true, 100.0), "it has yet to reach the knob");
        assert_eq!(send([0xB2, 74, 110]), (true, 110.0));
        assert_eq!(send([0xB2, 74, 20]), (true, 20.0));

        let reopened = new();
        assert!(state::load(&reopened, &state::save(&params)));
        let bindings = reopened.instance.bindings();
        assert_eq!(bindings.to_string(), "tone = CC 74, channel 3\n");
        let error = bindings.read("tome = cc 1, channel 1\nShimmer=cc7,channel 16").unwrap_err();
        assert!(error.to_string().starts_with("line 1") && error.to_string().contains("tone"));
        assert_eq!(Vec::from_iter(bindings.list()), [(1, Binding { channel: 15, controller: 7 })]);
    }
}
