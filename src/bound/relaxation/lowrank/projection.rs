//! The warm-start projection, which moves a parent's factor towards the solution of its child.
//!
//! Think of X as the mean of many cuts. Among those with u and v on the same side, the direction
//! vᵤ + vᵥ carries more weight and vᵤ − vᵥ less, so every vertex that leans on u or v moves too. One
//! linear map does that for all rows, and saves the optimiser a few steps.

use super::tuning::WarmStartTuning;
use crate::kernel::Matrix;
use crate::model::Literal;

/// Added to an axis's square length, so that a very short one does nothing.
const SOFTNESS: f32 = 0.05;

/// Projects `factor` towards the collapse that it agrees with least. Its rows are left with any length.
/// `moved` says where each row goes among the child's `vertices`.
pub(super) fn project_towards_collapse(
    factor: &mut Matrix,
    moved: &[Literal],
    vertices: usize,
    tuning: &WarmStartTuning,
) {
    let mut firsts = vec![None; vertices];
    let pairs = moved.iter().enumerate().filter_map(|(v, to)| {
        let u = *firsts[to.vertex()].get_or_insert(v);
        let sign = if moved[u].flipped() == to.flipped() { 1.0 } else { -1.0 };
        (u != v).then(|| (sign * dot(factor.row(u), factor.row(v)), u, v, sign))
    });
    let Some((agreement, u, v, sign)) = pairs.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
    for (sign, change) in [(-sign, -tuning.shrink), (sign, tuning.grow * (1.0 - agreement))] {
        let axis: Vec<f32> =
            factor.row(u).iter().zip(factor.row(v)).map(|(a, b)| a + sign * b).collect();
        let share = change / (dot(&axis, &axis) + SOFTNESS);
        for i in 0..factor.count() {
            let along = share * dot(factor.row(i), &axis);
            factor.row_mut(i).iter_mut().zip(&axis).for_each(|(x, axis)| *x += along * axis);
        }
    }
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::super::tuning::tunings;
    use super::*;

    #[test]
    fn followers_turn_with_the_pair_and_strangers_stay() {
        // Vertex 1 goes opposite vertex 0. Vertex 2 follows it, and vertex 3 knows neither.
        let mut factor = Matrix::new(4, 3);
        let rows = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.8, 0.6], [0.0, 0.0, 1.0]];
        (0..4).for_each(|i| factor.row_mut(i)[..3].copy_from_slice(&rows[i]));
        let moved = [(0, false), (0, true), (1, false), (2, false)];
        project_towards_collapse(
            &mut factor,
            &moved.map(|(v, flipped)| Literal::new(v, flipped)),
            3,
            &tunings().small.warm_start,
        );
        assert!(dot(factor.row(0), factor.row(1)) < -0.4);
        assert!(dot(factor.row(0), factor.row(2)) < -0.3);
        assert_eq!(factor.row(3)[..3], rows[3]);
    }
}
