//! Gives the framework's editor a definite end.
//!
//! nice-plug-egui never says that a window has closed. And on X11 baseview lets the window's thread
//! run on, which crashes a host that opens another window or quits while OpenGL is being unloaded.

use super::window::Shared;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, HostMethods, SpawnedEditor};
use nice_plug::prelude::*;
use nice_plug_egui::{EguiEditor, EguiEditorHandle, baseview};
use std::error::Error;

type Outcome = Result<(), baseview::Error>;

pub struct ClosingEditor {
    pub(super) inner: EguiEditor<Shared>,
    pub(super) shared: Shared,
}

pub struct Handle(EguiEditorHandle);

/// Its fields are dropped in this order.
pub struct Open {
    window: baseview::Window,
    _closer: Closer,
}

struct Closer(Shared);

impl Drop for Closer {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Editor for ClosingEditor {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let SpawnedEditor { handle, window } =
            self.inner.spawn(parent, wait_for_parent, scale, context, host)?;
        let window = Open { window, _closer: Closer(self.shared.clone()) };
        Ok(SpawnedEditor { handle: Handle(handle), window })
    }

    fn size(&self) -> NativeSize<u32> {
        self.inner.size()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.inner.resize_hint()
    }
}

impl EditorHandle for Handle {
    type Window = Open;
    type Error = baseview::Error;

    fn run_until_closed(open: Open) -> Outcome {
        EguiEditorHandle::run_until_closed(open.window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, open: &Open) -> Outcome {
        self.0.set_parent(parent, &open.window)
    }

    fn show(&self, open: &Open) -> Outcome {
        self.0.show(&open.window)
    }

    fn hide(&self, open: &Open) -> Outcome {
        self.0.hide(&open.window)
    }

    fn set_size(&self, size: NativeSize<u32>, open: &Open) -> Outcome {
        self.0.set_size(size, &open.window)
    }

    fn adjust_size(&self, size: NativeSize<u32>, open: &Open) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &open.window)
    }

    fn set_fallback_scale_factor(&self, scale: f64, open: &Open) -> Outcome {
        self.0.set_fallback_scale_factor(scale, &open.window)
    }

    fn host_main_thread_callback(&self, open: &Open) {
        self.0.host_main_thread_callback(&open.window);
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.0.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}
