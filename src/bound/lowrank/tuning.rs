//! The low-rank bound's constants, for weights scaled to unit mean row norm.
//!
//! They were fitted together, by stochastic descent on the counted work of proving freshly generated
//! graphs and QUBOs of 75 to 220 vertices. The optimum is flat: a quarter either way costs a few percent.

/// Columns of the factor. Too few leave the dual point infeasible, however long it is polished.
pub(super) fn rank(vertices: usize, thorough: bool) -> usize {
    let wanted = match vertices {
        ..=64 if !thorough => 32,
        ..=100 => 64,
        101..=280 if !thorough => 64,
        101..=400 if !thorough => 96,
        _ => 128,
    };
    wanted.min(crate::kernel::cliques::MAX_ENTRIES / vertices.max(1) / 32 * 32)
}

/// The penalty ρ on a pentagonal inequality among typical vertices.
pub(super) const PENALTY: f32 = 0.066;
/// ρ while polishing. A smaller one moves the multipliers less, so the factor catches up with them.
pub(super) const POLISH_PENALTY: f32 = 0.026;
/// ρ falls with this power of a clique's size, as larger cliques are stiffer.
pub(super) const PENALTY_BY_SIZE: f32 = 1.6;
/// ρ rises with this power of its vertices' dual values, so cliques at a heavy vertex converge too.
pub(super) const PENALTY_BY_DUAL: f32 = 0.6;
/// ρ grows by this multiple of λ, since a large multiplier has further to go.
pub(super) const PENALTY_BY_MULTIPLIER: f32 = 4.0;
/// The curvature that one unit of ρ adds to each of its vertices.
pub(super) const CLIQUE_CURVATURE: f32 = 0.3;

/// Optimiser steps in a subproblem's first round, in later ones, and while polishing.
pub(super) const FIRST_STEPS: usize = 10;
pub(super) const STEPS: usize = 7;
pub(super) const POLISH_STEPS: usize = 11;
/// Secant pairs that L-BFGS keeps; more cost more than they save.
pub(super) const MEMORY: usize = 3;
/// A step may raise the value by this share of the decrease predicted; a new evaluation costs more.
pub(super) const TOLERATED_RISE: f64 = 0.15;
/// Noise on each coordinate of an inherited factor, which revives directions that had died out.
pub(super) const KICK: f32 = 0.03;

/// Swap searches and new inequalities in a round, for each of 100 vertices.
pub(super) const SEARCHES: f64 = 12.6;
pub(super) const NEW_CLIQUES: f64 = 5.8;
/// The searches for each vertex grow with this power of the size.
pub(super) const SEARCHES_BY_SIZE: f64 = 0.4;
/// The least violation worth adding, in a search and when the bound itself is wanted.
pub(super) const VIOLATION: f32 = 0.04;
pub(super) const FINE_VIOLATION: f32 = 0.005;

/// The barrier's τ at an effective rank of 30, its power of the rank, and its ε.
pub(super) const BARRIER: f32 = 0.0034;
pub(super) const BARRIER_BY_RANK: f32 = -0.2;
pub(super) const BARRIER_SOFTNESS: f32 = 0.16;
/// The barrier comes on when the gap for each vertex is below this.
pub(super) const BARRIER_GAP: f64 = 0.0035;
/// It may cost this multiple of the room between the goal and a cut known to be in the subproblem.
pub(super) const BARRIER_BUDGET: f64 = 3.0;

/// Rounds before a subproblem may be given up, when it starts warm and cold.
pub(super) const MIN_ROUNDS: usize = 3;
pub(super) const MIN_COLD_ROUNDS: usize = 7;
/// It is given up when its pace would not close it in this many more rounds.
pub(super) const HORIZON: f64 = 3.4;
pub(super) const COLD_HORIZON: f64 = 15.0;
/// How far below the goal, for each vertex, an estimate usually gets before it can be proved.
pub(super) const PROOF_SLACK: f64 = 0.0009;
/// Limits on polishing rounds, and on all others.
pub(super) const MAX_POLISHES: usize = 16;
pub(super) const MAX_ROUNDS: usize = 100;

/// A vertex's dual value for branching gains this multiple of the λ of its cliques.
pub(super) const BRANCH_BY_CLIQUES: f64 = 2.2;
/// It is also scaled by this power of Σⱼ Xᵢⱼ², the number of vertices that move with it.
pub(super) const BRANCH_BY_FOLLOWERS: f64 = 0.15;
