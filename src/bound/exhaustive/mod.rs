//! Exact methods for subproblems that are small or thin enough to need no bound.

pub(crate) mod buckets;
pub(crate) mod enumerate;
