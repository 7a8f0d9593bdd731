//! The designs as the editor reads and changes them.

use crate::designs;
use crate::params::{Id, Z_PLANE, settings, shape};
use windharp_core::filter::{Design, Shape};
use windharp_files::midi::USUAL_BPM;
use windharp_kit::Document;
use windharp_kit::editor::Controls;

pub(super) const SLOT: usize = 0;

pub(super) struct Sheet {
    /// The text that `designs` were read from.
    document: Document,
    designs: [Design; 2],
    /// Which design is edited. It follows the morph while the z-plane plays.
    edited: usize,
}

impl Sheet {
    pub fn new() -> Self {
        Self { document: None, designs: designs::read(None).unwrap_or_default(), edited: 0 }
    }

    /// Catches up with presets, undo and the host.
    pub fn follow(&mut self, controls: &Controls) {
        let document = controls.document(SLOT);
        if document != self.document {
            // A slot only ever holds text that has been read without fault.
            self.designs = designs::read(document.as_deref()).unwrap_or_default();
            self.document = document;
        }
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
        let (mut designs, converting) = (self.designs, !plays_designs(controls));
        if converting && self.document.is_none() {
            designs = [design; 2];
        }
        designs[self.edited] = design;
        if self.write(controls, &designs) && converting {
            controls.set(Id::Shape, Z_PLANE);
            self.choose(controls, self.edited);
        }
    }

    pub fn copy_to_other(&mut self, controls: &mut Controls) {
        self.write(controls, &[self.designs[self.edited]; 2]);
    }

    fn write(&mut self, controls: &mut Controls, designs: &[Design; 2]) -> bool {
        let written = controls.set_document(SLOT, Some(designs::write(designs).into()));
        written.inspect_err(|error| controls.report(error)).is_ok()
    }
}

pub(super) fn plays_designs(controls: &Controls) -> bool {
    shape(controls.values()) == Shape::ZPlane
}
