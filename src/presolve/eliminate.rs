//! Small parts behind at most three vertices; a vertex of degree three or less is the simplest.
//!
//! The best weight of the part depends only on the sides of its boundary. Up to symmetry three
//! vertices have four states, which a constant and three edges can match exactly.

use super::working::Working;
use crate::model::Edge;

/// The most vertices in a part, whose states are enumerated.
const MAX_INNER: usize = 10;
/// Parts do not grow through vertices of higher degree than this.
const MAX_DEGREE: usize = MAX_INNER + 2;

/// What stands in for a part.
pub(super) struct Gadget {
    pub boundary: Vec<u32>,
    pub constant: i64,
    pub edges: Vec<Edge>,
    /// The part's best sides, as bits. Bit k of the index is set if `boundary[k + 1]` lies opposite `boundary[0]`.
    pub best: [u16; 4],
}

impl Gadget {
    /// `None` if the part is too large, or its stand-in would be fractional or heavier.
    pub fn new(working: &Working, inner: &[u32]) -> Option<Self> {
        let distinct =
            inner.len() <= MAX_INNER && (0..inner.len()).all(|k| !inner[..k].contains(&inner[k]));
        let mut vertices = distinct.then(|| inner.to_vec())?;
        let mut edges = Vec::new();
        for (a, &u) in inner.iter().enumerate() {
            for (&v, &weight) in working.row(u) {
                let b = vertices.iter().position(|&known| known == v).unwrap_or(vertices.len());
                if b == vertices.len() {
                    (b < inner.len() + 3).then(|| vertices.push(v))?;
                }
                edges.extend((a < b).then_some((a, b, weight)));
            }
        }
        let boundary = vertices.split_off(inner.len());
        let optimum = |state: usize| {
            let weight = |inside: usize| {
                let sides = inside | state << (inner.len() + 1);
                edges
                    .iter()
                    .map(|&(a, b, weight)| weight * ((sides >> a ^ sides >> b) & 1) as i64)
                    .sum::<i64>()
            };
            (0..1 << inner.len())
                .map(|inside| (weight(inside), inside as u16))
                .max()
                .unwrap_or_default()
        };
        let optima = [0, 1, 2, 3].map(optimum);
        // What moving each boundary vertex alone adds: the weight of its two new edges.
        let alone = [3, 1, 2].map(|state| optima[state].0 - optima[0].0);
        let total: i64 = alone.iter().sum();
        let pairs =
            [(0, 1, 2), (0, 2, 1), (1, 2, 0)].into_iter().filter(|pair| pair.1 < boundary.len());
        let new: Vec<Edge> = pairs
            .map(|(a, b, c)| Edge { u: boundary[a], v: boundary[b], weight: total / 2 - alone[c] })
            .collect();
        let lighter = new.iter().map(|edge| edge.weight.abs()).sum::<i64>()
            <= edges.iter().map(|edge| edge.2.abs()).sum();
        (total % 2 == 0 && lighter).then(|| Self {
            boundary,
            constant: optima[0].0,
            edges: new,
            best: optima.map(|o| o.1),
        })
    }
}

/// Grows a part from `seed`, always by the neighbour that widens its boundary least, until at most three are left.
pub(super) fn small_side(working: &Working, seed: u32) -> Option<Vec<u32>> {
    let (mut inner, mut boundary) = (Vec::new(), vec![seed]);
    loop {
        let outside = |v: &u32| !inner.contains(v) && !boundary.contains(v);
        let low = (0..boundary.len()).filter(|&k| working.row(boundary[k]).len() <= MAX_DEGREE);
        let next =
            low.min_by_key(|&k| working.row(boundary[k]).keys().filter(|v| outside(v)).count())?;
        let added: Vec<u32> = working.row(boundary[next]).keys().copied().filter(outside).collect();
        inner.push(boundary.swap_remove(next));
        boundary.extend(added);
        if boundary.len() <= 3 {
            return Some(inner);
        } else if inner.len() + boundary.len() > MAX_INNER + 3 {
            return None;
        }
    }
}
