//! Damaged files for every parser. Each has to be refused or played, quickly and with no panic.

use crate::below;
use anyhow::{Result, bail, ensure};
use std::fs;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use windharp_core::dynamics::{CEILING, peak};
use windharp_core::random::Random;
use windharp_core::sms::{self, Model, Options};
use windharp_files::audio::{Encoding, Reader};
use windharp_files::midi::Song;
use windharp_files::model::{self, sdif};
use windharp_files::{names, text};
use windharp_host::{Hosted, State, factory_sounds};
use windharp_kit::job::Progress;
use windharp_kit::{Event, Plugin, Processor, Sound, preset};

const RECORDING: &str = "/usr/share/sounds/alsa/Front_Left.wav";
/// A tenth of a second of it, from where the speech is loud.
const EXCERPT: Range<usize> = 4800..9600;
const RATE_HZ: f32 = 48_000.0;
const SLOWEST: Duration = Duration::from_secs(10);
const FORMATS: [&str; 16] = [
    "preset",
    "state",
    "patch",
    "model",
    "sdif",
    "edits",
    "scale",
    "keymap",
    "strings",
    "designs",
    "midi",
    "8svx",
    "slab",
    "wav",
    "aiff",
    "recording",
];
/// What no factory patch has: a score, a bypass, arithmetic, and some of SLab's spellings.
const SCORE: &str = "\
at 1/800 note [C4 E4+3] length=2*(1-0.5) velocity=50% channel=2
new reson r freq=[-(1-3)*220 A4*3/2]
at 2 ms set r/2/freq 1e3/2
at 0.01 ramp r.bw 2*50Hz time=1s+20ms
at 0 midi \"a.mid\"
new zfilter z pole2r=0.5
set z poles 1
new toparam hand
set hand to r amp
new lfo l freq=0.1k bypass=yes
l -> r.bw
new steps s values=[1 2] gates=[1 0]
new output out
s.gate -> r -> z -> out
--- sounds, format 1 ---
\"a.mid\" midi TVRoZAAAAAYAAAABAGBNVHJrAAAACwCQRWRgRQAA/y8A
";
const EDGE_NUMBERS: [&str; 12] = [
    "0",
    "-1",
    "1",
    "64",
    "1e38",
    "-1e38",
    "1e-40",
    "nan",
    "inf",
    "65536",
    "4294967296",
    "99999999999999999999",
];
const EDGE_WORDS: [u32; 6] = [0, 1, u32::MAX, i32::MAX as u32, 0x7FC0_0000, 0x0100_0000];

/// Reads a file, and tells whether it was accepted.
type Parser = Box<dyn FnMut(&Path) -> bool>;
/// Sound files of one kind, and what reads them.
type Target = (Vec<Vec<u8>>, Parser);

pub fn fuzz(wanted: &[String], seconds: f32, seed: u32) -> Result<()> {
    let folder = crate::beside_this_program("fuzz");
    fs::create_dir_all(&folder)?;
    let chosen =
        wanted.iter().map(|name| names::find("format", name, FORMATS).map(|index| FORMATS[index]));
    let chosen =
        if wanted.is_empty() { FORMATS.to_vec() } else { chosen.collect::<Result<_, _>>()? };
    for format in chosen {
        // The case is on the disk before it is tried, so it is there after a crash too.
        let (path, mut targets) =
            (folder.join(format!("{format}-case")), targets(format, &folder)?);
        let (started, mut random, mut counts) = (Instant::now(), Random::new(seed), [0_u64; 2]);
        while started.elapsed().as_secs_f32() < seconds {
            let target = below(&mut random, targets.len());
            let (seeds, parser) = &mut targets[target];
            let mut case = damaged(seeds, &mut random);
            if format == "model" && below(&mut random, 16) > 0 {
                mend_checksum(&mut case);
            }
            fs::write(&path, case)?;
            let began = Instant::now();
            let Ok(accepted) = catch_unwind(AssertUnwindSafe(|| parser(&path))) else {
                bail!("{} causes a panic", path.display())
            };
            ensure!(began.elapsed() < SLOWEST, "{} takes {:?}", path.display(), began.elapsed());
            counts[usize::from(accepted)] += 1;
        }
        println!("{format}: {} refused and {} accepted, with no fault", counts[0], counts[1]);
    }
    Ok(())
}

fn targets(format: &str, folder: &Path) -> Result<Vec<Target>> {
    let made = |command: &[&str]| -> Result<Vec<u8>> {
        let path: PathBuf = folder.join("seed").with_extension(format);
        crate::windharp(&[command, &[&path.to_string_lossy()]].concat())?;
        Ok(fs::read(path)?)
    };

    Ok(match format {
        "preset" => windharp::plugins().map(preset_target).collect(),
        "state" => windharp::plugins().map(state_target).collect(),
        "model" => vec![(short_models()?.iter().map(model::encode).collect(), sound_parser()?)],
        "sdif" => {
            let kinds = [sdif::Kind::Tracks, sdif::Kind::BandwidthEnhanced];
            let both = |model| kinds.map(|kind| sdif::encode(model, kind));
            vec![(short_models()?.iter().flat_map(both).collect(), sound_parser()?)]
        }
        "recording" => {
            let path = folder.join("seed.wav");
            crate::write_wav(&path, 1, Encoding::S16, &speech()?[EXCERPT])?;
            vec![(vec![fs::read(path)?], sound_parser()?)]
        }
        "midi" => {
            let song = b"MThd\0\0\0\x06\0\x01\0\x01\0\x60MTrk\0\0\0\x12\0\xFF\x51\x03\x07\xA1\x20\0\x90\x3C\x64\x60\x3C\0\0\xFF\x2F\0";
            vec![(vec![song.to_vec()], Box::new(|path: &Path| Song::read(path).is_ok()) as Parser)]
        }
        "8svx" | "slab" | "wav" | "aiff" => {
            let mut seed = made(&["convert", RECORDING])?;
            seed.truncate(200);
            let read = |path: &Path| {
                Reader::open(path).and_then(|mut reader| reader.read(100_000)).is_ok()
            };
            vec![(vec![seed], Box::new(read) as Parser)]
        }
        slot => windharp::plugins()
            .filter_map(|plugin| slot_target(plugin, plugin.find_slot(slot).ok()?))
            .collect(),
    })
}

fn speech() -> Result<Vec<f32>> {
    Ok(Reader::open(Path::new(RECORDING))?.read(2 * EXCERPT.end)?)
}

/// One in mono and one in stereo. A long one would leave time for few cases.
fn short_models() -> Result<Vec<Model>> {
    let (speech, rate_hz) = (speech()?, RATE_HZ as u32);
    let (left, right) = (&speech[EXCERPT], &speech[EXCERPT.end..][..EXCERPT.len()]);
    let sounds = [
        sms::Sound::mono(left.into(), rate_hz),
        sms::Sound::stereo(left.into(), right.into(), rate_hz),
    ];
    sounds
        .into_iter()
        .map(|sound| Ok(sms::analyze(sound, &Options::default(), |_| true)?))
        .collect()
}

/// Lets the damage in a model file through to the parser behind the checksum.
fn mend_checksum(file: &mut [u8]) {
    if let Some((content, checksum)) = file.split_last_chunk_mut() {
        *checksum = model::crc32(content).to_le_bytes();
    }
}

/// Imports a file into Resynth, and plays it from several places.
fn sound_parser() -> Result<Parser> {
    let plugin = windharp::find_plugin("resynth")?;
    let (slot, start) = (plugin.find_slot("sound")?, plugin.find_param("start")?);
    Ok(Box::new(move |path| {
        let Ok(text) = (plugin.slots[slot].import)(path, &Progress::default()) else {
            return false;
        };
        let mut sound = Sound::new(plugin);
        sound.set_document(plugin, slot, &text).expect("what is imported can be read back");
        [0.0, 30.0, 60.0, 90.0].into_iter().all(|percent| {
            sound.values.set(start, percent);
            plays(plugin, &sound)
        })
    }))
}

fn preset_target(plugin: &'static Plugin) -> Target {
    let seeds = factory_sounds(plugin)
        .iter()
        .map(|sound| preset::write(plugin, sound).into_bytes())
        .collect();
    let read = move |path: &Path| {
        preset::apply_file(plugin, &Sound::new(plugin), path)
            .is_ok_and(|sound| plays(plugin, &sound))
    };
    (seeds, Box::new(read))
}

fn state_target(plugin: &'static Plugin) -> Target {
    let mut hosted = Hosted::playing(plugin, &Sound::new(plugin), RATE_HZ);
    let blank = State::from_bytes(&hosted.save());
    let seeds = factory_sounds(plugin)
        .iter()
        .map(|sound| blank.clone().with_sound(plugin, sound).0.to_string().into_bytes())
        .collect();
    let take = windharp_host::Take::phrase(0.01, RATE_HZ);
    let load = move |path: &Path| {
        let (before, json) = (hosted.save(), fs::read(path).unwrap_or_default());
        hosted.restore(&[&(json.len() as u64).to_le_bytes(), &json[..]].concat());
        assert!(peak(&hosted.play(&take).samples()) <= CEILING);
        hosted.save() != before
    };
    (seeds, Box::new(load))
}

/// One of each kind of line, in words that every plugin knows.
const ROUTES: &str = "name macro1 = Swell\nsteps lfo2 = 100% -25% 0%\n# A tremolo\n\
    lfo2 -> level 12.5% by cc74\nenv1 -> lfo2_rate -40%\nrandom -> macro1 100%\n";

fn slot_target(plugin: &'static Plugin, slot: usize) -> Option<Target> {
    let documents =
        factory_sounds(plugin).into_iter().filter_map(|sound| sound.documents[slot].clone());
    let mut seeds: Vec<Vec<u8>> = documents.map(|text| text.as_bytes().to_vec()).collect();
    seeds.extend(match plugin.slots[slot].id {
        "scale" => Some(b"! a.scl\nA scale\n 3\n203.91 D\n5/4\n2\n".to_vec()),
        "keymap" => Some(b"! a.kbm\n3\n0\n127\n60\n69\n440.0\n12\n0\nx\n7\n".to_vec()),
        "modulation" => Some(ROUTES.into()),
        "patch" => Some(SCORE.into()),
        _ => None,
    });
    (!seeds.is_empty()).then(|| (seeds, slot_parser(plugin, slot)))
}

/// A document comes in as a user's file, and also unchecked in a preset or a state.
fn slot_parser(plugin: &'static Plugin, slot: usize) -> Parser {
    Box::new(move |path| {
        let imported = (plugin.slots[slot].import)(path, &Progress::default());
        let stored = text::read(path, u64::from(u32::MAX), |text| Ok(text.to_owned()));
        let mut sound = Sound::new(plugin);
        let texts = [imported, stored].into_iter().flatten();
        texts
            .filter(|text| sound.set_document(plugin, slot, text).is_ok() && plays(plugin, &sound))
            .count()
            > 0
    })
}

fn plays(plugin: &'static Plugin, sound: &Sound) -> bool {
    let Ok(mut processor) = Processor::new(plugin, sound, RATE_HZ) else { return false };
    processor.set_transport(120.0, Some(0.0));
    Event::from_midi(0, &[0x90, 60, 100]).into_iter().for_each(|event| processor.play(event));
    let [mut left, mut right] = [[0.25; 1024]; 2];
    processor.process([&mut left, &mut right], [&[], &[]], None);
    assert!(peak(&left).max(peak(&right)) <= CEILING);
    true
}

fn damaged(seeds: &[Vec<u8>], random: &mut Random) -> Vec<u8> {
    let mut bytes = seeds[below(random, seeds.len())].clone();
    for _ in 0..=below(random, 3) {
        // Headers decide the most, so they get half of the damage.
        let reach = if below(random, 2) == 0 { bytes.len() } else { bytes.len().min(160) };
        let (start, donor) = (below(random, reach), &seeds[below(random, seeds.len())]);
        let span = |length: usize| start..bytes.len().min(start + length);
        let (removed, added) = match below(random, 11) {
            0 => (span(1), vec![random.bits() as u8]),
            1 => (span(below(random, 24)), Vec::new()),
            2 => (
                span(0),
                donor
                    .iter()
                    .skip(below(random, donor.len()))
                    .take(below(random, 80))
                    .copied()
                    .collect(),
            ),
            3 => (span(4), EDGE_WORDS[below(random, EDGE_WORDS.len())].to_be_bytes().to_vec()),
            4 => (span(4), EDGE_WORDS[below(random, EDGE_WORDS.len())].to_le_bytes().to_vec()),
            5 => {
                let lines: Vec<&[u8]> = donor.split_inclusive(|byte| *byte == b'\n').collect();
                let line_start =
                    bytes[..start].iter().rposition(|byte| *byte == b'\n').map_or(0, |end| end + 1);
                (line_start..line_start, lines[below(random, lines.len())].to_vec())
            }
            // One flipped bit often leaves a stream of codes in step, so that all of it is read.
            6 | 7 => {
                let bit = 1 << below(random, 8);
                (span(1), bytes[span(1)].iter().map(|byte| byte ^ bit).collect())
            }
            _ => {
                let first = (start..bytes.len())
                    .find(|&index| bytes[index].is_ascii_digit())
                    .unwrap_or(start);
                let digits =
                    bytes[first..].iter().take_while(|byte| b"0123456789.".contains(byte)).count();
                (first..first + digits, EDGE_NUMBERS[below(random, EDGE_NUMBERS.len())].into())
            }
        };
        bytes.splice(removed, added);
    }
    bytes
}
