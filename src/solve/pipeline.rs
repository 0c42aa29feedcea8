//! A run from top to bottom: reformulate, map and reduce, search, and lift the answer back.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::prepared::{Delivery, Prepared};
use super::reformulate::penalties::Recovery;
use super::reformulate::{Bisected, Compact, Layers, products};
use super::statement::recover;
use super::store::as_checkpointed;
use super::tracker::Tracker;
use super::wish::{ListWish, Wish};
use super::{
    Options, Outcome, Progress, Solution, Status, capacity, fractions, ignored, near_miss,
    portfolio,
};
use crate::model::{Decimal, Error, PreRounded, Problem, Stop, Value};
use crate::search::{self, LARGE, Tally};

/// How long a run takes when neither a proof nor a limit is asked for. Reading may use two thirds of it.
const DEFAULT_TIME: Duration = Duration::from_secs(3);
/// The time kept back from a limit for evaluating the answer exactly. That comes after the stop and must
/// run to its end, so it cannot poll. It shows on millions of terms.
const WIND_DOWN_PER_TERM: Duration = Duration::from_nanos(350);

/// The share of the time for a local search on a problem with products, before they are reduced.
const START_SHARE: f64 = 0.2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Solve,
    Count,
}

/// `latest` is kept up to date for whoever watches the run.
pub(super) fn run(
    problem: &Problem,
    options: &Options,
    purpose: Purpose,
    stop: &Stop,
    latest: &Mutex<Option<Progress>>,
) -> Result<Outcome, Error> {
    let started = Instant::now();
    let prove = options.prove || options.lists() || purpose == Purpose::Count;
    let options = &Options { prove, ..options.clone() };
    let stop = &working_time(problem, options, stop);
    let (problem, warning) = as_checkpointed(problem, options.checkpoint.as_deref())?;
    let mut outcome = run_any(&problem, options, purpose, stop, latest)?;
    outcome.measure_violation(&problem);
    outcome.warnings.extend(warning);
    if outcome.status == Status::Infeasible {
        let solve = |loosened: &Problem, options: &Options| {
            run_any(loosened, options, Purpose::Solve, stop, &Mutex::new(None))
        };
        outcome.warnings.extend(near_miss::warning(&problem, options, outcome.nodes, solve));
    }
    Ok(Outcome { seconds: started.elapsed().as_secs_f64(), ..outcome })
}

fn run_any(
    problem: &Problem,
    options: &Options,
    purpose: Purpose,
    stop: &Stop,
    latest: &Mutex<Option<Progress>>,
) -> Result<Outcome, Error> {
    if !problem.products.is_empty() {
        return run_reduced(problem, options, purpose, stop, latest);
    }
    let mut bisected = Bisected::new(problem, options)?;
    let wish = match purpose {
        Purpose::Solve => Wish::new(problem, options, bisected.copies())?,
        Purpose::Count => Wish::count(options)?,
    };
    if wish.is_one() {
        bisected.ensure_start();
    }
    let compact = Compact::new(&bisected.problem, &bisected.options, !wish.is_one());
    let (problem, options) = (&*compact.problem, &*compact.options);

    let mut outcome = solve_as_stated(problem, options, &wish, stop, latest)?;
    if wish.is_one() && outcome.is_blurred(problem) {
        outcome = resolve_near_ties(problem, options, outcome, stop, latest)?;
    }
    stop.take_failure()?;
    options.initial.iter().for_each(|initial| outcome.keep_if_better(problem, initial));
    outcome.warnings.extend(ignored::by_search(options, options.settings()?.heuristics.as_deref()));
    outcome.warnings.extend(fractions::warning(problem));
    outcome.review_rounding(problem);

    if outcome.status.has_assignment() {
        outcome.assignment = compact.expand(outcome.assignment);
    }
    bisected.restore_outcome(&mut outcome);
    Ok(outcome)
}

/// Runs a problem with products as its quadratic form.
fn run_reduced(
    problem: &Problem,
    options: &Options,
    purpose: Purpose,
    stop: &Stop,
    latest: &Mutex<Option<Progress>>,
) -> Result<Outcome, Error> {
    options.settings_for(problem)?;
    capacity::check_products(problem)?;
    let mut options = options.clone();
    if options.heuristics.is_none() && !options.classic {
        options.initial = products::find_start(problem, &options, &stop.share(START_SHARE));
    }
    let keeps_files = options.certificate.is_some() || options.checkpoint.is_some();
    let mut unsearched = products::unsearched(problem, options.initial.clone(), stop);
    let wants_one = purpose == Purpose::Solve && !options.lists();
    if unsearched.status == Status::Optimal && wants_one && !keeps_files {
        return Ok(unsearched);
    }

    // A list is evaluated exactly in the end, but a count takes the graph's ties for the problem's.
    let rounded = if purpose == Purpose::Count { PreRounded::new(problem, stop)? } else { None };
    let stated = rounded.as_ref().map_or(problem, |rounded| &rounded.problem);
    let Some((quadratic, options)) = products::reduce(stated, &options, stop)? else {
        let found = unsearched.status.has_assignment();
        if purpose == Purpose::Count {
            unsearched.count = Some(i64::from(found).into());
        } else if options.lists() && found {
            let (value, assignment) = (unsearched.value.clone(), unsearched.assignment.clone());
            unsearched.solutions.push(Solution { value, assignment });
        }
        if keeps_files {
            let error = "no file was written, as the run stopped while it reduced the products";
            unsearched.write_errors.push(error.into());
        }
        let complete = (!wants_one).then_some(false);
        return Ok(Outcome { complete, stopped_by: stop.reason(), ..unsearched });
    };
    let mut outcome =
        run_any(&quadratic, &options, purpose, &wound_down(&quadratic, stop), latest)?;
    if let Some(rounded) = &rounded {
        products::widen(&quadratic, &rounded.error, &mut outcome);
    }
    products::restore(problem, &options, &mut outcome);
    Ok(outcome)
}

/// The signal that ends the search early enough for the run to keep its limit.
fn working_time(problem: &Problem, options: &Options, stop: &Stop) -> Stop {
    let limited = options.prove
        || options.time_limit.is_some()
        || options.node_limit.is_some()
        || options.gap.is_some()
        || options.target.is_some();
    let default_time = DEFAULT_TIME.saturating_sub(options.reading_time).max(DEFAULT_TIME / 3);
    wound_down(problem, &stop.child((!limited).then_some(default_time)))
}

fn wound_down(problem: &Problem, stop: &Stop) -> Stop {
    let wind_down = WIND_DOWN_PER_TERM * (problem.terms.len() + problem.products.len()) as u32;
    stop.child(stop.remaining().map(|left| left.saturating_sub(wind_down).max(left / 2)))
}

/// Searches the problem with its penalties recovered as rows, or else in layers, or else as it is.
fn solve_as_stated(
    problem: &Problem,
    options: &Options,
    wish: &Wish,
    stop: &Stop,
    latest: &Mutex<Option<Progress>>,
) -> Result<Outcome, Error> {
    let recovery = recover(problem, options, &options.settings_for(problem)?, wish, stop);
    // Layers are several searches, which one file, gap or target cannot span.
    let is_single = options.certificate.is_some()
        || options.checkpoint.is_some()
        || options.gap.is_some()
        || options.target.is_some();
    let is_plain = problem.constraints.is_empty() && !problem.may_have_lost_digits();
    let may_split = is_plain && options.presolve && !options.classic && wish.is_one() && !is_single;
    match (may_split && recovery.proved.is_none()).then(|| Layers::find(problem)).flatten() {
        Some(layers) => layers.solve(problem, options, stop, latest, |part, options, stop| {
            let recovery = Recovery { start: recovery.start.clone(), ..Recovery::default() };
            search_problem(part, options, wish, recovery, stop, &Mutex::new(None))
        }),
        None => search_problem(problem, options, wish, recovery, stop, latest),
    }
}

/// Where rounding blurs the optimum, lists everything within the tolerance and lets the exact values decide.
fn resolve_near_ties(
    problem: &Problem,
    options: &Options,
    blurred: Outcome,
    stop: &Stop,
    latest: &Mutex<Option<Progress>>,
) -> Result<Outcome, Error> {
    // The first search's certificate must stay if a checkpoint rests on it, or if it cannot be read back.
    let is_replaceable =
        options.checkpoint.is_none() && options.certificate.iter().all(|path| path.is_file());
    let mut warnings = blurred.warnings.clone();
    if options.certificate.is_some() && !is_replaceable {
        warnings.push(
            "the coefficients were rounded, and the certificate proves the optimum only to within \
             that; for an exact one, write it to an ordinary file and use no checkpoint"
                .into(),
        );
    }
    let options = Options {
        within: Some(Decimal::default()),
        initial: Some(blurred.assignment.clone()),
        certificate: options.certificate.clone().filter(|_| is_replaceable),
        checkpoint: None,
        gap: None,
        node_limit: options.node_limit.map(|limit| limit.saturating_sub(blurred.nodes)),
        ..options.clone()
    };
    let wish = Wish::List(ListWish::within(Some(Value::default()), None, problem));
    let exact = search_problem(problem, &options, &wish, Recovery::default(), stop, latest)?;
    let nodes = blurred.nodes + exact.nodes;
    if exact.status != Status::Optimal && options.certificate.is_none() {
        return Ok(Outcome { nodes, ..blurred });
    }
    Ok(Outcome { nodes, solutions: Vec::new(), complete: None, warnings, ..exact })
}

fn search_problem(
    problem: &Problem,
    options: &Options,
    wish: &Wish,
    recovery: Recovery,
    stop: &Stop,
    latest: &Mutex<Option<Progress>>,
) -> Result<Outcome, Error> {
    let settings = options.settings_for(problem)?;
    let (instance, open, archive) =
        Prepared::prepare(problem, options, &settings, wish, recovery, stop)?;
    let blocks = &instance.blocks[..];
    let tracker = Tracker {
        problem,
        options,
        stop,
        started: Instant::now(),
        instance: &instance,
        archive: Mutex::new(archive),
        latest,
    };
    let large = blocks.iter().any(|block| block.graph().vertices() > LARGE);
    let anytime = large
        && !options.prove
        && stop.remaining().is_some()
        && settings.heuristics.is_none()
        && options.node_limit.is_none();
    let (open, reason) = if anytime {
        portfolio::run(blocks, open, &settings, options.target.is_some(), stop, &tracker)
    } else {
        search::run(blocks, open, &settings, stop, &tracker)
    };
    let tally = Tally::new(blocks, open.iter());
    let archive = tracker.archive.into_inner().unwrap_or_else(PoisonError::into_inner);
    let delivery = Delivery::new(problem, options.time_limit, stop);
    Ok(instance.conclude(problem, archive, open, tally, reason, &delivery))
}
