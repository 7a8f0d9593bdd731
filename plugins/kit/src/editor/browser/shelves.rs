//! The presets as the browser groups and searches them.

use crate::preset::{Entry, Library};

/// One group in the browser's left column.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Shelf {
    #[default]
    All,
    Favourites,
    Category(String),
    Yours,
    /// With the folders inside it.
    Folder(String),
    Deleted,
}

/// The library as it was last read.
#[derive(Default)]
pub(super) struct Shelves {
    pub open: Shelf,
    entries: Vec<Entry>,
    deleted: Vec<Entry>,
    favourites: Vec<String>,
}

impl Shelves {
    pub fn read(&mut self, library: &Library) {
        (self.entries, self.deleted) = (library.entries(), library.deleted());
        // A list that cannot be read is reported when a star is clicked.
        self.favourites = library.favourites().read().unwrap_or_default();
        if !self.list().contains(&self.open) {
            self.open = Shelf::All;
        }
    }

    /// Every shelf, from the top.
    pub fn list(&self) -> Vec<Shelf> {
        let mut list = vec![Shelf::All, Shelf::Favourites];
        for entry in self.entries.iter().filter(|entry| entry.path().is_none()) {
            let category = Shelf::Category(entry.category.clone());
            if !list.contains(&category) {
                list.push(category);
            }
        }
        list.push(Shelf::Yours);
        list.extend(self.folders().into_iter().map(Shelf::Folder));
        list.extend((!self.deleted.is_empty()).then_some(Shelf::Deleted));
        list
    }

    /// The user's folders that have a preset somewhere inside, each before its own folders.
    pub fn folders(&self) -> Vec<String> {
        let mut folders: Vec<String> = Vec::new();
        for Entry { category, .. } in self.entries.iter().filter(|entry| entry.path().is_some()) {
            let outer = category.match_indices('/').map(|(end, _)| &category[..end]);
            for folder in outer.chain([category.as_str()]).filter(|folder| !folder.is_empty()) {
                if !folders.iter().any(|known| known == folder) {
                    folders.push(folder.to_owned());
                }
            }
        }
        folders
    }

    pub fn is_favourite(&self, entry: &Entry) -> bool {
        self.favourites.contains(&entry.key())
    }

    /// The presets on a shelf that have each word of `search` in their name, category or use.
    ///
    /// Those that have them all in their name come first.
    pub fn on(&self, shelf: &Shelf, search: &str) -> Vec<&Entry> {
        let search = search.to_lowercase();
        let is_found = |entry: &&Entry| {
            search.split_whitespace().all(|word| {
                let texts = [&entry.name, &entry.category, &entry.about];
                texts.iter().any(|text| text.to_lowercase().contains(word))
            })
        };
        let is_on_shelf = |entry: &&Entry| match shelf {
            Shelf::All | Shelf::Deleted => true,
            Shelf::Favourites => self.is_favourite(entry),
            Shelf::Category(category) => entry.path().is_none() && entry.category == *category,
            Shelf::Yours => entry.path().is_some(),
            Shelf::Folder(folder) => {
                let rest = entry.path().and(entry.category.strip_prefix(folder));
                rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
            }
        };
        let entries = if *shelf == Shelf::Deleted { &self.deleted } else { &self.entries };
        let mut found = Vec::from_iter(entries.iter().filter(is_on_shelf).filter(is_found));
        let lacks = |entry: &Entry, word: &str| !entry.name.to_lowercase().contains(word);
        found.sort_by_cached_key(|entry| search.split_whitespace().any(|word| lacks(entry, word)));
        found
    }
}

/// The item `step` places from `current`, round the ends. From outside the list it is the first.
pub(super) fn neighbour<'a, T: PartialEq>(
    items: &[&'a T],
    current: Option<&T>,
    step: isize,
) -> Option<&'a T> {
    let here = items.iter().position(|item| Some(*item) == current);
    let next = here.map_or(0, |here| here as isize + step);
    Some(items[next.checked_rem_euclid(items.len() as isize)? as usize])
}
