//! The controller: parameters as the host shows and sets them.

use super::view::PlugView;
use super::{Vst3Facade, forward};
use crate::host::insert::Insert;
use std::ptr::null_mut;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef};

impl<I: Insert> IEditControllerTrait for Vst3Facade<I> {
    forward! { IEditControllerTrait:
        fn setComponentState(stream: *mut IBStream) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
        fn getParameterCount() -> i32;
        fn getParamStringByValue(id: ParamID, value: f64, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut f64) -> tresult;
        fn normalizedParamToPlain(id: ParamID, value: f64) -> f64;
        fn plainParamToNormalized(id: ParamID, value: f64) -> f64;
    }

    unsafe fn getParameterInfo(&self, index: i32, info: *mut ParameterInfo) -> tresult {
        // The wrapper would panic at the index just past the last.
        if !(0..self.instance.values.count() as i32).contains(&index) {
            return kInvalidArgument;
        }
        // SAFETY: `info` is null or writable.
        unsafe { self.wrapper.getParameterInfo(index, info) }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> f64 {
        self.notices.deliver_without_timer();
        let values = &self.instance.values;
        match values.find(id).and_then(|parameter| values.held(parameter)) {
            Some(held) => held.into(),
            // SAFETY: The call takes no pointer.
            None => unsafe { self.wrapper.getParamNormalized(id) },
        }
    }

    /// Some hosts call this on the audio thread.
    unsafe fn setParamNormalized(&self, id: ParamID, value: f64) -> tresult {
        let Some(parameter) = self.instance.values.find(id).filter(|_| value.is_finite()) else {
            return kInvalidArgument;
        };
        self.instance.values.offer(parameter, value.clamp(0.0, 1.0) as f32);
        self.instance.insert.link().repaint.request_repaint();
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: The handler is null or an object.
        let handler = unsafe { ComRef::from_raw(handler) };
        self.notices.set_handler(handler.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        PlugView::create(&self.instance, &self.notices).map_or(null_mut(), ComPtr::into_raw)
    }
}

impl<I: Insert> ChannelContext::IInfoListenerTrait for Vst3Facade<I> {
    unsafe fn setChannelContextInfos(&self, list: *mut IAttributeList) -> tresult {
        let (key, mut name) = (ChannelContext::kChannelNameKey, [0; 128]);
        // SAFETY: The list is null or an object, and `name` has the size that is given.
        let outcome = unsafe {
            let Some(list) = ComRef::from_raw(list) else { return kInvalidArgument };
            list.getString(key, name.as_mut_ptr(), size_of_val(&name) as u32)
        };
        if outcome == kResultOk {
            let letters = name.split(|&letter| letter == 0).next().unwrap_or_default();
            self.instance.insert.set_track_name(&String::from_utf16_lossy(letters));
        }
        kResultOk
    }
}
