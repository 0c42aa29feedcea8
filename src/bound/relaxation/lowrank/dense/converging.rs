//! The rounds for a bound alone, which ignore the goal and go on until the estimate settles.

use super::Run;
use super::phase::{Phase, Round, SeparationEffort};

/// The estimate has settled once it moves by less than this share over this many rounds.
const SETTLED: f64 = 1e-4;
const WINDOW: usize = 10;
const MAX_ROUNDS: usize = 400;
const ROUNDS_BETWEEN_PROOFS: usize = 8;
/// Even slightly violated inequalities count towards the relaxation's value.
const SEPARATION: SeparationEffort = SeparationEffort { violation: 0.005, searches: 1.0 };
/// At the end, this many barriers are tried, each half of the last, with this many short polishing rounds.
const FINAL_BARRIERS: usize = 6;
const FINAL_POLISHES: usize = 12;

impl Run<'_> {
    /// Solves the relaxation, and makes the dual point feasible.
    pub(super) fn converge(&mut self) {
        if !self.separator.is_active() && self.lagrangian.constrained.is_none() {
            // The basic SDP has no multipliers to update, but the stiff part moves only between rounds.
            let steps: &[usize] =
                if self.lagrangian.deflation.is_some() { &[15; 12] } else { &[60; 2] };
            return self.ordinary_rounds(steps, self.request.stop);
        }
        self.separate_until_settled();
        let mut tau = self.regime.tuning.barrier.tau;
        for _ in 0..FINAL_BARRIERS {
            self.polish(FINAL_POLISHES, tau);
            self.prove_tightest();
            tau /= 2.0;
        }
    }

    fn separate_until_settled(&mut self) {
        let (stop, tuning) = (self.request.stop, self.regime.tuning);
        let (polishing, tau) = (&tuning.polishing, tuning.barrier.tau / 4.0);
        let gentle =
            Round { phase: Phase::Polishing, penalty: polishing.penalty, steps: polishing.steps };
        let mut history: Vec<f64> = Vec::new();
        while !stop.is_set() && history.len() < MAX_ROUNDS {
            self.separate(SEPARATION);
            self.lagrangian.update_barrier(self.factor, tau, f32::MAX, self.regime);
            self.round(gentle, stop);
            self.ordinary_rounds(&[self.regime.steps(tuning.ordinary.first_steps)], stop);

            let excess = self.lagrangian.excess;
            let size = (excess - self.lagrangian.stiff_excess()).abs();
            if history.len() >= WINDOW && history[history.len() - WINDOW] - excess < SETTLED * size
            {
                break;
            }
            history.push(excess);
            if history.len().is_multiple_of(ROUNDS_BETWEEN_PROOFS) {
                self.polish(polishing.interim_rounds, tau);
                self.prove_tightest();
            }
        }
    }
}
