//! Dominating edges: the one rule that is cheap enough to run at every subproblem.
//!
//! If one edge carries at least half of the absolute weight at v, moving v so as to satisfy that
//! edge never makes a cut lighter. Many vertices can follow their edges at once as long as the
//! edges form a forest: settle each tree from its root outwards.

use crate::model::{Allowed, Collapse, Graph, Partition};

/// Collapses whose breach costs at least `margin`. In each, `u` is the vertex that follows `v`.
pub(crate) fn dominated(graph: &Graph, allowed: &Allowed, margin: i64) -> Vec<Collapse> {
    let mut forest = Partition::new(graph.vertices());
    let mut collapses = Vec::new();
    let tied = allowed.tied(graph.vertices());
    for u in (0..graph.vertices()).filter(|&u| !tied[u]) {
        let sizes = graph.row(u).1.iter().map(|weight| weight.abs());
        let (total, largest) =
            sizes.fold((0, 0), |(total, most), size| (total + size, size.max(most)));
        if 2 * largest - total >= margin {
            // An isolated vertex may follow any other.
            let heaviest = graph.neighbours(u).find(|(_, weight)| weight.abs() == largest);
            let (v, weight) = heaviest.unwrap_or((0, 0));
            let collapse = Collapse::new(u, v, weight > 0);
            if forest.join(collapse) {
                collapses.push(collapse);
            }
        }
    }
    collapses
}
