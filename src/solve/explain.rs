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
use crate::model::{Error, Problem, Status, Stop, StopReason};

/// The share of the time left that one search may take, once the problem is known to be infeasible.
const TIME_SHARE: f64 = 0.25;
/// A search that leaves several rows out gets twice the nodes of the first search, and this many more.
/// If it needs still more, the two halves of those rows are tried apart.
const EXTRA_NODES: u64 = 1000;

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
    let trials = Trials::new(&whole, options);
    let all: Vec<usize> = (0..trials.rows.len()).collect();
    let (status, nodes) = trials.search(&all, None, &stop)?;
    let (conflict, minimal) = match status {
        Status::Infeasible => trials.shrink(all, nodes, &stop),
        _ => (Vec::new(), false),
    };
    let pieces = conflict.iter().map(|&row| trials.rows[row].clone());
    let name = |pieces: Range<usize>| {
        let first = &whole.constraints[pieces.start];
        first.name.clone().unwrap_or_else(|| first.title(pieces.start))
    };
    let is_answered = minimal || status == Status::Feasible;
    Ok(Explanation {
        status,
        conflict: pieces.clone().map(name).collect(),
        indices: pieces.flatten().collect(),
        minimal,
        seconds: started.elapsed().as_secs_f64(),
        stopped_by: (!is_answered).then(|| stop.reason().unwrap_or(StopReason::Time)),
    })
}

/// Searches on subsets of a problem's rows.
struct Trials<'a> {
    whole: &'a Problem,
    /// The constraints that make up each row.
    rows: Vec<Range<usize>>,
    options: &'a Options,
}

impl<'a> Trials<'a> {
    fn new(whole: &'a Problem, options: &'a Options) -> Self {
        let (mut rows, mut start) = (Vec::new(), 0);
        for pieces in whole.constraints.chunk_by(|a, b| a.name.is_some() && a.name == b.name) {
            rows.push(start..start + pieces.len());
            start += pieces.len();
        }
        Self { whole, rows, options }
    }

    /// Whether the rows with these indices are feasible, and the nodes that it took to find out.
    fn search(
        &self,
        rows: &[usize],
        node_limit: Option<u64>,
        stop: &Stop,
    ) -> Result<(Status, u64), Error> {
        let pieces = rows.iter().flat_map(|&row| &self.whole.constraints[self.rows[row].clone()]);
        let problem = self.whole.with_only_rows(pieces.cloned().collect());
        let Options { threads, seed, .. } = *self.options;
        let options = Options { prove: true, node_limit, threads, seed, ..Options::default() };
        let environment = Environment { engine: &Threads, stop, latest: &Mutex::new(None) };
        let plan = Plan::to_solve(&problem, &options)?;
        let outcome = attempt(&problem, &plan, None, Files::none(), environment)?;
        stop.take_failure()?;
        let status =
            if outcome.status.has_assignment() { Status::Feasible } else { outcome.status };
        Ok((status, outcome.nodes))
    }

    /// A conflict among `kept`, which `nodes` have proved infeasible, and whether it is minimal.
    ///
    /// A row that is found to be needed stays needed: the assignment that shows it obeys any subset of the others.
    fn shrink(&self, mut kept: Vec<usize>, nodes: u64, stop: &Stop) -> (Vec<usize>, bool) {
        let (mut runs, mut is_minimal) = (Vec::from(halves(0..kept.len())), true);
        while let Some(run) = runs.pop() {
            if run.is_empty() {
                continue;
            } else if stop.is_set() {
                return (kept, false);
            }
            let rest: Vec<usize> = kept.iter().copied().filter(|row| !run.contains(row)).collect();
            let node_limit = (run.len() > 1).then_some(2 * nodes + EXTRA_NODES);
            match self.search(&rest, node_limit, &stop.share(TIME_SHARE)) {
                Ok((Status::Infeasible, _)) => kept = rest,
                Ok(_) if run.len() > 1 => runs.extend(halves(run)),
                Ok((Status::Feasible, _)) => {}
                Ok(_) => is_minimal = false,
                Err(error) => {
                    log::warn!("the conflict could not be made smaller: {error}");
                    stop.raise(StopReason::Memory);
                    return (kept, false);
                }
            }
        }
        (kept, is_minimal)
    }
}

/// In the order for a stack, from which the earlier half is taken first.
fn halves(run: Range<usize>) -> [Range<usize>; 2] {
    let middle = run.start + run.len() / 2;
    [middle..run.end, run.start..middle]
}
