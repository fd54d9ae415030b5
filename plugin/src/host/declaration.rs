//! An [`Insert`] as nice-plug is told of it.

use super::insert::Insert;
use super::instance::Instance;
use nice_plug::prelude::*;
use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;

thread_local! {
    /// The instance on its way into a wrapper, which makes its plugin itself and takes no
    /// arguments.
    static HANDED_OVER: Cell<Option<Arc<dyn Any + Send + Sync>>> = const { Cell::new(None) };
}

pub struct Declaration<I: Insert>(Arc<Instance<I>>);

/// Has `make` make a wrapper of the framework's, and returns it with the new instance inside it.
pub fn wrap_instance<I: Insert, W>(make: impl FnOnce() -> W) -> (W, Arc<Instance<I>>) {
    crate::platform::keep_library_loaded();
    let instance = Arc::new(Instance::new());
    HANDED_OVER.set(Some(instance.clone()));
    (make(), instance)
}

impl<I: Insert> Default for Declaration<I> {
    fn default() -> Self {
        let instance = HANDED_OVER.take().and_then(|instance| instance.downcast().ok());
        Self(instance.expect("a wrapper is made within `wrap_instance`"))
    }
}

impl<I: Insert> Plugin for Declaration<I> {
    const NAME: &'static str = I::IDENTITY.name;
    const VENDOR: &'static str = "Tragus";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    // The facades say how many channels the one input and the one output have.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[AudioIOLayout {
        main_input_channels: NonZeroU32::new(2),
        main_output_channels: NonZeroU32::new(2),
        ..AudioIOLayout::const_default()
    }];
    // No event ever reaches the wrapper.
    const INPUT_EVENT_CAPACITY: usize = 0;

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.0.insert.clone()
    }

    fn filter_state(state: &mut PluginState) {
        I::filter_state(state);
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.0.activate(config.sample_rate.into())
    }

    fn deactivate(&mut self) {
        self.0.deactivate();
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Error("the facades process the audio, and never call the wrapper to")
    }
}

impl<I: Insert> ClapPlugin for Declaration<I> {
    const CLAP_ID: &'static str = I::IDENTITY.clap_id;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(I::IDENTITY.description);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = I::IDENTITY.clap_features;
}

impl<I: Insert> Vst3Plugin for Declaration<I> {
    const VST3_CLASS_ID: [u8; 16] = I::IDENTITY.vst3_class_id;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];
}
