//! The parts of a round: separation, the barrier, and the minimisation with its multiplier update.

use super::Run;
use super::lagrangian::Helped;
use super::phase::{Phase, Round, SeparationEffort};
use crate::bound::inequalities::separate::Quota;
use crate::model::Stop;
use crate::system::threads::with_helper;

impl Run<'_> {
    /// Minimises the augmented Lagrangian, and updates the multipliers.
    pub(super) fn round(&mut self, round: Round, stop: &Stop) {
        if !self.regime.has_time(0.0, stop) {
            return;
        }
        self.lagrangian.set_penalty(self.factor, round, self.regime);
        if self.threads > 1 {
            with_helper(Helped::job, |helper| {
                let mut helped = Helped { lagrangian: self.lagrangian, helper };
                self.optimiser.minimise(&mut helped, self.factor, round.steps, stop);
            });
        } else {
            self.optimiser.minimise(self.lagrangian, self.factor, round.steps, stop);
        }
        self.lagrangian.update_multipliers(self.factor);
    }

    /// Takes an ordinary round for each of these numbers of steps, with no new inequalities.
    pub(super) fn ordinary_rounds(&mut self, steps: &[usize], stop: &Stop) {
        let penalty = self.regime.tuning.ordinary.penalty;
        for &steps in steps {
            self.round(Round { phase: Phase::Ordinary, penalty, steps }, stop);
        }
    }

    /// Gives up a little of the bound to bring the dual point inside the cone, for the time of this
    /// many short rounds, and with this weight on the barrier.
    pub(super) fn polish(&mut self, short_rounds: usize, tau: f32) {
        let (penalty, steps) = (self.regime.tuning.polishing.penalty, self.regime.polish_steps());
        for _ in 0..self.regime.polishes(short_rounds) {
            if self.request.stop.is_set() {
                break;
            }
            self.lagrangian.update_barrier(self.factor, tau, f32::MAX, self.regime);
            self.round(Round { phase: Phase::Polishing, penalty, steps }, self.request.stop);
        }
    }

    /// Swaps the cliques that have no multiplier for violated ones.
    pub(super) fn separate(&mut self, effort: SeparationEffort) {
        if !self.separator.is_active() {
            return;
        }
        self.lagrangian.pool.drop_inactive();
        let regime = self.regime;
        let quota = Quota {
            searches: (effort.searches * regime.searches) as usize,
            keep: (regime.tuning.separation.new_cliques * regime.vertices as f64) as usize,
            violation: effort.violation,
            threads: self.threads,
        };
        let (gram, pool) = (self.gram.of(self.factor), &mut self.lagrangian.pool);
        pool.add(self.heptagons.violated(gram, pool.cliques(), effort.violation));
        let found = self.separator.separate(gram, pool.cliques(), quota, self.context.rng());
        pool.add(found);
    }

    /// Lets the search's idle threads help with a large subproblem.
    pub(super) fn enlist_idle_threads(&mut self) {
        self.threads = if self.regime.shares_work { self.context.threads() } else { 1 };
    }

    /// Roughly the nanoseconds that a round takes, with its share of everything else.
    pub(super) fn cost(&self, round: Round) -> f64 {
        let (count, cliques) =
            (self.factor.count() as f64, self.lagrangian.pool.cliques().len() as f64);
        let evaluations = (round.steps + 6) as f64;
        let per_column = 0.22 * cliques + count * (0.012 * count + 0.8);
        let rows = self.lagrangian.constrained.as_ref().map_or(0.0, |rows| rows.cost());
        evaluations * self.factor.stride() as f64 * per_column + evaluations * rows
    }
}
