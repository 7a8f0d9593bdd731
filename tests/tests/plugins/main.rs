//! What every plugin owes its users, written once and run for each, in both formats.
//!
//! `cargo test --release --workspace --test plugins reverb::` runs one plugin's tests on its bundles,
//! and `reverb::vst3::` those of one format.

mod browser;
mod buses;
mod desk;
mod dropped_files;
mod editor;
mod events;
mod factory;
mod file_dialog;
mod gestures;
mod hosting;
mod manners;
mod modulation;
mod note_delivery;
mod pictures;
mod presets;
mod recorded;
mod resynth_instrument;
mod routing;
mod saving;
mod standalone;
mod support;
mod typing;

/// A `#[test]` for each function, which is given `$argument`.
macro_rules! tests_of {
    ($argument:expr; $($module:ident [$($test:ident),* $(,)?])*) => {
        $(mod $module {
            $(#[test]
            fn $test() {
                crate::$module::$test($argument);
            })*
        })*
    };
}

/// The tests that go through a host, and those that only this format has.
macro_rules! in_format {
    ($key:literal, $format:ident, buses [$($buses:ident),*], manners [$($manners:ident),*]) => {
        tests_of! {
            windharp_host::Subject {
                plugin: windharp::find_plugin($key).unwrap(),
                format: windharp_host::Format::$format,
            };
            hosting [
                sounds_in_every_layout,
                the_sidechain_arrives_in_every_layout,
                blocks_make_no_difference,
                the_level_holds_across_rates,
                a_new_rate_or_a_reset_leaves_nothing_stale,
                parameters_read_their_own_text_and_are_on_pages,
                the_tail_is_true_and_then_it_is_silent,
                bypass_and_the_dry_path_null,
                inserting_makes_no_sound,
                faulty_input_stays_out,
            ]
            buses [a_bus_that_is_off_is_silence, an_accepted_layout_is_the_one_reported, $($buses),*]
            manners [
                any_legal_calls_in_any_order_are_safe,
                removal_just_after_a_lane_spares_the_other_instances,
                a_parameter_past_the_last_is_refused,
                choices_are_marked_as_lists,
                the_tail_is_known_before_the_first_block,
                a_refused_state_is_reported_and_a_newer_one_is_given_back,
                $($manners),*
            ]
            events [
                a_change_lands_on_its_sample,
                parameters_jump_without_a_click,
                any_settings_stay_bounded_and_allocate_nothing,
                any_order_of_notes_ends_in_silence,
            ]
            saving [
                a_state_applies_before_and_after_activation,
                states_load_during_playback_without_allocating,
                a_damaged_state_changes_nothing,
                a_newer_state_is_kept_with_the_sound_that_stands_in,
            ]
            modulation [
                a_learned_controller_moves_the_knob_that_the_host_sees,
                routes_play_alike_in_any_blocks_and_allocate_nothing,
            ]
            factory [none_clips_on_a_tune_or_a_chord]
            recorded [stored_work_opens_whole]
        }
    };
}

macro_rules! for_each_plugin {
    ($($name:ident: $key:literal),*) => {
        $(mod $name {
            mod clap {
                in_format! { $key, Clap,
                    buses [],
                    manners [it_invites_no_sleep, an_instrument_counts_its_voices]
                }
            }
            mod vst3 {
                in_format! { $key, Vst3,
                    buses [sound_is_not_left_marked_as_silence],
                    manners [hidden_controllers_are_named_and_at_rest]
                }
            }
            tests_of! {
                windharp::find_plugin($key).unwrap();
                hosting [both_formats_play_alike, nothing_is_refreshed_while_nothing_moves]
                factory [
                    each_has_a_category_and_a_line_on_its_use,
                    none_is_silent_or_far_off_in_loudness,
                    none_is_a_near_twin_of_another,
                    each_has_named_macros_that_change_the_sound,
                ]
                presets [a_saved_preset_reads_back, damaged_presets_get_a_message]
                editor [
                    every_control_fits_the_window,
                    every_preset_draws,
                    a_played_key_is_released_when_the_editor_closes,
                ]
                recorded [ids_and_ranges_stay, the_manual_has_the_tables]
            }
        })*

        #[test]
        fn every_plugin_is_tested() {
            assert!(windharp::plugins().map(|plugin| plugin.key).eq([$($key),*]));
        }
    };
}

for_each_plugin!(
    filter: "filter",
    reverb: "reverb",
    strings: "strings",
    pluck: "pluck",
    vocoder: "vocoder",
    resynth: "resynth",
    patch: "patch",
    patch_synth: "patch-synth"
);
