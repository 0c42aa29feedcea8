//! From a [`Problem`] and [`Options`] to an [`Outcome`]: presolve, search, and lift the answer back.

mod alone;
mod bisection;
mod input;
mod options;
mod outcome;
mod verify;

use std::ops::ControlFlow;
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

pub use alone::{bound, heuristic};
pub use input::{load, read, read_solution};
pub use options::Options;
pub use outcome::{BoundOutcome, HeuristicOutcome, Outcome, Progress, Status};
pub use verify::{Verification, verify};

use crate::bound::BoundKind;
use crate::model::{Error, Graph, Mapping, Problem, Stop, StopReason};
use crate::search::{self, Block, Observer, Open, Tally};

/// How long a run takes when neither a proof nor a limit is asked for.
const DEFAULT_TIME: Duration = Duration::from_secs(3);
/// How often the progress callback is called.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

/// Finds the best assignment that the options allow time for, and a bound on the optimum.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, Error> {
    run(problem, options, &options.stop(), &Mutex::new(None))
}

/// [`solve`], calling `progress` on the calling thread about twenty times a second.
/// If it breaks, the run ends promptly with the best result so far.
pub fn solve_with(
    problem: &Problem,
    options: &Options,
    mut progress: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    let (started, stop, latest) = (Instant::now(), options.stop(), Mutex::new(None));
    std::thread::scope(|scope| {
        let (running, finished) = mpsc::channel::<()>();
        let solver = scope.spawn(|| {
            let _running = running;
            run(problem, options, &stop, &latest)
        });
        // Also stops the solver if the callback panics.
        let _stop_on_exit = Interrupter(&stop);
        while finished.recv_timeout(PROGRESS_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
            let Some(state) = latest.lock().ok().and_then(|latest| latest.clone()) else {
                continue;
            };
            if progress(&Progress { seconds: started.elapsed().as_secs_f64(), ..state }).is_break()
            {
                stop.raise(StopReason::Interrupt);
                break;
            }
        }
        solver.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

struct Interrupter<'a>(&'a Stop);

impl Drop for Interrupter<'_> {
    fn drop(&mut self) {
        self.0.raise(StopReason::Interrupt);
    }
}

fn check_capacity(kind: BoundKind, graph: &Graph) -> Result<(), Error> {
    let (vertices, limit) = (graph.vertices(), kind.capacity());
    if vertices > limit {
        return Err(Error::invalid(format!(
            "--bound {kind} takes at most {limit} vertices, and this has {vertices}"
        )));
    }
    Ok(())
}

struct Tracker<'a> {
    mapping: &'a Mapping,
    added: i64,
    gap: f64,
    latest: &'a Mutex<Option<Progress>>,
}

impl Observer for Tracker<'_> {
    fn observe(&self, tally: Tally) -> i64 {
        let value = self.mapping.objective(tally.weight - self.added);
        let bound = self.mapping.bound(tally.ceiling - self.added);
        let spare =
            self.gap * value.to_f64().abs() - self.mapping.tolerance().to_f64() * (1.0 + self.gap);
        let Tally { nodes, closed, .. } = tally;
        *self.latest.lock().unwrap() =
            Some(Progress { gap: value.gap_to(&bound), value, bound, nodes, closed, seconds: 0.0 });
        (spare / self.mapping.unit().abs()) as i64
    }
}

fn run(
    problem: &Problem,
    options: &Options,
    stop: &Stop,
    latest: &Mutex<Option<Progress>>,
) -> Result<Outcome, Error> {
    let started = Instant::now();
    let settings = options.settings(problem)?;
    let limited = options.prove
        || options.time_limit.is_some()
        || options.node_limit.is_some()
        || options.gap.is_some();
    let stop = &stop.child((!limited).then_some(DEFAULT_TIME));
    let (mapping, graph) = Mapping::new(problem);
    let (graph, added) =
        if options.bisection { bisection::reward_balance(graph) } else { (graph, 0) };
    check_capacity(settings.bound, &graph)?;
    let blocks = [Block::new(graph, options.bisection)];
    options.initial.iter().for_each(|initial| blocks[0].offer(mapping.cut(initial)));
    search::find_first_cuts(&blocks, &settings, stop);
    let tracker = Tracker { mapping: &mapping, added, gap: options.gap.unwrap_or(0.0), latest };
    let (open, reason) =
        search::run(&blocks, vec![Open::root(0, &blocks[0])], &settings, stop, &tracker);
    let tally = Tally::new(&blocks, open.iter());
    let assignment = mapping.assignment(&blocks[0].incumbent());
    let (value, bound) = (problem.value_at(&assignment), mapping.bound(tally.ceiling - added));
    let optimal = tally.ceiling == tally.weight;
    Ok(Outcome {
        status: if optimal { Status::Optimal } else { Status::Feasible },
        sense: problem.sense(),
        gap: if optimal { 0.0 } else { value.gap_to(&bound) },
        value,
        bound,
        tolerance: mapping.tolerance(),
        nodes: tally.nodes,
        seconds: started.elapsed().as_secs_f64(),
        stopped_by: reason.filter(|_| !optimal),
        assignment,
        write_errors: Vec::new(),
    })
}
