//! Finds the pairs of states that an optimum avoids, because one of them would rather flip whatever the rest do.
//!
//! This is how an independent set's penalties show. It needs no bound, and holds at the smallest penalty that works.

use super::peel::{EXPLAINED, heavy_tier};
use crate::model::{IntegerQubo, Literal, Square};

/// Rows pay if this share of the conflicts lies in triangles, and so in cliques.
const CLUSTERED: f64 = 0.9;
/// That share is measured on at most this many.
const SAMPLE: usize = 5000;
/// They also pay if the products are this many times the linear terms, and so would blind a bound.
const HUGE: f64 = 8.0;

/// Otherwise presolve's eliminations, which rows would stop, are worth more.
pub(super) fn are_worth_rows(quadratic: &IntegerQubo, conflicts: &[[Literal; 2]]) -> bool {
    let mut rivals = vec![Vec::new(); 2 * quadratic.linear.len()];
    for &[a, b] in conflicts {
        rivals[a.0 as usize].push(b);
        rivals[b.0 as usize].push(a);
    }
    rivals.iter_mut().for_each(|list| list.sort_unstable());
    let is_in_triangle = |&&[a, b]: &&[Literal; 2]| {
        rivals[a.0 as usize]
            .iter()
            .take(1000)
            .any(|c| rivals[b.0 as usize].binary_search(c).is_ok())
    };
    let sample = conflicts.iter().step_by(conflicts.len().div_ceil(SAMPLE).max(1));
    let (sampled, clustered) = (sample.len(), sample.filter(is_in_triangle).count());
    !conflicts.is_empty()
        && (has_huge_products(quadratic) || clustered as f64 >= CLUSTERED * sampled as f64)
}

fn has_huge_products(quadratic: &IntegerQubo) -> bool {
    let products: f64 = quadratic.pairs.iter().map(|pair| pair.2.abs() as f64).sum();
    let linear: f64 = quadratic.linear.iter().map(|q| q.abs() as f64).sum();
    products / quadratic.pairs.len() as f64 > HUGE * linear / quadratic.linear.len() as f64
}

/// The heaviest conflicts as squares, if they are huge. For two states a and b, (a + b)(a + b − 1) is 2ab.
pub(super) fn heavy_squares(
    quadratic: &IntegerQubo,
    conflicts: &[[Literal; 2]],
) -> Option<Vec<Square>> {
    // Without linear terms there is no reward for a penalty to hold in check.
    let has_rewards = quadratic.linear.iter().any(|&q| q != 0);
    if conflicts.is_empty() || !has_rewards || !has_huge_products(quadratic) {
        return None;
    }
    let square = |states: &[Literal; 2]| {
        let key = (states[0].vertex() as u32, states[1].vertex() as u32);
        let at = quadratic.pairs.binary_search_by_key(&key, |pair| (pair.0, pair.1)).ok()?;
        let term = |state: Literal| (state.vertex() as u32, if state.flipped() { 1 } else { -1 });
        let zeros = states.iter().filter(|state| !state.flipped()).count() as i64;
        let weight = quadratic.pairs[at].2.abs() / 2;
        Some(Square { terms: states.map(term).into(), lower: -zeros, is_range: true, weight })
    };
    let mut squares: Vec<Square> = conflicts.iter().map(square).collect::<Option<_>>()?;
    squares.sort_by_key(|square| std::cmp::Reverse(square.weight));
    Some(heavy_tier(&squares).unwrap_or(squares))
}

/// Empty unless the conflicts account for most of the objective. A tie goes to x = 0.
pub(super) fn find_conflicts(quadratic: &IntegerQubo) -> Vec<[Literal; 2]> {
    // What x = 1 costs at each variable, at least and at most.
    let (mut least, mut most) = (quadratic.linear.clone(), quadratic.linear.clone());
    for &(i, j, q) in &quadratic.pairs {
        for end in [i as usize, j as usize] {
            least[end] += q.min(0);
            most[end] += q.max(0);
        }
    }
    let (mut conflicts, mut explained, mut whole) = (Vec::new(), 0.0, 0.0);
    for &(i, j, q) in &quadratic.pairs {
        // The state of `own` that gives way, when the other variable takes the state that is worst for it.
        let yields = |own: u32| match own as usize {
            own if least[own] + q.abs() >= 0 => Some(true),
            own if most[own] - q.abs() < 0 => Some(false),
            _ => None,
        };
        let rival = |state: bool| state == (q > 0);
        let states = yields(i).map(|x| (x, rival(x))).or(yields(j).map(|y| (rival(y), y)));
        if let Some((x, y)) = states {
            conflicts.push([Literal::new(i as usize, x), Literal::new(j as usize, y)]);
            explained += q.abs() as f64;
        }
        whole += q.abs() as f64;
    }
    if explained >= EXPLAINED * whole { conflicts } else { Vec::new() }
}
