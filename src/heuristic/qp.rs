//! Steinerberger's quadratic program, in the charges p = x / degree:
//!
//! ```text
//! minimise pᵀAp  subject to  0 ≤ p ≤ α  and  Σ dᵥpᵥ ≥ β|E|
//! ```
//!
//! It is not convex. Projected gradient finds a local minimum, so the paper's 0.502 guarantee does
//! not apply. The paper has no negative weights. Here degrees and |E| count absolute weights, and the
//! objective gains 2pᵥ for each unit of negative weight at v, which keeps it equal to Σ dᵥpᵥ − cut
//! at every 0/1 point.

use rand::RngExt;

use super::sweep::{ascending, best_along};
use super::{Found, Heuristic, Job};
use crate::model::Rng;

/// The centre is a stationary point, so the start is this far from it at most.
const NOISE: f64 = 0.01;
const MAX_STEPS: usize = 3000;
const SETTLED: f64 = 1e-6;

pub(super) struct QuadraticProgram;

impl Heuristic for QuadraticProgram {
    fn run(&self, task: &Job, rng: &mut Rng) -> Found {
        let (graph, alpha) = (task.graph, task.parameters.alpha);
        let vertices = 0..graph.vertices();
        let sums = |part: fn(i64) -> i64| -> Vec<f64> {
            vertices
                .clone()
                .map(|v| graph.neighbours(v).map(|(_, w)| part(w) as f64).sum())
                .collect()
        };
        let (degrees, negatives) = (sums(i64::abs), sums(|weight| -weight.min(0)));
        let mass = task.parameters.beta * graph.absolute_weight() as f64;
        let centre = task.parameters.beta / 2.0;
        let mut charges: Vec<f64> =
            degrees.iter().map(|_| centre + rng.random_range(-NOISE..NOISE)).collect();
        for _ in 0..MAX_STEPS {
            // In the metric of the degrees the Hessian's norm is at most 2, which sets the step.
            let descend = |v: usize| {
                let field: f64 = graph.neighbours(v).map(|(u, w)| w as f64 * charges[u]).sum();
                charges[v] - (field + negatives[v]) / degrees[v].max(1.0)
            };
            let mut next: Vec<f64> = vertices.clone().map(descend).collect();
            project(&mut next, &degrees, alpha, mass);
            let moved = next.iter().zip(&charges).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            charges = next;
            if moved < SETTLED || task.stop.is_set() {
                break;
            }
        }
        let cut = match task.parameters.threshold {
            Some(threshold) => charges.iter().map(|&charge| charge >= threshold).collect(),
            None => {
                let order = ascending(charges.iter().map(|&charge| charge.abs() as f32));
                best_along(graph, vec![true; order.len()], &order, 1)
            }
        };
        task.finish(cut, 1)
    }
}

/// The nearest feasible point: every charge is raised by the least amount that supplies the mass.
fn project(charges: &mut [f64], degrees: &[f64], alpha: f64, mass: f64) {
    let mass_at = |lift: f64| -> f64 {
        charges.iter().zip(degrees).map(|(p, d)| (p + lift).clamp(0.0, alpha) * d).sum()
    };
    let (mut low, mut high) = (0.0, if mass_at(0.0) >= mass { 0.0 } else { 2.0 * alpha + 2.0 });
    while high - low > 1e-8 * (1.0 + alpha) {
        let middle = (low + high) / 2.0;
        *if mass_at(middle) >= mass { &mut high } else { &mut low } = middle;
    }
    charges.iter_mut().for_each(|p| *p = (*p + high).clamp(0.0, alpha));
}
