//! An integer Cholesky factor that is just fine enough for a dual point.
//!
//! With S as in the certificate's format, a·goal − b·Σμ((Σ literals)² − 1) is sᵀSs plus a constant. The checker takes
//! c·‖Lᵀs‖² off that, and what the rounding of L leaves must fit in the room that the bound has to spare.

use bigdecimal::num_bigint::BigInt;
use faer::Mat;

use super::certificate::DualPoint;
use crate::kernel::linalg::cholesky;
use crate::model::{Collapse, Error, Graph};
use crate::system::memory;

/// The bits of the largest entry of L that are tried in turn. Above 30 the checker needs big numbers for the
/// longest rows, and is slow on those.
const PRECISIONS: [i32; 9] = [16, 21, 26, 30, 32, 34, 37, 44, 52];
const BYTES_PER_ENTRY: usize = 32;

pub(super) struct Factor {
    pub scales: [BigInt; 3],
    pub rows: Vec<Vec<i64>>,
    /// One for each fixing. Its sign is that for the spin of the fixing's `v`.
    pub tangents: Vec<Vec<i64>>,
}

/// The lower triangle of S, in units of 2^−`down`.
struct Slack {
    rows: Vec<Vec<i128>>,
    /// The goal, times 2^(`down` + 1), is this plus sᵀSs plus the cliques.
    constant: BigInt,
    up: i32,
    down: i32,
}

impl Factor {
    /// For the goal `room` − 2·cut. It must force the `fixings`, or close the goal if there are none.
    /// `None` if no precision does.
    pub fn find(
        graph: &Graph,
        room: i128,
        point: &DualPoint,
        diagonal: &[i64],
        fixings: &[Collapse],
    ) -> Result<Option<Self>, Error> {
        let order = graph.vertices();
        memory::require(order * order * BYTES_PER_ENTRY, || {
            format!("a factor on {order} vertices")
        })?;
        let slack = Slack::new(graph, room, point, diagonal);
        let margin = f64::from(slack.up).exp2() / 2.0;
        let entry = |i: usize, j: usize| slack.rows[i.max(j)][i.min(j)] as f64;
        let mut floats =
            Mat::from_fn(order, order, |i, j| entry(i, j) - if i == j { margin } else { 0.0 });
        if !cholesky(floats.as_mut()) {
            return Ok(None);
        }
        Ok(PRECISIONS.into_iter().find_map(|bits| slack.rounded(&floats, bits, fixings)))
    }
}

impl Slack {
    fn new(graph: &Graph, room: i128, point: &DualPoint, diagonal: &[i64]) -> Self {
        let (up, down) = (point.exponent.max(0) as i32, (-point.exponent).max(0) as i32);
        let mut rows: Vec<Vec<i128>> = (1..=diagonal.len()).map(|length| vec![0; length]).collect();
        let mut excess: i128 = diagonal.iter().copied().map(i128::from).sum();
        for (multiplier, literals) in &point.inequalities {
            let multiplier = i128::from(*multiplier);
            excess += multiplier * (literals.len() as i128 - 1);
            for (k, a) in literals.iter().enumerate() {
                for b in &literals[..k] {
                    let term = if a.flipped() == b.flipped() { multiplier } else { -multiplier };
                    match (a.max(b).vertex(), a.min(b).vertex()) {
                        (i, j) if i == j => excess += 2 * term,
                        (i, j) => rows[i][j] -= term << up,
                    }
                }
            }
        }
        (0..rows.len()).for_each(|i| rows[i][i] = i128::from(diagonal[i]) << up);
        graph
            .edges()
            .for_each(|it| rows[it.v as usize][it.u as usize] += i128::from(it.weight) << down);
        let own = BigInt::from(room - i128::from(graph.total_weight())) << (down + 1);
        Self { rows, constant: own - (BigInt::from(excess) << up), up, down }
    }

    /// `None` if the checker would not accept the factor with this many bits.
    fn rounded(&self, floats: &Mat<f64>, bits: i32, fixings: &[Collapse]) -> Option<Factor> {
        let largest =
            self.rows.iter().filter_map(|row| row.last()).fold(1, |most, &it| it.max(most));
        // L is 2^shift times the floats. The square of that scales S if it is above 1, and else its inverse scales LLᵀ.
        let shift = bits - (largest.ilog2() / 2 + 1) as i32;
        let (of_slack, of_factor, scale) =
            (2 * shift.max(0), 2 * (-shift).max(0), f64::from(shift).exp2());
        let row = |i: usize| (0..=i).map(|k| (floats[(i, k)] * scale).round() as i64).collect();
        let rows: Vec<Vec<i64>> = (0..self.rows.len()).map(row).collect();

        let mut least = 0i128;
        for (i, entries) in self.rows.iter().enumerate() {
            for (j, entry) in entries.iter().enumerate() {
                let residual = (entry << of_slack) - (dot(&rows[i], &rows[j]) << of_factor);
                least = least.saturating_add(if i == j { residual } else { -2 * residual.abs() });
            }
        }
        let scales = [self.down + 1 + of_slack, self.up + of_slack, of_factor]
            .map(|it| BigInt::from(1) << it);
        let spare = (&self.constant << of_slack) + least + &scales[0];
        let suffices = |gain: i128| &spare + (BigInt::from(gain) << of_factor) > BigInt::ZERO;
        let mut tangents = Vec::new();
        for &fixing in fixings {
            let (tangent, gain) = tangent(&rows, fixing);
            tangents.push(suffices(gain).then_some(tangent)?);
        }
        (!fixings.is_empty() || suffices(0)).then_some(Factor { scales, rows, tangents })
    }
}

fn dot(a: &[i64], b: &[i64]) -> i128 {
    a.iter().zip(b).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum()
}

/// A vector w for which Lw is nearly zero but at the fixing's vertices, and the least of 2·sᵥ·wᵀLᵀs − ‖w‖² where it is broken.
fn tangent(rows: &[Vec<i64>], Collapse { u, v, opposite }: Collapse) -> (Vec<i64>, i128) {
    let sign = |i: usize| match i as u32 {
        vertex if vertex == v || (vertex == u && opposite) => 1,
        vertex if vertex == u => -1,
        _ => 0i8,
    };
    let mut solution: Vec<f64> = Vec::new();
    for (i, row) in rows.iter().enumerate() {
        let known: f64 = row.iter().zip(&solution).map(|(&entry, w)| entry as f64 * w).sum();
        solution.push((f64::from(sign(i)) - known) / row[i].max(1) as f64);
    }
    let scale = 2.0 / solution.iter().map(|w| w * w).sum::<f64>();
    let w: Vec<i64> = solution.iter().map(|w| (w * scale).round() as i64).collect();
    let least = |(i, row): (usize, &Vec<i64>)| match sign(i) {
        0 => -dot(row, &w).abs(),
        sign => i128::from(sign) * dot(row, &w),
    };
    let gain = 2 * rows.iter().enumerate().map(least).sum::<i128>() - dot(&w, &w);
    (w, gain)
}
