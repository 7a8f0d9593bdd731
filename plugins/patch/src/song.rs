//! A MIDI file as part of a score.

use windharp_core::notes;
use windharp_core::patch::Happening;
use windharp_files::midi::{Message, Song};
use windharp_files::{Error, Result, patch};
use windharp_kit::{Event, translate};

/// It lifts the pedals too.
const ALL_NOTES_OFF: u8 = 123;

/// What happens in a song. It may end with keys or pedals down, which then come up.
pub fn happenings(song: &Song) -> Vec<(f64, Happening)> {
    let happening = |message| match message {
        Message::Channel(bytes) => {
            translate(Event::from_midi(0, &bytes).ok()?).map(Happening::Play)
        }
        Message::Tempo(bpm) => Some(Happening::Tempo(bpm as f32)),
    };
    let own = song.messages.iter().filter_map(|&(time_s, it)| Some((time_s, happening(it)?)));
    let is_used = |channel: &u8| {
        song.messages
            .iter()
            .any(|it| matches!(it.1, Message::Channel([status, ..]) if status & 15 == *channel))
    };
    let release = |channel| Happening::Play(notes::Event::Control(channel, ALL_NOTES_OFF, 0));
    own.chain((0..16).filter(is_used).map(|channel| (song.length_s, release(channel)))).collect()
}

/// The song that a patch holds under a name, as a plugin plays it: the tempo is the host's to set.
pub(crate) fn held(document: &str, name: &str) -> Result<Vec<(f64, Happening)>> {
    let missing = || {
        Error::new(format!(
            "the patch holds no MIDI file called \"{name}\"; opening the patch from a file copies it in"
        ))
    };
    let mut all =
        happenings(&Song::parse(&patch::held_song(document, name)?.ok_or_else(missing)?)?);
    all.retain(|(_, happening)| !matches!(happening, Happening::Tempo(_)));
    Ok(all)
}
