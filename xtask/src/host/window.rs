//! The plugin's editor, inside an X11 window.

use super::Plugin;
use anyhow::{Context, Result};
use clack_extensions::gui::*;
use clack_host::prelude::*;
use std::sync::{Mutex, PoisonError};

pub struct Host;

/// The size that the editor has asked for.
#[derive(Default)]
pub struct Requests(Mutex<Option<GuiSize>>);

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Requests) {
        extensions.register::<HostGui>();
    }
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl Plugin {
    /// Shows the editor in the X11 window `parent`, which must exist until the editor is closed.
    pub fn open_editor(&mut self, parent: u32) -> Result<()> {
        let gui: PluginGui = self.extension()?;
        let handle = self.instance.plugin_handle();
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })?;
        // SAFETY: An X11 window is a number and no pointer: the server refuses one that has gone.
        #[allow(unsafe_code)]
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(parent.into())) }?;
        Ok(gui.show(&handle)?)
    }

    /// Closes it.
    pub fn close_editor(&mut self) -> Result<()> {
        self.extension::<PluginGui>()?.destroy(&self.instance.plugin_handle());
        Ok(())
    }

    /// Gives it a new width and height in pixels.
    pub fn resize_editor(&mut self, [width, height]: [u32; 2]) -> Result<()> {
        let gui: PluginGui = self.extension()?;
        Ok(gui.set_size(&self.instance.plugin_handle(), GuiSize { width, height })?)
    }

    /// Does what the editor has asked of the host, and returns its width and height.
    pub fn serve_editor(&mut self) -> Result<[u32; 2]> {
        self.instance.call_on_main_thread_callback();
        let asked = self.instance.access_shared_handler(|requests| {
            requests.0.lock().unwrap_or_else(PoisonError::into_inner).take()
        });
        asked.map(|size| self.resize_editor([size.width, size.height])).transpose()?;
        let size = self.extension::<PluginGui>()?.get_size(&self.instance.plugin_handle());
        size.map(|size| [size.width, size.height]).context("the editor has no size")
    }
}
