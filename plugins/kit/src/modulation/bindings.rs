//! MIDI learn: which controller moves which knob.

use crate::{Plugin, disk};
use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU16, AtomicUsize};
use windharp_files::{Result, names, refuse, text};

const UNBOUND: u16 = u16::MAX;
const UNARMED: usize = usize::MAX;
const MOST_BYTES: u64 = 100_000;

/// One controller on one channel. It prints as `CC 74, channel 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binding {
    /// From 0 to 15.
    pub channel: u8,
    /// The controller's number.
    pub controller: u8,
}

impl Binding {
    /// Bank selects, parameter numbers with their data, and mode messages are no knobs.
    fn can_be_learned(self) -> bool {
        self.channel < 16 && !matches!(self.controller, 0 | 6 | 32 | 38 | 96..=101 | 120..)
    }

    fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace(char::is_whitespace, "");
        let (controller, channel) = text.strip_prefix("cc")?.split_once(",channel")?;
        let channel = channel.parse::<u8>().ok()?.checked_sub(1)?;
        Some(Self { channel, controller: controller.parse().ok()? })
            .filter(|it| it.can_be_learned())
    }
}

impl fmt::Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "CC {}, channel {}", self.controller, u16::from(self.channel) + 1)
    }
}

/// An instance's bindings, by the index of each parameter. Any thread may use them.
///
/// They are no part of a sound: a preset leaves them alone, and a project saves them.
#[derive(Debug)]
pub struct Bindings {
    plugin: &'static Plugin,
    bound: Box<[AtomicU16]>,
    armed: AtomicUsize,
}

impl Bindings {
    pub(crate) fn new(plugin: &'static Plugin) -> Self {
        let bound = plugin.params.iter().map(|_| AtomicU16::new(UNBOUND)).collect();
        Self { plugin, bound, armed: AtomicUsize::new(UNARMED) }
    }

    /// Has the next controller that moves take a parameter, or with none, stops waiting for one.
    pub fn arm(&self, index: Option<usize>) {
        self.armed.store(index.unwrap_or(UNARMED), Relaxed);
    }

    /// The parameter that waits for a controller.
    pub fn armed(&self) -> Option<usize> {
        Some(self.armed.load(Relaxed)).filter(|index| *index < self.bound.len())
    }

    /// The controller that moves a parameter.
    pub fn get(&self, index: usize) -> Option<Binding> {
        let bits = Some(self.bound.get(index)?.load(Relaxed)).filter(|bits| *bits != UNBOUND)?;
        let [channel, controller] = bits.to_be_bytes();
        Some(Binding { channel, controller })
    }

    /// Each parameter that has a controller, with that.
    pub fn list(&self) -> impl Iterator<Item = (usize, Binding)> {
        (0..self.bound.len()).filter_map(|index| Some((index, self.get(index)?)))
    }

    /// Frees a parameter from its controller.
    pub fn forget(&self, index: usize) {
        self.set(index, None);
    }

    /// Makes these the bindings of each new instance of this plugin.
    pub fn keep_as_default(&self) -> Result<()> {
        let path = self.default_path().ok_or_else(disk::no_home)?;
        disk::write_with_folders(&path, self.to_string().as_bytes())
    }

    /// Takes what [`Self::keep_as_default`] has kept, if anything.
    pub(crate) fn take_default(&self) -> Result<()> {
        let path = self.default_path().filter(|path| path.is_file());
        path.map_or(Ok(()), |path| text::read(&path, MOST_BYTES, |text| self.read(text)))
    }

    /// Gives the armed parameter to a controller that has moved, and returns that parameter.
    ///
    /// The controller lets go of any other, since a macro is the way to move several.
    pub(crate) fn learn(&self, binding: Binding) -> Option<usize> {
        let index = self.armed().filter(|_| binding.can_be_learned())?;
        self.arm(None);
        self.list().filter(|(_, old)| *old == binding).for_each(|(other, _)| self.forget(other));
        self.set(index, Some(binding));
        Some(index)
    }

    /// Replaces all with those of a text. A line that cannot be read costs no other.
    pub(crate) fn read(&self, text: &str) -> Result<()> {
        (0..self.bound.len()).for_each(|index| self.forget(index));
        let lines =
            text::numbered_lines(text).filter(|(_, it)| !it.is_empty() && !it.starts_with('#'));
        let outcomes =
            lines.map(|(number, line)| self.read_line(line).map_err(|it| it.at_line(number)));
        Vec::from_iter(outcomes).into_iter().collect()
    }

    fn read_line(&self, line: &str) -> Result<()> {
        let parts = line.split_once('=').and_then(|(id, rest)| Some((id, Binding::parse(rest)?)));
        let Some((id, binding)) = parts else {
            refuse!("expected \"id = CC 74, channel 1\", not \"{}\"", names::excerpt(line));
        };
        self.set(self.plugin.find_param(id.trim())?, Some(binding));
        Ok(())
    }

    fn set(&self, index: usize, binding: Option<Binding>) {
        let bits = binding.map_or(UNBOUND, |it| u16::from_be_bytes([it.channel, it.controller]));
        self.bound.get(index).inspect(|bound| bound.store(bits, Relaxed));
    }

    fn default_path(&self) -> Option<PathBuf> {
        let name = format!("{}.txt", self.plugin.short_name());
        disk::data_folder("Controllers").map(|all| all.join(name))
    }
}

impl fmt::Display for Bindings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let params = self.plugin.params;
        self.list().try_for_each(|(index, binding)| writeln!(f, "{} = {binding}", params[index].id))
    }
}
