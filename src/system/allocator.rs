//! The command's last resort when memory runs out in spite of the estimates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;

thread_local! {
    static EXPECTS_FAILURE: Cell<bool> = const { Cell::new(false) };
}

/// The system's allocator, except that a failure ends the process with a message and exit code 2.
/// A checkpoint is replaced atomically, so the last one stays whole.
pub struct Allocator;

/// Runs `probe`, whose allocations are allowed to fail.
pub(super) fn fallibly<T>(probe: impl FnOnce() -> T) -> T {
    EXPECTS_FAILURE.set(true);
    let result = probe();
    EXPECTS_FAILURE.set(false);
    result
}

#[inline]
fn checked(pointer: *mut u8) -> *mut u8 {
    if pointer.is_null() && !EXPECTS_FAILURE.get() {
        _ = std::io::stderr().write_all(b"error: not enough memory for this input\n");
        std::process::exit(2);
    }
    pointer
}

// SAFETY: every call goes to `System` unchanged, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(pointer, layout, size) })
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}
