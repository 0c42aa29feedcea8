//! Finds an allowed cut, or shows that there is none, by propagation and by learning a clause from each conflict.
//!
//! This is the method of SAT solvers, on linear rows. It suits schedules and rosters whose linear relaxation says little.
//! An objective without products is one more row, which tightens as cuts are found. Any other is left out.

mod dive;
mod limits;
mod trail;

use std::collections::BinaryHeap;

use crate::model::{Allowed, Cut, Graph, Literal, Stop};
pub(crate) use dive::dive;
use limits::Limits;
use trail::{Clause, Reason, Trail, not};

/// A vertex's activity fades by this factor at each conflict.
const DECAY: f64 = 0.95;
/// It restarts after this many conflicts, times the next number of Luby's sequence, which is capped.
const RESTART: u64 = 60;
const LONGEST_RESTART: u64 = 32;
/// Half of the clauses are dropped once there are this many, and each time the number rises by this factor.
const FIRST_CLAUSES: f64 = 3000.0;
const MORE_CLAUSES: f64 = 1.1;

pub(crate) enum Finding {
    Cut(Cut),
    /// No allowed cut is left that is heavy enough.
    Refuted,
    Undecided,
}

pub(crate) struct Learner {
    trail: Trail,
    /// The index of the objective's limit, and the weight at which it has no room.
    objective: Option<(usize, i128)>,
    activities: Vec<f64>,
    bump: f64,
    /// Vertices by the bits of their activities. An entry may be out of date.
    queue: BinaryHeap<(u64, u32)>,
    is_queued: Vec<bool>,
    /// The y that each vertex had last.
    phases: Vec<bool>,
    is_seen: Vec<bool>,
    conflicts: u64,
    restarts: u64,
    most_clauses: f64,
    /// Every clause that it has learnt, if they are kept for a certificate.
    pub proof: Option<Vec<Vec<Literal>>>,
}

/// The k-th number of 1, 1, 2, 1, 1, 2, 4, …, from 1.
fn luby(k: u64) -> u64 {
    let top = 1 << k.ilog2();
    if k == 2 * top - 1 { top } else { luby(k - top + 1) }
}

impl Learner {
    /// All rows must be linear.
    pub fn new(graph: &Graph, allowed: &Allowed, keeps_proof: bool) -> Self {
        let vertices = graph.vertices();
        let (mut limits, mut objective) = (Limits::new(vertices, &allowed.rows), None);
        if graph.edge_count() == graph.degree(0) {
            // A state's load is the weight that it forgoes.
            let forgone =
                |(v, weight): (usize, i64)| (Literal::new(v, weight < 0), i128::from(weight.abs()));
            let mut loads: Vec<_> = graph.neighbours(0).map(forgone).collect();
            loads.sort_by_key(|load| -load.1);
            objective = Some((limits.all.len(), graph.positive_weight().into()));
            limits.push((loads, graph.absolute_weight().into()));
        }
        Self {
            trail: Trail::new(vertices, limits),
            objective,
            activities: vec![0.0; vertices],
            bump: 1.0,
            queue: (1..vertices as u32).map(|v| (0, v)).collect(),
            is_queued: vec![true; vertices],
            phases: vec![false; vertices],
            is_seen: vec![false; vertices],
            conflicts: 0,
            restarts: 1,
            most_clauses: FIRST_CLAUSES,
            proof: keeps_proof.then(Vec::new),
        }
    }

    /// Roughly its nanoseconds so far.
    pub fn work(&self) -> u64 {
        self.trail.work
    }

    /// Looks for an allowed cut that weighs at least `needed`, until its work is `limit`. `needed` must never fall.
    pub fn search(&mut self, needed: i64, limit: u64, stop: &Stop) -> Finding {
        self.back_to(0);
        if let Some((index, most)) = self.objective {
            let limit = &mut self.trail.limits.all[index];
            limit.room += most - i128::from(needed) - limit.capacity;
            limit.capacity = most - i128::from(needed);
        }
        if !(0..self.trail.limits.all.len()).all(|index| self.trail.enforce(index)) {
            return Finding::Refuted;
        }
        loop {
            if let Some(broken) = self.trail.propagate() {
                if self.trail.starts.is_empty() {
                    return Finding::Refuted;
                }
                self.learn(broken);
                self.conflicts += 1;
            } else if self.conflicts >= RESTART * luby(self.restarts).min(LONGEST_RESTART) {
                self.restart();
                if self.work() > limit || stop.is_set() {
                    return Finding::Undecided;
                }
            } else if let Some(state) = self.next_decision() {
                self.trail.decide(state);
            } else {
                return Finding::Cut(self.trail.cut());
            }
        }
    }

    fn next_decision(&mut self) -> Option<Literal> {
        while let Some((bits, v)) = self.queue.pop() {
            let (v, state) = (v as usize, Literal::new(v as usize, self.phases[v as usize]));
            self.trail.work += 30;
            if bits == self.activities[v].to_bits() {
                self.is_queued[v] = false;
                if self.trail.is_open(state) {
                    return Some(state);
                }
            }
        }
        None
    }

    fn back_to(&mut self, level: usize) {
        self.trail.back_to(level, |state| {
            let v = state.vertex();
            self.phases[v] = state.flipped();
            if !std::mem::replace(&mut self.is_queued[v], true) {
                self.queue.push((self.activities[v].to_bits(), v as u32));
            }
        });
    }

    /// Traces a conflict back to one state of its level, learns that clause, and goes back to where it forces.
    fn learn(&mut self, broken: Reason) {
        let (level, mut causes) = (self.trail.starts.len() as u32, Vec::new());
        let (mut earlier, mut pending, mut place) = (Vec::new(), 0, self.trail.states.len());
        self.trail.explain(broken, None, &mut causes);
        let culprit = loop {
            for &cause in &causes {
                let v = cause.vertex();
                if self.trail.levels[v] > 0 && !std::mem::replace(&mut self.is_seen[v], true) {
                    // It is queued anew, with this activity, once it loses its state.
                    (self.activities[v], self.is_queued[v]) =
                        (self.activities[v] + self.bump, false);
                    if self.trail.levels[v] == level { pending += 1 } else { earlier.push(cause) }
                }
            }
            self.trail.work += 40 + 5 * causes.len() as u64;
            place = self.trail.states[..place]
                .iter()
                .rposition(|it| self.is_seen[it.vertex()])
                .expect("one is pending");
            let state = self.trail.states[place];
            self.is_seen[state.vertex()] = false;
            pending -= 1;
            if pending == 0 {
                break state;
            }
            self.trail.explain(self.trail.reasons[state.vertex()], Some(state), &mut causes);
        };
        let mut kept = earlier.clone();
        kept.retain(|&state| !self.is_implied(state, &mut causes));
        earlier.iter().for_each(|state| self.is_seen[state.vertex()] = false);
        self.trail.work += 60 * earlier.len() as u64;

        let level_of = |state: &Literal| self.trail.levels[state.vertex()] as usize;
        kept.sort_unstable_by_key(|state| std::cmp::Reverse(level_of(state)));
        let (levels, target) = (
            kept.chunk_by(|a, b| level_of(a) == level_of(b)).count(),
            kept.first().map_or(0, level_of),
        );
        let states: Vec<Literal> = [culprit].into_iter().chain(kept).map(not).collect();
        self.proof.iter_mut().for_each(|proof| proof.push(states.clone()));
        self.back_to(target);
        let reason = match states.len() {
            1 => Reason::Decision,
            _ => Reason::Clause(self.trail.add_clause(Clause { states, levels })),
        };
        self.trail.assign(not(culprit), reason);
        self.bump /= DECAY;
    }

    /// Whether the other states of the clause under way force this one.
    fn is_implied(&self, state: Literal, causes: &mut Vec<Literal>) -> bool {
        let reason = self.trail.reasons[state.vertex()];
        self.trail.explain(reason, Some(state), causes);
        let is_known = |cause: &Literal| {
            self.is_seen[cause.vertex()] || self.trail.levels[cause.vertex()] == 0
        };
        !matches!(reason, Reason::Decision) && causes.iter().all(is_known)
    }

    fn restart(&mut self) {
        self.back_to(0);
        (self.conflicts, self.restarts) = (0, self.restarts + 1);
        self.activities.iter_mut().for_each(|activity| *activity /= self.bump);
        self.bump = 1.0;
        self.queue =
            self.activities.iter().map(|activity| activity.to_bits()).zip(0..).skip(1).collect();
        self.is_queued.fill(true);
        if self.trail.clauses.len() as f64 > self.most_clauses {
            self.most_clauses *= MORE_CLAUSES;
            let mut clauses = self.trail.take_clauses();
            clauses.reverse();
            clauses.sort_by_key(|clause| clause.levels);
            clauses.truncate(clauses.len() / 2);
            clauses.into_iter().for_each(|clause| _ = self.trail.add_clause(clause));
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::testing::{grouped_rows, max_allowed_cut};
    use crate::model::{Edge, seeded};

    #[test]
    fn a_dive_finds_an_allowed_cut_if_there_is_one() {
        for seed in 0..400 {
            let allowed = Allowed::new(grouped_rows(seed, 13).rows);
            let found = dive(13, &allowed, u64::MAX, &mut seeded(seed, 0), &Stop::default());
            let exists = max_allowed_cut(&Graph::from_edges(13, &[]), &allowed).is_some();
            assert_eq!(
                found.map(|cut| allowed.allows(&cut)),
                exists.then_some(true),
                "seed {seed}"
            );
        }
    }

    #[test]
    fn it_finds_the_heaviest_allowed_cut_and_then_refutes() {
        for seed in 0..400 {
            let rng = &mut seeded(seed, 0);
            let edges: Vec<_> =
                (1..13).map(|v| Edge { u: 0, v, weight: rng.random_range(-9..=9) }).collect();
            let (graph, allowed) =
                (Graph::from_edges(13, &edges), Allowed::new(grouped_rows(seed, 13).rows));
            let (mut learner, mut best) = (Learner::new(&graph, &allowed, false), None);
            let needed = |best: Option<i64>| best.map_or(graph.negative_weight(), |best| best + 1);
            while let Finding::Cut(cut) = learner.search(needed(best), u64::MAX, &Stop::default()) {
                assert!(allowed.allows(&cut) && Some(graph.cut_weight(&cut)) > best, "seed {seed}");
                best = Some(graph.cut_weight(&cut));
            }
            assert_eq!(best, max_allowed_cut(&graph, &allowed), "seed {seed}");
        }
    }
}
