//! Decay time against frequency, over the spectrum of the tail.

use egui::Ui;
use windharp_core::reverb::DecayCurve;
use windharp_core::reverb::params::{Id, settings};
use windharp_files::midi::USUAL_BPM;
use windharp_kit::Signal;
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Unit;
use windharp_kit::picture::{Axis, LiveSpectrum, Picture, Plot};

const DECAY_TIMES: Axis = Axis::log(0.05, 150.0, Unit::Seconds);
/// A shelf's handle sits this ratio past its crossover, where the curve has all but arrived.
const SHOULDER: f32 = 2.0;

pub(crate) struct DecayPicture {
    tail: LiveSpectrum,
}

impl DecayPicture {
    pub fn new() -> Self {
        Self { tail: LiveSpectrum::new(Signal::Wet) }
    }
}

impl Picture for DecayPicture {
    fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let plot = Plot::new(ui, ui.max_rect(), Axis::FREQUENCY, DECAY_TIMES);
        self.tail.show(ui, &plot.with_right_axis(ui, LiveSpectrum::LEVELS), controls, theme::MUTED);

        // The tempo has no part in the decay.
        let sounding = settings(controls.sounding(), USUAL_BPM as f32);
        let curve = DecayCurve::new(&sounding, controls.rate_hz());
        let (colour, caption) = match sounding.freeze {
            true => (theme::FAINT, "Frozen: the tail holds"),
            false => (controls.plugin().accent, "Time to fall 60 dB"),
        };
        let highest_hz = 0.499 * controls.rate_hz();
        plot.curve(plot.trace(|hz| curve.decay_s(hz.min(highest_hz))), colour);
        plot.caption_left(caption, colour);
        plot.caption_right("Spectrum of the tail");

        for (name, ids, shoulder) in [
            ("Bass handle", [Id::LowCrossover, Id::LowRatio], SHOULDER.recip()),
            ("Treble handle", [Id::HighCrossover, Id::HighRatio], SHOULDER),
        ] {
            shelf_handle(ui, &plot, controls, name, ids, shoulder);
        }
        middle_handle(ui, &plot, controls);
    }
}

fn middle_handle(ui: &Ui, plot: &Plot, controls: &mut Controls) {
    let values = controls.values();
    let middle_hz = (values.get(Id::LowCrossover) * values.get(Id::HighCrossover)).sqrt();
    let decay_s = values.get(Id::Decay);
    let grab =
        plot.handle(ui, "Decay handle", (middle_hz, decay_s), &Unit::Seconds.text(decay_s, false));
    grab.governs(controls, &[Id::Decay]);
    grab.wheel(ui, controls, Id::Decay);
    if let Some(pos) = grab.moved_to {
        controls.set(Id::Decay, plot.values_at(pos).1);
    }
}

fn shelf_handle(
    ui: &Ui,
    plot: &Plot,
    controls: &mut Controls,
    name: &str,
    ids: [Id; 2],
    shoulder: f32,
) {
    let [crossover_hz, ratio] = ids.map(|id| controls.values().get(id));
    let decay_s = controls.values().get(Id::Decay);
    let text = format!(
        "{} {} {}",
        Unit::Seconds.text(decay_s * ratio, false),
        if shoulder < 1.0 { "below" } else { "above" },
        Unit::Hertz.text(crossover_hz, false),
    );
    let grab = plot.handle(ui, name, (crossover_hz * shoulder, decay_s * ratio), &text);
    grab.governs(controls, &ids);
    grab.wheel(ui, controls, ids[1]);
    if let Some(pos) = grab.moved_to {
        let (hz, band_s) = plot.values_at(pos);
        controls.set(ids[0], hz / shoulder);
        controls.set(ids[1], band_s / decay_s);
    }
}
