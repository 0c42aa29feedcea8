//! The variables that solvers add to a model, and then list in its solutions.

use std::collections::HashSet;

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
pub(super) struct Helpers<'a> {
    names: HashSet<&'a str>,
    has_slacks: bool,
}

impl<'a> Helpers<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        if problem.kind != Kind::Qubo {
            return Self { names: HashSet::new(), has_slacks: false };
        }
        let stand_ins = problem.stand_ins.names.iter().map(String::as_str);
        let (mut names, mut has_slacks) = (HashSet::from_iter(stand_ins.chain(NAMES)), true);
        for label in problem.labels() {
            names.remove(&*label);
            // Among the variables C1 and C2, a C3 is a mistake.
            has_slacks &= !is_slack_name(&label);
        }
        Self { names, has_slacks }
    }

    pub fn contains(&self, label: &str) -> bool {
        self.names.contains(label) || self.has_slacks && is_slack_name(label)
    }

    pub fn remove_from(&self, pairs: &mut Vec<NamedState>) {
        pairs.retain(|(label, _)| !self.contains(label));
    }
}
