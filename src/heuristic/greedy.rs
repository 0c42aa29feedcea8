//! Greedy local search: move a vertex while that makes the cut heavier.
//!
//! With nonnegative weights the result holds at least half of the total weight.

use super::{Found, Heuristic, Job, Parameters};
use crate::model::Rng;

pub(super) struct Greedy;

impl Heuristic for Greedy {
    fn run(&self, task: &Job, rng: &mut Rng) -> Found {
        // The local search is the method, so it cannot be switched off.
        let parameters = &Parameters { local_search: true, ..task.parameters.clone() };
        Job { parameters, ..*task }.finish(task.starting_cut(rng), 1)
    }
}
