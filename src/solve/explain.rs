//! Why a problem is infeasible: rows that cannot hold together, none of which can be left out.
//!
//! Runs of rows are left out for good wherever the rest stays infeasible, and are halved where it does not.
//! So k rows among n take about 2k·log₂(n/k) searches, each without an objective.

use std::ops::Range;
use std::sync::Mutex;
use std::time::Instant;

use serde::Serialize;

use super::Options;
use super::plan::Plan;
use super::run::attempt;
use super::single::{Environment, Threads};
use super::store::Files;
use crate::model::{
    Constraint, Domain, Error, MAX_STATE, Problem, Ranges, Status, Stop, StopReason,
};

/// The share of the time left that one search may take, once the problem is known to be infeasible.
const TIME_SHARE: f64 = 0.25;
/// A search that leaves several rows out gets twice the nodes of the first search, and this many more.
/// If it needs still more, the two halves of those rows are tried apart.
const EXTRA_NODES: u64 = 1000;
/// An integer that loses its bound with some rows is searched this far beyond the bound that it had.
const MARGIN: i64 = 1000;

/// The result of [`explain`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// `Infeasible` if there is a conflict, `Feasible` if some assignment obeys all constraints, and
    /// `Unknown` if the run stopped before it could tell.
    pub status: Status,
    /// The names of constraints that are proved unable to hold together. One without a name is
    /// `constraint 1` if it is the first, and so on.
    pub conflict: Vec<String>,
    /// Their indices among the problem's constraints, where a bisection comes last. Neighbours of one name count as
    /// one constraint, as do the pieces that a reader makes of a row with products.
    pub indices: Vec<usize>,
    /// Whether it is proved that the conflict would be feasible without any one of its constraints.
    pub minimal: bool,
    /// Wall time.
    pub seconds: f64,
    /// What ended the run, or one of its searches, too early.
    pub stopped_by: Option<StopReason>,
}

/// Finds constraints that cannot hold together, if the problem is infeasible.
///
/// Of `options` it uses `time_limit`, `cancel`, `threads`, `seed` and `bisection`. A run that stops early gives the
/// smallest conflict that it has proved.
///
/// ```
/// let problem = mcbb::Problem::qubo(3, [(0, 1, 1)])?.with_fixed(0, 1)?.with_cardinality(3);
/// let explanation = mcbb::explain(&problem.with_conflict(1, 2)?, &mcbb::Options::default())?;
/// assert_eq!(explanation.conflict, ["cardinality", "not both 1 and 2"]);
/// # Ok::<(), mcbb::Error>(())
/// ```
pub fn explain(problem: &Problem, options: &Options) -> Result<Explanation, Error> {
    let (started, stop) = (Instant::now(), options.stop());
    let mut whole = problem.with_only_rows(problem.constraints.clone());
    if options.bisection {
        whole = whole.with_bisection_either_way()?;
    }
    let trials = Trials::new(&whole, options)?;
    let all: Vec<usize> = (0..trials.rows.len()).collect();
    let first = trials.search(&all, None, &stop)?;
    let status = first.status;
    let Conflict { rows: conflict, minimal, stopped_by } = match status {
        Status::Infeasible => trials.shrink(all, first.nodes, &stop),
        _ => Conflict { rows: Vec::new(), minimal: false, stopped_by: first.stopped_by },
    };
    let pieces = conflict.iter().map(|&row| trials.rows[row].clone());
    let name = |pieces: Range<usize>| {
        let first = &whole.constraints[pieces.start];
        first.name.clone().unwrap_or_else(|| first.title(pieces.start))
    };
    Ok(Explanation {
        status,
        conflict: pieces.clone().map(name).collect(),
        indices: pieces.flatten().collect(),
        minimal,
        seconds: started.elapsed().as_secs_f64(),
        stopped_by,
    })
}

/// What a search has shown of some rows.
struct Trial {
    /// `Feasible`, `Infeasible` or `Unknown`.
    status: Status,
    nodes: u64,
    stopped_by: Option<StopReason>,
}

/// Rows that are proved unable to hold together.
struct Conflict {
    rows: Vec<usize>,
    minimal: bool,
    stopped_by: Option<StopReason>,
}

/// Searches on subsets of a problem's rows.
struct Trials<'a> {
    whole: &'a Problem,
    ranges: Ranges<'a>,
    /// The constraints that make up each row. Soft ones are left out.
    rows: Vec<Range<usize>>,
    options: &'a Options,
}

impl<'a> Trials<'a> {
    fn new(whole: &'a Problem, options: &'a Options) -> Result<Self, Error> {
        let (mut rows, mut start) = (Vec::new(), 0);
        let are_one = |a: &Constraint, b: &Constraint| {
            a.name.is_some() && a.name == b.name && a.softness.or(b.softness).is_none()
        };
        for pieces in whole.constraints.chunk_by(are_one) {
            rows.extend(pieces[0].softness.is_none().then_some(start..start + pieces.len()));
            start += pieces.len();
        }
        Ok(Self { whole, ranges: whole.ranges()?, rows, options })
    }

    /// Searches the rows with these indices.
    fn search(&self, rows: &[usize], node_limit: Option<u64>, stop: &Stop) -> Result<Trial, Error> {
        let pieces = rows.iter().flat_map(|&row| &self.whole.constraints[self.rows[row].clone()]);
        let mut problem = self.whole.with_only_rows(pieces.cloned().collect());
        let is_whole_range = self.bound_integers(&mut problem);
        let Options { threads, seed, .. } = *self.options;
        let options = Options { prove: true, node_limit, threads, seed, ..Options::default() };
        let environment = Environment { engine: &Threads, stop, latest: &Mutex::new(None) };
        let plan = Plan::to_solve(&problem, &options)?;
        let outcome = attempt(&problem, &plan, None, Files::none(), environment)?;
        stop.take_failure()?;
        let status = match outcome.status {
            Status::Optimal | Status::Feasible => Status::Feasible,
            Status::Infeasible if is_whole_range => Status::Infeasible,
            _ => Status::Unknown,
        };
        let stopped_by = outcome.stopped_by.filter(|_| status == Status::Unknown);
        Ok(Trial { status, nodes: outcome.nodes, stopped_by })
    }

    /// Gives bounds to the integers that had theirs from rows which `problem` lacks. Returns whether that is sure to
    /// lose nothing, as it does for an integer that is in no row.
    fn bound_integers(&self, problem: &mut Problem) -> bool {
        if !problem.has_integers() {
            return true;
        }
        let mut is_used = vec![false; problem.variables()];
        for variable in problem.constraints.iter().flat_map(Constraint::variables) {
            is_used[variable as usize] = true;
        }
        for (variable, domain) in problem.domains.iter_mut().flatten().enumerate() {
            if matches!(domain, Domain::Integer(..)) && !is_used[variable] {
                let (least, _) = self.ranges.of(variable);
                *domain = Domain::integer(least, least);
            }
        }
        if problem.ranges().is_ok() {
            return true;
        }
        for (variable, domain) in problem.domains.iter_mut().flatten().enumerate() {
            if let Domain::Integer(lower, upper) = *domain
                && is_used[variable]
            {
                let (least, most) = self.ranges.of(variable);
                let lower = (least - MARGIN).max(lower.unwrap_or(i64::MIN)).max(-MAX_STATE);
                let upper = (most + MARGIN).min(upper.unwrap_or(i64::MAX)).min(MAX_STATE);
                *domain = Domain::integer(lower, upper);
            }
        }
        false
    }

    /// A conflict among `rows`, which `nodes` have proved infeasible.
    ///
    /// A row that is found to be needed stays needed: the assignment that shows it obeys any subset of the others.
    fn shrink(&self, rows: Vec<usize>, nodes: u64, stop: &Stop) -> Conflict {
        let mut runs = Vec::from(halves(0..rows.len()));
        let mut conflict = Conflict { rows, minimal: true, stopped_by: None };
        while let Some(run) = runs.pop() {
            if run.is_empty() {
                continue;
            } else if stop.is_set() {
                return Conflict { minimal: false, stopped_by: stop.reason(), ..conflict };
            }
            let rest: Vec<usize> =
                conflict.rows.iter().copied().filter(|row| !run.contains(row)).collect();
            let node_limit = (run.len() > 1).then_some(2 * nodes + EXTRA_NODES);
            match self.search(&rest, node_limit, &stop.share(TIME_SHARE)) {
                Ok(Trial { status: Status::Infeasible, .. }) => conflict.rows = rest,
                Ok(_) if run.len() > 1 => runs.extend(halves(run)),
                Ok(Trial { status: Status::Feasible, .. }) => {}
                Ok(Trial { stopped_by, .. }) => {
                    conflict = Conflict {
                        minimal: false,
                        stopped_by: stopped_by.or(conflict.stopped_by),
                        ..conflict
                    };
                }
                Err(error) => {
                    log::warn!("the conflict could not be made smaller: {error}");
                    let stopped_by =
                        matches!(error, Error::OutOfMemory(_)).then_some(StopReason::Memory);
                    return Conflict { minimal: false, stopped_by, ..conflict };
                }
            }
        }
        conflict
    }
}

/// In the order for a stack, from which the earlier half is taken first.
fn halves(run: Range<usize>) -> [Range<usize>; 2] {
    let middle = run.start + run.len() / 2;
    [middle..run.end, run.start..middle]
}
