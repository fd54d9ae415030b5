//! Leaves the keys to the host, except while the user types into a text field or has a dialog open.
//!
//! baseview takes the keyboard focus at every click, so each frame gives it back.

use crate::platform::Focus;
use egui::{Context, Event, RawInput};
use nice_plug_egui::{Frame, KeyCapture};

pub struct Keyboard {
    focus: Option<Focus>,
    was_typing: bool,
}

impl Keyboard {
    pub fn new(context: &Context, frame: &mut Frame) -> Self {
        context.add_plugin(KeepModifiers);
        // The host sets the scale.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        let mut keyboard = Self { focus: Focus::of(frame.baseview_window()), was_typing: false };
        keyboard.route(context, frame);
        keyboard
    }

    /// Follows what has the focus within the editor, at the end of a frame.
    pub fn route(&mut self, context: &Context, frame: &mut Frame) {
        let has_dialog = context.memory(|memory| memory.top_modal_layer().is_some());
        let is_typing = context.text_edit_focused() || has_dialog;
        if is_typing && !self.was_typing {
            // Should this fail, the next click takes the focus.
            let _ = frame.baseview_window().focus();
        }
        self.was_typing = is_typing;
        frame.set_key_capture(if is_typing {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreAll
        });
        self.focus.as_mut().and_then(|focus| focus.route_keys(is_typing));
    }
}

/// Hides the loss of the focus from egui, which would forget that Shift is held during a drag.
/// Every event of the pointer brings the modifiers along, so none can stick.
struct KeepModifiers;

impl egui::Plugin for KeepModifiers {
    fn debug_name(&self) -> &'static str {
        "KeepModifiers"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        input.events.retain(|event| *event != Event::WindowFocused(false));
    }
}
