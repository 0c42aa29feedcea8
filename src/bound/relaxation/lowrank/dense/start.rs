//! The first factor and multipliers of a subproblem: an ancestor's, or those of the basic SDP.

use super::deflation::Deflation;
use super::{EIGEN_COST, Run};
use crate::bound::relaxation::lowrank::state::{Inheritance, LowRankState, perturb};
use crate::bound::{Effort, Request, Warm};
use crate::model::Stop;

/// The spectrum is looked at when the mean dual value is below this: the weights then mostly cancel.
const SUSPECT_DUAL: f32 = 0.85;
/// Each look at the spectrum gains a few digits of a huge penalty.
const MAX_DEFLATIONS: usize = 10;

/// Where a subproblem's first factor came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// The basic SDP, solved from a random factor.
    Scratch,
    /// The bound on patches.
    Patches,
    /// The dense bound of an ancestor.
    Ancestor,
}

impl Start {
    /// Whether no dense bound has come before, so that most inequalities are still to be found.
    pub fn is_cold(self) -> bool {
        self != Self::Ancestor
    }
}

/// The basic SDP's dual point, kept in case the rounds with cliques end on a worse one.
pub(super) struct BasicSolution {
    pub estimate: f64,
    pub diagonal: Vec<f64>,
}

impl Run<'_> {
    pub(super) fn start(&mut self) -> Start {
        let Request { sub, warm, stop, .. } = self.request;
        self.lagrangian.load(sub);
        self.enlist_idle_threads();
        if let Some(Warm::LowRank(state)) = warm {
            return self.start_from(state);
        }
        // A large subproblem with rows has no other bound to fall back on, so its first proof must get time.
        let has_rows = !sub.allowed.is_all();
        let share = if has_rows && self.regime.has_slow_proofs { 0.5 } else { 1.0 };
        self.start_from_scratch(&stop.share(share));
        if !has_rows && warm.is_none() {
            let (estimate, diagonal) =
                (self.lagrangian.estimate(&sub.graph), self.lagrangian.dual_diagonal());
            self.basic = Some(BasicSolution { estimate, diagonal });
        }
        Start::Scratch
    }

    fn start_from(&mut self, state: &LowRankState) -> Start {
        // The factor from patches has few columns.
        let (start, columns) = match state.dense {
            Some(_) => (Start::Ancestor, 0),
            None => (Start::Patches, self.regime.rank),
        };
        let inheritance = Inheritance::new(state, self.request.sub);
        let tuning = &self.regime.tuning.warm_start;
        *self.factor = inheritance.factor(columns, tuning, self.context.rng());
        self.lagrangian.inherit(&inheritance);
        self.restart_optimiser();
        start
    }

    fn start_from_scratch(&mut self, stop: &Stop) {
        let (sub, tuning) = (self.request.sub, self.regime.tuning);
        self.draw_factor();
        self.solve_basic(stop);
        if self.lagrangian.constrained.is_some() {
            self.ordinary_rounds(&vec![tuning.ordinary.first_steps; tuning.rlt.cold_rounds], stop);
        } else if self.may_be_stiff() {
            self.deflate(stop);
        }
        if self.lagrangian.is_all_stiff(&sub.graph) {
            // No costs lie under the stiff part, so that is the problem itself, as with a large clique.
            self.lagrangian.load(sub);
            self.solve_basic(stop);
        }
        self.context.offer_embedding(&self.embedding());
    }

    fn draw_factor(&mut self) {
        let regime = self.regime;
        let converges = self.request.effort == Effort::Converge && self.separator.is_active();
        let rank = if converges { regime.converged_rank } else { regime.rank };
        self.factor.reset(regime.vertices, rank);
        perturb(self.factor, 1.0, self.context.rng());
        if let Some(constrained) = &self.lagrangian.constrained {
            constrained.centre(self.factor);
            perturb(self.factor, 0.0, self.context.rng());
        }
    }

    /// Starts the optimiser afresh from the present factor.
    fn restart_optimiser(&mut self) {
        let tuning = &self.regime.tuning.optimiser;
        let memory =
            if self.regime.has_long_polishes() { tuning.long_memory } else { tuning.memory };
        self.optimiser.reset(self.factor, memory, tuning.tolerated_rise);
        self.lagrangian.begin(self.factor);
    }

    fn solve_basic(&mut self, stop: &Stop) {
        self.restart_optimiser();
        // The preconditioner is renewed between rounds, and is poor at first.
        self.ordinary_rounds(&[3, 6], stop);
        // The first cuts need no accurate solution, but rows and the search for stiffness do.
        let needs_accuracy = self.lagrangian.constrained.is_some() || self.may_be_stiff();
        if needs_accuracy || !self.separator.is_active() {
            self.ordinary_rounds(&[7, 20], stop);
        }
    }

    fn may_be_stiff(&self) -> bool {
        let diagonal = &self.lagrangian.diagonal;
        diagonal.iter().sum::<f32>() <= SUSPECT_DUAL * diagonal.len() as f32
    }

    /// Takes the stiff part off the weights, if they have one, and solves the basic SDP again.
    fn deflate(&mut self, stop: &Stop) {
        for _ in 0..MAX_DEFLATIONS {
            if stop.is_set() || !self.regime.has_time(EIGEN_COST, stop) {
                return;
            }
            let mut deflation = Deflation::new(&self.request.sub.graph, faer::Mat::new());
            if !deflation.find(&self.lagrangian.dual_diagonal()) {
                return;
            }
            let (rank, before) = (deflation.factor.ncols(), self.lagrangian.scale);
            self.lagrangian.deflate(deflation);
            let after = self.lagrangian.scale;
            log::trace!(
                "{rank} stiff eigenvalue(s); the scale falls from {before:.3e} to {after:.3e}"
            );
            self.restart_optimiser();
            self.ordinary_rounds(&[5, 10, 10], stop);
            if after > 0.5 * before {
                return;
            }
        }
    }
}
