//! The command's allocator, which is its last resort when memory runs out in spite of the estimates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;

/// The exit code of a process whose allocation failed.
pub(super) const OUT_OF_MEMORY: i32 = 2;

thread_local! {
    static EXPECTS_FAILURE: Cell<bool> = const { Cell::new(false) };
}

/// The system's allocator, except that a failure ends the process with a message and exit code 2.
/// A checkpoint is replaced atomically, so the last one stays whole.
pub struct Allocator;

/// Makes glibc take memory from the system in large steps. It would grow a thread's heap a page at a
/// time, which costs a proof of some milliseconds several percent.
#[cfg(feature = "cli")]
pub(crate) fn take_large_steps() {
    // Setting the first stops glibc from adapting the others, so they get the values that it would reach.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (parameter, megabytes) in
        [(libc::M_TOP_PAD, 4), (libc::M_MMAP_THRESHOLD, 32), (libc::M_TRIM_THRESHOLD, 64)]
    {
        // SAFETY: these parameters only tune the allocator, and a value that it refuses changes nothing.
        unsafe { libc::mallopt(parameter, megabytes << 20) };
    }
}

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
        std::process::exit(OUT_OF_MEMORY);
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
