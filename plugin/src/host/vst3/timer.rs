//! Regular turns on the host's UI thread, for which VST3 has no request.

use std::rc::Rc;
use std::time::Duration;
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::kResultOk;
use vst3::{ComPtr, ComWrapper};

/// Short enough for a drag to be recorded smoothly.
const PERIOD: Duration = Duration::from_millis(16);

/// Calls a function until it is dropped.
pub enum UiTimer {
    /// Linux has no run loop that all programs share, so the host lends its own.
    Lent { run_loop: ComPtr<IRunLoop>, handler: ComPtr<ITimerHandler> },
    #[cfg(not(target_os = "linux"))]
    System { _timer: crate::platform::Timer },
}

struct TimerHandler(Rc<dyn Fn()>);

impl vst3::Class for TimerHandler {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for TimerHandler {
    unsafe fn onTimer(&self) {
        // The host may close the editor, and so drop this handler, from within the call.
        Rc::clone(&self.0)();
    }
}

impl UiTimer {
    pub fn start(
        run_loop: Option<ComPtr<IRunLoop>>,
        callback: impl Fn() + 'static,
    ) -> Option<Self> {
        let callback: Rc<dyn Fn()> = Rc::new(callback);
        #[cfg(not(target_os = "linux"))]
        if run_loop.is_none() {
            return crate::platform::Timer::start(PERIOD, callback)
                .map(|_timer| Self::System { _timer });
        }
        let (run_loop, handler) =
            (run_loop?, ComWrapper::new(TimerHandler(callback)).to_com_ptr()?);
        // SAFETY: The handler lives until it has been unregistered.
        let outcome =
            unsafe { run_loop.registerTimer(handler.as_ptr(), PERIOD.as_millis() as u64) };
        (outcome == kResultOk).then(|| Self::Lent { run_loop, handler })
    }
}

impl Drop for UiTimer {
    fn drop(&mut self) {
        match self {
            // SAFETY: This run loop has this handler.
            Self::Lent { run_loop, handler } => unsafe {
                run_loop.unregisterTimer(handler.as_ptr());
            },
            #[cfg(not(target_os = "linux"))]
            Self::System { .. } => {}
        }
    }
}
