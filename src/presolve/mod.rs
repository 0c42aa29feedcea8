//! Reductions that keep the optimum.

mod dominance;

pub(crate) use dominance::dominated;
