//! One search, cut into jobs that other processes can work on. The transport is the caller's.

mod campaign;

pub use campaign::{Campaign, work};
