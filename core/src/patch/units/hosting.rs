//! Running another plugin's engine as a unit.

use super::retuning::Retuning;
use super::vectors::parts;
use crate::control::TICK;
use crate::engine::{Device, Spec};
use crate::notes::{Action, Instrument, MOST_NOTES, NoteId};
use crate::param::{self, Values};
use crate::patch::compile::Setup;
use crate::patch::play::{BLOCK, Controllers, Io, Unit};
use crate::patch::{Port, Role, Samples};
use std::sync::Arc;

/// A port that moves a parameter while the unit plays.
struct Control {
    port: Port,
    param: usize,
    input: usize,
    /// The number that the parameter was last set from.
    known: f32,
}

/// Reads an engine's ports once a tick, and sets it only if one has changed.
pub(super) struct Hosted {
    pub device: Device,
    rate_hz: f32,
    controls: Vec<Control>,
    /// Those that are signals or moving knobs. The rest wait for a knob to move.
    moving: Vec<usize>,
    knob_moves_seen: u64,
    retuning: Retuning,
    /// Those that the engine knows of.
    controllers: Controllers,
    a4: Option<usize>,
    /// While the unit's sound lives, the next edit of the patch finds its analysis done.
    _sound: Option<Arc<Samples>>,
    /// The first input of the main pair and of the sidechain, if it has them.
    pairs: [Option<usize>; 2],
    frame: usize,
    is_fresh: bool,
    /// What came before the engine had its first settings.
    early: Vec<Action>,
}

impl Hosted {
    pub fn new(spec: &Spec, setup: &Setup) -> Self {
        let (rate_hz, preset) = (setup.rate_hz, setup.preset());
        let values = preset.map_or_else(|| Values::bare(spec.params), |it| it.values.clone());
        let mut device = Device::with((spec.new)(rate_hz), spec.role, values, rate_hz);
        for (slot, asset) in preset.into_iter().flat_map(|it| (it.prepare)(rate_hz)).enumerate() {
            if let Some(mut asset) = asset {
                device.adopt(slot, asset.as_mut());
            }
        }
        let mut controls = Vec::new();
        for &port in setup.ports() {
            let Some((param, _)) = port.param else { continue };
            let known = match port.role {
                Role::Choice(_) => setup.choice(port.name) as f32,
                _ => setup.number(port.name),
            };
            // A preset's own value is exact, and the port's has been rounded.
            if preset.is_none() || known != port.default {
                device.set_unbounded(param, port.to_param(known));
            }
            if port.is_live() {
                controls.push(Control { port, param, input: setup.inputs(port.name).start, known });
            }
        }
        Self {
            device,
            rate_hz,
            moving: Vec::with_capacity(controls.len()),
            controls,
            knob_moves_seen: 0,
            retuning: Retuning::new(preset.and_then(|preset| preset.tuning)),
            controllers: Controllers::at_rest(),
            a4: spec.params.iter().position(|param| param.id == param::A4.id),
            _sound: setup.samples().cloned(),
            pairs: ["main", "sidechain"].map(|name| setup.inputs(name).next()),
            frame: 0,
            is_fresh: true,
            early: Vec::with_capacity(MOST_NOTES),
        }
    }

    pub fn boxed(mut self) -> Box<dyn Unit> {
        // From here on, its tail is that of its settings.
        self.device.refresh();
        Box::new(self)
    }

    fn read_controls(&mut self, io: &mut Io, frame: usize) {
        let reads_all = self.is_fresh || self.knob_moves_seen != io.host.knob_moves;
        if reads_all {
            self.knob_moves_seen = io.host.knob_moves;
            self.moving.clear();
            self.moving.extend(0..self.controls.len());
        }
        self.moving.retain(|index| {
            let Control { port, param, input, known } = &mut self.controls[*index];
            let rests = io.inputs.rests(*input);
            // A signal that overshot a released range was held to it, and still is.
            let [lowest, highest] =
                port.released_range.filter(|_| rests.is_none()).unwrap_or(port.range);
            let number = io.inputs.get(*input)[frame].max(lowest).min(highest);
            if std::mem::replace(known, number) != number {
                self.device.set_unbounded(*param, port.to_param(number));
            }
            rests != Some(true)
        });
        let a4_hz = self.a4.map(|index| self.device.values().get(index));
        if let Some(tuning) = self.retuning.follow(io.host, a4_hz) {
            self.device.set_tuning(tuning);
        }
        self.device.set_transport(
            io.host.tempo_bpm.into(),
            io.host.beats_at(io.range().start + frame, self.rate_hz),
        );
        *io.refreshes += u64::from(self.device.is_marked());
    }
}

impl Unit for Hosted {
    fn process(&mut self, io: &mut Io) {
        let silence = &[0.0; BLOCK][..io.frames()];
        let pair = |first: Option<usize>| {
            [0, 1].map(|side| first.map_or(silence, |first| io.inputs.get(first + side)))
        };
        let [main, sidechain] = self.pairs.map(pair);
        for (output, input) in io.outputs::<2>().into_iter().zip(main) {
            output.copy_from_slice(input);
        }
        for (at, part) in parts(&mut self.frame, TICK, io.frames()) {
            if at == 0 {
                self.read_controls(io, part.start);
            }
            if std::mem::take(&mut self.is_fresh) {
                self.device.reset();
                self.controllers = Controllers::at_rest();
            }
            // A unit that is new, or whose voice has slept, has missed their moves.
            self.controllers.follow(&io.host.controllers, |action| self.device.act(action));
            for action in self.early.drain(..) {
                self.device.act(self.retuning.applied_to(action));
            }
            let mut main = io.outputs::<2>().map(|output| &mut output[part.clone()]);
            self.device.process_chunk(
                &mut main,
                sidechain.map(|side| &side[part.clone()]),
                |_, _| (),
            );
        }
    }

    fn reset(&mut self) {
        self.device.reset();
        self.early.clear();
        self.frame = 0;
        self.is_fresh = true;
    }

    fn takes_notes(&self) -> bool {
        true
    }

    fn act(&mut self, action: Action) {
        if !self.is_fresh {
            if let Action::Control(controller, value) = action {
                self.controllers.set(controller, value);
            }
            self.device.act(self.retuning.applied_to(action));
        } else if !matches!(action, Action::Control(..)) && self.early.len() < self.early.capacity()
        {
            self.early.push(action);
        }
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.early.iter().any(|action| action.id() == Some(id)) || self.device.sounds(id, held)
    }

    fn gap_s(&self) -> f32 {
        self.device.engine().longest_gap_s()
    }

    fn tail_s(&self) -> f32 {
        self.device.engine().tail_s()
    }
}

/// An engine's memory, as so many seconds of one channel.
pub(super) fn seconds_of_memory(setup: &Setup, seconds: f32) -> usize {
    size_of::<f32>() * (seconds * setup.rate_hz) as usize + 200_000
}
