//! Exact methods that need no bound. Each suits problems that are small, narrow or of one structure.

pub(crate) mod buckets;
pub(crate) mod enumerate;
pub(crate) mod learning;
pub(crate) mod packing;
pub(crate) mod substitute;
