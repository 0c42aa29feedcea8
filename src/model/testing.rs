//! Seeded graphs and brute-force truth for unit tests.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::{Cut, Edge, Graph, seeded};

/// Every cut with the last vertex on side `false`.
pub fn all_cuts(vertices: usize) -> impl Iterator<Item = Cut> {
    let masks = 0..1u32 << vertices.saturating_sub(1);
    masks.map(move |mask| (0..vertices).map(|v| mask >> v & 1 == 1).collect())
}

pub fn max_cut(graph: &Graph) -> i64 {
    all_cuts(graph.vertices()).map(|cut| graph.cut_weight(&cut)).max().unwrap()
}

/// Sparse to complete, with unit, ±1, small, widely spread or huge weights.
pub fn varied_graph(seed: u64, sizes: RangeInclusive<usize>) -> Graph {
    let mut rng = seeded(seed, 0);
    let vertices = rng.random_range(sizes);
    let density = [0.15, 0.3, 0.45, 0.7, 1.0][rng.random_range(0..5)];
    let style = rng.random_range(0..6);
    let mut edges = Vec::new();
    for v in 0..vertices as u32 {
        for u in 0..v {
            let sign = if rng.random() { 1 } else { -1 };
            let weight = match style {
                0 => 1,
                1 => sign,
                2 => rng.random_range(-3..=3),
                3 => rng.random_range(1..=100),
                4 => sign << rng.random_range(0..30),
                _ => sign * ((1 << 48) + rng.random_range(0..3)),
            };
            if rng.random_bool(density) {
                edges.push(Edge { u, v, weight });
            }
        }
    }
    Graph::from_edges(vertices, &edges)
}
