//! One independent graph of the search, with the pool that all threads share.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::open::Open;
use super::pool::{Harvest, Pool};
use super::symmetry::{Group, Spent};
use super::ties::Ties;
use crate::heuristic::constrained::{Terrain, Walk};
use crate::heuristic::recombine;
use crate::model::{Allowed, Cut, CutQuestion, Graph, Stop, Subproblem};

pub(crate) struct Block {
    pub(super) root: Subproblem,
    /// Every cut weighs a multiple of this.
    pub step: i64,
    /// The branching order, for the rules that fix one.
    pub(super) order: OnceLock<Vec<u32>>,
    /// The root's symmetries, once the search has had to branch.
    group: OnceLock<Option<Group>>,
    /// Subproblems bounded.
    pub(super) nodes: AtomicU64,
    /// Estimated nanoseconds of bounding.
    pub(super) work: AtomicU64,
    /// The same for repairing and improving the cuts that the bounds came across, under rows.
    pub(super) polishing: AtomicU64,
    /// Whether a method that takes on the whole block has solved it.
    pub(super) is_solved: AtomicBool,
    /// Runs of annealing since the last that improved the incumbent.
    pub(super) idle_runs: AtomicU64,
    /// Whether the search is expected never to end.
    pub(super) is_hopeless: AtomicBool,
    pub pool: Pool,
    terrain: OnceLock<Terrain>,
}

impl Block {
    pub fn new(graph: Graph, allowed: Allowed, sought: CutQuestion) -> Self {
        let (step, empty) = (graph.step(), vec![false; graph.vertices()]);
        let block = Self {
            step,
            order: OnceLock::new(),
            group: OnceLock::new(),
            nodes: AtomicU64::new(0),
            work: AtomicU64::new(0),
            polishing: AtomicU64::new(0),
            is_solved: AtomicBool::new(false),
            idle_runs: AtomicU64::new(0),
            is_hopeless: AtomicBool::new(false),
            pool: Pool::new(graph.vertices(), graph.negative_weight(), step, sought),
            terrain: OnceLock::new(),
            root: Subproblem::constrained(graph, allowed),
        };
        block.offer(empty);
        block
    }

    /// Has the pool raise `stop` when its list outgrows the memory.
    pub fn stop_when_out_of_memory(&mut self, stop: &Stop) {
        self.pool.stop = stop.clone();
    }

    pub fn allowed(&self) -> &Allowed {
        &self.root.allowed
    }

    /// A local search that stands at `cut` and knows the rows.
    pub fn walk(&self, cut: Cut) -> Walk<'_> {
        let terrain = self.terrain.get_or_init(|| Terrain::new(self.graph(), self.allowed()));
        Walk::new(self.graph(), self.allowed(), terrain, cut)
    }

    pub fn graph(&self) -> &Graph {
        &self.root.graph
    }

    /// The root of its tree, if it is the block with this index.
    pub fn open_root(&self, index: usize) -> Open {
        let ceiling = self.round_down(self.graph().positive_weight());
        Open { block: index, turns: Vec::new(), path: Vec::new(), roles: Vec::new(), ceiling }
    }

    /// Its symmetries, unless none was found.
    pub(super) fn group(&self, stop: &Stop) -> Option<&Group> {
        if self.group.get().is_none() && self.spent().pays_for(&self.root) {
            let found = Group::find(&self.root, self.spent(), stop);
            // A later search of the same block should not inherit a result that was cut short.
            if !stop.is_set() {
                _ = self.group.set(found);
            }
        }
        self.group.get()?.as_ref()
    }

    pub(super) fn spent(&self) -> Spent {
        Spent { nodes: self.nodes.load(Relaxed), work: self.work.load(Relaxed) }
    }

    pub fn count_nodes(&self, count: u64) {
        self.nodes.fetch_add(count, Relaxed);
    }

    /// The incumbent's weight.
    pub fn weight(&self) -> i64 {
        self.pool.weight()
    }

    pub fn incumbent(&self) -> Cut {
        self.pool.incumbent()
    }

    /// The largest weight that a cut can have under `ceiling`.
    pub fn round_down(&self, ceiling: i64) -> i64 {
        ceiling - ceiling.rem_euclid(self.step)
    }

    /// Offers the best of `cut` and the incumbent, piece by piece.
    pub fn absorb(&self, cut: Cut, stop: &Stop) {
        let mut best = self.incumbent();
        if recombine(self.graph(), &mut best, &cut, stop) > 0 {
            self.offer(best);
        }
        self.offer(cut);
    }

    /// Offers `cut` to the pool if it is allowed. Its weight is always recomputed,
    /// so no heuristic's bookkeeping can cause a prune.
    pub fn offer(&self, cut: Cut) {
        self.offer_for_list(cut);
    }

    /// As `offer`, and returns whether the cut is new to the pool's list.
    pub fn offer_for_list(&self, cut: Cut) -> bool {
        self.allowed().allows(&cut) && self.pool.offer(self.graph().cut_weight(&cut), cut)
    }

    /// Takes over what another pool on the same block has found.
    pub fn restock(&self, Harvest { incumbent, list, count }: Harvest) {
        let weight = self.graph().cut_weight(&incumbent);
        list.into_iter().chain([incumbent]).for_each(|cut| self.offer(cut));
        self.pool.add_ties(Ties { weight, count, optima: None });
    }
}
