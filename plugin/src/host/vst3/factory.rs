//! The VST3 module's entry points, and the factory that lists and makes its plugins.

use super::Vst3Facade;
use crate::host::declaration::Declaration;
use crate::host::insert::Insert;
use nice_plug::wrapper::vst3::PluginInfo;
use std::cell::RefCell;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef, ComWrapper};

/// The host's context, which a factory hands on to its instances.
type HostContext = Option<ComPtr<FUnknown>>;

/// One plugin of the module.
pub struct Vst3Class {
    info: PluginInfo,
    create: fn(HostContext) -> Option<ComPtr<FUnknown>>,
}

impl Vst3Class {
    pub fn of<I: Insert>() -> Self {
        Self {
            info: PluginInfo::for_plugin::<Declaration<I>>(),
            create: |context| ComWrapper::new(Vst3Facade::<I>::new(context)).to_com_ptr(),
        }
    }
}

struct Vst3Factory {
    classes: Vec<Vst3Class>,
    context: RefCell<HostContext>,
}

impl vst3::Class for Vst3Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// A new `IPluginFactory`, which the host releases.
pub fn factory(classes: Vec<Vst3Class>) -> *mut c_void {
    let factory = ComWrapper::new(Vst3Factory { classes, context: RefCell::default() });
    factory.to_com_ptr::<IPluginFactory>().map_or(null_mut(), |factory| factory.into_raw().cast())
}

impl Vst3Factory {
    /// Writes what `describe` says of the class at `index` to `out`.
    ///
    /// # Safety
    ///
    /// `out` is null or writable.
    unsafe fn answer<T>(&self, index: i32, out: *mut T, describe: fn(&PluginInfo) -> T) -> tresult {
        let Some(class) = self.classes.get(index as usize).filter(|_| !out.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: The caller has promised this.
        unsafe { out.write(describe(&class.info)) };
        kResultOk
    }
}

impl IPluginFactoryTrait for Vst3Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: `info` is null or writable.
        unsafe { self.answer(0, info, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> i32 {
        self.classes.len() as i32
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        // SAFETY: `info` is null or writable.
        unsafe { self.answer(index, info, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: An id is null or has 16 bytes.
        let id = unsafe { class.cast::<[u8; 16]>().as_ref() };
        let class = self.classes.iter().find(|class| Some(class.info.cid) == id);
        let Some(class) = class.filter(|_| !interface.is_null() && !out.is_null()) else {
            return kInvalidArgument;
        };
        let context = self.context.borrow().clone();
        let Ok(Some(object)) = catch_unwind(AssertUnwindSafe(|| (class.create)(context))) else {
            return kInternalError;
        };
        let object = object.as_ptr();
        // SAFETY: The object lives to the end of this function, and the query adds the host's
        // count.
        unsafe { ((*(*object).vtbl).queryInterface)(object, interface.cast(), out) }
    }
}

impl IPluginFactory2Trait for Vst3Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: `info` is null or writable.
        unsafe { self.answer(index, info, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Vst3Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: `info` is null or writable.
        unsafe { self.answer(index, info, PluginInfo::create_class_info_unicode) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: The context is null or an object.
        self.context
            .replace(unsafe { ComRef::from_raw(context) }.map(|context| context.to_com_ptr()));
        kResultOk
    }
}

// A host refuses a module without these two, though this one has nothing to do in them.

#[cfg_attr(target_os = "linux", unsafe(export_name = "ModuleEntry"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
extern "system" fn enter(#[cfg(unix)] _library: *mut c_void) -> bool {
    true
}

#[cfg_attr(target_os = "linux", unsafe(export_name = "ModuleExit"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
extern "system" fn exit() -> bool {
    true
}
