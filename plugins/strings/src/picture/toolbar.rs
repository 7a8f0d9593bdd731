//! The strip above the strings, where one is typed in, added or removed.

use super::stringing::Stringing;
use crate::LIST_SLOT;
use crate::learn::LEARNER;
use egui::{Align2, Key, Rect, Role, TextEdit, Ui, WidgetInfo};
use windharp_core::string::strings::MOST_STRINGS;
use windharp_core::string::strings::params::{keys, playing};
use windharp_core::string::strings::{
    BRIGHTNESS, DECAY, Entry, HERTZ, Keys, LEVEL, Pitch, Playing, Ring,
};
use windharp_files::Result;
use windharp_kit::editor::widgets::{Look, Strip, button};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Param;

const HINT: &str = "Pluck, drag to retune, or strum from beside.";
const DEAF_KEYS: &str = "Keys do nothing: turn up Key strike or Bow.";

#[derive(Default)]
pub(super) struct Toolbar {
    typing: Option<Typing>,
}

struct Typing {
    field: &'static str,
    /// A click on another string both ends the typing and selects that string.
    string: usize,
    text: String,
}

impl Toolbar {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut strip: Strip,
        stringing: &Stringing,
        selected: &mut usize,
        controls: &mut Controls,
    ) {
        let open = button(
            ui,
            strip.right(88.0),
            "Open a list of strings",
            "Open list\u{2026}",
            Look::Plain,
        );
        if open.on_hover_text("Reads a list of pitches, or a streson data file.").clicked() {
            controls.open_file(LIST_SLOT);
        }
        let learn =
            button(ui, strip.right(64.0), "Learn a struck object", "Learn\u{2026}", Look::Plain);
        if learn.on_hover_text("Makes strings that ring like a recording of one stroke.").clicked()
        {
            controls.ask_to_learn(&LEARNER);
        }
        let entries = stringing.entries();
        *selected = entries.len().saturating_sub(1).min(*selected);
        let (number, count) = (*selected, entries.len());
        let Some(&entry) = entries.get(number) else { return };

        let title = strip.left(104.0).left_center();
        let text = format!("String {} of {count}", number + 1);
        ui.painter().text(title, Align2::LEFT_CENTER, text, theme::body(), theme::MUTED);
        let mut retype = |field, width, shown, read: fn(&str, Entry) -> Result<Entry>| {
            let Some(typed) = self.field(ui, strip.left(width), field, number, shown) else {
                return;
            };
            match entries.get(typed.string).map(|entry| read(&typed.text, *entry)) {
                Some(Ok(entry)) => stringing.edit(controls, |list| list[typed.string] = entry),
                Some(Err(error)) => controls.report(&error),
                None => {}
            }
        };
        retype("Pitch of the string", 92.0, entry.pitch.to_string(), |text, entry| {
            Ok(Entry { pitch: text.parse()?, ..entry })
        });
        retype("Level of the string", 68.0, LEVEL.exact_text(entry.level_db), |text, entry| {
            Ok(Entry { level_db: LEVEL.parse_nearest(text)?, ..entry })
        });
        let shown =
            |param: Param, own: Option<f32>| own.map(|it| param.exact_text(it)).unwrap_or_default();
        retype("Decay of the string", 64.0, shown(DECAY, entry.ring.decay_s), |text, entry| {
            Ok(Entry { ring: Ring { decay_s: own(&DECAY, text)?, ..entry.ring }, ..entry })
        });
        let brightness = if entry.ring.is_pure {
            "Pure".into()
        } else {
            shown(BRIGHTNESS, entry.ring.brightness)
        };
        retype("Brightness of the string", 90.0, brightness, |text, entry| {
            let is_pure = text.trim().eq_ignore_ascii_case("pure");
            let brightness = if is_pure { None } else { own(&BRIGHTNESS, text)? };
            Ok(Entry { ring: Ring { brightness, is_pure, ..entry.ring }, ..entry })
        });

        let look = Look::enabled_if(count < MOST_STRINGS);
        if button(ui, strip.left(48.0), "Add a string", "Add", look).clicked() {
            // At the end, so that no string that is ringing has to slide to another's pitch.
            stringing
                .edit(controls, |list| list.push(Entry { pitch: above(entry.pitch), ..entry }));
            *selected = count;
        }
        let look = Look::enabled_if(count > 1);
        if button(ui, strip.left(68.0), "Remove the string", "Remove", look).clicked() {
            stringing.edit(controls, |list| _ = list.remove(number));
        }
        let values = controls.sounding();
        let is_deaf = keys(values) == Keys::Ignored && playing(values) == Playing::default();
        strip.remark(ui, Align2::RIGHT_CENTER, if is_deaf { DEAF_KEYS } else { HINT });
    }

    /// A text field, which gives what was typed once the typing is over.
    fn field(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        field: &'static str,
        string: usize,
        shown: String,
    ) -> Option<Typing> {
        let resumed = self.typing.take_if(|typing| typing.field == field);
        let mut edited = resumed.is_some();
        let mut typing = resumed.unwrap_or(Typing { field, string, text: shown });
        let edit = TextEdit::singleline(&mut typing.text).id_salt(field).char_limit(24);
        let edit = edit.background_color(theme::RAISED).align(Align2::CENTER_CENTER);
        let first_word = field.split(' ').next().unwrap_or(field);
        let response = ui.place(rect, edit.hint_text(first_word)).on_hover_text(field);
        response.widget_info(|| WidgetInfo::labeled(Role::TextInput, true, field));
        edited |= response.changed();
        if response.has_focus() && edited {
            self.typing = Some(typing);
            return None;
        }
        (edited && !ui.input(|input| input.key_pressed(Key::Escape))).then_some(typing)
    }
}

/// A string's own figure as it was typed, or none if it is to follow the controls.
fn own(param: &Param, text: &str) -> Result<Option<f32>> {
    if text.trim().is_empty() { Ok(None) } else { param.parse_nearest(text).map(Some) }
}

/// A pitch for a new string that is easy to tell from this one.
fn above(pitch: Pitch) -> Pitch {
    match pitch {
        Pitch::Key(key) => Pitch::Key((key + 7).min(127)),
        Pitch::Hertz(hz) => Pitch::Hertz(HERTZ.scale.nearest(1.5 * hz)),
    }
}
