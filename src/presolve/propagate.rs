//! The collapses that single rows force, to a fixed point.
//!
//! A state of a vertex is ruled out if it moves a row's sum further than the row's limit allows,
//! whatever the other vertices do. If one state of a vertex is ruled out, the vertex is collapsed
//! into vertex 0. If both ways for two vertices to agree are ruled out, or both ways to differ, they
//! are collapsed into each other; that is tried for a linear row's vertex with the largest coefficient.

use std::collections::VecDeque;

use crate::model::{Allowed, Collapse, Partition, Row, Stop};
use crate::proof::Forcing;

/// Rows with fewer terms than this are all taken in the order in which they changed.
const SHORT: usize = 16;
/// About ten milliseconds of work.
const TERMS_PER_POLL: usize = 500_000;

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
    if row.is_linear() { forced_by_linear(row) } else { forced_by_quadratic(row) }
}

/// The termwise range of the sum is worked out for each state of each vertex.
fn forced_by_quadratic(row: &Row) -> Vec<Collapse> {
    let (members, (least, most)) = (row.members(), row.termwise_range());
    let place = |vertex: u32| members.partition_point(|member| member.0 < vertex);
    let start = |&(_, a): &(u32, i128)| {
        let without = (least - a.min(0), most - a.max(0));
        [without, (without.0 + a, without.1 + a)]
    };
    let mut ranges: Vec<[(i128, i128); 2]> = members.iter().map(start).collect();
    for &(u, v, q) in &row.products {
        let (u, v) = (place(u), place(v));
        for (own, a) in [(u, members[v].1), (v, members[u].1)] {
            // At 0 the product is gone. At 1 it joins the term of its other factor.
            let [at_zero, at_one] = &mut ranges[own];
            at_zero.0 -= q.min(0);
            at_zero.1 -= q.max(0);
            at_one.0 += (a + q).min(0) - a.min(0) - q.min(0);
            at_one.1 += (a + q).max(0) - a.max(0) - q.max(0);
        }
    }
    let is_ruled_out = |&(least, most): &(i128, i128)| least > row.upper || most < row.lower;
    let forced = members.iter().zip(ranges).filter_map(|(&(v, _), ranges)| {
        Some(Collapse { u: 0, v, opposite: ranges.iter().position(is_ruled_out)? == 0 })
    });
    forced.collect()
}

fn forced_by_linear(row: &Row) -> Vec<Collapse> {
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

fn length(row: &Row) -> usize {
    row.terms.len() + row.products.len()
}

/// The rows that have changed since they were looked at.
///
/// A look costs a row's whole length. So shorter rows go first, and a long one sees all that they force at once.
struct Agenda<'a> {
    rows: &'a [&'a Row],
    is_waiting: Vec<bool>,
    /// A queue for each doubling of the length.
    queues: Vec<VecDeque<usize>>,
}

impl Agenda<'_> {
    fn push(&mut self, row: usize) {
        if !std::mem::replace(&mut self.is_waiting[row], true) {
            let class = (1 + length(self.rows[row]) / SHORT).ilog2() as usize;
            self.queues.resize(self.queues.len().max(class + 1), VecDeque::new());
            self.queues[class].push_back(row);
        }
    }

    fn pop(&mut self) -> Option<usize> {
        let row = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
        self.is_waiting[row] = false;
        Some(row)
    }
}

/// If `stop` fires, the result holds what was forced until then.
pub(crate) fn propagate(allowed: &Allowed, vertices: usize, stop: &Stop) -> Propagation {
    let rows: &[&Row] = &allowed.all().collect::<Vec<_>>();
    let mut agenda = Agenda { rows, is_waiting: vec![false; rows.len()], queues: Vec::new() };
    let is_active = |row: &Row| row.is_contradiction() || !forced_by(row).is_empty();
    (0..rows.len()).filter(|&k| is_active(rows[k])).for_each(|k| agenda.push(k));
    let mut result = Propagation::default();
    if agenda.queues.is_empty() {
        return result;
    }
    // The rows at each class of vertices.
    let mut watchers = vec![Vec::new(); vertices];
    for (k, row) in rows.iter().enumerate() {
        row.members().iter().for_each(|member| watchers[member.0 as usize].push(k));
    }
    let mut partition = Partition::new(vertices);
    let mut unpolled_terms = 0;
    while let Some(k) = agenda.pop() {
        unpolled_terms += length(rows[k]);
        if unpolled_terms > TERMS_PER_POLL {
            if stop.is_set() {
                break;
            }
            unpolled_terms = 0;
        }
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
            changed.iter().for_each(|&k| agenda.push(k));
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
    fn a_long_row_is_not_rebuilt_for_each_link_of_a_chain() {
        let count = 20_000;
        let links = (1..count).map(|v| Row::new(v, vec![(v, 1), (v + 1, -1)], -1, 0));
        let long = Row::new(count, (1..=count).map(|v| (v, 1)).collect(), 5, count.into());
        let allowed = Allowed::new(links.chain([long, Row::new(0, vec![(1, 1)], 1, 1)]));
        // With the signal set, it gets only the work up to its first poll.
        let stop = Stop::new(Some(std::time::Duration::ZERO), None);
        assert_eq!(
            propagate(&allowed, count as usize + 1, &stop).collapses().len(),
            count as usize
        );
    }

    #[test]
    fn every_allowed_cut_obeys_what_is_forced() {
        let (mut forced, mut refuted) = (0, 0);
        for seed in 0..1500 {
            let allowed = varied_rows(seed, 7);
            let found = propagate(&allowed, 7, &Stop::default());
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
