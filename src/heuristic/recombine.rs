//! Takes the better parts of two cuts.
//!
//! The vertices where two cuts differ fall into connected pieces that share no edge, so each piece
//! can be moved or not on its own merit. A cut equals its mirror image, so the same goes for the
//! pieces where they agree. On lattices the pieces are many and small, and this gains a lot.

use std::time::Duration;

use crate::model::{Cut, Graph, Stop};

/// What a recombination costs on a graph that does not fit in the cache, and a delay that nobody notices.
const COST_PER_EDGE: Duration = Duration::from_nanos(150);
const UNNOTICED: Duration = Duration::from_millis(50);

/// Whether a recombination, which cannot be stopped, would end in time.
pub(crate) fn can_recombine(graph: &Graph, stop: &Stop) -> bool {
    let cost = COST_PER_EDGE.mul_f64(graph.edge_count() as f64);
    cost < UNNOTICED || !stop.is_set() && stop.remaining().is_none_or(|left| cost < left)
}

/// Moves every piece that gains, and returns the total gain.
pub(crate) fn recombine(graph: &Graph, cut: &mut Cut, other: &[bool]) -> i64 {
    let differs: Vec<bool> = cut.iter().zip(other).map(|(a, b)| a != b).collect();
    let mut seen = vec![false; cut.len()];
    let (mut piece, mut total) = (Vec::new(), 0);
    // The differing pieces come first, which alone makes the result as good as `other`.
    let starts = [true, false]
        .map(|wanted| (0..differs.len()).zip(&differs).filter(move |start| *start.1 == wanted));
    for (start, _) in starts.into_iter().flatten() {
        if std::mem::replace(&mut seen[start], true) {
            continue;
        }
        piece.clear();
        piece.push(start);
        let (mut next, mut gain) = (0, 0);
        while let Some(&u) = piece.get(next) {
            next += 1;
            for (v, weight) in graph.neighbours(u) {
                if differs[v] != differs[u] {
                    gain += if cut[u] == cut[v] { weight } else { -weight };
                } else if !std::mem::replace(&mut seen[v], true) {
                    piece.push(v);
                }
            }
        }
        if gain > 0 {
            piece.iter().for_each(|&v| cut[v] ^= true);
            total += gain;
        }
    }
    total
}
