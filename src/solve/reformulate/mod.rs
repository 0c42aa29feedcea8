//! Other statements of a problem that are easier to search, and the way back from each.

pub(super) mod bisection;
pub(super) mod layers;
mod unused;

pub(super) use unused::Compact;
