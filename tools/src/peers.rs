//! Windharp and Csound on the same jobs, in turn, as a table for `docs/performance.md`.

use crate::{RATE_HZ, write_wav};
use anyhow::{Context, Result, ensure};
use std::fmt::Write;
use std::fs;
use std::process::Command;
use std::time::Instant;
use windharp_core::random::Random;
use windharp_files::audio::Encoding;

const SECONDS: u32 = 10;
const RUNS: usize = 5;

struct Job {
    name: &'static str,
    /// What follows `windharp render`, for the default sound.
    ours: &'static str,
    /// How many instances of the Csound instrument run. Each has its number in `p4`.
    instances: u32,
    /// Makes `aL` and `aR` from `aX` and `aY`.
    theirs: &'static str,
}

const JOBS: [Job; 7] = [
    Job {
        name: "Filter: stereo, 8th order; four `butterlp` a side",
        ours: "filter -i noise.wav --set order=8",
        instances: 1,
        theirs: "aL = butterlp(butterlp(butterlp(butterlp(aX, 1000), 1000), 1000), 1000)\n\
                 aR = butterlp(butterlp(butterlp(butterlp(aY, 1000), 1000), 1000), 1000)",
    },
    Job {
        name: "Reverb: 16 lines; `reverbsc`, which has 8",
        ours: "reverb -i noise.wav",
        instances: 1,
        theirs: "aL, aR reverbsc aX, aY, 0.8, 18000",
    },
    Job {
        name: "Strings: 64 strings; 64 `streson`",
        ours: "strings -i noise.wav --set count=64 --set root=33",
        instances: 64,
        theirs: "aL streson aX, mtof:i(33 + p4), 0.98\naR = aL",
    },
    Job {
        name: "Pluck: 64 voices; 64 `pluck`",
        ours: "pluck --midi 64.mid --set voices=64 --set decay=20",
        instances: 64,
        theirs: "aL pluck 0.01, mtof:i(33 + p4), mtof:i(33 + p4), 0, 1\naR = aL",
    },
    Job {
        name: "Vocoder: 32 bands; `butterbp` pairs and `balance`",
        ours: "vocoder -i noise.wav --sidechain noise.wav --set bands=32",
        instances: 32,
        theirs: "iHz = 100 * 1.16 ^ p4\naL = balance(butterbp(aY, iHz, iHz * 0.15), butterbp(aX, iHz, iHz * 0.15))\naR = aL",
    },
    Job {
        name: "Resynth: 16 voices of 100 partials; 16 `adsynt2`",
        ours: "resynth --midi 16.mid --load tone.model --set voices=16",
        instances: 16,
        theirs: "iRatios ftgenonce 0, 0, -100, -7, 1, 100, 101\niLevels ftgenonce 0, 0, -100, -7, 0.01, 100, 0.01\n\
                 aL adsynt2 0.1, mtof:i(33 + p4), -1, iRatios, iLevels, 100\naR = aL",
    },
    Job {
        name: "Patch: 64 sines, each low-passed; `oscili` into `butterlp`",
        ours: "patch -i noise.wav --load bank.whp",
        instances: 64,
        theirs: "aL = butterlp(oscili:a(0.01, 100 + 3 * p4), 1500)\naR = aL",
    },
];

pub fn compare() -> Result<()> {
    let folder = tempfile::tempdir()?;
    std::env::set_current_dir(&folder)?;
    write_inputs()?;
    println!("| ns a frame | Default sound | Plain | Csound | Default, times as fast |");
    println!("|---|--:|--:|--:|--:|");
    for job in JOBS {
        let mut best_s = [f64::INFINITY; 4];
        let plain = if job.ours.starts_with("patch") { "Thru" } else { "Plain" };
        for _ in 0..RUNS {
            let times_s = [
                time_ours(job.ours)?,
                time_ours(&format!("{} --preset {plain}", job.ours))?,
                time_csound(job.theirs, job.instances)?,
                time_csound("aL = aX\naR = aY", 1)?,
            ];
            best_s.iter_mut().zip(times_s).for_each(|(best, time)| *best = best.min(time));
        }
        let [default, plain, csound, idle] =
            best_s.map(|time_s| time_s * 1e9 / f64::from(SECONDS * RATE_HZ));
        let (name, theirs) = (job.name, csound - idle);
        println!("| {name} | {default:.1} | {plain:.1} | {theirs:.0} | {:.1} |", theirs / default);
    }
    Ok(())
}

fn time_ours(arguments: &str) -> Result<f64> {
    let line = format!("render {arguments} -o out.wav --bits 32f --tail 0 --block 128 --stats");
    let stats: serde_json::Value =
        serde_json::from_str(&crate::windharp(&line.split(' ').collect::<Vec<_>>())?)?;
    stats["process_seconds"].as_f64().context("render gave no time")
}

fn time_csound(body: &str, instances: u32) -> Result<f64> {
    let orchestra = format!(
        "sr = {RATE_HZ}\nksmps = 128\nnchnls = 2\n0dbfs = 1\ninstr 1\naX, aY ins\n{body}\nouts aL, aR\nendin\n"
    );
    fs::write("job.orc", orchestra)?;
    fs::write(
        "job.sco",
        String::from_iter((0..instances).map(|number| format!("i 1 0 {SECONDS} {number}\n"))),
    )?;
    let started = Instant::now();
    let output = Command::new("csound")
        .args("--nodisplays -m0 --nosound -i noise.wav job.orc job.sco".split(' '))
        .output()?;
    ensure!(output.status.success(), "csound failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(started.elapsed().as_secs_f64())
}

fn write_inputs() -> Result<()> {
    let (frames, mut random) = (SECONDS * RATE_HZ, Random::new(1));
    write_wav(
        "noise.wav".as_ref(),
        2,
        Encoding::F32,
        &Vec::from_iter((0..2 * frames).map(|_| 0.3 * random.bipolar())),
    )?;
    // The model's root is 55 Hz, so that even the highest note keeps all its partials.
    let phase = |frame: u32| std::f64::consts::TAU * 55.0 * f64::from(frame) / f64::from(RATE_HZ);
    let tone = |frame| {
        (1..=100)
            .map(f64::from)
            .map(|harmonic| 0.2 * (harmonic * phase(frame)).sin() / harmonic)
            .sum::<f64>() as f32
    };
    write_wav("tone.wav".as_ref(), 1, Encoding::F32, &Vec::from_iter((0..frames).map(tone)))?;
    crate::windharp(&["analyze", "tone.wav", "-o", "tone.model"])?;

    for count in [16, 64] {
        // One tick is a beat, which is half a second.
        let notes = (0..count).flat_map(|note| [0, 0x90, 33 + note, 100]);
        let track: Vec<u8> = notes.chain([2 * SECONDS as u8, 0xFF, 0x2F, 0]).collect();
        fs::write(
            format!("{count}.mid"),
            [
                b"MThd\0\0\0\x06\0\0\0\x01\0\x01MTrk",
                &(track.len() as u32).to_be_bytes()[..],
                &track,
            ]
            .concat(),
        )?;
    }
    let mut bank = "new output out\n".to_owned();
    for voice in 0..64 {
        writeln!(
            bank,
            "new sine tone{voice}\nset tone{voice}.freq {}\nset tone{voice}.amplitude 0.01",
            100 + 3 * voice
        )?;
        writeln!(bank, "new lowpass dull{voice}\nset dull{voice}.freq 1500")?;
        writeln!(bank, "link tone{voice}.main dull{voice}.main\nlink dull{voice}.main out.left")?;
    }
    Ok(fs::write("bank.whp", bank)?)
}
