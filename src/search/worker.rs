//! The steps that one thread can take on a subproblem. A driver puts them in order.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::enumeration::EnumerationPolicy;
use super::frontier::{Parent, Task};
use super::leaf::{self, Leaf};
use super::primal::Primal;
use super::symmetry::{self, Group, Image};
use super::ties::Ties;
use super::view::View;
use super::{Block, Open, Role, Search};
use crate::bound::{Effort, Guide, Relaxation, Request, Verdict, enumerate};
use crate::model::{Collapse, CutQuestion, Rng, Subproblem, seeded};
use crate::presolve::{dominated, propagate};
use crate::proof::certificate::Journal;

pub(super) struct Worker<'a> {
    search: &'a Search<'a>,
    thread: usize,
    relaxation: Box<dyn Relaxation>,
    enumeration: EnumerationPolicy,
    rng: Rng,
    journal: Journal,
    successors: Successors,
}

/// What replaces a task in the frontier. No subproblem at all means that it closed.
#[derive(Default)]
pub(super) struct Successors {
    /// The last is entered first.
    pub tasks: Vec<Task>,
    pub within_gap: Vec<Open>,
    pub deferred: Vec<Open>,
    /// What a closed subproblem adds to its block's count, at the moment that it leaves the frontier.
    pub counted: Vec<(usize, Ties)>,
    /// A block that has been solved whole. No subproblem may close for that before the records are in.
    pub solved: Option<usize>,
    /// The certificate's account of the change.
    pub records: Vec<u8>,
}

/// A subproblem while it is worked on.
pub(super) struct Node<'a> {
    pub block: &'a Block,
    pub open: Open,
    pub sub: Subproblem,
    pub is_best_bound: bool,
    parent: Option<Arc<Parent>>,
    /// For how many generations above it there has been no symmetry.
    asymmetric_for: usize,
}

impl Node<'_> {
    /// Applies collapses that are given on the subproblem's own vertices.
    fn apply(&mut self, collapses: &[Collapse], role: Role) {
        let named: Vec<_> = collapses.iter().map(|&collapse| self.sub.named(collapse)).collect();
        self.apply_named(&named, role);
    }

    fn apply_named(&mut self, collapses: &[Collapse], role: Role) {
        self.open.extend(collapses.iter().copied(), role);
        self.sub = self.sub.collapsed(collapses);
    }
}

/// How a driver wants a subproblem bounded.
pub(super) struct BoundPlan {
    pub effort: Effort,
    /// Whether its bounds hold for the whole task, and so may be shown as they improve.
    pub announce: bool,
}

/// How the work on a node's bound ended.
#[expect(clippy::large_enum_variant, reason = "it is returned once for a node, and never stored")]
pub(super) enum Bounding {
    /// The node was refuted or solved outright, and has left the search.
    Closed,
    /// A relaxation has bounded the node. The driver decides whether that closes it.
    Bounded(Verdict),
    /// The stop signal came while the node was being solved outright, so it is still open.
    Stopped,
}

/// What the rows and the symmetries say about a node.
enum Reduced {
    Open,
    Closed,
}

impl<'a> Worker<'a> {
    pub fn new(search: &'a Search<'a>, thread: usize) -> Self {
        let settings = search.settings;
        Self {
            search,
            thread,
            relaxation: settings.bound.build(settings.cuts, settings.certify),
            enumeration: EnumerationPolicy::new(settings.enumerate),
            rng: seeded(settings.seed, 1 + thread as u64),
            journal: Journal::new(settings.certify),
            successors: Successors::default(),
        }
    }

    /// What the steps since the last call have left.
    pub fn take_successors(&mut self) -> Successors {
        Successors { records: self.journal.take(), ..std::mem::take(&mut self.successors) }
    }

    pub fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }

    pub fn is_stopped(&self) -> bool {
        self.search.stop.is_set()
    }

    /// Whether the subproblem's bound is below the goal, or its whole block is solved.
    pub fn is_settled(&self, open: &Open) -> bool {
        let block = &self.search.blocks[open.block];
        open.ceiling < self.search.goal(block) || self.is_in_solved_block(open)
    }

    fn is_in_solved_block(&self, open: &Open) -> bool {
        self.successors.solved == Some(open.block)
            || self.search.blocks[open.block].is_solved.load(Relaxed)
    }

    /// Builds the task's subproblem, or puts the task back if the node limit is reached.
    pub fn enter(&mut self, task: Task) -> Option<Node<'a>> {
        let block = &self.search.blocks[task.open.block];
        if !self.search.admit(block) {
            self.postpone(task);
            return None;
        }
        let Task { open, parent, is_best_bound, .. } = task;
        self.journal.visit(open.block, &open.turns);
        let sub = match &parent {
            Some(parent) => parent.sub.collapsed(&open.path[parent.collapses..]),
            None => block.root.collapsed(&open.path),
        };
        let asymmetric_for = parent.as_ref().map_or(0, |parent| parent.asymmetric_for);
        Some(Node { block, open, sub, is_best_bound, parent, asymmetric_for })
    }

    /// Alternates reductions and bounds while the bounds force collapses.
    pub fn bound(&mut self, node: &mut Node, plan: fn(&Node) -> BoundPlan) -> Bounding {
        let (search, block) = (self.search, node.block);
        let (settings, stop) = (search.settings, &search.stop);
        let parent = node.parent.take();
        let inherited = parent.as_ref().and_then(|parent| parent.warm.as_ref());
        let mut warm = None;
        loop {
            if let Reduced::Closed = self.reduce(node) {
                return Bounding::Closed;
            }
            let enumerates =
                self.enumeration.should_enumerate(&node.sub, warm.as_ref().or(inherited));
            match leaf::solve(&node.sub, block, enumerates, settings.keeps_optima, stop) {
                Leaf::Solved(counted) => {
                    self.record_leaf(node, counted, enumerates);
                    return Bounding::Closed;
                }
                Leaf::Stopped => return Bounding::Stopped,
                Leaf::TooLarge => {}
            }
            self.enumeration.note_bound(node.sub.graph.vertices());
            let BoundPlan { effort, announce } = plan(node);
            let request = Request::new(&node.sub, warm.as_ref().or(inherited), effort, stop);
            let mut view = View {
                search,
                announcer: announce.then_some(self.thread),
                primal: Primal { block, settings, stop },
                sub: &node.sub,
                rng: &mut self.rng,
                spent: 0.0,
            };
            let verdict = self.relaxation.bound(&request, &mut view);
            let Some(proved) = &verdict.proved else { return Bounding::Bounded(verdict) };

            let ceiling = node.sub.constant + proved.ceiling;
            let tighter = block.round_down(ceiling) < node.open.ceiling;
            node.open.ceiling = node.open.ceiling.min(block.round_down(ceiling));
            let done = self.is_stopped() || self.is_settled(&node.open);
            let fixed = if done { &[] } else { &verdict.fixed[..] };
            if tighter || !fixed.is_empty() {
                self.journal.bound(&proved.dual, ceiling, fixed);
            }
            if fixed.is_empty() {
                return Bounding::Bounded(verdict);
            }
            node.apply(fixed, Role::Deduction);
            warm = verdict.warm;
        }
    }

    /// Accounts for a node that was solved outright.
    fn record_leaf(&mut self, node: &Node, counted: Option<Ties>, enumerates: bool) {
        let (sub, block, stop) = (&node.sub, node.block, &self.search.stop);
        self.journal.exhaust(block.pool.needed() - 1);
        self.successors.counted.extend(counted.map(|counted| (node.open.block, counted)));
        if enumerates {
            let primal = Primal { block, settings: self.search.settings, stop };
            primal.spend(enumerate::cost(sub.graph.vertices(), &sub.allowed), &mut self.rng);
        }
    }

    /// Collapses what the rows and the nogoods force, and lets vertices follow their dominating edges.
    fn reduce(&mut self, node: &mut Node) -> Reduced {
        loop {
            if let Reduced::Closed = self.obey_rows(node) {
                return Reduced::Closed;
            }
            let vertices = node.sub.graph.vertices();
            if let Reduced::Closed = self.avoid_nogoods(node) {
                return Reduced::Closed;
            } else if node.sub.graph.vertices() == vertices {
                break;
            }
        }
        while self.search.settings.presolves && !self.is_stopped() {
            let margin = node.block.pool.margin(node.open.ceiling);
            let followers = dominated(&node.sub.graph, &node.sub.allowed, margin);
            if followers.is_empty() {
                break;
            }
            self.journal.follow(&followers);
            node.apply(&followers, Role::Premise);
        }
        Reduced::Open
    }

    fn obey_rows(&mut self, node: &mut Node) -> Reduced {
        let propagation =
            propagate(&node.sub.allowed, node.sub.graph.vertices(), &self.search.stop);
        if !propagation.forcings.is_empty() {
            self.journal.force(&propagation.forcings);
        }
        if let Some(row) = propagation.refuted {
            self.journal.refute(row);
            return Reduced::Closed;
        }
        if !propagation.forcings.is_empty() {
            node.apply(&propagation.collapses(), Role::Deduction);
        }
        Reduced::Open
    }

    fn avoid_nogoods(&mut self, node: &mut Node) -> Reduced {
        if !node.open.roles.contains(&Role::Nogood) {
            return Reduced::Open;
        }
        let Some(group) = self.group(node.block) else { return Reduced::Open };
        let mut escapes = Vec::new();
        let images = group.images(&node.open, &node.sub, node.block.spent());
        for Image { nogood, symmetry, escape } in images {
            self.journal.image(nogood, &symmetry);
            let Some(collapse) = escape else { return Reduced::Closed };
            escapes.push(collapse);
        }
        if !escapes.is_empty() {
            node.apply_named(&escapes, Role::Deduction);
        }
        Reduced::Open
    }

    /// The block's symmetries, if it has any and the search may use them.
    fn group<'b>(&self, block: &'b Block) -> Option<&'b Group> {
        let may_use = self.search.settings.presolves && block.pool.sought() == CutQuestion::One;
        if may_use { block.group(&self.search.stop) } else { None }
    }

    /// Looks for cuts near the relaxed solution.
    pub fn round(&mut self, node: &Node, verdict: &Verdict) {
        let primal =
            Primal { block: node.block, settings: self.search.settings, stop: &self.search.stop };
        let embedding = verdict.guide.as_ref().and_then(Guide::embedding);
        primal.round(&node.sub, embedding, false, &mut self.rng);
    }

    /// Before a node is split, the methods that work on its whole block take their turns, if those are due.
    pub fn work_on_block(&mut self, node: &Node) {
        let (search, index) = (self.search, node.open.block);
        // Another thread may be taking either turn.
        if let Ok(mut turns) = search.turns[index].try_lock()
            && let Some(proof) = turns.take(node.block, search.settings, &search.stop)
        {
            self.journal.solve_block(index, &proof);
            self.successors.solved = Some(index);
        } else if !search.is_ending.load(Relaxed)
            && let Ok(mut neighbourhoods) = search.neighbourhoods.try_lock()
        {
            neighbourhoods.take_turn(node.block, search.settings, &mut self.rng, &search.stop);
        }
    }

    /// The bounded subproblem as a task that only waits to be split.
    pub fn choose_branch(&mut self, node: Node, verdict: Verdict) -> Task {
        let Node { block, open, sub, asymmetric_for, .. } = node;
        self.enumeration.note_split(sub.graph.vertices());
        let rule = self.search.settings.branch;
        let group = self.group(block);
        let symmetries = group.map_or_else(Vec::new, |group| {
            group.generators(&sub, asymmetric_for, block.spent(), &self.search.stop)
        });
        let asymmetric_for =
            if group.is_some() && symmetries.is_empty() { asymmetric_for + 1 } else { 0 };
        let first =
            rule.choose(&sub, verdict.guide.as_ref(), &symmetries, &block.order, &mut self.rng);
        let split = Some(sub.named(first));
        let heading =
            verdict.estimate.map_or(open.ceiling as f64, |estimate| estimate + sub.constant as f64);
        let gap = Some((heading - self.search.goal(block) as f64).max(0.0));
        let (warm, collapses) = (verdict.warm, open.path.len());
        let parent = Arc::new(Parent { sub, warm, collapses, symmetries, asymmetric_for });
        Task { open, parent: Some(parent), split, gap, is_best_bound: false }
    }

    /// The children of a task from `choose_branch`. The last is to be entered first.
    pub fn split(&mut self, task: Task) -> Vec<Task> {
        let (Some(first), Some(parent)) = (task.split, &task.parent) else { return vec![task] };
        let (open, sub) = (&task.open, &parent.sub);
        let [u, v] = [first.u, first.v].map(|name| sub.place[name as usize].vertex());
        self.journal.visit(open.block, &open.turns);
        let second = if self.group(&self.search.blocks[open.block]).is_some() {
            let collapse = Collapse::new(u, v, first.opposite);
            self.journal.orbital(collapse, &parent.symmetries);
            symmetry::second_child(open, sub, collapse, &parent.symmetries)
        } else {
            self.journal.branch(u, v);
            Some(open.child(first.reversed(), Role::Premise))
        };
        let children = second.into_iter().chain([open.child(first, Role::Premise)]);
        let with_parent =
            |open| Task { parent: task.parent.clone(), gap: task.gap, ..Task::cold(open) };
        children.map(with_parent).collect()
    }

    /// Ends a settled subproblem. One that is only within the requested gap is set aside instead.
    pub fn close(&mut self, open: Open) {
        if open.ceiling >= self.search.blocks[open.block].pool.needed()
            && !self.is_in_solved_block(&open)
        {
            self.successors.within_gap.push(open);
        } else {
            self.journal.visit(open.block, &open.turns);
            self.journal.close();
        }
    }

    /// Leaves a task for later.
    pub fn postpone(&mut self, task: Task) {
        self.successors.tasks.push(task);
    }

    /// Leaves a subproblem open for good.
    pub fn defer(&mut self, open: Open) {
        self.successors.deferred.push(open);
    }
}
