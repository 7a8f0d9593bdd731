//! The designs as the editor reads and changes them.

use crate::designs;
use windharp_core::filter::params::{Id, Z_PLANE, settings, shape};
use windharp_core::filter::{Design, Shape};
use windharp_files::midi::USUAL_BPM;
use windharp_kit::editor::Controls;
use windharp_kit::picture::Parsed;

pub(super) const SLOT: usize = 0;

#[derive(Default)]
pub(super) struct Sheet {
    designs: Parsed<[Design; 2]>,
    /// Which design is edited. It follows the morph while the z-plane plays.
    edited: usize,
}

impl Sheet {
    /// Catches up with presets, undo and the host.
    pub fn follow(&mut self, controls: &Controls) {
        self.designs.follow(controls, SLOT, designs::read);
        if plays_designs(controls) {
            self.edited = usize::from(controls.values().share(Id::Morph) > 0.5);
        }
    }

    pub fn designs(&self) -> &[Design; 2] {
        &self.designs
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
            true => self.designs[self.edited],
            false => Design::of(&settings(controls.values(), USUAL_BPM as f32), controls.rate_hz()),
        }
    }

    /// Stores the edited design. A classic shape gives way to it.
    pub fn store(&mut self, controls: &mut Controls, design: Design) {
        let (mut designs, converting) = (*self.designs, !plays_designs(controls));
        if converting && controls.document(SLOT).is_none() {
            designs = [design; 2];
        }
        designs[self.edited] = design;
        if write(controls, &designs) && converting {
            controls.set(Id::Shape, Z_PLANE);
            self.choose(controls, self.edited);
        }
    }

    pub fn copy_to_other(&self, controls: &mut Controls) {
        write(controls, &[self.designs[self.edited]; 2]);
    }
}

fn write(controls: &mut Controls, designs: &[Design; 2]) -> bool {
    controls.edit_document(SLOT, Some(designs::write(designs).into()))
}

pub(super) fn plays_designs(controls: &Controls) -> bool {
    shape(controls.values()) == Shape::ZPlane
}
