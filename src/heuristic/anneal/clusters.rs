//! The graph of the clusters on which several cuts agree, as in genetic renormalisation (Houdayer and Martin).
//!
//! An edge that all the cuts treat alike is likely to be right, and is collapsed. What is left is a
//! smaller graph, each of whose vertices moves a whole cluster at once.

use crate::model::{Cut, Edge, Graph};

pub(super) struct Clusters {
    /// The weight of a cut of this graph is what the first cut gains by moving the clusters on one side.
    pub graph: Graph,
    cluster_of: Vec<u32>,
}

impl Clusters {
    /// At most 32 other cuts count.
    pub fn new<'a>(graph: &Graph, first: &[bool], others: impl Iterator<Item = &'a Cut>) -> Self {
        // Bit k says whether cut k differs from the first one here.
        let mut patterns = vec![0u32; first.len()];
        for other in others {
            for ((pattern, a), b) in patterns.iter_mut().zip(first).zip(other) {
                *pattern = *pattern << 1 | u32::from(a != b);
            }
        }
        let (mut cluster_of, mut count, mut stack) = (vec![u32::MAX; first.len()], 0, Vec::new());
        for start in 0..first.len() {
            if cluster_of[start] != u32::MAX {
                continue;
            }
            cluster_of[start] = count;
            stack.push(start);
            while let Some(u) = stack.pop() {
                for (v, _) in graph.neighbours(u) {
                    if cluster_of[v] == u32::MAX && patterns[v] == patterns[u] {
                        cluster_of[v] = count;
                        stack.push(v);
                    }
                }
            }
            count += 1;
        }
        let between = |edge: Edge| {
            let (u, v) = (edge.u as usize, edge.v as usize);
            let weight = if first[u] == first[v] { edge.weight } else { -edge.weight };
            Edge { u: cluster_of[u], v: cluster_of[v], weight }
        };
        let edges: Vec<Edge> = graph.edges().map(between).filter(|edge| edge.u != edge.v).collect();
        Self { graph: Graph::from_edges(count as usize, &edges), cluster_of }
    }

    /// Moves the clusters that `moved` puts on side 1.
    pub fn apply(&self, moved: &[bool], first: &mut [bool]) {
        for (side, &cluster) in first.iter_mut().zip(&self.cluster_of) {
            *side ^= moved[cluster as usize];
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::seeded;
    use crate::model::testing::{max_cut, varied_graph};

    #[test]
    fn moving_clusters_gains_their_cut_and_reaches_every_parent() {
        for seed in 0..200 {
            let (graph, mut rng) = (varied_graph(seed, 1..=14), seeded(seed, 1));
            let mut random = |count| (0..count).map(|_| rng.random()).collect::<Cut>();
            let [first, second, third] = [graph.vertices(); 3].map(&mut random);
            let clusters = Clusters::new(&graph, &first, [&second, &third].into_iter());
            let (moved, mut child) = (random(clusters.graph.vertices()), first.clone());
            clusters.apply(&moved, &mut child);
            let before = graph.cut_weight(&first);
            assert_eq!(graph.cut_weight(&child), before + clusters.graph.cut_weight(&moved));
            let best_parent = graph.cut_weight(&second).max(graph.cut_weight(&third));
            assert!(before + max_cut(&clusters.graph) >= best_parent, "seed {seed}");
        }
    }
}
