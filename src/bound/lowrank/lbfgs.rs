//! Limited-memory BFGS over matrices with unit rows, with a diagonal preconditioner.

use super::tuning::{LONG_MEMORY, TOLERATED_RISE};
use crate::kernel::rows::{add_then_dot, difference, dot, retract, scale_then_dot};
use crate::kernel::{Isa, Rows};
use crate::model::Stop;

/// A cautious first step, in units of the preconditioner.
const FIRST_GAMMA: f32 = 0.2;
/// The relative error of a value in single precision.
const NOISE: f64 = 1e-6;

/// A smooth function of a matrix with unit rows.
pub(super) trait Objective {
    /// The value at `v`; the gradient, tangent to the rows' spheres, goes into `gradient`.
    fn evaluate(&mut self, v: &Rows, gradient: &mut Rows) -> f64;
    /// The inverse curvature of each row, near the last evaluation.
    fn precondition(&self, scales: &mut Vec<f32>);
}

/// A step taken, the change in the gradient over it, and 1 / ⟨step, change⟩.
#[derive(Default)]
struct Secant {
    step: Rows,
    change: Rows,
    inverse: f32,
}

#[derive(Default)]
pub(super) struct Lbfgs {
    /// Oldest first; the last `known` are valid.
    secants: Vec<Secant>,
    known: usize,
    gradient: Rows,
    direction: Rows,
    trial: Rows,
    trial_gradient: Rows,
    scales: Vec<f32>,
    /// The multiple of the preconditioner that stands for the inverse Hessian.
    gamma: f32,
}

impl Lbfgs {
    /// Sizes the buffers for factors shaped like `v`, and for `memory` secants.
    pub fn reset(&mut self, v: &Rows, memory: usize) {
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
        v: &mut Rows,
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
                if reached <= value + TOLERATED_RISE * slope * length + noise || backtracks == 4 {
                    value = reached;
                    break;
                }
                // The minimum of the parabola through what is known.
                let shrink = 0.5 * slope * length / (reached - value + slope * length);
                length *= shrink.clamp(0.1, 0.5);
            }
            self.remember(isa, v);
            std::mem::swap(v, &mut self.trial);
            std::mem::swap(&mut self.gradient, &mut self.trial_gradient);
        }
    }

    /// The two-loop recursion, with each update fused with the next inner product. Returns the slope.
    fn find_direction(&mut self, isa: Isa) -> f32 {
        let Self { direction, gradient, scales, .. } = self;
        let secants = &self.secants[self.secants.len() - self.known..];
        direction.copy_from(gradient);
        let mut alphas = [0.0; LONG_MEMORY];
        let mut product = secants.last().map_or(0.0, |newest| dot(isa, direction, &newest.step));
        for (k, secant) in secants.iter().enumerate().rev() {
            alphas[k] = secant.inverse * product;
            let probe = if k == 0 { &secant.change } else { &secants[k - 1].step };
            product = add_then_dot(isa, direction, -alphas[k], &secant.change, probe);
        }
        let probe = |k: usize| secants.get(k).map_or(&*gradient, |secant| &secant.change);
        product = scale_then_dot(isa, direction, self.gamma, scales, probe(0));
        for (k, secant) in secants.iter().enumerate() {
            let factor = alphas[k] - secant.inverse * product;
            product = add_then_dot(isa, direction, factor, &secant.step, probe(k + 1));
        }
        product
    }

    fn remember(&mut self, isa: Isa, v: &Rows) {
        self.secants.rotate_left(1);
        let memory = self.secants.len();
        let newest = &mut self.secants[memory - 1];
        difference(isa, &self.trial, v, &self.scales, &mut newest.step);
        let norm =
            difference(isa, &self.trial_gradient, &self.gradient, &self.scales, &mut newest.change);
        let curvature = dot(isa, &newest.step, &newest.change);
        if curvature > 1e-14 {
            newest.inverse = 1.0 / curvature;
            self.gamma = curvature / norm;
            self.known = memory.min(self.known + 1);
        } else {
            self.known = 0;
        }
    }
}
