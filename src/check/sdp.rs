//! Checks a semidefinite dual point.
//!
//! S has the given diagonal D, and W − Σμbbᵀ off it. For x ∈ {±1}ⁿ and every b with an odd sum,
//! (bᵀx)² ≥ 1. So if μ ≥ 0 and S ⪰ 0, then 4·cut ≤ 2Σw + ΣD + Σμ(‖b‖² − 1), and a
//! cut falls short of that by at least xᵀSx.

use rustc_hash::FxHashMap;

use super::definite::Root;
use super::node::{Ledger, OpenNode};
use super::{exact, require, row_products, sparse};
use crate::proof::certificate::action;
use crate::proof::{Decoder, Fault, packed};

/// The most vertices in a dense matrix.
const MAX_ORDER: usize = 2048;

/// The lower triangle of S.
enum Triangle {
    /// By rows.
    Dense(Vec<i128>),
    Sparse(FxHashMap<(usize, usize), i128>),
}

impl Triangle {
    #[inline]
    fn entry(&mut self, order: usize, i: usize, j: usize) -> &mut i128 {
        match self {
            Self::Dense(entries) => &mut entries[i * order + j],
            Self::Sparse(entries) => entries.entry((i, j)).or_default(),
        }
    }

    fn shift_left(&mut self, bits: u32) -> Result<(), Fault> {
        let shift = |entry: &mut i128| exact(entry.checked_mul(1 << bits)).map(|to| *entry = to);
        match self {
            _ if bits == 0 => Ok(()),
            Self::Dense(entries) => entries.iter_mut().try_for_each(shift),
            Self::Sparse(entries) => entries.values_mut().try_for_each(shift),
        }
    }
}

/// `code` is that of the action, which says whether it has multipliers on rows, and collapses.
pub(super) fn check(
    decoder: &mut Decoder,
    node: &mut OpenNode,
    block: &mut Ledger,
    code: i64,
) -> Result<(), Fault> {
    let with_rows = code != action::SDP;
    let (claimed, exponent, order) = (decoder.int()?, decoder.int()?, node.vertices);
    require((-62..=62).contains(&exponent), "an exponent is out of range")?;
    require(order <= MAX_ORDER || !with_rows, "a semidefinite dual point is too large")?;
    // Weights are multiplied by 2^down and the dual's numbers by 2^up, which puts both in one unit.
    let (up, down) = (exponent.max(0) as u32, (-exponent).max(0) as u32);

    let diagonal = decoder.list(Decoder::int)?;
    require(diagonal.len() == order, "a diagonal has the wrong length")?;
    // A record holds under 2³⁵ terms, each under 2⁷⁶, so these sums fit.
    let mut matrix = match order {
        0..=MAX_ORDER => Triangle::Dense(vec![0; order * order]),
        _ => Triangle::Sparse(FxHashMap::default()),
    };
    let mut excess: i128 = diagonal.iter().map(|&entry| i128::from(entry)).sum();
    packed::decode(decoder, order, |multiplier, literals| {
        let multiplier = i128::from(multiplier);
        require(multiplier >= 0, "a multiplier is negative")?;
        require(literals.len() % 2 == 1, "a clique inequality has an even sum")?;
        excess += multiplier * (literals.len() as i128 - 1);
        for (k, &a) in literals.iter().enumerate() {
            for &b in &literals[..k] {
                let term = if (a ^ b) & 1 == 0 { multiplier } else { -multiplier };
                match (a.max(b) / 2, a.min(b) / 2) {
                    (i, j) if i == j => excess += 2 * term,
                    (i, j) => *matrix.entry(order, i, j) -= term,
                }
            }
        }
        Ok(())
    })?;
    (0..order).for_each(|i| *matrix.entry(order, i, i) = diagonal[i].into());
    if with_rows && let Triangle::Dense(entries) = &mut matrix {
        row_products::apply(decoder, node, block, entries)?;
        if code == action::SDP_WITH_QUADRATIC_ROWS {
            row_products::apply_quadratic(decoder, node, block, entries)?;
        }
    }
    matrix.shift_left(up)?;
    let ((constant, edges), mut total) = (node.graph(block), 0);
    for (j, i, weight) in edges {
        let entry = matrix.entry(order, i as usize, j as usize);
        *entry = exact(entry.checked_add(weight << down))?;
        total += weight;
    }
    let shift = f64::from(up).exp2() / 2.0;
    let numerator = exact(
        excess.checked_mul(1 << up).and_then(|excess| excess.checked_add(total << (down + 1))),
    )?;
    let root = match matrix {
        Triangle::Dense(entries) => Root::of(&entries, order, shift)?,
        Triangle::Sparse(entries) => {
            sparse::require_definite(&entries, order, shift)?;
            return node.lower(block, claimed, constant, numerator, down + 2);
        }
    };
    node.lower(block, claimed, constant, numerator, down + 2)?;

    let fixed = if with_rows { decoder.list(|d| d.collapse(order))? } else { Vec::new() };
    for &collapse in &fixed {
        let broken = exact(numerator.checked_sub(root.loss(collapse)?))?;
        block.account_for(exact(constant.checked_add(broken >> (down + 2)))?);
    }
    node.collapse(&fixed);
    Ok(())
}
