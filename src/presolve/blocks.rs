//! Splits the graph at its cut vertices, by Hopcroft and Tarjan's search on an explicit stack.
//!
//! Blocks share at most one vertex, and a cut can be mirrored, so their optima add up.

use super::working::Working;
use crate::proof::Reduction;

/// Detaches each block from its parent, children first.
pub(super) fn detach_blocks(working: &mut Working) {
    let count = working.rows.len();
    // Discovery times count from 1; `low` is the earliest that a vertex's subtree reaches.
    let (mut time, mut low) = (vec![0u32; count], vec![0u32; count]);
    let (mut clock, mut pending, mut found) = (0, Vec::new(), Vec::new());
    for root in (0..count as u32).filter(|&v| !working.row(v).is_empty()) {
        if time[root as usize] != 0 {
            continue;
        }
        clock += 1;
        time[root as usize] = clock;
        let mut path = vec![(root, working.row(root).keys(), 0)];
        while let Some((u, neighbours, _)) = path.last_mut() {
            let u = *u as usize;
            match neighbours.next() {
                Some(&v) if time[v as usize] != 0 => low[u] = low[u].min(time[v as usize]),
                Some(&v) => {
                    clock += 1;
                    (time[v as usize], low[v as usize]) = (clock, clock);
                    path.push((v, working.row(v).keys(), pending.len()));
                    pending.push(v);
                }
                None => {
                    let first = path.pop().map_or(0, |frame| frame.2);
                    let Some(&(vertex, ..)) = path.last() else { break };
                    low[vertex as usize] = low[vertex as usize].min(low[u]);
                    if low[u] >= time[vertex as usize] {
                        found.push(Reduction::Detach { vertex, members: pending.split_off(first) });
                    }
                }
            }
        }
        // The root's last block keeps the root.
        found.pop();
    }
    found.into_iter().for_each(|reduction| _ = working.apply(reduction));
}
