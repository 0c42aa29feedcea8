//! Ways to answer a question where one search of the graph cannot, or is slow.

mod layers;
pub(super) mod near_miss;
pub(super) mod near_ties;
mod own_variables;

pub(super) use layers::Layers;
pub(super) use own_variables::OwnVariables;
