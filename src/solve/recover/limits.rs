//! Finds the limits of squared penalties in the linear coefficients, and then their slack variables.
//!
//! With t = lower + upper, a square adds weight · (aᵢ² − t·aᵢ) at variable i. The costs are small beside
//! that, so least squares over all rows gives each t.

use crate::model::{Bqp, Constraint, IntegerQubo, Square};

const MAX_STEPS: usize = 300;
/// What is left on a slack variable may be this share of its square's own term there: the error of floats.
const FLOAT_ERROR: f64 = 1e-13;
/// It widens the tolerance, so it must also be this small beside the costs.
const NEGLIGIBLE: f64 = 1e-8;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The x of least norm that minimises ‖Σ xₖ·columnₖ − `target`‖, by conjugate gradients.
fn least_squares(columns: &[Vec<(usize, f64)>], mut target: Vec<f64>) -> Vec<f64> {
    let against = |vector: &[f64]| -> Vec<f64> {
        columns.iter().map(|column| column.iter().map(|&(i, a)| a * vector[i]).sum()).collect()
    };
    let (mut x, mut gradient) = (vec![0.0; columns.len()], against(&target));
    let (mut direction, enough) = (gradient.clone(), 1e-26 * dot(&gradient, &gradient));
    for _ in 0..MAX_STEPS {
        let size = dot(&gradient, &gradient);
        if size <= enough {
            break;
        }
        let mut image = vec![0.0; target.len()];
        for (column, step) in columns.iter().zip(&direction) {
            column.iter().for_each(|&(i, a)| image[i] += a * step);
        }
        let length = size / dot(&image, &image);
        x.iter_mut().zip(&direction).for_each(|(x, step)| *x += length * step);
        target.iter_mut().zip(&image).for_each(|(left, change)| *left -= length * change);
        gradient = against(&target);
        let kept = dot(&gradient, &gradient) / size;
        direction.iter_mut().zip(&gradient).for_each(|(step, slope)| *step = slope + kept * *step);
    }
    x
}

/// Sets each square's limits. `None` if some row could not hold, which shows that it is no penalty.
pub(super) fn fit_limits(quadratic: &IntegerQubo, squares: &mut [Square]) -> Option<()> {
    // Where the coefficients leave it open, a row of ones is taken to allow one, and any other to be centred.
    let usual = |square: &Square| match square.is_unit() {
        true if square.terms.len() == 2 => 1.0,
        true => 2.0,
        false => square.terms.iter().map(|term| term.1 as f64).sum(),
    };
    let norm = |square: &Square| {
        square.terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt()
    };
    let mut target: Vec<f64> = quadratic.linear.iter().map(|&q| -q as f64).collect();
    let mut columns = Vec::new();
    for square in squares.iter() {
        let (sum, norm) = (usual(square), norm(square));
        let terms = square.terms.iter().map(|&(i, a)| (i as usize, a as f64));
        terms.clone().for_each(|(i, a)| target[i] += square.weight as f64 * a * (a - sum));
        columns.push(terms.map(|(i, a)| (i, a / norm)).collect());
    }
    for (square, change) in squares.iter_mut().zip(least_squares(&columns, target)) {
        let sum = (usual(square) + change / norm(square) / square.weight as f64).round() as i64;
        (square.lower, square.is_range) = (sum.div_euclid(2), sum.rem_euclid(2) == 1);
        let least: i64 = square.terms.iter().map(|term| term.1.min(0)).sum();
        let most: i64 = square.terms.iter().map(|term| term.1.max(0)).sum();
        if square.upper() < least || most < square.lower {
            return None;
        }
    }
    Some(())
}

/// The variables that are in one row and have no `costs`, as far as their sums leave no gaps.
pub(super) fn find_slacks(
    problem: Bqp,
    squares: &[Square],
    costs: &IntegerQubo,
    allows_noise: bool,
) -> Vec<u32> {
    let mut sizes: Vec<i128> = costs.linear.iter().map(|q| q.abs()).collect();
    for &(i, j, q) in &costs.pairs {
        [i, j].into_iter().for_each(|end| sizes[end as usize] += q.abs());
    }
    let mut rows = vec![0; sizes.len()];
    squares.iter().flat_map(|square| &square.terms).for_each(|term| rows[term.0 as usize] += 1);
    for variable in problem.constraints.iter().flat_map(Constraint::variables) {
        rows[variable as usize] += 1;
    }
    let (mut slacks, largest) = (Vec::new(), sizes.iter().copied().max().unwrap_or(0) as f64);
    for square in squares {
        let length: f64 = square.terms.iter().map(|term| term.1.abs() as f64).sum();
        let is_free = |&&(i, a): &&(u32, i64)| {
            let own = square.weight as f64 * a.abs() as f64 * length;
            let left = sizes[i as usize] as f64;
            let is_noise =
                allows_noise && left <= FLOAT_ERROR * own && left <= NEGLIGIBLE * largest;
            rows[i as usize] == 1 && (left == 0.0 || is_noise)
        };
        let mut free: Vec<(i64, u32)> =
            square.terms.iter().filter(is_free).map(|&(i, a)| (a.abs(), i)).collect();
        free.sort_unstable();
        let mut reach = 0;
        for (size, variable) in free {
            if size <= reach + 1 {
                reach += size;
                slacks.push(variable);
            }
        }
    }
    slacks.sort_unstable();
    slacks
}
