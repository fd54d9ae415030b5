//! The plugin's library and its factory.

use super::com::ok;
use libloading::Library;
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use std::sync::Mutex;
use vst3::Steinberg::Vst::IComponent;
use vst3::Steinberg::*;
use vst3::{ComPtr, Interface};

/// The function that a host calls first.
const ENTRY: &str = match std::env::consts::OS.as_bytes() {
    b"windows" => "InitDll",
    b"macos" => "bundleEntry",
    _ => "ModuleEntry",
};

/// Loads the one library in the `bundle`, for the rest of the process.
fn library(bundle: &Path) -> &'static Library {
    static LOADED: Mutex<BTreeMap<PathBuf, &Library>> = Mutex::new(BTreeMap::new());
    LOADED.lock().unwrap().entry(bundle.into()).or_insert_with(|| {
        let folders = bundle.join("Contents").read_dir().unwrap().flatten();
        let mut files =
            folders.filter_map(|folder| folder.path().read_dir().ok()).flatten().flatten();
        // SAFETY: It is the plugin that this workspace has built, and this is the entry's type.
        unsafe {
            let library =
                Library::new(files.next().expect("the bundle has a library").path()).unwrap();
            let enter = library.get::<extern "system" fn(*mut c_void) -> bool>(ENTRY.as_bytes());
            assert!(enter.unwrap()(null_mut()));
            Box::leak(Box::new(library))
        }
    })
}

/// A new instance of the first plugin in the `bundle`.
pub fn create_component(bundle: &Path) -> ComPtr<IComponent> {
    // SAFETY: This is the function's type, and zeros are a valid `PClassInfo`.
    unsafe {
        let get =
            library(bundle).get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
        let factory = ComPtr::from_raw(get.unwrap()()).unwrap();
        let (mut class, mut object): (PClassInfo, _) = (std::mem::zeroed(), null_mut());
        ok(factory.getClassInfo(0, &mut class));
        ok(factory.createInstance(
            class.cid.as_ptr(),
            IComponent::IID.as_ptr().cast(),
            &mut object,
        ));
        ComPtr::from_raw(object.cast()).unwrap()
    }
}
