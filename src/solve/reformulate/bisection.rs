//! Bisection as a maximum cut with a reward for balance.
//!
//! Adding P to the weight of every pair of vertices adds P·|S|·|S̄| to each cut. That is the same
//! constant for all bisections, so bounds on the new graph hold for them at any P. The search accepts
//! only bisections; P only keeps lopsided cuts from weakening the bounds.

use crate::model::{Edge, Graph};

/// Beyond this size the complete graph is too large to be of use.
const MAX_VERTICES: usize = 2000;
/// P as a share of the mean row norm. Less lets lopsided cuts in, and more makes the SDP stiff.
const SPREAD: f64 = 0.25;
/// The most weight that the reward may add in all.
const BUDGET: i64 = 1 << 57;

fn pairs(graph: &Graph) -> i64 {
    (graph.vertices() * graph.vertices().saturating_sub(1) / 2).max(1) as i64
}

/// A good P: it cancels a negative mean weight, which pulls all vertices to one side, and adds some of their spread.
pub(in crate::solve) fn reward(graph: &Graph) -> i64 {
    let mean = graph.total_weight() as f64 / pairs(graph) as f64;
    let (wanted, unit) = ((-mean).max(0.0) + SPREAD * graph.scale(), graph.weight_gcd());
    let most = if graph.vertices() <= MAX_VERTICES { BUDGET / pairs(graph) / unit } else { 0 };
    ((wanted / unit as f64).round() as i64).max(1).min(most) * unit
}

/// The graph with `weight` added to every pair, and what that adds to a bisection. `None` if it is out of range.
pub(in crate::solve) fn add_reward(graph: Graph, weight: i64) -> Option<(Graph, i64)> {
    let count = graph.vertices();
    if weight == 0 {
        return Some((graph, 0));
    } else if count > MAX_VERTICES || !(0..=BUDGET / pairs(&graph)).contains(&weight) {
        return None;
    }
    let complete = (0..count as u32).flat_map(|v| (0..v).map(move |u| Edge { u, v, weight }));
    let edges: Vec<Edge> = graph.edges().chain(complete).collect();
    Some((Graph::from_edges(count, &edges), weight * (count * count / 4) as i64))
}
