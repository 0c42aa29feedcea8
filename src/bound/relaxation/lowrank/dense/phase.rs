//! The phases of the work on a subproblem, and the settings of one round.

/// What a round is for. A subproblem passes through the first three in order, and may skip any.
/// Polishing interrupts them whenever a proof looks possible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    /// A cold subproblem violates inequalities everywhere, so its rounds are quick and rough.
    Opening,
    Ordinary,
    /// A large subproblem is near its goal, and its bound is tailing off. The rounds are long and
    /// gentle, and look much harder for inequalities.
    Tailing,
    /// No inequalities are added, and the penalty is small, so that the dual point becomes feasible.
    Polishing,
}

/// One minimisation of the augmented Lagrangian, with the update of the multipliers after it.
#[derive(Clone, Copy)]
pub(super) struct Round {
    pub phase: Phase,
    /// ρ.
    pub penalty: f32,
    /// Steps of L-BFGS.
    pub steps: usize,
}

/// How hard to look for new inequalities.
#[derive(Clone, Copy)]
pub(super) struct SeparationEffort {
    /// The least violation that is worth adding.
    pub violation: f32,
    /// The searches, as a multiple of the usual number.
    pub searches: f64,
}
