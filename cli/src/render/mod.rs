//! Running a plugin with no host, from files to a file.

mod lane;
mod player;
mod tail;

pub(crate) use lane::Lane;
pub(crate) use player::Player;
pub(crate) use tail::Tail;

use crate::input::Stereo;
use crate::output::Output;
use crate::warn;
use anyhow::Result;
use tail::Ending;

/// Files are read and written about this many frames at a time, whatever the plugin's block is.
const BATCH: usize = 8192;

/// What a render reads.
pub(crate) struct Sources {
    pub main: Option<Stereo>,
    pub sidechain: Option<Stereo>,
    /// How long the render is before its tail, if there is no main input.
    pub frames: u64,
}

/// Plays the sources and then the tail.
pub(crate) fn render(
    player: &mut Player,
    sources: &mut Sources,
    tail: Tail,
    block: usize,
    output: &mut Output,
) -> Result<()> {
    let batch = BATCH.next_multiple_of(block);
    let [mut left, mut right, mut side_left, mut side_right] = [(); 4].map(|()| vec![0.0; batch]);
    let mut ending = Ending::new(tail, player.rate_hz());
    loop {
        let given = match &mut sources.main {
            Some(main) => main.read([&mut left, &mut right])?,
            None => {
                left.fill(0.0);
                right.fill(0.0);
                sources.frames.saturating_sub(player.frame()).min(batch as u64) as usize
            }
        };
        if let Some(sidechain) = &mut sources.sidechain {
            sidechain.read([&mut side_left, &mut side_right])?;
        }
        let wanted = if given < batch {
            (given as u64).saturating_add(ending.most_frames_left()).min(batch as u64) as usize
        } else {
            batch
        };
        for start in (0..wanted).step_by(block) {
            let span = start..wanted.min(start + block);
            let side = [&side_left[span.clone()], &side_right[span.clone()]];
            player.play_block([&mut left[span.clone()], &mut right[span]], side);
        }
        let samples: Vec<f32> = left
            .iter()
            .zip(&right)
            .take(wanted)
            .flat_map(|(left, right)| [*left, *right])
            .collect();
        let (body, tail) = samples.split_at(2 * given);
        write(output, body)?;
        if given < batch {
            write(output, &ending.take(tail, player.processor()))?;
            if let Some(cut_s) = ending.cut_s {
                warn(format!(
                    "{}: the sound does not die away, so it is cut after {cut_s} s; --tail sets another length",
                    output.name().display()
                ));
            }
            if ending.is_over() {
                return Ok(());
            }
        }
    }
}

/// A mono output takes the mean of the sides, as a mono track does.
fn write(output: &mut Output, stereo: &[f32]) -> Result<()> {
    if output.channels() == 2 {
        return output.write(stereo);
    }
    let means: Vec<f32> =
        stereo.as_chunks().0.iter().map(|[left, right]| 0.5 * (left + right)).collect();
    output.write(&means)
}
