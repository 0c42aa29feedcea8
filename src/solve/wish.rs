//! What the user wants of a search, in the objective's own units.

use super::Options;
use crate::model::{Error, Mapping, Problem, Value, Want};

/// A list that the user has not limited ends at this many solutions, or this many states in all.
const MAX_SOLUTIONS: usize = 100_000;
const MAX_STATES: usize = 50_000_000;

#[derive(Clone, Debug, Default)]
pub(super) enum Wish {
    #[default]
    One,
    List(ListWish),
    Count,
}

#[derive(Clone, Debug)]
pub(super) struct ListWish {
    /// The most solutions to give, and whether the user chose that number.
    pub limit: usize,
    pub is_chosen: bool,
    pub distance: Option<Value>,
    /// How many cuts stand for each solution: two, for a bisection with equal sides.
    pub copies: usize,
}

impl ListWish {
    pub fn within(distance: Option<Value>, chosen: Option<usize>, problem: &Problem) -> Self {
        let most = (MAX_STATES / problem.variables().max(1)).clamp(10, MAX_SOLUTIONS);
        Self { limit: chosen.unwrap_or(most), is_chosen: chosen.is_some(), distance, copies: 1 }
    }

    /// The cuts to look for. One solution too many shows that a list was cut short.
    pub fn cuts(&self) -> usize {
        (self.limit.min(1 << 40) + usize::from(!self.is_chosen)) * self.copies
    }
}

impl Wish {
    pub fn new(problem: &Problem, options: &Options, copies: usize) -> Result<Self, Error> {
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
            return Ok(Self::List(ListWish {
                copies,
                ..ListWish::within(distance, options.solutions, problem)
            }));
        };
        Err(Error::invalid(fault))
    }

    pub fn count(options: &Options) -> Result<Self, Error> {
        if options.certificate.is_some() {
            return Err(Error::invalid("a count has no certificate; a list of all optima has one"));
        } else if options.lists() || options.gap.is_some() || options.target.is_some() {
            return Err(Error::invalid("a count takes no list, gap or target"));
        }
        Ok(Self::Count)
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Self::One)
    }

    /// The same in a graph's weights. A distance is widened by any rounding, and the exact values decide later.
    pub fn want(&self, mapping: &Mapping) -> Want {
        let units =
            |distance: &Value| mapping.units_within(&Value(&distance.0 + mapping.tolerance().0));
        match self {
            Self::One => Want::One,
            Self::Count => Want::Count,
            Self::List(list) => {
                Want::List { limit: list.cuts(), distance: list.distance.as_ref().map(units) }
            }
        }
    }
}
