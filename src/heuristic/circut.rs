//! CirCut (Burer, Monteiro and Zhang, 2002): minimise f(θ) = Σ w·cos(θᵢ − θⱼ), cut the circle, perturb.
//!
//! A vertex is held as (cos θ, sin θ), so f and its gradient need one sparse product and no
//! trigonometry. Each start draws from a generator of its own, so M starts give the same value on
//! any number of threads.

use std::f32::consts::PI;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::RngExt;

use super::sweep::{Point, procedure_bis, procedure_cut};
use super::{Found, Heuristic, Job, Moves};
use crate::model::{Rng, seeded};
use crate::system::threads::on_each;

/// The paper's M for its main tables.
const DEFAULT_STARTS: usize = 5;
/// Descent ends at this relative change in f, as in the paper.
const TOLERANCE: f64 = 1e-4;
const MAX_STEPS: usize = 500;
/// The share of the predicted decrease that Armijo's rule demands.
const ARMIJO: f64 = 1e-2;

/// The most that a perturbation turns a vertex; the paper leaves this open.
const SPREAD: f32 = 0.25 * PI;
/// The most that one step may be longer than the last.
const MAX_GROWTH: f64 = 4.0;

pub(super) struct Circut;

impl Heuristic for Circut {
    fn run(&self, task: &Job, rng: &mut Rng) -> Found {
        let unlimited = if task.fill_time { usize::MAX } else { DEFAULT_STARTS };
        let starts = task.parameters.starts.unwrap_or(unlimited);
        let (seed, next, circle) = (rng.random(), AtomicUsize::new(0), Circle::new(task));
        let best = on_each(0..task.threads.min(starts).max(1), |_| {
            let claims = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let due =
                claims.take_while(|&start| start == 0 || (start < starts && !task.stop.is_set()));
            due.map(|start| circle.search(&mut seeded(seed, start as u64))).reduce(Found::merge)
        });
        best.into_iter().flatten().reduce(Found::merge).expect("the first start always runs")
    }
}

/// The graph with single-precision weights of unit mean row norm.
struct Circle<'a> {
    task: &'a Job<'a>,
    entries: Vec<(u32, f32)>,
}

impl<'a> Circle<'a> {
    fn new(task: &'a Job) -> Self {
        let (graph, scale) = (task.graph, task.graph.scale());
        let entries = (0..graph.vertices()).flat_map(|u| graph.neighbours(u));
        Self {
            task,
            entries: entries.map(|(v, w)| (v as u32, (w as f64 / scale) as f32)).collect(),
        }
    }

    /// The paper's Algorithm 1, or for bisections Algorithm 2, from one random start.
    fn search(&self, rng: &mut Rng) -> Found {
        let count = self.task.graph.vertices();
        let mut points: Vec<Point> =
            (0..count).map(|_| direction(rng.random_range(-PI..PI))).collect();
        self.descend(&mut points);
        let mut best = self.cut(&points);
        let mut latest = best.cut.clone();
        let mut failures = 0;

        while failures < self.task.parameters.perturbations && !self.task.stop.is_set() {
            for (point, &side) in points.iter_mut().zip(&latest) {
                let [x, y] = direction(rng.random_range(-SPREAD..SPREAD));
                *point = if side { [-x, -y] } else { [x, y] };
            }
            self.descend(&mut points);
            let found = self.cut(&points);
            failures = if found.weight > best.weight { 0 } else { failures + 1 };
            latest.clone_from(&found.cut);
            best = best.merge(found);
        }
        best
    }

    fn cut(&self, points: &[Point]) -> Found {
        let task = self.task;
        if task.balanced {
            return task.finish(procedure_bis(task.graph, points), 1);
        }
        let mut moves = Moves::new(task.graph, procedure_cut(task.graph, points));
        if task.parameters.local_search {
            moves.climb_pairs(task.stop);
        }
        Found { weight: moves.weight, cut: moves.cut, generated: 1 }
    }

    /// f at `points`, with ∂f/∂θ in `gradient`.
    fn evaluate(&self, points: &[Point], gradient: &mut [f32]) -> f64 {
        let (mut rest, mut twice) = (&self.entries[..], 0.0);
        for (u, (&[x, y], slope)) in points.iter().zip(gradient).enumerate() {
            let row;
            (row, rest) = rest.split_at(self.task.graph.degree(u));
            let mut field = [0.0; 2];
            for &(v, weight) in row {
                let other = points[v as usize];
                field = [field[0] + weight * other[0], field[1] + weight * other[1]];
            }
            twice += f64::from(x * field[0] + y * field[1]);
            *slope = x * field[1] - y * field[0];
        }
        twice / 2.0
    }

    /// Gradient descent with Armijo backtracking.
    fn descend(&self, points: &mut Vec<Point>) {
        let mut gradient = vec![0.0; points.len()];
        let (mut trial, mut trial_gradient) = (points.clone(), gradient.clone());
        let mut value = self.evaluate(points, &mut gradient);
        let mut length = 1.0f32;
        for _ in 0..MAX_STEPS {
            let slope: f64 = gradient.iter().map(|&g| f64::from(g * g)).sum();
            let reached = loop {
                if length < 1e-7 || self.task.stop.is_set() {
                    return;
                }
                for (to, (&[x, y], &g)) in trial.iter_mut().zip(points.iter().zip(&gradient)) {
                    // A turn by −length · g to first order, as a rational rotation.
                    let t = -0.5 * length * g;
                    let inverse = 1.0 / (1.0 + t * t);
                    let (cos, sin) = ((1.0 - t * t) * inverse, 2.0 * t * inverse);
                    *to = [x * cos - y * sin, x * sin + y * cos];
                }
                let reached = self.evaluate(&trial, &mut trial_gradient);
                if reached <= value - ARMIJO * f64::from(length) * slope {
                    break reached;
                }
                length *= 0.5;
            };
            std::mem::swap(points, &mut trial);
            std::mem::swap(&mut gradient, &mut trial_gradient);
            if value - reached <= TOLERANCE * value.abs() {
                return;
            }
            // The next first guess is Barzilai and Borwein's step.
            let overlap: f64 =
                gradient.iter().zip(&trial_gradient).map(|(a, b)| f64::from(a * b)).sum();
            let ratio = if slope > overlap { slope / (slope - overlap) } else { MAX_GROWTH };
            (value, length) = (reached, length * ratio.min(MAX_GROWTH) as f32);
        }
    }
}

fn direction(angle: f32) -> Point {
    let (sin, cos) = angle.sin_cos();
    [cos, sin]
}
