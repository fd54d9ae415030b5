//! A state in memory.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::slice;
use vst3::ComWrapper;
use vst3::Steinberg::*;

pub struct MemoryStream(pub RefCell<Cursor<Vec<u8>>>);

impl MemoryStream {
    pub fn holding(bytes: Vec<u8>) -> ComWrapper<Self> {
        ComWrapper::new(Self(Cursor::new(bytes).into()))
    }
}

impl vst3::Class for MemoryStream {
    type Interfaces = (IBStream,);
}

/// Hands the `outcome` of a call to the plugin.
///
/// # Safety
///
/// `out` is null or writable.
unsafe fn answer<T>(outcome: std::io::Result<T>, out: *mut T) -> tresult {
    let Ok(value) = outcome else { return kResultFalse };
    if !out.is_null() {
        // SAFETY: The caller has promised this.
        unsafe { out.write(value) };
    }
    kResultOk
}

impl IBStreamTrait for MemoryStream {
    unsafe fn read(&self, buffer: *mut c_void, len: i32, done: *mut i32) -> tresult {
        // SAFETY: The plugin gives room for `len` bytes, which are cleared before they are lent
        // out.
        unsafe {
            buffer.cast::<u8>().write_bytes(0, len as usize);
            let buffer = slice::from_raw_parts_mut(buffer.cast(), len as usize);
            answer(self.0.borrow_mut().read(buffer).map(|count| count as i32), done)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, len: i32, done: *mut i32) -> tresult {
        // SAFETY: The plugin gives `len` bytes.
        unsafe {
            let bytes = slice::from_raw_parts(buffer.cast(), len as usize);
            answer(self.0.borrow_mut().write_all(bytes).map(|()| len), done)
        }
    }

    unsafe fn seek(&self, offset: i64, origin: i32, position: *mut i64) -> tresult {
        let origins =
            [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)];
        let reached = self.0.borrow_mut().seek(origins[origin as usize]);
        // SAFETY: `position` is null or writable.
        unsafe { answer(reached.map(|reached| reached as i64), position) }
    }

    unsafe fn tell(&self, position: *mut i64) -> tresult {
        // SAFETY: `position` is null or writable.
        unsafe { answer(Ok(self.0.borrow().position() as i64), position) }
    }
}
