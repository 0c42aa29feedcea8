//! The basic SDP bound on sparse storage, for graphs too large for dense matrices.
//!
//! Coordinate descent sets each vertex's unit vector against the weighted sum of its neighbours'
//! (the "mixing method" of Wang, Chang and Kolter, 2017). The lengths of those sums are the dual
//! diagonal D, and a sparse Cholesky factorisation proves W + D ⪰ 0 once D is raised a little. Where
//! that factor would not fit, there is no bound from here.

use rand::RngExt;

use crate::bound::dual::sparse_slack::{analyse, prove};
use crate::bound::{Context, Effort, Guide, Proved, Request, Verdict};
use crate::kernel::mixing::{self, Arcs};
use crate::kernel::{Isa, Matrix};
use crate::model::{Embedding, Graph, Rng, Stop};

/// Larger graphs are not even analysed for a factorisation.
pub(crate) const MAX_VERTICES: usize = 100_000;
const MAX_EDGES: usize = 2_000_000;
const RANK: usize = 32;
const MAX_SWEEPS: usize = 3000;
/// Sweeps end when one moves ΣD by less than this share of it.
const SETTLED: f64 = 2e-7;
/// The share of the time left that the sweeps may take, so that some remains for the proof.
const SHARE: f64 = 0.3;
/// The first raise of the diagonal, as a share of ΣD. It adds under 0.05% to a bound.
const FIRST_RAISE: f64 = 4e-4;

pub(super) fn bound(request: &Request, certifiable: bool, context: &mut dyn Context) -> Verdict {
    let (graph, stop) = (&request.sub.graph, request.stop);
    let fits = graph.vertices() <= MAX_VERTICES && graph.edge_count() <= MAX_EDGES;
    let pattern = if fits && !stop.is_set() { analyse(graph, certifiable) } else { None };
    // Without a proof, only a heuristic that asked for the solution has a use for it.
    if pattern.is_none() && request.effort != Effort::Converge {
        return Verdict::default();
    }
    let (embedding, duals) = solve(graph, MAX_SWEEPS, context.rng(), &stop.share(SHARE));
    let mut proved = None;
    if let Some(pattern) = pattern {
        let raises = std::iter::successors(Some(FIRST_RAISE), |raise| Some(raise * 3.0)).take(10);
        proved = raises
            .take_while(|_| !stop.is_set())
            .find_map(|raise| prove(graph, &pattern, &duals, raise, stop));
        if request.effort == Effort::Converge {
            let lower = [4.0, 16.0, 64.0]
                .into_iter()
                .map_while(|by| prove(graph, &pattern, &duals, FIRST_RAISE / by, stop));
            proved = Proved::tighter(proved, lower.last());
        }
    }
    if let Some(proved) = &proved {
        context.report(proved);
    }
    Verdict { proved, guide: Some(Guide::Semidefinite { duals, embedding }), ..Verdict::default() }
}

/// The weights over `scale`, for the kernels.
pub(super) fn arcs(graph: &Graph, scale: f64) -> Arcs {
    let vertices = 0..graph.vertices();
    let all = vertices.clone().flat_map(|u| graph.neighbours(u));
    Arcs {
        degrees: vertices.map(|v| graph.degree(v) as u32).collect(),
        entries: all.map(|(v, w)| (v as u32, (w as f64 / scale) as f32)).collect(),
    }
}

/// A near-optimal factor, and the dual diagonal in units of weight.
pub(super) fn solve(
    graph: &Graph,
    sweeps: usize,
    rng: &mut Rng,
    stop: &Stop,
) -> (Embedding, Vec<f64>) {
    let (count, scale) = (graph.vertices(), graph.scale());
    let mut factor = Matrix::new(count, RANK);
    let size = 1.0 / (RANK as f32).sqrt();
    for i in 0..count {
        let bits: u32 = rng.random();
        factor
            .row_mut(i)
            .iter_mut()
            .enumerate()
            .for_each(|(k, x)| *x = if bits >> k & 1 == 1 { size } else { -size });
    }
    let arcs = arcs(graph, scale);
    let (mut lengths, mut previous) = (vec![0.0; count], 0.0);
    for sweep in 0..sweeps {
        // Overshooting speeds the late sweeps up many times.
        let momentum = if sweep < 4 { 0.0 } else { 0.85 };
        mixing::sweep(Isa::current(), &arcs, momentum, &mut factor, &mut lengths);
        let total: f64 = lengths.iter().map(|&length| f64::from(length)).sum();
        if stop.is_set() {
            break;
        }
        if sweep % 8 == 7 {
            if (total - previous).abs() <= 8.0 * SETTLED * total {
                break;
            }
            previous = total;
        }
    }
    mixing::sweep(Isa::current(), &arcs, 0.0, &mut factor, &mut lengths);
    let duals = lengths.iter().map(|&length| f64::from(length) * scale).collect();
    (Embedding { rank: RANK, coordinates: factor.values().to_vec() }, duals)
}
