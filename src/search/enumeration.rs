//! When to enumerate a subproblem instead of bounding it.
//!
//! Enumeration costs the same whatever the weights, so it limits how slow the search can get. It is
//! chosen where it is cheaper than a bound and the branches that a failed bound leaves, going by how
//! often bounds have closed subproblems of each size so far.

use crate::bound::Warm;
use crate::bound::enumerate::{MAX_VERTICES, cost};
use crate::model::Subproblem;

/// Nanoseconds of a bound, for each pair of vertices, and the same for the bounds without an SDP or cycles.
const BOUND_COST: f64 = 800.0;
const CHEAP_COST: f64 = 50.0;

pub(super) struct EnumerationPolicy {
    /// The most vertices that may be enumerated.
    limit: usize,
    /// For each size, how many subproblems were bounded, and how many of them had to be split.
    bounded: [u64; MAX_VERTICES + 1],
    split: [u64; MAX_VERTICES + 1],
}

impl EnumerationPolicy {
    pub fn new(limit: usize) -> Self {
        Self { limit, bounded: [0; MAX_VERTICES + 1], split: [0; MAX_VERTICES + 1] }
    }

    /// `warm` is the state that its bound would start from.
    pub fn should_enumerate(&self, sub: &Subproblem, warm: Option<&Warm>) -> bool {
        let vertices = sub.graph.vertices();
        if vertices > self.limit {
            return false;
        }
        let bound_cost = match warm {
            Some(Warm::Simplex(_) | Warm::Messages(_) | Warm::Convex(_)) => CHEAP_COST,
            _ => BOUND_COST,
        };
        // The cost of the cheaper way, for one size after another.
        let (mut cheaper, mut enumerates) = (0.0, true);
        for size in 2..=vertices {
            let failures = self.split[size] as f64 / (self.bounded[size] + 1) as f64;
            let bounding = bound_cost * (size * size) as f64 + failures * 2.0 * cheaper;
            enumerates = cost(size, &sub.allowed) <= bounding;
            cheaper = cost(size, &sub.allowed).min(bounding);
        }
        enumerates
    }

    pub fn note_bound(&mut self, vertices: usize) {
        if let Some(count) = self.bounded.get_mut(vertices) {
            *count += 1;
        }
    }

    pub fn note_split(&mut self, vertices: usize) {
        if let Some(count) = self.split.get_mut(vertices) {
            *count += 1;
        }
    }
}
