//! The basic SDP bound on sparse storage, for graphs too large for dense matrices.
//!
//! Coordinate descent sets each vertex's unit vector against the weighted sum of its neighbours'
//! (the "mixing method" of Wang, Chang and Kolter, 2017). The lengths of those sums are the dual
//! diagonal D, and a sparse Cholesky factorisation proves W + D ⪰ 0 once D is raised a little, with
//! the margins of [`super::slack`]. Where the factor would not fit, there is no bound from here.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{SymbolicCholesky, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Par, Side};
use rand::RngExt;

use super::slack::{finest_exponent, margin, sdp_bound};
use super::{Context, Effort, Guide, Proved, Request, Verdict};
use crate::kernel::{Isa, Rows, mixing};
use crate::model::{Embedding, Graph, Rng, Stop};
use crate::proof::SdpDual;

/// Larger graphs are not even analysed for a factorisation.
pub(super) const MAX_VERTICES: usize = 100_000;
const MAX_EDGES: usize = 2_000_000;
/// The most entries of a Cholesky factor: 800 MB.
const MAX_FACTOR: usize = 100_000_000;
const RANK: usize = 32;
const MAX_SWEEPS: usize = 3000;
/// Sweeps end when one moves ΣD by less than this share of it.
const SETTLED: f64 = 2e-7;
/// The share of the time left that the analysis and the sweeps may each take, so that some remains for the proof.
const SHARE: f64 = 0.3;
/// The first raise of the diagonal, as a share of ΣD. It adds under 0.05% to a bound.
const FIRST_RAISE: f64 = 4e-4;

pub(super) fn bound(request: &Request, context: &mut dyn Context) -> Verdict {
    let (graph, stop) = (&request.sub.graph, request.stop);
    let fits = graph.vertices() <= MAX_VERTICES && graph.edge_count() <= MAX_EDGES;
    let pattern = fits.then(|| Pattern::new(graph, &stop.share(SHARE))).flatten();
    // Without a proof, only a heuristic that asked for the solution has a use for it.
    if pattern.is_none() && request.effort != Effort::Converge {
        return Verdict::default();
    }
    let (embedding, duals) = solve(graph, context.rng(), &stop.share(SHARE));
    let mut proved = None;
    if let Some(pattern) = pattern.map(Arc::new) {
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
    proved.iter().for_each(|proved| context.report(proved));
    Verdict { proved, guide: Some(Guide::Semidefinite { duals, embedding }), ..Verdict::default() }
}

/// A near-optimal factor, and the dual diagonal in units of weight.
fn solve(graph: &Graph, rng: &mut Rng, stop: &Stop) -> (Embedding, Vec<f64>) {
    let (count, scale) = (graph.vertices(), graph.scale());
    let mut factor = Rows::new(count, RANK);
    let size = 1.0 / (RANK as f32).sqrt();
    for i in 0..count {
        let bits: u32 = rng.random();
        factor
            .row_mut(i)
            .iter_mut()
            .enumerate()
            .for_each(|(k, x)| *x = if bits >> k & 1 == 1 { size } else { -size });
    }
    let degrees: Vec<u32> = (0..count).map(|v| graph.degree(v) as u32).collect();
    let arcs: Vec<_> = (0..count)
        .flat_map(|u| graph.neighbours(u))
        .map(|(v, w)| (v as u32, (w as f64 / scale) as f32))
        .collect();
    let (mut lengths, mut previous) = (vec![0.0; count], 0.0);
    for sweep in 0..MAX_SWEEPS {
        // Overshooting speeds the late sweeps up many times.
        let momentum = if sweep < 4 { 0.0 } else { 0.85 };
        mixing::sweep(Isa::current(), &degrees, &arcs, momentum, &mut factor, &mut lengths);
        let total: f64 = lengths.iter().map(|&length| f64::from(length)).sum();
        if stop.is_set()
            || (sweep % 8 == 7
                && (total - std::mem::replace(&mut previous, total)).abs() <= 8.0 * SETTLED * total)
        {
            break;
        }
    }
    mixing::sweep(Isa::current(), &degrees, &arcs, 0.0, &mut factor, &mut lengths);
    let duals = lengths.iter().map(|&length| f64::from(length) * scale).collect();
    (Embedding { rank: RANK, coordinates: factor.values().to_vec() }, duals)
}

/// The upper triangle of W + D by columns, each ending in its diagonal entry, and its elimination order.
struct Pattern {
    starts: Vec<usize>,
    rows: Vec<usize>,
    weights: Vec<f64>,
    symbolic: SymbolicCholesky<usize>,
}

fn structure<'a>(starts: &'a [usize], rows: &'a [usize]) -> SymbolicSparseColMatRef<'a, usize> {
    SymbolicSparseColMatRef::new_checked(starts.len() - 1, starts.len() - 1, starts, None, rows)
}

impl Pattern {
    fn new(graph: &Graph, stop: &Stop) -> Option<Self> {
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for v in 0..graph.vertices() {
            entries.extend(graph.neighbours(v).filter(|&(u, _)| u < v).chain([(v, 0)]));
            entries[starts[v]..].sort_unstable();
            starts.push(entries.len());
        }
        let (rows, weights): (Vec<_>, _) =
            entries.into_iter().map(|(u, weight)| (u, weight as f64)).unzip();
        stop.race(move || {
            let analysis = factorize_symbolic_cholesky(
                structure(&starts, &rows),
                Side::Upper,
                Default::default(),
                Default::default(),
            );
            let symbolic = analysis.ok().filter(|symbolic| symbolic.len_val() <= MAX_FACTOR)?;
            Some(Self { starts, rows, weights, symbolic })
        })?
    }

    fn is_definite(&self, values: &[f64]) -> bool {
        let matrix = SparseColMatRef::new(structure(&self.starts, &self.rows), values);
        let mut factor = vec![0.0; self.symbolic.len_val()];
        let mut memory = MemBuffer::new(
            self.symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()),
        );
        let stack = MemStack::new(&mut memory);
        let result = self.symbolic.factorize_numeric_llt(
            &mut factor,
            matrix,
            Side::Upper,
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        );
        result.is_ok() && factor.iter().all(|entry| entry.is_finite())
    }
}

/// The bound with `raise` · ΣD spread over the diagonal, if that makes it feasible.
fn prove(
    graph: &Graph,
    pattern: &Arc<Pattern>,
    duals: &[f64],
    raise: f64,
    stop: &Stop,
) -> Option<Proved> {
    let trace: f64 = duals.iter().sum();
    let shift = raise * trace / duals.len() as f64;
    let exponent = finest_exponent(graph, trace * (1.0 + raise), 0.0);
    let to_grid = f64::from(-exponent).exp2();
    let diagonal: Vec<i64> = duals
        .iter()
        .map(|d| ((d * (1.0 + raise / 2.0) + shift / 2.0) * to_grid) as i64 + 2)
        .collect();
    let margin = margin(&diagonal, graph.absolute_weight() as f64 * to_grid)?;
    let mut values: Vec<f64> = pattern.weights.iter().map(|weight| weight * to_grid).collect();
    diagonal
        .iter()
        .zip(&pattern.starts[1..])
        .for_each(|(&entry, end)| values[end - 1] = entry as f64 - margin);
    let pattern = pattern.clone();
    stop.race(move || pattern.is_definite(&values))?.then_some(())?;
    sdp_bound(graph.total_weight(), 0, SdpDual { exponent, diagonal, ..SdpDual::default() })
}
