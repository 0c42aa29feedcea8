//! Whether an infeasible problem would be feasible with a slightly wider tolerance.
//!
//! Other solvers let rows be off by about 10⁻⁶, so a model that they solve can be infeasible here.

use crate::model::{Allowed, Argument, Decimal, Error, Problem, Setting, Value};
use crate::solve::plan::Plan;
use crate::solve::{Options, Outcome};

/// The wider tolerance is at least this, and at least this many times the row's own.
const LEAST_SHARE: f64 = 2e-5;
const WIDENING: f64 = 10.0;
/// The second search may take this many nodes more than twice the first.
const EXTRA_NODES: u64 = 1000;

/// The rows of `problem` with wider tolerances, and no objective.
fn loosened(problem: &Problem) -> Problem {
    let hard = problem.constraints.iter().filter(|row| row.softness.is_none());
    let mut loosened = problem.with_only_rows(hard.cloned().collect());
    for row in &mut loosened.constraints {
        let share = (WIDENING * row.tolerance.share.approximate()).clamp(LEAST_SHARE, 1.0);
        row.tolerate(Decimal::printed(share, 2).expect("it is in range"));
    }
    loosened
}

/// The warning for a problem that `nodes` have proved infeasible, if `solve` finds a near miss.
pub(in crate::solve) fn warning(
    problem: &Problem,
    plan: &Plan,
    nodes: u64,
    solve: impl FnOnce(&Problem, &Plan) -> Result<Outcome, Error>,
) -> Option<String> {
    let loosened = loosened(problem);
    if problem.has_plain_rows()
        && Allowed::of(loosened.quadratic_part()) == Allowed::of(problem.quadratic_part())
    {
        return None;
    }
    let options = Options {
        prove: true,
        node_limit: Some(2 * nodes + EXTRA_NODES),
        bisection: plan.bisection,
        threads: plan.settings.threads,
        seed: plan.settings.seed,
        ..Options::default()
    };
    let found = solve(&loosened, &Plan::to_solve(&loosened, &options).ok()?)
        .ok()
        .filter(|found| found.status.has_assignment())?;
    let misses = problem.constraints.iter().enumerate().filter_map(|(index, row)| {
        let miss = row.miss(found.view())?;
        Some((Value(&miss.0 / row.size().0), miss, row.title(index)))
    });
    let (share, miss, title) = misses.max()?;
    let miss = Decimal::printed(miss.to_f64(), 2)?;
    let enough = 10f64.powf((1.01 * share.to_f64()).log10().ceil());
    Some(format!(
        "the problem is infeasible only narrowly: an assignment misses {title} by {miss}, and \
         {} would allow it",
        Setting::RowTolerance.to(Argument::Number(format!("{enough:.0e}")))
    ))
}
