//! Depth-first branch and bound by graph collapse, over any number of independent blocks.
//!
//! The invariant: in each block, some heaviest allowed cut is the incumbent or lies in an open subproblem,
//! and for a list or a count, so does every cut that the pool needs and does not have.
//! So the largest of their ceilings is a valid bound whenever the search stops.

mod block;
mod branch;
mod checkpoint;
mod depth_first;
mod enumeration;
mod forecast;
mod frontier;
mod leaf;
mod neighbourhood;
mod open;
mod pool;
mod powell;
mod primal;
mod primal_rows;
mod symmetry;
#[cfg(test)]
mod tests;
mod ties;
mod view;
mod whole;
mod worker;

use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

pub(crate) use block::Block;
pub use branch::Branch;
pub(crate) use checkpoint::{MAGIC as CHECKPOINT_MAGIC, Setup, Snapshot, decode};
use forecast::Forecast;
use frontier::{Frontier, Task};
use neighbourhood::Neighbourhoods;
pub(crate) use open::{Open, Role};
pub(crate) use pool::{Harvest, Pool, list_entry_bytes};
use primal::Primal;
pub(crate) use primal_rows::RowHeuristics;
pub(crate) use ties::{TieGatherer, Ties};
use whole::Turns;
use worker::Worker;

use crate::bound::{BoundKind, Cuts};
use crate::heuristic::{Method, Parameters};
use crate::model::{Stop, StopReason, seeded};

/// Subproblems above this size are rarely closed in seconds, unless their root bound does it.
pub(crate) const LARGE: usize = 400;

/// A proof that has taken this many nanoseconds takes the best-bound node once in so many.
const BEST_BOUND_AFTER: u64 = 2_000_000_000;
const BEST_BOUND_EVERY: u64 = 12;

/// After the same time, a tree is hopeless if it is forecast to take this many times as long again.
const HOPELESS_OUTLOOK: f64 = 1e6;
/// A tree is ending if it is forecast to take less than this many times as long again.
const ENDING_OUTLOOK: f64 = 2.0;

/// Nanoseconds that a subproblem takes beside its bound.
const SUBPROBLEM_WORK: u64 = 10_000;
/// Beyond the first few subproblems, tallies are this many nanoseconds apart, and this many for each that is open.
const FEW_SUBPROBLEMS: u64 = 200;
const TALLY_WORK: u64 = 100_000;
const ENTRY_WORK: u64 = 500;

/// The order of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Driver {
    /// Depth first, to the end.
    Proof,
    /// The same, but large subproblems only get a bound.
    Survey,
    /// Always the subproblem with the highest ceiling, for the best bound in a given time.
    BestBound,
    /// Powell's order, and his rule for pruning.
    Powell,
}

impl Driver {
    /// Whether to take the best-bound node next, after this many subproblems and nanoseconds of bounding.
    fn wants_best_bound(self, taken: u64, work: u64) -> bool {
        match self {
            Self::Proof => work > BEST_BOUND_AFTER && taken.is_multiple_of(BEST_BOUND_EVERY),
            Self::BestBound => true,
            Self::Survey | Self::Powell => false,
        }
    }

    fn process(self, worker: &mut Worker, task: Task) {
        match self {
            Self::Proof | Self::BestBound => {
                depth_first::process(worker, task, depth_first::plan_to_close)
            }
            Self::Survey => depth_first::process(worker, task, depth_first::plan_to_survey),
            Self::Powell => powell::process(worker, task),
        }
    }
}

/// A search's options, with every default filled in.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub bound: BoundKind,
    pub cuts: Cuts,
    pub branch: Branch,
    /// `None` is the default mix.
    pub heuristics: Option<Vec<Method>>,
    pub parameters: Parameters,
    pub driver: Driver,
    /// Whether the problem is reduced: by recovering or splitting penalties, by presolve, and inside the tree by
    /// collapsing dominated vertices and by symmetry.
    pub presolves: bool,
    /// The most vertices, at least 1, in a subproblem that is enumerated.
    pub enumerate: usize,
    /// Whether to write the records of a certificate.
    pub certify: bool,
    /// Whether a count keeps the cuts that it counts, as diagrams.
    pub keeps_optima: bool,
    pub threads: usize,
    pub seed: u64,
    /// The most subproblems that this call may bound.
    pub node_limit: Option<u64>,
    /// The most nanoseconds of bounding, for a search that serves as a heuristic.
    pub work_limit: Option<u64>,
    /// After this, subproblems that have begun are finished, and no others begin.
    pub last_start: Option<Instant>,
}

/// The state of a search, summed over its blocks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub weight: i64,
    pub ceiling: i64,
    pub nodes: u64,
    /// The share of the tree that is closed, counting each branch as half of its parent.
    pub closed: f64,
    /// Whether every block has an incumbent; only then is `weight` that of a cut.
    pub has_cut: bool,
    /// Whether some block is proved to allow no cut.
    pub is_infeasible: bool,
    /// Whether no open subproblem can hold a cut that its pool needs.
    pub is_complete: bool,
    /// An estimate of the subproblems still to come, over those that this search has finished.
    pub outlook: Option<f64>,
}

impl Tally {
    pub fn new<'a>(blocks: &[Block], open: impl Iterator<Item = &'a Open>) -> Self {
        Self::with_ceilings(blocks, open.map(|open| (open, open.ceiling)))
    }

    fn with_ceilings<'a>(blocks: &[Block], open: impl Iterator<Item = (&'a Open, i64)>) -> Self {
        let mut ceilings: Vec<i64> = blocks.iter().map(Block::weight).collect();
        let weight = ceilings.iter().sum();
        let (mut remaining, mut is_complete) = (0.0, true);
        for (open, ceiling) in open {
            is_complete &= ceiling < blocks[open.block].pool.needed();
            ceilings[open.block] = ceilings[open.block].max(ceiling);
            remaining += (-(open.turns.len() as f64)).exp2();
        }

        let closed = 1.0 - remaining / blocks.len().max(1) as f64;
        let is_barren = |(block, &ceiling): (&Block, &i64)| {
            block.pool.is_empty() && ceiling < block.pool.needed()
        };
        Self {
            weight,
            ceiling: ceilings.iter().sum(),
            nodes: nodes_bounded(blocks),
            closed,
            is_complete,
            outlook: None,
            has_cut: !blocks.iter().any(|block| block.pool.is_empty()),
            is_infeasible: blocks.iter().zip(&ceilings).any(is_barren),
        }
    }
}

/// The subproblems bounded so far, over all blocks.
pub(crate) fn nodes_bounded(blocks: &[Block]) -> u64 {
    blocks.iter().map(|block| block.nodes.load(Relaxed)).sum()
}

/// The caller's side of a running search.
pub(crate) trait Observer: Sync {
    /// Takes note of progress, and answers how far above `tally.weight` the bound may stay.
    fn observe(&self, tally: Tally) -> i64;
    /// Receives certificate records, in an order that a checker can follow.
    fn record(&self, _records: &[u8]) {}
    /// A chance to save the search: `open` gives the subproblems that the records so far lead to.
    fn checkpoint(&self, _open: &dyn Fn() -> Vec<Open>) {}
}

/// Gives every block a first incumbent.
pub(crate) fn find_first_cuts(blocks: &[Block], settings: &Settings, stop: &Stop) {
    let mut rng = seeded(settings.seed, 0);
    blocks.iter().for_each(|block| Primal { block, settings, stop }.start(&mut rng));
}

/// Searches until `open` is closed or a limit is met, and returns what is still open.
pub(crate) fn run(
    blocks: &[Block],
    open: Vec<Open>,
    settings: &Settings,
    stop: &Stop,
    observer: &dyn Observer,
) -> (Vec<Open>, Option<StopReason>) {
    let stop = stop.child(None);
    let search = Search {
        blocks,
        settings,
        idle_work: stop.child(None),
        stop,
        observer,
        edges: blocks.iter().map(|block| block.graph().edge_count()).sum(),
        frontier: Mutex::new(Frontier::new(settings.threads, open)),
        changed: Condvar::new(),
        idle: AtomicUsize::new(0),
        admitted: AtomicU64::new(0),
        finished: AtomicU64::new(0),
        work_done: AtomicU64::new(0),
        forecast: Mutex::default(),
        is_ending: AtomicBool::new(false),
        turns: blocks.iter().map(|_| Mutex::default()).collect(),
        neighbourhoods: Mutex::default(),
        allowance: AtomicI64::new(0),
    };
    search.publish(&lock(&search.frontier));
    std::thread::scope(|scope| {
        let search = &search;
        for thread in 1..settings.threads {
            scope.spawn(move || search.work(thread));
        }
        search.work(0);
    });
    let open = lock(&search.frontier).snapshot();
    let reason = search.stop.reason().or(search.out_of_nodes().then_some(StopReason::Nodes));
    (open, reason)
}

/// A panic in one thread stops the search and is raised again by its scope, so poison adds nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Search<'a> {
    blocks: &'a [Block],
    settings: &'a Settings,
    stop: Stop,
    /// It ends what idle threads do, once any thread leaves.
    idle_work: Stop,
    observer: &'a dyn Observer,
    edges: usize,
    frontier: Mutex<Frontier>,
    changed: Condvar,
    /// The threads that wait for a subproblem.
    idle: AtomicUsize,
    /// Requests to bound a subproblem, including those that the node limit refused.
    admitted: AtomicU64,
    finished: AtomicU64,
    /// Estimated nanoseconds of bounding.
    work_done: AtomicU64,
    forecast: Mutex<Forecast>,
    is_ending: AtomicBool,
    /// What the methods on whole blocks keep, for each block, and the searches in neighbourhoods, for the one with rows.
    turns: Vec<Mutex<Turns>>,
    neighbourhoods: Mutex<Neighbourhoods>,
    /// How far above the incumbents the bound may stay, over all blocks.
    allowance: AtomicI64,
}

impl Search<'_> {
    fn work(&self, thread: usize) {
        let _wake_others = WakeOnExit(self);
        let mut worker = Worker::new(self, thread);
        while let Some(task) = self.next_task(thread, &mut worker) {
            let (is_best_bound, gap) = (task.is_best_bound, task.gap);
            self.settings.driver.process(&mut worker, task);
            let successors = worker.take_successors();
            let mut frontier = lock(&self.frontier);
            self.observer.record(&successors.records);
            for (block, counted) in successors.counted {
                self.blocks[block].pool.add_ties(counted);
            }
            if let Some(block) = successors.solved {
                self.blocks[block].is_solved.store(true, Relaxed);
            }
            lock(&self.forecast).learn(gap, successors.tasks.last().and_then(|child| child.gap));
            if is_best_bound {
                frontier.replace_best_bound(thread, successors.tasks);
            } else {
                frontier.replace(thread, successors.tasks);
            }
            frontier.within_gap.extend(successors.within_gap);
            frontier.deferred.extend(successors.deferred);
            self.finished.fetch_add(1, Relaxed);
            self.publish_if_due(&mut frontier);
            drop(frontier);
            self.changed.notify_all();
        }
    }

    fn next_task(&self, thread: usize, worker: &mut Worker) -> Option<Task> {
        let mut frontier = lock(&self.frontier);
        let late = || {
            self.admitted.load(Relaxed) > 0
                && self.settings.last_start.is_some_and(|last| Instant::now() > last)
        };
        while !self.stop.is_set() && !self.out_of_nodes() && !late() {
            let work = self.work_done.load(Relaxed);
            let wants_best_bound =
                self.settings.driver.wants_best_bound(self.finished.load(Relaxed), work);
            let best_bound = if wants_best_bound { frontier.take_best_bound(thread) } else { None };
            if let Some(task) = best_bound.or_else(|| frontier.take(thread)) {
                return Some(task);
            } else if let Some(primal) = self.idle_annealing(&frontier) {
                drop(frontier);
                primal.anneal_while_idle(worker.rng());
                frontier = lock(&self.frontier);
                self.publish(&frontier);
            } else if frontier.is_busy() {
                self.idle.fetch_add(1, Relaxed);
                frontier = self.changed.wait(frontier).unwrap_or_else(PoisonError::into_inner);
                self.idle.fetch_sub(1, Relaxed);
            } else if frontier.within_gap.is_empty() || !frontier.deferred.is_empty() {
                break;
            } else {
                // Either the gap is met, which stops the search, or the allowance has shrunk since.
                self.publish(&frontier);
                let within_gap = std::mem::take(&mut frontier.within_gap);
                frontier.replace(thread, within_gap.into_iter().map(Task::cold).collect());
            }
        }
        None
    }

    /// The heuristics of a block that another thread is bounding, if they have work for an idle one.
    fn idle_annealing(&self, frontier: &Frontier) -> Option<Primal<'_>> {
        let (settings, stop) = (self.settings, &self.idle_work);
        let blocks = frontier.running.iter().flatten().map(|(open, _)| &self.blocks[open.block]);
        let mut primals = blocks.map(|block| Primal { block, settings, stop });
        primals.find(|primal| primal.wants_idle_threads() && !stop.is_set())
    }

    fn out_of_nodes(&self) -> bool {
        self.settings.node_limit.is_some_and(|limit| self.admitted.load(Relaxed) > limit)
    }

    /// Counts a subproblem of `block` as bounded, unless the node limit forbids it.
    fn admit(&self, block: &Block) -> bool {
        let before = self.admitted.fetch_add(1, Relaxed);
        let allowed = self.settings.node_limit.is_none_or(|limit| before < limit);
        block.count_nodes(allowed.into());
        allowed
    }

    /// The least weight that a cut of `block` must have to matter.
    fn goal(&self, block: &Block) -> i64 {
        let allowance = i128::from(self.allowance.load(Relaxed));
        let share = allowance * block.graph().edge_count() as i128 / self.edges.max(1) as i128;
        block.pool.goal(share as i64)
    }

    /// Lowers the ceiling of the subproblem that `thread` is working on.
    fn tighten(&self, thread: usize, ceiling: i64) {
        let mut frontier = lock(&self.frontier);
        if let Some((_, reported)) = &mut frontier.running[thread] {
            *reported = ceiling.min(*reported);
        }
        self.publish_if_due(&mut frontier);
        if self.idle_annealing(&frontier).is_some() {
            self.changed.notify_all();
        }
    }

    /// A tally visits every block and every open subproblem, which may take longer than a cheap bound does.
    fn publish_if_due(&self, frontier: &mut Frontier) {
        let finished = self.finished.load(Relaxed);
        let work = self.work_done.load(Relaxed) + SUBPROBLEM_WORK * finished;
        let entries = self.blocks.len() + frontier.len();
        let is_early = finished + (entries as u64) < FEW_SUBPROBLEMS;
        if is_early || work - frontier.published_at >= TALLY_WORK + ENTRY_WORK * entries as u64 {
            frontier.published_at = work;
            self.publish(frontier);
        }
    }

    fn publish(&self, frontier: &Frontier) {
        self.observer.checkpoint(&|| frontier.snapshot());
        let outlook = lock(&self.forecast).outlook(frontier.waiting().map(|task| task.gap));
        self.is_ending.store(outlook.is_some_and(|outlook| outlook < ENDING_OUTLOOK), Relaxed);
        let is_hopeless = self.work_done.load(Relaxed) > BEST_BOUND_AFTER
            && outlook.is_some_and(|outlook| outlook > HOPELESS_OUTLOOK);
        for (open, _) in frontier.running.iter().flatten() {
            self.blocks[open.block].is_hopeless.store(is_hopeless, Relaxed);
        }
        let tally = Tally { outlook, ..Tally::with_ceilings(self.blocks, frontier.open()) };
        let allowance =
            self.observer.observe(tally).clamp(0, if tally.has_cut { 1 << 60 } else { 0 });
        self.allowance.store(allowance, Relaxed);
        if tally.is_infeasible || (1..=allowance).contains(&(tally.ceiling - tally.weight)) {
            self.stop.raise(StopReason::Gap);
        }
    }
}

/// Wakes the waiting threads when a thread leaves, and stops them if it leaves by a panic.
struct WakeOnExit<'a>(&'a Search<'a>);

impl Drop for WakeOnExit<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop.raise(StopReason::Interrupt);
        }
        self.0.idle_work.raise(StopReason::Interrupt);
        let _held = lock(&self.0.frontier);
        self.0.changed.notify_all();
    }
}
