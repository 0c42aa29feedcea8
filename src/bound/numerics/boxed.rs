//! Minimises a strictly convex quadratic over a box, by an active-set method that starts anywhere.

use faer::{Mat, MatRef};

use crate::kernel::linalg::{cholesky, solve_factored};
use crate::model::Stop;

/// The variables that leave their limits at a time, and the most steps for each variable.
const RELEASED: usize = 8;
const MAX_STEPS_PER_VARIABLE: usize = 10;

/// zᵀHz + 2cᵀz, with `limits` on each entry of z.
pub(crate) struct BoxedQuadratic<'a> {
    pub hessian: MatRef<'a, f64>,
    pub linear: &'a [f64],
    pub limits: &'a [(f64, f64)],
}

impl BoxedQuadratic<'_> {
    /// Hz + c.
    fn half_gradient(&self, z: &[f64]) -> Vec<f64> {
        let mut gradient = self.linear.to_vec();
        (0..z.len()).for_each(|j| self.add_column(j, z[j], &mut gradient));
        gradient
    }

    fn add_column(&self, j: usize, factor: f64, gradient: &mut [f64]) {
        gradient.iter_mut().zip(self.hessian.col(j).iter()).for_each(|(sum, h)| *sum += factor * h);
    }

    /// Moves `z`, which is in the box, until no variable at a limit has a slope above `tolerance` into it. Returns
    /// its multiplications, or `None` if the Hessian is not definite.
    pub fn minimise(&self, z: &mut [f64], tolerance: f64, stop: &Stop) -> Option<usize> {
        let is_inside = |i: &usize| self.limits[*i].0 < z[*i] && z[*i] < self.limits[*i].1;
        let mut free: Vec<usize> = (0..z.len()).filter(is_inside).collect();
        let (mut gradient, mut work) = (self.half_gradient(z), z.len().pow(2));
        for _ in (0..MAX_STEPS_PER_VARIABLE * z.len()).take_while(|_| !stop.is_set()) {
            let count = free.len();
            work += count * (count * count / 6 + 10 * count + z.len());
            if self.step(&mut free, z, &mut gradient)? {
                continue;
            }
            let slope =
                |i: usize| if z[i] == self.limits[i].0 { -gradient[i] } else { gradient[i] };
            let mut held: Vec<usize> =
                (0..z.len()).filter(|&i| slope(i) > tolerance && !free.contains(&i)).collect();
            if held.is_empty() {
                break;
            }
            held.sort_by(|&a, &b| slope(b).total_cmp(&slope(a)));
            free.extend(held.into_iter().take(RELEASED));
        }
        Some(work)
    }

    /// Newton's step on the `free` variables, as far as the box allows. Returns whether some have met a limit.
    fn step(&self, free: &mut Vec<usize>, z: &mut [f64], gradient: &mut [f64]) -> Option<bool> {
        let mut factor =
            Mat::from_fn(free.len(), free.len(), |i, j| self.hessian[(free[i], free[j])]);
        cholesky(factor.as_mut()).then_some(())?;
        let mut direction: Vec<f64> = free.iter().map(|&i| -gradient[i]).collect();
        solve_factored(&factor, &mut direction);

        let limit =
            |i: usize, change: f64| if change > 0.0 { self.limits[i].1 } else { self.limits[i].0 };
        let reach = |(&i, &change): (&usize, &f64)| match change == 0.0 {
            true => f64::INFINITY,
            false => (limit(i, change) - z[i]) / change,
        };
        let reaches: Vec<f64> = free.iter().zip(&direction).map(reach).collect();
        let length = reaches.iter().copied().fold(1.0, f64::min);
        let (before, mut kept) = (free.len(), Vec::new());
        for ((&i, change), reach) in free.iter().zip(direction).zip(reaches) {
            let moved = if reach <= length { limit(i, change) } else { z[i] + length * change };
            self.add_column(i, moved - z[i], gradient);
            z[i] = moved;
            kept.extend((reach > length).then_some(i));
        }
        *free = kept;
        Some(free.len() < before)
    }
}
