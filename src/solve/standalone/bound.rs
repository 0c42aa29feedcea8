//! The root's bound, without branching.

use std::time::Instant;

use bigdecimal::{BigDecimal, FromPrimitive, RoundingMode};

use crate::bound::{BoundKind, Cuts, Effort, FixedGoal, Request, Verdict};
use crate::check::{counting_bound, termwise_bound};
use crate::model::{
    Allowed, Error, Keeps, Mapping, Problem, Status, Stop, Subproblem, Value, seeded,
};
use crate::presolve::Tightened;
use crate::reformulate::{Context, Stack};
use crate::search::Settings;
use crate::solve::capacity::{self, check_bound, check_memory};
use crate::solve::plan::{self, Plan};
use crate::solve::{BoundOutcome, Options, Outcome, ignored, run_unwatched};

/// Decimal places of a unit of weight that a bound is given to.
const BOUND_PLACES: i64 = 4;

/// Proves a bound on the optimum, without branching.
///
/// With `bound`, `cuts` or `classic` set, it is that relaxation's own value on the problem as it stands.
/// Otherwise it is the tighter of the default relaxation's and of what [`solve`](crate::solve) proves at
/// its root. Of `options` it also uses `bisection`, `time_limit`, `cancel` and `seed`.
pub fn bound(problem: &Problem, options: &Options) -> Result<BoundOutcome, Error> {
    let (started, stop) = (Instant::now(), options.stop());
    let settings = plan::settings(options)?;
    let relaxed = || relaxed_bound(problem, options.bisection, &settings, &stop);
    let is_default = options.bound.is_none() && options.cuts.is_none() && !options.classic;
    let root = is_default.then(|| search_root(problem, options, &stop)).transpose()?;
    let bound = match root.filter(|root| root.status != Status::Infeasible) {
        Some(root) if root.status == Status::Optimal => root.bound,
        Some(root) => problem.sense.tighter(relaxed()?, root.bound),
        None => relaxed()?,
    };
    Ok(BoundOutcome {
        sense: problem.sense(),
        bound,
        seconds: started.elapsed().as_secs_f64(),
        stopped_by: stop.reason(),
        warnings: ignored::by_bound(options),
    })
}

/// A search of one subproblem, which has presolve and a goal to aim at.
fn search_root(problem: &Problem, options: &Options, stop: &Stop) -> Result<Outcome, Error> {
    let options = Options {
        prove: true,
        node_limit: Some(1),
        threads: 1,
        seed: options.seed,
        bisection: options.bisection,
        ..Options::default()
    };
    run_unwatched(problem, &options, &Plan::to_solve(problem, &options)?, stop)
}

fn relaxed_bound(
    problem: &Problem,
    bisection: bool,
    settings: &Settings,
    stop: &Stop,
) -> Result<Value, Error> {
    let termwise = termwise_bound(problem)?;
    let context = Context { bisection, stop: stop.clone(), ..Context::needing(Keeps::Optimum) };
    let Some(stack) = Stack::build(problem, context)? else { return Ok(termwise) };
    check_memory(stack.bqp(), capacity::SEARCH)?;
    let ((mapping, graph), allowed) = (Mapping::new(stack.bqp()), Allowed::of(stack.bqp()));
    let mapping = mapping.shifted(&stack.shift());
    let termwise = counting_bound(termwise, &mapping, &graph, &allowed);
    // Cliques say in one row what conflicts say in many, and the LP sees only that form.
    let (tightened, graph, allowed) = Tightened::by_rows(graph, allowed, stop);
    let trivial = BigDecimal::from(graph.positive_weight() + tightened.constant);
    let sub = Subproblem::constrained(graph, allowed);
    let verdict = relax(sub, settings.bound, settings.cuts, settings.seed, stop)?;
    let proved = verdict.proved.and_then(|proved| {
        let fraction = BigDecimal::from_f64(proved.fraction)?;
        let fraction = fraction.with_scale_round(BOUND_PLACES, RoundingMode::Up);
        Some(fraction + proved.ceiling + tightened.constant)
    });
    let relaxed = mapping.bound(proved.filter(|proved| *proved < trivial).unwrap_or(trivial));
    Ok(problem.sense.tighter(relaxed, termwise))
}

/// Solves a relaxation until it converges.
pub(super) fn relax(
    sub: Subproblem,
    kind: BoundKind,
    cuts: Cuts,
    seed: u64,
    stop: &Stop,
) -> Result<Verdict, Error> {
    check_bound(kind, &sub.graph, 1)?;
    if sub.graph.edge_count() == 0 {
        return Ok(Verdict::default());
    }
    let request = Request::new(&sub, None, Effort::Converge, stop);
    let rng = &mut seeded(seed, 1);
    let mut context = FixedGoal::new(0, sub.graph.vertices(), rng);
    let verdict = kind.build(cuts, false).bound(&request, &mut context);
    stop.take_failure()?;
    Ok(verdict)
}
