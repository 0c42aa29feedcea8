//! What is known about a problem's optimum.

use super::named_enum;

named_enum! {
    /// What is known about an assignment.
    Status, "status" {
        /// No assignment is better, to within the stated tolerance.
        Optimal = "optimal",
        /// A better assignment may exist, but none is better than the bound.
        Feasible = "feasible",
        /// It is proved that no assignment obeys the constraints.
        Infeasible = "infeasible",
        /// The run stopped before it found an assignment that obeys the constraints.
        Unknown = "unknown",
    }
}

impl Status {
    /// Whether a result with this status has an assignment and a value.
    pub fn has_assignment(self) -> bool {
        matches!(self, Self::Optimal | Self::Feasible)
    }
}
