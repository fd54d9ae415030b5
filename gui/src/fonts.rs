//! The system's fonts, for the letters that the built-in font lacks.

use egui::Context;
use egui::epaint::text::{FallbackRequest, FontProvider};
use egui_system_font_provider::SystemFontProvider;
use std::sync::{Arc, LazyLock};

/// Listing the fonts takes a while, so it is done once, and only when a name needs one of them.
static SYSTEM: LazyLock<SystemFontProvider> = LazyLock::new(SystemFontProvider::new);

pub fn fall_back_on_the_systems(context: &Context) {
    context.add_font_provider(Arc::new(|request: &FallbackRequest| SYSTEM.font_for(request)));
}
