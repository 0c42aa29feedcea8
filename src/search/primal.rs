//! When each heuristic runs during a search.
//!
//! A list chosen by the user runs in full at every subproblem. The default mix keeps to what pays
//! for its time: CirCut once, then local and tabu search from the relaxations' solutions, and
//! annealing in proportion to the work that the bounds have taken.

use std::sync::atomic::Ordering::Relaxed;

use super::{Block, Settings};
use crate::heuristic::{Job, Method, Moves, Parameters, tabu_search};
use crate::model::{Cut, Embedding, Rng, Stop, Subproblem};

/// Tabu search scans every vertex for each move, so on larger graphs it does not pay.
const TABU_VERTICES: usize = 2000;

/// The share of the time left that a first cut may take.
const FIRST_CUT_SHARE: f64 = 0.05;
/// Nanoseconds of bounding before annealing first runs, and the fewest sweeps worth starting it for.
const FIRST_ANNEALING: u64 = 1 << 24;
const MIN_SWEEPS: f64 = 200.0;

/// The least and the most that annealing takes at each doubling, as a share of the bounds' work so far.
const ANNEALING_SHARE: (f64, f64) = (0.01, 0.25);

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
        if self.stop.is_set() {
            return self.block.offer(self.climb(self.block.incumbent()).cut);
        }
        let stop = &self.stop.share(FIRST_CUT_SHARE);
        let parameters = &Parameters { starts: Some(1), perturbations: 0, ..Parameters::default() };
        let task =
            Job { balanced: self.block.balanced, ..Job::new(self.block.graph(), parameters, stop) };
        self.improve(Method::Circut.heuristic().run(&task, rng).cut, 1.0, rng);
    }

    /// Looks for cuts of `sub`, from its SDP solution if it has one; `thorough` is for a subproblem that started cold.
    pub fn round(
        &self,
        sub: &Subproblem,
        embedding: Option<&Embedding>,
        thorough: bool,
        rng: &mut Rng,
    ) {
        if self.settings.heuristics.is_some() {
            return self.run_list(sub, embedding, rng);
        } else if embedding.is_none() {
            return;
        }
        let parameters =
            &Parameters { hyperplanes: 1, local_search: false, ..Parameters::default() };
        let task = Job { embedding, ..Job::new(&sub.graph, parameters, self.stop) };
        let count = sub.graph.vertices();
        let (repeats, length) = if thorough { ((count / 12).clamp(2, 16), 2.0) } else { (1, 0.5) };
        for _ in 0..repeats {
            self.improve(sub.lift(&Method::Gw.heuristic().run(&task, rng).cut), length, rng);
        }
    }

    /// Takes a cut that a relaxation came across.
    pub fn offer(&self, cut: Cut) {
        if self.settings.heuristics.is_some() {
            return self.block.offer(cut);
        }
        self.block.absorb(self.climb(cut).cut, self.stop);
    }

    /// Accounts for `work` on bounds. Each time their total doubles, annealing gets a share of it, so
    /// an easy instance pays nothing and a hard one has a strong incumbent early in its run.
    pub fn spend(&self, work: f64, rng: &mut Rng) {
        let (graph, work) = (self.block.graph(), work as u64);
        let before = self.block.work.fetch_add(work, Relaxed).max(FIRST_ANNEALING / 2);
        let total = before + work;
        if self.settings.heuristics.is_some() || total.ilog2() == before.ilog2() {
            return;
        }
        // On small graphs the first incumbent is nearly always optimal already.
        let share =
            (graph.vertices() as f64 / 1000.0).powi(2).clamp(ANNEALING_SHARE.0, ANNEALING_SHARE.1);
        let sweeps = share * total as f64 / (3 * graph.vertices() + graph.edge_count()) as f64;
        let parameters = &Parameters { steps: Some(sweeps as u64), ..Parameters::default() };
        let (start, balanced) = (self.block.incumbent(), self.block.balanced);
        let task = Job { start: Some(&start), balanced, ..Job::new(graph, parameters, self.stop) };
        if sweeps >= MIN_SWEEPS {
            self.block.offer(Method::Anneal.heuristic().run(&task, rng).cut);
        }
    }

    fn climb(&self, cut: Cut) -> Moves<'_> {
        let mut moves = Moves::new(self.block.graph(), cut);
        if self.block.balanced {
            moves.rebalance();
        } else {
            moves.climb(self.stop);
        }
        moves
    }

    /// Local search and `length` tabu moves for each vertex, on the whole block.
    fn improve(&self, cut: Cut, length: f64, rng: &mut Rng) {
        let (count, balanced) = (cut.len(), self.block.balanced);
        let moves = self.climb(cut);
        let steps = if count <= TABU_VERTICES { (length * count as f64) as u64 } else { 0 };
        let (weight, cut) = tabu_search(moves, steps, balanced, rng, self.stop);
        if weight > self.block.weight() {
            self.block.offer(cut);
        }
    }

    fn run_list(&self, sub: &Subproblem, embedding: Option<&Embedding>, rng: &mut Rng) {
        let task = Job { embedding, ..Job::new(&sub.graph, &self.settings.parameters, self.stop) };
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
