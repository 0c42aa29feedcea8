//! Other statements of a problem that are easier to search, and the way back from each.

pub(super) mod bisection;
mod layers;
pub(super) mod penalties;
pub(super) mod products;
mod unused;

pub(super) use bisection::Bisected;
pub(super) use layers::Layers;
pub(super) use unused::Compact;
