//! The quadratic rows in the augmented Lagrangian.
//!
//! Each is lower ≤ s(X) ≤ upper for s(X) = −Σ c·Xᵤᵥ, with coefficients c of unit length. It has one multiplier λ,
//! which is positive on the lower limit and negative on the upper, and adds −λ·(s − limit) to the objective.

use crate::bound::relaxation::lowrank::tuning::RltTuning;
use crate::kernel::Matrix;
use crate::model::PairRow;

/// The least curvature that a penalty is measured against, for a row whose gradient vanishes.
const LEAST_CURVATURE: f32 = 0.02;

struct QuadraticRow {
    id: u32,
    terms: Vec<(usize, usize, f32)>,
    /// The length of the coefficients in integers.
    norm: f64,
    lower: f32,
    upper: f32,
    penalty: f32,
    multiplier: f32,
    updated: f32,
}

impl QuadraticRow {
    fn new(row: &PairRow) -> Self {
        let norm = row.norm();
        let scaled = |number: i128| (number as f64 / norm) as f32;
        Self {
            id: row.id,
            terms: row.terms.iter().map(|&(u, v, c)| (u as usize, v as usize, scaled(c))).collect(),
            norm,
            lower: scaled(row.centred(row.lower)),
            upper: scaled(row.centred(row.upper)),
            penalty: 1.0,
            multiplier: 0.0,
            updated: 0.0,
        }
    }

    fn active_limit(&self) -> f32 {
        if self.multiplier > 0.0 { self.lower } else { self.upper }
    }

    fn sum(&self, x: &Matrix) -> f32 {
        let (stride, x) = (x.stride(), x.values());
        -self.terms.iter().map(|&(u, v, c)| c * x[u * stride + v]).sum::<f32>()
    }

    fn add_to(&self, half: &mut Matrix, multiplier: f32) {
        let (stride, half) = (half.stride(), half.values_mut());
        self.terms.iter().for_each(|&(u, v, c)| half[u * stride + v] += multiplier * c);
    }

    /// The square length of the sum's gradient at each vertex, along the sphere. `gradient` is scratch space.
    fn pulls(&self, v: &Matrix, gradient: &mut Matrix) -> Vec<f32> {
        gradient.reset(v.count(), v.stride());
        for &(i, j, c) in &self.terms {
            for (own, other) in [(i, j), (j, i)] {
                gradient.row_mut(own).iter_mut().zip(v.row(other)).for_each(|(g, x)| *g += c * x);
            }
        }
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let pull =
            |i| dot(gradient.row(i), gradient.row(i)) - dot(gradient.row(i), v.row(i)).powi(2);
        (0..v.count()).map(|i| pull(i).max(0.0)).collect()
    }
}

pub(super) struct QuadraticRows {
    rows: Vec<QuadraticRow>,
    scratch: Matrix,
}

impl QuadraticRows {
    pub fn new(rows: &[PairRow]) -> Self {
        Self { rows: rows.iter().map(QuadraticRow::new).collect(), scratch: Matrix::default() }
    }

    /// The multipliers times `scale`, after their rows' numbers, in ascending order.
    pub fn save(&self, scale: f32) -> Vec<(u32, f32)> {
        let mut saved: Vec<_> = self.rows.iter().map(|it| (it.id, it.multiplier * scale)).collect();
        saved.sort_unstable_by_key(|entry| entry.0);
        saved
    }

    pub fn inherit(&mut self, saved: &[(u32, f32)], scale: f32) {
        for row in &mut self.rows {
            if let Ok(at) = saved.binary_search_by_key(&row.id, |entry| entry.0) {
                row.multiplier = saved[at].1 / scale;
            }
        }
    }

    /// Each row's multiplier for its integer coefficients, times `scale`.
    pub fn multipliers(&self, scale: f64) -> Vec<f64> {
        self.rows.iter().map(|row| f64::from(row.multiplier) * scale / row.norm).collect()
    }

    /// Sets each penalty against how far its multiplier moves its sum, and adds the curvature that it brings to
    /// `stiffness`. `firmness` is how firmly each vertex is held, relative to the mean.
    pub fn set_penalty(
        &mut self,
        v: &Matrix,
        rho: f32,
        tuning: &RltTuning,
        firmness: &[f32],
        stiffness: &mut [f32],
    ) {
        for row in &mut self.rows {
            let pulls = row.pulls(v, &mut self.scratch);
            let curvature: f32 = pulls.iter().zip(firmness).map(|(pull, held)| pull / held).sum();
            row.penalty = rho * tuning.quadratic_penalty / (curvature + LEAST_CURVATURE);
            if row.multiplier != 0.0 {
                for (stiffness, pull) in stiffness.iter_mut().zip(pulls) {
                    *stiffness += tuning.curvature * row.penalty * pull;
                }
            }
        }
    }

    /// Adds to `half` a matrix H, where H + Hᵀ is the multipliers' term in the slack matrix.
    pub fn add_multipliers(&self, half: &mut Matrix) {
        for row in self.rows.iter().filter(|row| row.multiplier != 0.0) {
            row.add_to(half, row.multiplier);
            half.row_mut(0)[0] += row.multiplier * row.active_limit();
        }
    }

    /// The rows' part of the augmented Lagrangian at `x`, beyond that term. Its gradient is (H + Hᵀ)V, and H goes
    /// into `half`.
    pub fn add_gradient(&mut self, x: &Matrix, half: &mut Matrix) -> f32 {
        let mut value = 0.0;
        for row in &mut self.rows {
            let sum = row.sum(x);
            let shifted = sum - row.multiplier / row.penalty;
            row.updated = row.penalty * (shifted.max(row.lower).min(row.upper) - shifted);
            let change = row.updated - row.multiplier;
            value += change * (row.updated + row.multiplier) / (2.0 * row.penalty)
                + row.multiplier * (sum - row.active_limit());
            if change != 0.0 {
                row.add_to(half, change);
            }
        }
        value
    }

    /// λ ← μ, as of the last evaluation.
    pub fn update_multipliers(&mut self) {
        self.rows.iter_mut().for_each(|row| row.multiplier = row.updated);
    }

    /// Roughly the nanoseconds of one evaluation.
    pub fn cost(&self) -> f64 {
        2.0 * self.rows.iter().map(|row| row.terms.len()).sum::<usize>() as f64
    }
}
