//! Powell's order of work, from chapter 5 of his thesis: bound both children of a subproblem, and
//! enter the one with the higher bound first. Only a bound that does not exceed the incumbent prunes.

use super::frontier::Task;
use super::worker::{BoundPlan, Bounding, Node, Worker};
use crate::bound::{Effort, Verdict};

/// A bound within this share of a step of the incumbent is read as equal to it.
const TIE: f64 = 0.01;

pub(super) fn process(worker: &mut Worker, task: Task) {
    let children = if task.split.is_some() { worker.split(task) } else { vec![task] };
    let mut open: Vec<Task> =
        children.into_iter().filter_map(|child| evaluate(worker, child)).collect();
    open.sort_by_key(|task| task.open.ceiling);
    open.into_iter().for_each(|task| worker.postpone(task));
}

/// Bounds a subproblem, and returns it unless it closes.
fn evaluate(worker: &mut Worker, task: Task) -> Option<Task> {
    let mut node = worker.enter(task)?;
    let verdict = match worker.bound(&mut node, plan) {
        Bounding::Closed => return None,
        Bounding::Stopped => return Some(Task::cold(node.open)),
        Bounding::Bounded(verdict) => verdict,
    };
    if !is_pruned(worker, &node, &verdict) {
        worker.round(&node, &verdict);
    }
    if is_pruned(worker, &node, &verdict) {
        worker.close(node.open);
        None
    } else if worker.is_stopped() {
        Some(Task::cold(node.open))
    } else {
        Some(worker.choose_branch(node, verdict))
    }
}

fn plan(node: &Node) -> BoundPlan {
    // Below the root a task bounds two children, and neither's bound holds for both.
    BoundPlan { effort: Effort::Converge, announce: node.open.path.is_empty() }
}

fn is_pruned(worker: &Worker, node: &Node, verdict: &Verdict) -> bool {
    let ties = verdict.proved.as_ref().is_none_or(|proved| {
        let excess = node.sub.constant + proved.ceiling - node.block.weight();
        excess as f64 + proved.fraction <= TIE * node.block.step as f64
    });
    worker.is_settled(&node.open) && ties
}
