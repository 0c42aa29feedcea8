//! What the user asks of a run, in the objective's own units.

use super::Options;
use crate::model::{Cut, CutQuestion, Error, Keeps, Mapping, Problem, Value};
use crate::proof::certificate;

/// A list that the user has not limited ends at this many solutions, or this many states in all.
const MAX_SOLUTIONS: usize = 100_000;
const MAX_STATES: usize = 50_000_000;

#[derive(Clone, Debug)]
pub(super) enum Question {
    /// One optimal assignment.
    One,
    List(ListQuestion),
    Count,
}

#[derive(Clone, Debug)]
pub(super) struct ListQuestion {
    /// The most solutions to give, and whether the user chose that number.
    pub limit: usize,
    pub is_limit_chosen: bool,
    pub distance: Option<Value>,
}

impl ListQuestion {
    pub fn new(problem: &Problem, limit: Option<usize>, distance: Option<Value>) -> Self {
        let most = (MAX_STATES / problem.variables().max(1)).clamp(10, MAX_SOLUTIONS);
        Self { limit: limit.unwrap_or(most), is_limit_chosen: limit.is_some(), distance }
    }
}

impl Question {
    pub fn to_solve(problem: &Problem, options: &Options) -> Result<Self, Error> {
        if options.keeps_optima() {
            return Err(Error::invalid(
                "marginals and samples come from a count, not from `solve`",
            ));
        }
        let distance = options.within.map(Value::from).or(options.all_optima.then(Value::default));
        if options.solutions.is_none() && distance.is_none() {
            return Ok(Self::One);
        }
        let fault = if options.solutions == Some(0) {
            "a list needs room for at least one solution"
        } else if options.all_optima && options.within.is_some() {
            "ask for all optima or for a distance, not both"
        } else if distance.as_ref().is_some_and(|distance| *distance < Value::default()) {
            "the distance from the optimum cannot be negative"
        } else if options.gap.is_some() {
            "a list cannot end at a gap, as it is proved; use a time limit or a node limit"
        } else {
            return Ok(Self::List(ListQuestion::new(problem, options.solutions, distance)));
        };
        Err(Error::invalid(fault))
    }

    pub fn to_count(options: &Options) -> Result<Self, Error> {
        if options.certificate.is_some() {
            return Err(Error::invalid("a count has no certificate; a list of all optima has one"));
        } else if options.lists() || options.gap.is_some() || options.target.is_some() {
            return Err(Error::invalid("a count takes no list, gap or target"));
        } else if options.keeps_optima() && options.checkpoint.is_some() {
            return Err(Error::invalid(
                "marginals and samples take no checkpoint, which keeps only the number of optima",
            ));
        } else if options.samples == Some(0) {
            return Err(Error::invalid("ask for at least one sample"));
        }
        Ok(Self::Count)
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Self::One)
    }

    pub fn is_count(&self) -> bool {
        matches!(self, Self::Count)
    }

    pub fn needs(&self) -> Keeps {
        match self {
            Self::One => Keeps::Optimum,
            Self::Count => Keeps::AllOptima,
            Self::List(list) if list.distance == Some(Value::default()) => Keeps::AllOptima,
            Self::List(_) => Keeps::Order,
        }
    }

    /// A certificate's record of these `cuts`, if it asks for a list. `sought` is from [`for_cuts`](Self::for_cuts).
    pub fn list_record(&self, sought: CutQuestion, cuts: &[Cut]) -> Vec<u8> {
        let (Self::List(list), CutQuestion::List { limit, distance }) = (self, sought) else {
            return Vec::new();
        };
        certificate::list(cuts, list.is_limit_chosen.then_some(limit), distance)
    }

    /// The same in a graph's weights, where each solution has this many `copies`.
    pub fn for_cuts(&self, mapping: &Mapping, copies: usize) -> CutQuestion {
        let Self::List(list) = self else {
            return if self.is_count() { CutQuestion::Count } else { CutQuestion::One };
        };
        // A distance is widened by any rounding, and the exact values decide later.
        let units =
            |distance: &Value| mapping.units_within(&Value(&distance.0 + mapping.tolerance().0));
        // One solution too many shows that a list was cut short by a limit that the user did not choose.
        let solutions = list.limit.min(1 << 40) + usize::from(!list.is_limit_chosen);
        CutQuestion::List { limit: solutions * copies, distance: list.distance.as_ref().map(units) }
    }
}
