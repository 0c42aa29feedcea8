//! A run from top to bottom: down the stack of reformulations, through the search, and back to the user's terms.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::capacity::{self, check_memory};
use super::plan::Plan;
use super::recover::{Finder, breach};
use super::result::conclude;
use super::single::{self, Environment, Findings, Task, Threads};
use super::store::Files;
use super::strategy::{Layers, OwnVariables, near_miss, near_ties};
use super::{Options, Outcome, fractions, ignored, start};
use crate::check::{Judgement, termwise_bound};
use crate::model::{Bqp, Error, Problem, States, Status, Stop, StopReason};
use crate::reformulate::{Context, Stack};

/// The time kept back from a limit for evaluating the answer exactly. That comes after the stop and must
/// run to its end, so it cannot poll. It shows on millions of terms.
const WIND_DOWN_PER_TERM: Duration = Duration::from_nanos(350);

/// Every search of `solve`, `count`, `bound` and a cluster starts here.
pub(super) fn run(
    problem: &Problem,
    options: &Options,
    plan: &Plan,
    environment: Environment,
) -> Result<Outcome, Error> {
    let started = Instant::now();
    let size = problem.terms.len() + problem.products.len();
    let stop = &wound_down(&environment.stop.child(plan.default_time), size);
    let environment = Environment { stop, ..environment };
    let files = Files::claim(plan)?;
    let (problem, tolerance_warning) = files.with_stored_choices(problem)?;
    let start = start::find(&problem, options, plan, stop)?;

    let mut outcome = attempt(&problem, plan, start, files, environment)?;
    if outcome.judgement == Judgement::Blurred && plan.question.is_one() {
        outcome = near_ties::resolve(&problem, plan, outcome, |plan, start| {
            attempt(&problem, plan, Some(start), Files::claim(plan)?, environment)
        })?;
    }
    outcome.warnings.extend(ignored::by_search(options, plan.settings.heuristics.as_deref()));
    outcome.warnings.extend(fractions::warning(&problem).into_iter().chain(tolerance_warning));
    outcome.warnings.extend(near_ties::warning(&problem, &outcome));
    if outcome.status == Status::Infeasible {
        let unwatched = Environment { engine: &Threads, stop, latest: &Mutex::new(None) };
        outcome.warnings.extend(near_miss::warning(
            &problem,
            plan,
            outcome.nodes,
            |loosened, plan| attempt(loosened, plan, None, Files::none(), unwatched),
        ));
    }
    stop.take_failure()?;
    Ok(Outcome { seconds: started.elapsed().as_secs_f64(), ..outcome })
}

/// A signal that fires early enough for this many terms to be evaluated within the limit of `stop`.
fn wound_down(stop: &Stop, terms: usize) -> Stop {
    let wind_down = WIND_DOWN_PER_TERM * terms as u32;
    stop.child(stop.remaining().map(|left| left.saturating_sub(wind_down).max(left / 2)))
}

/// One answer to the plan's question: on the problem's own variables if that is the quicker way, and else on its graph.
pub(super) fn attempt(
    problem: &Problem,
    plan: &Plan,
    mut start: Option<States>,
    files: Files,
    environment: Environment,
) -> Result<Outcome, Error> {
    let own = OwnVariables::of(problem, plan, &files, environment.stop)?;
    let method = own.as_ref().and_then(|own| own.method(plan, &files, environment.stop));
    let Some((own, method)) = own.as_ref().zip(method) else {
        return attempt_on_graph(problem, plan, start, files, environment);
    };
    if let Some(trial) = own.trial(&method, plan, &files) {
        let here = Environment { engine: &Threads, ..environment };
        let outcome = attempt_on_graph(problem, &trial, start.clone(), Files::none(), here)?;
        if outcome.status.has_assignment() {
            start = Some(States::new(problem.is_narrow(), outcome.view().states()));
        }
        let is_out_of_work = outcome.stopped_by == Some(StopReason::Nodes);
        if !is_out_of_work && !plan.keeps_files() {
            return Ok(outcome);
        } else if outcome.stopped_by.is_none() {
            // The trial has written no files, so its short search is made again.
            return attempt_on_graph(problem, plan, start, files, environment);
        }
    }
    let findings = own.search(&method, problem, plan, start.as_ref(), files, environment)?;
    Ok(conclude(problem, plan, findings, start))
}

/// One pass down the stack and back.
fn attempt_on_graph(
    problem: &Problem,
    plan: &Plan,
    start: Option<States>,
    mut files: Files,
    environment: Environment,
) -> Result<Outcome, Error> {
    let termwise = termwise_bound(problem)?;
    let mut doubtful = None;
    let mut penalties = |bqp: Bqp, copies: usize, starts: &mut Vec<States>| {
        check_memory(bqp, capacity::SEARCH)?;
        if files.is_resuming() {
            return files.resume_on(problem, plan.needs, bqp);
        }
        let recovery = Finder::recover(bqp, problem.variables(), copies, plan, environment.stop);
        files.begin_on(problem, plan.needs, bqp, recovery.proved.as_ref());
        starts.splice(..0, recovery.start.map(States::from));
        doubtful = recovery.doubtful;
        Ok(recovery.proved.map(|proved| (proved.penalties, proved.restated)))
    };
    let context = Context {
        counts: plan.question.is_count(),
        bisection: plan.bisection,
        is_stored: plan.keeps_files(),
        starts: Vec::from_iter(start.clone()),
        penalties: Some(&mut penalties),
        stop: environment.stop.clone(),
        ..Context::needing(plan.needs)
    };
    let Some(stack) = Stack::build(problem, context)? else {
        let findings = Findings::unsearched(termwise, plan, environment.stop);
        return Ok(conclude(problem, plan, findings, start));
    };

    let task = Task {
        bqp: stack.bqp(),
        shift: &stack.shift(),
        copies: stack.copies(),
        starts: stack.starts(),
        known_bound: plan.uses_known_bound.then_some(&termwise),
        plan,
    };
    let added_terms = task.bqp.terms.len().saturating_sub(problem.terms.len());
    let environment =
        Environment { stop: &wound_down(environment.stop, added_terms), ..environment };
    let findings = match Layers::for_task(task) {
        Some(layers) => layers.search(task, environment)?,
        None => single::search(task, files, environment)?,
    };

    let optimum = findings.best.as_ref().filter(|_| findings.is_proved);
    let warning = doubtful
        .zip(optimum)
        .and_then(|(rows, optimum)| breach(&rows, stack.bottom(), optimum.binary()));
    let findings = findings.surveyed(problem, &stack, plan, environment.stop).lifted(&stack);
    let mut outcome = conclude(problem, plan, findings, start);
    outcome.warnings.extend(warning);
    Ok(outcome)
}
