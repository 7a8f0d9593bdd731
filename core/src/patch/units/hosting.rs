//! Running another plugin's engine as a unit.

use super::vectors::{Vectors, parts};
use crate::control::TICK;
use crate::notes::{Action, Instrument, NoteId};
use crate::patch::Samples;
use crate::patch::compile::Setup;
use crate::patch::play::{BLOCK, Io, Unit};
use std::sync::Arc;

/// One of the engines. They all take settings, notes and a stereo pair in much the same way.
pub(super) trait Engine: Instrument + Send + 'static {
    type Settings: Send;

    fn set(&mut self, settings: &Self::Settings);
    fn reset(&mut self);
    fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]);
    fn gap_s(&self) -> f32;
    fn tail_s(&self) -> f32;
}

macro_rules! engine {
    ($type:ty, $settings:ty, $process:expr) => {
        impl Engine for $type {
            type Settings = $settings;

            fn set(&mut self, settings: &$settings) {
                <$type>::set(self, settings);
            }

            fn reset(&mut self) {
                <$type>::reset(self);
            }

            fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]) {
                let run: fn(&mut Self, &mut [f32], &mut [f32], [&[f32]; 2]) = $process;
                run(self, left, right, sidechain);
            }

            fn gap_s(&self) -> f32 {
                self.longest_gap_s()
            }

            fn tail_s(&self) -> f32 {
                <$type>::tail_s(self)
            }
        }
    };
}
pub(super) use engine;

/// A port's name, and what its value does to an engine's settings.
pub(super) type Control<S> = (&'static str, fn(&mut S, f32));

/// Reads an engine's parameters once a tick, and sets it only if one has changed.
struct Hosted<E: Engine, const P: usize> {
    engine: E,
    settings: E::Settings,
    controls: [Control<E::Settings>; P],
    /// While the unit's sound lives, the next edit of the patch finds its analysis done.
    _sound: Option<Arc<Samples>>,
    ports: Vectors<P>,
    /// The first input of the main pair and of the sidechain, if it has them.
    pairs: [Option<usize>; 2],
    frame: usize,
    is_fresh: bool,
    /// What came before the engine had its first settings.
    early: Vec<Action>,
}

/// `settings` holds all that has no control.
pub(super) fn hosted<E: Engine, const P: usize>(
    setup: &Setup,
    engine: E,
    settings: E::Settings,
    controls: [Control<E::Settings>; P],
) -> Box<dyn Unit> {
    Box::new(Hosted {
        engine,
        settings,
        controls,
        _sound: setup.samples().cloned(),
        ports: Vectors::new(setup, controls.map(|(name, _)| name)),
        pairs: ["main", "sidechain"].map(|name| setup.inputs(name).next()),
        frame: 0,
        is_fresh: true,
        early: Vec::with_capacity(crate::notes::MOST_NOTES),
    })
}

impl<E: Engine, const P: usize> Unit for Hosted<E, P> {
    fn process(&mut self, io: &mut Io) {
        let silence = &[0.0; BLOCK][..io.frames()];
        let pair = |first: Option<usize>| {
            [0, 1].map(|side| first.map_or(silence, |first| io.inputs.get(first + side)))
        };
        let [main, sidechain] = self.pairs.map(pair);
        io.outputs::<2>()
            .into_iter()
            .zip(main)
            .for_each(|(output, input)| output.copy_from_slice(input));
        for (at, part) in parts(&mut self.frame, TICK, io.frames()) {
            if at == 0 && self.ports.read(io, part.start) {
                for ((_, apply), value) in self.controls.iter().zip(self.ports.values[0]) {
                    apply(&mut self.settings, value);
                }
                self.engine.set(&self.settings);
            }
            if std::mem::take(&mut self.is_fresh) {
                self.engine.reset();
                self.early.drain(..).for_each(|action| self.engine.act(action));
            }
            let [left, right] = io.outputs().map(|output| &mut output[part.clone()]);
            self.engine.process(left, right, sidechain.map(|side| &side[part.clone()]));
        }
    }

    fn reset(&mut self) {
        self.engine.reset();
        self.early.clear();
        (self.frame, self.is_fresh) = (0, true);
    }

    fn takes_notes(&self) -> bool {
        true
    }

    fn act(&mut self, action: Action) {
        if !self.is_fresh {
            self.engine.act(action);
        } else if self.early.len() < self.early.capacity() {
            self.early.push(action);
        }
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.early.iter().any(|action| action.id() == Some(id)) || self.engine.sounds(id, held)
    }

    fn gap_s(&self) -> f32 {
        self.engine.gap_s()
    }

    fn tail_s(&self) -> f32 {
        self.engine.tail_s()
    }
}

/// An engine's memory, as so many seconds of one channel.
pub(super) fn seconds_of_memory(setup: &Setup, seconds: f32) -> usize {
    size_of::<f32>() * (seconds * setup.rate_hz) as usize + 200_000
}
