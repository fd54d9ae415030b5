//! One loaded plugin, as the host holds it.

use super::callbacks::Callbacks;
use super::com::string;
use vst3::Steinberg::IPlugView;
use vst3::Steinberg::Vst::*;
use vst3::{ComPtr, ComWrapper};

pub struct Vst3 {
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub view: Option<ComPtr<IPlugView>>,
    pub callbacks: ComWrapper<Callbacks>,
    pub parameters: Vec<ParameterInfo>,
    /// The loudspeakers of the input.
    pub speakers: SpeakerArrangement,
    pub process_mode: i32,
    /// The rate at which the plugin is active, if it is.
    pub sample_rate: Option<f64>,
}

impl Vst3 {
    pub fn parameter(&self, name: &str) -> &ParameterInfo {
        self.parameters.iter().find(|info| string(&info.title) == name).expect("it is a parameter")
    }
}
