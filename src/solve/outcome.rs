//! Results, in the user's own objective, and their JSON.

use std::path::Path;

use serde::Serialize;

use crate::io::{Labelled, SOLUTION_FORMAT, SOLUTION_VERSION, write_atomically};
use crate::model::{Error, Problem, Sense, StopReason, Value, named_enum};

named_enum! {
    /// What is known about an assignment.
    Status, "status" {
        /// No assignment is better, to within the stated tolerance.
        Optimal = "optimal",
        /// A better assignment may exist, but none is better than the bound.
        Feasible = "feasible",
    }
}

/// The result of [`solve`](crate::solve()).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether the assignment is proved optimal.
    pub status: Status,
    /// The direction of the objective.
    pub sense: Sense,
    /// The objective at `assignment`, recomputed from the problem's own coefficients.
    pub value: Value,
    /// No assignment is better than this.
    pub bound: Value,
    /// |bound − value| / |value|; 0 when optimal, and 1 when only the value is 0.
    pub gap: f64,
    /// How far an "optimal" value can be from the optimum. It is 0 unless coefficients had to be rounded.
    pub tolerance: Value,
    /// Subproblems bounded.
    pub nodes: u64,
    /// Wall time.
    pub seconds: f64,
    /// Why the run ended without a proof.
    pub stopped_by: Option<StopReason>,
    /// 0 or 1 for each variable, or −1 or 1 for each spin.
    #[serde(skip)]
    pub assignment: Vec<i8>,
    /// Files that could not be written. The rest of the result holds all the same.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub write_errors: Vec<String>,
}

/// The result of [`heuristic`](crate::heuristic()).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HeuristicOutcome {
    /// Always [`Status::Feasible`].
    pub status: Status,
    /// The direction of the objective.
    pub sense: Sense,
    /// The objective at `assignment`.
    pub value: Value,
    /// How many cuts the method generated.
    pub cuts_generated: u64,
    /// Wall time.
    pub seconds: f64,
    /// What ended the run, if the method did not.
    pub stopped_by: Option<StopReason>,
    /// 0 or 1 for each variable, or −1 or 1 for each spin.
    #[serde(skip)]
    pub assignment: Vec<i8>,
}

/// The result of [`bound`](crate::bound()).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BoundOutcome {
    /// The direction of the objective.
    pub sense: Sense,
    /// No assignment is better than this. It is not rounded to a value that an assignment can have.
    pub bound: Value,
    /// Wall time.
    pub seconds: f64,
    /// What ended the run before the relaxation was solved.
    pub stopped_by: Option<StopReason>,
}

/// The state of a running [`solve_with`](crate::solve_with).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Progress {
    /// The best objective so far.
    pub value: Value,
    /// The best bound so far.
    pub bound: Value,
    /// As in [`Outcome`].
    pub gap: f64,
    /// Subproblems bounded.
    pub nodes: u64,
    /// The share of the tree that is closed, counting each branch as half of its parent.
    pub closed: f64,
    /// Wall time.
    pub seconds: f64,
}

#[derive(Serialize)]
struct Solution<'a, T> {
    format: &'static str,
    version: u32,
    #[serde(flatten)]
    outcome: &'a T,
    assignment: Labelled<'a>,
}

macro_rules! stored_as_solution {
    ($($type:ty),*) => {$(
        impl $type {
            /// One JSON object, with the assignment under the labels of `problem`.
            pub fn to_json(&self, problem: &Problem) -> String {
                let (format, version) = (SOLUTION_FORMAT, SOLUTION_VERSION);
                let assignment = Labelled(problem, &self.assignment);
                let solution = Solution { format, version, outcome: self, assignment };
                serde_json::to_string(&solution).expect("every key is a string")
            }

            /// Writes that object to a file, whole or not at all.
            pub fn save(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<(), Error> {
                write_atomically(path.as_ref(), |out| writeln!(out, "{}", self.to_json(problem)))
            }
        }
    )*};
}

stored_as_solution!(Outcome, HeuristicOutcome);
