//! The VST3 facade: one object that is the component, the processor and the controller.
//!
//! Every unsafe block here relies on the host to keep VST3's contract: pointers are null or valid,
//! and each method is called on the thread that the specification names.
#![allow(unsafe_code)]

mod buses;
mod controller;
mod factory;
mod lane;
mod notices;
mod process;
mod timer;
mod view;

use super::declaration::{Declaration, wrap_instance};
use super::insert::Insert;
use super::instance::Instance;
use buses::Arrangements;
pub use factory::{Vst3Class, factory};
use lane::AutomationLane;
use nice_plug::wrapper::vst3::Wrapper;
use notices::Notices;
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use timer::UiTimer;
use try_lock::TryLock;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef};

struct Vst3Facade<I: Insert> {
    wrapper: Wrapper<Declaration<I>>,
    instance: Arc<Instance<I>>,
    notices: Arc<Notices<I>>,
    /// What the host has given the factory, which on Linux may be its run loop.
    factory_context: Option<ComPtr<FUnknown>>,
    /// Delivers the notices while no editor is open.
    timer: RefCell<Option<UiTimer>>,
    arrangements: Cell<Arrangements>,
    /// Room for a block's automation, one lane for each parameter.
    lanes: TryLock<Vec<AutomationLane>>,
}

impl<I: Insert> vst3::Class for Vst3Facade<I> {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IEditController,
        IProcessContextRequirements,
        ChannelContext::IInfoListener,
    );
}

impl<I: Insert> Vst3Facade<I> {
    fn new(factory_context: Option<ComPtr<FUnknown>>) -> Self {
        let (wrapper, instance) = wrap_instance(Wrapper::new);
        Self {
            wrapper,
            notices: Arc::new(Notices::new(Arc::clone(&instance))),
            factory_context,
            timer: RefCell::default(),
            arrangements: Cell::new(Arrangements::initial(&I::IDENTITY)),
            lanes: TryLock::new(Vec::with_capacity(instance.values.count())),
            instance,
        }
    }
}

/// Passes methods of an interface on to the framework's wrapper.
macro_rules! forward {
    ($interface:ident: $(fn $name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $name(&self, $($argument: $kind),*) -> $result {
            // SAFETY: The wrapper asks of the host what this method does.
            unsafe { $interface::$name(&self.wrapper, $($argument),*) }
        }
    )+};
}
use forward;

fn result(is_done: bool) -> tresult {
    if is_done { kResultOk } else { kResultFalse }
}

impl<I: Insert> IPluginBaseTrait for Vst3Facade<I> {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: The context is null or an object.
        let context = unsafe { ComRef::from_raw(context) };
        let contexts = [context, self.factory_context.as_ref().map(ComPtr::as_com_ref)];
        let run_loop = contexts.into_iter().flatten().find_map(|context| context.cast());
        let notices = Arc::downgrade(&self.notices);
        let timer = UiTimer::start(run_loop, move || {
            notices.upgrade().iter().for_each(|notices| notices.deliver())
        });
        self.notices.set_has_timer(timer.is_some());
        self.timer.replace(timer);
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.timer.take();
        self.notices.set_handler(None);
        kResultOk
    }
}

impl<I: Insert> IComponentTrait for Vst3Facade<I> {
    forward! { IComponentTrait:
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(media: MediaType, direction: BusDirection) -> i32;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, bus: i32, is_on: TBool) -> tresult;
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        bus: i32,
        info: *mut BusInfo,
    ) -> tresult {
        // SAFETY: `info` is null or writable, and the wrapper fails for null.
        unsafe {
            let outcome = self.wrapper.getBusInfo(media, direction, bus, info);
            if outcome == kResultOk {
                (*info).channelCount = self.arrangements.get().of(direction).count_ones() as i32;
            }
            outcome
        }
    }

    unsafe fn setActive(&self, is_on: TBool) -> tresult {
        // SAFETY: The call takes no pointer.
        let outcome = unsafe { self.wrapper.setActive(is_on) };
        if self.instance.is_active() {
            self.notices.note_activation();
        }
        outcome
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: The stream is null or an object.
        let load = || unsafe { IComponentTrait::setState(&self.wrapper, stream) } == kResultOk;
        result(self.instance.load_state(load))
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        self.instance.values.release_for_saving();
        // SAFETY: The stream is null or an object.
        unsafe { IComponentTrait::getState(&self.wrapper, stream) }
    }
}

impl<I: Insert> IProcessContextRequirementsTrait for Vst3Facade<I> {
    forward! { IProcessContextRequirementsTrait: fn getProcessContextRequirements() -> u32; }
}
