//! Dominating edges and triangles (Lange, Andres and Swoboda 2019; Rehfeldt, Koch and Shinano 2023).
//!
//! All of them are one argument. Take two or three vertices and a relation between the first two.
//! If from every state that breaks it, some move of these vertices restores it and gains at least
//! the absolute weight of the movers' other edges, then a maximum cut obeys it.

use super::working::Working;
use crate::proof::Reduction;

/// Pairs among this many heaviest edges at a vertex are tried as triangles.
const CANDIDATES: usize = 4;

/// Whether some maximum cut has `u` and `v` in the given relation.
fn holds(working: &Working, [u, v, w]: [u32; 3], opposite: bool) -> bool {
    let (uv, uw, vw) = (working.weight(u, v), working.weight(u, w), working.weight(v, w));
    let outside =
        |vertex: u32, a: i64, b: i64| working.strength[vertex as usize] - a.abs() - b.abs();
    let (risk_u, risk_v, risk_w) = (outside(u, uv, uw), outside(v, uv, vw), outside(w, uw, vw));
    let gain = |weight: i64, apart: bool| if apart { -weight } else { weight };
    [false, true].into_iter().all(|w_apart_from_u| {
        let mend = gain(uv, !opposite);
        let (at_u, at_v) = (gain(uw, w_apart_from_u), gain(vw, w_apart_from_u == opposite));
        mend + at_u >= risk_u.min(risk_v + risk_w) || mend + at_v >= risk_v.min(risk_u + risk_w)
    })
}

/// The collapse along the heaviest edge at `u`, if breaking it costs at least `margin`.
pub(super) fn strictly_dominated_at(working: &Working, u: u32, margin: i64) -> Option<Reduction> {
    let (&v, &weight) = working.row(u).iter().max_by_key(|edge| edge.1.abs())?;
    let mut collapse = working.cheap_collapse(u, v, weight > 0);
    if working.is_pinned(collapse.v) {
        (collapse.u, collapse.v) = (collapse.v, collapse.u);
    }
    (2 * weight.abs() - working.strength[u as usize] >= margin)
        .then_some(Reduction::Dominate { collapse, witness: None })
}

/// A collapse that the heaviest edges at `u` justify.
pub(super) fn dominated_at(working: &Working, u: u32) -> Option<Reduction> {
    let mut heaviest = [(0, 0); CANDIDATES];
    for (&v, &weight) in working.row(u) {
        if weight.abs() > heaviest[CANDIDATES - 1].0 {
            heaviest[CANDIDATES - 1] = (weight.abs(), v);
            heaviest.sort_unstable_by(|a, b| b.cmp(a));
        }
    }
    let heaviest = &heaviest[..working.row(u).len().min(CANDIDATES)];
    let reduction = |a, b, witness| {
        let collapse = working.cheap_collapse(a, b, working.weight(a, b) > 0);
        Reduction::Dominate { collapse, witness }
    };
    let strength = working.strength[u as usize];
    if 2 * heaviest.first()?.0 >= strength {
        return Some(reduction(u, heaviest[0].1, None));
    }
    for (k, &(first, v)) in heaviest.iter().enumerate() {
        for &(second, w) in &heaviest[k + 1..] {
            if 2 * (first + second) >= strength && working.weight(v, w) != 0 {
                let justified = |triple: &[u32; 3]| {
                    holds(working, *triple, working.weight(triple[0], triple[1]) > 0)
                };
                if let Some([a, b, c]) =
                    [[u, v, w], [u, w, v], [v, w, u]].into_iter().find(justified)
                {
                    return Some(reduction(a, b, Some(c)));
                }
            }
        }
    }
    None
}
