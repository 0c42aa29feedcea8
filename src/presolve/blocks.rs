//! Splits the graph at its cut vertices, by Hopcroft and Tarjan's search on an explicit stack.
//!
//! Blocks share at most one vertex, and a cut can be mirrored, so their optima add up. A part
//! that holds a tied vertex cannot be mirrored, and stays with its parent.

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
        // How many of the pending vertices there were when the latest tied one had been added.
        let mut up_to_tied = 0;
        pending.clear();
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
                    if working.is_tied(v) {
                        up_to_tied = pending.len();
                    }
                }
                None => {
                    let first = path.pop().map_or(0, |frame| frame.2);
                    let Some(&(vertex, ..)) = path.last() else { break };
                    low[vertex as usize] = low[vertex as usize].min(low[u]);
                    if low[u] >= time[vertex as usize] && first >= up_to_tied {
                        found.push(Reduction::Detach { vertex, members: pending.split_off(first) });
                    }
                }
            }
        }
        // The root's last block keeps the root, unless the root has rows to stay with.
        if pending.is_empty() && !working.is_tied(root) {
            found.pop();
        }
    }
    for reduction in found {
        working.apply(reduction);
    }
}
