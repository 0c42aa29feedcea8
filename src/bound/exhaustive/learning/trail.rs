//! The states that hold, why each does, and unit propagation on limits and clauses.

use super::limits::Limits;
use crate::model::{Cut, Literal};

#[derive(Clone, Copy)]
pub(super) enum Reason {
    Decision,
    Limit(u32),
    Clause(u32),
}

/// One of its states holds. The first two are watched.
pub(super) struct Clause {
    pub states: Vec<Literal>,
    /// The levels that its states had when it was learnt.
    pub levels: usize,
}

pub(super) struct Trail {
    pub limits: Limits,
    pub clauses: Vec<Clause>,
    /// For each state, the clauses to look at once it fails, each with a state that may satisfy it.
    watches: Vec<Vec<(u32, Literal)>>,
    holds: Vec<bool>,
    /// The states in the order in which they came to hold, how many are propagated, and where each level starts.
    pub states: Vec<Literal>,
    propagated: usize,
    pub starts: Vec<usize>,
    /// For each vertex that has a state: its place among `states`, its level and its reason.
    places: Vec<u32>,
    pub levels: Vec<u32>,
    pub reasons: Vec<Reason>,
    /// The limits that the last state has left with too little room for their heaviest.
    tight: Vec<u32>,
    /// Roughly the nanoseconds so far.
    pub work: u64,
}

pub(super) fn not(state: Literal) -> Literal {
    state.flip_if(true)
}

impl Trail {
    pub fn new(vertices: usize, limits: Limits) -> Self {
        Self {
            limits,
            clauses: Vec::new(),
            watches: vec![Vec::new(); 2 * vertices],
            holds: vec![false; 2 * vertices],
            states: Vec::new(),
            propagated: 0,
            starts: Vec::new(),
            places: vec![0; vertices],
            levels: vec![0; vertices],
            reasons: vec![Reason::Decision; vertices],
            tight: Vec::new(),
            work: 0,
        }
    }

    pub fn holds(&self, state: Literal) -> bool {
        self.holds[state.0 as usize]
    }

    pub fn is_open(&self, state: Literal) -> bool {
        !self.holds(state) && !self.holds(not(state))
    }

    pub fn assign(&mut self, state: Literal, reason: Reason) {
        let v = state.vertex();
        self.holds[state.0 as usize] = true;
        (self.places[v], self.levels[v], self.reasons[v]) =
            (self.states.len() as u32, self.starts.len() as u32, reason);
        self.states.push(state);
    }

    /// Starts a level.
    pub fn decide(&mut self, state: Literal) {
        self.starts.push(self.states.len());
        self.assign(state, Reason::Decision);
    }

    /// Takes back the states above `level`, and shows each to `undone`.
    pub fn back_to(&mut self, level: usize, mut undone: impl FnMut(Literal)) {
        let Some(&start) = self.starts.get(level) else { return };
        for state in &self.states[start..self.propagated.max(start)] {
            for &(limit, load) in &self.limits.loaded_by[state.0 as usize] {
                self.limits.all[limit as usize].room += load;
            }
        }
        for state in self.states.drain(start..) {
            self.holds[state.0 as usize] = false;
            undone(state);
        }
        self.starts.truncate(level);
        self.propagated = self.propagated.min(start);
    }

    /// The open vertices get y = 0.
    pub fn cut(&self) -> Cut {
        (0..self.levels.len()).map(|v| self.holds(Literal::new(v, true))).collect()
    }

    /// The clause has at least two states, and its first two fail last.
    pub fn add_clause(&mut self, clause: Clause) -> u32 {
        let (index, [first, second]) =
            (self.clauses.len() as u32, [clause.states[0], clause.states[1]]);
        self.watches[first.0 as usize].push((index, second));
        self.watches[second.0 as usize].push((index, first));
        self.clauses.push(clause);
        index
    }

    /// Takes all clauses out. No state above level 0 may hold.
    pub fn take_clauses(&mut self) -> Vec<Clause> {
        self.watches.iter_mut().for_each(Vec::clear);
        std::mem::take(&mut self.clauses)
    }

    /// Rules out the states that a limit has no room for. Returns false if it is exceeded.
    pub fn enforce(&mut self, index: usize) -> bool {
        let (loads, room) =
            (std::mem::take(&mut self.limits.all[index].loads), self.limits.all[index].room);
        for &(state, _) in loads.iter().take_while(|load| (0..load.1).contains(&room)) {
            if self.is_open(state) {
                self.assign(not(state), Reason::Limit(index as u32));
            }
            self.work += 1;
        }
        self.limits.all[index].loads = loads;
        room >= 0
    }

    /// Returns what is broken, if anything is.
    pub fn propagate(&mut self) -> Option<Reason> {
        while let Some(&state) = self.states.get(self.propagated) {
            self.propagated += 1;
            let Limits { all, loaded_by } = &mut self.limits;
            let loaded = &loaded_by[state.0 as usize];
            self.tight.clear();
            for &(index, load) in loaded {
                let limit = &mut all[index as usize];
                limit.room -= load;
                if limit.room < limit.heaviest {
                    self.tight.push(index);
                }
            }
            self.work += 10 + 3 * loaded.len() as u64;
            while let Some(limit) = self.tight.pop() {
                if !self.enforce(limit as usize) {
                    return Some(Reason::Limit(limit));
                }
            }
            if !self.clauses.is_empty()
                && let Some(clause) = self.visit_watches(not(state))
            {
                return Some(Reason::Clause(clause));
            }
        }
        None
    }

    /// Returns a clause whose states all fail, if there is one.
    fn visit_watches(&mut self, failed: Literal) -> Option<u32> {
        let (mut watches, mut broken) =
            (std::mem::take(&mut self.watches[failed.0 as usize]), None);
        self.work += 2 * watches.len() as u64;
        watches.retain_mut(|(index, other)| {
            if broken.is_some() || self.holds(*other) {
                return true;
            }
            let (states, holds) = (&mut self.clauses[*index as usize].states, &self.holds);
            if states[0] == failed {
                states.swap(0, 1);
            }
            *other = states[0];
            if holds[other.0 as usize] {
                return true;
            }
            let next = (2..states.len()).find(|&k| !holds[not(states[k]).0 as usize]);
            self.work += 10 + next.unwrap_or(states.len()) as u64 / 2;
            if let Some(k) = next {
                states.swap(1, k);
                self.watches[states[1].0 as usize].push((*index, *other));
            } else if self.is_open(*other) {
                self.assign(*other, Reason::Clause(*index));
            } else {
                broken = Some(*index);
            }
            next.is_none()
        });
        self.watches[failed.0 as usize] = watches;
        broken
    }

    /// Sets `causes` to states that hold, and by `reason` force the state `forced`, or else break it.
    pub fn explain(&self, reason: Reason, forced: Option<Literal>, causes: &mut Vec<Literal>) {
        causes.clear();
        match reason {
            Reason::Decision => {}
            Reason::Clause(index) => {
                let states = self.clauses[index as usize].states.iter();
                causes.extend(
                    states.filter(|&&state| Some(state) != forced).map(|&state| not(state)),
                );
            }
            Reason::Limit(index) => {
                let limit = &self.limits.all[index as usize];
                let before =
                    forced.map_or(self.propagated as u32, |state| self.places[state.vertex()]);
                let own = limit.loads.iter().find(|load| Some(not(load.0)) == forced);
                // The heaviest of the earlier states are taken, until they overfill the limit.
                let mut room = limit.capacity - own.map_or(0, |load| load.1);
                for &(state, load) in &limit.loads {
                    if room >= 0 && self.holds(state) && self.places[state.vertex()] < before {
                        causes.push(state);
                        room -= load;
                    }
                }
            }
        }
    }
}
