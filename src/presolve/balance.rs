//! Whether a graph is free of frustration once one vertex is taken out.
//!
//! An edge is *satisfied* if it is cut and positive, or uncut and negative. A cycle is frustrated if no
//! cut satisfies all its edges.

use crate::model::{Cut, Graph};

/// Vertices that are tried before the search is given up.
const TRIES: usize = 6;

/// A cut that satisfies every edge not at `apex`, or else the vertices of a frustrated cycle.
fn satisfy(graph: &Graph, apex: usize) -> Result<Cut, Vec<usize>> {
    const UNSEEN: u32 = u32::MAX;
    let (mut sides, mut parents) = (vec![false; graph.vertices()], vec![UNSEEN; graph.vertices()]);
    let mut queue = std::collections::VecDeque::new();
    for root in (0..graph.vertices()).filter(|&root| root != apex) {
        if parents[root] == UNSEEN {
            parents[root] = root as u32;
            queue.push_back(root);
        }
        while let Some(u) = queue.pop_front() {
            for (v, weight) in graph.neighbours(u).filter(|&(v, _)| v != apex) {
                let wanted = sides[u] ^ (weight > 0);
                if parents[v] == UNSEEN {
                    (sides[v], parents[v]) = (wanted, u as u32);
                    queue.push_back(v);
                } else if sides[v] != wanted {
                    return Err(cycle_through(&parents, u, v));
                }
            }
        }
    }
    Ok(sides)
}

/// The path from `u` to `v` in the tree of `parents`.
fn cycle_through(parents: &[u32], u: usize, v: usize) -> Vec<usize> {
    let up = |&at: &usize| Some(parents[at] as usize).filter(|&parent| parent != at);
    let [mut first, mut second] =
        [u, v].map(|end| std::iter::successors(Some(end), up).collect::<Vec<_>>());
    let mut meeting = None;
    while !first.is_empty() && first.last() == second.last() {
        meeting = first.pop();
        second.pop();
    }
    first.into_iter().chain(meeting).chain(second).collect()
}

/// A vertex on every frustrated cycle, and a cut that satisfies all edges but those at it.
pub(super) fn find_apex(graph: &Graph) -> Option<(usize, Cut)> {
    let mut candidates: Vec<usize> = (0..graph.vertices()).collect();
    for _ in 0..TRIES {
        let apex = *candidates.iter().max_by_key(|&&v| graph.degree(v))?;
        match satisfy(graph, apex) {
            Ok(sides) => return Some((apex, sides)),
            Err(mut cycle) => {
                cycle.sort_unstable();
                candidates.retain(|v| cycle.binary_search(v).is_ok());
            }
        }
    }
    None
}
