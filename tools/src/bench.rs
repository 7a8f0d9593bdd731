//! What each plugin costs in a host, as the tables of `docs/performance.md`.

use anyhow::{Context, Result};
use std::f32::consts::TAU;
use std::process::Command;
use std::time::{Duration, Instant};
use windharp_core::simd::InstructionSet;
use windharp_host::{Cue, Hosted, Take, factory_sounds};
use windharp_kit::param::Scale;
use windharp_kit::{Plugin, Sound};

const RATE_HZ: f32 = 48_000.0;
const TAKE_S: f32 = 1.0;
const RUNS: usize = 30;
const PROFILED_RUNS: usize = 60;
const HELD_NOTES: u8 = 16;
/// Hosts send automation about this often.
const AUTOMATION_FRAMES: usize = 128;
/// How far a moving parameter swings, as a share of its travel.
const SWING: f32 = 0.1;
const LIVE_BLOCK: usize = 64;
const LIVE_TAKES: usize = 8;

/// How a sound is played.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Job {
    /// In blocks of 512
    Still,
    /// The same with every continuous parameter a little way in from its ends, which engages it
    Engaged,
    /// The same with all of them swinging about those values
    Moving,
    /// In blocks of 32
    Small,
}

impl Job {
    const ALL: [Self; 4] = [Self::Still, Self::Small, Self::Engaged, Self::Moving];

    fn take(self, plugin: &Plugin, sound: &Sound, still: &Take) -> Take {
        match self {
            Self::Still => still.clone(),
            Self::Engaged => swung(plugin, sound, still, still.frames()),
            Self::Moving => swung(plugin, sound, still, AUTOMATION_FRAMES),
            Self::Small => still.clone().in_blocks(&[32]),
        }
    }
}

/// Plays one preset in the given ways and nothing else, as a profiler needs.
pub fn jobs(plugins: &[&'static Plugin], jobs: &[Job], preset: Option<&str>) -> Result<()> {
    let still = busy_take();
    for &plugin in plugins {
        let is_wanted = |sound: &Sound| preset.is_none_or(|name| sound.name == name);
        let sound = factory_sounds(plugin).into_iter().find(is_wanted);
        let sound = sound.with_context(|| format!("{} has no such preset", plugin.name))?;
        let takes: Vec<Take> = jobs.iter().map(|job| job.take(plugin, &sound, &still)).collect();
        let costs_ns = costs_ns(plugin, &sound, &takes, PROFILED_RUNS);
        println!("| {} | {} | {} |", plugin.short_name(), sound.name, cells(&costs_ns));
    }
    Ok(())
}

pub fn bench(plugins: &[&'static Plugin], brief: bool) -> Result<()> {
    let take = busy_take();
    if brief {
        for plugin in plugins {
            let (open_ms, memory_mb) = footprint(plugin, &take);
            let cost_ns = cost_ns(plugin, &Sound::new(plugin), &take, RUNS);
            println!("{cost_ns:.0},{open_ms:.1} ms | {memory_mb:.1} MB");
        }
        return Ok(());
    }
    let columns = "Still | Blocks of 32 | Engaged | Moving |";
    let row = |plugin: &'static Plugin, sound: Sound| {
        let takes = Job::ALL.map(|job| job.take(plugin, &sound, &take));
        format!("| {} | {} |", plugin.short_name(), cells(&costs_ns(plugin, &sound, &takes, RUNS)))
    };
    println!("| Default, ns a frame | {columns} Silence |\n|---|{}", "--:|".repeat(5));
    for &plugin in plugins {
        println!("{} {:.1} |", row(plugin, Sound::new(plugin)), asleep_ns(plugin));
    }
    println!("\n| Heaviest, ns a frame | {columns}\n|---|{}", "--:|".repeat(4));
    for &plugin in plugins {
        println!("{}", row(plugin, heaviest(plugin, &take)));
    }

    let sets: Vec<&str> = InstructionSet::available().map(InstructionSet::name).collect();
    println!("\n| ns a frame | {} |\n|---|{}", sets.join(" | "), "--:|".repeat(sets.len()));
    for plugin in plugins {
        let costs = sets.iter().map(|set| Ok(alone(plugin, set)?.0)).collect::<Result<Vec<_>>>()?;
        println!("| {} | {} |", plugin.short_name(), costs.join(" | "));
    }

    println!(
        "\n| | Opens in | Holds | Slowest preset | Its 99.9th percentile |\n|---|--:|--:|---|--:|"
    );
    for &plugin in plugins {
        let (_, footprint) = alone(plugin, InstructionSet::best().name())?;
        let loads = factory_sounds(plugin)
            .into_iter()
            .map(|sound| (live_load(plugin, &sound, &take), sound.name));
        let (load, name) = loads.max_by(|a, b| a.0.total_cmp(&b.0)).context("it has no presets")?;
        println!("| {} | {footprint} | {name} | {:.1}% |", plugin.short_name(), 100.0 * load);
    }
    Ok(())
}

/// Sound on both inputs, and a chord that is struck at the start and held.
fn busy_take() -> Take {
    let chord = (0..HELD_NOTES)
        .map(|note| (0, Cue::NoteOn { channel: 0, key: 36 + 3 * note, velocity: 0.8 }));
    Take { cues: chord.collect(), ..Take::phrase(TAKE_S, RATE_HZ) }.in_blocks(&[512])
}

/// One cycle of a sine in each continuous parameter, with a point each `step_frames`.
fn swung(plugin: &Plugin, sound: &Sound, take: &Take, step_frames: usize) -> Take {
    let continuous = || {
        plugin
            .params
            .iter()
            .enumerate()
            .filter(|(_, param)| param.in_presets && !param.scale.is_stepped())
    };
    let frames = (0..take.frames()).step_by(step_frames);
    take.clone().with(frames.flat_map(|frame| {
        continuous().map(move |(index, param)| {
            let centre = param.scale.position(sound.values.get(index)).clamp(SWING, 1.0 - SWING);
            let position = centre + SWING * (TAU * frame as f32 / take.frames() as f32).sin();
            (frame, Cue::Param { index, position })
        })
    }))
}

/// The least of several runs, since other work on the machine only ever adds time.
///
/// The takes have their runs in turn, so that a slow spell of the machine falls on all of them.
fn costs_ns(plugin: &'static Plugin, sound: &Sound, takes: &[Take], runs: usize) -> Vec<f64> {
    let start = |_| Hosted::playing(plugin, sound, RATE_HZ);
    let mut instances: Vec<Hosted> = takes.iter().map(start).collect();
    let mut least_ns = vec![f64::INFINITY; takes.len()];
    for _ in 0..runs {
        for ((hosted, take), least_ns) in instances.iter_mut().zip(takes).zip(&mut least_ns) {
            hosted.reset();
            let time: Duration = hosted.play(take).block_times.iter().sum();
            *least_ns = least_ns.min(time.as_secs_f64() * 1e9 / take.frames() as f64);
        }
    }
    least_ns
}

fn cost_ns(plugin: &'static Plugin, sound: &Sound, take: &Take, runs: usize) -> f64 {
    costs_ns(plugin, sound, std::slice::from_ref(take), runs)[0]
}

fn cells(costs_ns: &[f64]) -> String {
    costs_ns.iter().map(|cost_ns| format!("{cost_ns:.0}")).collect::<Vec<_>>().join(" | ")
}

/// The cost of silence, once the plugin has had time to fall asleep.
fn asleep_ns(plugin: &'static Plugin) -> f64 {
    let mut hosted = Hosted::playing(plugin, &Sound::new(plugin), RATE_HZ);
    let take = Take::silence(TAKE_S, RATE_HZ).in_blocks(&[512]);
    let times = (0..60).map(|_| hosted.play(&take).block_times.iter().sum::<Duration>());
    times.min().unwrap_or_default().as_secs_f64() * 1e9 / take.frames() as f64
}

/// The costliest preset, with each count and choice at its top where that costs clearly more.
fn heaviest(plugin: &'static Plugin, take: &Take) -> Sound {
    let priced = |sound: Sound| (cost_ns(plugin, &sound, take, 2), sound);
    let presets = factory_sounds(plugin).into_iter().map(priced);
    let mut worst =
        presets.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_else(|| priced(Sound::new(plugin)));
    for (index, param) in plugin.params.iter().enumerate().filter(|(_, param)| param.in_presets) {
        let mut sound = worst.1.clone();
        if matches!(param.scale, Scale::Whole { .. } | Scale::Choice(_))
            && sound.values.set(index, param.scale.range().1)
        {
            worst = Some(priced(sound)).filter(|tried| tried.0 > 1.15 * worst.0).unwrap_or(worst);
        }
    }
    worst.1
}

/// The cost and the footprint in a new process, which picks its instruction set and has no spare memory.
fn alone(plugin: &Plugin, set: &str) -> Result<(String, String)> {
    let mut command = Command::new(std::env::current_exe()?);
    let output = command
        .args(["bench", "--brief", plugin.key])
        .env(InstructionSet::LIMIT_VARIABLE, set)
        .output()?;
    let printed = String::from_utf8(output.stdout)?;
    let (cost, footprint) = printed.trim().split_once(',').context("the benchmark failed")?;
    Ok((cost.to_owned(), footprint.to_owned()))
}

/// The time to create and activate an instance, and its memory once it has played.
fn footprint(plugin: &'static Plugin, take: &Take) -> (f32, f32) {
    const INSTANCES: usize = 16;
    let (before_mb, mut slowest, mut kept) = (crate::resident_mb(), Duration::ZERO, Vec::new());
    for _ in 0..INSTANCES {
        let started = Instant::now();
        let mut hosted = Hosted::new(plugin);
        hosted.activate(RATE_HZ);
        slowest = slowest.max(started.elapsed());
        hosted.play(take);
        kept.push(hosted);
    }
    let grown_mb =
        crate::resident_mb().zip(before_mb).map_or(f32::NAN, |(after, before)| after - before);
    (slowest.as_secs_f32() * 1e3, grown_mb / INSTANCES as f32)
}

/// The share of its time that the slowest block in a thousand takes.
fn live_load(plugin: &'static Plugin, sound: &Sound, take: &Take) -> f32 {
    let (mut hosted, take) =
        (Hosted::playing(plugin, sound, RATE_HZ), take.clone().in_blocks(&[LIVE_BLOCK]));
    let mut times: Vec<Duration> =
        (0..LIVE_TAKES).flat_map(|_| hosted.play(&take).block_times).collect();
    times.sort();
    times[times.len() * 999 / 1000].as_secs_f32() * RATE_HZ / LIVE_BLOCK as f32
}
