//! Everything that depends on a subproblem's size, density and rows, decided once.
//!
//! The solvers read the resulting fields, and compare no size with a threshold of their own, apart from
//! the limits on memory in [`super::basic`].

use super::tuning::{Tuning, tunings};
use crate::bound::{Effort, Request};
use crate::kernel::cliques;
use crate::model::Stop;

/// Beyond this the dense matrices cost more than any proof could repay, and the SDP is kept sparse.
pub(crate) const MAX_DENSE_VERTICES: usize = 2000;
/// Beyond this a clique cannot name its vertices.
pub(super) const MAX_CLIQUE_VERTICES: usize = cliques::MAX_ROWS;

/// A graph is sparse if it has fewer edges than this for each vertex.
const SPARSE_EDGES: usize = 12;
/// A sparse graph is large above the first of these sizes, and any other above the second.
const LARGE_SPARSE_VERTICES: usize = 315;
const LARGE_DENSE_VERTICES: usize = 290;

/// From this size the optimiser gains by seeing the matrix in 16 bits.
const ROUNDED_VERTICES: usize = 60;
/// Above this size the search may well be stopped early, so the root's bound is worth polishing.
const POLISHED_ROOT_VERTICES: usize = 120;
/// Above this size a shaped repair of the dual point repays its eigenvectors.
const SHAPED_REPAIR_VERTICES: usize = 300;
/// From this size an evaluation is long enough to start a thread for.
const SHARED_VERTICES: usize = 350;
/// Up to this size a proof takes milliseconds.
const QUICK_PROOF_VERTICES: usize = 400;

/// The kinds of subproblem that are tuned apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    Small,
    LargeDense,
    LargeSparse,
    Rows,
}

impl Class {
    fn of(request: &Request) -> Self {
        let (sub, vertices) = (request.sub, request.sub.graph.vertices());
        // The short rounds of `LargeDense` would weaken a converged bound, and one on patches.
        let closes_densely = request.effort != Effort::Converge && vertices <= MAX_DENSE_VERTICES;
        let is_sparse = sub.graph.edge_count() < SPARSE_EDGES * vertices;
        if !sub.allowed.is_all() {
            Self::Rows
        } else if is_sparse && vertices > LARGE_SPARSE_VERTICES {
            Self::LargeSparse
        } else if !is_sparse && vertices > LARGE_DENSE_VERTICES && closes_densely {
            Self::LargeDense
        } else {
            Self::Small
        }
    }

    fn tuning(self) -> &'static Tuning {
        match self {
            Self::Small => &tunings().small,
            Self::LargeDense => &tunings().large_dense,
            Self::LargeSparse => &tunings().large_sparse,
            Self::Rows => &tunings().rows,
        }
    }
}

/// Which solvers work on a subproblem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// The basic SDP, on sparse storage.
    Basic,
    /// Cliques within patches, on sparse storage.
    Patches,
    /// The same, as a head start for the dense bound.
    PatchesThenDense,
    /// All cliques and the rows, on dense matrices.
    Dense,
}

impl Method {
    fn choose(request: &Request, class: Class, separates: bool) -> Self {
        let vertices = request.sub.graph.vertices();
        let has_cliques = separates && request.effort != Effort::QuickBound;
        let basic_suffices = match request.effort {
            Effort::QuickBound => true,
            Effort::Converge => !has_cliques && vertices > QUICK_PROOF_VERTICES,
            Effort::Close | Effort::CloseOrBound | Effort::Tighten => false,
        };
        if basic_suffices && class != Class::Rows {
            Self::Basic
        } else if vertices > MAX_DENSE_VERTICES {
            if has_cliques { Self::Patches } else { Self::Basic }
        } else if class == Class::LargeSparse && has_cliques && request.warm.is_none() {
            Self::PatchesThenDense
        } else {
            Self::Dense
        }
    }
}

/// How one subproblem is bounded.
pub(super) struct Regime {
    pub method: Method,
    pub tuning: &'static Tuning,
    pub vertices: usize,

    /// Columns of the dense bound's factor. Too few leave the dual point infeasible, however long it is polished.
    pub rank: usize,
    /// A converged bound has many more inequalities, and so a higher rank, than one in a search.
    pub converged_rank: usize,
    /// Columns of the factor on patches. Distant parts of the graph can share them, so few suffice.
    pub patch_rank: usize,

    /// How many times longer than usual the ordinary and the polishing rounds are.
    round_length: f64,
    polish_length: f64,
    /// How many times longer than usual the subproblem may take to close.
    pub patience: f64,
    /// The share of the usual τ that the barrier gets.
    pub barrier_share: f32,
    /// Swap searches in an ordinary round.
    pub searches: f64,

    /// Whether the optimiser may see the matrix rounded to 16 bits.
    pub rounds_matrix: bool,
    /// Whether a cold subproblem that stays open has its bound polished.
    pub polishes_root: bool,
    /// Whether the diagonal may be raised in the shape of the slack matrix's negative part.
    pub shapes_repair: bool,
    /// Whether idle threads help.
    pub shares_work: bool,
    /// Whether a proof is too slow to make after the stop signal. The bound is then proved every few rounds.
    pub has_slow_proofs: bool,
    /// Whether cliques can be added at all.
    pub fits_cliques: bool,
}

impl Regime {
    /// `separates` says whether cliques are asked for.
    pub fn choose(request: &Request, separates: bool) -> Self {
        let (class, vertices) = (Class::of(request), request.sub.graph.vertices());
        let (tuning, size) = (class.tuning(), vertices as f64);
        let scaling = &tuning.scaling;
        let polish_length = (size / scaling.polish_vertices).powf(scaling.polish);
        let barrier_share = (scaling.vertices / size).min(1.0).powf(scaling.barrier);
        let searches_by_size = (size / 100.0).clamp(1.0, 4.0).powf(scaling.searches);
        Self {
            method: Method::choose(request, class, separates),
            tuning,
            vertices,
            rank: match vertices {
                ..=64 => 32,
                65..=320 => 64,
                321..=400 => 96,
                _ => 128,
            },
            converged_rank: if vertices <= 100 { 64 } else { 128 },
            patch_rank: if vertices <= MAX_DENSE_VERTICES { 96 } else { 128 },
            round_length: (size / scaling.vertices).clamp(1.0, 4.0).powf(scaling.steps),
            polish_length: polish_length.min(scaling.longest_polish).max(1.0),
            patience: (size / scaling.vertices).max(1.0).powf(scaling.patience),
            barrier_share: barrier_share.max(scaling.least_barrier) as f32,
            searches: tuning.separation.searches * size * searches_by_size,
            rounds_matrix: class != Class::Rows && vertices >= ROUNDED_VERTICES,
            polishes_root: vertices > POLISHED_ROOT_VERTICES,
            shapes_repair: class != Class::Rows && vertices > SHAPED_REPAIR_VERTICES,
            shares_work: vertices >= SHARED_VERTICES,
            has_slow_proofs: vertices > QUICK_PROOF_VERTICES,
            fits_cliques: vertices <= MAX_CLIQUE_VERTICES,
        }
    }

    /// The steps of a round that takes this many on a small subproblem.
    pub fn steps(&self, usual: usize) -> usize {
        (self.round_length * usual as f64).round() as usize
    }

    pub fn polish_steps(&self) -> usize {
        (self.polish_length * self.tuning.polishing.steps as f64).round() as usize
    }

    /// The polishing rounds that take as long as this many short ones.
    pub fn polishes(&self, short: usize) -> usize {
        (short as f64 / self.polish_length).ceil() as usize
    }

    pub fn has_long_polishes(&self) -> bool {
        self.polish_length > 1.4
    }

    /// Whether a step that cannot be interrupted may begin. `cost` is its nanoseconds for each cube of
    /// the size. On a small subproblem any step may.
    pub fn has_time(&self, cost: f64, stop: &Stop) -> bool {
        !self.has_slow_proofs || stop.has_time_for(cost * (self.vertices as f64).powi(3))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::model::{Edge, Graph, Subproblem};

    /// The regime of a cold circulant graph with this many edges for each vertex.
    pub fn regime(vertices: u32, edges: u32, effort: Effort) -> Regime {
        let from = |u| (1..=edges).map(move |k| Edge { u, v: (u + k) % vertices, weight: 1 });
        let edges: Vec<Edge> = (0..vertices).flat_map(from).collect();
        let sub = Subproblem::root(Graph::from_edges(vertices as usize, &edges));
        Regime::choose(&Request::new(&sub, None, effort, &Stop::default()), true)
    }

    #[test]
    fn size_and_density_choose_the_method_and_the_tuning() {
        let cases = [
            (315, 3, Effort::Close, Method::Dense, &tunings().small),
            (316, 11, Effort::Close, Method::PatchesThenDense, &tunings().large_sparse),
            (290, 12, Effort::Close, Method::Dense, &tunings().small),
            (291, 12, Effort::Close, Method::Dense, &tunings().large_dense),
            (291, 12, Effort::Converge, Method::Dense, &tunings().small),
            (2001, 12, Effort::Close, Method::Patches, &tunings().small),
            (2001, 3, Effort::Close, Method::Patches, &tunings().large_sparse),
            (100, 12, Effort::QuickBound, Method::Basic, &tunings().small),
        ];
        for (vertices, edges, effort, method, tuning) in cases {
            let regime = regime(vertices, edges, effort);
            assert_eq!(regime.method, method, "{vertices} vertices");
            assert!(std::ptr::eq(regime.tuning, tuning), "{vertices} vertices");
        }
    }
}
