//! Room for threads under a limit on the address space, such as `ulimit -v`.
//!
//! A thread that gets no stack is a panic. And glibc reserves 64 MB of addresses for each thread's own
//! heap: a thread that gets none takes a whole page for each allocation, so that no estimate holds.

use crate::model::Error;

/// A thread's stack, and its first allocations.
const BYTES_PER_THREAD: usize = 3 << 20;

/// Fails unless the address space can hold `count` more threads. If it is too tight for each to have
/// its own heap, they will share heaps, as will all later threads of the process.
pub fn require_threads(count: usize) -> Result<(), Error> {
    if !can_reserve(count.saturating_mul(BYTES_PER_THREAD)) {
        return Err(Error::OutOfMemory(format!("not enough memory to start {count} threads")));
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    limit_heaps(count);
    Ok(())
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn limit_heaps(threads: usize) {
    /// With this much room for each heap, their reservations take at most an eighth of all there is.
    const ROOM_PER_HEAP: usize = 512 << 20;
    let mut heaps = threads;
    while heaps > 0 && !can_reserve(heaps.saturating_mul(ROOM_PER_HEAP)) {
        heaps /= 2;
    }
    if heaps < threads {
        // SAFETY: this only tunes the allocator. The number includes the main heap.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1 + heaps as libc::c_int) };
    }
}

/// Addresses that cannot be touched count against no other limit.
#[cfg(unix)]
fn can_reserve(bytes: usize) -> bool {
    let kind = libc::MAP_PRIVATE | libc::MAP_ANON;
    // SAFETY: the mapping is fresh, and is given back unused.
    unsafe {
        let start = libc::mmap(std::ptr::null_mut(), bytes.max(1), libc::PROT_NONE, kind, -1, 0);
        start != libc::MAP_FAILED && libc::munmap(start, bytes.max(1)) == 0
    }
}

#[cfg(not(unix))]
fn can_reserve(_: usize) -> bool {
    true
}
