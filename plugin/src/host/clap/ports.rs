//! The one input port and the one output port, and the buses that a host can choose from.

use super::ClapFacade;
use crate::bus::Bus;
use crate::host::insert::Insert;
use clap_sys::ext::ambisonic::*;
use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::{clap_audio_ports_config, clap_plugin_audio_ports_config};
use clap_sys::ext::surround::{CLAP_PORT_SURROUND, clap_plugin_surround};
use clap_sys::id::{CLAP_INVALID_ID, clap_id};
use clap_sys::plugin::clap_plugin;
use clap_sys::string_sizes::CLAP_NAME_SIZE;
use std::ffi::c_char;
use std::ptr::null;
use tragus_dsp::surround::Layout;

const INPUT_ID: clap_id = 0;
const OUTPUT_ID: clap_id = 1;
const AMBIX: clap_ambisonic_config = clap_ambisonic_config {
    ordering: CLAP_AMBISONIC_ORDERING_ACN,
    normalization: CLAP_AMBISONIC_NORMALIZATION_SN3D,
};

fn c_name(name: &str) -> [c_char; CLAP_NAME_SIZE] {
    std::array::from_fn(|index| name.as_bytes().get(index).map_or(0, |&byte| byte as c_char))
}

fn input_type(bus: Bus) -> *const c_char {
    match (bus.inputs, bus.layout) {
        (1, _) => CLAP_PORT_MONO.as_ptr(),
        (2, _) => CLAP_PORT_STEREO.as_ptr(),
        _ if !bus.is_named => null(),
        (_, Layout::Ambix) => CLAP_PORT_AMBISONIC.as_ptr(),
        _ => CLAP_PORT_SURROUND.as_ptr(),
    }
}

/// Writes `value` to `out`, and says whether there was one of each.
///
/// # Safety
///
/// `out` is null or writable.
unsafe fn answer<T>(out: *mut T, value: Option<T>) -> bool {
    // SAFETY: The caller has promised this.
    value.filter(|_| !out.is_null()).map(|value| unsafe { out.write(value) }).is_some()
}

impl<I: Insert> ClapFacade<I> {
    pub(super) const PORTS: clap_plugin_audio_ports =
        clap_plugin_audio_ports { count: Some(port_count), get: Some(Self::port) };
    pub(super) const BUSES: clap_plugin_audio_ports_config = clap_plugin_audio_ports_config {
        count: Some(Self::bus_count),
        get: Some(Self::describe_bus),
        select: Some(Self::select_bus),
    };
    pub(super) const SURROUND: clap_plugin_surround = clap_plugin_surround {
        is_channel_mask_supported: Some(Self::supports_mask),
        get_channel_map: Some(Self::channel_map),
    };
    pub(super) const AMBISONIC: clap_plugin_ambisonic = clap_plugin_ambisonic {
        is_config_supported: Some(supports_ambisonics),
        get_config: Some(Self::ambisonics),
    };

    unsafe extern "C" fn port(
        plugin: *const clap_plugin,
        index: u32,
        is_input: bool,
        info: *mut clap_audio_port_info,
    ) -> bool {
        let bus = Self::of(plugin).instance.bus();
        let (id, other_id, name, channels, port_type) = match is_input {
            true => (INPUT_ID, OUTPUT_ID, "Input", bus.inputs, input_type(bus)),
            false => (OUTPUT_ID, INPUT_ID, "Output", bus.outputs, CLAP_PORT_STEREO.as_ptr()),
        };
        let port = clap_audio_port_info {
            id,
            name: c_name(name),
            flags: CLAP_AUDIO_PORT_IS_MAIN,
            channel_count: channels as u32,
            port_type,
            in_place_pair: if bus.inputs == bus.outputs { other_id } else { CLAP_INVALID_ID },
        };
        // SAFETY: `info` is null or writable.
        unsafe { answer(info, (index == 0).then_some(port)) }
    }

    extern "C" fn bus_count(_: *const clap_plugin) -> u32 {
        I::IDENTITY.buses.len() as u32
    }

    unsafe extern "C" fn describe_bus(
        _: *const clap_plugin,
        index: u32,
        config: *mut clap_audio_ports_config,
    ) -> bool {
        let described =
            I::IDENTITY.buses.get(index as usize).map(|offered| clap_audio_ports_config {
                id: index,
                name: c_name(offered.name),
                input_port_count: 1,
                output_port_count: 1,
                has_main_input: true,
                main_input_channel_count: offered.bus.inputs as u32,
                main_input_port_type: input_type(offered.bus),
                has_main_output: true,
                main_output_channel_count: offered.bus.outputs as u32,
                main_output_port_type: CLAP_PORT_STEREO.as_ptr(),
            });
        // SAFETY: `config` is null or writable.
        unsafe { answer(config, described) }
    }

    unsafe extern "C" fn select_bus(plugin: *const clap_plugin, id: clap_id) -> bool {
        let offered = I::IDENTITY.buses.get(id as usize);
        offered.map(|offered| Self::of(plugin).instance.set_bus(offered.bus)).is_some()
    }

    extern "C" fn supports_mask(_: *const clap_plugin, mask: u64) -> bool {
        let mut named = I::IDENTITY.buses.iter().filter(|offered| offered.bus.is_named);
        named.any(|offered| offered.bus.layout.mask().map(u64::from) == Some(mask))
    }

    /// CLAP numbers loudspeakers as the bits of a WAV channel mask are.
    unsafe extern "C" fn channel_map(
        plugin: *const clap_plugin,
        is_input: bool,
        index: u32,
        map: *mut u8,
        capacity: u32,
    ) -> u32 {
        let bus = if is_input { Self::of(plugin).instance.bus() } else { Bus::STEREO };
        let mask = bus.layout.mask().filter(|_| bus.is_named && index == 0 && !map.is_null());
        let speakers = (0..u32::BITS).filter(|bit| mask.unwrap_or(0) >> bit & 1 != 0);
        let mut count = 0;
        for speaker in speakers.take(capacity as usize) {
            // SAFETY: `map` has room for `capacity` channels.
            unsafe { map.add(count).write(speaker as u8) };
            count += 1;
        }
        count as u32
    }

    unsafe extern "C" fn ambisonics(
        plugin: *const clap_plugin,
        is_input: bool,
        index: u32,
        config: *mut clap_ambisonic_config,
    ) -> bool {
        let is_ambix = Self::of(plugin).instance.bus().layout == Layout::Ambix;
        // SAFETY: `config` is null or writable.
        unsafe { answer(config, (is_ambix && is_input && index == 0).then_some(AMBIX)) }
    }
}

extern "C" fn port_count(_: *const clap_plugin, _is_input: bool) -> u32 {
    1
}

unsafe extern "C" fn supports_ambisonics(
    _: *const clap_plugin,
    config: *const clap_ambisonic_config,
) -> bool {
    // SAFETY: `config` is null or readable.
    unsafe { config.as_ref() }.is_some_and(|config| {
        (config.ordering, config.normalization) == (AMBIX.ordering, AMBIX.normalization)
    })
}
