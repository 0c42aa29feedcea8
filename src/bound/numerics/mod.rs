//! Optimisation and linear algebra that know nothing of cuts.

pub(super) mod supernodal;
