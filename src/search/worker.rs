//! One thread's work on one subproblem: reduce, bound, round, and close or split.

use std::sync::Arc;

use super::frontier::{Parent, Task};
use super::primal::Primal;
use super::{Block, LARGE, Open, Search};
use crate::bound::{Context, Effort, Guide, Proved, Relaxation, Request, Verdict, Warm, balanced};
use crate::model::{Collapse, Cut, Embedding, Rng, Subproblem, seeded};
use crate::presolve::dominated;
use crate::proof::certificate::Journal;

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
    journal: Journal,
    outcome: Outcome,
}

/// What replaces a task in the frontier. No subproblem at all means that it closed.
#[derive(Default)]
pub(super) struct Outcome {
    /// The last is entered first.
    pub tasks: Vec<Task>,
    pub parked: Vec<Open>,
    pub shelved: Vec<Open>,
    /// The certificate's account of the change.
    pub records: Vec<u8>,
}

/// A subproblem while it is worked on.
struct Work<'a> {
    block: &'a Block,
    open: Open,
    sub: Subproblem,
}

impl Work<'_> {
    /// Applies collapses that are given on the subproblem's own vertices.
    fn apply(&mut self, collapses: &[Collapse]) {
        let known = self.open.path.len();
        self.open.path.extend(collapses.iter().map(|&collapse| self.sub.named(collapse)));
        self.sub = self.sub.collapsed(&self.open.path[known..]);
    }
}

impl<'a> Worker<'a> {
    pub fn new(search: &'a Search<'a>, thread: usize) -> Self {
        let settings = search.settings;
        Self {
            search,
            thread,
            relaxation: settings.bound.build(settings.cuts, settings.certify),
            rng: seeded(settings.seed, 1 + thread as u64),
            journal: Journal::new(settings.certify),
            outcome: Outcome::default(),
        }
    }

    pub fn process(&mut self, task: Task) -> Outcome {
        if task.split.is_some() {
            // Powell bounds both children, and then enters the one with the higher bound.
            self.split(task).into_iter().for_each(|child| self.evaluate(child));
            self.outcome.tasks.sort_by_key(|task| task.open.ceiling);
        } else {
            self.evaluate(task);
            let eager = !self.search.settings.classic;
            if let Some(bounded) = self.outcome.tasks.pop_if(|task| eager && task.split.is_some()) {
                self.outcome.tasks = self.split(bounded);
            }
        }
        Outcome { records: self.journal.take(), ..std::mem::take(&mut self.outcome) }
    }

    fn split(&mut self, task: Task) -> Vec<Task> {
        let (Some(first), Some(parent)) = (task.split, &task.parent) else { return vec![task] };
        let [u, v] = [first.u, first.v].map(|name| parent.sub.place[name as usize].vertex());
        self.journal.visit(task.open.block, &task.open.turns);
        self.journal.branch(u, v);
        let child = |collapse| Task {
            open: task.open.child(collapse),
            parent: task.parent.clone(),
            split: None,
        };
        vec![child(first.reversed()), child(first)]
    }

    /// Bounds a subproblem, and adds it to the outcome unless it closes.
    fn evaluate(&mut self, task: Task) {
        let search = self.search;
        let (settings, stop, block) =
            (search.settings, &search.stop, &search.blocks[task.open.block]);
        self.journal.visit(task.open.block, &task.open.turns);
        if !settings.classic && task.open.ceiling < search.goal(block) {
            return self.park_or_close(task.open, block);
        } else if !search.admit(block) {
            return self.outcome.tasks.push(task);
        }
        let Task { open, parent, .. } = task;
        let sub = match &parent {
            Some(parent) => parent.sub.collapsed(&open.path[parent.collapses..]),
            None => block.root.collapsed(&open.path),
        };
        let mut work = Work { block, open, sub };
        let inherited = parent.as_ref().and_then(|parent| parent.warm.as_ref());
        let Some((verdict, effort)) = self.reduce_and_bound(&mut work, inherited) else { return };

        let Work { open, sub, .. } = work;
        // Powell prunes only at a bound that does not exceed the incumbent itself.
        let excess = |proved: &Proved| {
            (sub.constant + proved.ceiling - block.weight()) as f64 + proved.fraction
        };
        let tied = |proved: &Proved| {
            !settings.classic || excess(proved) <= CLASSIC_TIE * block.step as f64
        };
        let settled =
            || open.ceiling < search.goal(block) && verdict.proved.as_ref().is_none_or(tied);
        if !settled() {
            let embedding = verdict.guide.as_ref().and_then(Guide::embedding);
            Primal { block, settings, stop }.round(&sub, embedding, false, &mut self.rng);
        }
        if settled() {
            self.park_or_close(open, block);
        } else if stop.is_set() {
            self.outcome.tasks.push(Task::cold(open));
        } else if effort == Effort::Glance {
            self.outcome.shelved.push(open);
        } else {
            let split = sub.named(settings.branch.choose(
                &sub,
                verdict.guide.as_ref(),
                &block.order,
                &mut self.rng,
            ));
            let parent = Arc::new(Parent { sub, warm: verdict.warm, collapses: open.path.len() });
            self.outcome.tasks.push(Task { open, parent: Some(parent), split: Some(split) });
        }
    }

    /// Alternates reductions and bounds while the bounds force collapses. `None` if enumeration finished the job.
    fn reduce_and_bound(
        &mut self,
        work: &mut Work,
        inherited: Option<&Warm>,
    ) -> Option<(Verdict, Effort)> {
        let Self { search, thread, .. } = *self;
        let (settings, stop, block) = (search.settings, &search.stop, work.block);
        let mut warm = None;
        loop {
            while settings.reduce && !stop.is_set() {
                let followers = dominated(&work.sub.graph, &work.sub.allowed, 0);
                if followers.is_empty() {
                    break;
                }
                self.journal.follow(&followers);
                work.apply(&followers);
            }
            if work.sub.graph.vertices() <= settings.enumerate {
                solve_exactly(&work.sub, block);
                self.journal.enumerate();
                return None;
            }
            let effort = self.effort(work);
            let request =
                Request { sub: &work.sub, warm: warm.as_ref().or(inherited), effort, stop };
            let primal = Primal { block, settings, stop };
            let mut node = Node { search, thread, primal, sub: &work.sub, rng: &mut self.rng };
            let verdict = self.relaxation.bound(&request, &mut node);
            let Some(proved) = &verdict.proved else { return Some((verdict, effort)) };

            let ceiling = work.sub.constant + proved.ceiling;
            let tighter = block.floor(ceiling) < work.open.ceiling;
            work.open.ceiling = work.open.ceiling.min(block.floor(ceiling));
            let done = stop.is_set() || work.open.ceiling < search.goal(block);
            let fixed = if done { &[] } else { &verdict.fixed[..] };
            if tighter || !fixed.is_empty() {
                self.journal.bound(&proved.dual, ceiling, fixed);
            }
            if fixed.is_empty() {
                return Some((verdict, effort));
            }
            work.apply(fixed);
            warm = verdict.warm;
        }
    }

    fn effort(&self, work: &Work) -> Effort {
        let (settings, depth) = (self.search.settings, work.open.turns.len());
        if settings.classic {
            Effort::Converge
        } else if settings.anytime && work.sub.graph.vertices() > LARGE {
            Effort::Glance
        } else if depth <= BOUNDED_DEPTH || depth.is_multiple_of(BOUNDED_EVERY) {
            Effort::CloseOrBound
        } else {
            Effort::Close
        }
    }

    fn park_or_close(&mut self, open: Open, block: &Block) {
        if open.ceiling > block.weight() {
            self.outcome.parked.push(open);
        } else {
            self.journal.close();
        }
    }
}

fn solve_exactly(sub: &Subproblem, block: &Block) {
    let sizes = block.balanced.then(|| {
        let mut sizes = vec![0; sub.graph.vertices()];
        sub.place.iter().for_each(|at| sizes[at.vertex()] += if at.flipped() { -1 } else { 1 });
        sizes
    });
    if let Some((weight, cut)) = balanced::best_cut(&sub.graph, sizes.as_deref())
        && sub.constant + weight > block.weight()
    {
        block.offer(sub.lift(&cut));
    }
}

/// The search, as a relaxation sees it.
struct Node<'a> {
    search: &'a Search<'a>,
    thread: usize,
    primal: Primal<'a>,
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
        let block = self.primal.block;
        // Below the root a classic task bounds two children, and neither's bound holds for both.
        if !self.search.settings.classic || self.sub.names.len() == self.sub.place.len() {
            self.search.tighten(self.thread, block.floor(self.sub.constant + proved.ceiling));
        }
    }
}
