//! The designs as the editor reads and changes them.

use crate::designs::{self, Contents, INDEX as SLOT};
use windharp_core::filter::params::{Id, Z_PLANE, settings, shape};
use windharp_core::filter::{Design, Shape};
use windharp_files::midi::USUAL_BPM;
use windharp_kit::editor::Controls;
use windharp_kit::picture::Parsed;

#[derive(Default)]
pub(super) struct Sheet {
    contents: Parsed<Contents>,
    /// Which design is edited. It follows the morph while the z-plane plays.
    edited: usize,
}

impl Sheet {
    /// Catches up with presets, undo and the host.
    pub fn follow(&mut self, controls: &Controls) {
        let read = |text: Option<&str>| Ok(designs::read(text)?.at_rate(controls.rate_hz()));
        self.contents.follow(controls, SLOT, read);
        if plays_designs(controls) {
            self.edited = usize::from(controls.values().share(Id::Morph) > 0.5);
        }
    }

    pub fn designs(&self) -> &[Design; 2] {
        &self.contents.designs
    }

    /// What the designs were learned from, if they were.
    pub fn measured(&self) -> &[(f32, f32)] {
        &self.contents.measured
    }

    pub fn edited(&self) -> usize {
        self.edited
    }

    /// Picks the design to edit, and morphs to it so that the edits are heard.
    pub fn choose(&mut self, controls: &mut Controls, design: usize) {
        self.edited = design;
        if plays_designs(controls) {
            controls.set(Id::Morph, 100.0 * design as f32);
        }
    }

    /// The edited design, or the poles and zeros of a classic shape.
    pub fn shown(&self, controls: &Controls) -> Design {
        match plays_designs(controls) {
            true => self.designs()[self.edited],
            false => Design::of(&settings(controls.values(), USUAL_BPM as f32), controls.rate_hz()),
        }
    }

    /// Stores the edited design. A classic shape gives way to it.
    pub fn store(&mut self, controls: &mut Controls, design: Design) {
        let (mut designs, converting) = (*self.designs(), !plays_designs(controls));
        if converting && controls.document(SLOT).is_none() {
            designs = [design; 2];
        }
        designs[self.edited] = design;
        let measured = if converting && self.edited == 0 { &[] } else { self.measured() };
        if write(controls, designs, measured) && converting {
            controls.set(Id::Shape, Z_PLANE);
            self.choose(controls, self.edited);
        }
    }

    pub fn copy_to_other(&self, controls: &mut Controls) {
        write(controls, [self.designs()[self.edited]; 2], self.measured());
    }
}

/// Pairs that a hand has placed stay where they are at every rate.
fn write(controls: &mut Controls, designs: [Design; 2], measured: &[(f32, f32)]) -> bool {
    let contents = Contents { designs, rate_hz: None, measured: measured.to_vec() };
    controls.edit_document(SLOT, Some(designs::write(&contents).into()))
}

pub(super) fn plays_designs(controls: &Controls) -> bool {
    shape(controls.values()) == Shape::ZPlane
}
