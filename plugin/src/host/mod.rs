//! The plugin as VST3 and CLAP hosts meet it.
//!
//! nice-plug describes an [`Insert`] to hosts: its names, ports and parameters, and the form of its
//! state. A facade in front of each of its wrappers passes those calls on, and answers the rest
//! itself: processing, latency, tail, edits and the window. The wrappers would get the process mode
//! late, drop values, ask for needless restarts, and take locks on the audio thread.

mod block;
pub mod clap;
mod declaration;
mod edit_queue;
mod edits;
mod insert;
mod instance;
mod values;
pub mod vst3;

pub use insert::{EditorView, Insert, InsertProcessor, SubBlock};

/// Defines the entry points that hosts look for, with these [`Insert`]s behind them.
macro_rules! export {
    ($($insert:ty),+) => {
        #[allow(unsafe_code, non_upper_case_globals)]
        const _: () = {
            use $crate::host::{clap, vst3};

            static CLAP_FACTORY: clap::ClapFactory = clap::ClapFactory::new(&[$(clap::ClapClass::of::<$insert>()),+]);

            extern "C" fn clap_factory(id: *const std::ffi::c_char) -> *const std::ffi::c_void {
                // SAFETY: A host passes a string.
                unsafe { CLAP_FACTORY.find(id) }
            }

            #[unsafe(no_mangle)]
            static clap_entry: clap_sys::entry::clap_plugin_entry = clap::entry(clap_factory);

            #[unsafe(no_mangle)]
            extern "system" fn GetPluginFactory() -> *mut std::ffi::c_void {
                vst3::factory(vec![$(vst3::Vst3Class::of::<$insert>()),+])
            }
        };
    };
}
pub(crate) use export;
