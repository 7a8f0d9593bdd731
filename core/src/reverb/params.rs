//! The parameters, and the engine's settings for them.

use crate::param::{self, Param, Unit, Values};
use crate::reverb::{Algorithm, Character, Extras, LONGEST_PRE_DELAY_S, Lines, Settings};

crate::params! {
    pub enum Id, const PARAMS;
    "Onset" {
        PreDelay: Param::cubic("pre_delay", "Pre-delay", 0.0, LONGEST_PRE_DELAY_S, 0.018)
            .large()
            .unit(Unit::Seconds)
            .when(|values| !values.is_on(Id::PreDelaySync))
            .help("Silence before the reverb. A little keeps a voice in front of it."),
        PreDelaySync: param::sync("pre_delay_sync", "Pre-delay sync", 4.0)
            .help("Sets the pre-delay as a note length at the host's tempo, up to 2 s."),
        Early: Param::linear("early", "Early reflections", -36.0, 12.0, -6.0)
            .unit(Unit::Decibels)
            .off_at(-36.0)
            .help("The first echoes from the walls. More brings the room closer."),
        Diffusion: Param::percent("diffusion", "Diffusion", 80.0)
            .help("From separate echoes to a smooth onset. Drums need more than voices do."),
    }
    "Space" {
        Algorithm: Param::choice("algorithm", "Algorithm", &["FDN", "Schroeder"], 0)
            .when(is_no_plate)
            .help("FDN is dense and smooth. Schroeder is grainy and metallic, like the first digital reverbs."),
        Lines: Param::choice("lines", "Delay lines", &["8", "16", "32"], 1)
            .in_setup()
            .when(|values| is_fdn(values) && is_no_plate(values))
            .help("More delay lines give a smoother tail, and cost more CPU."),
        Size: Param::percent("size", "Size", 55.0)
            .large()
            .help("From a booth to a cavern. The decay time and the loudness stay as they are."),
        ModulationDepth: Param::percent("mod_depth", "Motion depth", 65.0)
            .when(is_fdn)
            .help("Stirs the tail so that no pitch rings. Much of it gives a chorus."),
        ModulationRate: Param::log("mod_rate", "Motion rate", 0.05, 10.0, 1.1)
            .was(&[(1, 1.5)])
            .unit(Unit::Hertz)
            .when(|values| is_fdn(values) && !values.is_on(Id::ModulationSync))
            .help("How fast the tail is stirred."),
        ModulationSync: param::sync("mod_sync", "Motion sync", 32.0)
            .when(is_fdn)
            .help("Sets the motion rate as a note length at the host's tempo."),
    }
    "Decay" {
        Decay: Param::log("decay", "Decay", 0.1, 100.0, 2.2)
            .large()
            .unit(Unit::Seconds)
            .when(decays)
            .help("The time to fall 60 dB, between the two crossovers."),
        LowRatio: Param::log("low_ratio", "Low decay", 0.1, 4.0, 1.25)
            .unit(Unit::Times)
            .when(decays)
            .help("How long the bass lasts, as a multiple of the decay. More is warmer."),
        LowCrossover: Param::log("low_crossover", "Low crossover", 40.0, 2000.0, 250.0)
            .unit(Unit::Hertz)
            .when(decays)
            .help("Where the bass ends."),
        HighRatio: Param::log("high_ratio", "High decay", 0.1, 4.0, 0.45)
            .large()
            .unit(Unit::Times)
            .when(decays)
            .help("How long the treble lasts, as a multiple of the decay. Less is softer."),
        HighCrossover: Param::log("high_crossover", "High crossover", 500.0, 16_000.0, 4000.0)
            .unit(Unit::Hertz)
            .when(decays)
            .help("Where the treble begins."),
        Freeze: Param::switch("freeze", "Freeze", false)
            .help("Holds the tail for as long as it is on, and lets nothing new in."),
    }
    "Tone" {
        LowCut: Param::log("low_cut", "Low cut", 20.0, 2000.0, 60.0)
            .bare(20.0)
            .unit(Unit::Hertz)
            .off_at(20.0)
            .help("Takes bass out of the reverb, so that a mix stays clear."),
        HighCut: Param::log("high_cut", "High cut", 500.0, 20_000.0, 11_000.0)
            .bare(20_000.0)
            .unit(Unit::Hertz)
            .off_at(20_000.0)
            .help("Takes treble out of the reverb, which sets it further back."),
        Width: Param::linear("width", "Stereo width", 0.0, 150.0, 100.0)
            .unit(Unit::Percent)
            .help("From mono, through unrelated sides at 100%, to wider than the speakers."),
    }
    "Output" {
        Ducking: Param::percent("ducking", "Ducking", 0.0)
            .help("Turns the reverb down while the input plays, so that it blooms in the gaps."),
        Level: param::LEVEL,
        Mix: param::mix(30.0).large(),
        Bypass: param::BYPASS,
    }
    ..crate::modulation::rows::EFFECT;
    "Character" {
        Character: Param::choice("character", "Character", &["Room", "Plate", "Shimmer", "Gate"], 0)
            .large()
            .help("A room, a steel plate, a tail that climbs by octaves, or one that is cut off after each hit."),
        Shimmer: Param::percent("shimmer", "Shimmer", 50.0)
            .when(|values| character(values) == Character::Shimmer)
            .help("How much of the tail comes back an octave higher."),
        GateTime: Param::log("gate_time", "Gate time", 0.03, 2.0, 0.25)
            .unit(Unit::Seconds)
            .when(|values| character(values) == Character::Gate)
            .help("How long the reverb is heard after each hit."),
    }
    "Onset" {
        BuildUp: Param::percent("build_up", "Build-up", 70.0)
            .was(&[(1, 100.0)])
            .when(is_no_plate)
            .help("From a tail that is loudest at once, as in a small room, to one that swells."),
    }
    "Space" {
        SteadyBass: Param::switch("steady_bass", "Steady bass", true)
            .was(&[(1, 0.0)])
            .when(is_fdn)
            .help("Keeps the motion out of the bass, so that low notes neither pump nor blur."),
    }
    "Decay" {
        Air: Param::linear("air", "Air absorption", 0.0, 200.0, 100.0)
            .unit(Unit::Percent)
            .was(&[(1, 0.0)])
            .bare(0.0)
            .when(decays)
            .help("Shortens the top octave, however long the decay. 100% is ordinary air."),
    }
    "Tone" {
        MonoBelow: Param::log("mono_below", "Mono below", 20.0, 1000.0, 180.0)
            .unit(Unit::Hertz)
            .was(&[(1, 20.0)])
            .bare(20.0)
            .off_at(20.0)
            .help("Makes the bass alike on both sides, as it is at two ears in a real room."),
    }
}

fn is_fdn(values: &Values) -> bool {
    !values.is_on(Id::Algorithm) || !is_no_plate(values)
}

fn is_no_plate(values: &Values) -> bool {
    character(values) != Character::Plate
}

fn character(values: &Values) -> Character {
    values.pick(
        Id::Character,
        [Character::Room, Character::Plate, Character::Shimmer, Character::Gate],
    )
}

fn decays(values: &Values) -> bool {
    !values.is_on(Id::Freeze)
}

/// The engine's settings for these values.
pub fn settings(values: &Values, tempo_bpm: f32) -> Settings {
    let synced_s = |id: Id| values.synced_s(id, tempo_bpm);
    Settings {
        algorithm: values.pick(Id::Algorithm, [Algorithm::Fdn, Algorithm::Schroeder]),
        lines: values.pick(Id::Lines, [Lines::Eight, Lines::Sixteen, Lines::ThirtyTwo]),
        size: values.share(Id::Size),
        decay_s: values.get(Id::Decay),
        low_ratio: values.get(Id::LowRatio),
        low_crossover_hz: values.get(Id::LowCrossover),
        high_ratio: values.get(Id::HighRatio),
        high_crossover_hz: values.get(Id::HighCrossover),
        pre_delay_s: synced_s(Id::PreDelaySync).unwrap_or(values.get(Id::PreDelay)),
        early: values.gain(Id::Early),
        diffusion: values.share(Id::Diffusion),
        modulation_depth: values.share(Id::ModulationDepth),
        modulation_rate_hz: synced_s(Id::ModulationSync)
            .map_or(values.get(Id::ModulationRate), f32::recip),
        width: values.share(Id::Width),
        low_cut_hz: values.unless_off(Id::LowCut),
        high_cut_hz: values.unless_off(Id::HighCut),
        freeze: values.is_on(Id::Freeze),
        ducking: values.share(Id::Ducking),
    }
}

/// The engine's further settings for these values.
pub fn extras(values: &Values) -> Extras {
    Extras {
        character: character(values),
        shimmer: values.share(Id::Shimmer),
        gate_s: values.get(Id::GateTime),
        build_up: values.share(Id::BuildUp),
        steady_bass: values.is_on(Id::SteadyBass),
        air: values.share(Id::Air),
        mono_below_hz: values.unless_off(Id::MonoBelow),
    }
}
