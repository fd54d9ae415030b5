//! The editor's window as CLAP's GUI extension. It is always embedded in one of the host's.

use super::ClapFacade;
use crate::editor::window::{Size, Window};
use crate::host::edits::{Echo, HostedView};
use crate::host::insert::Insert;
use crate::platform::{CLAP_WINDOW_API, parent_window};
use clap_sys::ext::gui::*;
use clap_sys::plugin::clap_plugin;
use std::ffi::{CStr, c_char};
use std::rc::Rc;

type PluginPointer = *const clap_plugin;

impl<I: Insert> ClapFacade<I> {
    pub(super) const GUI: clap_plugin_gui = clap_plugin_gui {
        is_api_supported: Some(is_api_supported),
        get_preferred_api: Some(preferred_api),
        create: Some(Self::create_window),
        destroy: Some(Self::destroy_window),
        set_scale: Some(Self::set_scale),
        get_size: Some(Self::size),
        can_resize: Some(can_resize),
        get_resize_hints: Some(resize_hints),
        adjust_size: Some(Self::adjust_size),
        set_size: Some(Self::set_size),
        set_parent: Some(Self::set_parent),
        set_transient: Some(set_transient),
        suggest_title: Some(suggest_title),
        show: Some(Self::show),
        hide: Some(Self::hide),
    };

    pub(super) fn window(&self) -> Option<Rc<Window>> {
        self.window.borrow().clone()
    }

    /// What `work` returns for the window, or false if the host has created none.
    fn with_window(plugin: PluginPointer, work: impl FnOnce(&Window) -> bool) -> bool {
        Self::of(plugin).window().is_some_and(|window| work(&window))
    }

    unsafe extern "C" fn create_window(
        plugin: PluginPointer,
        api: *const c_char,
        is_floating: bool,
    ) -> bool {
        // SAFETY: `api` is null or a string.
        let (this, is_supported) =
            (Self::of(plugin), unsafe { is_api_supported(plugin, api, is_floating) });
        if is_supported {
            this.window.replace(Some(Rc::new(Window::new(this.instance.insert.link()))));
        }
        is_supported
    }

    unsafe extern "C" fn destroy_window(plugin: PluginPointer) {
        Self::of(plugin).window.take().into_iter().for_each(|window| window.close());
    }

    unsafe extern "C" fn set_scale(plugin: PluginPointer, scale: f64) -> bool {
        let is_taken = Self::with_window(plugin, |window| window.geometry.set_host_scale(scale));
        Self::of(plugin).instance.insert.link().wake_host();
        is_taken
    }

    unsafe extern "C" fn size(plugin: PluginPointer, width: *mut u32, height: *mut u32) -> bool {
        // SAFETY: Both are null or writable.
        Self::with_window(plugin, |window| unsafe { write_size(window.size(), width, height) })
    }

    unsafe extern "C" fn adjust_size(
        plugin: PluginPointer,
        width: *mut u32,
        height: *mut u32,
    ) -> bool {
        if width.is_null() || height.is_null() {
            return false;
        }
        // SAFETY: Both are readable and writable.
        Self::with_window(plugin, |window| unsafe {
            let size = window.geometry.constrain(Size { width: *width, height: *height });
            write_size(size, width, height)
        })
    }

    unsafe extern "C" fn set_size(plugin: PluginPointer, width: u32, height: u32) -> bool {
        Self::with_window(plugin, |window| window.resize(Size { width, height }))
    }

    unsafe extern "C" fn set_parent(plugin: PluginPointer, parent: *const clap_window) -> bool {
        // SAFETY: `parent` is null or readable, and each kind of handle is the size of a pointer.
        let parent =
            unsafe { parent.as_ref().and_then(|parent| parent_window(parent.specific.ptr)) };
        let view = || HostedView::new(&Self::of(plugin).instance, Echo::Never);
        Self::with_window(plugin, |window| parent.is_some_and(|parent| window.open(parent, view())))
    }

    unsafe extern "C" fn show(plugin: PluginPointer) -> bool {
        Self::with_window(plugin, |window| window.set_visible(true))
    }

    unsafe extern "C" fn hide(plugin: PluginPointer) -> bool {
        Self::with_window(plugin, |window| window.set_visible(false))
    }
}

/// # Safety
///
/// `width` and `height` are null or writable.
unsafe fn write_size(size: Size, width: *mut u32, height: *mut u32) -> bool {
    let is_writable = !width.is_null() && !height.is_null();
    if is_writable {
        // SAFETY: The caller has promised this.
        unsafe { (*width, *height) = (size.width, size.height) };
    }
    is_writable
}

unsafe extern "C" fn is_api_supported(
    _: PluginPointer,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    // SAFETY: `api` is a string if it is not null.
    !is_floating && !api.is_null() && unsafe { CStr::from_ptr(api) } == CLAP_WINDOW_API
}

unsafe extern "C" fn preferred_api(
    _: PluginPointer,
    api: *mut *const c_char,
    is_floating: *mut bool,
) -> bool {
    let is_writable = !api.is_null() && !is_floating.is_null();
    if is_writable {
        // SAFETY: Both are writable.
        unsafe { (*api, *is_floating) = (CLAP_WINDOW_API.as_ptr(), false) };
    }
    is_writable
}

extern "C" fn can_resize(_: PluginPointer) -> bool {
    true
}

unsafe extern "C" fn resize_hints(_: PluginPointer, hints: *mut clap_gui_resize_hints) -> bool {
    let free = clap_gui_resize_hints {
        can_resize_horizontally: true,
        can_resize_vertically: true,
        preserve_aspect_ratio: false,
        aspect_ratio_width: 1,
        aspect_ratio_height: 1,
    };
    if !hints.is_null() {
        // SAFETY: `hints` is writable.
        unsafe { hints.write(free) };
    }
    !hints.is_null()
}

// These two are for floating windows.

extern "C" fn set_transient(_: PluginPointer, _: *const clap_window) -> bool {
    false
}

extern "C" fn suggest_title(_: PluginPointer, _: *const c_char) {}
