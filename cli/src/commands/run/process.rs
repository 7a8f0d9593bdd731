//! The `run` command: playing a program into its files until it has died away.

use super::drain::{Drain, Tapes};
use super::job::Job;
use crate::signals::take_interruption;
use crate::warn;
use anyhow::{Result, bail, ensure};
use windharp_core::patch::Program;

const BLOCK_FRAMES: usize = 1024;
/// Sound under this (-100 dBFS) has died away.
const QUIET: f32 = 1e-5;
/// Quiet counts only once it has lasted this much longer than every delay.
const QUIET_S: f32 = 0.25;
const LONGEST_TAIL_S: f32 = 120.0;
/// A tail is also given the time that its delays hold, up to this.
const LONGEST_PENDING_S: f32 = 3600.0;
/// A sound that is played ever more slowly is not waited for beyond this.
const LONGEST_READING_S: f32 = 86_400.0;

/// A run that `may_go_on` leaves what it wrote in `tapes`.
pub(super) fn run(
    job: &Job,
    program: &mut Program,
    tapes: &mut Tapes,
    may_go_on: bool,
) -> Result<()> {
    let drains = job
        .sinks
        .iter()
        .map(|(sink, path)| Drain::new(job, sink, path.as_deref(), tapes, may_go_on));
    let mut drains = drains.collect::<Result<Vec<Drain>>>()?;
    let mut buffers = vec![[0.0; BLOCK_FRAMES]; job.channels];
    let to_frames = |time_s: f32| (f64::from(time_s) * f64::from(job.rate_hz)).round() as u64;
    let (mut done, mut read_until, mut loud_until) = (0_u64, 0_u64, 0);
    let score_until = job.score_frames.saturating_sub(program.score_frame().unwrap_or(0) as u64);
    let cued_until = score_until + to_frames(job.envelopes_s);
    while !drains.iter().all(Drain::is_unread) {
        ensure!(!take_interruption(), "interrupted; the files are as they were");
        // The first frame starts the readers, which can then say how long they will be.
        let most = if done == 0 { 1 } else { BLOCK_FRAMES as u64 };
        let frames = job.frames.map_or(most, |all| most.min(all - done));
        let mut block: Vec<&mut [f32]> =
            buffers.iter_mut().map(|buffer| &mut buffer[..frames as usize]).collect();
        program.process(&[], &[], &mut block);
        for channel in drains.iter().flat_map(|drain| &block[drain.channels.clone()]) {
            if channel.iter().any(|sample| !sample.is_finite()) {
                let time_s = done as f64 / f64::from(job.rate_hz);
                bail!(
                    "the sound grew without bound after {time_s:.2} s; a loop or a filter has too much gain"
                );
            }
            let last = channel.iter().rposition(|sample| sample.abs() > QUIET);
            loud_until = loud_until.max(last.map_or(0, |last| done + last as u64 + 1));
        }
        done += frames;
        let reading_s = program.reading_s();
        if reading_s > 0.0 && reading_s.is_finite() && done < to_frames(LONGEST_READING_S) {
            read_until = done + to_frames(reading_s);
        }
        let end = if job.frames.is_some() {
            done
        } else {
            loud_until.max(read_until).max(score_until).min(done)
        };
        drains.iter_mut().try_for_each(|drain| drain.take(&block, end))?;
        let (sounded_until, pending_s) =
            (loud_until.max(read_until).max(cued_until), program.pending_s());
        let has_died = done > sounded_until.saturating_add(to_frames(pending_s + QUIET_S));
        let longest_tail = to_frames(LONGEST_TAIL_S + pending_s.min(LONGEST_PENDING_S));
        let is_overlong = done > read_until.max(cued_until).saturating_add(longest_tail);
        if job.frames.map_or(has_died, |all| done == all) {
            break;
        } else if job.frames.is_none() && is_overlong {
            warn(format!(
                "the sound was cut {LONGEST_TAIL_S} s after its sources; \"set runtime\" gives it a length"
            ));
            break;
        }
    }
    drains.into_iter().try_for_each(|drain| drain.finish(tapes))
}
