//! Takes the better parts of two cuts.
//!
//! The vertices where two cuts differ fall into connected pieces that share no edge, so each piece
//! can be moved or not on its own merit. A cut equals its mirror image, so the same goes for the
//! pieces where they agree. On lattices the pieces are many and small, and this gains a lot.

use crate::model::{Cut, Graph, Stop};

/// A graph with fewer ends of edges is always recombined to the end, even after the signal: nobody notices the delay.
const VISITS_BETWEEN_POLLS: usize = 1 << 19;

/// Moves every piece that gains, and returns the total gain. A stop leaves the remaining pieces where they are.
pub(crate) fn recombine(graph: &Graph, cut: &mut Cut, other: &[bool], stop: &Stop) -> i64 {
    let differs: Vec<bool> = cut.iter().zip(other).map(|(a, b)| a != b).collect();
    let mut seen = vec![false; cut.len()];
    let (mut piece, mut total, mut visits) = (Vec::new(), 0, 0);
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
            if visits > VISITS_BETWEEN_POLLS {
                if stop.is_set() {
                    return total;
                }
                visits = 0;
            }
            for (v, weight) in graph.neighbours(u) {
                visits += 1;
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
