//! Bisection as a maximum cut with a reward for balance.
//!
//! Adding P to the weight of every pair of vertices adds P·|S|·|S̄| to each cut. That is the same
//! constant for all bisections and less for every other cut, so bounds on the new graph hold for
//! bisections at any P ≥ 0. The search accepts only bisections; P only decides how tight the bounds are.

use crate::model::{Edge, Graph};
use crate::tune;

/// Beyond this size the complete graph is too large to be of use.
const MAX_VERTICES: usize = 2000;

/// The graph to search, and the weight that it adds to every bisection.
pub(super) fn reward_balance(graph: Graph) -> (Graph, i64) {
    let count = graph.vertices();
    if !(2..=MAX_VERTICES).contains(&count) {
        return (graph, 0);
    }
    let pairs = (count * (count - 1) / 2) as f64;
    // Cancel a negative mean weight, which pulls all vertices to one side, and add some of their spread.
    let mean = graph.total_weight() as f64 / pairs;
    let reward = ((-mean).max(0.0) + tune!(BIS, 0.25) * graph.scale()).min(2f64.powi(58) / pairs);
    let unit = graph.weight_gcd();
    let weight = (reward / unit as f64).round().max(1.0) as i64 * unit;
    let Some(added) =
        weight.checked_mul((count * count / 4) as i64).filter(|&added| added < 1 << 58)
    else {
        return (graph, 0);
    };
    let complete = (0..count as u32).flat_map(|v| (0..v).map(move |u| Edge { u, v, weight }));
    (Graph::from_edges(count, &graph.edges().chain(complete).collect::<Vec<_>>()), added)
}
