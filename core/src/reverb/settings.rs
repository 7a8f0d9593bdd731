//! What a user chooses.

/// Longer pre-delays are held to this.
pub const LONGEST_PRE_DELAY_S: f32 = 2.0;

/// The lengths at size 1 are this many octaves longer than at size 0.
pub(super) const SIZE_OCTAVES: f32 = 3.4;

/// The structure that makes the tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    /// Delay lines that all feed each other: dense and smooth.
    Fdn,
    /// Parallel combs into series allpasses: grainy and metallic, as early digital units were.
    Schroeder,
}

/// How many delay lines the FDN has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lines {
    /// The cheapest.
    Eight,
    /// Smooth on most sounds.
    Sixteen,
    /// The densest.
    ThirtyTwo,
}

/// The main settings of a [`super::Reverb`]. The default is the bare FDN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The structure that makes the tail.
    pub algorithm: Algorithm,
    /// The FDN's line count.
    pub lines: Lines,
    /// From 0, a booth, to 1, a cavern.
    pub size: f32,
    /// The time to fall 60 dB between the crossovers.
    pub decay_s: f32,
    /// The decay time of the bass, as a multiple of `decay_s`.
    pub low_ratio: f32,
    /// Where the bass ends. It is held at or below the high crossover.
    pub low_crossover_hz: f32,
    /// The decay time of the treble, as a multiple of `decay_s`.
    pub high_ratio: f32,
    /// Where the treble begins.
    pub high_crossover_hz: f32,
    /// Silence before the reverb.
    pub pre_delay_s: f32,
    /// The amplitude of the early reflections against the tail's.
    pub early: f32,
    /// From 0, separate echoes, to 1, a smooth onset.
    pub diffusion: f32,
    /// From 0 to 1: how far the FDN's feedback matrix turns.
    pub modulation_depth: f32,
    /// How fast the matrix turns.
    pub modulation_rate_hz: f32,
    /// 0 is mono, 1 is uncorrelated, and more is wider still.
    pub width: f32,
    /// Removes bass from the output.
    pub low_cut_hz: Option<f32>,
    /// Removes treble from the output.
    pub high_cut_hz: Option<f32>,
    /// Holds the tail at its level, and lets nothing new in.
    pub freeze: bool,
    /// From 0 to 1: how far the input pushes the output down.
    pub ducking: f32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Fdn,
            lines: Lines::Sixteen,
            size: 0.5,
            decay_s: 2.0,
            low_ratio: 1.0,
            low_crossover_hz: 250.0,
            high_ratio: 1.0,
            high_crossover_hz: 4000.0,
            pre_delay_s: 0.0,
            early: 0.0,
            diffusion: 0.8,
            modulation_depth: 0.65,
            modulation_rate_hz: 1.5,
            width: 1.0,
            low_cut_hz: None,
            high_cut_hz: None,
            freeze: false,
            ducking: 0.0,
        }
    }
}

/// The kind of reverb.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Character {
    /// A space with walls, made by the [`Algorithm`].
    Room,
    /// A steel sheet: dense at once, and the treble arrives before the bass.
    Plate,
    /// A room whose tail climbs by octaves.
    Shimmer,
    /// A room that is cut off after each hit.
    Gate,
}

/// Further settings. The default leaves the sound to [`Settings`] alone.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extras {
    /// The kind of reverb.
    pub character: Character,
    /// From 0 to 1: how much of the tail comes back an octave higher, in [`Character::Shimmer`].
    pub shimmer: f32,
    /// How long [`Character::Gate`] stays open after a hit.
    pub gate_s: f32,
    /// From 0, loudest at once, to 1, a slow swell.
    pub build_up: f32,
    /// Whether the modulation leaves the bass still.
    pub steady_bass: bool,
    /// The loss of the top octave that no decay time changes. 1 is that of ordinary air.
    pub air: f32,
    /// Below this, both sides are alike.
    pub mono_below_hz: Option<f32>,
}

impl Default for Extras {
    fn default() -> Self {
        Self {
            character: Character::Room,
            shimmer: 0.5,
            gate_s: 0.25,
            build_up: 1.0,
            steady_bass: false,
            air: 0.0,
            mono_below_hz: None,
        }
    }
}

/// What a size multiplies every length by. The middle size gives 1.
pub(super) fn scale_of(size: f32) -> f32 {
    ((size.clamp(0.0, 1.0) - 0.5) * SIZE_OCTAVES).exp2()
}
