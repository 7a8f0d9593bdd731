//! The one place where a state or a preset of an older format or revision becomes one of today's.
//!
//! | Format | Differs from the next in that |
//! |---|---|
//! | 1 | It carries no revision, unless a hand has added one |
//!
//! Once it is read, a sound has every value, so it is saved again as today's revision. An empty slot
//! plays what it has always played. A better default for a slot goes into the first factory preset,
//! from which a new instance takes its documents.

use crate::param::Values;
use crate::{Plugin, Sound};
use windharp_core::{REVISION, revision};

/// The newest format of both, which is the one written.
pub const FORMAT: u32 = 2;

/// Why something stored cannot be read at all.
#[derive(Debug, PartialEq)]
pub(crate) enum Unreadable {
    /// It names no format.
    Foreign,
    Damaged(String),
    /// With what is newer, such as `format 3`.
    Newer(String),
}

/// The sound that a state or a preset with this heading is laid over: what it means by leaving things out.
pub(crate) fn blank(
    plugin: &Plugin,
    format: Option<&str>,
    revision: Option<&str>,
) -> Result<Sound, Unreadable> {
    match format.and_then(|format| format.parse::<u32>().ok()) {
        Some(0) | None => return Err(Unreadable::Foreign),
        Some(1..=FORMAT) => {}
        Some(newer) => return Err(Unreadable::Newer(format!("format {newer}"))),
    }
    let revision =
        revision::parse(revision).map_err(|error| Unreadable::Damaged(error.to_string()))?;
    if revision > REVISION {
        return Err(Unreadable::Newer(format!("revision {revision}")));
    }
    let values = Values::of_revision(plugin.params, revision);
    Ok(Sound { name: String::new(), values, documents: vec![None; plugin.slots.len()] })
}

#[cfg(test)]
pub(crate) mod tests {
    use crate::host::Category;
    use crate::param::Param;
    use crate::{Notes, Plugin, SCALE, Slot, Sound, preset};
    use windharp_core::reverb::SPEC;

    /// Since revision 1, its tone has a new default, shimmer has been added, and it starts with a scale.
    pub const IMPROVED: &Plugin = &Plugin {
        key: "improved",
        name: "Improved",
        about: "",
        clap_id: "",
        vst3_id: [0; 16],
        category: Category::Reverb,
        accent: egui::Color32::WHITE,
        role: SPEC.role,
        notes: Notes::Ignored,
        sidechain: false,
        params: &[
            Param::percent("tone", "Tone", 70.0).was(&[(1, 40.0)]),
            Param::percent("shimmer", "Shimmer", 25.0).was(&[(1, 0.0)]),
        ],
        slots: &[Slot { outlives_presets: false, ..SCALE }],
        presets: &["format = 2\nrevision = 2\nplugin = improved\n[scale]\n| Octaves\n| 1\n| 2/1\n"],
        new_engine: SPEC.new,
        picture_height: 0.0,
        new_picture: || unreachable!(),
    };

    pub fn summary(sound: &Sound) -> (f32, f32, bool) {
        (sound.values.get(0_usize), sound.values.get(1_usize), sound.documents[0].is_some())
    }

    #[test]
    fn a_preset_takes_what_it_leaves_out_from_its_own_revision() {
        let new = Sound::new(IMPROVED);
        let read =
            |lines: &str| preset::apply(IMPROVED, &new, &format!("plugin = improved\n{lines}"));
        assert_eq!(summary(&new), (70.0, 25.0, true));
        for (lines, wanted) in [
            ("format = 1", (40.0, 0.0, false)),
            ("format = 1\ntone = 55%", (55.0, 0.0, false)),
            ("format = 2", (40.0, 0.0, false)),
            ("format = 1\nRevision = 2", (70.0, 25.0, false)),
        ] {
            let sound = read(lines).unwrap();
            assert_eq!(summary(&sound), wanted, "{lines}");
            let saved = preset::write(IMPROVED, &sound);
            assert!(saved.contains(&format!("revision = {}", windharp_core::REVISION)));
            assert_eq!(summary(&preset::apply(IMPROVED, &new, &saved).unwrap()), wanted);
        }
        for (lines, cause) in [
            ("format = 2\nrevision = 99", "revision 99, and needs a newer"),
            ("format = 99", "format 99, and needs a newer"),
            ("format = 2\nrevision = soon", "whole number"),
        ] {
            assert!(read(lines).unwrap_err().to_string().contains(cause), "{lines}");
        }
    }
}
