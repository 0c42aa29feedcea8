//! When each heuristic runs during a search.
//!
//! A list chosen by the user runs in full at every subproblem. The default mix keeps to what pays
//! for its time: CirCut once, then local and tabu search from the relaxations' solutions, and
//! annealing in proportion to the work that the bounds have taken.

use std::collections::BinaryHeap;
use std::sync::atomic::Ordering::Relaxed;

use rand::RngExt;

use super::{Block, RowHeuristics, Settings};
use crate::heuristic::{Job, Method, Moves, Parameters, tabu_search};
use crate::model::{Cut, CutQuestion, Embedding, Rng, Stop, Subproblem};

/// Tabu search scans every vertex for each move, so on larger graphs it does not pay.
const TABU_VERTICES: usize = 2000;

/// The share of the time left that a first cut may take.
const FIRST_CUT_SHARE: f64 = 0.05;
/// Nanoseconds of bounding before annealing first runs, and the fewest sweeps worth starting it for.
const FIRST_ANNEALING: u64 = 1 << 24;
const MIN_SWEEPS: f64 = 200.0;

/// The least and the most that annealing takes at each doubling, as a share of the bounds' work so far.
const LEAST_ANNEALING_SHARE: f64 = 0.01;
const MOST_ANNEALING_SHARE: f64 = 0.25;
const MAX_HALVINGS: u64 = 3;
/// While the tree has no prospect of ending, annealing gets this multiple of its full share.
const HOPELESS_FACTOR: f64 = 2.0;
/// Nanoseconds of bounding before idle threads anneal a large block.
const IDLE_ANNEALING_AFTER: u64 = 1 << 29;
/// The longest run on an idle thread, for which subproblems that turn up in the meantime may have to wait.
const LONGEST_IDLE_RUN: f64 = 8e9;
/// A graph this small that takes this many nanoseconds may well hide its optimum, as planted ones do.
/// Tabu search from random cuts then gets this share.
const SMALL: usize = 70;
const LONG_RUN: u64 = 1 << 27;
const TABU_SHARE: f64 = 0.15;
/// With rows, rounding is less reliable even on small graphs.
const ROW_ANNEALING_SHARE: f64 = 0.08;
const MAX_ROW_HALVINGS: u64 = 2;
/// If the root has left no incumbent, backtracking gets this multiple, but not much more than this many nanoseconds.
const BACKTRACKING_SHARE: f64 = 3.0;
const LONG_BACKTRACKING: f64 = 5e8;

pub(super) struct Primal<'a> {
    pub block: &'a Block,
    pub settings: &'a Settings,
    pub stop: &'a Stop,
}

impl Primal<'_> {
    /// The heuristics for rows, if the block has any.
    fn for_rows(&self) -> Option<RowHeuristics<'_>> {
        (!self.block.allowed().is_all())
            .then_some(RowHeuristics { block: self.block, stop: self.stop })
    }

    /// Finds a first incumbent, before any bound.
    pub fn start(&self, rng: &mut Rng) {
        if self.settings.heuristics.is_some() {
            return self.run_list(&self.block.root, None, rng);
        }
        if let Some(rows) = self.for_rows() {
            return rows.start(&self.stop.share(FIRST_CUT_SHARE), rng);
        } else if self.stop.is_set() {
            return self.block.offer(self.climb(self.block.incumbent()).cut);
        }
        let stop = &self.stop.share(FIRST_CUT_SHARE);
        let parameters = &Parameters { starts: Some(1), perturbations: 0, ..Parameters::default() };
        let task = Job::new(self.block.graph(), parameters, stop);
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
        }
        let Some(vectors) = embedding else { return };
        if let Some(rows) = self.for_rows() {
            let blurs: &[f32] = if thorough { &[0.0, 0.5, 1.0, 2.0] } else { &[1.0] };
            return blurs.iter().for_each(|&blur| rows.round(sub, vectors, blur, rng));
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
    pub fn offer(&self, cut: Cut, rng: &mut Rng) {
        if self.settings.heuristics.is_some() {
            return self.block.offer(cut);
        } else if let Some(rows) = self.for_rows() {
            return rows.improve(cut, rng);
        }
        self.block.absorb(self.climb(cut).cut, self.stop);
    }

    /// The same, where the relaxation comes across very many.
    pub fn suggest(&self, cut: Cut, rng: &mut Rng) {
        match self.for_rows().filter(|_| self.settings.heuristics.is_none()) {
            Some(rows) => rows.polish(cut, rng),
            None => self.offer(cut, rng),
        }
    }

    /// Accounts for `work` on bounds. Each time their total doubles, annealing gets a share of it, so
    /// an easy instance pays nothing and a hard one has a strong incumbent early in its run.
    pub fn spend(&self, work: f64, rng: &mut Rng) {
        let (graph, work) = (self.block.graph(), work as u64);
        let before = self.block.work.fetch_add(work, Relaxed).max(FIRST_ANNEALING / 2);
        let total = before + work;
        if self.settings.heuristics.is_some() || total.ilog2() == before.ilog2() {
            return;
        } else if let Some(rows) = self.for_rows() {
            return self.spend_under_rows(rows, total as f64, rng);
        }
        // On small graphs the first incumbent is nearly always optimal already.
        if total > LONG_RUN && graph.vertices() <= SMALL {
            self.restart_tabu(total as f64 * TABU_SHARE, rng);
        }
        let share = (graph.vertices() as f64 / 1000.0)
            .powi(2)
            .clamp(LEAST_ANNEALING_SHARE, MOST_ANNEALING_SHARE);
        let share = if self.block.is_hopeless.load(Relaxed) {
            HOPELESS_FACTOR * share
        } else {
            // Each run in a row that finds nothing halves the next one's share.
            share / f64::from(1u32 << self.block.idle_runs.load(Relaxed).min(MAX_HALVINGS))
        };
        self.anneal(share * total as f64, rng);
    }

    /// The heuristics' turn under rows, after this many nanoseconds of bounds.
    fn spend_under_rows(&self, rows: RowHeuristics, total: f64, rng: &mut Rng) {
        let (block, before) = (self.block, self.block.weight());
        let most = if block.is_hopeless.load(Relaxed) { 0 } else { MAX_ROW_HALVINGS };
        let halvings = block.idle_runs.load(Relaxed).min(most);
        rows.spend((ROW_ANNEALING_SHARE * total) as u64 >> halvings, rng);
        self.count_run(before);
        if block.spent().nodes > 1 {
            rows.backtrack(
                (BACKTRACKING_SHARE * total).min(LONG_BACKTRACKING + 0.1 * total) as u64,
                rng,
            );
        }
    }

    /// Notes whether a run of annealing has improved on the weight `before` it.
    fn count_run(&self, before: i64) {
        if self.block.weight() > before {
            self.block.idle_runs.store(0, Relaxed);
        } else {
            self.block.idle_runs.fetch_add(1, Relaxed);
        }
    }

    /// Whether a thread that has no subproblem should anneal this block, which has kept another one busy.
    pub fn wants_idle_threads(&self) -> bool {
        self.settings.heuristics.is_none()
            && self.block.allowed().is_all()
            && self.block.graph().vertices() > TABU_VERTICES
            && self.block.work.load(Relaxed) > IDLE_ANNEALING_AFTER
            && self.sweeps_in(self.idle_run()) >= MIN_SWEEPS
    }

    /// One run of annealing for such a thread.
    pub fn anneal_while_idle(&self, rng: &mut Rng) {
        self.anneal(self.idle_run(), rng);
    }

    fn idle_run(&self) -> f64 {
        (MOST_ANNEALING_SHARE * self.block.work.load(Relaxed) as f64).min(LONGEST_IDLE_RUN)
    }

    /// The sweeps of annealing that take this many nanoseconds.
    fn sweeps_in(&self, work: f64) -> f64 {
        let graph = self.block.graph();
        work / (3 * graph.vertices() + graph.edge_count()) as f64
    }

    /// Anneals from the incumbent for about this many nanoseconds, if that is worth starting for.
    fn anneal(&self, work: f64, rng: &mut Rng) {
        let (graph, sweeps) = (self.block.graph(), self.sweeps_in(work));
        if sweeps < MIN_SWEEPS {
            return;
        }
        let parameters = &Parameters { steps: Some(sweeps as u64), ..Parameters::default() };
        let (start, before) = (self.block.incumbent(), self.block.weight());
        let task = Job { start: Some(&start), ..Job::new(graph, parameters, self.stop) };
        self.block.absorb(Method::Anneal.heuristic().run(&task, rng).cut, self.stop);
        self.count_run(before);
    }

    fn restart_tabu(&self, work: f64, rng: &mut Rng) {
        let (count, length) = (self.block.graph().vertices(), 20.0);
        let runs = work / (3.0 * length * (count * count) as f64);
        for _ in (0..runs as u64).take_while(|_| !self.stop.is_set()) {
            self.improve((0..count).map(|_| rng.random()).collect(), length, rng);
        }
    }

    fn climb(&self, cut: Cut) -> Moves<'_> {
        let mut moves = Moves::new(self.block.graph(), cut);
        moves.climb(self.stop);
        moves
    }

    /// Local search and `length` tabu moves for each vertex, on the whole block.
    fn improve(&self, cut: Cut, length: f64, rng: &mut Rng) {
        let count = cut.len();
        let moves = self.climb(cut);
        let steps = if count <= TABU_VERTICES { (length * count as f64) as u64 } else { 0 };
        let (weight, cut) = tabu_search(moves, steps, false, rng, self.stop);
        if weight >= self.block.pool.needed() {
            self.explore(weight, cut.clone());
        }
        // On a large graph a rounding is rarely better as a whole, but often in some pieces.
        if count > TABU_VERTICES {
            self.block.absorb(cut, self.stop);
        }
    }

    /// Offers `cut`. For the k best it goes on to the neighbours of each new entry, heaviest first,
    /// since a list that is nearly right from the start lets the bounds prune.
    fn explore(&self, weight: i64, cut: Cut) {
        let (block, pool) = (self.block, &self.block.pool);
        if !matches!(pool.sought(), CutQuestion::List { distance: None, .. }) {
            return block.offer(cut);
        }
        if !block.offer_for_list(cut.clone()) {
            return;
        }
        let mut fresh = BinaryHeap::from([(weight, cut)]);
        while let Some((weight, cut)) =
            fresh.pop().filter(|next| next.0 + block.step >= pool.needed() && !self.stop.is_set())
        {
            let Moves { cut, gains, .. } = Moves::new(block.graph(), cut);
            for (v, gain) in
                gains.into_iter().enumerate().filter(|(_, gain)| weight + gain >= pool.needed())
            {
                let mut neighbour = cut.clone();
                neighbour[v] ^= true;
                if block.offer_for_list(neighbour.clone()) {
                    fresh.push((weight + gain, neighbour));
                }
            }
        }
    }

    fn run_list(&self, sub: &Subproblem, embedding: Option<&Embedding>, rng: &mut Rng) {
        let task = Job { embedding, ..Job::new(&sub.graph, &self.settings.parameters, self.stop) };
        for method in self.settings.heuristics.iter().flatten() {
            if embedding.is_some() || !method.needs_embedding() {
                let cut = sub.lift(&method.heuristic().run(&task, rng).cut);
                match self.for_rows() {
                    Some(rows) => rows.improve(cut, rng),
                    None => self.block.offer(cut),
                }
            }
        }
    }
}
