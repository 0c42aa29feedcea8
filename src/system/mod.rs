//! What the operating system is asked for beyond the standard library: free memory, child processes, pipes, signals and threads.
#![allow(unsafe_code)]

pub(crate) mod address_space;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod allocator;
mod apart;
mod cgroup;
#[cfg(all(target_os = "linux", feature = "cli"))]
mod child;
#[cfg(feature = "cli")]
mod group;
mod job;
pub(crate) mod memory;
pub(crate) mod pipe;
#[cfg(all(unix, feature = "cli"))]
pub(crate) mod signals;
pub(crate) mod threads;

#[cfg(feature = "cli")]
pub use allocator::Allocator;
#[cfg(feature = "cli")]
pub(crate) use allocator::take_large_steps;
pub(crate) use apart::compute_apart;
#[cfg(all(target_os = "linux", feature = "cli"))]
pub(crate) use child::ForkPermit;
#[cfg(feature = "cli")]
pub(crate) use group::ProcessGroup;
pub(crate) use job::GiveUp;
