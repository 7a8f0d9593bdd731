//! `windharp render`.

use crate::batch::{BatchOptions, is_batch};
use crate::console::{Out, say};
use crate::input::{self, InputOptions, Stereo};
use crate::named::score_s;
use crate::output::{Bits, OUT_HELP, Output, Target};
use crate::render::{Lane, Player, Sources, Tail, render};
use crate::sound::SoundOptions;
use crate::{find_plugin, values, warn};
use anyhow::{Result, bail, ensure};
use std::io::Write;
use std::path::{Path, PathBuf};
use windharp_files::audio::{Format, Reader};
use windharp_files::midi::{Message, Oddity, Song, USUAL_BPM};
use windharp_files::{is_dash, is_pipe};
use windharp_kit::param::MPE;
use windharp_kit::{Notes, Plugin, Processor, RATES_HZ, Role, Sound};

const USUAL_RATE_HZ: u32 = 48_000;
const LARGEST_BLOCK: usize = 1 << 20;

/// Run a sound or a MIDI file through a plugin
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  windharp render reverb -i voice.wav -o wet.wav --set decay=4 --automate mix=0:10,8:60
  windharp render pluck --midi song.mid -o song.wav
  windharp render filter -i stems -o filtered --keep-mono
  windharp render filter -i loop.wav -o - | windharp render reverb -i - -o wet.flac")]
pub(crate) struct Arguments {
    #[arg(help = super::PLUGIN_HELP)]
    plugin: String,
    /// The main input, or - for standard input. With a folder or several files, OUT is a folder
    #[arg(short, long, value_name = "IN")]
    input: Vec<PathBuf>,
    /// Further inputs, as in -i *.wav
    // They are no values of -i, which may stand before PLUGIN.
    #[arg(value_name = "IN", requires = "input")]
    more_inputs: Vec<PathBuf>,
    #[arg(short, long, value_name = "OUT", help = OUT_HELP)]
    output: PathBuf,
    /// The second input
    #[arg(long, value_name = "FILE")]
    sidechain: Option<PathBuf>,
    /// Notes, controllers and tempo, from a standard MIDI file
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
    #[command(flatten)]
    sound: SoundOptions,
    /// Move a parameter in straight lines between points
    #[arg(long, value_name = "ID=SECONDS:VALUE,...")]
    automate: Vec<String>,
    /// The sample rate when there is no input [default: 48000]
    #[arg(long, value_name = "HZ", value_parser = values::rate_hz)]
    rate: Option<u32>,
    /// The frames in each call to the plugin. The sound does not depend on it
    #[arg(long, value_name = "FRAMES", default_value_t = 128)]
    block: usize,
    /// How long to go on after the input; auto is until it is silent
    #[arg(long, value_name = "SECONDS|auto", default_value = "auto")]
    tail: String,
    /// The tempo for synced times [default: the MIDI file's, or 120]
    #[arg(long, value_name = "BPM", value_parser = values::tempo_bpm)]
    tempo: Option<f64>,
    /// The depth [default: 24, or 32f down a pipe]
    #[arg(long)]
    bits: Option<Bits>,
    /// Give a mono input a mono output, as on a mono track
    #[arg(long)]
    keep_mono: bool,
    /// Print the length and the time spent in the plugin, as JSON
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    reading: InputOptions,
    #[command(flatten)]
    batch: BatchOptions,
}

/// What every file of a command is rendered with.
struct Setup {
    plugin: &'static Plugin,
    sound: Sound,
    lanes: Vec<Lane>,
    song: Option<Song>,
    /// How long the score of a patch lasts.
    score_s: f64,
    tail: Tail,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        self.input.append(&mut self.more_inputs);
        let setup = self.setup()?;
        if self.input.is_empty() {
            return self.render(&setup, None, self.batch.target(&self.output));
        }
        let render = |input: &Path, target: Target| self.render(&setup, Some(input), target);
        self.batch.for_each(&self.input, &self.output, &self.reading, render)
    }

    fn setup(&self) -> Result<Setup> {
        let (plugin, tail) = (find_plugin(&self.plugin)?, self.tail.parse::<Tail>()?);
        self.check(plugin)?;
        let mut sound = self.sound.sound(plugin)?;
        let score_s = score_s(plugin, &sound);
        let has_length = !self.input.is_empty() || self.midi.is_some() || score_s.is_some();
        if !has_length && matches!(tail, Tail::UntilSilent) {
            bail!("nothing sets the length: give -i, --midi, or --tail with a time");
        }
        let lanes = self
            .automate
            .iter()
            .map(|lane| Lane::parse(plugin, &sound, lane))
            .collect::<Result<Vec<_>>>()?;
        let (mut song, oddities) =
            self.midi.as_deref().map(Song::read_with_oddities).transpose()?.unzip();
        if let (Some(song), Some(_)) = (&mut song, self.tempo) {
            song.messages.retain(|(_, message)| !matches!(message, Message::Tempo(_)));
        }
        for lane in &lanes {
            lane.control.set(plugin, &mut sound, lane.value_at(0.0))?;
        }
        // Under MPE, channel 10 is a finger like any other.
        let mpe = plugin.param_index(MPE.id).is_some_and(|index| sound.values.get(index) != 0.0);
        for (oddity, path) in oddities.into_iter().flatten().zip(self.midi.iter().cycle()) {
            if plugin.notes != Notes::Ignored && !(mpe && oddity == Oddity::Drums) {
                warn(format!("{}: {oddity}", path.display()));
            }
        }
        Ok(Setup { plugin, sound, lanes, song, score_s: score_s.unwrap_or(0.0), tail })
    }

    fn render(&self, setup: &Setup, input: Option<&Path>, target: Target) -> Result<()> {
        let Setup { plugin, sound, lanes, song, score_s, tail } = setup;
        let (mut sources, rate_hz) = self.sources(input, song.as_ref())?;
        sources.frames = sources.frames.max((score_s * f64::from(rate_hz)).round() as u64);
        let processor = Processor::new(plugin, sound, rate_hz as f32)?;
        let tempo_bpm = self.tempo.unwrap_or(USUAL_BPM);
        let mut player =
            Player::new(processor, rate_hz.into(), lanes.clone(), song.as_ref(), tempo_bpm);
        let main = sources.main.as_ref().map(Stereo::reader);
        let is_mono = self.keep_mono && main.is_some_and(|main| main.format().channels == 1);
        let format = Format { rate_hz, channels: if is_mono { 1 } else { 2 }, encoding: None };
        let frames = main.map_or(Some(sources.frames), Reader::frames);
        let frames = frames.map(|frames| frames.saturating_add(tail.least_frames(rate_hz.into())));
        let mut output = Output::start(target, format, self.bits, false, frames)?;
        render(&mut player, &mut sources, *tail, self.block, &mut output)?;
        let frames = output.finish()?;
        sources.main.iter().for_each(|main| input::report(main.reader()));
        sources.sidechain.iter().flat_map(|side| side.reader().warnings()).for_each(warn);
        if self.stats { self.print_stats(&player, frames, target.path) } else { Ok(()) }
    }

    fn print_stats(&self, player: &Player, frames: u64, output: &Path) -> Result<()> {
        let mut stats = serde_json::json!({
            "frames": frames,
            "latency_frames": windharp_kit::LATENCY_FRAMES,
            "process_seconds": player.process_time.as_secs_f64(),
            "worst_block_seconds": player.worst_block_time.as_secs_f64(),
        });
        if output != self.output {
            stats["file"] = output.to_string_lossy().into();
        }
        if is_dash(output) {
            say(stats);
        } else {
            // One write keeps the lines of a batch apart.
            Out::default().write_all(format!("{stats}\n").as_bytes())?;
        }
        Ok(())
    }

    fn check(&self, plugin: &Plugin) -> Result<()> {
        ensure!((1..=LARGEST_BLOCK).contains(&self.block), "--block is from 1 to {LARGEST_BLOCK}");
        self.tempo.map(values::check_tempo).transpose()?;
        ensure!(self.sidechain.is_none() || plugin.sidechain, "{} has no sidechain", plugin.key);
        let files = self.input.iter().chain(&self.sidechain).chain(&self.midi);
        ensure!(files.filter(|path| is_dash(path)).count() < 2, "only one input can be -");
        if self.sidechain.as_deref().is_some_and(is_pipe) && is_batch(&self.input, &self.output) {
            bail!("each file reads the sidechain afresh, so it cannot be a pipe");
        }
        if !self.input.is_empty() && plugin.role == Role::Instrument {
            warn(format!(
                "{} has no audio input, so -i sets only the length and the rate",
                plugin.key
            ));
        }
        if self.midi.is_some() && plugin.notes == Notes::Ignored {
            warn(format!("{} takes no notes, so --midi gives only its tempo", plugin.key));
        }
        Ok(())
    }

    fn sources(&self, input: Option<&Path>, song: Option<&Song>) -> Result<(Sources, u32)> {
        let main = input.map(|path| self.reading.open(path).map(Stereo::new)).transpose()?;
        let own_rate_hz = main.as_ref().map(|main| main.reader().format().rate_hz);
        let rate_hz = own_rate_hz.or(self.rate).unwrap_or(USUAL_RATE_HZ);
        if let Some(main) =
            main.as_ref().filter(|_| self.rate.is_some_and(|asked| asked != rate_hz))
        {
            warn(format!(
                "{}: the output has the input's rate, {rate_hz} Hz; `windharp convert --rate` changes it",
                main.reader().name().display()
            ));
        }
        if !RATES_HZ.contains(&rate_hz) {
            let (lowest, highest) = RATES_HZ.into_inner();
            bail!(
                "plugins run at {lowest} to {highest} Hz, not {rate_hz}; `windharp convert --rate` changes a file's rate"
            );
        }
        let open_side = |path: &PathBuf| Reader::open(path)?.at_rate(rate_hz).map(Stereo::new);
        let sidechain = self.sidechain.as_ref().map(open_side).transpose()?;
        let frames = song.map_or(0, |song| (song.length_s * f64::from(rate_hz)).round() as u64);
        Ok((Sources { main, sidechain, frames }, rate_hz))
    }
}
