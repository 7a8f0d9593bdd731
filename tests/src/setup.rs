//! What a host settles before it starts a plugin.

/// The channels on each of a plugin's buses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Layout {
    pub input: usize,
    pub sidechain: usize,
    pub output: usize,
}

impl Layout {
    /// Every layout of mono and stereo buses, whether or not a plugin has it.
    pub fn all() -> impl Iterator<Item = Self> {
        let inputs = (0..=2).flat_map(|input| (0..=2).map(move |sidechain| (input, sidechain)));
        inputs
            .filter(|&(input, sidechain)| input > 0 || sidechain == 0)
            .flat_map(|(input, sidechain)| [1, 2].map(|output| Self { input, sidechain, output }))
    }
}

/// How a host passes a bus. All but the first are ways in which hosts switch one off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wire {
    /// With its samples.
    #[default]
    Connected,
    /// With a null pointer for each channel.
    NullChannels,
    /// With a null pointer for the list of channels.
    NullList,
    /// With a count of no channels.
    NoChannels,
    /// Not at all. The buses after it are then absent too.
    Absent,
}

impl Wire {
    /// Each way to switch a bus off.
    pub const OFF: [Self; 4] = [Self::NullChannels, Self::NullList, Self::NoChannels, Self::Absent];
}

/// One activation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Setup {
    pub rate_hz: f32,
    pub largest_block: usize,
    pub is_offline: bool,
    /// Whether the main input shares the output's memory.
    pub is_in_place: bool,
    pub input: Wire,
    pub sidechain: Wire,
    pub output: Wire,
}

impl Setup {
    /// In real time, with every bus connected.
    pub fn at(rate_hz: f32) -> Self {
        Self {
            rate_hz,
            largest_block: crate::Hosted::LARGEST_BLOCK,
            is_offline: false,
            is_in_place: false,
            input: Wire::Connected,
            sidechain: Wire::Connected,
            output: Wire::Connected,
        }
    }
}
