//! What stands in for a small part of the graph behind at most three vertices.
//!
//! The best weight of the part depends only on the sides of its boundary. Up to symmetry three
//! vertices have four states, which a constant and three edges can match exactly.

use rustc_hash::FxHashMap;

use crate::model::{CutQuestion, Edge};

/// The most vertices in a part, whose states are enumerated.
pub(super) const MAX_INNER: usize = 10;

/// What stands in for a part.
pub(super) struct Gadget {
    pub boundary: Vec<u32>,
    pub constant: i64,
    pub edges: Vec<Edge>,
    /// The part's best sides, as bits. Bit k of the index is set if `boundary[k + 1]` lies opposite `boundary[0]`.
    pub best: [u16; 4],
    part: Part,
}

/// For each state of a part's boundary, the sides inside after what they lose against the best, least first.
pub(super) type Ranking = [Vec<(i64, u16)>; 4];

/// The edges at a part, on its own vertices and then its boundary.
struct Part {
    size: usize,
    edges: Vec<(usize, usize, i64)>,
}

impl Part {
    /// Each choice of sides inside, after its weight.
    fn weights(&self, state: usize) -> impl Iterator<Item = (i64, u16)> {
        (0..1 << self.size).map(move |inside: usize| {
            let sides = inside | state << (self.size + 1);
            let cut = self
                .edges
                .iter()
                .map(|&(a, b, weight)| weight * ((sides >> a ^ sides >> b) & 1) as i64);
            (cut.sum(), inside as u16)
        })
    }
}

impl Gadget {
    /// `None` if the part is too large, or its stand-in would be fractional or heavier.
    pub fn new(rows: &[FxHashMap<u32, i64>], inner: &[u32]) -> Option<Self> {
        let distinct =
            inner.len() <= MAX_INNER && (0..inner.len()).all(|k| !inner[..k].contains(&inner[k]));
        if !distinct {
            return None;
        }
        let mut vertices = inner.to_vec();
        let mut edges = Vec::new();
        for (a, &u) in inner.iter().enumerate() {
            for (&v, &weight) in &rows[u as usize] {
                let b = vertices.iter().position(|&known| known == v).unwrap_or(vertices.len());
                if b == vertices.len() {
                    if b >= inner.len() + 3 {
                        return None;
                    }
                    vertices.push(v);
                }
                edges.extend((a < b).then_some((a, b, weight)));
            }
        }
        let boundary = vertices.split_off(inner.len());
        let part = Part { size: inner.len(), edges };
        let optima = [0, 1, 2, 3].map(|state| part.weights(state).max().unwrap_or_default());
        // What moving each boundary vertex alone adds: the weight of its two new edges.
        let alone = [3, 1, 2].map(|state| optima[state].0 - optima[0].0);
        let total: i64 = alone.iter().sum();
        let pairs =
            [(0, 1, 2), (0, 2, 1), (1, 2, 0)].into_iter().filter(|pair| pair.1 < boundary.len());
        let new: Vec<Edge> = pairs
            .map(|(a, b, c)| Edge { u: boundary[a], v: boundary[b], weight: total / 2 - alone[c] })
            .collect();
        let lighter = new.iter().map(|edge| edge.weight.abs()).sum::<i64>()
            <= part.edges.iter().map(|edge| edge.2.abs()).sum();
        (total % 2 == 0 && lighter).then(|| Self {
            boundary,
            constant: optima[0].0,
            edges: new,
            best: optima.map(|o| o.1),
            part,
        })
    }

    /// As much of the ranking as a list could use.
    pub fn ranking(&self, sought: CutQuestion) -> Ranking {
        [0, 1, 2, 3].map(|state| {
            let mut choices: Vec<_> = self.part.weights(state).collect();
            choices.sort_unstable_by(|a, b| b.cmp(a));
            let losses = choices.iter().map(|&(weight, sides)| (choices[0].0 - weight, sides));
            let limit = if let CutQuestion::List { limit, .. } = sought { limit } else { 1 };
            losses
                .take(limit)
                .take_while(|choice| sought.margin().is_none_or(|margin| choice.0 < margin))
                .collect()
        })
    }
}
