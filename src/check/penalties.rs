//! Checks what a certificate says of the assignments that break its recovered rows.

use super::node::Ledger;
use super::rows::System;
use super::{exact, require, sdp};
use crate::model::{Bqp, IntegerQubo, Literal, Penalties, Restated, Sense, Value};
use crate::proof::certificate::{action, record};
use crate::proof::{self, Decoder, Fault};

/// Reads a Penalties record. Returns the penalties, the problem without them, and a bound on the assignments
/// that break a square's row, if there is a square.
pub(super) fn check_penalties(
    decoder: &mut Decoder,
    problem: Bqp,
) -> Result<(Penalties, Restated, Option<Value>), Fault> {
    require(decoder.int()? == record::PENALTIES, "it holds no penalties")?;
    let penalties = proof::penalties::decode(decoder, problem.variables)?;
    require(penalties.fits(problem), "the penalties do not fit the problem")?;
    let quadratic = exact(IntegerQubo::new(problem, penalties.anchor))?;
    let restated = penalties
        .restate(problem, &quadratic)
        .ok_or("the penalties take too many digits, or their slacks lose too much")?;
    check_conflicts(&quadratic, &penalties.conflicts)?;
    let outside_bound = bound_breaches(decoder, &quadratic, &penalties, problem.sense)?;
    Ok((penalties, restated, outside_bound))
}

/// Wherever both states of a conflict hold, flipping one of them must gain, or on a tie turn a 1 into a 0.
/// Such flips cannot go on for ever, so some optimum has no conflict.
fn check_conflicts(quadratic: &IntegerQubo, conflicts: &[[Literal; 2]]) -> Result<(), Fault> {
    // The least and the most that x = 1 can cost at each variable.
    let mut costs: Vec<[i128; 2]> = quadratic.linear.iter().map(|&cost| [cost; 2]).collect();
    for &(i, j, q) in &quadratic.pairs {
        [i, j].into_iter().for_each(|end| costs[end as usize][usize::from(q > 0)] += q);
    }
    for &[a, b] in conflicts {
        let key = (a.vertex() as u32, b.vertex() as u32);
        let at = quadratic.pairs.binary_search_by_key(&key, |pair| (pair.0, pair.1));
        let q = at.map_or(0, |at| quadratic.pairs[at].2);
        let gives_way = |own: Literal, other: Literal| {
            let ([least, most], paid) = (costs[own.vertex()], if other.flipped() { q } else { 0 });
            if own.flipped() { least - q.min(0) + paid >= 0 } else { most - q.max(0) + paid < 0 }
        };
        require(
            gives_way(a, b) || gives_way(b, a),
            "an optimum may have both states of a conflict",
        )?;
    }
    Ok(())
}

/// Reads a softening, and returns its bound on the assignments that break a square's row, if there is a square.
fn bound_breaches(
    decoder: &mut Decoder,
    quadratic: &IntegerQubo,
    penalties: &Penalties,
    sense: Sense,
) -> Result<Option<Value>, Fault> {
    let (mut kept, mut prices) = (Vec::new(), Vec::new());
    for square in &penalties.squares {
        let left = decoder.wide()?;
        require((0..=square.weight).contains(&left), "a softened weight is out of range")?;
        // One step outside its row, a square is 1, or 2 for a range.
        prices.push(exact((square.weight - left).checked_mul(1 + i128::from(square.is_range)))?);
        kept.push(left);
    }
    let Some(&price) = prices.iter().min() else { return Ok(None) };
    // If every sum of the equations' shortfalls is even, their squares add up to at least 2.
    let (mut sums, mut sides) = (vec![0i128; quadratic.linear.len()], 0);
    for square in &penalties.squares {
        square.terms.iter().for_each(|&(i, a)| sums[i as usize] += i128::from(a));
        sides += i128::from(square.lower);
    }
    let are_equations = penalties.squares.iter().all(|square| !square.is_range);
    let is_even = are_equations && sums.iter().chain([&sides]).all(|sum| sum % 2 == 0);
    let price = exact(price.checked_mul(if is_even { 2 } else { 1 }))?;
    let softened = exact(penalties.softened(quadratic, &kept))?;
    let least = if decoder.is_empty() {
        let terms = softened.linear.iter().copied().chain(softened.pairs.iter().map(|pair| pair.2));
        softened.at_zero().0 + softened.amount(terms.map(|q| q.min(0)).sum()).0
    } else {
        let (mapping, graph) = exact(Restated::new(&softened, Sense::Minimize))?.map();
        let edges = graph.edges().map(|edge| (edge.u, edge.v, edge.weight.into())).collect();
        let mut block = Ledger::new(graph.vertices(), edges, System::default(), 1)?;
        let mut root = block.root();
        match decoder.int()? {
            code @ (action::SDP | action::SDP_WITH_ROWS) => {
                sdp::check(decoder, &mut root, &mut block, code)?
            }
            other => return Err(format!("{other} is no kind of bound for a softened objective")),
        }
        block.account_for(root.ceiling);
        mapping.bound(block.highest()).0
    };
    let bound = least + quadratic.amount(price).0;
    Ok(Some(Value(if sense == Sense::Maximize { -bound } else { bound })))
}
