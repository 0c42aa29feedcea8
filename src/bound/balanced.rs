//! The exact optimum of a small graph, by a Gray-code walk over all its cuts.

use crate::model::{Cut, Graph};

/// The most vertices that [`best_cut`] takes.
pub(crate) const MAX_VERTICES: usize = 16;

/// The heaviest cut and its weight.
///
/// With `balance`, vertex v has the signed size `balance[v]`, and only cuts whose sides differ in
/// size by at most one count; there may be none.
pub(crate) fn best_cut(graph: &Graph, balance: Option<&[i64]>) -> Option<(i64, Cut)> {
    let count = graph.vertices();
    let mut twice = [[0i64; MAX_VERTICES]; MAX_VERTICES];
    // Σ w·x over each vertex's neighbours, with every x = 1 at the start.
    let mut fields = [0i64; MAX_VERTICES];
    for u in 0..count {
        for (v, weight) in graph.neighbours(u) {
            twice[u][v] = 2 * weight;
            fields[u] += weight;
        }
    }
    let mut sizes = balance.map_or(vec![0; count], <[i64]>::to_vec);
    let mut imbalance: i64 = sizes.iter().sum();
    let (mut weight, mut sides) = (0, 0u32);
    let mut best = (imbalance.abs() <= 1).then_some((0, 0));
    for step in 1..1u32 << count.saturating_sub(1) {
        let v = step.trailing_zeros() as usize;
        sides ^= 1 << v;
        if sides >> v & 1 == 1 {
            weight += fields[v];
            fields.iter_mut().zip(&twice[v]).for_each(|(field, change)| *field -= change);
        } else {
            weight -= fields[v];
            fields.iter_mut().zip(&twice[v]).for_each(|(field, change)| *field += change);
        }
        imbalance -= 2 * sizes[v];
        sizes[v] = -sizes[v];
        if imbalance.abs() <= 1 && best.is_none_or(|(most, _)| weight > most) {
            best = Some((weight, sides));
        }
    }
    best.map(|(weight, sides)| (weight, (0..count).map(|v| sides >> v & 1 == 1).collect()))
}
