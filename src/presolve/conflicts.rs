//! Gathers pairs of states that exclude each other into cliques.
//!
//! If rows on two vertices forbid each pair among some states, at most one of those states holds.
//! That one row replaces the pairs' rows, and is far stronger than they are in a linear program.

use rustc_hash::FxHashSet;

use crate::model::{Allowed, Literal, Row, Stop};

/// The two states that a row on two vertices forbids together, if that is all that it says.
fn forbidden_pair(row: &Row) -> Option<[Literal; 2]> {
    let &[(u, a), (v, b)] = &row.terms[..] else { return None };
    let states = [(false, false), (false, true), (true, false), (true, true)];
    let sum = |(x, y): (bool, bool)| a * i128::from(x) + b * i128::from(y);
    let mut broken =
        states.into_iter().filter(|&state| !(row.lower..=row.upper).contains(&sum(state)));
    let (x, y) = broken.next()?;
    broken.next().is_none().then(|| [Literal::new(u as usize, x), Literal::new(v as usize, y)])
}

/// Maximal cliques of three or more states, found greedily, that cover the conflicts lying in a triangle.
pub(super) fn find_cliques(allowed: &Allowed, vertices: usize, stop: &Stop) -> Vec<Vec<Literal>> {
    let pairs: Vec<[Literal; 2]> = allowed.rows.iter().filter_map(forbidden_pair).collect();
    if pairs.is_empty() {
        return Vec::new();
    }
    let mut rivals = vec![Vec::new(); 2 * vertices];
    for &[a, b] in &pairs {
        rivals[a.0 as usize].push(b);
        rivals[b.0 as usize].push(a);
    }
    rivals.iter_mut().for_each(|list| list.sort_unstable());
    let conflict = |a: Literal, b: Literal| rivals[a.0 as usize].binary_search(&b).is_ok();
    let (mut cliques, mut covered) = (Vec::new(), FxHashSet::default());
    for &[a, b] in &pairs {
        if covered.contains(&(a, b)) {
            continue;
        } else if stop.is_set() {
            break;
        }
        let mut clique = vec![a, b];
        let shorter =
            [a, b].map(|end| &rivals[end.0 as usize]).into_iter().min_by_key(|list| list.len());
        let common = shorter.into_iter().flatten().filter(|&&c| conflict(a, c) && conflict(b, c));
        // Each candidate comes with the number of pairs that it would newly cover.
        let fresh = |x: Literal, y: Literal| usize::from(!covered.contains(&(x.min(y), x.max(y))));
        let mut candidates: Vec<_> = common.map(|&c| (fresh(a, c) + fresh(b, c), c)).collect();
        while let Some(&(_, next)) = candidates.iter().max() {
            clique.push(next);
            candidates.retain(|&(_, c)| conflict(next, c));
            candidates.iter_mut().for_each(|(gain, c)| *gain += fresh(next, *c));
        }
        if clique.len() > 2 {
            clique.sort_unstable();
            covered.extend(pairs_in(&clique));
            cliques.push(clique);
        }
    }
    cliques
}

fn pairs_in(clique: &[Literal]) -> impl Iterator<Item = (Literal, Literal)> + '_ {
    clique.iter().enumerate().flat_map(|(k, &b)| clique[..k].iter().map(move |&a| (a, b)))
}

/// The rows with one for each clique, numbered from `first_id`, in place of those that it implies.
pub(super) fn with_cliques(allowed: Allowed, cliques: &[Vec<Literal>], first_id: u32) -> Allowed {
    let covered: FxHashSet<_> = cliques.iter().flat_map(|clique| pairs_in(clique)).collect();
    let Allowed { mut rows, quadratic_rows } = allowed;
    rows.retain(|row| forbidden_pair(row).is_none_or(|[a, b]| !covered.contains(&(a, b))));
    for (clique, id) in cliques.iter().zip(first_id..) {
        let sign = |state: &Literal| if state.flipped() { 1 } else { -1 };
        let terms = clique.iter().map(|state| (state.vertex() as u32, sign(state))).collect();
        let zeros = clique.iter().filter(|state| !state.flipped()).count() as i128;
        rows.push(Row::new(id, terms, -zeros, 1 - zeros));
    }
    Allowed::new(rows.into_iter().chain(quadratic_rows))
}
