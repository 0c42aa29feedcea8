//! Limited-memory BFGS over matrices with unit rows, with a diagonal preconditioner.

use crate::kernel::matrix::retract;
use crate::kernel::secants::{self, Factors};
use crate::kernel::{Isa, Matrix};
use crate::model::Stop;

/// A cautious first step, in units of the preconditioner.
const FIRST_GAMMA: f32 = 0.2;
/// The relative error of a value in single precision.
const NOISE: f64 = 1e-6;

/// A smooth function of a matrix with unit rows.
pub(crate) trait Objective {
    /// The value at `v`; the gradient, tangent to the rows' spheres, goes into `gradient`.
    fn evaluate(&mut self, v: &Matrix, gradient: &mut Matrix) -> f64;
    /// The inverse curvature of each row, near the last evaluation.
    fn precondition(&self, scales: &mut Vec<f32>);
}

/// A step taken, the change in the gradient over it, and 1 / ⟨step, change⟩.
#[derive(Default)]
struct Secant {
    step: Matrix,
    change: Matrix,
    inverse: f32,
    /// ⟨step, gradient⟩ for the present gradient.
    slope: f32,
    /// ⟨step, change⟩ with the change of each later secant, oldest first.
    crossings: Vec<f32>,
}

#[derive(Default)]
pub(crate) struct Lbfgs {
    /// Oldest first; the last `known` are valid.
    secants: Vec<Secant>,
    known: usize,
    gradient: Matrix,
    direction: Matrix,
    trial: Matrix,
    trial_gradient: Matrix,
    scales: Vec<f32>,
    /// The multiple of the preconditioner that stands for the inverse Hessian.
    gamma: f32,
    tolerated_rise: f64,
}

impl Lbfgs {
    /// Sizes the buffers for factors shaped like `v`, and for `memory` secants. A step will be accepted
    /// if it raises the value by at most `tolerated_rise` times the decrease that it predicted.
    pub fn reset(&mut self, v: &Matrix, memory: usize, tolerated_rise: f64) {
        self.tolerated_rise = tolerated_rise;
        self.known = 0;
        self.secants.resize_with(memory, Secant::default);
        let secants = self.secants.iter_mut().flat_map(|pair| [&mut pair.step, &mut pair.change]);
        let others =
            [&mut self.gradient, &mut self.direction, &mut self.trial, &mut self.trial_gradient];
        secants.chain(others).for_each(|rows| rows.reset(v.count(), v.stride()));
    }

    /// Takes up to `steps` steps from `v`. The objective's last evaluation is at the result.
    pub fn minimise(
        &mut self,
        objective: &mut impl Objective,
        v: &mut Matrix,
        steps: usize,
        stop: &Stop,
    ) {
        let isa = Isa::current();
        let mut value = objective.evaluate(v, &mut self.gradient);
        objective.precondition(&mut self.scales);
        // The secants of earlier rounds still serve, as new multipliers change the curvature little.
        if self.known == 0 {
            self.gamma = FIRST_GAMMA;
        }
        self.update_slopes(isa);
        for _ in 0..steps {
            let slope = f64::from(self.find_direction(isa));
            if slope.is_nan() || slope <= 0.0 || stop.is_set() {
                break;
            }
            let mut length = 1.0;
            for backtracks in 0.. {
                retract(isa, v, &self.direction, length as f32, &mut self.trial);
                let reached = objective.evaluate(&self.trial, &mut self.trial_gradient);
                let noise = NOISE * value.abs();
                if reached <= value + self.tolerated_rise * slope * length + noise
                    || backtracks == 4
                {
                    value = reached;
                    break;
                }
                // The minimum of the parabola through what is known.
                let shrink = 0.5 * slope * length / (reached - value + slope * length);
                length *= shrink.clamp(0.1, 0.5);
            }
            std::mem::swap(v, &mut self.trial);
            std::mem::swap(&mut self.gradient, &mut self.trial_gradient);
            self.remember(isa, v);
        }
    }

    /// Moves `v` by this share of the next step without evaluating it, which the next round does anyway.
    pub fn coast(&mut self, v: &mut Matrix, share: f32) {
        let isa = Isa::current();
        if self.known > 0 && self.find_direction(isa) > 0.0 {
            retract(isa, v, &self.direction, share, &mut self.trial);
            std::mem::swap(v, &mut self.trial);
        }
    }

    /// The two-loop recursion, on the inner products alone, with three passes over the secants. Returns the slope.
    fn find_direction(&mut self, isa: Isa) -> f32 {
        let Self { direction, gradient, scales, gamma, .. } = self;
        let known = &self.secants[self.secants.len() - self.known..];
        let mut alphas = Factors::default();
        for (k, secant) in known.iter().enumerate().rev() {
            let taken: f32 =
                secant.crossings.iter().zip(&alphas[k + 1..]).map(|(c, a)| c * a).sum();
            alphas[k] = secant.inverse * (secant.slope - taken);
        }
        let changes: Vec<&Matrix> = known.iter().map(|secant| &secant.change).collect();
        let (mut products, mut slope) =
            secants::scaled_remainder(isa, &changes, &alphas, gradient, *gamma, scales, direction);
        let mut factors = Factors::default();
        for (k, secant) in known.iter().enumerate() {
            factors[k] = alphas[k] - secant.inverse * products[k];
            slope += factors[k] * secant.slope;
            for (product, crossing) in products[k + 1..].iter_mut().zip(&secant.crossings) {
                *product += factors[k] * crossing;
            }
        }
        let steps: Vec<&Matrix> = known.iter().map(|secant| &secant.step).collect();
        secants::add_multiples(isa, &steps, &factors, direction);
        slope
    }

    /// Gives the secants their slopes for a new gradient, and returns by how much each has grown.
    fn update_slopes(&mut self, isa: Isa) -> Factors {
        let first = self.secants.len() - self.known;
        let steps: Vec<&Matrix> = self.secants[first..].iter().map(|secant| &secant.step).collect();
        let mut slopes = secants::dots(isa, &steps, &self.gradient);
        for (secant, slope) in self.secants[first..].iter_mut().zip(&mut slopes) {
            let growth = *slope - secant.slope;
            secant.slope = *slope;
            *slope = growth;
        }
        slopes
    }

    /// Adds the secant that led from the trial buffers to `v`.
    fn remember(&mut self, isa: Isa, v: &Matrix) {
        self.secants.rotate_left(1);
        let memory = self.secants.len();
        let Secant { step, change, inverse, crossings, .. } = &mut self.secants[memory - 1];
        let (points, gradients) = ([v, &self.trial], [&self.gradient, &self.trial_gradient]);
        let (curvature, norm) =
            secants::differences(isa, points, gradients, &self.scales, step, change);
        if curvature > 1e-14 {
            *inverse = 1.0 / curvature;
            crossings.clear();
            self.gamma = curvature / norm;
            self.known = memory.min(self.known + 1);
            let growth = self.update_slopes(isa);
            let older = &mut self.secants[memory - self.known..memory - 1];
            older.iter_mut().zip(growth).for_each(|(secant, growth)| secant.crossings.push(growth));
        } else {
            self.known = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::kernel::matrix::{dot, multiply, project};
    use crate::model::seeded;

    const MEMORY: usize = 6;

    /// ½⟨W, VVᵀ⟩, with a different scale for each row.
    struct Quadratic(Matrix);

    impl Quadratic {
        fn random(count: usize, seed: u64) -> Self {
            let (mut weights, mut rng) = (Matrix::new(count, count), seeded(seed, 0));
            for i in 0..count {
                for j in 0..i {
                    let weight = rng.random_range(-0.3..0.3);
                    weights.row_mut(i)[j] = weight;
                    weights.row_mut(j)[i] = weight;
                }
            }
            Self(weights)
        }
    }

    impl Objective for Quadratic {
        fn evaluate(&mut self, v: &Matrix, gradient: &mut Matrix) -> f64 {
            let isa = Isa::current();
            multiply(isa, &self.0, v, gradient);
            let value = 0.5 * dot(isa, gradient, v);
            project(isa, gradient, v, &mut Vec::new());
            value.into()
        }

        fn precondition(&self, scales: &mut Vec<f32>) {
            *scales = (0..self.0.count()).map(|i| 0.5 + 0.02 * i as f32).collect();
        }
    }

    fn random_factor(count: usize, seed: u64) -> Matrix {
        let (mut v, mut rng) = (Matrix::new(count, 32), seeded(seed, 1));
        let size = 32f32.sqrt().recip();
        v.values_mut().fill_with(|| if rng.random() { size } else { -size });
        v
    }

    /// The textbook's recursion, on whole vectors.
    fn plain_direction(optimiser: &Lbfgs) -> Vec<f32> {
        let dot = |a: &[f32], b: &Matrix| a.iter().zip(b.values()).map(|(a, b)| a * b).sum::<f32>();
        let add = |to: &mut [f32], factor: f32, x: &Matrix| {
            to.iter_mut().zip(x.values()).for_each(|(to, x)| *to += factor * x);
        };
        let known = &optimiser.secants[optimiser.secants.len() - optimiser.known..];
        let (mut direction, mut alphas) = (optimiser.gradient.values().to_vec(), Vec::new());
        for secant in known.iter().rev() {
            let alpha = secant.inverse * dot(&direction, &secant.step);
            add(&mut direction, -alpha, &secant.change);
            alphas.push(alpha);
        }
        for (row, scale) in direction.chunks_mut(optimiser.gradient.stride()).zip(&optimiser.scales)
        {
            row.iter_mut().for_each(|x| *x *= optimiser.gamma * scale);
        }
        for (secant, alpha) in known.iter().zip(alphas.into_iter().rev()) {
            let beta = secant.inverse * dot(&direction, &secant.change);
            add(&mut direction, alpha - beta, &secant.step);
        }
        direction
    }

    #[test]
    fn the_direction_is_that_of_the_two_loop_recursion() {
        let mut longest = 0;
        for seed in 0..20 {
            let count = 30 + seed as usize;
            let (mut objective, mut v) =
                (Quadratic::random(count, seed), random_factor(count, seed));
            let mut optimiser = Lbfgs::default();
            optimiser.reset(&v, MEMORY, 0.15);
            for steps in [1, 2, 5] {
                optimiser.minimise(&mut objective, &mut v, steps, &Stop::default());
                optimiser.find_direction(Isa::current());
                let plain = plain_direction(&optimiser);
                let largest = plain.iter().fold(0f32, |largest, x| largest.max(x.abs()));
                let mut pairs = plain.iter().zip(optimiser.direction.values());
                assert!(pairs.all(|(a, b)| (a - b).abs() <= 1e-2 * largest), "seed {seed}");
                longest = longest.max(optimiser.known);
            }
        }
        assert_eq!(longest, MEMORY);
    }
}
