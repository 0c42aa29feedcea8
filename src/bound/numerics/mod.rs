//! Optimisation and linear algebra that know nothing of cuts.

pub(super) mod boxed;
pub(super) mod diagonal;
pub(super) mod lbfgs;
pub(super) mod lu;
pub(super) mod supernodal;
