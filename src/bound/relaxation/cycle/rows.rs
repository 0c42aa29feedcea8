//! The problem's own rows in the linear program.

use super::edge::EdgeState;
use crate::model::PairRow;

/// lower ≤ Σ a·z ≤ upper. Its multiplier is positive on the lower limit, and negative on the upper.
pub(super) struct Limit {
    pub row: PairRow,
    /// The edge and the coefficient of each term.
    pub terms: Vec<(u32, f64)>,
    pub multiplier: f64,
}

impl Limit {
    /// The limit that the multiplier presses on.
    pub fn active_limit(&self) -> i128 {
        self.row.active_limit(self.multiplier)
    }

    /// Moves the multiplier towards making the row hold, by the step that a cycle takes.
    pub fn ascend(&mut self, points: &mut [EdgeState]) {
        let z = |e: u32| (points[e as usize].offset + 0.5).clamp(0.0, 1.0);
        let sum: f64 = self.terms.iter().map(|&(e, a)| a * z(e)).sum();
        let (lower, upper) = (self.row.lower as f64, self.row.upper as f64);
        let on_lower = self.multiplier > 0.0 || (self.multiplier == 0.0 && sum < lower);
        if self.multiplier == 0.0 && (lower..=upper).contains(&sum) {
            return;
        }
        let violation = if on_lower { lower } else { upper } - sum;
        if violation.abs() < 1e-11 {
            return;
        }
        let (size, direction) = (violation.abs(), violation.signum());
        let response = |&(e, a): &(u32, f64)| {
            let point = points[e as usize];
            let position = direction * a.signum() * point.offset;
            let sigma = if position < 0.5 { point.sigma } else { 0.0 };
            a * a * sigma / (size + a.abs() * (-0.5 - position).max(0.0))
        };
        let total: f64 = self.terms.iter().map(response).sum();
        if total <= 0.0 {
            return;
        }
        let mut moved = self.multiplier + direction / total;
        if self.row.lower != self.row.upper {
            moved = if on_lower { moved.max(0.0) } else { moved.min(0.0) };
        }
        let change = moved - self.multiplier;
        self.multiplier = moved;
        for &(e, a) in &self.terms {
            let point = &mut points[e as usize];
            point.offset += change * a * point.sigma;
        }
    }
}
