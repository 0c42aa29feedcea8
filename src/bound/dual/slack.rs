//! Turns an approximate SDP dual point into a proved bound.
//!
//! Let S have the diagonal D and, off it, the entries of W − Σμbbᵀ, with μ ≥ 0. If S ⪰ 0 then every
//! x ∈ {±1}ⁿ has xᵀWx ≥ −ΣD − Σμ(‖b‖² − 1), and so 4·cut ≤ 2Σw + ΣD + Σμ(‖b‖² − 1).
//!
//! μ and D are rounded to integers first, so the bound itself is exact. S is tested by a Cholesky
//! factorisation of S − cI in floating point: by Rump's theorem ("Verification of positive
//! definiteness", 2006) its success proves S ≻ 0 once c exceeds about (n + 1)·2⁻⁵³·tr S. We take four
//! times that, add the error of converting W, and add 1, which a certificate checker needs.
//! Rows add [terms](super::slack_rows) to S that are not positive on any allowed cut.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, MatMut, MatRef, Par};

use super::Proved;
use super::slack_rows::{RowMultipliers, RowTerms};
use crate::kernel::linalg::cholesky;
use crate::model::{Clique, Collapse, Graph, Stop};
use crate::proof::{Dual, SdpDual};

/// Grid points in the slack that each diagonal entry has to spare; rounding then costs under 1% of it.
const RESOLUTION: f64 = 2048.0;
/// The finest grid, which keeps the bound's numerator inside an `i128`.
const MIN_EXPONENT: i32 = -56;

/// ‖b‖² − 1, for the b with these literals.
#[inline(always)]
pub(crate) fn surplus(codes: &[u16]) -> i32 {
    let mut total = codes.len() as i32 - 1;
    for (k, a) in codes.iter().enumerate() {
        for b in &codes[..k] {
            total += 2 * (i32::from(a == b) - i32::from(a ^ b == 1));
        }
    }
    total
}

/// Takes `units` · bbᵀ off the lower triangle of a matrix, and returns the clique's surplus. A known
/// size lets the loops unroll.
fn subtract_pairs<const SIZE: usize>(
    lower: &mut [f64],
    order: usize,
    clique: &Clique,
    units: i64,
) -> i32 {
    let codes: &[u16; SIZE] = clique.codes().try_into().expect("a clique has 3, 5 or 7 literals");
    let signed = [-units as f64, units as f64];
    for (k, &a) in codes.iter().enumerate() {
        for &b in &codes[..k] {
            let at = usize::from(a.min(b) / 2) * order + usize::from(a.max(b) / 2);
            lower[at] += signed[usize::from((a ^ b) & 1)];
        }
    }
    surplus(codes)
}

/// The finest grid, but none finer than `unit`, on which the margin for this trace is about one unit.
pub(crate) fn finest_exponent(graph: &Graph, trace: f64, unit: f64) -> i32 {
    let sizes = (graph.vertices() + 2) as f64 * trace + graph.absolute_weight() as f64;
    (unit.max(8.0 * f64::EPSILON * sizes).log2().ceil() as i32).clamp(MIN_EXPONENT, 62)
}

/// The c for which a Cholesky factorisation of S − cI proves S ⪰ I. `None` if the diagonal is out of range.
pub(crate) fn margin(diagonal: &[i64], off_diagonal: f64) -> Option<f64> {
    let trace: f64 = diagonal.iter().map(|&entry| entry as f64).sum();
    let error = f64::EPSILON * (2.0 * (diagonal.len() + 2) as f64 * trace + 4.0 * off_diagonal);
    diagonal.iter().all(|entry| (1..1 << 52).contains(entry)).then_some((1.0 + error).ceil())
}

/// The bound of a dual point that has been proved feasible. `clique_term` is its Σμ(‖b‖² − 1).
pub(crate) fn sdp_bound(total_weight: i64, clique_term: i128, dual: SdpDual) -> Option<Proved> {
    let excess = dual.diagonal.iter().map(|&entry| i128::from(entry)).sum::<i128>() + clique_term;
    let (up, down) = (dual.exponent.max(0) as u32, (-dual.exponent).max(0) as u32);
    let numerator = excess.checked_mul(1 << up)? + (i128::from(total_weight) << (down + 1));
    Proved::from_ratio(numerator, down + 2, Dual::Sdp(dual))
}

/// The off-diagonal part of S for fixed multipliers, in grid units.
pub(crate) struct SlackMatrix {
    order: usize,
    exponent: i32,
    cliques: Vec<(Clique, i64)>,
    /// Σμ(‖b‖² − 1).
    clique_term: i128,
    total_weight: i64,
    /// The proposed diagonal and the total to raise it by, in units of weight.
    diagonal: Vec<f64>,
    slack: f64,
    /// Each vertex's share of a raise, with a mean of 1, unless it is even.
    shape: Option<Vec<f32>>,
    /// The sizes of the terms that were added up into `lower`.
    off_diagonal: f64,
    /// Column-major; the strict lower triangle counts.
    lower: Vec<f64>,
    factor: Vec<f64>,
    rows: Option<RowTerms>,
}

impl SlackMatrix {
    /// `slack` is roughly the total by which `diagonal` will be raised, and sets the grid.
    pub fn new(
        graph: &Graph,
        multipliers: impl Iterator<Item = (Clique, f64)>,
        rows: Option<RowMultipliers>,
        diagonal: Vec<f64>,
        slack: f64,
    ) -> Self {
        let order = graph.vertices();
        let trace = diagonal.iter().map(|d| d.abs()).sum::<f64>() + slack.abs();
        let (more, refinement) =
            rows.as_ref().map_or((0.0, 1.0), |rows| (rows.trace, rows.refinement()));
        let unit = slack / order as f64 / RESOLUTION / refinement;
        let exponent = finest_exponent(graph, trace + more, unit);
        let to_grid = f64::from(-exponent).exp2();

        // Sums of integers below 2⁵³ are exact; multipliers that would pass that are left out.
        let mut room = 1i64 << 47;
        let mut lower = vec![0.0; order * order];
        let (mut cliques, mut clique_term) = (Vec::new(), 0);
        for (clique, multiplier) in multipliers {
            let units = (multiplier * to_grid + 0.5) as i64;
            if units <= 0 || units > room {
                continue;
            }
            room -= units;
            let surplus = match clique.codes().len() {
                3 => subtract_pairs::<3>(&mut lower, order, &clique, units),
                5 => subtract_pairs::<5>(&mut lower, order, &clique, units),
                _ => subtract_pairs::<7>(&mut lower, order, &clique, units),
            };
            clique_term += i128::from(units) * i128::from(surplus);
            cliques.push((clique, units));
        }
        for (u, column) in lower.chunks_exact_mut(order.max(1)).enumerate() {
            for (v, weight) in graph.neighbours(u) {
                column[v] += weight as f64 * to_grid;
            }
        }
        let off_diagonal = graph.absolute_weight() as f64 * to_grid + 2.0 * clique_term as f64;
        let (total_weight, factor) = (graph.total_weight(), vec![0.0; order * order]);
        Self {
            order,
            exponent,
            cliques,
            clique_term,
            total_weight,
            diagonal,
            slack,
            shape: None,
            off_diagonal,
            lower,
            factor,
            rows: rows.map(|rows| RowTerms::new(rows, to_grid)),
        }
    }

    pub fn shaped(self, shape: Option<Vec<f32>>) -> Self {
        Self { shape, ..self }
    }

    /// The largest ΣD, in grid units, whose bound is below `goal`.
    fn trace_for(&self, goal: i64) -> i128 {
        let limit = 4 * i128::from(goal) - 2 * i128::from(self.total_weight);
        let allowed = match self.exponent {
            ..0 => (limit << -self.exponent) - 1,
            exponent => (limit - 1) >> exponent,
        };
        allowed - self.clique_term
    }

    /// The diagonal with `total` spread over it, rounded down to the grid.
    fn raised(&self, total: f64) -> Vec<i64> {
        let origin = self.rows.as_ref().map_or(1.0, RowTerms::origin_raise);
        let (to_grid, shift) =
            (f64::from(-self.exponent).exp2(), total / (self.order as f64 - 1.0 + origin));
        let sum: f64 = self.shape.iter().flatten().map(|&share| f64::from(share)).sum();
        let raise = |i: usize| match &self.shape {
            Some(shape) => total * f64::from(shape[i]) / sum,
            None if i == 0 => origin * shift,
            None => shift,
        };
        self.diagonal
            .iter()
            .enumerate()
            .map(|(i, entry)| ((entry + raise(i)) * to_grid).floor() as i64)
            .collect()
    }

    /// Writes S less its margin to `factor`.
    fn assemble(&mut self, diagonal: &[i64]) -> Option<()> {
        let order = self.order;
        for (i, &entry) in diagonal.iter().enumerate() {
            let column = i * order + i..(i + 1) * order;
            self.factor[column.clone()].copy_from_slice(&self.lower[column]);
            self.factor[i * order + i] = entry as f64;
        }
        let mut sizes = self.off_diagonal;
        if let Some(rows) = &mut self.rows {
            if diagonal.iter().any(|entry| entry.unsigned_abs() >= 1 << 52) {
                return None;
            }
            let mut whole = MatMut::from_column_major_slice_mut(&mut self.factor, order, order);
            for j in 0..order {
                (0..j).for_each(|i| whole[(i, j)] = whole[(j, i)]);
            }
            sizes += rows.add_to(whole)?;
        }
        let pivots: Vec<i64> =
            self.factor.iter().step_by(order + 1).map(|&entry| entry as i64).collect();
        let margin = margin(&pivots, sizes)?;
        self.factor.iter_mut().step_by(order + 1).for_each(|entry| *entry -= margin);
        Some(())
    }

    fn is_definite(&mut self, diagonal: &[i64]) -> bool {
        let order = self.order;
        self.assemble(diagonal).is_some()
            && cholesky(MatMut::from_column_major_slice_mut(&mut self.factor, order, order))
            && self.factor.iter().step_by(order + 1).all(|pivot| pivot.is_finite() && *pivot > 0.0)
    }

    /// `diagonal` with the equations' multipliers, if it is feasible.
    fn test(&mut self, diagonal: Vec<i64>) -> Option<SdpDual> {
        self.is_definite(&diagonal).then(|| SdpDual {
            exponent: self.exponent,
            diagonal,
            equations: self.rows.as_ref().map(RowTerms::equations).unwrap_or_default(),
            ..SdpDual::default()
        })
    }

    /// The bound from a point that passed `test`.
    fn into_proved(self, tested: SdpDual) -> Option<Proved> {
        let (products, quadratic) =
            self.rows.map(|rows| (rows.products, rows.quadratic)).unwrap_or_default();
        let dual = SdpDual { cliques: self.cliques, products, quadratic, ..tested };
        sdp_bound(self.total_weight, self.clique_term, dual)
    }

    /// Raises the diagonal by the slack, or by more until it is feasible. Returns the bound, and those
    /// of the `candidates` that every cut of weight `needed` or more obeys.
    ///
    /// With S ⪰ LLᵀ, a cut that breaks a collapse has dᵀx = ±2 for d = eᵤ ± eᵥ, and so falls short of
    /// the bound by xᵀSx/4 ≥ 1/‖L⁻¹d‖².
    pub fn prove_and_fix(
        mut self,
        candidates: &[Collapse],
        needed: i64,
    ) -> Option<(Proved, Vec<Collapse>)> {
        let (order, slack) = (self.order, self.slack);
        let tested =
            [1.0, 3.0, 9.0].into_iter().find_map(|by| self.test(self.raised(by * slack)))?;
        let excess = tested.diagonal.iter().map(|&entry| i128::from(entry)).sum::<i128>()
            - self.trace_for(needed);
        let mut solutions = Mat::<f64>::zeros(order, candidates.len());
        for (k, collapse) in candidates.iter().enumerate() {
            solutions[(collapse.u as usize, k)] = 1.0;
            solutions[(collapse.v as usize, k)] = if collapse.opposite { 1.0 } else { -1.0 };
        }
        let factor = MatRef::from_column_major_slice(&self.factor, order, order);
        solve_lower_triangular_in_place(factor, solutions.as_mut(), Par::Seq);
        // The solve leaves a residual of at most (n + 2)·2⁻⁵³·|L||w|. Sixteen times that is allowed for,
        // which covers the checker's own solve as well.
        let size: f64 =
            (0..order).map(|j| factor.col(j).iter().skip(j).map(|x| x.abs()).sum::<f64>()).sum();
        let error = 8.0 * (order + 2) as f64 * f64::EPSILON * size;
        let mut fixed = Vec::new();
        for (&collapse, w) in candidates.iter().zip(solutions.col_iter()) {
            let (length, largest) = (w.norm_l2(), w.norm_max());
            let loss = (1.0 - 1e-4) * ((2.0 - error * largest).max(0.0) / length).powi(2);
            if loss > excess as f64 + 2.0 {
                fixed.push(collapse);
            }
        }
        Some((self.into_proved(tested)?, fixed))
    }

    /// Spends all the slack up to `goal` on the diagonal, and factors once.
    pub fn prove_below(mut self, goal: i64) -> Option<Proved> {
        let allowed = self.trace_for(goal) as f64 * f64::from(self.exponent).exp2();
        let diagonal = self.raised(allowed - self.diagonal.iter().sum::<f64>());
        let tested = self.test(diagonal)?;
        self.into_proved(tested).filter(|proved| proved.ceiling < goal)
    }

    /// Searches for the least raise that makes the diagonal feasible, by factors of 4 and then by bisection.
    pub fn prove_tightest(mut self, refinements: usize, stop: &Stop) -> Option<Proved> {
        let mut shift = self.slack;
        let mut feasible = |shift: f64| self.test(self.raised(shift));
        let mut best = feasible(shift);
        let raised = best.is_none();
        for _ in 0..32 {
            if best.is_some() || stop.is_set() {
                break;
            }
            shift *= 4.0;
            best = feasible(shift);
        }
        let mut best = best?;
        let lowerings = std::iter::repeat_n(4.0, if raised { 0 } else { 12 });
        for ratio in lowerings.take_while(|_| !stop.is_set()) {
            let Some(lower) = feasible(shift / ratio) else { break };
            (best, shift) = (lower, shift / ratio);
        }
        let ratios = std::iter::successors(Some(2f64), |ratio| Some(ratio.sqrt()));
        for ratio in ratios.take(refinements).take_while(|_| !stop.is_set()) {
            if let Some(lower) = feasible(shift / ratio) {
                (best, shift) = (lower, shift / ratio);
            }
        }
        self.into_proved(best)
    }
}
