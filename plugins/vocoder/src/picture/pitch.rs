//! The pitch that the voice is heard at, and the note that the synth makes of it.

use egui::{Align2, Stroke, pos2};
use windharp_core::vocoder::View;
use windharp_kit::editor::{Controls, theme};
use windharp_kit::picture::{Plot, label, note_text};

/// The voice's mark stays this long through a consonant, so that it does not flicker.
const LINGER_S: f32 = 0.25;

/// The last pitch of the voice, and how long ago that was.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks(Option<(f32, f32)>);

impl Marks {
    /// Draws a line at each pitch, with its note beside it.
    pub fn show(&mut self, plot: &Plot, controls: &Controls, elapsed_s: f32) {
        let [voice_hz, synth_hz] = controls.monitor().read::<View>().pitches_hz;
        let older = self.0.map(|(hz, age_s)| (hz, age_s + elapsed_s));
        self.0 = voice_hz.map(|hz| (hz, 0.0)).or(older).filter(|(_, age_s)| *age_s < LINGER_S);
        let marks = [
            ("Voice", self.0.map(|(hz, _)| hz), theme::TEXT, 2.0),
            ("Synth", synth_hz, controls.plugin().accent, 18.0),
        ];
        for (name, hz, colour, down) in marks {
            if let Some(hz) = hz {
                let at = pos2(plot.x_of(hz), plot.rect.top() + down);
                plot.painter.vline(at.x, at.y..=plot.rect.bottom(), Stroke::new(1.2, colour));
                let text = format!("{name} {}", note_text(hz));
                label(&plot.painter, pos2(at.x + 6.0, at.y), Align2::LEFT_TOP, &text, colour);
            }
        }
    }
}
