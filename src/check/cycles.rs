//! Checks multipliers on odd cycles, and the collapses that they force.
//!
//! With z = 1 for a cut pair, a closed walk with an odd number of marked steps has
//! Σ_unmarked z + Σ_marked (1 − z) ≥ 1. Adding λ ≥ 0 times the excess to the objective gives
//! cut ≤ constant + Σ r·z ≤ constant + Σ max(0, r). A row is an inequality in z too.

use super::node::{Ledger, OpenNode};
use super::{exact, require};
use crate::proof::{Decoder, Fault};

pub(super) fn check(
    decoder: &mut Decoder,
    node: &mut OpenNode,
    block: &mut Ledger,
    with_rows: bool,
) -> Result<(), Fault> {
    let (claimed, exponent, vertices) = (decoder.int()?, decoder.int()?, node.vertices);
    require((-60..=0).contains(&exponent), "an exponent is out of range")?;
    let shift = -exponent as u32;
    // Shifted weights add up to under 2¹²², and a record's 2³² multipliers to under 2⁹⁶: nothing overflows.
    let (constant, mut reduced) = node.merged_graph(block);
    reduced.values_mut().for_each(|weight| *weight <<= shift);
    let mut bound = 0i128;
    for _ in 0..decoder.length()? {
        let (multiplier, walk) =
            (i128::from(decoder.int()?), decoder.list(|d| d.vertex(2 * vertices))?);
        let marked = walk.iter().filter(|&&step| step & 1 == 1).count();
        require(multiplier >= 0, "a multiplier is negative")?;
        require(marked % 2 == 1, "a cycle has an even number of marked steps")?;
        bound += multiplier * (marked as i128 - 1);
        for (k, &step) in walk.iter().enumerate() {
            let (a, b) = (step / 2, walk[(k + 1) % walk.len()] / 2);
            require(a != b, "a cycle stands still")?;
            *reduced.entry((a.min(b), a.max(b))).or_default() +=
                if step & 1 == 1 { -multiplier } else { multiplier };
        }
    }
    for _ in 0..if with_rows { decoder.length()? } else { 0 } {
        let row = node.row(block, decoder.below(usize::MAX)?)?.coarse();
        let multiplier = i128::from(decoder.int()?);
        let (pairs, limit) = row.on_pairs(multiplier);
        bound = exact(multiplier.checked_mul(limit).and_then(|term| bound.checked_sub(term)))?;
        for (pair, coefficient) in pairs {
            let cost = reduced.entry(pair).or_default();
            *cost = exact(multiplier.checked_mul(coefficient).and_then(|it| cost.checked_add(it)))?;
        }
    }
    bound = exact(reduced.values().try_fold(bound, |sum, &cost| sum.checked_add(cost.max(0))))?;
    node.lower(block, claimed, constant, bound, shift)?;

    // The cuts that break a collapse lose its pair's reduced cost, and are accounted for at that bound.
    let fixed = decoder.list(|d| d.collapse(vertices))?;
    for collapse in &fixed {
        let cost = reduced
            .get(&(collapse.u.min(collapse.v), collapse.u.max(collapse.v)))
            .copied()
            .unwrap_or(0);
        let loss = if collapse.opposite { cost } else { exact(cost.checked_neg())? };
        let broken = exact(bound.checked_sub(loss.max(0)))?;
        block.account_for(exact(constant.checked_add(broken >> shift))?);
    }
    node.collapse(&fixed);
    Ok(())
}
