//! A plugin's sound, for its engine's unit in a patch.

use crate::notes::Tuner;
use crate::{KEYMAP, Plugin, SCALE, Sound};
use windharp_core::patch::Preset;
use windharp_core::units::CONCERT_A_HZ;
use windharp_files::Result;

/// `sound` with its documents, in the form that a patch takes.
pub fn for_unit(plugin: &'static Plugin, sound: Sound) -> Result<Preset> {
    let (mut tuner, mut has_tuning) = (Tuner::new(), false);
    for (slot, document) in plugin.slots.iter().zip(&sound.documents) {
        if let Some(text) = document.as_deref().filter(|_| [SCALE.id, KEYMAP.id].contains(&slot.id))
        {
            // A tuning is the same at every rate.
            has_tuning |= tuner.adopt((slot.prepare)(Some(text), None, 0.0)?.as_mut());
        }
    }
    tuner.refresh(CONCERT_A_HZ);
    let (text, Sound { values, documents, .. }) = (super::write(plugin, &sound), sound);
    Ok(Preset::new(&text, values, has_tuning.then_some(tuner.tuning), move |rate_hz| {
        let slots = plugin.slots.iter().zip(&documents);
        slots.map(|(slot, text)| (slot.prepare)(text.as_deref(), None, rate_hz).ok()).collect()
    }))
}
