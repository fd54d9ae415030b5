//! The CLAP library's entry, and the factory that lists and makes its plugins.

use super::ClapFacade;
use crate::host::declaration::Declaration;
use crate::host::insert::Insert;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::PluginDescriptor;
use std::ffi::{CStr, c_char, c_void};
use std::panic::catch_unwind;
use std::ptr::{from_ref, null};
use std::sync::OnceLock;

/// One plugin of the library.
pub struct ClapClass {
    id: &'static str,
    describe: fn() -> PluginDescriptor,
    create: unsafe fn(*const clap_host) -> Option<*const clap_plugin>,
}

impl ClapClass {
    pub const fn of<I: Insert>() -> Self {
        Self {
            id: I::IDENTITY.clap_id,
            describe: PluginDescriptor::for_plugin::<Declaration<I>>,
            create: ClapFacade::<I>::create,
        }
    }
}

#[repr(C)]
pub struct ClapFactory {
    /// What the host holds. It comes first, so that its address is the factory's.
    functions: clap_plugin_factory,
    classes: &'static [ClapClass],
    descriptors: OnceLock<Vec<PluginDescriptor>>,
}

/// The library's entry, which has nothing to set up or take down.
pub const fn entry(
    get_factory: extern "C" fn(*const c_char) -> *const c_void,
) -> clap_plugin_entry {
    extern "C" fn init(_path: *const c_char) -> bool {
        true
    }
    extern "C" fn deinit() {}
    clap_plugin_entry {
        clap_version: CLAP_VERSION,
        init: Some(init),
        deinit: Some(deinit),
        get_factory: Some(get_factory),
    }
}

impl ClapFactory {
    pub const fn new(classes: &'static [ClapClass]) -> Self {
        let functions = clap_plugin_factory {
            get_plugin_count: Some(Self::count),
            get_plugin_descriptor: Some(Self::descriptor),
            create_plugin: Some(Self::create),
        };
        Self { functions, classes, descriptors: OnceLock::new() }
    }

    /// This factory, if `id` names its kind.
    ///
    /// # Safety
    ///
    /// `id` is null or a string.
    pub unsafe fn find(&'static self, id: *const c_char) -> *const c_void {
        // SAFETY: The caller has promised this.
        let is_meant = !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID;
        if is_meant { from_ref(self).cast() } else { null() }
    }

    unsafe extern "C" fn count(factory: *const clap_plugin_factory) -> u32 {
        // SAFETY: The host passes what `find` has returned.
        unsafe { &*factory.cast::<Self>() }.classes.len() as u32
    }

    unsafe extern "C" fn descriptor(
        factory: *const clap_plugin_factory,
        index: u32,
    ) -> *const clap_plugin_descriptor {
        // SAFETY: The host passes what `find` has returned.
        let this = unsafe { &*factory.cast::<Self>() };
        let describe = || this.classes.iter().map(|class| (class.describe)()).collect();
        let descriptor = this.descriptors.get_or_init(describe).get(index as usize);
        descriptor.map_or(null(), |descriptor| descriptor.clap_plugin_descriptor())
    }

    unsafe extern "C" fn create(
        factory: *const clap_plugin_factory,
        host: *const clap_host,
        id: *const c_char,
    ) -> *const clap_plugin {
        if host.is_null() || id.is_null() {
            return null();
        }
        // SAFETY: The host passes what `find` has returned, and a string.
        let (this, id) = unsafe { (&*factory.cast::<Self>(), CStr::from_ptr(id)) };
        let class = this.classes.iter().find(|class| class.id.as_bytes() == id.to_bytes());
        // SAFETY: A host outlives its plugins.
        let created = catch_unwind(|| unsafe { (class?.create)(host) });
        created.ok().flatten().unwrap_or(null())
    }
}
