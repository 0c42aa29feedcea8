//! When to separate, when to polish, and when to give a subproblem up for branching.

use super::tuning::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    /// Look for new inequalities, and take an ordinary round.
    Separate,
    /// The estimate is below the goal but unproved: take a round with a smaller penalty.
    Polish,
    GiveUp,
}

pub(super) struct Schedule {
    vertices: f64,
    cold: bool,
    /// From the estimate down to the goal, after each ordinary round.
    gaps: Vec<f64>,
    polishes: usize,
    polishing: bool,
}

impl Schedule {
    pub fn new(vertices: usize, cold: bool) -> Self {
        Self { vertices: vertices as f64, cold, gaps: Vec::new(), polishes: 0, polishing: false }
    }

    /// The penalty and the number of steps for the coming round.
    pub fn round(&self) -> (f32, usize) {
        match self.polishing {
            true => (POLISH_PENALTY, POLISH_STEPS),
            false => (PENALTY, if self.gaps.is_empty() { FIRST_STEPS } else { STEPS }),
        }
    }

    /// Whether a proof is near enough for the barrier to pay.
    pub fn wants_barrier(&self) -> bool {
        self.gaps.last().is_some_and(|&gap| gap < BARRIER_GAP * self.vertices)
    }

    /// Decides after a round that ended, unproved, at `gap`.
    pub fn next(&mut self, gap: f64) -> Next {
        if !std::mem::replace(&mut self.polishing, gap < 0.0) {
            self.gaps.push(gap);
        }
        if self.polishing {
            self.polishes += 1;
            return if self.polishes > MAX_POLISHES { Next::GiveUp } else { Next::Polish };
        }
        let rounds = self.gaps.len() - 1;
        let pace =
            (self.gaps[rounds.saturating_sub(2)] - self.gaps[rounds]) / rounds.clamp(1, 2) as f64;
        let (least, horizon) =
            if self.cold { (MIN_COLD_ROUNDS, COLD_HORIZON) } else { (MIN_ROUNDS, HORIZON) };
        let slow = gap + PROOF_SLACK * self.vertices > horizon * pace;
        if (rounds >= least && slow) || rounds >= MAX_ROUNDS {
            Next::GiveUp
        } else {
            Next::Separate
        }
    }
}
