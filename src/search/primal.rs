//! When each heuristic runs during a search.
//!
//! A list chosen by the user runs in full at every subproblem. The default mix keeps to what pays
//! for its time: CirCut once, then tabu search from rounded SDP solutions.

use super::{Block, Settings};
use crate::heuristic::{Method, Moves, Parameters, Task, tabu_search};
use crate::model::{Cut, Embedding, Rng, Stop, Subproblem};
use crate::tune;

/// Tabu search scans every vertex for each move, so on larger graphs it does not pay.
const TABU_VERTICES: usize = 2000;

pub(super) struct Primal<'a> {
    pub block: &'a Block,
    pub settings: &'a Settings,
    pub stop: &'a Stop,
}

impl Primal<'_> {
    /// Finds a first incumbent, before any bound.
    pub fn start(&self, rng: &mut Rng) {
        if self.settings.heuristics.is_some() {
            return self.run_list(&self.block.root, None, rng);
        }
        let parameters = &Parameters { starts: Some(1), perturbations: 0, ..Parameters::default() };
        let task = Task {
            balanced: self.block.balanced,
            ..Task::new(self.block.graph(), parameters, self.stop)
        };
        self.improve(Method::Circut.heuristic().run(&task, rng).cut, 1.0, rng);
    }

    /// Rounds the SDP solution of `sub`; `thorough` is for a subproblem that started cold.
    pub fn round(&self, sub: &Subproblem, embedding: &Embedding, thorough: bool, rng: &mut Rng) {
        if self.settings.heuristics.is_some() {
            return self.run_list(sub, Some(embedding), rng);
        }
        let parameters =
            &Parameters { hyperplanes: 1, local_search: false, ..Parameters::default() };
        let task =
            Task { embedding: Some(embedding), ..Task::new(&sub.graph, parameters, self.stop) };
        let count = sub.graph.vertices();
        let (repeats, length) =
            if thorough { ((count / 12).clamp(2, 16), 2.0) } else { (1, tune!(TLEN, 0.5)) };
        for _ in 0..repeats {
            self.improve(sub.lift(&Method::Gw.heuristic().run(&task, rng).cut), length, rng);
        }
    }

    /// Local search and `length` tabu moves for each vertex, on the whole block.
    fn improve(&self, cut: Cut, length: f64, rng: &mut Rng) {
        let (count, balanced) = (cut.len(), self.block.balanced);
        let mut moves = Moves::new(self.block.graph(), cut);
        if balanced {
            moves.rebalance();
        } else {
            moves.climb(self.stop);
        }
        let steps = if count <= TABU_VERTICES { (length * count as f64) as u64 } else { 0 };
        let (weight, cut) = tabu_search(moves, steps, balanced, rng, self.stop);
        if weight > self.block.weight() {
            self.block.offer(cut);
        }
    }

    fn run_list(&self, sub: &Subproblem, embedding: Option<&Embedding>, rng: &mut Rng) {
        let task =
            Task { embedding, ..Task::new(&sub.graph, &self.settings.parameters, self.stop) };
        for method in self.settings.heuristics.iter().flatten() {
            if embedding.is_some() || !method.needs_embedding() {
                let mut moves = Moves::new(
                    self.block.graph(),
                    sub.lift(&method.heuristic().run(&task, rng).cut),
                );
                if self.block.balanced {
                    moves.rebalance();
                    moves.swap_pairs(self.stop);
                }
                self.block.offer(moves.cut);
            }
        }
    }
}
