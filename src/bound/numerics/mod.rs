//! Optimisation and linear algebra that know nothing of cuts.

pub(super) mod lbfgs;
pub(super) mod supernodal;
