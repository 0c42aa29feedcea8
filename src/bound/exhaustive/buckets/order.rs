//! An order of elimination: always a vertex with the fewest neighbours, whose neighbours then become a clique.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Allowed, Graph};

/// The most neighbours that a vertex may have when it is eliminated. Its table then takes 100 MB.
const MAX_WIDTH: usize = 22;
/// Nanoseconds for an entry of a table.
const ENTRY_COST: f64 = 25.0;

pub(super) struct Sequence {
    /// Each vertex with its neighbours at that time, in the order in which they follow it.
    pub steps: Vec<(u32, Vec<u32>)>,
    /// Each vertex's place among the steps. One vertex has none: it stays on side 0, and comes last.
    pub position: Vec<usize>,
}

impl Sequence {
    pub fn find(graph: &Graph, allowed: &Allowed, mut budget: f64) -> Option<Self> {
        if !allowed.quadratic_rows.is_empty() {
            return None;
        }
        let count = graph.vertices();
        // Rows measure from vertex 0. Without them, holding the busiest vertex saves most.
        let held = if allowed.is_all() {
            (0..count).max_by_key(|&v| graph.degree(v)).unwrap_or(0)
        } else {
            0
        } as u32;
        let mut neighbours: Vec<Vec<u32>> = (0..count).map(|v| graph.row(v).0.to_vec()).collect();
        for row in &allowed.rows {
            if row.terms.len() > MAX_WIDTH {
                return None;
            }
            for &(v, _) in &row.terms {
                neighbours[v as usize].extend(row.terms.iter().map(|term| term.0));
            }
        }
        for (list, v) in neighbours.iter_mut().zip(0..) {
            list.retain(|&u| u != held && u != v);
            list.sort_unstable();
            list.dedup();
        }
        let free = (0..count as u32).filter(|&v| v != held);
        let mut queue: BinaryHeap<_> =
            free.map(|v| Reverse((neighbours[v as usize].len(), v))).collect();
        let (mut steps, mut position) = (Vec::with_capacity(count), vec![usize::MAX; count]);
        while let Some(Reverse((degree, v))) = queue.pop() {
            if position[v as usize] != usize::MAX || degree != neighbours[v as usize].len() {
                continue;
            }
            budget -= ENTRY_COST * (degree as f64).exp2();
            if degree > MAX_WIDTH || budget < 0.0 {
                return None;
            }
            let scope = std::mem::take(&mut neighbours[v as usize]);
            for &u in &scope {
                let list = &mut neighbours[u as usize];
                list.extend(scope.iter().filter(|&&other| other != u));
                list.retain(|&other| other != v);
                list.sort();
                list.dedup();
                queue.push(Reverse((list.len(), u)));
            }
            position[v as usize] = steps.len();
            steps.push((v, scope));
        }
        steps.iter_mut().for_each(|step| step.1.sort_unstable_by_key(|&v| position[v as usize]));
        Some(Self { steps, position })
    }
}
