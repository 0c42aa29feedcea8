//! The diagonal D of least trace that makes a matrix P + D positive definite.
//!
//! Newton's method follows the minimisers of tr D − μ·log det(P + D) as μ falls.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, MatRef, Par};

use crate::kernel::linalg::{cholesky, multiply, solve_factored};
use crate::model::Stop;

/// The values of μ, as shares of the least multiple of the identity that would do.
const BARRIERS: [f64; 4] = [0.25, 0.05, 0.01, 0.002];
const MAX_STEPS: usize = 6;
/// A point is near enough to the minimiser once the square of Newton's decrement is below this for each entry.
const CENTRED: f64 = 0.05;

/// The Cholesky factor of `matrix` + Diag(`diagonal`), if that is definite.
pub(crate) fn factor(matrix: MatRef<'_, f64>, diagonal: &[f64]) -> Option<Mat<f64>> {
    let mut sum = matrix.to_owned();
    diagonal.iter().enumerate().for_each(|(i, entry)| sum[(i, i)] += entry);
    cholesky(sum.as_mut()).then_some(sum)
}

fn barrier(diagonal: &[f64], factor: &Mat<f64>, mu: f64) -> f64 {
    diagonal.iter().enumerate().map(|(i, entry)| entry - 2.0 * mu * factor[(i, i)].ln()).sum()
}

/// Newton's direction, and the square of its decrement.
fn newton(factor: &Mat<f64>, mu: f64) -> Option<(Vec<f64>, f64)> {
    let order = factor.nrows();
    let mut root = Mat::identity(order, order);
    solve_lower_triangular_in_place(factor.as_ref(), root.as_mut(), Par::Seq);
    let inverse = multiply(root.transpose(), root.as_ref());
    let mut hessian = Mat::from_fn(order, order, |i, j| inverse[(i, j)].powi(2));
    cholesky(hessian.as_mut()).then_some(())?;
    let descent: Vec<f64> = (0..order).map(|i| inverse[(i, i)] - 1.0 / mu).collect();
    let mut direction = descent.clone();
    solve_factored(&hessian, &mut direction);
    let decrement = direction.iter().zip(descent).map(|(a, b)| a * b).sum();
    Some((direction, decrement))
}

/// Returns it with the number of Newton's steps, unless it is stopped. `size` is roughly that of an entry of it.
pub(crate) fn least_diagonal(
    matrix: MatRef<'_, f64>,
    size: f64,
    stop: &Stop,
) -> Option<(Vec<f64>, usize)> {
    let order = matrix.nrows();
    let factor = |diagonal: &[f64]| if stop.is_set() { None } else { factor(matrix, diagonal) };
    let mut shifts = (-4..20).map(|power| size * f64::from(power).exp2());
    let shift = shifts.find(|&shift| factor(&vec![shift; order]).is_some())?;
    let mut diagonal = vec![1.2 * shift; order];
    let (mut root, mut steps) = (factor(&diagonal)?, 0);
    for mu in BARRIERS.map(|share| share * shift) {
        for _ in (0..MAX_STEPS).take_while(|_| !stop.is_set()) {
            let Some((direction, decrement)) = newton(&root, mu) else {
                return Some((diagonal, steps));
            };
            let before = barrier(&diagonal, &root, mu);
            let mut lengths = (0..20).map(|halvings| f64::from(-halvings).exp2());
            let improved = lengths.find_map(|length| {
                let next: Vec<f64> = diagonal
                    .iter()
                    .zip(&direction)
                    .map(|(d, change)| d + length * change)
                    .collect();
                let root = factor(&next)?;
                (barrier(&next, &root, mu) < before - 0.1 * length * mu * decrement)
                    .then_some((next, root))
            });
            let Some(next) = improved else { break };
            ((diagonal, root), steps) = (next, steps + 1);
            if decrement < CENTRED * order as f64 {
                break;
            }
        }
    }
    (!stop.is_set()).then_some((diagonal, steps))
}
