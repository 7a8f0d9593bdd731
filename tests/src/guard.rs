//! Counts calls to the allocator, also those from a loaded plugin.
//!
//! A bundle has its own copy of Rust's allocator, which a `GlobalAlloc` here would not see. Both end
//! in the C library's, so this program stands in front of that. It counts with glibc only.

use std::cell::Cell;

thread_local!(static CALLS: Cell<u64> = const { Cell::new(0) });

/// Runs `work`, and counts how often this thread allocates or frees meanwhile.
pub fn count_allocator_calls<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let before = CALLS.get();
    (work(), CALLS.get() - before)
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
mod interposed {
    use std::ffi::{c_int, c_void};

    const OUT_OF_MEMORY: c_int = 12;

    macro_rules! counted {
        ($($name:ident => $real:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) -> $result {
                unsafe extern "C" {
                    fn $real($($argument: $type),*) -> $result;
                }
                super::CALLS.set(super::CALLS.get() + 1);
                // SAFETY: this is the function that the caller meant, with the caller's arguments.
                unsafe { $real($($argument),*) }
            }
        )*};
    }

    counted! {
        malloc => __libc_malloc(size: usize) -> *mut c_void;
        calloc => __libc_calloc(count: usize, size: usize) -> *mut c_void;
        realloc => __libc_realloc(block: *mut c_void, size: usize) -> *mut c_void;
        memalign => __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
        free => __libc_free(block: *mut c_void) -> ();
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn posix_memalign(
        block: *mut *mut c_void,
        alignment: usize,
        size: usize,
    ) -> c_int {
        // SAFETY: the caller gives a place for the pointer, and an alignment that is a power of two.
        unsafe {
            *block = memalign(alignment, size);
            if (*block).is_null() { OUT_OF_MEMORY } else { 0 }
        }
    }
}
