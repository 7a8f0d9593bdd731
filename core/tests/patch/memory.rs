//! The limit on memory, against what units really take.

use super::units::{harness, sounding_kinds, with_sound};
use super::*;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use windharp_core::patch::limits::MOST_MEMORY_BYTES;

thread_local!(static HELD_BYTES: Cell<isize> = const { Cell::new(0) });

/// A unit's buffers and ports, which have a limit of their own.
const UNCOUNTED_BYTES: usize = 10_000;

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[allow(unsafe_code)]
// SAFETY: each call goes to the system's allocator as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HELD_BYTES.set(HELD_BYTES.get() + layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD_BYTES.set(HELD_BYTES.get() - layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[test]
fn no_unit_takes_more_memory_than_is_counted() {
    let mut faults = Vec::new();
    for rate_hz in [8000.0, 48_000.0, 192_000.0] {
        let environment = with_sound(&tone(220.0, 0.5, 40_000), rate_hz);
        let bytes_of = |commands: &str| {
            let plan = try_plan(commands, &environment).unwrap();
            let before = HELD_BYTES.get();
            let _program = Program::new(&plan, None);
            (HELD_BYTES.get() - before) as usize
        };
        let others = bytes_of("");
        for kind in sounding_kinds() {
            let commands = harness(kind, |_| None);
            let bytes = bytes_of(&commands).saturating_sub(others);
            // Smaller ones run into the limit on ports first.
            if bytes > 150_000 {
                let copies = (MOST_MEMORY_BYTES / (bytes - UNCOUNTED_BYTES)).div_ceil(16) + 1;
                let many = format!(
                    "define one|new output out|{commands}|end|define some|copy one c 16|end|copy some all {copies}"
                );
                if try_plan(&many, &environment).is_ok() {
                    faults.push((kind.name, rate_hz, bytes));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}
