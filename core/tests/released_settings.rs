//! A program that lists every field of a released `Settings` must go on compiling.
//!
//! So these types never grow. A new feature reaches its engine through a method of its own.

use windharp_core::string::{pluck, strings};
use windharp_core::{filter, reverb, sms, vocoder};

/// Takes a default apart and builds it again, from exactly these fields.
macro_rules! rebuilds {
    ($type:path: $($field:ident)+) => {{
        type Settings = $type;
        let default = Settings::default();
        assert_eq!(Settings { $($field: default.$field),+ }, default);
    }};
}

#[test]
fn released_settings_have_no_new_field() {
    rebuilds!(filter::Settings: shape cutoff_hz order resonance width_octaves gain_db morph drive_db
        lfo_wave lfo_rate_hz lfo_stereo_cycles lfo_depth envelope_on_sidechain
        envelope_gain_db envelope_attack_s envelope_release_s envelope_depth
        key_tracking);
    rebuilds!(reverb::Settings: algorithm lines size decay_s low_ratio low_crossover_hz high_ratio
        high_crossover_hz pre_delay_s early diffusion modulation_depth
        modulation_rate_hz width low_cut_hz high_cut_hz freeze ducking);
    rebuilds!(strings::Settings: layout count root keys decay_s decay_tilt release_s brightness
        stiffness position detune_cents glide_s coupling spread low_cut_hz
        high_cut_hz wind wind_pitch_hz gusts gust_rate_hz);
    rebuilds!(pluck::Settings: voices playing slide_s strum_s exciter hardness velocity_to_hardness
        velocity_to_level position pickup decay_s decay_tilt release_s
        brightness stiffness palm_mute pressure second_string detune_cents
        second_decay_ratio spread body body_amount body_size sympathy
        sympathy_layout sympathy_root sympathy_decay_s);
    rebuilds!(vocoder::Settings: bands filter low_hz high_hz spacing bandwidth formant_semitones
        attack_s release_s gate_db freeze levels_db spread carrier
        whitening_db breath unvoiced high_band synth);
    rebuilds!(sms::Settings: voices method partials follows_keys root_hz motion timbre modulation
        attack_s decay_s sustain release_s);
}
