//! The options of the framework's standalone.

use clap::{Arg, ArgMatches, Command};

/// Options that go on to the framework. Naming them here puts them in the help, in any order.
#[derive(Debug)]
pub(super) struct Standalone(pub Vec<String>);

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
