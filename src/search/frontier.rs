//! The open subproblems, and how threads share them.
//!
//! Each thread works depth first on a stack of its own. An idle thread steals the oldest entry of
//! another's stack, which is the root of the largest subtree there.
//!
//! Depth first, the overall bound would not move until the end. So now and then a thread takes the
//! *best-bound node*, the one with the highest ceiling, and its children go to the bottom of the stack.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::sync::Arc;

use super::Open;
use crate::bound::Warm;
use crate::model::{Collapse, Subproblem, Symmetry};

/// Best-bound nodes add to the waiting subproblems up to this number, and to their warm states up to this size.
const MAX_WAITING: usize = 10_000;
const WARM_BYTES: usize = 500_000_000;

/// What a bounded subproblem leaves for its children. It is never stored: a child can do without it.
pub(super) struct Parent {
    pub sub: Subproblem,
    pub warm: Option<Warm>,
    /// The length of its path.
    pub collapses: usize,
    /// Generators of its own symmetries.
    pub symmetries: Vec<Symmetry>,
    /// For how many generations, down to this one, there have been none.
    pub asymmetric_for: usize,
}

impl Parent {
    /// Roughly its memory.
    fn bytes(&self) -> usize {
        (1500 + 4 * self.symmetries.len()) * self.sub.graph.vertices()
            + 60 * self.sub.graph.edge_count()
    }
}

pub(super) struct Task {
    pub open: Open,
    pub parent: Option<Arc<Parent>>,
    /// Set if the subproblem is bounded already, is its own `parent`, and only waits to be split.
    pub split: Option<Collapse>,
    /// How far its parent's bound was heading above the goal.
    pub gap: Option<f64>,
    pub is_best_bound: bool,
}

impl Task {
    pub fn cold(open: Open) -> Self {
        Self { open, parent: None, split: None, gap: None, is_best_bound: false }
    }
}

pub(super) struct Frontier {
    stacks: Vec<VecDeque<Task>>,
    /// What each thread is working on, as it took it, and the lowest ceiling that it has reported since.
    pub running: Vec<Option<(Open, i64)>>,
    /// Subproblems that are within the requested gap, but not closed.
    pub within_gap: Vec<Open>,
    /// Subproblems that this search will not come back to.
    pub deferred: Vec<Open>,
    /// The search's work when it last made a tally.
    pub published_at: u64,
}

impl Frontier {
    /// The last of `open` is entered first.
    pub fn new(threads: usize, open: Vec<Open>) -> Self {
        let mut stacks: Vec<_> = (0..threads).map(|_| VecDeque::new()).collect();
        stacks[0].extend(open.into_iter().map(Task::cold));
        Self {
            stacks,
            running: vec![None; threads],
            within_gap: Vec::new(),
            deferred: Vec::new(),
            published_at: 0,
        }
    }

    pub fn take(&mut self, thread: usize) -> Option<Task> {
        let task = self.stacks[thread].pop_back().or_else(|| {
            let depth =
                |stack: &VecDeque<Task>| stack.front().map_or(usize::MAX, |t| t.open.turns.len());
            self.stacks.iter_mut().min_by_key(|stack| depth(stack))?.pop_front()
        })?;
        self.running[thread] = Some((task.open.clone(), task.open.ceiling));
        Some(task)
    }

    /// Takes the best-bound node, unless so many wait already that more would crowd the memory.
    pub fn take_best_bound(&mut self, thread: usize) -> Option<Task> {
        if self.waiting().count() >= MAX_WAITING {
            return None;
        }
        let places = self
            .stacks
            .iter()
            .enumerate()
            .flat_map(|(k, stack)| (0..stack.len()).map(move |at| (k, at)));
        let height = |task: &Task| (task.open.ceiling, Reverse(task.open.turns.len()));
        let (k, at) = places.max_by_key(|&(k, at)| height(&self.stacks[k][at]))?;
        let task = self.stacks[k].remove(at)?;
        self.running[thread] = Some((task.open.clone(), task.open.ceiling));
        Some(Task { is_best_bound: true, ..task })
    }

    /// Replaces the thread's running subproblem by `tasks`.
    pub fn replace(&mut self, thread: usize, tasks: Vec<Task>) {
        self.running[thread] = None;
        self.stacks[thread].extend(tasks);
    }

    /// Replaces a best-bound node. Its children wait long, and keep their warm state only while that fits.
    pub fn replace_best_bound(&mut self, thread: usize, tasks: Vec<Task>) {
        self.running[thread] = None;
        let held: usize = self
            .waiting()
            .filter_map(|task| task.parent.as_ref())
            .map(|parent| parent.bytes())
            .sum();
        for task in tasks {
            self.stacks[thread].push_front(if held < WARM_BYTES {
                task
            } else {
                Task { parent: None, ..task }
            });
        }
    }

    pub fn waiting(&self) -> impl Iterator<Item = &Task> {
        self.stacks.iter().flatten()
    }

    /// The subproblems that no thread is working on.
    pub fn len(&self) -> usize {
        self.stacks.iter().map(VecDeque::len).sum::<usize>()
            + self.within_gap.len()
            + self.deferred.len()
    }

    pub fn is_busy(&self) -> bool {
        self.running.iter().any(Option::is_some)
    }

    /// Every open subproblem, with its latest ceiling. A certificate knows only of the one inside it.
    pub fn open(&self) -> impl Iterator<Item = (&Open, i64)> {
        let waiting = self.stacks.iter().flatten().map(|task| &task.open);
        let resting = self
            .within_gap
            .iter()
            .chain(&self.deferred)
            .chain(waiting)
            .map(|open| (open, open.ceiling));
        resting.chain(self.running.iter().flatten().map(|(open, reported)| (open, *reported)))
    }

    pub fn snapshot(&self) -> Vec<Open> {
        self.open().map(|(open, _)| open.clone()).collect()
    }
}
