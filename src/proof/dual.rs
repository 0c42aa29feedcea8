//! Dual points in integers. Each number stands for itself times 2^`exponent` units of weight.

use crate::model::Clique;

/// Multipliers μ on clique inequalities and a diagonal D, such that the matrix with D on its
/// diagonal and W − Σμbbᵀ off it is positive semidefinite.
#[derive(Clone, Debug)]
pub(crate) struct SdpDual {
    pub exponent: i32,
    pub diagonal: Vec<i64>,
    pub cliques: Vec<(Clique, i64)>,
}

/// The evidence for an upper bound on a subproblem.
#[derive(Clone, Debug)]
pub(crate) enum Dual {
    Sdp(SdpDual),
}
