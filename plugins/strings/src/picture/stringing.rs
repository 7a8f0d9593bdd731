//! Which strings there are. The editor works that out itself, since a host may send no audio.

use crate::list::from_document;
use crate::{KEYMAP_SLOT, LIST_SLOT, SCALE_SLOT};
use std::str::FromStr;
use windharp_core::notes::Tuning;
use windharp_core::string::StringView;
use windharp_core::string::strings::params::{Id, settings};
use windharp_core::string::strings::{Entry, List, Pitch, View};
use windharp_core::string::strings::{HandString, Keys, Layout, MOST_STRINGS, Settings};
use windharp_files::midi::USUAL_BPM;
use windharp_files::scala::{Keymap, Scale};
use windharp_kit::editor::Controls;
use windharp_kit::picture::Parsed;

#[derive(Default)]
pub(super) struct Stringing {
    by_hand: Parsed<List>,
    scale: Parsed<Scale>,
    keymap: Parsed<Keymap>,
    tuning: Tuning,
    settings: Settings,
    strings: Vec<HandString>,
}

impl Stringing {
    pub fn update(&mut self, controls: &Controls) {
        self.by_hand.follow(controls, LIST_SLOT, from_document);
        self.scale.follow(controls, SCALE_SLOT, parse_or_default);
        self.keymap.follow(controls, KEYMAP_SLOT, parse_or_default);
        self.tuning = self.scale.tuning(&self.keymap, controls.sounding().get(Id::A4));
        self.settings = settings(controls.sounding(), USUAL_BPM as f32);
        let by_hand: Vec<_> = self.by_hand.strings(&self.tuning).collect();
        self.strings = match self.settings.keys {
            Keys::Tune => Vec::new(),
            _ => self.settings.strings(&self.tuning, &by_hand),
        };
    }

    pub fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    /// Strings that keys tune are not.
    pub fn is_editable(&self) -> bool {
        self.settings.keys != Keys::Tune
    }

    pub fn gain(&self, number: usize) -> f32 {
        self.strings.get(number).map_or(1.0, |string| string.level)
    }

    /// Each string, with what the engine knows of it.
    pub fn views(&self, controls: &Controls) -> Vec<StringView> {
        let view: View = controls.monitor().read();
        let heard = |number| view.string(number).filter(|_| controls.is_live());
        if !self.is_editable() {
            return (0..MOST_STRINGS).filter_map(heard).collect();
        }
        let view = |(number, string): (usize, &HandString)| StringView {
            number,
            pitch_hz: string.pitch_hz,
            level: heard(number).map_or(0.0, |heard| heard.level),
            open: self.settings.keys == Keys::Ignored
                || heard(number).is_some_and(|heard| heard.open),
        };
        self.strings.iter().enumerate().map(view).collect()
    }

    /// The present strings as a list by hand, whatever the layout.
    pub fn entries(&self) -> Vec<Entry> {
        if self.settings.layout == Layout::ByHand && self.is_editable() {
            return self.by_hand.0.clone();
        }
        self.strings
            .iter()
            .map(|string| Entry::at(Pitch::of(string.pitch_hz, &self.tuning)))
            .collect()
    }

    /// Changes the strings, which from then on are tuned by hand.
    pub fn edit(&self, controls: &mut Controls, change: impl FnOnce(&mut Vec<Entry>)) {
        let before = self.entries();
        let mut entries = before.clone();
        change(&mut entries);
        if entries != before
            && controls.edit_document(LIST_SLOT, Some(List(entries).to_string().into()))
        {
            controls.set(Id::Layout, Layout::ByHand as usize as f32);
        }
    }
}

fn parse_or_default<T: FromStr + Default>(text: Option<&str>) -> Result<T, T::Err> {
    text.map_or_else(|| Ok(T::default()), str::parse)
}
