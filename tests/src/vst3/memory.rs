//! The stream that a state is saved to and loaded from.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::slice;
use vst3::Class;
use vst3::Steinberg::IBStream_::IStreamSeekMode_::{kIBSeekCur, kIBSeekEnd};
use vst3::Steinberg::{IBStream, IBStreamTrait, kResultFalse, kResultOk, tresult};

pub(super) struct Memory(pub RefCell<Cursor<Vec<u8>>>);

impl Memory {
    pub fn new(bytes: &[u8]) -> Self {
        Self(RefCell::new(Cursor::new(bytes.to_vec())))
    }
}

impl Class for Memory {
    type Interfaces = (IBStream,);
}

/// # Safety
/// `place` is null or can be written.
unsafe fn answer<T>(place: *mut T, outcome: std::io::Result<T>) -> tresult {
    let Ok(value) = outcome else { return kResultFalse };
    if !place.is_null() {
        // SAFETY: the caller's promise.
        unsafe { place.write(value) };
    }
    kResultOk
}

impl IBStreamTrait for Memory {
    unsafe fn read(&self, buffer: *mut c_void, size: i32, done: *mut i32) -> tresult {
        let mut bytes = Vec::new();
        let count =
            Read::by_ref(&mut *self.0.borrow_mut()).take(size as u64).read_to_end(&mut bytes);
        // SAFETY: the plugin gives room for `size` bytes, and for the count unless that is null.
        unsafe {
            buffer.cast::<u8>().copy_from(bytes.as_ptr(), bytes.len());
            answer(done, count.map(|count| count as i32))
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, size: i32, done: *mut i32) -> tresult {
        // SAFETY: the plugin gives `size` bytes, and room for the count unless that is null.
        unsafe {
            let bytes = slice::from_raw_parts(buffer.cast(), size as usize);
            answer(done, self.0.borrow_mut().write_all(bytes).map(|()| size))
        }
    }

    unsafe fn seek(&self, offset: i64, mode: i32, reached: *mut i64) -> tresult {
        let from = match mode as _ {
            kIBSeekCur => SeekFrom::Current(offset),
            kIBSeekEnd => SeekFrom::End(offset),
            _ => SeekFrom::Start(offset as u64),
        };
        // SAFETY: the plugin gives room for the place unless that is null.
        unsafe { answer(reached, self.0.borrow_mut().seek(from).map(|place| place as i64)) }
    }

    unsafe fn tell(&self, place: *mut i64) -> tresult {
        // SAFETY: the plugin gives room for the place.
        unsafe { answer(place, Ok(self.0.borrow().position() as i64)) }
    }
}
