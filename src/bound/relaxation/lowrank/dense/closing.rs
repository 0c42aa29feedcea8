//! The rounds of a search, which aim at the goal and end as soon as it is proved or looks out of reach.

use super::Run;
use super::schedule::{Next, Schedule};
use super::start::Start;
use crate::bound::{Proved, Warm};

/// Rounds between offers of the solution to the heuristics.
const ROUNDS_BETWEEN_OFFERS: usize = 8;

impl Run<'_> {
    /// Returns a bound below the goal, or `None` if the subproblem is given up.
    pub(super) fn try_to_close(&mut self, start: Start) -> Option<Proved> {
        let (stop, tuning, is_cold) = (self.request.stop, self.regime.tuning, start.is_cold());
        let known_cut = self.known_cut();
        let mut schedule = Schedule::new(self.regime, is_cold, self.parent_gap());
        if is_cold && !stop.is_set() {
            self.separate(schedule.separation());
        }
        let mut rounds = 0usize;
        while !stop.is_set() {
            self.enlist_idle_threads();
            if schedule.wants_barrier() {
                let room = self.scaled((self.context.goal() - known_cut).max(1) as f64);
                let budget = schedule.barrier_budget(room) as f32;
                self.lagrangian.update_barrier(
                    self.factor,
                    tuning.barrier.tau,
                    budget,
                    self.regime,
                );
            }
            let round = schedule.round();
            self.round(round, stop);
            self.context.spend(self.cost(round));
            rounds += 1;

            if (is_cold || schedule.is_tailing()) && rounds.is_multiple_of(ROUNDS_BETWEEN_OFFERS) {
                self.context.offer_embedding(&self.embedding());
                let is_proof_due = (rounds / ROUNDS_BETWEEN_OFFERS).is_power_of_two();
                if is_cold && self.regime.has_slow_proofs && is_proof_due {
                    self.polish(tuning.polishing.interim_rounds, tuning.barrier.tau);
                    self.prove_tightest();
                    schedule.note_setback();
                }
            }

            let goal = self.context.goal();
            let gap = self.gap_to(goal);
            log::trace!(
                "SDP on {} vertices: gap {gap:.4}, {} cliques",
                self.regime.vertices,
                self.lagrangian.pool.cliques().len()
            );
            if gap < 0.0
                && let Some(closing) = self.prove_below(goal, -gap)
            {
                return Some(closing);
            }
            // Where no bound can close the subproblem, one round serves its branching and its children.
            if !is_cold && self.context.cannot_close() {
                break;
            }
            let next = schedule.next(gap, self.lagrangian.movement);
            if next == Next::GiveUp || stop.is_set() {
                break;
            }
            self.optimiser.coast(self.factor, tuning.optimiser.coast);
            if next == Next::Separate {
                self.separate(schedule.separation());
            } else {
                self.lagrangian.pool.drop_inactive();
            }
        }
        None
    }

    /// A difference of cut weights, in the units of the Lagrangian's `excess`. All gaps are in these.
    pub(super) fn scaled(&self, weight: f64) -> f64 {
        4.0 * weight / self.lagrangian.scale
    }

    /// From the estimate down to `goal`.
    fn gap_to(&self, goal: i64) -> f64 {
        let total = self.request.sub.graph.total_weight();
        let goal_excess = 4 * i128::from(goal) - 2 * i128::from(total);
        self.lagrangian.excess - goal_excess as f64 / self.lagrangian.scale
    }

    /// From the estimate at which the parent was given up, down to the goal.
    fn parent_gap(&self) -> Option<f64> {
        let Some(Warm::LowRank(parent)) = self.request.warm else { return None };
        let goal = (self.request.sub.constant + self.context.goal()) as f64;
        Some(self.scaled(parent.dense.as_ref()?.estimate - goal))
    }

    /// The weight of a cut in the subproblem, below which no bound can go. With rows it may be a guess.
    fn known_cut(&self) -> i64 {
        let (sub, incumbent) = (self.request.sub, self.context.incumbent());
        if sub.allowed.allows(&incumbent) {
            return sub.graph.cut_weight(&incumbent);
        }
        let room = self.regime.tuning.barrier.assumed_room * self.lagrangian.scale;
        self.context.goal() - room as i64
    }
}
