//! Colours, type and spacing.

use egui::{Color32, Context, CornerRadius, FontId, Stroke, TextStyle, Theme, vec2};

/// Behind everything.
pub const BACKDROP: Color32 = Color32::from_rgb(0x0d, 0x15, 0x1d);
/// A card.
pub const CARD: Color32 = Color32::from_rgb(0x15, 0x21, 0x2c);
/// A control on a card.
pub const RAISED: Color32 = Color32::from_rgb(0x21, 0x32, 0x41);
/// Grid lines and tracks.
pub const LINE: Color32 = Color32::from_rgb(0x2b, 0x40, 0x52);
/// Values and names.
pub const TEXT: Color32 = Color32::from_rgb(0xea, 0xf2, 0xf5);
/// Labels.
pub const SOFT: Color32 = Color32::from_rgb(0x9d, 0xb6, 0xc6);
/// Scales.
pub const FAINT: Color32 = Color32::from_rgb(0x70, 0x8e, 0xa3);
/// What is switched on, and the left ear.
pub const ACCENT: Color32 = Color32::from_rgb(0x5a, 0xd1, 0xc4);
/// The right ear.
pub const RIGHT: Color32 = Color32::from_rgb(0xf0, 0x8f, 0xa8);
/// The source, and warnings.
pub const AMBER: Color32 = Color32::from_rgb(0xff, 0xc4, 0x6b);
/// Errors and clipping.
pub const RED: Color32 = Color32::from_rgb(0xff, 0x7b, 0x72);

/// The space between cards.
pub const GAP: f32 = 8.0;
/// The space inside a card's edge.
pub const PADDING: f32 = 12.0;

/// For scales and captions.
pub const SMALL: FontId = FontId::proportional(11.5);
/// For everything else.
pub const BODY: FontId = FontId::proportional(13.5);
/// For read-outs and titles.
pub const LARGE: FontId = FontId::proportional(18.0);

/// Dresses a window. Call it once.
pub fn apply(context: &Context) {
    crate::fonts::fall_back_on_the_systems(context);
    context.set_theme(Theme::Dark);
    context.all_styles_mut(|style| {
        let fonts = [
            (TextStyle::Small, SMALL),
            (TextStyle::Body, BODY),
            (TextStyle::Button, BODY),
            (TextStyle::Heading, LARGE),
        ];
        style.text_styles.extend(fonts);
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(8.0, 6.0);
        style.spacing.button_padding = vec2(10.0, 4.0);
        style.spacing.interact_size.y = 24.0;
        style.spacing.tooltip_width = 300.0;
        style.spacing.combo_height = 320.0;
        style.spacing.scroll = egui::style::ScrollStyle::thin();

        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.faint_bg_color) =
            (BACKDROP, CARD, RAISED);
        (visuals.extreme_bg_color, visuals.weak_text_color) = (BACKDROP, Some(FAINT));
        (visuals.warn_fg_color, visuals.error_fg_color) = (AMBER, RED);
        visuals.window_stroke = Stroke::new(1.0, LINE);
        visuals.window_corner_radius = CornerRadius::same(10);
        visuals.selection.bg_fill = RAISED.lerp_to_gamma(ACCENT, 0.22);
        visuals.selection.stroke = Stroke::new(1.0, ACCENT);
        visuals.text_cursor.stroke = Stroke::new(1.5, ACCENT);
        let widgets = &mut visuals.widgets;
        for (state, fill, edge, text) in [
            (&mut widgets.noninteractive, CARD, LINE, SOFT),
            (&mut widgets.inactive, RAISED, RAISED, TEXT),
            (&mut widgets.hovered, LINE, LINE, TEXT),
            (&mut widgets.active, LINE, ACCENT, TEXT),
            (&mut widgets.open, LINE, LINE, TEXT),
        ] {
            (state.bg_fill, state.weak_bg_fill) = (fill, fill);
            (state.bg_stroke, state.fg_stroke) = (Stroke::new(1.0, edge), Stroke::new(1.0, text));
            (state.corner_radius, state.expansion) = (CornerRadius::same(5), 0.0);
        }
    });
}
