//! Whether some amount of memory is there to be had.
//!
//! A failed allocation aborts a Rust program, and a system that overcommits kills it later instead.
//! So each large step estimates its need and asks first.

use std::path::Path;

use super::cgroup::{self, Room, entry};
use crate::model::Error;

/// Smaller needs are not worth the question.
const TRIVIAL: usize = 256 << 10;
/// Smaller needs are not worth reading the system's accounts, and only have to fit the address space.
const LARGE: usize = 32 << 20;

/// Whether `bytes` more can be allocated and used.
pub(crate) fn is_available(bytes: usize) -> bool {
    if bytes < TRIVIAL {
        return true;
    }
    // Reserving touches no page, and shows any limit on the address space.
    let mut probe = Vec::<u8>::new();
    let can_reserve = super::allocator::fallibly(|| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&probe);
    can_reserve && (bytes < LARGE || unused().is_none_or(|unused| bytes as u64 <= unused))
}

/// Fails unless `bytes` are available. `task` is the subject of "… needs".
pub(crate) fn require(bytes: usize, task: impl FnOnce() -> String) -> Result<(), Error> {
    if is_available(bytes) {
        return Ok(());
    }
    let (task, megabytes) = (task(), bytes.div_ceil(1_000_000));
    Err(Error::OutOfMemory(format!(
        "not enough memory: {task} needs about {megabytes} MB, which is more than is available"
    )))
}

/// The memory and swap that Linux could still give, within the limits of a container or a batch job.
fn unused() -> Option<u64> {
    let machine = std::fs::read_to_string("/proc/meminfo").ok()?;
    let swap = 1024 * entry(&machine, "SwapFree:")?;
    let free = 1024 * entry(&machine, "MemAvailable:")?;
    Some(cgroup::narrow(Room::new(free, swap), Path::new("/")).total())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_need_is_an_error_and_a_small_one_is_not() {
        assert!(require(LARGE, String::new).is_ok());
        let error = require(usize::MAX / 4, || "this".into()).unwrap_err();
        assert!(matches!(error, Error::OutOfMemory(message) if message.contains("this needs")));
    }
}
