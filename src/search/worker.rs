//! One thread's work on one subproblem: reduce, bound, round, and close or split.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::frontier::{Parent, Task};
use super::primal::Primal;
use super::{Block, LARGE, Open, Search};
use crate::bound::{Context, Effort, Guide, Proved, Relaxation, Request, Warm, enumerate};
use crate::model::{Collapse, Cut, Embedding, Rng, Subproblem, seeded};
use crate::presolve::dominated;

/// A subproblem that stays open gets a proved bound at every depth up to the first of these, and
/// then at multiples of the second. Deeper ones rarely decide the overall bound.
const BOUNDED_DEPTH: usize = 4;
const BOUNDED_EVERY: usize = 4;
/// `--classic` reads a bound within this share of a step of the incumbent as equal to it.
const CLASSIC_TIE: f64 = 0.01;

pub(super) struct Worker<'a> {
    search: &'a Search<'a>,
    thread: usize,
    relaxation: Box<dyn Relaxation>,
    rng: Rng,
}

/// What replaces a task in the frontier. Nothing at all means that it closed.
#[derive(Default)]
pub(super) struct Outcome {
    /// The last is entered first.
    pub tasks: Vec<Task>,
    pub parked: Vec<Open>,
    pub shelved: Vec<Open>,
}

impl<'a> Worker<'a> {
    pub fn new(search: &'a Search<'a>, thread: usize) -> Self {
        let settings = search.settings;
        let rng = seeded(settings.seed, 1 + thread as u64);
        Self { search, thread, relaxation: settings.bound.build(settings.cuts, false), rng }
    }

    pub fn process(&mut self, task: Task) -> Outcome {
        let mut outcome = Outcome::default();
        let classic = self.search.settings.classic;
        if task.split.is_none() {
            self.evaluate(task, &mut outcome);
            if !classic && let Some(bounded) = outcome.tasks.pop_if(|task| task.split.is_some()) {
                outcome.tasks.extend(children(bounded));
            }
        } else {
            // Powell bounds both children, and then enters the one with the higher bound.
            children(task).into_iter().for_each(|child| self.evaluate(child, &mut outcome));
            outcome.tasks.sort_by_key(|task| task.open.ceiling);
        }
        outcome
    }

    /// Bounds a subproblem, and adds it to `outcome` unless it closes.
    fn evaluate(&mut self, task: Task, outcome: &mut Outcome) {
        let Self { search, thread, .. } = *self;
        let (settings, stop) = (search.settings, &search.stop);
        let block = &search.blocks[task.open.block];
        if !settings.classic && task.open.ceiling < search.goal(block) {
            return park_or_close(task.open, block, outcome);
        } else if !search.admit(block) {
            return outcome.tasks.push(task);
        }
        let Task { mut open, parent, .. } = task;
        let mut sub = match &parent {
            Some(parent) => parent.sub.collapsed(&open.path[parent.collapses..]),
            None => block.root.collapsed(&open.path),
        };
        let mut warm: Option<Warm> = None;
        let primal = Primal { block, settings, stop };
        let depth = open.turns.len();
        let effort = match settings.classic {
            true => Effort::Converge,
            false if settings.anytime && sub.graph.vertices() > LARGE => Effort::Glance,
            false if depth <= BOUNDED_DEPTH || depth.is_multiple_of(BOUNDED_EVERY) => {
                Effort::CloseOrBound
            }
            false => Effort::Close,
        };
        let (guide, tied) = loop {
            while settings.reduce && !stop.is_set() {
                let followers = dominated(&sub.graph);
                if followers.is_empty() {
                    break;
                }
                apply(&followers, &mut sub, &mut open);
            }
            if sub.graph.vertices() <= settings.enumerate {
                return solve_exactly(&sub, block);
            }
            let inherited = warm.as_ref().or_else(|| parent.as_ref()?.warm.as_ref());
            let request = Request { sub: &sub, warm: inherited, effort, stop };
            let mut node = Node { search, thread, primal: &primal, sub: &sub, rng: &mut self.rng };
            let verdict = self.relaxation.bound(&request, &mut node);
            let mut tied = true;
            if let Some(proved) = &verdict.proved {
                let ceiling = sub.constant + proved.ceiling;
                open.ceiling = open.ceiling.min(block.floor(ceiling));
                let excess = (ceiling - block.weight()) as f64 + proved.fraction;
                tied = excess <= CLASSIC_TIE * block.step as f64;
            }
            warm = verdict.warm;
            if verdict.fixed.is_empty() || open.ceiling < search.goal(block) {
                break (verdict.guide, tied);
            }
            apply(&verdict.fixed, &mut sub, &mut open);
        };
        let settled =
            |open: &Open| open.ceiling < search.goal(block) && (tied || !settings.classic);
        if !settled(&open) {
            let embedding = if let Some(Guide::Semidefinite { embedding, .. }) = &guide {
                Some(embedding)
            } else {
                None
            };
            primal.round(&sub, embedding, false, &mut self.rng);
        }
        if settled(&open) {
            park_or_close(open, block, outcome);
        } else if effort == Effort::Glance && !stop.is_set() {
            outcome.shelved.push(open);
        } else if stop.is_set() {
            outcome.tasks.push(Task::cold(open));
        } else {
            let split = sub.named(settings.branch.choose(
                &sub,
                guide.as_ref(),
                &block.order,
                &mut self.rng,
            ));
            let parent = Arc::new(Parent { sub, warm, collapses: open.path.len() });
            outcome.tasks.push(Task { open, parent: Some(parent), split: Some(split) });
        }
    }
}

fn children(task: Task) -> Vec<Task> {
    let branches = task.split.into_iter().flat_map(|first| [first.reversed(), first]);
    let child = |collapse| Task {
        open: task.open.child(collapse),
        parent: task.parent.clone(),
        split: None,
    };
    branches.map(child).collect()
}

fn park_or_close(open: Open, block: &Block, outcome: &mut Outcome) {
    if open.ceiling > block.weight() {
        outcome.parked.push(open);
    }
}

/// Applies collapses that are given on `sub`'s own vertices.
fn apply(collapses: &[Collapse], sub: &mut Subproblem, open: &mut Open) {
    let known = open.path.len();
    open.path.extend(collapses.iter().map(|&collapse| sub.named(collapse)));
    *sub = sub.collapsed(&open.path[known..]);
}

fn solve_exactly(sub: &Subproblem, block: &Block) {
    let sizes = block.balanced.then(|| {
        let mut sizes = vec![0; sub.graph.vertices()];
        sub.place.iter().for_each(|at| sizes[at.vertex()] += if at.flipped() { -1 } else { 1 });
        sizes
    });
    if let Some((weight, cut)) = enumerate::best_cut(&sub.graph, sizes.as_deref())
        && sub.constant + weight > block.weight()
    {
        block.offer(sub.lift(&cut));
    }
}

/// The search, as a relaxation sees it.
struct Node<'a> {
    search: &'a Search<'a>,
    thread: usize,
    primal: &'a Primal<'a>,
    sub: &'a Subproblem,
    rng: &'a mut Rng,
}

impl Context for Node<'_> {
    fn goal(&self) -> i64 {
        self.search.goal(self.primal.block) - self.sub.constant
    }

    fn needed(&self) -> i64 {
        self.primal.block.weight() + self.primal.block.step - self.sub.constant
    }

    fn offer(&mut self, cut: &[bool]) {
        self.primal.offer(self.sub.lift(cut));
    }

    fn spend(&mut self, work: f64) {
        self.primal.spend(work, self.rng);
    }

    fn incumbent(&self) -> Cut {
        self.sub.restrict(&self.primal.block.incumbent())
    }

    fn rng(&mut self) -> &mut Rng {
        self.rng
    }

    fn round(&mut self, embedding: &Embedding) {
        self.primal.round(self.sub, Some(embedding), true, self.rng);
    }

    fn report(&mut self, proved: &Proved) {
        // A classic task bounds two children, and neither's bound holds for the task as a whole.
        if !self.search.settings.classic || self.primal.block.nodes.load(Relaxed) == 1 {
            self.search
                .tighten(self.thread, self.primal.block.floor(self.sub.constant + proved.ceiling));
        }
    }
}
