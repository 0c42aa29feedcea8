//! Dual points in integers. Each number stands for itself times 2^`exponent` units of weight.

use super::{Decoder, Fault};
use crate::model::{Clique, Literal};

/// A linear function of the cut that is not negative on the allowed cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    /// Whether the literal holds. A flipped one holds if its vertex lies opposite vertex 0.
    State(Literal),
    /// How far the sum of the row with this number is above its lower limit, or below its upper.
    Lower(u32),
    Upper(u32),
}

impl Form {
    /// The form that is 1 at every cut.
    pub const ONE: Self = Self::State(Literal(0));

    pub fn code(self) -> i64 {
        match self {
            Self::State(Literal(code)) => 2 * i64::from(code),
            Self::Lower(row) => 4 * i64::from(row) + 1,
            Self::Upper(row) => 4 * i64::from(row) + 3,
        }
    }

    pub fn decode(decoder: &mut Decoder) -> Result<Self, Fault> {
        let code = decoder.below(u32::MAX as usize)? as u32;
        Ok(match code % 4 {
            1 => Self::Lower(code / 4),
            3 => Self::Upper(code / 4),
            _ => Self::State(Literal(code / 2)),
        })
    }
}

/// A multiplier on the product of two forms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FormProduct<T> {
    pub left: Form,
    pub right: Form,
    pub multiplier: T,
}

/// Multipliers μ on clique inequalities and a diagonal D, such that the matrix with D on its
/// diagonal and W − Σμbbᵀ off it is positive semidefinite, once the rows' terms are taken off.
#[derive(Clone, Debug, Default)]
pub(crate) struct SdpDual {
    pub exponent: i32,
    pub diagonal: Vec<i64>,
    pub cliques: Vec<(Clique, i64)>,
    pub products: Vec<FormProduct<i64>>,
    /// For each equation, its number and a multiplier on its product with each vertex.
    pub equations: Vec<(u32, Vec<i64>)>,
    /// A multiplier for each quadratic row by its number: positive on its lower limit, negative on its upper.
    pub quadratic: Vec<(u32, i64)>,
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
    /// A multiplier for each row by its number: positive on its lower limit, negative on its upper.
    pub rows: Vec<(u32, i64)>,
}

/// Multipliers, none negative, on products of a state and a form. With those products added, the objective is a
/// polynomial in the states, and is bounded term by term.
#[derive(Clone, Debug, Default)]
pub(crate) struct LinearDual {
    pub exponent: i32,
    pub products: Vec<FormProduct<i64>>,
}

/// The evidence for an upper bound on a subproblem.
#[derive(Clone, Debug)]
pub(crate) enum Dual {
    Sdp(SdpDual),
    Cycles(CycleDual),
    Linear(LinearDual),
}
