//! The two loops over rounds: one aims at a goal, and the other at the best bound there is.

use super::schedule::{Hunt, Next, Schedule};
use super::tuning::*;
use super::{LowRank, QUICK_PROOF_VERTICES};
use crate::bound::{Context, Proved, Request, Warm};

const ROUNDS_BETWEEN_PROOFS: usize = 8;
/// A converged bound moved by less than this share over ten rounds, or ran out of rounds.
const SETTLED: f64 = 1e-4;
const MAX_ROUNDS_TO_CONVERGE: usize = 400;

impl LowRank {
    /// Runs rounds until the goal is proved or looks out of reach.
    pub(super) fn try_to_close(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        cold: bool,
        proved: &mut Option<Proved>,
    ) -> Option<Proved> {
        let (graph, stop, scale) = (&request.sub.graph, request.stop, self.lagrangian.scale);
        let (total, incumbent) = (graph.total_weight(), context.incumbent());
        let is_known = request.sub.allowed.allows(&incumbent);
        let known = if is_known {
            graph.cut_weight(&incumbent)
        } else {
            context.goal() - (ASSUMED_ROOM * scale) as i64
        };
        let has_rows = self.lagrangian.constrained.is_some();
        let mut schedule = Schedule::new(graph.vertices(), graph.edge_count(), cold, has_rows);
        if let Some(Warm::LowRank(parent)) = request.warm
            && let Some(dense) = &parent.dense
        {
            let goal = (request.sub.constant + context.goal()) as f64;
            schedule.inherit(4.0 * (dense.estimate - goal) / scale);
        }
        if cold && !stop.is_set() {
            self.separate(schedule.hunt(), context.rng());
        }
        for rounds in (1usize..).take_while(|_| !stop.is_set()) {
            self.enlist(context);
            if schedule.wants_barrier() {
                let room = 4.0 * (context.goal() - known).max(1) as f64 / scale;
                self.lagrangian.update_barrier(
                    &self.factor,
                    BARRIER,
                    schedule.barrier_budget(room) as f32,
                );
            }
            let (penalty, steps) = schedule.round();
            self.round(penalty, steps, stop);
            context.spend(self.cost(steps));
            if (cold || schedule.is_converging()) && rounds.is_multiple_of(ROUNDS_BETWEEN_PROOFS) {
                context.round(&self.embedding());
                if cold
                    && graph.vertices() > QUICK_PROOF_VERTICES
                    && (rounds / ROUNDS_BETWEEN_PROOFS).is_power_of_two()
                {
                    self.polish(INTERIM_POLISHES, BARRIER, stop);
                    self.prove_tightest(request, context, proved);
                    schedule.disturb();
                }
            }
            let goal = context.goal();
            let gap = self.lagrangian.excess
                - (4 * i128::from(goal) - 2 * i128::from(total)) as f64 / scale;
            log::trace!(
                "SDP on {} vertices: gap {gap:.4}, {} cliques",
                graph.vertices(),
                self.lagrangian.cliques.len()
            );
            if let Some(closing) = self.prove_below(graph, goal, -gap, stop) {
                return Some(closing);
            }
            if !cold && rounds >= ROUNDS_WITHOUT_HOPE && context.cannot_close() {
                break;
            }
            let next = schedule.next(gap, self.lagrangian.movement);
            if next == Next::GiveUp || stop.is_set() {
                break;
            }
            self.optimiser.coast(&mut self.factor, COAST);
            match next {
                Next::Separate => self.separate(schedule.hunt(), context.rng()),
                _ => self.lagrangian.drop_inactive(),
            }
        }
        None
    }

    /// Runs rounds until the estimate settles, and then makes the dual point feasible.
    pub(super) fn converge(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        proved: &mut Option<Proved>,
    ) {
        let (stop, mut history) = (request.stop, Vec::<f64>::new());
        if !self.separator.is_active() && self.lagrangian.constrained.is_none() {
            // The stiff part moves only between rounds.
            let (rounds, steps) =
                if self.lagrangian.deflation.is_some() { (12, 15) } else { (2, 60) };
            return (0..rounds).for_each(|_| self.round(PENALTY, steps, stop));
        }
        while !stop.is_set() && history.len() < MAX_ROUNDS_TO_CONVERGE {
            self.separate(Hunt { violation: FINE_VIOLATION, effort: 1.0 }, context.rng());
            self.lagrangian.update_barrier(&self.factor, BARRIER / 4.0, f32::MAX);
            self.round(POLISH_PENALTY, POLISH_STEPS, stop);
            self.round(PENALTY, self.stretch().steps(FIRST_STEPS), stop);
            let excess = self.lagrangian.excess;
            let size = (excess - self.lagrangian.stiff_excess()).abs();
            if history.iter().rev().nth(9).is_some_and(|old| old - excess < SETTLED * size) {
                break;
            }
            history.push(excess);
            if history.len().is_multiple_of(ROUNDS_BETWEEN_PROOFS) {
                self.polish(INTERIM_POLISHES, BARRIER / 4.0, stop);
                self.prove_tightest(request, context, proved);
            }
        }
        for halvings in 0..6 {
            self.polish(FINAL_POLISHES, BARRIER / f32::from(1u8 << halvings), stop);
            self.prove_tightest(request, context, proved);
        }
    }
}
