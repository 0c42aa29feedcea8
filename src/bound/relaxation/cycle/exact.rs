//! The bound of any multipliers λ ≥ 0, in integers.
//!
//! Adding λ·(Σ slack − 1) ≥ 0 for each cycle to the objective leaves a constant and a reduced cost r
//! on each edge, so no cut weighs more than the constant plus Σ max(0, r). A cut that puts an edge
//! on the other side from the sign of r weighs |r| less than that.

use super::program::Program;
use super::state::walk;
use crate::bound::Proved;
use crate::model::Collapse;
use crate::proof::{CycleDual, Dual};

/// Rounding the multipliers may cost this share of a unit of weight.
const ROUNDING: f64 = 0.01;
/// Bits of a multiplier, relative to the mean weight, that a double can be trusted with.
const PRECISION: f64 = 44.0;

/// The bound, and the collapses that every cut of weight `needed` or more obeys.
pub(super) fn prove(program: &Program, needed: i64) -> Option<(Proved, Vec<Collapse>)> {
    let coefficients =
        program.limits.iter().flat_map(|limit| &limit.terms).map(|term| term.1.abs());
    let unit = (ROUNDING / (program.nonzeros() as f64 + coefficients.sum::<f64>() + 1.0))
        .log2()
        .max(program.scale.log2() - PRECISION);
    let shift = (-unit).ceil().clamp(0.0, 40.0) as u32;
    let mut reduced: Vec<i128> =
        program.edges.iter().map(|edge| i128::from(edge.weight) << shift).collect();
    let mut dual = CycleDual { exponent: -(shift as i32), ..CycleDual::default() };
    let (mut bound, to_grid) = (0, f64::from(shift).exp2());
    for cycle in &program.cycles {
        let multiplier = (cycle.multiplier * to_grid + 0.5) as i64;
        if multiplier <= 0 {
            continue;
        }
        let (steps, amount) = (program.steps(cycle), i128::from(multiplier));
        let marked = steps.iter().filter(|&&step| step & 1 == 1).count();
        let start = dual.steps.len();
        dual.steps.extend(walk(program, cycle));
        // Validity is checked here, so that a fault in separation could only cost speed.
        let joins = |(k, &step): (usize, &u32)| {
            let (edge, ends) = (program.edges[step as usize / 2], [k, (k + 1) % steps.len()]);
            let [a, b] = ends.map(|end| dual.steps[start + end].vertex() as u32);
            (a.min(b), a.max(b)) == (edge.u, edge.v)
        };
        assert!(marked % 2 == 1 && steps.iter().enumerate().all(joins), "not an odd cycle");
        steps.iter().for_each(|&step| {
            reduced[step as usize / 2] += if step & 1 == 1 { -amount } else { amount }
        });
        bound += amount * (marked as i128 - 1);
        dual.cycles.push((steps.len() as u32, multiplier));
    }
    for limit in &program.limits {
        let multiplier = (limit.multiplier * to_grid).round().clamp(-1e18, 1e18) as i64;
        if multiplier != 0 {
            let amount = i128::from(multiplier);
            for (&(e, _), &(_, _, a)) in limit.terms.iter().zip(&limit.row.terms) {
                reduced[e as usize] += amount * a;
            }
            bound -= amount * limit.active_limit();
            dual.rows.push((limit.row.id, multiplier));
        }
    }
    bound += reduced.iter().map(|&cost| cost.max(0)).sum::<i128>();
    let spare = bound - (i128::from(needed) << shift);
    let decided =
        program.edges.iter().zip(&reduced).filter(|(_, cost)| spare >= 0 && cost.abs() > spare);
    let fixed = decided
        .map(|(edge, &cost)| Collapse { u: edge.u, v: edge.v, opposite: cost > 0 })
        .collect();
    Some((Proved::from_ratio(bound, shift, Dual::Cycles(dual))?, fixed))
}
