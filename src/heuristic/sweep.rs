//! The best of a sequence of cuts that differ by one vertex each, in time linear in the edges.

use super::Moves;
use crate::model::{Cut, Graph};

/// A point in the plane; only its direction matters.
pub(super) type Point = [f32; 2];

/// A number in [0, 4) that grows with the point's angle, and costs one division.
fn bearing([x, y]: Point) -> f32 {
    let slope = x / (x.abs() + y.abs()).max(f32::MIN_POSITIVE);
    if y < 0.0 { 3.0 + slope } else { 1.0 - slope }
}

/// The indices of nonnegative `keys`, in ascending order of key.
pub(super) fn ascending(keys: impl Iterator<Item = f32>) -> Vec<usize> {
    let mut packed: Vec<u64> =
        keys.zip(0..).map(|(key, v)| u64::from(key.to_bits()) << 32 | v).collect();
    packed.sort_unstable();
    packed.into_iter().map(|entry| entry as u32 as usize).collect()
}

/// Moves the vertices of `order` in turn, and returns the best cut seen after a multiple of `stride` moves.
pub(super) fn best_along(graph: &Graph, mut cut: Cut, order: &[usize], stride: usize) -> Cut {
    let mut moves = Moves::new(graph, cut.clone());
    let (mut most, mut length) = (moves.weight, 0);
    for (index, group) in order.chunks_exact(stride).enumerate() {
        group.iter().for_each(|&v| moves.flip(v));
        if moves.weight > most {
            (most, length) = (moves.weight, (index + 1) * stride);
        }
    }
    order[..length].iter().for_each(|&v| cut[v] ^= true);
    cut
}

/// Procedure-CUT: the best cut by a line through the origin, which turns through half a circle.
pub(super) fn procedure_cut(graph: &Graph, points: &[Point]) -> Cut {
    let below: Cut = points.iter().map(|point| point[1] < 0.0).collect();
    let folded = points.iter().map(|&[x, y]| bearing(if y < 0.0 { [-x, -y] } else { [x, y] }));
    best_along(graph, below, &ascending(folded), 1)
}

/// Procedure-BIS: the best bisection into two arcs of the circle.
pub(super) fn procedure_bis(graph: &Graph, points: &[Point]) -> Cut {
    let count = points.len();
    let around = ascending(points.iter().map(|&point| bearing(point)));
    let mut cut = vec![false; count];
    around[..count / 2].iter().for_each(|&v| cut[v] = true);
    // With an even count, half a turn has already met every bisection.
    let turns = if count.is_multiple_of(2) { count / 2 } else { count };
    let slides = (0..turns).flat_map(|k| [around[k], around[(k + count / 2) % count]]);
    best_along(graph, cut, &slides.collect::<Vec<_>>(), 2)
}
