//! Reads one parameter's automation in a block, point by point.

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

/// How far a block's automation of one parameter has been read.
pub struct AutomationLane {
    /// The parameter's place in the list.
    pub index: usize,
    /// The host's queue of points, which is valid during the block.
    pub queue: *mut IParamValueQueue,
    pub points_read: i32,
    /// The point that is due next.
    pub next: Option<AutomationPoint>,
}

#[derive(Clone, Copy)]
pub struct AutomationPoint {
    pub sample: usize,
    pub value: f32,
}

impl AutomationLane {
    /// # Safety
    ///
    /// The lane's block is still being processed.
    pub unsafe fn advance(&mut self) {
        let (mut sample, mut value) = (0, 0.0);
        // SAFETY: The queue is an object during its block.
        let is_read = unsafe {
            ComRef::from_raw(self.queue).is_some_and(|queue| {
                self.points_read < queue.getPointCount()
                    && queue.getPoint(self.points_read, &mut sample, &mut value) == kResultOk
            })
        };
        self.points_read += 1;
        self.next = is_read
            .then_some(AutomationPoint { sample: sample.max(0) as usize, value: value as f32 });
    }
}
