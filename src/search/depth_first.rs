//! The default order of work: bound a subproblem, round its relaxation, and close it or branch.

use super::LARGE;
use super::frontier::Task;
use super::worker::{BoundPlan, Bounding, Node, Worker};
use crate::bound::Effort;

/// A subproblem that stays open gets a proved bound at every depth up to the first of these, and
/// then at multiples of the second. Deeper ones rarely decide the overall bound.
const BOUNDED_DEPTH: usize = 4;
const BOUNDED_EVERY: usize = 4;

pub(super) fn process(worker: &mut Worker, task: Task, plan: fn(&Node) -> BoundPlan) {
    if worker.is_settled(&task.open) {
        return worker.close(task.open);
    }
    let Some(mut node) = worker.enter(task) else { return };
    let verdict = match worker.bound(&mut node, plan) {
        Bounding::Closed => return,
        Bounding::Stopped => return worker.postpone(Task::cold(node.open)),
        Bounding::Bounded(verdict) => verdict,
    };
    if !worker.is_settled(&node.open) {
        worker.round(&node, &verdict);
    }
    if !worker.is_settled(&node.open) {
        worker.work_on_block(&node);
    }
    if worker.is_settled(&node.open) {
        worker.close(node.open);
    } else if worker.is_stopped() {
        worker.postpone(Task::cold(node.open));
    } else if plan(&node).effort == Effort::QuickBound {
        worker.defer(node.open);
    } else {
        let bounded = worker.choose_branch(node, verdict);
        for child in worker.split(bounded) {
            worker.postpone(child);
        }
    }
}

/// Tries to close every subproblem.
pub(super) fn plan_to_close(node: &Node) -> BoundPlan {
    let depth = node.open.turns.len();
    let shows = depth <= BOUNDED_DEPTH || depth.is_multiple_of(BOUNDED_EVERY);
    let effort = match (node.is_best_bound, shows) {
        (true, _) => Effort::Tighten,
        (false, true) => Effort::CloseOrBound,
        (false, false) => Effort::Close,
    };
    BoundPlan { effort, announce: true }
}

/// Tries to close small subproblems. Large ones only get a bound, and are then left open.
pub(super) fn plan_to_survey(node: &Node) -> BoundPlan {
    if node.sub.graph.vertices() > LARGE {
        BoundPlan { effort: Effort::QuickBound, announce: true }
    } else {
        plan_to_close(node)
    }
}
