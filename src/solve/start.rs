//! The assignment that a run has before any search, so that it has an answer however soon it is stopped.

use super::Options;
use crate::heuristic::polynomial::descend;
use crate::model::{Error, Problem, Stop, Value};

/// The share of the time for the local search on a problem with products.
const DESCENT_SHARE: f64 = 0.2;

/// The user's start, which must obey the constraints.
pub(super) fn given(problem: &Problem, options: &Options) -> Result<Option<Vec<i8>>, Error> {
    let Some(initial) = &options.initial else { return Ok(None) };
    let checked = match options.bisection {
        true => problem.clone().with_bisection_either_way()?.check(initial),
        false => problem.check(initial),
    };
    checked.map_err(|error| Error::invalid(format!("initial assignment: {error}")))?;
    Ok(Some(initial.clone()))
}

/// The user's start, or one of our own where the search could be long without any that is good.
pub(super) fn find(
    problem: &Problem,
    options: &Options,
    stop: &Stop,
) -> Result<Option<Vec<i8>>, Error> {
    let given = given(problem, options)?;
    if options.bisection && problem.constraints.is_empty() && given.is_none() {
        return Ok(Some((0..problem.variables()).map(|vertex| (vertex % 2) as i8).collect()));
    }
    let has_default_heuristics = options.heuristics.is_none() && !options.classic;
    if problem.products.is_empty() || !has_default_heuristics {
        return Ok(given);
    }
    Ok(by_descent(problem, given, &stop.share(DESCENT_SHARE)))
}

/// The best of `given` and the two uniform assignments, as far as they obey the rows, after a local search on each.
pub(super) fn by_descent(
    problem: &Problem,
    given: Option<Vec<i8>>,
    stop: &Stop,
) -> Option<Vec<i8>> {
    let uniform =
        [problem.kind.domain().low_state(), 1].map(|state| vec![state; problem.variables()]);
    let mut best = None::<(Value, Vec<i8>)>;
    for mut start in given.into_iter().chain(uniform) {
        if problem.check(&start).is_err() || (best.is_some() && stop.is_set()) {
            continue;
        }
        descend(problem, &mut start, stop);
        let value = problem.value_at(&start);
        if best.as_ref().is_none_or(|best| problem.sense.prefers(&value, &best.0)) {
            best = Some((value, start));
        }
    }
    best.map(|best| best.1)
}
