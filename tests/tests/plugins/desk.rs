//! An editor with a host that records what it is told, and a hand to work it.

use crate::support::RATE_HZ;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use tempfile::TempDir;
use windharp_kit::editor::{Automation, Controls, Editor, usual_size};
use windharp_kit::preset::Library;
use windharp_kit::{Instance, Plugin, Running, Sound};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Told {
    Begin(usize),
    Set(usize),
    End(usize),
    Dirty,
}

#[derive(Default)]
pub struct Lanes {
    pub positions: Vec<f32>,
    pub modulation: f32,
    pub told: Vec<Told>,
}

struct Host(Arc<Mutex<Lanes>>);

impl Automation for Host {
    fn position(&self, index: usize) -> f32 {
        self.0.lock().unwrap().positions[index]
    }

    fn modulated(&self, index: usize) -> f32 {
        let lanes = self.0.lock().unwrap();
        lanes.positions[index] + lanes.modulation
    }

    fn begin(&self, index: usize) {
        self.0.lock().unwrap().told.push(Told::Begin(index));
    }

    fn set(&self, index: usize, position: f32) {
        let mut lanes = self.0.lock().unwrap();
        lanes.positions[index] = position;
        lanes.told.push(Told::Set(index));
    }

    fn end(&self, index: usize) {
        self.0.lock().unwrap().told.push(Told::End(index));
    }

    fn mark_dirty(&self) {
        self.0.lock().unwrap().told.push(Told::Dirty);
    }
}

pub struct Desk {
    pub harness: Harness<'static, Option<Editor>>,
    pub lanes: Arc<Mutex<Lanes>>,
    pub instance: Arc<Instance>,
    pub running: Running,
    pub presets: TempDir,
    plugin: &'static Plugin,
}

impl Desk {
    pub fn new(plugin: &'static Plugin) -> Self {
        Self::sized(plugin, usual_size(plugin))
    }

    pub fn sized(plugin: &'static Plugin, size: Vec2) -> Self {
        let (sound, presets) = (Sound::new(plugin), tempfile::tempdir().unwrap());
        let positions =
            plugin.params.iter().map(|param| param.scale.position(param.default)).collect();
        let lanes = Arc::new(Mutex::new(Lanes { positions, ..Lanes::default() }));
        let instance = Instance::new(plugin, &sound);
        let running = instance.start(sound.values, RATE_HZ).unwrap();
        let show = |ui: &mut egui::Ui, editor: &mut Option<Editor>| {
            // The harness leaves a margin that a plugin's window does not have.
            let mut window = ui.new_child(egui::UiBuilder::new().max_rect(ui.ctx().content_rect()));
            window.set_clip_rect(window.max_rect());
            editor.iter_mut().for_each(|editor| editor.show(&mut window));
        };
        let harness =
            Harness::builder().with_size(size).with_step_dt(0.02).build_ui_state(show, None);
        let mut desk = Self { harness, lanes, instance, running, presets, plugin };
        desk.open();
        desk
    }

    pub fn open(&mut self) {
        self.open_with(Library::in_folder(self.plugin, self.presets.path()));
    }

    pub fn open_with(&mut self, library: Library) {
        *self.harness.state_mut() =
            Some(Editor::new(self.instance.clone(), library, Box::new(Host(self.lanes.clone()))));
        self.harness.run_steps(3);
    }

    pub fn controls(&mut self) -> &mut Controls {
        self.harness.state_mut().as_mut().unwrap().controls()
    }

    pub fn close(&mut self) {
        *self.harness.state_mut() = None;
    }

    /// A parameter as the host has it.
    pub fn value(&self, id: &str) -> f32 {
        let index = self.plugin.param_index(id).unwrap();
        self.plugin.params[index].value_at(self.lanes.lock().unwrap().positions[index])
    }

    /// What the host was told since the last call, with repeats as one.
    pub fn told(&self) -> Vec<Told> {
        let mut told = std::mem::take(&mut self.lanes.lock().unwrap().told);
        told.dedup();
        told
    }

    pub fn rect(&self, name: &str) -> Rect {
        self.harness.get_by_label(name).rect()
    }

    /// The name of each tab below the picture.
    pub fn pages(&self) -> Vec<String> {
        let tabs = self.harness.query_all_by_role(egui::Role::Tab);
        tabs.filter_map(|tab| tab.accesskit_node().label()).collect()
    }

    /// Drops files on the editor, and waits until they are read.
    pub fn drop_files(&mut self, paths: &[PathBuf]) {
        self.harness.state_mut().as_mut().unwrap().drop_files(paths);
        self.harness.step();
        while self.controls().is_busy() {
            self.harness.step();
        }
        self.pause();
    }

    pub fn send(&mut self, event: Event) {
        self.harness.event(event);
        self.harness.step();
    }

    pub fn button(&mut self, pos: Pos2, pressed: bool) {
        self.send(Event::PointerMoved(pos));
        self.send(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }

    /// Lets gestures end, and keeps two clicks from counting as a double click.
    pub fn pause(&mut self) {
        self.harness.run_steps(35);
    }

    pub fn click(&mut self, name: &str, times: usize) {
        let pos = self.rect(name).center();
        for pressed in [true, false].repeat(times) {
            self.button(pos, pressed);
        }
        self.pause();
    }

    pub fn right_click(&mut self, name: &str) {
        let (pos, button) = (self.rect(name).center(), PointerButton::Secondary);
        self.send(Event::PointerMoved(pos));
        for pressed in [true, false] {
            self.send(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        }
        self.pause();
    }

    pub fn drag(&mut self, name: &str, by: Vec2) {
        let start = self.rect(name).center();
        self.button(start, true);
        (1..=10).for_each(|step| self.send(Event::PointerMoved(start + by * step as f32 / 10.0)));
        self.button(start + by, false);
        self.pause();
    }

    pub fn type_and_press(&mut self, text: &str, key: Key) {
        self.send(Event::Text(text.to_owned()));
        self.harness.key_press(key);
        self.pause();
    }

    /// Runs the audio side on a steady input, and returns the left output.
    pub fn process(&mut self, frames: usize) -> Vec<f32> {
        let [mut left, mut right] =
            windharp_host::Take::phrase(frames as f32 / RATE_HZ, RATE_HZ).main;
        self.running.receive(&self.instance);
        self.running.processor.process(
            [&mut left, &mut right],
            [&[], &[]],
            self.instance.watched_monitor(),
        );
        left
    }
}
