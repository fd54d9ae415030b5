//! Small helpers for VST3's interfaces.

use vst3::Steinberg::Vst::String128;
use vst3::Steinberg::{kResultOk, tresult};
use vst3::{ComWrapper, Interface};

#[track_caller]
pub fn ok(outcome: tresult) {
    assert_eq!(outcome, kResultOk);
}

pub fn string(text: &String128) -> String {
    String::from_utf16_lossy(text.split(|&unit| unit == 0).next().unwrap_or_default())
}

/// One of the interfaces of an object of the host's, to lend to the plugin.
pub fn lend<I: Interface>(object: &ComWrapper<impl vst3::Class>) -> *mut I {
    object.as_com_ref().expect("the object has the interface").as_ptr()
}
