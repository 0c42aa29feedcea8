//! Dual points in integers. Each number stands for itself times 2^`exponent` units of weight.

use crate::model::{Clique, Literal};

/// Multipliers μ on clique inequalities and a diagonal D, such that the matrix with D on its
/// diagonal and W − Σμbbᵀ off it is positive semidefinite.
#[derive(Clone, Debug)]
pub(crate) struct SdpDual {
    pub exponent: i32,
    pub diagonal: Vec<i64>,
    pub cliques: Vec<(Clique, i64)>,
}

/// Multipliers on odd-cycle inequalities.
///
/// A cycle is a closed walk. Each literal names a vertex, and is flipped if the step from it to the
/// next is marked "cut". An odd number of steps are marked, so every cut contradicts some step.
#[derive(Clone, Debug, Default)]
pub(crate) struct CycleDual {
    pub exponent: i32,
    /// The length and multiplier of each walk.
    pub cycles: Vec<(u32, i64)>,
    /// The walks, one after another.
    pub steps: Vec<Literal>,
}

/// The evidence for an upper bound on a subproblem.
#[derive(Clone, Debug)]
pub(crate) enum Dual {
    Sdp(SdpDual),
    Cycles(CycleDual),
}
