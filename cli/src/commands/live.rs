//! `windharp live`.

mod addresses;
mod osc;
mod pattern;
mod speakers;

use crate::plugins::find_listing;
use crate::sound::SoundOptions;
use anyhow::{Result, ensure};
use clap::{Arg, ArgMatches, Command};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use windharp_core::patch::{Environment, limits::MOST_LANES};
use windharp_files::patch;

/// Play a plugin with its editor, through JACK, ALSA, CoreAudio or WASAPI
#[derive(clap::Args, Debug)]
#[command(
    after_help = "Example:\n  windharp live reverb --preset Cathedral --connect-jack-inputs system:capture_1\n  \
    windharp live patch-synth --load drone.whp --osc 9000 --no-window"
)]
pub(crate) struct Arguments {
    #[arg(help = super::PLUGIN_HELP)]
    plugin: String,
    #[command(flatten)]
    sound: SoundOptions,
    /// Play without the editor, until interrupted
    #[arg(long)]
    no_window: bool,
    /// Take Open Sound Control on this UDP port. 0 picks a free one
    #[arg(long, value_name = "PORT")]
    osc: Option<u16>,
    /// The address to listen on. Anyone who can reach it can play the plugin
    #[arg(long, value_name = "ADDRESS", requires = "osc", default_value_t = Ipv4Addr::LOCALHOST.into())]
    osc_bind: IpAddr,
    /// Print the OSC addresses, and stop
    #[arg(long)]
    list_osc: bool,
    /// Play a patch on this many JACK inputs and outputs, without the editor
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..=MOST_LANES as i64))]
    channels: Option<u16>,
    #[command(flatten)]
    standalone: Standalone,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let listing = find_listing(&self.plugin)?;
        let (plugin, sound) = (listing.plugin, self.sound.sound(listing.plugin)?);
        let is_patch = plugin.slots.first().is_some_and(|slot| slot.id == "patch");
        let channels = self.channels.map(usize::from);
        ensure!(is_patch || channels.is_none(), "--channels is for patch and patch-synth");
        let channel_count = channels.unwrap_or(2);
        let plan = move |document: &windharp_kit::Document, rate_hz| {
            let text = if is_patch { windharp_patch::text(plugin, document) } else { "" };
            let environment = Environment {
                inputs: channel_count,
                outputs: channel_count,
                ..Environment::stereo(rate_hz)
            };
            patch::plan(text, environment)
                .map(|planned| planned.1)
                .map_err(|fault| patch::to_error(&fault, text))
        };
        let document = sound.documents.first().cloned().flatten();
        if self.list_osc {
            return addresses::Space::new(plugin, &plan(&document, 48_000.0)?).print();
        }
        let server = self
            .osc
            .map(|port| osc::Server::bind(SocketAddr::new(self.osc_bind, port)))
            .transpose()?;
        if channels.is_some() {
            ensure!(
                self.standalone.0.iter().all(|option| option == "--backend=jack"),
                "--channels takes no audio or MIDI options; connect its ports in JACK"
            );
            return speakers::play(
                plugin,
                sound.values,
                |rate_hz| plan(&document, rate_hz),
                channel_count,
                server,
            );
        }
        let instance = windharp_kit::host::start_with(plugin, &sound, !self.no_window);
        if let Some(server) = server {
            let (watched, mut seen) = (instance.clone(), None);
            let news = move || {
                let now = if is_patch { watched.document(windharp_patch::SLOT) } else { None };
                let address =
                    |document: &windharp_kit::Document| document.as_ref().map(|text| text.as_ptr());
                let is_new = seen
                    .replace(now.clone())
                    .is_none_or(|before| address(&before) != address(&now));
                let plan = is_new.then(|| plan(&now, 48_000.0).ok())??;
                Some(addresses::Space::new(plugin, &plan))
            };
            server.start(news, move |command| instance.send(command))?;
        }
        let has_display = !cfg!(target_os = "linux") || std::env::var_os("DISPLAY").is_some();
        ensure!(
            has_display || self.no_window,
            "the editor needs an X display; --no-window plays without one"
        );
        let arguments = std::iter::once(format!("windharp live {}", listing.plugin.key))
            .chain(self.standalone.0);
        ensure!(
            (listing.standalone)(arguments.collect()),
            "the standalone stopped on the fault above"
        );
        Ok(())
    }
}

/// Options that go on to the framework. Naming them here puts them in the help, in any order.
#[derive(Debug)]
struct Standalone(Vec<String>);

/// The long name, the short name, the value's name and the help of each.
const OPTIONS: [(&str, Option<char>, &str, &str); 18] = [
    ("backend", Some('b'), "NAME", "auto, jack, alsa, core-audio, wasapi or dummy"),
    ("audio-layout", Some('l'), "NUMBER", "The channel layout; an empty value lists them"),
    ("sample-rate", Some('r'), "HZ", "The sample rate, unless JACK sets it"),
    ("period-size", Some('p'), "FRAMES", "The block size, unless JACK sets it"),
    ("input-device", None, "NAME", "The audio input, except under JACK; an empty value lists them"),
    (
        "output-device",
        None,
        "NAME",
        "The audio output, except under JACK; an empty value lists them",
    ),
    ("input-latency", None, "SECONDS", "How much input is buffered, except under JACK"),
    ("input-capacity", None, "SECONDS", "The size of that buffer"),
    ("midi-input", None, "NAME", "The MIDI input, except under JACK; an empty value lists them"),
    ("midi-output", None, "NAME", "The MIDI output, except under JACK"),
    ("midi-capacity", None, "EVENTS", "The size of the MIDI buffer"),
    ("connect-jack-inputs", None, "PORTS", "JACK ports to listen to, parted by commas"),
    ("connect-jack-midi-input", None, "PORT", "A JACK MIDI port to listen to"),
    ("connect-jack-midi-output", None, "PORT", "A JACK MIDI port to send to"),
    ("dpi-scale", None, "FACTOR", "The display's scale"),
    ("tempo", None, "BPM", "The tempo for synced times"),
    ("timesig-num", None, "BEATS", "The upper number of the time signature"),
    ("timesig-denom", None, "NOTE", "The lower number of the time signature"),
];

impl clap::FromArgMatches for Standalone {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |(name, ..): &(&str, _, _, _)| {
            matches.get_one::<String>(name).map(|value| format!("--{name}={value}"))
        };
        Ok(Self(OPTIONS.iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl clap::Args for Standalone {
    fn augment_args(command: Command) -> Command {
        command.args(OPTIONS.map(|(name, short, value, help)| {
            Arg::new(name)
                .long(name)
                .short(short)
                .value_name(value)
                .help(help)
                .help_heading("Audio and MIDI")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
