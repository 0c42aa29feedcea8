//! Checks that no allowed cut of a block is above a bound, from clauses that each follow by propagation.
//!
//! A state is 2·vertex + y, and a clause says that one of its states holds. It *follows* if assuming that none does
//! leads to a conflict, by the states that single rows and single earlier clauses force.

use super::node::Ledger;
use super::require;
use crate::proof::{Decoder, Fault};

/// The loads of the states that hold must not exceed the room.
struct Limit {
    /// The heaviest first.
    loads: Vec<(usize, i128)>,
    room: i128,
}

struct Propagator {
    limits: Vec<Limit>,
    /// For each state: the limits that it loads, and the clauses that have it among their first two.
    loaded: Vec<Vec<(usize, i128)>>,
    watching: Vec<Vec<usize>>,
    clauses: Vec<Vec<usize>>,
    holds: Vec<bool>,
    /// The states that hold, in order, and how many of them have been followed up.
    trail: Vec<usize>,
    followed: usize,
}

/// Propagation has met a contradiction.
struct Conflict;

impl Propagator {
    /// Adds Σ a·y ≤ `most`.
    fn add_limit(&mut self, terms: impl Iterator<Item = (u32, i128)>, most: i128) {
        let mut limit = Limit { loads: Vec::new(), room: most };
        for (vertex, a) in terms {
            let state = 2 * vertex as usize + usize::from(a > 0);
            limit.room -= a.min(0);
            limit.loads.push((state, a.abs()));
            self.loaded[state].push((self.limits.len(), a.abs()));
        }
        limit.loads.sort_by_key(|load| -load.1);
        self.limits.push(limit);
    }

    fn assume(&mut self, state: usize) -> Result<(), Conflict> {
        if self.holds[state ^ 1] {
            return Err(Conflict);
        } else if !std::mem::replace(&mut self.holds[state], true) {
            self.trail.push(state);
            self.loaded[state].iter().for_each(|&(limit, load)| self.limits[limit].room -= load);
        }
        Ok(())
    }

    fn undo_to(&mut self, length: usize) {
        for state in self.trail.drain(length..) {
            self.holds[state] = false;
            self.loaded[state].iter().for_each(|&(limit, load)| self.limits[limit].room += load);
        }
        self.followed = length;
    }

    fn enforce(&mut self, limit: usize) -> Result<(), Conflict> {
        let room = Some(self.limits[limit].room).filter(|&room| room >= 0).ok_or(Conflict)?;
        for k in 0..self.limits[limit].loads.partition_point(|load| load.1 > room) {
            let state = self.limits[limit].loads[k].0;
            if !self.holds[state] {
                self.assume(state ^ 1)?;
            }
        }
        Ok(())
    }

    /// Moves each clause that watches a failed state on to another, or lets it force its last.
    fn rewatch(&mut self, failed: usize) -> Result<(), Conflict> {
        for k in (0..self.watching[failed].len()).rev() {
            let (index, holds) = (self.watching[failed][k], &self.holds);
            let clause = &mut self.clauses[index];
            if clause[0] == failed {
                clause.swap(0, 1);
            }
            let other = clause[0];
            if holds[other] {
                continue;
            } else if let Some(next) = (2..clause.len()).find(|&at| !holds[clause[at] ^ 1]) {
                clause.swap(1, next);
                self.watching[clause[1]].push(index);
                self.watching[failed].swap_remove(k);
            } else {
                self.assume(other)?;
            }
        }
        Ok(())
    }

    fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&state) = self.trail.get(self.followed) {
            self.followed += 1;
            (0..self.loaded[state].len())
                .try_for_each(|k| self.enforce(self.loaded[state][k].0))?;
            self.rewatch(state ^ 1)?;
        }
        Ok(())
    }

    fn follows(&mut self, clause: &[usize]) -> bool {
        let length = self.trail.len();
        let denied = clause.iter().try_for_each(|state| self.assume(state ^ 1));
        let follows = denied.and_then(|()| self.propagate()).is_err();
        self.undo_to(length);
        follows
    }

    fn add_clause(&mut self, mut clause: Vec<usize>) -> Result<(), Conflict> {
        clause.retain(|state| !self.holds[state ^ 1]);
        clause.sort_unstable();
        clause.dedup();
        match clause[..] {
            [] => return Err(Conflict),
            [only] => self.assume(only)?,
            [first, second, ..] => {
                [first, second]
                    .into_iter()
                    .for_each(|state| self.watching[state].push(self.clauses.len()));
                self.clauses.push(clause);
            }
        }
        self.propagate()
    }
}

/// Reads a bound and the clauses, and returns the bound.
pub(super) fn refute(decoder: &mut Decoder, block: &Ledger) -> Result<i128, Fault> {
    let (bound, states) = (i128::from(decoder.int()?), 2 * block.vertices);
    let mut propagator = Propagator {
        limits: Vec::new(),
        loaded: vec![Vec::new(); states],
        watching: vec![Vec::new(); states],
        clauses: Vec::new(),
        holds: vec![false; states],
        trail: Vec::new(),
        followed: 0,
    };
    for (terms, products, most) in block.rows.iter().flat_map(|row| row.upper_limits()) {
        if products.is_empty() {
            propagator.add_limit(terms.into_iter(), most);
        }
    }
    if let Some(weights) = block.linear_weights() {
        propagator
            .add_limit(weights.into_iter().map(|(vertex, weight)| (vertex, -weight)), -bound - 1);
    }
    let started = (0..propagator.limits.len()).try_for_each(|limit| propagator.enforce(limit));
    let mut is_refuted = started.and_then(|()| propagator.propagate()).is_err();
    for _ in 0..decoder.length()? {
        let clause = decoder.list(|decoder| decoder.below(states))?;
        if !is_refuted {
            require(propagator.follows(&clause), "a clause does not follow")?;
            is_refuted = propagator.add_clause(clause).is_err();
        }
    }
    require(is_refuted, "the clauses end in no conflict")?;
    Ok(bound)
}
