//! An option for each of Resynth's parameters, from its table.

use clap::{Arg, ArgGroup, ArgMatches, Command};
use windharp_core::modulation::{is_macro, sets_a_source};
use windharp_core::param::{Param, Scale, Values};
use windharp_core::sms::params::{Id, PARAMS};

/// One note plays, at the sound's own pitch and to its end, and the command sets its speed.
const LEFT_OUT: [Id; 8] =
    [Id::Legato, Id::Glide, Id::Bars, Id::Speed, Id::FollowKeys, Id::Root, Id::Release, Id::Voices];
/// No player touches that note.
const LEFT_OUT_GROUP: &str = "Touch";

/// The bare engine's values, with the options applied.
#[derive(Debug)]
pub(super) struct Knobs(pub Values);

/// Each option's name, the index of its parameter, and that parameter with the option's range.
fn options() -> impl Iterator<Item = (String, usize, Param)> {
    let has_option = |(index, param): &(usize, &Param)| {
        param.in_presets
            && !(is_macro(param) || sets_a_source(param))
            && param.group != LEFT_OUT_GROUP
            && !LEFT_OUT.map(usize::from).contains(index)
    };
    PARAMS.iter().enumerate().filter(has_option).map(|(index, &param)| {
        // These were released with names and ranges of their own.
        let name = if param.id == "stretch" { "harmonic_stretch" } else { param.id };
        let scale = match param.id {
            "transpose" => Scale::Power { min: -96.0, max: 96.0, exponent: 1 },
            "sines" | "noise" => Scale::Power { min: -120.0, max: 24.0, exponent: 1 },
            _ => param.scale,
        };
        (name.replace('_', "-"), index, Param { scale, ..param })
    })
}

fn argument(name: String, param: Param) -> Arg {
    let default = param.text(param.bare.unwrap_or(param.default));
    // The command line is built once, and wants names that last.
    let name: &'static str = name.leak();
    let argument = Arg::new(name)
        .long(name)
        .value_name("VALUE")
        .help(format!("{} [{}; default: {default}]", param.help, param.range_text()))
        .help_heading(param.group)
        .value_parser(move |text: &str| param.parse(text));
    match param.id {
        "keep_formants" => {
            argument.num_args(0..=1).require_equals(true).default_missing_value("100")
        }
        _ => argument,
    }
}

impl clap::Args for Knobs {
    fn augment_args(command: Command) -> Command {
        let blend =
            ArgGroup::new("blend").args(["hybrid", "morph"]).multiple(true).requires("second");
        command.args(options().map(|(name, _, param)| argument(name, param))).group(blend)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Knobs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut knobs = Self(Values::bare(PARAMS));
        knobs.update_from_arg_matches(matches).map(|()| knobs)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for (name, index, _) in options() {
            matches.get_one::<f32>(&name).inspect(|value| _ = self.0.set_unbounded(index, **value));
        }
        Ok(())
    }
}
