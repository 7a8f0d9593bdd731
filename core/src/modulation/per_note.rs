//! What an engine keeps for the notes that differ from the rest.

use crate::notes::{MOST_NOTES, NoteId};

/// Settings by note, with room for as many as a device ever sets apart.
#[derive(Debug)]
pub(crate) struct PerNote<T> {
    ids: Vec<NoteId>,
    settings: Vec<T>,
}

impl<T> PerNote<T> {
    pub fn new() -> Self {
        Self { ids: Vec::with_capacity(MOST_NOTES), settings: Vec::with_capacity(MOST_NOTES) }
    }

    pub fn clear(&mut self) {
        self.ids.clear();
        self.settings.clear();
    }

    #[inline]
    pub fn get(&self, id: NoteId) -> Option<&T> {
        self.place(id).map(|place| &self.settings[place])
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.settings.iter()
    }

    /// Gives a note settings, or takes them away. Tells whether that is a change.
    pub fn set(&mut self, id: NoteId, settings: Option<T>) -> bool
    where
        T: PartialEq,
    {
        match (self.place(id), settings) {
            (Some(place), Some(settings)) if self.settings[place] != settings => {
                self.settings[place] = settings;
            }
            (Some(place), None) => {
                self.ids.swap_remove(place);
                self.settings.swap_remove(place);
            }
            (None, Some(settings)) if self.ids.len() < MOST_NOTES => {
                self.ids.push(id);
                self.settings.push(settings);
            }
            _ => return false,
        }
        true
    }

    #[inline]
    fn place(&self, id: NoteId) -> Option<usize> {
        self.ids.iter().position(|known| *known == id)
    }
}
