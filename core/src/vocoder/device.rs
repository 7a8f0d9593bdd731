//! The vocoder as an [`Engine`].

use super::params::{Id, PARAMS, follow, scale_steps, settings};
use super::{Activity, MOST_BANDS, Vocoder};
use crate::engine::{Context, Engine, MixLaw, Readings, Role, Spec};
use crate::notes::{Action, Instrument, Note, NoteId, Tuning};
use crate::param::Values;
use crate::pitch::Scale;

/// Windharp Vocoder.
pub const SPEC: Spec = Spec {
    key: "vocoder",
    params: PARAMS,
    role: Role::Effect(MixLaw::EqualPower),
    sidechain: true,
    new: |rate_hz| {
        Box::new(ByTable { vocoder: Vocoder::new(rate_hz), scale: (Tuning::default(), 0, &[]) })
    },
};

/// What it hears, and what it makes of it.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// The state of the whole.
    pub activity: Activity,
    /// For each band, the level of the voice and of the output.
    pub band_levels: [[f32; 2]; MOST_BANDS],
    /// See [`Vocoder::pitches_hz`].
    pub pitches_hz: [Option<f32>; 2],
}

crate::reading!(View: activity, band_levels, pitches_hz);
crate::reading!(Activity: voice, carrier, gate, unvoiced, droning);

struct ByTable {
    vocoder: Vocoder,
    /// What the scale was last made from.
    scale: (Tuning, usize, &'static [usize]),
}

impl Engine for ByTable {
    fn set(&mut self, values: &Values, context: Context) {
        self.vocoder.set(&settings(values, context.tuning));
        self.vocoder.set_follow(&follow(values));
        let (tonic, steps) = (values.count(Id::FollowKey), scale_steps(values));
        if !steps.is_empty()
            && (context.tuning, tonic, steps) != (&self.scale.0, self.scale.1, self.scale.2)
        {
            self.scale = (*context.tuning, tonic, steps);
            self.vocoder.set_scale(&Scale::new(context.tuning, tonic, steps));
        }
    }

    fn glides(&self) -> bool {
        true
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]) {
        self.vocoder.process(left, right, Some(sidechain));
    }

    fn show(&self, readings: &Readings) {
        let mut levels = self.vocoder.band_levels();
        let band_levels = std::array::from_fn(|_| levels.next().unwrap_or_default());
        readings.give(View {
            activity: self.vocoder.activity(),
            band_levels,
            pitches_hz: self.vocoder.pitches_hz(),
        });
    }

    fn reset(&mut self) {
        self.vocoder.reset();
    }

    fn tail_s(&self) -> f32 {
        self.vocoder.tail_s()
    }

    fn longest_gap_s(&self) -> f32 {
        self.vocoder.longest_gap_s()
    }

    fn refreshes(&self) -> u64 {
        self.vocoder.refreshes()
    }

    fn note(&mut self, note: Note) {
        self.vocoder.note(note);
    }

    fn act(&mut self, action: Action) {
        self.vocoder.act(action);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.vocoder.sounds(id, held)
    }
}
