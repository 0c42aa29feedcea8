//! The checker of certificates and solutions. `docs/certificate-format.md` gives the format and the argument.
//!
//! It owns the whole verdict: the status, the value, the bound and the tolerance. It takes the problem and its graph
//! from `model`, the steps between them from `reformulate` and the encoding from `proof`, and nothing from the
//! solver. Every decision is made in exact arithmetic, and an overflow rejects the certificate.

mod certificate;
mod clauses;
mod cycles;
mod definite;
mod eliminate;
mod exhaust;
mod flow;
mod judge;
mod linear;
mod list;
mod node;
mod packing;
mod penalties;
mod polynomial;
mod records;
mod reduce;
mod row_products;
mod rows;
mod sdp;
mod solution;
mod sparse;
mod symmetry;
mod termwise;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use certificate::check_certificate;
pub(crate) use judge::{Judgement, judge};
pub(crate) use solution::{StatedSolution, check_solution};
pub(crate) use termwise::{counting_bound, termwise_bound};
#[cfg(feature = "cli")]
pub(crate) use {certificate::check_graph, tree::Claim};

use crate::model::{Sense, Status, Value};
use crate::proof::Fault;

/// What [`verify`](crate::verify()) established.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// `Optimal` or `Infeasible` only if a certificate proves it.
    pub status: Status,
    /// The direction of the objective.
    pub sense: Sense,
    /// The objective at the file's assignment, or 0 if it has none.
    pub value: Value,
    /// The bound that a certificate proves; `None` for a solution, and for an infeasible problem.
    pub bound: Option<Value>,
    /// As in [`Outcome`](crate::Outcome).
    pub tolerance: Value,
    /// The widest tolerance of a row that the verdict holds for, as a share of the row's size.
    pub row_tolerance: Value,
    /// As in [`Outcome`](crate::Outcome).
    pub violation: Option<Value>,
    /// For a list, stored or in a certificate: how many distinct assignments it holds.
    pub listed: Option<usize>,
    /// For a certificate of a list: what it asks for, such as "all optima" or "the 5 best".
    pub question: Option<String>,
    /// Whether the certificate proves that its list is the whole answer to that question.
    pub complete: Option<bool>,
    /// What it proves of the assignments that it does not hold: none is better than this. `None` if there are none.
    pub others: Option<Value>,
    /// What the caller should know about this result.
    pub warnings: Vec<String>,
}

fn require(holds: bool, cause: &str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(cause.into()) }
}

/// The result of checked arithmetic.
fn exact<T>(result: Option<T>) -> Result<T, Fault> {
    result.ok_or_else(|| "a number overflows".into())
}
