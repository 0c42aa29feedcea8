//! Turns the multipliers into a proved bound, as [`crate::bound::dual::slack`] does on a dense matrix.
//!
//! Once they are rounded, W − Σμbbᵀ is just another sparse matrix of whole weights. Its basic SDP gives
//! the best diagonal for them, however far the rounds were from converging.

use super::lagrangian::SparseLagrangian;
use crate::bound::Proved;
use crate::bound::dual::slack::{finest_exponent, sdp_bound, surplus};
use crate::bound::dual::sparse_slack;
use crate::bound::relaxation::lowrank::basic;
use crate::model::{Clique, Edge, Graph, Rng, Stop};
use crate::proof::SdpDual;

const SWEEPS: usize = 300;
/// A fine proof takes more sweeps, and tries this many smaller raises.
const FINE_SWEEPS: usize = 1200;
const FINE_TRIES: usize = 4;
/// A usual raise of the diagonal, as a share of its sum, and the factor between two tries.
const FIRST_RAISE: f64 = 8e-4;
const RAISE_GROWTH: f64 = 2.0;
const MAX_TRIES: usize = 12;
/// The matrix's weights may add up to this, which leaves room in 64 bits.
const MAX_WEIGHT: i128 = 1 << 60;

pub(super) struct Prover<'a> {
    graph: &'a Graph,
    certifiable: bool,
    /// The last raise that succeeded. The next proof starts one step below it.
    raise: f64,
}

impl<'a> Prover<'a> {
    pub fn new(graph: &'a Graph, certifiable: bool) -> Self {
        Self { graph, certifiable, raise: FIRST_RAISE }
    }

    /// `None` if the factor would be too large, or `stop` fires. A fine proof loses less, and takes longer.
    pub fn prove(
        &mut self,
        lagrangian: &SparseLagrangian,
        is_fine: bool,
        rng: &mut Rng,
        stop: &Stop,
    ) -> Option<Proved> {
        let (graph, scale) = (self.graph, lagrangian.scale);
        // The dual diagonal is seldom above a few times the scale. If it is, the margin grows with it.
        let exponent = finest_exponent(graph, 8.0 * scale * graph.vertices() as f64, 1e-7 * scale);
        let to_grid = f64::from(-exponent).exp2();
        let units = |lambda: f32| (2.0 * f64::from(lambda) * scale * to_grid + 0.5) as i64;
        let mut cliques: Vec<(Clique, i64)> =
            lagrangian.pool.iter().map(|(&clique, lambda)| (clique, units(lambda))).collect();
        cliques.retain(|clique| clique.1 > 0);

        let matrix = off_diagonal(graph, &cliques, exponent)?;
        let pattern = sparse_slack::analyse(&matrix, self.certifiable)?;
        let sweeps = if is_fine { FINE_SWEEPS } else { SWEEPS };
        let (_, duals) = basic::solve(&matrix, sweeps, rng, stop);
        let feasible = |raise: f64| {
            sparse_slack::feasible_diagonal(
                &matrix,
                &pattern,
                &duals,
                raise,
                to_grid.min(1.0),
                stop,
            )
        };
        let diagonal = self.least_feasible(feasible, if is_fine { FINE_TRIES } else { 0 }, stop)?;
        log::trace!("the sparse dual point is feasible with a raise of {:.1e}", self.raise);
        let term = |(clique, units): &(Clique, i64)| {
            i128::from(*units) * i128::from(surplus(clique.codes()))
        };
        let clique_term = cliques.iter().map(term).sum();
        let dual = SdpDual { exponent, diagonal, cliques, ..SdpDual::default() };
        sdp_bound(graph.total_weight(), clique_term, dual)
    }

    /// Grows the raise until it is feasible. If the first one is, it tries this many smaller ones.
    fn least_feasible(
        &mut self,
        feasible: impl Fn(f64) -> Option<Vec<i64>>,
        smaller: usize,
        stop: &Stop,
    ) -> Option<Vec<i64>> {
        self.raise /= RAISE_GROWTH;
        if let Some(mut diagonal) = feasible(self.raise) {
            for _ in 0..smaller {
                let Some(lower) = feasible(self.raise / RAISE_GROWTH) else { break };
                (diagonal, self.raise) = (lower, self.raise / RAISE_GROWTH);
            }
            return Some(diagonal);
        }
        (0..MAX_TRIES).take_while(|_| !stop.is_set()).find_map(|_| {
            self.raise *= RAISE_GROWTH;
            feasible(self.raise)
        })
    }
}

/// W − Σμbbᵀ off its diagonal, in units of weight or of the grid, whichever are smaller.
fn off_diagonal(graph: &Graph, cliques: &[(Clique, i64)], exponent: i32) -> Option<Graph> {
    let (up, down) = (exponent.max(0), (-exponent).max(0));
    let multipliers: i128 = cliques.iter().map(|clique| i128::from(clique.1)).sum();
    let pairs = (Clique::MAX_SIZE * Clique::MAX_SIZE / 2) as i128;
    let total = (pairs * multipliers).checked_mul(1 << up)?;
    if total + (i128::from(graph.absolute_weight()) << down) > MAX_WEIGHT {
        return None;
    }

    let scaled = |edge: Edge| Edge { weight: edge.weight << down, ..edge };
    let mut edges: Vec<Edge> = graph.edges().map(scaled).collect();
    for (clique, units) in cliques {
        let (codes, size) = (clique.codes(), units << up);
        for (k, &a) in codes.iter().enumerate() {
            for &b in &codes[..k] {
                let weight = if (a ^ b) & 1 == 0 { -size } else { size };
                edges.push(Edge { u: (a / 2).into(), v: (b / 2).into(), weight });
            }
        }
    }
    Some(Graph::from_edges(graph.vertices(), &edges))
}
