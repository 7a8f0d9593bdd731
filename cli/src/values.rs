//! Numbers on the command line that are no plugin's parameters, as people spell them.

use windharp_kit::RATES_HZ;
use windharp_kit::param::Unit;
use windharp_kit::standalone::TEMPOS_BPM;

/// `44100`, `44.1k` or `48 kHz`.
pub(crate) fn rate_hz(text: &str) -> Result<u32, &'static str> {
    let rate_hz = Unit::Hertz.read(text).filter(|hz| *hz >= 0.0 && *hz == hz.round());
    rate_hz.map(|hz| hz as u32).ok_or("give a whole number of hertz, such as 44100 or 44.1k")
}

/// The same, for a rate that plugins run at.
pub(crate) fn plugin_rate_hz(text: &str) -> Result<u32, String> {
    let (lowest, highest) = RATES_HZ.into_inner();
    let rate_hz = Some(rate_hz(text)?).filter(|hz| RATES_HZ.contains(hz));
    rate_hz.ok_or_else(|| format!("plugins run at {lowest} to {highest} Hz"))
}

/// `92.5`, `92,5` or `120 bpm`.
pub(crate) fn tempo_bpm(text: &str) -> Result<f64, &'static str> {
    let number = precisely(Unit::Number, text.to_lowercase().trim().trim_end_matches("bpm"));
    number.ok_or("give the beats in a minute, such as 92.5")
}

pub(crate) fn check_tempo(bpm: f64) -> anyhow::Result<()> {
    let (slowest, fastest) = TEMPOS_BPM.into_inner();
    anyhow::ensure!(TEMPOS_BPM.contains(&bpm), "--tempo is from {slowest} to {fastest}");
    Ok(())
}

/// `1.5`, `1.5s` or `500ms`, and never negative.
pub(crate) fn time_s(text: &str) -> Option<f64> {
    precisely(Unit::Seconds, text).filter(|time_s| *time_s >= 0.0)
}

/// A parameter's seven digits would put a time some frames out after an hour.
fn precisely(unit: Unit, text: &str) -> Option<f64> {
    let plain = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    // By way of its shortest digits, 0.1 stays 0.1.
    plain.or_else(|| unit.read(text)?.to_string().parse().ok())
}
