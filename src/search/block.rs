//! One independent graph of the search, with the incumbent that all threads share.

use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use super::lock;
use crate::heuristic::recombine;
use crate::model::{Cut, Graph, Stop, Subproblem};

pub(crate) struct Block {
    pub(super) root: Subproblem,
    /// Every cut weighs a multiple of this.
    pub step: i64,
    /// Whether only bisections count.
    pub balanced: bool,
    /// The branching order, for the rules that fix one.
    pub(super) order: OnceLock<Vec<u32>>,
    /// Subproblems bounded.
    pub(super) nodes: AtomicU64,
    /// Estimated nanoseconds of bounding.
    pub(super) work: AtomicU64,
    weight: AtomicI64,
    cut: Mutex<Cut>,
}

impl Block {
    pub fn new(graph: Graph, balanced: bool) -> Self {
        let cut: Cut = (0..graph.vertices()).map(|v| balanced && v % 2 == 1).collect();
        Self {
            step: graph.step(),
            balanced,
            order: OnceLock::new(),
            nodes: AtomicU64::new(0),
            work: AtomicU64::new(0),
            weight: AtomicI64::new(graph.cut_weight(&cut)),
            cut: Mutex::new(cut),
            root: Subproblem::root(graph),
        }
    }

    pub fn graph(&self) -> &Graph {
        &self.root.graph
    }

    pub fn count_nodes(&self, count: u64) {
        self.nodes.fetch_add(count, Relaxed);
    }

    /// The incumbent's weight.
    pub fn weight(&self) -> i64 {
        self.weight.load(Relaxed)
    }

    pub fn incumbent(&self) -> Cut {
        lock(&self.cut).clone()
    }

    /// The largest weight that a cut can have under `ceiling`.
    pub fn floor(&self, ceiling: i64) -> i64 {
        ceiling - ceiling.rem_euclid(self.step)
    }

    /// Offers the best of `cut` and the incumbent, piece by piece.
    pub fn absorb(&self, cut: Cut, stop: &Stop) {
        let mut best = self.incumbent();
        if !self.balanced && recombine(self.graph(), &mut best, &cut, stop) > 0 {
            self.offer(best);
        }
        self.offer(cut);
    }

    /// Makes `cut` the incumbent if it is feasible and heavier. Its weight is always recomputed,
    /// so no heuristic's bookkeeping can cause a prune.
    pub fn offer(&self, cut: Cut) {
        let imbalance = (2 * cut.iter().filter(|&&side| side).count()).abs_diff(cut.len());
        let weight = self.graph().cut_weight(&cut);
        let mut incumbent = lock(&self.cut);
        if weight > self.weight() && (!self.balanced || imbalance <= 1) {
            *incumbent = cut;
            self.weight.store(weight, Relaxed);
        }
    }
}
