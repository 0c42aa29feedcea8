//! The root's bound, without branching.

use std::sync::Mutex;
use std::time::Instant;

use bigdecimal::{BigDecimal, FromPrimitive, RoundingMode};

use super::capacity::{self, check_bound, check_memory};
use super::pipeline::{self, Purpose};
use super::reformulate::{Bisected, Compact, products};
use super::{BoundOutcome, Options, Outcome, Status, ignored};
use crate::bound::{Alone, BoundKind, Cuts, Effort, Request, Verdict};
use crate::check::{counting_bound, termwise_bound};
use crate::model::{Allowed, Error, Mapping, Problem, Stop, Subproblem, Value, seeded};
use crate::presolve::Tightened;

/// Decimal places of a unit of weight that a bound is given to.
const BOUND_PLACES: i64 = 4;

/// Proves a bound on the optimum, without branching.
///
/// With `bound`, `cuts` or `classic` set, it is that relaxation's own value on the problem as it stands.
/// Otherwise it is the tighter of the default relaxation's and of what [`solve`](crate::solve) proves at
/// its root. Of `options` it also uses `bisection`, `time_limit`, `cancel` and `seed`.
pub fn bound(problem: &Problem, options: &Options) -> Result<BoundOutcome, Error> {
    let (started, stop) = (Instant::now(), options.stop());
    let is_default = options.bound.is_none() && options.cuts.is_none() && !options.classic;
    let root = is_default.then(|| search_root(problem, options, &stop)).transpose()?;
    let bound = match root.filter(|root| root.status != Status::Infeasible) {
        Some(root) if root.status == Status::Optimal => root.bound,
        Some(root) => problem.sense.tighter(relaxed_bound(problem, options, &stop)?, root.bound),
        None => relaxed_bound(problem, options, &stop)?,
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
    options.settings()?;
    let options = Options {
        prove: true,
        node_limit: Some(1),
        threads: 1,
        seed: options.seed,
        bisection: options.bisection,
        ..Options::default()
    };
    pipeline::run(problem, &options, Purpose::Solve, stop, &Mutex::new(None))
}

fn relaxed_bound(problem: &Problem, options: &Options, stop: &Stop) -> Result<Value, Error> {
    if !problem.products.is_empty() {
        let termwise = termwise_bound(problem);
        return Ok(match products::reduce(problem, options, stop)? {
            Some((quadratic, options)) => {
                problem.sense.tighter(relaxed_bound(&quadratic, &options, stop)?, termwise)
            }
            None => termwise,
        });
    }
    let bisected = Bisected::new(problem, options)?;
    let compact = Compact::new(&bisected.problem, &bisected.options, false);
    let (problem, options) = (&*compact.problem, &*compact.options);
    let settings = options.settings_for(problem)?;
    check_memory(problem, capacity::SEARCH)?;
    let (mapping, graph) = Mapping::new(problem.quadratic_part());
    let allowed = Allowed::of(problem.quadratic_part());
    let termwise = counting_bound(termwise_bound(problem), &mapping, &graph, &allowed);
    // Cliques say in one row what conflicts say in many, and the LP sees only that form.
    let (tightened, graph, allowed) = Tightened::by_rows(graph, allowed, stop);
    let trivial = BigDecimal::from(graph.positive_weight() + tightened.constant);
    let sub = Subproblem::constrained(graph, allowed);
    let verdict = relax(sub, settings.bound, settings.cuts, options.seed, stop)?;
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
    let request = Request { sub: &sub, warm: None, effort: Effort::Converge, stop };
    let mut context = Alone { goal: 0, vertices: sub.graph.vertices(), rng: &mut seeded(seed, 1) };
    let verdict = kind.build(cuts, false).bound(&request, &mut context);
    stop.take_failure()?;
    Ok(verdict)
}
