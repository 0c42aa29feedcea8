//! Proves a sparse slack matrix definite, with the grid and the margin of [`super::slack`].
//!
//! If W + Diag(D) ⪰ 0, then 4·cut ≤ 2Σw + ΣD. The test is a sparse Cholesky factorisation, so it is
//! open only to a matrix whose factor fits in memory.

use super::Proved;
use super::slack::{finest_exponent, margin, sdp_bound};
use crate::bound::numerics::supernodal::Factor;
use crate::model::{Graph, Stop};
use crate::proof::SdpDual;
use crate::system::memory;

/// The most entries of a Cholesky factor: 800 MB, or what a checker follows in about a minute.
const MAX_FACTOR: usize = 100_000_000;
const MAX_CERTIFIED_FACTOR: usize = 20_000_000;

/// The pattern of a matrix's factor, if that fits in memory.
pub(crate) fn analyse(matrix: &Graph, certifiable: bool) -> Option<Factor> {
    let limit = if certifiable { MAX_CERTIFIED_FACTOR } else { MAX_FACTOR };
    Factor::analyse(matrix, limit).filter(|pattern| memory::is_available(8 * pattern.entries()))
}

/// The bound with `raise` · ΣD spread over the diagonal, if that makes it feasible.
pub(crate) fn prove(
    graph: &Graph,
    pattern: &Factor,
    duals: &[f64],
    raise: f64,
    stop: &Stop,
) -> Option<Proved> {
    let exponent = finest_exponent(graph, duals.iter().sum::<f64>() * (1.0 + raise), 0.0);
    let to_grid = f64::from(-exponent).exp2();
    let diagonal = feasible_diagonal(graph, pattern, duals, raise, to_grid, stop)?;
    sdp_bound(graph.total_weight(), 0, SdpDual { exponent, diagonal, ..SdpDual::default() })
}

/// `duals` raised by that share and put on the grid, if `matrix` on the same grid is then proved definite.
pub(crate) fn feasible_diagonal(
    matrix: &Graph,
    pattern: &Factor,
    duals: &[f64],
    raise: f64,
    to_grid: f64,
    stop: &Stop,
) -> Option<Vec<i64>> {
    let shift = raise * duals.iter().sum::<f64>() / duals.len() as f64;
    let diagonal: Vec<i64> = duals
        .iter()
        .map(|d| ((d * (1.0 + raise / 2.0) + shift / 2.0) * to_grid) as i64 + 2)
        .collect();
    let margin = margin(&diagonal, matrix.absolute_weight() as f64 * to_grid)?;
    let lowered: Vec<f64> = diagonal.iter().map(|&entry| entry as f64 - margin).collect();
    pattern.is_definite(matrix, to_grid, &lowered, stop).then_some(diagonal)
}
