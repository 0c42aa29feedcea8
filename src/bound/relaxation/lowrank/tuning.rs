//! The low-rank bound's constants, for weights scaled to unit mean row norm.
//!
//! They were fitted together, by stochastic descent on the time to prove generated graphs, QUBOs and
//! k-cluster models of 78 to 250 vertices, and those for larger ones on lattices and hardware graphs.
//! The optimum is flat: a quarter either way costs a few percent.

/// Columns of the factor. Too few leave the dual point infeasible, however long it is polished.
pub(super) fn rank(vertices: usize, thorough: bool) -> usize {
    match vertices {
        ..=64 if !thorough => 32,
        ..=100 => 64,
        101..=320 if !thorough => 64,
        101..=400 if !thorough => 96,
        _ => 128,
    }
}

/// The penalty ρ on a pentagonal inequality among typical vertices.
pub(super) const PENALTY: f32 = 0.058;
/// ρ while polishing. A smaller one moves the multipliers less, so the factor catches up with them.
pub(super) const POLISH_PENALTY: f32 = 0.033;
/// ρ falls with this power of a clique's size, as larger cliques are stiffer.
pub(super) const PENALTY_BY_SIZE: f32 = 1.35;
/// ρ rises with this power of its vertices' dual values, so cliques at a heavy vertex converge too.
pub(super) const PENALTY_BY_DUAL: f32 = 0.6;
/// ρ grows by this multiple of λ, since a large multiplier has further to go.
pub(super) const PENALTY_BY_MULTIPLIER: f32 = 4.0;
/// The curvature that one unit of ρ adds to each of its vertices.
pub(super) const CLIQUE_CURVATURE: f32 = 0.26;

/// Optimiser steps in a subproblem's first round, in later ones, and in the first polishing round.
pub(super) const FIRST_STEPS: usize = 8;
pub(super) const STEPS: usize = 6;
pub(super) const POLISH_STEPS: usize = 14;
/// Further polishing rounds take this multiple of the first one's steps.
pub(super) const LATER_POLISH_STEPS: f64 = 1.3;
/// The steps of a round that is within this gap of polishing.
pub(super) const NEAR_STEPS: usize = 7;
pub(super) const NEAR_GAP: f64 = 0.3;
/// A cold subproblem's first rounds, with their ρ, their steps, and their share of the usual searches.
pub(super) const OPENING_ROUNDS: usize = 4;
pub(super) const OPENING_PENALTY: f32 = 0.075;
pub(super) const OPENING_STEPS: usize = 4;
pub(super) const OPENING_SEARCHES: f64 = 0.63;
/// Between two rounds the factor takes this share of one more step, which costs no evaluation.
pub(super) const COAST: f32 = 0.7;
/// A large subproblem's dual point is feasible only after one accurate minimisation, which many short
/// rounds do not replace. Above this size polishing rounds grow longer and fewer, by this power and
/// up to this factor. Above `PATIENT_VERTICES` the other rounds grow by the last power.
pub(super) const LONG_POLISH_VERTICES: f64 = 130.0;
pub(super) const POLISH_BY_SIZE: f64 = 0.71;
pub(super) const LONGEST_POLISH: f64 = 3.3;
pub(super) const STEPS_BY_SIZE: f64 = 0.9;
/// An ordinary round's estimate is too low. Polishing raises it by this multiple of the multipliers'
/// last movement, and by this much more if the barrier is not on yet.
pub(super) const REBOUND: f64 = 1.35;
pub(super) const BARRIER_REBOUND: f64 = 0.12;
/// Polishing starts once it would end this far below the goal, or once a round gains less than this,
/// both for each vertex.
pub(super) const POLISH_GAP: f64 = 0.0004;
pub(super) const SETTLED_PACE: f64 = 0.0001;
/// Its multipliers are a moving average over the steps, with this weight on the past, as they oscillate.
pub(super) const POLISH_SMOOTHING: f32 = 0.45;
/// ρ falls by this factor with each short or long polishing round in a row, down to this share.
pub(super) const POLISH_DECAY: f32 = 0.85;
pub(super) const LONG_POLISH_DECAY: f32 = 0.47;
pub(super) const LEAST_POLISH_SHARE: f32 = 0.1;
/// Secant pairs that L-BFGS keeps, for short rounds and for long ones. More cost more than they save.
pub(super) const MEMORY: usize = 3;
pub(super) const LONG_MEMORY: usize = 6;
/// A step may raise the value by this share of the decrease predicted; a new evaluation costs more.
pub(super) const TOLERATED_RISE: f64 = 0.15;
/// An inherited factor shrinks by this share along the difference of a collapsed pair, and grows by
/// this one along the sum of an undecided pair.
pub(super) const SQUEEZE: f32 = 0.5;
pub(super) const STRETCH: f32 = 0.25;
/// Noise on each coordinate of an inherited factor, which revives directions that had died out.
pub(super) const KICK: f32 = 0.027;

/// From this size the optimiser sees M rounded to 16 bits.
pub(super) const ROUNDED_VERTICES: usize = 60;
/// From this size an evaluation is long enough to start a thread for.
pub(super) const SHARED_VERTICES: usize = 350;

/// Swap searches and new inequalities in a round, for each of 100 vertices.
pub(super) const SEARCHES: f64 = 13.0;
pub(super) const NEW_CLIQUES: f64 = 6.3;
/// The searches for each vertex grow with this power of the size.
pub(super) const SEARCHES_BY_SIZE: f64 = 0.3;
/// The least violation worth adding, in a search and when the bound itself is wanted.
pub(super) const VIOLATION: f32 = 0.038;
pub(super) const FINE_VIOLATION: f32 = 0.005;

/// The barrier's τ at an effective rank of 30, its power of the rank, and its ε.
pub(super) const BARRIER: f32 = 0.0032;
pub(super) const BARRIER_BY_RANK: f32 = -0.2;
pub(super) const BARRIER_SOFTNESS: f32 = 0.16;
/// Above `PATIENT_VERTICES` τ falls with this power of the size, down to this share, as the shaped repair
/// does part of its work.
pub(super) const BARRIER_BY_SIZE: f64 = 1.9;
pub(super) const LEAST_BARRIER_SHARE: f64 = 0.12;
/// The barrier comes on when the gap for each vertex is below this.
pub(super) const BARRIER_GAP: f64 = 0.0067;
/// It is on from the first round if the parent's whole gap was below this.
pub(super) const INHERITED_BARRIER_GAP: f64 = 0.63;
/// It may cost this multiple of the room between the goal and a cut known to be in the subproblem.
pub(super) const BARRIER_BUDGET: f64 = 2.8;
/// If the parent's gap was below this, the barrier may be all that kept it open,
/// as where the relaxation is tight. It then gets only this multiple.
pub(super) const BLAMED_GAP: f64 = 0.05;
pub(super) const TIGHT_BARRIER_BUDGET: f64 = 0.3;
/// The budget is shared among at least this many directions. Where X is near that cut, the barrier
/// raises the cut itself by τ, so a τ above the room would keep the subproblem open for ever.
pub(super) const LEAST_BUDGET_RANK: f32 = 12.0;

/// Rounds before a subproblem may be given up, when it starts warm and cold.
pub(super) const MIN_ROUNDS: usize = 2;
pub(super) const MIN_COLD_ROUNDS: usize = 9;
/// Rounds at a subproblem that is known not to close. They only serve its branching and its children.
pub(super) const ROUNDS_WITHOUT_HOPE: usize = 1;
/// It is given up when its pace would not close it in this many more rounds.
pub(super) const HORIZON: f64 = 2.5;
pub(super) const COLD_HORIZON: f64 = 8.3;
/// How far below the goal, for each vertex, an estimate usually gets before it can be proved.
pub(super) const PROOF_SLACK: f64 = 0.0012;
/// Above this size, a subproblem's patience grows with this power of its size, as one branching
/// then does less and less beside a round.
pub(super) const PATIENT_VERTICES: f64 = 250.0;
pub(super) const PATIENCE_BY_SIZE: f64 = 1.55;
/// A cold subproblem above this size, with fewer edges than this for each vertex, starts on patches.
pub(super) const LOCAL_VERTICES: usize = 315;
pub(super) const LOCAL_EDGES: usize = 12;
/// It goes on to the dense bound after this many rounds there.
pub(super) const HANDOVER_ROUNDS: usize = 64;
/// On patches, ρ falls to this share of itself over the polishing rounds before a proof.
pub(super) const LAST_LOCAL_POLISH: f32 = 0.3;
/// An estimate on patches that is below the goal gets this many times the polishing, down to this share
/// of ρ, and up to this many rounds: branching would not make the proof any less lossy.
pub(super) const FINE_POLISHES: usize = 5;
pub(super) const LAST_FINE_POLISH: f32 = 0.04;
pub(super) const MAX_FINE_ROUNDS: usize = 256;
/// Above this size a dual point is repaired in the shape of its negative part, once an even raise by
/// this multiple of the slack would do.
pub(super) const SHAPED_REPAIR_VERTICES: usize = 300;
pub(super) const SHAPED_GAIN: f32 = 5.0;
/// Short polishing rounds before a large root proves its bound so far, before it gives up, and for each
/// barrier at the end of a converged bound.
pub(super) const INTERIM_POLISHES: usize = 2;
pub(super) const PARTING_POLISHES: usize = 4;
pub(super) const FINAL_POLISHES: usize = 12;
/// Limits on short polishing rounds, on the longest ones, and on all others.
pub(super) const MAX_POLISHES: usize = 16;
pub(super) const MAX_LONG_POLISHES: usize = 6;
pub(super) const MAX_ROUNDS: usize = 100;

/// Above this size, which is less with few edges, and below this gap for each vertex, the rounds *converge*. One branching gains
/// almost nothing on such a graph, whose gap is spread over all its parts, while the inequalities still can.
pub(super) const CONVERGING_VERTICES: usize = 450;
pub(super) const SPARSE_CONVERGING_VERTICES: usize = 315;
pub(super) const CONVERGING_GAP: f64 = 0.0035;
/// Their ρ, their steps as a share of a polishing round's, and the least violation that they add.
pub(super) const CONVERGING_PENALTY: f32 = 0.042;
pub(super) const CONVERGING_STEPS: f64 = 0.55;
pub(super) const CONVERGING_VIOLATION: f32 = 0.009;
/// Their searches, as a multiple of the usual number: few violated inequalities are left to find.
pub(super) const CONVERGING_SEARCHES: f64 = 3.5;
/// As `HORIZON`, `COLD_HORIZON`, `MIN_ROUNDS` and `MAX_ROUNDS`.
pub(super) const CONVERGING_HORIZON: f64 = 60.0;
pub(super) const CONVERGING_COLD_HORIZON: f64 = 600.0;
pub(super) const MIN_CONVERGING_ROUNDS: usize = 8;
pub(super) const MAX_CONVERGING_ROUNDS: usize = 2000;
/// They may polish this many times as often as others, and recover from it in this many rounds.
pub(super) const CONVERGING_ATTEMPTS: usize = 3;
pub(super) const UNSETTLED_ROUNDS: usize = 6;

/// A vertex's dual value for branching gains this multiple of the λ of its cliques.
pub(super) const BRANCH_BY_CLIQUES: f64 = 2.4;
/// It is also scaled by this power of Σⱼ Xᵢⱼ², the number of vertices that move with it.
pub(super) const BRANCH_BY_FOLLOWERS: f64 = 0.3;

/// The spectrum is looked at when the mean dual value is below this: the weights then mostly cancel.
pub(super) const SUSPECT_DUAL: f32 = 0.85;
/// An eigenvalue is stiff this many median deviations above the median; a random graph's stay below 2.5.
pub(super) const STIFF: f64 = 8.0;
/// What is left of a stiff eigenvalue.
pub(super) const CLIPPED: f32 = 2.0;
/// A vertex counts as heavy beyond this multiple of the median dual value.
pub(super) const HEAVY_VERTEX: f64 = 8.0;
/// No costs lie under the stiff part if what is left is below this share of one step, spread over all vertices.
pub(super) const FAINT_COSTS: f64 = 0.2;
/// Each look at the spectrum gains a few digits of a huge penalty.
pub(super) const MAX_DEFLATIONS: usize = 10;

// The rest is for subproblems with rows. It was fitted on generated cardinality, assignment,
// colouring and knapsack models.

/// The eigenvalue that the slack matrix gets off the equations' face. 0.5 to 2 do equally well.
pub(super) const OFF_FACE: f32 = 1.0;
/// Rounds on the rows alone before a cold subproblem looks for cliques.
pub(super) const COLD_ROW_ROUNDS: usize = 3;
/// As `MIN_COLD_ROUNDS` and `KICK`. RltProducts take longer to act, and noise leads off the face.
pub(super) const MIN_COLD_ROUNDS_WITH_ROWS: usize = 10;
pub(super) const KICK_WITH_ROWS: f32 = 0.02;
/// Without an allowed cut in the subproblem, the barrier assumes one this far below the goal.
pub(super) const ASSUMED_ROOM: f64 = 0.1;

/// The least violation that makes a form live.
pub(super) const PRODUCT_VIOLATION: f32 = 0.002;
/// ρ on the products of a state, of a row's side, and of a short range, as multiples of `PENALTY`.
pub(super) const STATE_PENALTY: f32 = 3.0;
pub(super) const SIDE_PENALTY: f32 = 1.0;
pub(super) const SQUARE_PENALTY: f32 = 1.5;
/// It rises with this power of a vertex's dual value, and falls with the number of a form's products in force.
pub(super) const PRODUCT_PENALTY_BY_DUAL: f32 = 0.3;
pub(super) const PRODUCT_PENALTY_BY_LOAD: f32 = 0.02;
/// The curvature that one unit of it adds, and the square length assumed for a side that is nearly tight.
pub(super) const PRODUCT_CURVATURE: f32 = 0.3;
pub(super) const SIDE_LENGTH: f32 = 0.3;

/// Fixing is tried for vertices this correlated with vertex 0, and must fix this share to pay for a restart.
pub(super) const DECIDED: f32 = 0.9;
pub(super) const WORTH_FIXING: f64 = 0.1;
/// Its dual point is raised by this share of the gap: more weakens the bound, and less the losses.
pub(super) const FIXING_RAISE: f64 = 0.3;
