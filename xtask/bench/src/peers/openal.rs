//! OpenAL Soft on its loopback device, loaded at run time.
#![allow(unsafe_code)]

use crate::contender::{Contender, SAMPLE_RATE, cartesian, place_of};
use anyhow::{Context, Result, ensure};
use libloading::Library;
use std::ffi::c_void;
use std::sync::OnceLock;
use tragus_dsp::Position;

type Handle = *mut c_void;

const POSITION: i32 = 0x1004;
const LOOPING: i32 = 0x1007;
const BUFFER: i32 = 0x1009;
const MONO_FLOAT: i32 = 0x10010;
const HRTF: i32 = 0x1992;
const MONO_SOURCES: i32 = 0x1010;
/// The rate, stereo, floats and an HRTF, each after its key.
const FORMAT: [i32; 8] = [0x1007, SAMPLE_RATE as i32, 0x1990, 0x1501, 0x1991, 0x1406, HRTF, 1];

/// Declares the library's functions, and looks them up.
macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case)]
        struct Functions { $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)* }

        fn load() -> Option<Functions> {
            let names = ["libopenal.so.1", "libopenal.1.dylib", "soft_oal.dll"];
            // SAFETY: These are the signatures in OpenAL's headers, and the library stays loaded.
            unsafe {
                let library = names.into_iter().find_map(|name| Library::new(name).ok())?;
                let library: &Library = Box::leak(Box::new(library));
                Some(Functions { $($name: *library.get(stringify!($name).as_bytes()).ok()?,)* })
            }
        }
    };
}

functions! {
    alcLoopbackOpenDeviceSOFT(*const u8) -> Handle;
    alcCreateContext(Handle, *const i32) -> Handle;
    alcMakeContextCurrent(Handle) -> u8;
    alcGetIntegerv(Handle, i32, i32, *mut i32);
    alcRenderSamplesSOFT(Handle, *mut [f32; 2], i32);
    alcDestroyContext(Handle);
    alcCloseDevice(Handle) -> u8;
    alGenBuffers(i32, *mut u32);
    alBufferData(u32, i32, *const f32, i32, i32);
    alGenSources(i32, *mut u32);
    alSourcei(u32, i32, i32);
    alSource3f(u32, i32, f32, f32, f32);
    alSourcePlay(u32);
    alSourceStop(u32);
}

/// Sources that all play the same sound, with the library's own KEMAR.
pub struct OpenAl {
    al: &'static Functions,
    device: Handle,
    context: Handle,
    buffer: u32,
    sources: Vec<u32>,
    position: Option<Position>,
    output: Vec<[f32; 2]>,
}

impl OpenAl {
    pub fn new(count: usize) -> Result<Self> {
        static FUNCTIONS: OnceLock<Option<Functions>> = OnceLock::new();
        let al = FUNCTIONS.get_or_init(load).as_ref().context("OpenAL Soft is not installed")?;
        let attributes = [&FORMAT[..], &[MONO_SOURCES, count as i32 + 1, 0]].concat();
        let (mut sources, mut buffer, mut has_hrtf) = (vec![0; count], 0, 0);
        // SAFETY: The attributes end with 0, each pointer has room for what is asked, and the
        // library checks its handles.
        let (device, context) = unsafe {
            let device = (al.alcLoopbackOpenDeviceSOFT)(std::ptr::null());
            let context = (al.alcCreateContext)(device, attributes.as_ptr());
            (al.alcMakeContextCurrent)(context);
            (al.alcGetIntegerv)(device, HRTF, 1, &raw mut has_hrtf);
            (al.alGenBuffers)(1, &raw mut buffer);
            (al.alGenSources)(count as i32, sources.as_mut_ptr());
            (device, context)
        };
        ensure!(has_hrtf == 1, "OpenAL Soft has no HRTF");
        ensure!(!sources.contains(&0), "OpenAL Soft does not give {count} sources");
        Ok(Self { al, device, context, buffer, sources, position: None, output: Vec::new() })
    }
}

impl Contender for OpenAl {
    fn cue(&mut self, input: &[f32]) {
        let (al, bytes) = (self.al, size_of_val(input) as i32);
        // SAFETY: The handles are alive, and the library copies `bytes` bytes.
        unsafe {
            (al.alcMakeContextCurrent)(self.context);
            for &source in &self.sources {
                (al.alSourceStop)(source);
                (al.alSourcei)(source, BUFFER, 0);
            }
            (al.alBufferData)(self.buffer, MONO_FLOAT, input.as_ptr(), bytes, SAMPLE_RATE as i32);
            for &source in &self.sources {
                (al.alSourcei)(source, BUFFER, self.buffer as i32);
                (al.alSourcei)(source, LOOPING, 1);
                (al.alSourcePlay)(source);
            }
        }
    }

    fn render(&mut self, position: Position, _: &[f32], left: &mut [f32], right: &mut [f32]) {
        if self.position.replace(position) != Some(position) {
            for (index, &source) in self.sources.iter().enumerate() {
                let [front, left, up] = cartesian(place_of(index, position).direction());
                // SAFETY: It takes numbers only.
                unsafe { (self.al.alSource3f)(source, POSITION, -left, up, -front) };
            }
        }
        self.output.resize(left.len(), [0.0; 2]);
        let frames = self.output.as_mut_ptr();
        // SAFETY: The device is alive, and there is room for this many frames.
        unsafe { (self.al.alcRenderSamplesSOFT)(self.device, frames, left.len() as i32) };
        for ((left, right), &frame) in left.iter_mut().zip(right).zip(&self.output) {
            [*left, *right] = frame;
        }
    }

    fn latency(&self) -> usize {
        0
    }
}

impl Drop for OpenAl {
    fn drop(&mut self) {
        // SAFETY: The handles are alive, and never used again.
        unsafe {
            (self.al.alcMakeContextCurrent)(std::ptr::null_mut());
            (self.al.alcDestroyContext)(self.context);
            (self.al.alcCloseDevice)(self.device);
        }
    }
}
