//! Shares a method's parts out among the threads, and keeps the run's progress and its files.
//!
//! A checkpoint has one block, with the polynomial's vertices, and a part is an open node of it.

use std::sync::{Mutex, PoisonError};

use bigdecimal::num_bigint::BigUint;

use super::OwnVariables;
use super::method::Method;
use crate::check::termwise_bound;
use crate::model::{Collapse, Cut, CutQuestion, Error, Problem, Stop, StopReason, Value};
use crate::proof::{Choices, Tightening, certificate};
use crate::search::{Open, Pool, Role, Setup, Snapshot, Ties, lock};
use crate::solve::Progress;
use crate::solve::optima::Optima;
use crate::solve::plan::Plan;
use crate::solve::single::{Delivery, Environment, Findings};
use crate::solve::store::{Archive, Files};
use crate::solve::survey::Survey;

pub(super) struct Run<'a> {
    own: &'a OwnVariables<'a>,
    method: &'a Method<'a>,
    plan: &'a Plan,
    stop: Stop,
    latest: &'a Mutex<Option<Progress>>,
    termwise: Value,
    pool: Pool,
    state: Mutex<State>,
}

/// A part goes by the sides of the last vertices.
struct State {
    waiting: Vec<Vec<bool>>,
    running: Vec<Vec<bool>>,
    /// The parts that are done, and that this call has begun.
    nodes: u64,
    begun: u64,
    archive: Archive,
}

impl<'a> Run<'a> {
    pub fn new(
        own: &'a OwnVariables,
        method: &'a Method,
        problem: &Problem,
        plan: &'a Plan,
        Files { mut archive, resumed, .. }: Files,
        environment: Environment<'a>,
    ) -> Result<Self, Error> {
        let (vertices, choices) =
            (own.polynomial.vertices, Choices::of(problem).needing(plan.needs));
        let sought = plan.question.for_cuts(&own.mapping, own.stack.copies());
        let setup = Setup {
            fingerprint: own.fingerprint.clone(),
            choices,
            balance: None,
            sought,
            penalties: None,
            tightening: Tightening::default(),
            reductions: Vec::new(),
            members: vec![(0..vertices as u32).collect()],
        };
        let (mut waiting, mut nodes, mut harvests) = (vec![Vec::new()], 0, Vec::new());
        if let Some((stored, snapshot)) = resumed {
            if stored.sought != sought {
                return Err(archive.refusal("it was made for another list or count, or for none"));
            } else if stored != setup
                || snapshot.open.iter().any(|it| it.turns.len() > method.most_splits())
            {
                return Err(archive.refusal("it is damaged"));
            }
            archive.resume(&snapshot)?;
            waiting = snapshot.open.into_iter().map(|open| open.turns).collect();
            (nodes, harvests) = (snapshot.nodes, snapshot.pools);
        } else {
            archive
                .begin_certificate(|| certificate::header(&setup.fingerprint, &setup.choices))?;
        }
        if waiting.iter().any(Vec::is_empty) {
            let part =
                |number: u32| (0..method.splits()).map(|bit| number >> bit & 1 == 1).collect();
            waiting = (0..1 << method.splits()).rev().map(part).collect();
        }

        let (stop, mut pool) =
            (environment.stop.child(None), Pool::new(vertices, -own.polynomial.reach(), 1, sought));
        pool.stop = stop.clone();
        let state = Mutex::new(State { waiting, running: Vec::new(), nodes, begun: 0, archive });
        let (latest, termwise) = (environment.latest, termwise_bound(problem)?);
        let run = Self { own, method, plan, stop, latest, termwise, pool, state };
        run.offer(vec![false; vertices]);
        for harvest in harvests {
            let weight = own.polynomial.weight(&harvest.incumbent);
            harvest.list.into_iter().chain([harvest.incumbent]).for_each(|cut| run.offer(cut));
            run.pool.add_ties(Ties { weight, count: harvest.count, optima: None });
        }
        let mut state = lock(&run.state);
        let snapshot = run.snapshot(&state);
        state.archive.begin_checkpoint(|| (setup, snapshot))?;
        drop(state);
        Ok(run)
    }

    pub fn offer(&self, cut: Cut) {
        if !cut[0] && self.own.allowed.allows(&cut) {
            self.pool.offer(self.own.polynomial.weight(&cut), cut);
        }
    }

    pub fn search(self) -> Findings {
        self.publish(&lock(&self.state));
        let threads = self.plan.settings.threads.min(lock(&self.state).waiting.len());
        std::thread::scope(|scope| {
            (1..threads).for_each(|_| _ = scope.spawn(|| self.work()));
            self.work();
        });
        self.finish()
    }

    fn work(&self) {
        while let Some(part) = self.next_part() {
            let keeps_optima = self.plan.settings.keeps_optima;
            let Some(ties) = self.method.solve_part(&part, &self.pool, keeps_optima, &self.stop)
            else {
                return;
            };
            let mut state = lock(&self.state);
            if self.pool.sought() == CutQuestion::Count {
                self.pool.add_ties(ties);
            }
            state.running.retain(|other| *other != part);
            state.nodes += 1;
            self.publish(&state);
            if state.archive.is_checkpoint_due() {
                let snapshot = self.snapshot(&state);
                state.archive.save_if_due(|| snapshot);
            }
        }
    }

    fn next_part(&self) -> Option<Vec<bool>> {
        let mut state = lock(&self.state);
        if self.stop.is_set()
            || self.plan.settings.node_limit.is_some_and(|limit| state.begun >= limit)
        {
            return None;
        }
        let part = state.waiting.pop()?;
        state.running.push(part.clone());
        state.begun += 1;
        Some(part)
    }

    /// A bound on the weight. Any part may hold the optimum, as none has a bound of its own.
    fn ceiling(&self, state: &State) -> i64 {
        if state.is_done() { self.pool.weight() } else { self.own.polynomial.reach() }
    }

    fn bound(&self, state: &State) -> Value {
        let mapping = &self.own.mapping;
        mapping.sense().tighter(mapping.bound(self.ceiling(state)), self.termwise.clone())
    }

    fn publish(&self, state: &State) {
        let (mapping, bound) = (&self.own.mapping, self.bound(state));
        let value = (!self.pool.is_empty()).then(|| mapping.objective(self.pool.weight()));
        let gap = value.as_ref().map_or(f64::INFINITY, |value| value.gap_to(&bound));
        let target = self.plan.target.as_ref().zip(value.as_ref());
        if target.is_some_and(|(target, value)| !mapping.sense().prefers(target, value)) {
            self.stop.raise(StopReason::Target);
        } else if self.plan.gap.is_some_and(|allowed| gap < allowed) {
            self.stop.raise(StopReason::Gap);
        }
        let open: f64 = state.parts().map(|part| (-(part.len() as f64)).exp2()).sum();
        *lock(self.latest) = Some(Progress {
            has_value: value.is_some(),
            value: value.unwrap_or_default(),
            bound,
            gap,
            nodes: state.nodes,
            closed: 1.0 - open,
            seconds: 0.0,
            seconds_left: None,
        });
    }

    fn snapshot(&self, state: &State) -> Snapshot {
        let (last, ceiling) = (self.own.polynomial.vertices - 1, self.own.polynomial.reach());
        let open = |part: &Vec<bool>| Open {
            block: 0,
            turns: part.clone(),
            path: (0..part.len()).map(|k| Collapse::new(0, last - k, part[k])).collect(),
            roles: vec![Role::Premise; part.len()],
            ceiling,
        };
        Snapshot {
            nodes: state.nodes,
            certificate: None,
            pools: vec![self.pool.harvest()],
            open: state.parts().map(open).collect(),
        }
    }

    fn finish(self) -> Findings {
        let state = lock(&self.state);
        let (is_done, ceiling, bound, snapshot) =
            (state.is_done(), self.ceiling(&state), self.bound(&state), self.snapshot(&state));
        drop(state);
        let Self { own, plan, pool, stop, method, state, .. } = self;
        let State { archive, nodes, .. } =
            state.into_inner().unwrap_or_else(PoisonError::into_inner);

        let delivery = Delivery::new(
            own.polynomial.vertices,
            own.polynomial.terms.len(),
            plan.time_limit,
            &stop,
        );
        let all = pool.list(delivery.most().saturating_add(1));
        let (listed, obstacle) = delivery.deliver(all.into_iter().map(|entry| entry.1), 0);
        let best = (!pool.is_empty()).then(|| pool.incumbent());
        let claim = || {
            let limit = if is_done { pool.needed() - 1 } else { ceiling };
            let list = plan.question.list_record(pool.sought(), &listed);
            let end = certificate::end(best.as_deref().unwrap_or(&[]), pool.weight(), ceiling);
            [certificate::polynomial(limit, method.order().as_ref()), list, end].concat()
        };
        let count = snapshot.pools[0].count.clone().max(BigUint::from(best.is_some()));
        let write_errors = archive.finish(|| snapshot, claim);
        let has_optima = plan.settings.keeps_optima && is_done && best.is_some();
        let cuts = if has_optima { pool.take_optima(&stop) } else { None };
        let assignment = |cut: &Cut| own.mapping.assignment(cut).into();
        Findings {
            best: best.as_ref().map(assignment),
            bound: (best.is_some() || !is_done).then_some(bound),
            tolerance: own.mapping.tolerance(),
            is_proved: is_done && best.is_some(),
            is_full: matches!(pool.sought(), CutQuestion::List { limit, .. } if listed.len() == limit),
            listed: listed.iter().map(assignment).collect(),
            count,
            optima: cuts.map(|cuts| Optima { cuts, mapping: own.mapping.clone() }),
            survey: Survey::default(),
            is_complete: is_done && obstacle.is_none(),
            nodes,
            stopped_by: if is_done { obstacle } else { stop.reason().or(Some(StopReason::Nodes)) },
            write_errors,
        }
    }
}

impl State {
    fn parts(&self) -> impl Iterator<Item = &Vec<bool>> {
        self.waiting.iter().chain(&self.running)
    }

    fn is_done(&self) -> bool {
        self.parts().next().is_none()
    }
}
