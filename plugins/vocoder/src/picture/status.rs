//! Says in plain words why there is no sound.

use egui::{Align2, Pos2, Rect, Ui, vec2};
use windharp_core::vocoder::View;
use windharp_core::vocoder::params::{Id, carrier};
use windharp_core::vocoder::{Activity, Carrier};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Values;
use windharp_kit::picture::{label, plate};

/// An RMS level under this (-70 dBFS) counts as silence.
const SILENT: f32 = 3e-4;
/// Longer than a breath between two phrases.
const PATIENCE_S: f32 = 1.5;

/// For how long each thing has been missing.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Status {
    no_audio_s: f32,
    no_voice_s: f32,
    no_carrier_s: f32,
    gate_shut_s: f32,
}

impl Status {
    pub fn follow(&mut self, controls: &Controls, elapsed_s: f32) {
        // A bypassed engine does not run, and its readings are old.
        let arrived = controls.is_live() && !controls.values().is_on(Id::Bypass);
        self.count(arrived, &controls.monitor().read::<View>().activity, elapsed_s);
    }

    pub fn is_running(&self) -> bool {
        self.no_audio_s == 0.0
    }

    /// Draws a short word on the carrier that ends at `corner`, and any advice over `plot`.
    pub fn show(&self, ui: &Ui, corner: Pos2, plot: Rect, controls: &Controls) {
        let (painter, activity) = (ui.painter(), controls.monitor().read::<View>().activity);
        let word = match carrier(controls.sounding()) {
            _ if !self.is_running() || activity.carrier < SILENT => "",
            _ if activity.unvoiced > 0.3 && activity.voice > SILENT => {
                "Carrier: noise for a consonant"
            }
            Carrier::Synth if activity.droning => "Carrier: the drone",
            Carrier::Synth => "Carrier: your notes",
            Carrier::Sidechain => "Carrier: the sidechain",
            Carrier::Noise => "Carrier: noise",
            Carrier::RightChannel => "Carrier: the right input",
        };
        label(painter, corner, Align2::RIGHT_CENTER, word, theme::MUTED);
        for (line, advice) in self.advice(controls.sounding()).into_iter().enumerate() {
            let centre = plot.center() + vec2(0.0, 36.0 * line as f32);
            plate(painter, advice, vec2(28.0, 14.0), |size| Rect::from_center_size(centre, size));
        }
    }

    fn count(&mut self, arrived: bool, activity: &Activity, elapsed_s: f32) {
        let since =
            |present: bool, missing_s: f32| if present { 0.0 } else { missing_s + elapsed_s };
        self.no_audio_s = since(arrived, self.no_audio_s);
        self.no_voice_s = since(arrived && activity.voice > SILENT, self.no_voice_s);
        self.no_carrier_s = since(arrived && activity.carrier > SILENT, self.no_carrier_s);
        self.gate_shut_s = since(activity.gate > 0.5, self.gate_shut_s);
    }

    fn advice(&self, values: &Values) -> Vec<&'static str> {
        if values.is_on(Id::Bypass) {
            return vec!["Bypassed."];
        } else if self.no_audio_s > PATIENCE_S {
            return vec!["No audio is arriving. Start playback, or monitor this track."];
        }
        let voice = match carrier(values) {
            _ if values.is_on(Id::Freeze) => Some("Frozen: the bands ignore the voice."),
            Carrier::RightChannel if self.no_voice_s > PATIENCE_S => {
                Some("The voice is silent. Speak or sing into the left input.")
            }
            _ if self.no_voice_s > PATIENCE_S => {
                Some("The voice is silent. Speak, sing or play into the main input.")
            }
            _ if self.gate_shut_s > PATIENCE_S => {
                Some("The voice is under the gate. Turn Voice gate down.")
            }
            _ => None,
        };
        let carrier = match carrier(values) {
            _ if self.no_carrier_s <= PATIENCE_S => None,
            Carrier::Synth => {
                Some("The synth is silent. Hold some keys, or set Drone to In the gaps.")
            }
            Carrier::Sidechain => {
                Some("The sidechain is silent. Route a sound to it, or set Carrier to Synth.")
            }
            Carrier::RightChannel => {
                Some("The right input is silent. Play into it, or set Carrier to Synth.")
            }
            Carrier::Noise => None,
        };
        voice.into_iter().chain(carrier).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use windharp_core::vocoder::params::PARAMS;

    fn advice_after(seconds: f32, arrived: bool, [voice, carrier, gate]: [f32; 3]) -> String {
        let (mut status, mut values) = (Status::default(), Values::defaults(PARAMS));
        values.set(Id::Carrier, 1.0);
        status.count(
            arrived,
            &Activity { voice, carrier, gate, unvoiced: 0.0, droning: false },
            seconds,
        );
        status.advice(&values).concat()
    }

    #[test]
    fn what_is_missing_is_named_once_it_has_been_missed_for_a_while() {
        assert_eq!(advice_after(9.0, true, [0.1, 0.1, 1.0]), "");
        assert_eq!(advice_after(1.0, true, [0.0, 0.0, 1.0]), "");
        assert!(advice_after(2.0, true, [0.0, 0.1, 1.0]).starts_with("The voice is silent"));
        assert!(advice_after(2.0, true, [0.1, 0.0, 1.0]).starts_with("The sidechain is silent"));
        assert!(
            advice_after(2.0, true, [0.1, 0.1, 0.0]).starts_with("The voice is under the gate")
        );
        assert!(advice_after(2.0, false, [0.1, 0.1, 1.0]).starts_with("No audio"));
    }
}
