//! The bound of any multipliers, in integers. Its dual point is that of the cycle LP, with triangles for cycles.

use super::program::{Origin, Program};
use crate::bound::Proved;
use crate::model::{Collapse, Subproblem};
use crate::proof::{CycleDual, Dual};

/// The multipliers get this many bits after their point, or as many as leave the largest this many in all.
const FRACTION_BITS: f64 = 40.0;
const BITS: f64 = 60.0;

/// The bound, and the collapses that every cut of weight `needed` or more obeys.
pub(super) fn prove(
    sub: &Subproblem,
    program: &Program,
    multipliers: &[f64],
    needed: i64,
) -> Option<(Proved, Vec<Collapse>)> {
    let in_weights =
        |row: usize| (row, multipliers[row] * program.scale / program.rows[row].divisor);
    let nonzero: Vec<_> =
        (0..multipliers.len()).filter(|&row| multipliers[row] != 0.0).map(in_weights).collect();
    let largest = nonzero.iter().fold(1f64, |most, entry| most.max(entry.1.abs()));
    let shift = (BITS - largest.log2()).clamp(0.0, FRACTION_BITS) as u32;
    let mut reduced: Vec<i128> =
        program.pairs.iter().map(|pair| i128::from(pair.2) << shift).collect();
    let (mut dual, mut bound) =
        (CycleDual { exponent: -(shift as i32), ..CycleDual::default() }, 0);
    for (index, multiplier) in nonzero {
        let multiplier = (multiplier * f64::from(shift).exp2()).round().clamp(-4e18, 4e18) as i64;
        let amount = i128::from(multiplier);
        match program.rows[index].origin {
            Origin::Row(number) if multiplier != 0 => {
                let row = sub.allowed.rows[index].coarse();
                row.terms.iter().for_each(|&(v, a)| reduced[v as usize - 1] += amount * a);
                bound -= amount * if multiplier > 0 { row.lower } else { row.upper };
                dual.rows.push((number, multiplier));
            }
            Origin::Triangle(walk) if multiplier > 0 => {
                program
                    .terms(index)
                    .iter()
                    .for_each(|&(column, a)| reduced[column as usize] += amount * a as i128);
                bound -= amount * program.rows[index].lower as i128;
                dual.cycles.push((3, multiplier));
                dual.steps.extend(walk);
            }
            _ => {}
        }
    }
    bound += reduced.iter().map(|&cost| cost.max(0)).sum::<i128>();
    let spare = bound - (i128::from(needed) << shift);
    let decided =
        program.pairs.iter().zip(&reduced).filter(|(_, cost)| spare >= 0 && cost.abs() > spare);
    let fixed = decided.map(|(&(u, v, _), &cost)| Collapse { u, v, opposite: cost > 0 }).collect();
    Some((Proved::from_ratio(bound, shift, Dual::Cycles(dual))?, fixed))
}
