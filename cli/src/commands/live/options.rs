//! The options for audio and MIDI.

use super::audio::{self, StreamOptions};
use super::keyboards;
use crate::values;
use anyhow::{Context, Result};
use std::io::Write;
use windharp_kit::Plugin;
use windharp_kit::standalone::{Backend, Choices, Layout};

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum BackendName {
    Auto,
    Jack,
    #[cfg_attr(target_os = "macos", value(name = "core-audio"))]
    #[cfg_attr(windows, value(name = "wasapi"))]
    #[cfg_attr(not(any(target_os = "macos", windows)), value(name = "alsa"))]
    System,
    Dummy,
}

/// They hold for this run, over what Setup has kept.
#[derive(clap::Args, Debug, Default, PartialEq)]
#[command(next_help_heading = "Audio and MIDI")]
pub(super) struct Options {
    /// What to play through. auto takes JACK if a server runs
    #[arg(long, short, value_name = "NAME")]
    backend: Option<BackendName>,
    /// The channel layout; an empty value lists them
    #[arg(long, short = 'l', value_name = "NUMBER")]
    audio_layout: Option<String>,
    /// The sample rate, in place of the device's own. JACK sets its own
    #[arg(long, short = 'r', value_name = "HZ", value_parser = values::plugin_rate_hz)]
    sample_rate: Option<u32>,
    /// The block size. JACK sets its own
    #[arg(long, short, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(1..))]
    period_size: Option<u32>,
    /// The audio input, except under JACK; an empty value lists them
    #[arg(long, value_name = "NAME")]
    input_device: Option<String>,
    /// The audio output, except under JACK; an empty value lists them
    #[arg(long, value_name = "NAME")]
    output_device: Option<String>,
    /// The least input that is buffered, except under JACK
    #[arg(long, value_name = "SECONDS")]
    input_latency: Option<f32>,
    /// One MIDI input, in place of all; an empty value lists them
    #[arg(long, value_name = "NAME")]
    midi_input: Option<String>,
    /// JACK ports to listen to, parted by commas
    #[arg(long, value_name = "PORTS")]
    connect_jack_inputs: Option<String>,
    /// One JACK MIDI port to listen to, in place of all
    #[arg(long, value_name = "PORT")]
    connect_jack_midi_input: Option<String>,
    /// The display's scale
    #[arg(long, value_name = "FACTOR")]
    pub dpi_scale: Option<f64>,
    /// The tempo for synced times
    #[arg(long, value_name = "BPM", value_parser = values::tempo_bpm)]
    tempo: Option<f64>,
    #[command(flatten)]
    released: Released,
}

/// Options that scripts may still give. The buffers size themselves, and no plugin sends MIDI or counts bars.
#[derive(clap::Args, Debug, Default, PartialEq)]
struct Released {
    #[arg(long, value_name = "ANY", help_heading = "Accepted, and no longer needed")]
    input_capacity: Option<String>,
    #[arg(long, value_name = "ANY", help_heading = "Accepted, and no longer needed")]
    midi_capacity: Option<String>,
    #[arg(long, value_name = "ANY", help_heading = "Accepted, and no longer needed")]
    midi_output: Option<String>,
    #[arg(long, value_name = "ANY", help_heading = "Accepted, and no longer needed")]
    connect_jack_midi_output: Option<String>,
    #[arg(long, value_name = "ANY", help_heading = "Accepted, and no longer needed")]
    timesig_num: Option<String>,
    #[arg(long, value_name = "ANY", help_heading = "Accepted, and no longer needed")]
    timesig_denom: Option<String>,
}

impl Options {
    /// Whether they ask for nothing but, at most, JACK.
    pub fn are_bare(&self) -> bool {
        [None, Some(BackendName::Jack)]
            .map(|backend| Self { backend, ..Self::default() })
            .contains(self)
    }

    /// Prints the list that an empty value asks for, and tells whether one did.
    pub fn list(&self, plugin: &Plugin) -> Result<bool> {
        let asks = |value: &Option<String>| value.as_deref() == Some("");
        let names = match () {
            () if asks(&self.output_device) => audio::system::outputs(),
            () if asks(&self.input_device) => audio::system::inputs(),
            () if asks(&self.midi_input) => keyboards::names(),
            () if asks(&self.audio_layout) => layout_names(plugin),
            () => return Ok(false),
        };
        let mut out = crate::console::Out::default();
        names.iter().try_for_each(|name| writeln!(out, "{name}"))?;
        Ok(true)
    }

    pub fn choices(&self, mut kept: Choices) -> Result<Choices> {
        if self.backend.is_some() {
            kept.output = None;
        }
        kept.backend = match self.backend {
            None => kept.backend,
            Some(BackendName::Auto) => Backend::Auto,
            Some(BackendName::Jack) => Backend::Jack,
            Some(BackendName::System) => Backend::System,
            Some(BackendName::Dummy) => Backend::Dummy,
        };
        kept.output = self.output_device.clone().or(kept.output);
        kept.input = self.input_device.clone().or(kept.input);
        kept.jack_inputs = self.connect_jack_inputs.clone().or(kept.jack_inputs);
        kept.midi = self.connect_jack_midi_input.clone().or(self.midi_input.clone()).or(kept.midi);
        kept.buffer_frames = self.period_size.or(kept.buffer_frames);
        kept.tempo_bpm = self.tempo.unwrap_or(kept.tempo_bpm);
        values::check_tempo(kept.tempo_bpm)?;
        Ok(kept)
    }

    pub fn stream_options(&self, plugin: &Plugin) -> Result<StreamOptions> {
        let number = self.audio_layout.as_deref().unwrap_or("1");
        let index = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let layout = index.and_then(|index| Layout::all(plugin).nth(index)).with_context(|| {
            format!("there is no layout {number}. There are {}", layout_names(plugin).join("; "))
        })?;
        Ok(StreamOptions {
            layout,
            rate_hz: self.sample_rate,
            least_input_s: self.input_latency.unwrap_or(0.0),
        })
    }
}

fn layout_names(plugin: &Plugin) -> Vec<String> {
    (1..)
        .zip(Layout::all(plugin))
        .map(|(number, layout)| format!("{number}: {}", layout.name))
        .collect()
}
