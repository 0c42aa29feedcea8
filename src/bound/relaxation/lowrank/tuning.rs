//! The low-rank bound's tuning, for weights scaled to unit mean row norm.
//!
//! Each [regime](super::regime) has a [`Tuning`] of its own. The sections below give the usual values,
//! and [`FITTED`] says where a regime departs from them. `benches/fit.py` fits them again.
//!
//! They were fitted together, by stochastic descent on the time to prove generated graphs, QUBOs and
//! models with rows of 78 to 250 vertices, and those for larger ones on lattices and hardware graphs.
//! The optimum is flat: a quarter either way costs a few percent.

/// Declares structs whose fields each come with their usual value, so that a value stands by its reason.
macro_rules! sections {
    ($(
        $(#[$about:meta])*
        $name:ident { $($(#[$reason:meta])* $field:ident: $type:ty = $usual:expr,)* }
    )*) => {$(
        $(#[$about])*
        #[cfg_attr(feature = "tuning", derive(serde::Serialize, serde::Deserialize))]
        pub(super) struct $name { $($(#[$reason])* pub $field: $type,)* }

        impl $name {
            const USUAL: Self = Self { $($field: $usual,)* };
        }
    )*};
}

/// One tuning for each class of subproblem.
#[cfg_attr(feature = "tuning", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Tunings {
    pub small: Tuning,
    pub large_dense: Tuning,
    pub large_sparse: Tuning,
    pub rows: Tuning,
}

static FITTED: Tunings = Tunings {
    small: Tuning::USUAL,
    large_dense: LARGE_DENSE,
    large_sparse: LARGE_SPARSE,
    rows: ROWS,
};

#[cfg(not(feature = "tuning"))]
pub(super) fn tunings() -> &'static Tunings {
    &FITTED
}

/// The tunings in the JSON file that `MCBB_TUNING` names. If there is no such file, the fitted ones are
/// written there, which is how the fitting program learns them.
#[cfg(feature = "tuning")]
pub(super) fn tunings() -> &'static Tunings {
    static FROM_FILE: std::sync::LazyLock<Option<Tunings>> = std::sync::LazyLock::new(|| {
        let path = std::path::PathBuf::from(std::env::var_os("MCBB_TUNING")?);
        if !path.exists() {
            let text = serde_json::to_string_pretty(&FITTED).expect("a tuning is plain data");
            std::fs::write(&path, text).expect("MCBB_TUNING must name a file that can be written");
            return None;
        }
        let text = std::fs::read_to_string(&path).expect("MCBB_TUNING must name a readable file");
        Some(serde_json::from_str(&text).expect("MCBB_TUNING must name a file of whole tunings"))
    });
    FROM_FILE.as_ref().unwrap_or(&FITTED)
}

/// One branching gains almost nothing on a large sparse graph, whose gap is spread over all its parts, while
/// the inequalities still can.
const LARGE_SPARSE: Tuning = Tuning {
    tailing: TailingTuning { gap: Some(0.0035), ..TailingTuning::USUAL },
    ..Tuning::USUAL
};

/// On a large dense graph the violated inequalities are hard to find, so the time goes to searching for them
/// and the rounds are short.
const LARGE_DENSE: Tuning = Tuning {
    opening: OpeningTuning { steps: 3, ..OpeningTuning::USUAL },
    ordinary: OrdinaryTuning { first_steps: 5, steps: 4, near_steps: 5, ..OrdinaryTuning::USUAL },
    polishing: PolishingTuning { steps: 8, ..PolishingTuning::USUAL },
    separation: SeparationTuning { searches: 80.0, new_cliques: 4.5, violation: 0.026 },
    barrier: BarrierTuning { tau: 0.0064, ..BarrierTuning::USUAL },
    ..Tuning::USUAL
};

/// RLT products take longer to act than cliques, and noise leads off the equations' face.
const ROWS: Tuning = Tuning {
    opening: OpeningTuning { rounds: 0, ..OpeningTuning::USUAL },
    patience: PatienceTuning { min_cold_rounds: 10, ..PatienceTuning::USUAL },
    warm_start: WarmStartTuning { noise: 0.02, ..WarmStartTuning::USUAL },
    scaling: ScalingTuning {
        steps: 0.0,
        patience: 0.0,
        barrier: 0.0,
        polish: 0.0,
        ..ScalingTuning::USUAL
    },
    ..Tuning::USUAL
};

sections! {
    Tuning {
        opening: OpeningTuning = OpeningTuning::USUAL,
        ordinary: OrdinaryTuning = OrdinaryTuning::USUAL,
        tailing: TailingTuning = TailingTuning::USUAL,
        polishing: PolishingTuning = PolishingTuning::USUAL,
        patience: PatienceTuning = PatienceTuning::USUAL,
        stability: StabilityTuning = StabilityTuning::USUAL,
        scaling: ScalingTuning = ScalingTuning::USUAL,
        separation: SeparationTuning = SeparationTuning::USUAL,
        penalty: PenaltyTuning = PenaltyTuning::USUAL,
        optimiser: OptimiserTuning = OptimiserTuning::USUAL,
        barrier: BarrierTuning = BarrierTuning::USUAL,
        warm_start: WarmStartTuning = WarmStartTuning::USUAL,
        branching: BranchingTuning = BranchingTuning::USUAL,
        fixing: FixingTuning = FixingTuning::USUAL,
        rlt: RltTuning = RltTuning::USUAL,
        patches: PatchTuning = PatchTuning::USUAL,
    }

    /// A cold subproblem's first rounds. Violated inequalities are everywhere, so rough rounds do.
    OpeningTuning {
        rounds: usize = 4,
        penalty: f32 = 0.075,
        steps: usize = 4,
        /// As a share of the usual searches.
        searches: f64 = 0.63,
    }

    OrdinaryTuning {
        /// The penalty ρ on a pentagonal inequality among typical vertices.
        penalty: f32 = 0.058,
        /// Optimiser steps in a subproblem's first round, and in later ones.
        first_steps: usize = 8,
        steps: usize = 6,
        /// The steps of a round that is within this gap of polishing.
        near_steps: usize = 7,
        near_gap: f64 = 0.3,
    }

    /// Long and gentle rounds, for a bound that is tailing off near its goal.
    TailingTuning {
        /// They begin below this gap for each vertex, if at all.
        gap: Option<f64> = None,
        penalty: f32 = 0.042,
        /// As a share of a polishing round's steps.
        steps: f64 = 0.55,
        /// Few violated inequalities are left to find, so smaller violations count, and there is this
        /// multiple of the usual searches.
        violation: f32 = 0.009,
        searches: f64 = 3.5,
        /// As in [`PatienceTuning`].
        horizon: f64 = 60.0,
        cold_horizon: f64 = 600.0,
        min_rounds: usize = 8,
        max_rounds: usize = 2000,
        /// They may polish this many times as often as others, and recover from it in this many rounds.
        attempts: usize = 3,
        recovery_rounds: usize = 6,
    }

    /// The rounds just before a proof, which make the dual point feasible.
    PolishingTuning {
        /// A smaller ρ moves the multipliers less, so the factor catches up with them.
        penalty: f32 = 0.033,
        /// The steps of the first round, and the multiple of them that further ones take.
        steps: usize = 14,
        later_steps: f64 = 1.3,
        /// An ordinary round's estimate is too low. Polishing raises it by this multiple of the
        /// multipliers' last movement, and by this much more if the barrier is not on yet.
        rebound: f64 = 1.35,
        barrier_rebound: f64 = 0.12,
        /// Polishing starts once it would end this far below the goal, or once a round gains less than
        /// this, both for each vertex.
        gap: f64 = 0.0004,
        settled_pace: f64 = 0.0001,
        /// The multipliers oscillate, so they are a moving average over the steps, with this weight on the past.
        smoothing: f32 = 0.45,
        /// ρ falls by this factor with each short or long round in a row, down to this share.
        decay: f32 = 0.85,
        long_decay: f32 = 0.47,
        least_share: f32 = 0.1,
        /// Short rounds before a large root proves its bound so far, and before it gives up.
        interim_rounds: usize = 2,
        parting_rounds: usize = 4,
        /// Limits on short rounds, and on the longest ones.
        max_rounds: usize = 16,
        max_long_rounds: usize = 6,
        /// A dual point is repaired in the shape of its negative part once an even raise by this
        /// multiple of the slack would do.
        shaped_gain: f32 = 5.0,
    }

    /// When a subproblem is given up for branching.
    PatienceTuning {
        /// Rounds before that may happen, when it starts warm and cold.
        min_rounds: usize = 2,
        min_cold_rounds: usize = 9,
        max_rounds: usize = 100,
        /// It is given up when its pace would not close it in this many more rounds.
        horizon: f64 = 2.5,
        cold_horizon: f64 = 8.3,
        /// How far below the goal, for each vertex, an estimate usually gets before it can be proved.
        proof_slack: f64 = 0.0012,
    }

    /// A *setback* is a sign that the factor is not keeping up with the multipliers.
    StabilityTuning {
        /// A setback is `rises` rounds in a row that each widen the gap by more than `least_rise`. An estimate
        /// that only converges from below, as on a symmetric graph, soon rises by less.
        rises: usize = 3,
        least_rise: f64 = 0.015,
        /// Up to `max_setbacks` count on a path. Each multiplies the optimiser steps by `steps`, and ρ by `penalty`.
        max_setbacks: u32 = 2,
        steps: f64 = 3.0,
        penalty: f32 = 0.6,
    }

    /// How the rounds change with the size. A power of 0 leaves them as they are.
    ScalingTuning {
        /// Above this size one branching does less and less beside a round. So the steps and the
        /// patience grow with these powers of the size.
        vertices: f64 = 250.0,
        steps: f64 = 0.9,
        patience: f64 = 1.55,
        /// There τ falls with this power, down to this share, as the shaped repair does part of its work.
        barrier: f64 = 1.9,
        least_barrier: f64 = 0.12,
        /// A large dual point is feasible only after one accurate minimisation, which many short rounds
        /// do not replace. Above this size polishing rounds grow longer and fewer, by this power and up
        /// to this factor.
        polish_vertices: f64 = 130.0,
        polish: f64 = 0.71,
        longest_polish: f64 = 3.3,
        /// The searches for each vertex grow with this power.
        searches: f64 = 0.3,
    }

    SeparationTuning {
        /// Swap searches and new inequalities in a round, for each of 100 vertices.
        searches: f64 = 13.0,
        new_cliques: f64 = 6.3,
        /// The least violation worth adding.
        violation: f32 = 0.038,
    }

    /// How a round's ρ becomes the penalty of one clique.
    PenaltyTuning {
        /// It falls with this power of the clique's size, as larger cliques are stiffer.
        by_size: f32 = 1.35,
        /// It rises with this power of the vertices' dual values, so cliques at a heavy vertex converge too.
        by_dual: f32 = 0.6,
        /// It grows by this multiple of λ, since a large multiplier has further to go.
        by_multiplier: f32 = 4.0,
        /// The curvature that one unit of it adds to each of its vertices.
        curvature: f32 = 0.26,
    }

    OptimiserTuning {
        /// Secant pairs that L-BFGS keeps, for short rounds and for long ones. More cost more than they save.
        memory: usize = 3,
        long_memory: usize = 6,
        /// A step may raise the value by this share of the decrease predicted; a new evaluation costs more.
        tolerated_rise: f64 = 0.15,
        /// Between two rounds the factor takes this share of one more step, which costs no evaluation.
        coast: f32 = 0.7,
    }

    BarrierTuning {
        /// τ at an effective rank of 30, its power of the rank, and ε.
        tau: f32 = 0.0032,
        by_rank: f32 = -0.2,
        softness: f32 = 0.16,
        /// The barrier comes on when the gap for each vertex is below this.
        gap: f64 = 0.0067,
        /// It is on from the first round if the parent's whole gap was below this.
        inherited_gap: f64 = 0.63,
        /// It may cost this multiple of the room between the goal and a cut known to be in the subproblem.
        budget: f64 = 2.8,
        /// Without an allowed cut in the subproblem, it assumes one this far below the goal.
        assumed_room: f64 = 0.1,
        /// The budget is shared among at least this many directions. Where X is near that cut, the barrier
        /// raises the cut itself by τ, so a τ above the room would keep the subproblem open for ever.
        least_budget_rank: f32 = 12.0,
    }

    WarmStartTuning {
        /// An inherited factor shrinks by this share along the difference of a collapsed pair, and grows
        /// by this one along the sum of an undecided pair.
        shrink: f32 = 0.5,
        grow: f32 = 0.25,
        /// Noise on each coordinate, which revives directions that had died out.
        noise: f32 = 0.027,
    }

    /// The dual values that the branching rule sees.
    BranchingTuning {
        /// A vertex gains this multiple of the λ of its cliques.
        by_cliques: f64 = 2.4,
        /// It is also scaled by this power of Σⱼ Xᵢⱼ², the number of vertices that move with it.
        by_followers: f64 = 0.3,
        /// Both fade out as one vertex's share of all dual values rises between these two. Such a hub, like a
        /// QUBO's vertex 0, is in every pair that is chosen, and the plain dual values pick its partner best.
        least_hub_share: f64 = 0.1,
        full_hub_share: f64 = 0.25,
    }

    FixingTuning {
        /// Fixing is tried for vertices this correlated with the reference vertex.
        correlation: f32 = 0.9,
        /// It must fix this share of the vertices to pay for a restart.
        least_share: f64 = 0.1,
        /// Its dual point is raised by this share of the gap: more weakens the bound, and less the losses.
        raise: f64 = 0.3,
        /// With fine weights, a subproblem that holds the incumbent aims at a gap of this size. Its dual
        /// point is then raised by this multiple of what was left of that, to fix the vertices.
        margin: f64 = 0.06,
        margin_raise: f64 = 1.5,
    }

    /// The RLT products of a subproblem's rows.
    RltTuning {
        /// Rounds on the rows alone before a cold subproblem looks for cliques.
        cold_rounds: usize = 3,
        /// The least violation that makes a form live.
        violation: f32 = 0.002,
        /// The penalty on the products of a state, of a row's side, and of a short range, as multiples of ρ.
        state_penalty: f32 = 3.0,
        side_penalty: f32 = 1.0,
        square_penalty: f32 = 1.5,
        /// The same for a quadratic row, whose gradient is taken to have unit length.
        quadratic_penalty: f32 = 15.0,
        /// The penalty on a product rises with this power of a vertex's dual value, and falls with the number of a form's products in force.
        penalty_by_dual: f32 = 0.3,
        penalty_by_load: f32 = 0.02,
        /// The curvature that one unit of it adds, and the square length assumed for a side that is nearly tight.
        curvature: f32 = 0.3,
        side_length: f32 = 0.3,
    }

    /// The bound on patches, fitted on lattices and hardware graphs of 600 to 2,000 vertices.
    PatchTuning {
        /// Larger patches find longer cycles, but fill the Cholesky factor.
        vertices: usize = 48,
        /// A round has this many patches for each patch's worth of vertices.
        cover: f64 = 4.0,
        /// Swap searches and new inequalities, for each vertex of a patch.
        searches: f64 = 4.0,
        new_cliques: f64 = 1.0,
        /// Noise on each coordinate of the basic SDP's factor, which has too few columns.
        noise: f32 = 0.054,
        /// Steps in a polishing round, and the ordinary rounds so far that earn one before a proof.
        polish_steps: usize = 40,
        rounds_per_polish: usize = 16,
        /// Over those rounds ρ falls to this share of itself.
        last_share: f32 = 0.3,
        /// A fine proof gets this many times the polishing, with ρ falling between these shares.
        fine_polishes: usize = 5,
        first_fine_share: f32 = 0.4,
        last_fine_share: f32 = 0.016,
        /// Before each of its rounds the factor gets this noise, times that share. The multipliers then feel
        /// the directions in which the slack matrix is negative and the factor has died out.
        fine_noise: f32 = 0.1,
        /// An estimate that is below the goal gets up to this many rounds: branching would not make the proof
        /// any less lossy.
        max_fine_rounds: usize = 256,
        /// The dense bound, if it follows, takes over after this many rounds.
        handover_rounds: usize = 64,
    }
}
