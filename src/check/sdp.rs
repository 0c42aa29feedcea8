//! Checks a semidefinite dual point.
//!
//! S has the given diagonal D, and W − Σμbbᵀ off it. For x ∈ {±1}ⁿ and every b with an odd sum,
//! (bᵀx)² ≥ 1. So if μ ≥ 0 and S ⪰ 0, then 4·cut ≤ 2Σw + ΣD + Σμ(‖b‖² − 1).

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::{Mat, Par};

use super::node::{Block, Node};
use super::{exact, require};
use crate::proof::{Decoder, Fault};

/// The most vertices in a dense matrix, and literals in an inequality.
const MAX_ORDER: usize = 2048;
const MAX_LITERALS: usize = 64;

pub(super) fn check(decoder: &mut Decoder, node: &mut Node, block: &Block) -> Result<(), Fault> {
    let (claimed, exponent, order) = (decoder.int()?, decoder.int()?, node.vertices);
    require((-62..=62).contains(&exponent), "an exponent is out of range")?;
    require(order <= MAX_ORDER, "a semidefinite dual point is too large")?;
    // Weights are multiplied by 2^down and the dual's numbers by 2^up, which puts both in one unit.
    let (up, down) = (exponent.max(0) as u32, (-exponent).max(0) as u32);

    let diagonal = decoder.list(Decoder::int)?;
    require(diagonal.len() == order, "a diagonal has the wrong length")?;
    // The lower triangle, by rows. A record holds under 2³² terms, each under 2⁷⁶, so these sums fit.
    let mut matrix = vec![0i128; order * order];
    let mut excess: i128 = diagonal.iter().map(|&entry| i128::from(entry)).sum();
    for _ in 0..decoder.length()? {
        let multiplier = i128::from(decoder.int()?);
        require(multiplier >= 0, "a multiplier is negative")?;
        let (size, mut literals) = (decoder.below(MAX_LITERALS)?, [0; MAX_LITERALS]);
        require(size % 2 == 1, "a clique inequality has an even sum")?;
        excess += multiplier * (size as i128 - 1);
        for k in 0..size {
            let a = decoder.below(2 * order)?;
            literals[k] = a;
            for &b in &literals[..k] {
                let term = if (a ^ b) & 1 == 0 { multiplier } else { -multiplier };
                match (a.max(b) / 2, a.min(b) / 2) {
                    (i, j) if i == j => excess += 2 * term,
                    (i, j) => matrix[i * order + j] -= term,
                }
            }
        }
    }
    (0..order).for_each(|i| matrix[i * order + i] = diagonal[i].into());
    if up > 0 {
        matrix.iter_mut().try_for_each(|entry| {
            exact(entry.checked_mul(1 << up)).map(|scaled| *entry = scaled)
        })?;
    }
    let ((constant, edges), mut total) = (node.graph(block), 0);
    for (j, i, weight) in edges {
        let entry = &mut matrix[i as usize * order + j as usize];
        *entry = exact(entry.checked_add(weight << down))?;
        total += weight;
    }
    require_semidefinite(&matrix, order, f64::from(up).exp2() / 2.0)?;
    let numerator = exact(
        excess.checked_mul(1 << up).and_then(|excess| excess.checked_add(total << (down + 1))),
    )?;
    node.lower(block, claimed, constant, numerator, down + 2)
}

/// Floats propose a factor of S − `shift`·I, which is rounded to an integer matrix L. If the exact
/// R = 4ᵗS − LLᵀ is diagonally dominant then R ⪰ 0, and so S ⪰ 0, however L was found.
fn require_semidefinite(matrix: &[i128], order: usize, shift: f64) -> Result<(), Fault> {
    const INDEFINITE: &str = "a dual point is not semidefinite";
    let entry = |i: usize, j: usize| matrix[i * order + j];
    let float =
        |value: i128| i64::try_from(value).map_or_else(|_| value as f64, |small| small as f64);
    let mut proposal =
        Mat::from_fn(order, order, |i, j| float(entry(i, j)) - if i == j { shift } else { 0.0 });
    let mut memory =
        MemBuffer::new(cholesky_in_place_scratch::<f64>(order, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut memory);
    require(
        cholesky_in_place(
            proposal.as_mut(),
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        )
        .is_ok(),
        INDEFINITE,
    )?;

    let largest = (0..order).map(|i| entry(i, i)).fold(1, i128::max);
    let t = exact(60u32.checked_sub(largest.ilog2() / 2 + 1))?;
    let (mut factor, mut surplus) = (Vec::<Vec<i64>>::new(), vec![0i128; order]);
    for i in 0..order {
        let row: Vec<i64> =
            (0..=i).map(|k| (proposal[(i, k)] * (1u64 << t) as f64) as i64).collect();
        // With every row's square norm in range, Cauchy and Schwarz keep the inner products in range too.
        exact(
            row.iter().try_fold(0i128, |sum, &x| sum.checked_add(i128::from(x) * i128::from(x))),
        )?;
        factor.push(row);
        for j in 0..=i {
            let product: i128 = factor[i]
                .iter()
                .zip(&factor[j])
                .map(|(&a, &b)| i128::from(a) * i128::from(b))
                .sum();
            let residual = exact(
                entry(i, j)
                    .checked_mul(1 << (2 * t))
                    .and_then(|scaled| scaled.checked_sub(product)),
            )?;
            if i == j {
                surplus[i] = exact(surplus[i].checked_add(residual))?;
            } else {
                for k in [i, j] {
                    surplus[k] = exact(surplus[k].checked_sub_unsigned(residual.unsigned_abs()))?;
                }
            }
        }
    }
    require(surplus.iter().all(|&surplus| surplus >= 0), INDEFINITE)
}
