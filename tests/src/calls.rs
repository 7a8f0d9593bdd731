//! A host that makes any legal call in any legal order.

use crate::{Cue, Flush, Hosted, Layout, Played, Setup, Subject, Take, Wire, factory_sounds};
use windharp_core::dynamics::CEILING;
use windharp_core::random::Random;
use windharp_kit::Sound;

const RATES_HZ: [f32; 6] = [8000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 384_000.0];
const LARGEST_BLOCKS: [usize; 5] = [1, 32, 441, 2048, Hosted::LARGEST_BLOCK];
const MOST_INSTANCES: usize = 3;
const LONGEST_TAKE: usize = 3000;

/// Makes `count` random calls on a few instances, and panics on a fault.
///
/// Each call is printed first, so `--nocapture` shows the way to a crash. With an X11 `window`,
/// editors open and close in it.
pub fn make_any_calls(subject: Subject, seed: u32, count: usize, window: Option<u32>) {
    let (random, sounds) = (Random::new(seed), factory_sounds(subject.plugin));
    let (mut caller, mut tracks) = (Caller { subject, random, sounds, window }, Vec::new());
    for step in 0..count {
        let index = caller.below((tracks.len() + 1).min(MOST_INSTANCES));
        print!("seed {seed}, step {step}, instance {index}: ");
        if index == tracks.len() {
            println!("insert");
            let mut hosted = Hosted::new(subject);
            tracks.push(Track { saved: hosted.save(), hosted, rate_hz: None, has_editor: false });
        } else if caller.below(20) == 0 {
            caller.remove(tracks.remove(index));
        } else {
            caller.call(&mut tracks[index]);
        }
    }
    for mut track in tracks {
        let (state, mut reopened) = (track.hosted.save(), Hosted::new(subject));
        assert!(reopened.restore(&state) && reopened.save() == state, "the state is not whole");
        caller.remove(track);
    }
}

struct Track {
    hosted: Hosted,
    /// None while it is not active.
    rate_hz: Option<f32>,
    has_editor: bool,
    saved: Vec<u8>,
}

struct Caller {
    subject: Subject,
    random: Random,
    sounds: Vec<Sound>,
    window: Option<u32>,
}

impl Caller {
    fn call(&mut self, track: &mut Track) {
        let hosted = &mut track.hosted;
        match (self.below(16), track.rate_hz, self.window) {
            (0..=2, _, Some(window)) => {
                println!("{} the editor", if track.has_editor { "close" } else { "open" });
                track.has_editor ^= true;
                if track.has_editor {
                    _ = hosted.open_editor(window)
                } else {
                    hosted.close_editor()
                }
            }
            (0 | 3 | 4, ..) => self.call_at_any_time(hosted, &mut track.saved),
            (5, Some(_), _) => {
                println!("deactivate");
                hosted.deactivate();
                track.rate_hz = None;
            }
            (5..=7, None, _) => {
                let Cue::Param { index, position } = self.param() else { return };
                println!("set parameter {index} to {position}");
                hosted.set_while_inactive(index, position);
            }
            (6, ..) | (_, None, _) => track.rate_hz = Some(self.restart(hosted)),
            (7, ..) => {
                println!("reset");
                assert_eq!(hosted.reset(), 0, "a reset allocates");
            }
            (8 | 9, ..) => {
                let how = self.pick(&[Flush::EmptyBlock, Flush::EventsOnly]);
                let cues = Vec::from_iter((0..self.below(12)).map(|_| self.cue()));
                println!("{how:?} with {cues:?}");
                check(&hosted.flush(how, &cues));
            }
            (10 | 11, Some(rate_hz), _) => {
                let take = self.take(rate_hz);
                print!("and meanwhile: ");
                let meanwhile =
                    |hosted: &mut Hosted| self.call_at_any_time(hosted, &mut track.saved);
                check(&hosted.play_during(&take, meanwhile));
            }
            (_, Some(rate_hz), _) => check(&hosted.play(&self.take(rate_hz))),
        }
    }

    /// What the main thread may do whether or not the audio thread is at work.
    fn call_at_any_time(&mut self, hosted: &mut Hosted, saved: &mut Vec<u8>) {
        match self.below(6) {
            0 => {
                println!("save");
                *saved = hosted.save();
            }
            1 => {
                println!("restore");
                assert!(hosted.restore(saved), "its own state is refused");
            }
            2 | 3 => {
                let preset = self.below(self.sounds.len());
                println!("load {}", self.sounds[preset].name);
                hosted.load_sound(&self.sounds[preset]);
            }
            4 => {
                let (mut damaged, place) = (saved.clone(), self.below(saved.len()));
                println!("restore a state that is damaged at byte {place}");
                match self.below(2) {
                    0 => damaged.truncate(place),
                    // A length that is too long loses nothing, so a plugin may forgive it.
                    _ if place < size_of::<u64>() => damaged[..size_of::<u64>()].fill(0),
                    _ => damaged[place] = 0xFF,
                }
                assert!(!hosted.restore(&damaged), "a damaged state is taken");
            }
            _ => {
                let count = hosted.param_count();
                let index = self.pick(&[0, count - 1, count, count + 1, u32::MAX]);
                println!("ask about parameter {index}");
                assert_eq!(hosted.param_info(index).is_some(), index < count);
                let index = self.below(self.subject.plugin.params.len());
                let shown = hosted.shown(index);
                assert!(hosted.position(index, &shown).is_some(), "{shown} is not read");
            }
        }
    }

    fn restart(&mut self, hosted: &mut Hosted) -> f32 {
        for _ in 0..self.below(8) {
            let layout = self.pick(&Vec::from_iter(Layout::all()));
            if hosted.select_layout(layout) {
                print!("select {layout:?}, ");
                assert_eq!(hosted.layout(), layout);
            }
        }
        let setup = Setup {
            rate_hz: self.pick(&RATES_HZ),
            largest_block: self.pick(&LARGEST_BLOCKS),
            is_offline: self.below(4) == 0,
            is_in_place: self.below(2) == 0,
            input: self.wire(4),
            sidechain: self.wire(2),
            output: self.wire(8),
        };
        println!("activate with {setup:?}");
        hosted.activate_with(setup);
        setup.rate_hz
    }

    fn remove(&mut self, mut track: Track) {
        print!("remove{} ", if track.has_editor { " with the editor open" } else { "" });
        assert_eq!(track.hosted.told().stray_calls, 0, "it called the host from another thread");
        match track.rate_hz {
            Some(rate_hz) => check(&track.hosted.remove_after(&self.take(rate_hz))),
            None => println!(),
        }
    }

    fn take(&mut self, rate_hz: f32) -> Take {
        let frames = 2 + self.below(LONGEST_TAKE);
        let blocks = [self.below(3), self.below(100), 1 + self.below(LONGEST_TAKE)];
        let take = Take::phrase(frames as f32 / rate_hz, rate_hz).in_blocks(&blocks);
        let cues =
            Vec::from_iter((0..self.below(60)).map(|_| (self.below(take.frames()), self.cue())));
        println!("play {frames} frames in blocks of {blocks:?} with {} events", cues.len());
        take.with(cues)
    }

    fn cue(&mut self) -> Cue {
        if self.below(2) == 0 { self.param() } else { Cue::random_note(&mut self.random) }
    }

    fn param(&mut self) -> Cue {
        Cue::random_param(self.subject.plugin, &mut self.random)
    }

    /// One in `odds` is switched off.
    fn wire(&mut self, odds: usize) -> Wire {
        if self.below(odds) == 0 { self.pick(&Wire::OFF) } else { Wire::Connected }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn below(&mut self, count: usize) -> usize {
        crate::below(&mut self.random, count)
    }
}

#[track_caller]
fn check(played: &Played) {
    assert!(played.samples().iter().all(|sample| sample.abs() <= CEILING), "NaN or a runaway");
    assert_eq!(played.allocator_calls, 0, "the audio thread allocated");
    assert!(!played.hid_sound, "sound is marked as silence");
}
