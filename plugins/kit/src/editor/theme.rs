//! The look that all editors share: one dark palette and one type family.

use egui::epaint::text::VariationCoords;
use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, FontTweak,
    Shadow, Stroke, TextStyle, Theme, vec2,
};

/// The window.
pub const BACKGROUND: Color32 = Color32::from_rgb(0x14, 0x16, 0x1b);
/// Behind the picture, and behind text that can be edited.
pub const WELL: Color32 = Color32::from_rgb(0x0b, 0x0d, 0x10);
/// Behind a group of controls, and popups.
pub const PANEL: Color32 = Color32::from_rgb(0x1b, 0x1e, 0x25);
/// Buttons and knobs.
pub const RAISED: Color32 = Color32::from_rgb(0x28, 0x2c, 0x36);
/// Tracks, outlines, and buttons under the pointer.
pub const LINE: Color32 = Color32::from_rgb(0x36, 0x3c, 0x48);
/// The grid of a plot.
pub const GRID: Color32 = Color32::from_rgb(0x1a, 0x1d, 0x24);
/// What has no effect just now.
pub const FAINT: Color32 = Color32::from_rgb(0x5b, 0x63, 0x71);
/// Titles, axes and values.
pub const MUTED: Color32 = Color32::from_rgb(0x91, 0x99, 0xa8);
/// Labels.
pub const TEXT: Color32 = Color32::from_rgb(0xe2, 0xe6, 0xed);
/// Errors and overloads.
pub const ALERT: Color32 = Color32::from_rgb(0xff, 0x7a, 0x6b);

/// The corners of the picture, groups and popups.
pub const PANEL_RADIUS: u8 = 8;
/// The corners of buttons.
pub const BUTTON_RADIUS: u8 = 5;

const STRONG: &str = "strong";

/// Labels and buttons.
pub fn body() -> FontId {
    FontId::proportional(12.5)
}

/// Values and axes.
pub fn small() -> FontId {
    FontId::proportional(11.0)
}

/// Titles.
pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

/// The small capitals above a group.
pub fn caption() -> FontId {
    strong(9.5)
}

pub(super) fn install(context: &Context, accent: Color32) {
    context.set_fonts(fonts());
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        let monospace = FontId::monospace(12.5);
        style.text_styles = [
            (TextStyle::Small, small()),
            (TextStyle::Body, body()),
            (TextStyle::Button, body()),
            (TextStyle::Heading, strong(14.0)),
            (TextStyle::Monospace, monospace),
        ]
        .into();
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.7;
        style.spacing.button_padding = vec2(10.0, 4.0);
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.interact_size.y = 24.0;
        style.spacing.tooltip_width = 280.0;
        style.spacing.menu_margin = 8.into();

        let visuals = &mut style.visuals;
        visuals.window_fill = PANEL;
        visuals.panel_fill = PANEL;
        visuals.extreme_bg_color = WELL;
        visuals.faint_bg_color = BACKGROUND;
        visuals.error_fg_color = ALERT;
        visuals.hyperlink_color = accent;
        visuals.weak_text_color = Some(MUTED);
        visuals.window_stroke = Stroke::new(1.0, LINE);
        visuals.window_corner_radius = CornerRadius::same(PANEL_RADIUS);
        visuals.menu_corner_radius = CornerRadius::same(PANEL_RADIUS);
        visuals.popup_shadow =
            Shadow { offset: [0, 6], blur: 18, spread: 0, color: Color32::from_black_alpha(130) };
        visuals.window_shadow = visuals.popup_shadow;
        visuals.selection.bg_fill = RAISED.lerp_to_gamma(accent, 0.22);
        visuals.selection.stroke = Stroke::new(1.0, accent);
        visuals.text_cursor.stroke.color = accent;
        let widgets = &mut visuals.widgets;
        for (widget, fill) in [
            (&mut widgets.noninteractive, PANEL),
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, LINE),
            (&mut widgets.active, LINE),
            (&mut widgets.open, LINE),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.bg_stroke = Stroke::NONE;
            widget.fg_stroke = Stroke::new(1.0, TEXT);
            widget.corner_radius = CornerRadius::same(BUTTON_RADIUS);
            widget.expansion = 0.0;
        }
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, LINE);
    });
}

fn fonts() -> FontDefinitions {
    let inter = |weight: f32| {
        let tweak =
            FontTweak { coords: VariationCoords::new([(b"wght", weight)]), ..FontTweak::default() };
        FontData::from_static(damascene_fonts_inter::INTER_VARIABLE).tweak(tweak)
    };
    let mut fonts = FontDefinitions::empty();
    for (name, data) in [
        ("regular", inter(450.0)),
        (STRONG, inter(620.0)),
        // Patch text needs columns.
        ("code", FontData::from_static(epaint_default_fonts::HACK_REGULAR)),
    ] {
        fonts.font_data.insert(name.to_owned(), data.into());
    }
    for (family, first) in [
        (FontFamily::Proportional, "regular"),
        (FontFamily::Name(STRONG.into()), STRONG),
        (FontFamily::Monospace, "code"),
    ] {
        fonts.families.insert(family, [first, "code"].map(str::to_owned).into());
    }
    fonts
}
