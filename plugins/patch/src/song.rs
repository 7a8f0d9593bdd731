//! A MIDI file as part of a score.

use windharp_core::patch::Happening;
use windharp_files::midi::{Message, Song};
use windharp_files::{Error, Result, patch};
use windharp_kit::{ALL_NOTES_OFF, Event, translate};

/// What happens in a song. It may end with keys or pedals down, which then come up.
pub fn happenings(song: &Song) -> Vec<(f64, Happening)> {
    let happening = |message| match message {
        Message::Channel(bytes) => {
            translate(Event::from_midi(0, &bytes).ok()?).map(Happening::Play)
        }
        Message::Tempo(bpm) => Some(Happening::Tempo(bpm as f32)),
    };
    let is_used = |[own, ..]: &[u8; 3]| {
        song.messages
            .iter()
            .any(|it| matches!(it.1, Message::Channel([status, ..]) if status & 15 == own & 15))
    };
    let releases = ALL_NOTES_OFF.into_iter().filter(is_used);
    let releases = releases.map(|bytes| (song.length_s, Message::Channel(bytes)));
    let all = song.messages.iter().copied().chain(releases);
    all.filter_map(|(time_s, message)| Some((time_s, happening(message)?))).collect()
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
