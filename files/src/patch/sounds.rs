//! The sounds that a patch reads, at the rate that it runs at.

use super::sound::{MOST_SAMPLES, Sound};
use super::{beside, document};
use crate::Error;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use windharp_core::patch::{Fault, Graph, Place, Samples};

const USUAL_RATE_HZ: u32 = 48_000;

type Sounds = HashMap<String, Arc<Samples>>;

/// Sounds that are playing now. A patch is compiled again after each edit, and they need not be.
static DECODED: Mutex<Vec<(u64, Weak<Samples>)>> = Mutex::new(Vec::new());

/// The sounds that `graph` names and `document` holds, at a rate.
pub fn held_sounds(document: &str, graph: &Graph, rate_hz: u32) -> Result<Sounds, Fault> {
    let (mut sounds, mut room) = (Sounds::new(), MOST_SAMPLES);
    for (_, name, place) in graph.sounds() {
        if let Some(record) = document::record(document, name).map_err(at(place))? {
            sounds.insert(name.to_owned(), decoded(record, rate_hz, &mut room).map_err(at(place))?);
        }
    }
    Ok(sounds)
}

fn decoded(record: &str, rate_hz: u32, room: &mut usize) -> crate::Result<Arc<Samples>> {
    let mut hasher = DefaultHasher::new();
    (record, rate_hz).hash(&mut hasher);
    let key = hasher.finish();
    let mut decoded = DECODED.lock().unwrap_or_else(PoisonError::into_inner);
    decoded.retain(|(_, samples)| samples.strong_count() > 0);
    let known = decoded.iter().find(|(known, _)| *known == key);
    if let Some(samples) = known.and_then(|(_, samples)| samples.upgrade()) {
        return Ok(samples);
    }
    let samples = Sound::decode(record)?.at_rate(rate_hz, room)?;
    decoded.push((key, Arc::downgrade(&samples)));
    Ok(samples)
}

/// A script's sounds, from its text or from beside it, and the rate that it runs at.
///
/// That is the rate that it sets, or else the highest of its sounds', or else 48 kHz.
pub fn load_sounds(document: &str, graph: &Graph, script: &Path) -> Result<(Sounds, u32), Fault> {
    let (mut loaded, mut highest_hz, mut room) = (HashMap::new(), None, MOST_SAMPLES);
    for (node, name, place) in graph.sounds() {
        if !loaded.contains_key(name) {
            let sound = match document::record(document, name).map_err(at(place))? {
                Some(record) => Sound::decode(record),
                None => Sound::read(&beside(script, name), room),
            };
            let sound = sound.map_err(at(place))?;
            room = room.saturating_sub(sound.sample_count());
            loaded.insert(name, (sound, place));
        }
        let stated_hz = node.number("rate").map(|hz| hz as u32);
        let stated_hz = stated_hz.filter(|hz| hz >= crate::audio::RATES_HZ.start());
        highest_hz = highest_hz.max(stated_hz.or(loaded[name].0.rate_hz()));
    }
    let rate_hz = graph.rate_hz.map(|hz| hz as u32).or(highest_hz).unwrap_or(USUAL_RATE_HZ);
    let (mut sounds, mut room) = (Sounds::new(), MOST_SAMPLES);
    for (name, (sound, place)) in loaded {
        sounds.insert(name.to_owned(), sound.at_rate(rate_hz, &mut room).map_err(at(place))?);
    }
    Ok((sounds, rate_hz))
}

fn at(place: Place) -> impl Fn(Error) -> Fault {
    move |error| Fault::new(place, error.to_string())
}
