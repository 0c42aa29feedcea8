//! Refuses, before any work, what would not fit in memory or in the chosen bound.

use crate::bound::BoundKind;
use crate::model::{Argument, Bqp, Error, Graph, Setting};
use crate::system::memory;

/// Peak bytes for each variable and for each coefficient, measured on large sparse problems.
#[derive(Clone, Copy)]
pub(super) struct Footprint(usize, usize);

/// Presolve and a search; a heuristic alone.
pub(super) const SEARCH: Footprint = Footprint(300, 260);
pub(super) const HEURISTIC: Footprint = Footprint(250, 100);

pub(super) fn check_memory(problem: Bqp, footprint: Footprint) -> Result<(), Error> {
    let Footprint(per_variable, per_coefficient) = footprint;
    let (variables, coefficients) = (problem.variables, problem.coefficient_count());
    memory::require(per_variable * variables + per_coefficient * coefficients, || {
        format!("a problem of {variables} variables and {coefficients} coefficients")
    })
}

pub(super) fn check_bound(kind: BoundKind, graph: &Graph, threads: usize) -> Result<(), Error> {
    let (vertices, limit) = (graph.vertices(), kind.capacity());
    let bound = Setting::Bound.to(Argument::variant("BoundKind", kind));
    if vertices > limit {
        return Err(Error::invalid(format!(
            "{bound} takes at most {limit} vertices, and this has {vertices}"
        )));
    }
    memory::require(kind.memory(vertices, threads), || {
        format!("{bound} on {vertices} vertices and {threads} thread(s)")
    })
}
