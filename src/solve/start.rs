//! The assignment that a run has before any search, so that it has an answer however soon it is stopped.

use super::Options;
use super::plan::Plan;
use crate::heuristic::parity;
use crate::heuristic::parts::{self, Length};
use crate::heuristic::polynomial::Flips;
use crate::model::{Assignment, Error, Problem, States, Stop, Value, seeded};
use crate::search::LARGE;

/// The share of the time for a local search on the problem's own variables.
const DESCENT_SHARE: f64 = 0.2;
/// The sweeps of annealing that a graph in parts starts with. One that is too large for a proof in the time that
/// the run is to fill anneals for this share of it.
const PART_SWEEPS: u64 = 1000;
const PART_SHARE: f64 = 0.7;
/// A polynomial on more variables than this is annealed, for at most this many nanoseconds before a proof.
const FEW_VARIABLES: usize = 25;
const POLYNOMIAL_WORK: f64 = 5e7;

/// The user's start, which must obey the constraints.
pub(super) fn given(problem: &Problem, options: &Options) -> Result<Option<States>, Error> {
    let initial = match (&options.initial, &options.initial_states) {
        (None, None) => return Ok(None),
        (Some(narrow), None) => Assignment::Narrow(narrow),
        (None, Some(wide)) => Assignment::Wide(wide),
        (Some(_), Some(_)) => {
            return Err(Error::invalid("give `initial` or `initial_states`, not both"));
        }
    };
    let checked = match options.bisection {
        true => problem.clone().with_bisection_either_way()?.require_feasible(initial),
        false => problem.require_feasible(initial),
    };
    checked.map_err(|error| Error::invalid(format!("initial assignment: {error}")))?;
    let states = States::new(problem.is_narrow(), initial.states());
    Ok(Some(if problem.alike_parts().is_some() { states.in_order_of_appearance() } else { states }))
}

/// The user's start, or one of our own where the search could be long without any that is good.
pub(super) fn find(
    problem: &Problem,
    options: &Options,
    plan: &Plan,
    stop: &Stop,
) -> Result<Option<States>, Error> {
    let given = given(problem, options)?;
    if options.bisection && problem.constraints.is_empty() && given.is_none() {
        let sides = (0..problem.variables()).map(|vertex| (vertex % 2) as i8);
        return Ok(Some(States::Narrow(sides.collect())));
    } else if options.heuristics.is_some() || options.classic {
        return Ok(given);
    } else if let Some((count, _)) = problem.alike_parts() {
        let (length, share) = if plan.fills_time(stop) && problem.variables() * count > LARGE {
            (Length::UntilStopped, PART_SHARE)
        } else {
            (Length::Sweeps(PART_SWEEPS), DESCENT_SHARE)
        };
        let mut rng = seeded(options.seed, u64::MAX - 2);
        return Ok(Some(parts::anneal(problem, given, length, &mut rng, &stop.share(share))?.0));
    } else if problem.products.is_empty() {
        return Ok(given);
    }
    let turn = stop.share(DESCENT_SHARE);
    let descended = by_descent(problem, given, &turn);
    if problem.needs_encoding() || problem.variables() <= FEW_VARIABLES || turn.is_set() {
        return Ok(descended);
    }
    let mut rng = seeded(options.seed, u64::MAX - 2);
    let work = if plan.fills_time(stop) { f64::INFINITY } else { POLYNOMIAL_WORK };
    Ok(descended.map(|states| {
        Flips::new(problem, states.into_binary()).anneal(work, &mut rng, &turn).into()
    }))
}

/// The best of `given`, the two uniform assignments and that of the products' parities, as far as they obey the rows,
/// after a local search on each. That search knows only polynomials in bits or in spins.
pub(super) fn by_descent(problem: &Problem, given: Option<States>, stop: &Stop) -> Option<States> {
    if problem.needs_encoding() {
        return given;
    }
    let uniform =
        [problem.kind.domain().low_state(), 1].map(|state| vec![state; problem.variables()]);
    let by_parity = parity::satisfy_heaviest(problem, stop);
    let mut best = None::<(Value, Vec<i8>)>;
    for start in given.map(States::into_binary).into_iter().chain(uniform).chain(by_parity) {
        if problem.check(&start).is_err() || (best.is_some() && stop.is_set()) {
            continue;
        }
        let mut flips = Flips::new(problem, start);
        flips.descend(stop);
        let start = flips.states;
        let value = problem.value_at(Assignment::Narrow(&start));
        if best.as_ref().is_none_or(|best| problem.sense.prefers(&value, &best.0)) {
            best = Some((value, start));
        }
    }
    best.map(|best| best.1.into())
}
