//! Results, in the user's own objective, and their JSON.

mod conclude;
mod json;
mod list;

use serde::Serialize;

pub(super) use conclude::conclude;

use crate::check::Judgement;
use crate::model::{Assignment, Sense, States, Status, StopReason, Value};

/// The result of [`solve`](crate::solve()) and of [`count`](crate::count()).
///
/// Without an [assignment](Status::has_assignment), `assignment` is empty, `value` is 0 and `gap` is
/// infinite, and in JSON all three are `null`. So is the bound of an infeasible problem, which means nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether the assignment is proved optimal.
    pub status: Status,
    pub(super) judgement: Judgement,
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
    /// If the answer relies on a [row tolerance](crate::Problem::with_row_tolerance): the most by which it, or an
    /// entry of its list, misses a row.
    pub violation: Option<Value>,
    /// Subproblems bounded.
    pub nodes: u64,
    /// Wall time.
    pub seconds: f64,
    /// Why the run ended without a proof.
    pub stopped_by: Option<StopReason>,
    /// 0 or 1 for each variable, or −1 or 1 for each spin. It is empty if the problem has a domain that does not
    /// fit an `i8`; [`states`](Self::states) serves every problem.
    pub assignment: Vec<i8>,
    pub(crate) wide_assignment: Vec<i64>,
    /// If a list was asked for, the solutions found, best first. Otherwise it is empty.
    pub solutions: Vec<Solution>,
    /// From [`count`](crate::count()): how many assignments have the value. If the count is not
    /// complete, at least this many do.
    pub count: Option<Value>,
    /// If [`Options::marginals`](crate::Options::marginals) asked for them: one for each variable. It is empty
    /// unless there is an optimum and the count has come to its end.
    pub marginals: Option<Vec<Marginal>>,
    /// If [`Options::samples`](crate::Options::samples) asked for them: optima in the order in which they were drawn.
    /// There are none unless the count has come to its end.
    pub samples: Option<Vec<Solution>>,
    /// For a list or a count, whether it is proved to be whole.
    pub complete: Option<bool>,
    /// Files that could not be written. The rest of the result holds all the same.
    pub write_errors: Vec<String>,
    /// What the caller should know about this result, such as an option that had no effect.
    pub warnings: Vec<String>,
}

/// How the optima divide by the state of one variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Marginal {
    /// Each state that some optimum gives to the variable, in ascending order, and the number of those optima.
    pub counts: Vec<(i64, Value)>,
}

impl Marginal {
    /// The number of optima in which the variable has this state.
    pub fn count(&self, state: i64) -> Value {
        let found = self.counts.iter().find(|entry| entry.0 == state);
        found.map_or_else(Value::default, |entry| entry.1.clone())
    }

    /// The state that all optima share, if the variable belongs to the backbone.
    pub fn frozen(&self) -> Option<i64> {
        if let [(state, _)] = self.counts[..] { Some(state) } else { None }
    }
}

/// An entry of a list, or a sample.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The objective at `assignment`, recomputed from the problem's own coefficients.
    pub value: Value,
    /// 0 or 1 for each variable, or −1 or 1 for each spin. It is empty if the problem has a domain that does not
    /// fit an `i8`; [`states`](Self::states) serves every problem.
    pub assignment: Vec<i8>,
    pub(crate) wide_assignment: Vec<i64>,
}

impl Solution {
    pub(crate) fn new(value: Value, states: States) -> Self {
        let (assignment, wide_assignment) = states.into_fields();
        Self { value, assignment, wide_assignment }
    }
}

macro_rules! with_states {
    ($($type:ty),*) => {$(
        impl $type {
            /// The state of each variable, whatever its domain. It is empty if there is no assignment.
            pub fn states(&self) -> Vec<i64> {
                self.view().states().collect()
            }

            pub(crate) fn view(&self) -> Assignment<'_> {
                Assignment::of_fields(&self.assignment, &self.wide_assignment)
            }
        }
    )*};
}

with_states!(Outcome, Solution, HeuristicOutcome);

impl Outcome {
    /// Whether a list was asked for, even if it is empty.
    pub(crate) fn is_list(&self) -> bool {
        self.complete.is_some() && self.count.is_none()
    }
}

/// The result of [`heuristic`](crate::heuristic()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HeuristicOutcome {
    /// [`Status::Feasible`], or [`Status::Unknown`] if it found no assignment that obeys the constraints.
    pub status: Status,
    /// The direction of the objective.
    pub sense: Sense,
    /// The objective at `assignment`.
    pub value: Value,
    /// As in [`Outcome`].
    pub violation: Option<Value>,
    /// How many cuts the method generated.
    pub cuts_generated: u64,
    /// Wall time.
    pub seconds: f64,
    /// What ended the run, if the method did not.
    pub stopped_by: Option<StopReason>,
    /// 0 or 1 for each variable, or −1 or 1 for each spin. It is empty if the problem has a domain that does not
    /// fit an `i8`; [`states`](Self::states) serves every problem.
    pub assignment: Vec<i8>,
    pub(crate) wide_assignment: Vec<i64>,
    /// What the caller should know about this result, such as an option that had no effect.
    pub warnings: Vec<String>,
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
    /// What the caller should know about this result, such as an option that had no effect.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}
