//! Checks that some maximum cut gives a set of vertices the sides that a flow claims for them.
//!
//! Let x be 1 on the apex's side and −1 opposite, and σ be 1 for a negative edge and −1 for a positive one.
//! Against a constant, a cut loses |w|(1 − σxᵤxᵥ)/2 on each edge, and w·xᵥ/2 on an edge to the apex. Adding
//! −φ(xᵤ − σxᵥ)/2 to an edge's loss leaves it at least 0 if |φ| ≤ |w|, and is made up for at its two ends.

use super::require;
use crate::model::Graph;
use crate::proof::{Fault, Flow};

pub(super) fn check(graph: &Graph, flow: &Flow) -> Result<(), Fault> {
    let apex = flow.apex as usize;
    let mut x = vec![0i128; graph.vertices()];
    for state in &flow.states {
        require(state.vertex() != apex && x[state.vertex()] == 0, "a flow decides a vertex twice")?;
        x[state.vertex()] = if state.flipped() { -1 } else { 1 };
    }
    // Twice what each vertex gains by x = 1, over x = −1.
    let (mut fields, mut flows) = (vec![0i128; graph.vertices()], flow.flows.iter());
    for edge in graph.edges() {
        let (u, v, weight) = (edge.u as usize, edge.v as usize, i128::from(edge.weight));
        if u == apex || v == apex {
            fields[u + v - apex] -= 2 * weight;
            continue;
        }
        let (capacity, sigma) = (2 * weight.abs(), -weight.signum());
        // An edge that leaves the set is saturated, so that it loses nothing whatever its other end does.
        let amount = match (x[u], x[v]) {
            (0, 0) => continue,
            (decided, 0) => decided * capacity,
            (0, decided) => -sigma * decided * capacity,
            _ => i128::from(*flows.next().ok_or("an edge has no flow")?),
        };
        require(amount.abs() <= capacity, "a flow exceeds its edge's weight")?;
        let is_broken = x[u] * x[v] == -sigma;
        require(!is_broken || amount == x[u] * capacity, "a broken edge is not saturated")?;
        fields[u] -= amount;
        fields[v] += sigma * amount;
    }
    require(flows.next().is_none(), "there are more flows than edges")?;
    require(
        x.iter().zip(fields).all(|(x, field)| x * field >= 0),
        "a vertex goes against its field",
    )
}
