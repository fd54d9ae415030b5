//! The entry points that hosts look for in a plugin's library.
//!
//! Each plugin has a library of its own, since some hosts take only the first plugin that they find in
//! a file. The crates in `insert/` and `surround/` are those libraries, and only call [`export!`].
//!
//! [`export!`]: crate::export
#![allow(unsafe_code)]

use crate::host::clap::{self, ClapClass, ClapFactory};
use crate::host::vst3::{self, Vst3Class};
use crate::products::ProductInstance;
pub use clap_sys::entry::clap_plugin_entry as ClapEntry;
use std::ffi::{c_char, c_void};
use tragus_dsp::Renderer;
use tragus_dsp::surround::Surround;

/// One plugin's way into both formats.
pub struct Entry {
    /// What CLAP calls `clap_entry`.
    pub clap: ClapEntry,
    /// Makes a VST3 `IPluginFactory`, which the host releases.
    pub vst3_factory: fn() -> *mut c_void,
}

macro_rules! entry {
    ($renderer:ty) => {{
        static FACTORY: ClapFactory =
            ClapFactory::new(&[ClapClass::of::<ProductInstance<$renderer>>()]);

        extern "C" fn clap_factory(id: *const c_char) -> *const c_void {
            // SAFETY: A host passes a string.
            unsafe { FACTORY.find(id) }
        }

        Entry {
            clap: clap::entry(clap_factory),
            vst3_factory: || vst3::factory(vec![Vst3Class::of::<ProductInstance<$renderer>>()]),
        }
    }};
}

/// Tragus, which places one sound.
pub const INSERT: Entry = entry!(Renderer);
/// Tragus Surround.
pub const SURROUND: Entry = entry!(Surround);

/// Makes a library that of the plugin with this [`Entry`].
#[macro_export]
macro_rules! export {
    ($entry:ident) => {
        #[allow(unsafe_code, non_upper_case_globals)]
        const _: () = {
            #[unsafe(no_mangle)]
            static clap_entry: $crate::entry::ClapEntry = $crate::entry::$entry.clap;

            #[unsafe(no_mangle)]
            extern "system" fn GetPluginFactory() -> *mut std::ffi::c_void {
                ($crate::entry::$entry.vst3_factory)()
            }
        };
    };
}
