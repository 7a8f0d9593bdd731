//! `windharp render`.

use crate::console::Out;
use crate::input::{InputOptions, Stereo};
use crate::output::{Bits, Output};
use crate::render::{Lane, Player, Sources, Tail, render};
use crate::sound::SoundOptions;
use crate::{find_plugin, warn};
use anyhow::{Result, bail, ensure};
use std::io::Write;
use std::path::PathBuf;
use windharp_files::audio::{Format, Reader};
use windharp_files::midi::{Message, Oddity, Song, USUAL_BPM};
use windharp_kit::param::MPE;
use windharp_kit::{Notes, Plugin, Processor, RATES_HZ, Role};

const USUAL_RATE_HZ: u32 = 48_000;
const LARGEST_BLOCK: usize = 1 << 20;

/// Run a sound or a MIDI file through a plugin
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  windharp render reverb -i voice.wav -o wet.wav --set decay=4 --automate mix=0:10,8:60
  windharp render pluck --midi song.mid -o song.wav")]
pub(crate) struct Arguments {
    #[arg(help = super::PLUGIN_HELP)]
    plugin: String,
    /// The main input
    #[arg(short, long, value_name = "IN")]
    input: Option<PathBuf>,
    /// Its ending picks the format: .wav, .aiff, .8svx, .slab or .raw
    #[arg(short, long, value_name = "OUT")]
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
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,
    /// The frames in each call to the plugin. The sound does not depend on it
    #[arg(long, value_name = "FRAMES", default_value_t = 128)]
    block: usize,
    /// How long to go on after the input; auto is until it is silent
    #[arg(long, value_name = "SECONDS|auto", default_value = "auto")]
    tail: String,
    /// The tempo for synced times [default: the MIDI file's, or 120]
    #[arg(long, value_name = "BPM")]
    tempo: Option<f64>,
    /// The depth [default: 24]
    #[arg(long)]
    bits: Option<Bits>,
    /// Print the length and the time spent in the plugin, as JSON
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    reading: InputOptions,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (plugin, tail) = (find_plugin(&self.plugin)?, self.tail.parse::<Tail>()?);
        self.check(plugin, tail)?;
        let lanes = self
            .automate
            .iter()
            .map(|lane| Lane::parse(plugin, lane))
            .collect::<Result<Vec<_>>>()?;
        let (mut song, oddities) =
            self.midi.as_deref().map(Song::read_with_oddities).transpose()?.unzip();
        if let (Some(song), Some(_)) = (&mut song, self.tempo) {
            song.messages.retain(|(_, message)| !matches!(message, Message::Tempo(_)));
        }
        let (mut sources, rate_hz) = self.sources(song.as_ref())?;
        let mut sound = self.sound.sound(plugin)?;
        for lane in &lanes {
            sound.values.set(lane.index, lane.value_at(0.0));
        }
        // Under MPE, channel 10 is a finger like any other.
        let mpe = plugin.param_index(MPE.id).is_some_and(|index| sound.values.get(index) != 0.0);
        for (oddity, path) in oddities.into_iter().flatten().zip(self.midi.iter().cycle()) {
            if plugin.notes != Notes::Ignored && !(mpe && oddity == Oddity::Drums) {
                warn(format!("{}: {oddity}", path.display()));
            }
        }

        let processor = Processor::new(plugin, &sound, rate_hz as f32)?;
        let tempo_bpm = self.tempo.unwrap_or(USUAL_BPM);
        let mut player = Player::new(processor, rate_hz.into(), lanes, song.as_ref(), tempo_bpm);
        let format = Format { rate_hz, channels: 2, encoding: None };
        let frames =
            sources.main.as_ref().map_or(Some(sources.frames), |main| main.reader().frames());
        let mut output = Output::create(&self.output, format, self.bits, false, frames)?;
        render(&mut player, &mut sources, tail, self.block, &mut output)?;
        let frames = output.finish()?;
        sources
            .main
            .iter()
            .chain(&sources.sidechain)
            .flat_map(|file| file.reader().warnings())
            .for_each(warn);

        if self.stats {
            let stats = serde_json::json!({
                "frames": frames,
                "latency_frames": windharp_kit::LATENCY_FRAMES,
                "process_seconds": player.process_time.as_secs_f64(),
                "worst_block_seconds": player.worst_block_time.as_secs_f64(),
            });
            writeln!(Out::default(), "{stats}")?;
        }
        Ok(())
    }

    fn check(&self, plugin: &Plugin, tail: Tail) -> Result<()> {
        ensure!((1..=LARGEST_BLOCK).contains(&self.block), "--block is from 1 to {LARGEST_BLOCK}");
        ensure!(
            self.tempo.is_none_or(|bpm| (1.0..=1000.0).contains(&bpm)),
            "--tempo is from 1 to 1000"
        );
        ensure!(self.sidechain.is_none() || plugin.sidechain, "{} has no sidechain", plugin.key);
        if self.input.is_none() && self.midi.is_none() && matches!(tail, Tail::UntilSilent) {
            bail!("nothing sets the length: give -i, --midi, or --tail with a time");
        }
        if self.input.is_some() && plugin.role == Role::Instrument {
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

    fn sources(&self, song: Option<&Song>) -> Result<(Sources, u32)> {
        let open_main =
            |path: &PathBuf| self.reading.open(path).map(|reader| Stereo::new(reader, path));
        let main = self.input.as_ref().map(open_main).transpose()?;
        let own_rate_hz = main.as_ref().map(|main| main.reader().format().rate_hz);
        let rate_hz = own_rate_hz.or(self.rate).unwrap_or(USUAL_RATE_HZ);
        if self.rate.is_some_and(|asked| asked != rate_hz) {
            warn(format!(
                "the output has the input's rate, {rate_hz} Hz; `windharp convert --rate` changes it"
            ));
        }
        if !RATES_HZ.contains(&rate_hz) {
            let (lowest, highest) = RATES_HZ.into_inner();
            bail!(
                "plugins run at {lowest} to {highest} Hz, not {rate_hz}; `windharp convert --rate` changes a file's rate"
            );
        }
        let open_side = |path: &PathBuf| {
            Reader::open(path)?.at_rate(rate_hz).map(|reader| Stereo::new(reader, path))
        };
        let sidechain = self.sidechain.as_ref().map(open_side).transpose()?;
        let frames = song.map_or(0, |song| (song.length_s * f64::from(rate_hz)).round() as u64);
        Ok((Sources { main, sidechain, frames }, rate_hz))
    }
}
