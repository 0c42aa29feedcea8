//! Goemans and Williamson's rounding: cut the SDP's unit vectors with random hyperplanes.
//!
//! With nonnegative weights a random hyperplane gives 0.878 of the SDP value on average.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Found, Heuristic, Job};
use crate::model::{Cut, Embedding, Rng};

pub(super) struct Hyperplanes;

impl Heuristic for Hyperplanes {
    fn run(&self, task: &Job, rng: &mut Rng) -> Found {
        best_hyperplane(task, task.embedding.expect("the caller supplies an embedding"), rng)
    }
}

pub(super) fn best_hyperplane(task: &Job, embedding: &Embedding, rng: &mut Rng) -> Found {
    let mut best: Option<(i64, Cut)> = None;
    let mut generated = 0;
    while generated == 0 || (generated < task.parameters.hyperplanes && !task.stop.is_set()) {
        let normal: Vec<f32> = (0..embedding.rank).map(|_| rng.sample(StandardNormal)).collect();
        let cut = embedding.split(&normal);
        let weight = task.graph.cut_weight(&cut);
        if best.as_ref().is_none_or(|best| weight > best.0) {
            best = Some((weight, cut));
        }
        generated += 1;
    }
    task.finish(best.unwrap_or_default().1, generated as u64)
}
