//! The variables that solvers add to a model, and then list in its solutions.

use super::NamedState;
use crate::io::read::is_slack_name;
use crate::model::{Kind, Problem};

/// What carries the objective or its constant in SCIP, Gurobi, Pyomo and PuLP.
const NAMES: [&str; 11] = [
    "quadobjvar",
    "qmatrixvar",
    "nlobjvar",
    "nonlinobjvar",
    "objvar",
    "objconst",
    "objconstvar",
    "objconstant",
    "Constant",
    "ONE_VAR_CONSTANT",
    "__dummy",
];

/// Tells such a variable from a problem's own, and from a misspelling of those.
pub(super) struct Helpers {
    names: Vec<&'static str>,
    has_slacks: bool,
}

impl Helpers {
    pub fn of(problem: &Problem) -> Self {
        if problem.kind != Kind::Qubo {
            return Self { names: Vec::new(), has_slacks: false };
        }
        let (mut names, mut has_slacks) = (NAMES.to_vec(), true);
        for label in problem.labels() {
            names.retain(|&name| name != label);
            // Among the variables C1 and C2, a C3 is a mistake.
            has_slacks &= !is_slack_name(&label);
        }
        Self { names, has_slacks }
    }

    pub fn contains(&self, label: &str) -> bool {
        self.names.contains(&label) || self.has_slacks && is_slack_name(label)
    }

    pub fn remove_from(&self, pairs: &mut Vec<NamedState>) {
        pairs.retain(|(label, _)| !self.contains(label));
    }
}
