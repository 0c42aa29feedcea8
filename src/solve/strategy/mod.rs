//! Ways to answer a question by several searches, where one cannot.

mod layers;
pub(super) mod near_miss;
pub(super) mod near_ties;

pub(super) use layers::Layers;
