//! The collapses that single rows force, to a fixed point.
//!
//! A state of a vertex is ruled out if it moves a row's sum further than the row's limit allows,
//! whatever the other vertices do. If one state of a vertex is ruled out, the vertex is collapsed
//! into vertex 0. If both ways for two vertices to agree are ruled out, or both ways to differ, they
//! are collapsed into each other; that is tried for the vertex with the largest coefficient.

use std::collections::VecDeque;

use crate::model::{Allowed, Collapse, Partition, Row};
use crate::proof::Forcing;

/// What the rows force, in order, and the row that then cannot hold, if any.
#[derive(Default)]
pub(crate) struct Propagation {
    pub forcings: Vec<Forcing>,
    pub refuted: Option<u32>,
}

impl Propagation {
    pub fn collapses(&self) -> Vec<Collapse> {
        self.forcings.iter().flat_map(|forcing| &forcing.collapses).copied().collect()
    }
}

fn forced_by(row: &Row) -> Vec<Collapse> {
    // How far the sum may rise from its least, and fall from its most.
    let (rise, fall) = (row.upper - row.least, row.most - row.lower);
    let Some(&(top, largest)) = row.terms.iter().max_by_key(|term| term.1.abs()) else {
        return Vec::new();
    };
    let mut collapses = Vec::new();
    if largest.abs() > rise.min(fall) {
        for &(v, a) in row.terms.iter().filter(|term| term.1.abs() > rise.min(fall)) {
            let is_one = if a.abs() > rise { a < 0 } else { a > 0 };
            collapses.push(Collapse { u: 0, v, opposite: is_one });
        }
    } else if 2 * largest.abs() > rise.max(fall) {
        let decisive = |a: i128| largest.abs() + a.abs() > rise.max(fall);
        for &(v, a) in row.terms.iter().filter(|term| term.0 != top && decisive(term.1)) {
            collapses.push(Collapse { u: top, v, opposite: (a > 0) == (largest > 0) });
        }
    }
    collapses
}

pub(crate) fn propagate(allowed: &Allowed, vertices: usize) -> Propagation {
    let rows = &allowed.rows;
    let is_active = |row: &Row| row.is_contradiction() || !forced_by(row).is_empty();
    let mut queue: VecDeque<usize> = (0..rows.len()).filter(|&k| is_active(&rows[k])).collect();
    let mut result = Propagation::default();
    if queue.is_empty() {
        return result;
    }
    let mut queued = vec![false; rows.len()];
    queue.iter().for_each(|&k| queued[k] = true);
    // The rows at each class of vertices.
    let mut watchers = vec![Vec::new(); vertices];
    for (k, row) in rows.iter().enumerate() {
        row.terms.iter().for_each(|term| watchers[term.0 as usize].push(k));
    }
    let mut partition = Partition::new(vertices);
    while let Some(k) = queue.pop_front() {
        queued[k] = false;
        let row = rows[k].moved(|v| partition.find(v));
        if row.is_contradiction() {
            result.refuted = Some(row.id);
            break;
        }
        let collapses = forced_by(&row);
        for &collapse in &collapses {
            let [a, b] = [collapse.u, collapse.v].map(|v| partition.find(v as usize).vertex());
            let (root, other) = (a.min(b), a.max(b));
            partition.join(collapse);
            let mut changed = std::mem::take(&mut watchers[other]);
            // A row changes in more than a name only if it holds both classes, or one joins vertex 0.
            if root != 0 && changed.len() > watchers[root].len() {
                std::mem::swap(&mut changed, &mut watchers[root]);
            }
            for &k in &changed {
                if !std::mem::replace(&mut queued[k], true) {
                    queue.push_back(k);
                }
            }
            if root != 0 {
                watchers[root].append(&mut changed);
            }
        }
        if !collapses.is_empty() {
            result.forcings.push(Forcing { row: row.id, collapses });
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::{all_cuts, varied_rows};

    #[test]
    fn every_allowed_cut_obeys_what_is_forced() {
        let (mut forced, mut refuted) = (0, 0);
        for seed in 0..1500 {
            let allowed = varied_rows(seed, 7);
            let found = propagate(&allowed, 7);
            for cut in all_cuts(7).filter(|cut| allowed.allows(cut)) {
                let obeys = |c: &Collapse| (cut[c.u as usize] != cut[c.v as usize]) == c.opposite;
                assert!(
                    found.refuted.is_none() && found.collapses().iter().all(obeys),
                    "seed {seed}"
                );
            }
            forced += found.forcings.len();
            refuted += usize::from(found.refuted.is_some());
        }
        assert!(forced > 300 && refuted > 10, "{forced} {refuted}");
    }
}
