//! Refuses, before any work, what would not fit in memory or in the chosen bound.

use crate::bound::BoundKind;
use crate::model::{Error, Graph, Problem};
use crate::system::memory;

/// Peak bytes for each variable and for each coefficient, measured on large sparse problems.
#[derive(Clone, Copy)]
pub(super) struct Footprint(usize, usize);

/// Presolve and a search; a heuristic or a bound alone; the check of a certificate.
pub(super) const SEARCH: Footprint = Footprint(300, 260);
pub(super) const HEURISTIC: Footprint = Footprint(250, 100);
pub(super) const CHECK: Footprint = Footprint(200, 260);

pub(super) fn check_memory(problem: &Problem, footprint: Footprint) -> Result<(), Error> {
    let Footprint(per_variable, per_term) = footprint;
    let in_rows: usize = problem.constraints.iter().map(|row| row.terms.len()).sum();
    let (variables, terms) = (problem.variables(), problem.terms.len() + in_rows);
    memory::require(per_variable * variables + per_term * terms, || {
        format!("a problem of {variables} variables and {terms} coefficients")
    })
}

/// Each factor of a product may bring two variables and ten terms into the quadratic form.
pub(super) fn check_products(problem: &Problem) -> Result<(), Error> {
    const BYTES_PER_FACTOR: usize = 400;
    let factors: usize = problem.products.iter().map(|product| product.variables.len()).sum();
    memory::require(BYTES_PER_FACTOR * factors + 30 * problem.variables(), || {
        format!("reducing products with {factors} factors in all")
    })
}

pub(super) fn check_bound(kind: BoundKind, graph: &Graph, threads: usize) -> Result<(), Error> {
    let (vertices, limit) = (graph.vertices(), kind.capacity());
    if vertices > limit {
        return Err(Error::invalid(format!(
            "--bound {kind} takes at most {limit} vertices, and this has {vertices}"
        )));
    }
    memory::require(kind.memory(vertices, threads), || {
        format!("--bound {kind} on {vertices} vertices and {threads} thread(s)")
    })
}
