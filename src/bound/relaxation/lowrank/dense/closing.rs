//! The rounds of a search, which aim at the goal and end as soon as it is proved or looks out of reach.
//!
//! With fine weights the goal lies just above the incumbent, and no floating-point bound gets between the two.
//! So in a subproblem that holds the incumbent, the rounds aim a *margin* above it. Once that is proved, the
//! same multipliers, with a slightly larger diagonal, show that moving almost any vertex loses too much, which fixes it.

use super::Run;
use super::schedule::{Next, Schedule};
use super::start::Start;
use crate::bound::{Proved, Warm};
use crate::model::Collapse;

/// Rounds between offers of the solution to the heuristics.
const ROUNDS_BETWEEN_OFFERS: usize = 8;

/// A subproblem holds the incumbent, as far as a bound can tell, if it has a cut that is no further from the
/// goal than one part in this many of the margin.
const NEAR_SHARE: i64 = 8;

pub(super) enum Ending {
    /// The bound is below the goal.
    Closed(Proved),
    /// The margin was proved, and this slightly weaker bound forces these collapses.
    Fixed(Proved, Vec<Collapse>),
    GivenUp,
}

/// What the rounds try to prove while the search has this goal.
#[derive(Clone, Copy)]
struct Aim {
    goal: i64,
    /// The weight that the bound must get below: the goal, or the incumbent plus the margin.
    target: i64,
    /// From the target down to a cut of the subproblem, below which no bound can go.
    room: i64,
}

impl Aim {
    fn has_margin(self) -> bool {
        self.target != self.goal
    }
}

impl Run<'_> {
    pub(super) fn try_to_close(&mut self, start: Start) -> Ending {
        let (stop, tuning, is_cold) = (self.request.stop, self.regime.tuning, start.is_cold());
        let known_cut = self.known_cut();
        let mut aim = self.aim(known_cut);
        let mut schedule = Schedule::new(self.regime, is_cold, self.parent_gap(), self.setbacks);
        if is_cold && !stop.is_set() {
            self.separate(schedule.separation());
        }
        let mut rounds = 0usize;
        while !stop.is_set() {
            self.enlist_idle_threads();
            if schedule.wants_barrier() {
                let budget = (tuning.barrier.budget * self.scaled(aim.room as f64)) as f32;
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
                    schedule.note_polishing();
                }
            }

            if self.context.goal() != aim.goal {
                aim = self.aim(known_cut);
            }
            let gap = self.gap_to(aim.target);
            log::trace!(
                "SDP on {} vertices: gap {gap:.4}, {} cliques",
                self.regime.vertices,
                self.lagrangian.pool.cliques().len()
            );
            if gap < 0.0
                && let Some(closing) = self.prove_below(aim.target, -gap)
            {
                if aim.has_margin() {
                    return self.fix_near_incumbent(-gap);
                }
                return Ending::Closed(closing);
            }
            // Where no bound can close the subproblem, one round serves its branching and its children.
            if !is_cold && !aim.has_margin() && self.context.cannot_close() {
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
        self.setbacks = schedule.setbacks();
        Ending::GivenUp
    }

    fn aim(&self, known_cut: i64) -> Aim {
        let goal = self.context.goal();
        let margin = (self.regime.tuning.fixing.margin * self.lagrangian.scale / 4.0) as i64;
        // With coarse weights no cut is that near, and the incumbent need not be weighed.
        let near = margin / NEAR_SHARE;
        let is_near = |&weight: &i64| (goal - weight).abs() < near;
        match (near > 0).then(|| self.incumbent_weight()).flatten().filter(is_near) {
            Some(weight) => Aim { goal, target: weight + margin, room: margin },
            None => Aim { goal, target: goal, room: (goal - known_cut).max(1) },
        }
    }

    /// Ends the rounds once the margin is proved with this much slack.
    fn fix_near_incumbent(&self, slack: f64) -> Ending {
        let slack = self.regime.tuning.fixing.margin_raise * slack;
        match self.prove_and_fix(&self.nearly_decided(0.0), slack) {
            Some((proved, fixed)) if !fixed.is_empty() => Ending::Fixed(proved, fixed),
            _ => Ending::GivenUp,
        }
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
        Some(self.scaled(parent.estimate()? - goal))
    }

    /// The weight of the cut that the incumbent gives the subproblem, if the rows allow it.
    fn incumbent_weight(&self) -> Option<i64> {
        let (sub, incumbent) = (self.request.sub, self.context.incumbent());
        sub.allowed.allows(&incumbent).then(|| sub.graph.cut_weight(&incumbent))
    }

    /// The weight of a cut in the subproblem, below which no bound can go. With rows it may be a guess.
    fn known_cut(&self) -> i64 {
        let room = self.regime.tuning.barrier.assumed_room * self.lagrangian.scale;
        self.incumbent_weight().unwrap_or_else(|| self.context.goal() - room as i64)
    }
}
