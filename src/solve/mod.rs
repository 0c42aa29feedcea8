//! From a [`Problem`] and [`Options`] to an [`Outcome`]: presolve, search, and lift the answer back.

mod alone;
mod bisection;
mod input;
mod instance;
mod options;
mod outcome;
mod portfolio;
mod verify;

use std::ops::ControlFlow;
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

pub use alone::{bound, heuristic};
pub use input::{load, read, read_solution};
use instance::Instance;
pub use options::Options;
pub use outcome::{BoundOutcome, HeuristicOutcome, Outcome, Progress, Status};
pub use verify::{Verification, verify};

use crate::bound::BoundKind;
use crate::model::{Error, Graph, Mapping, Problem, Stop, StopReason};
use crate::search::{self, LARGE, Observer, Open, Tally};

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

/// Turns the search's tallies into progress, and answers with the gap that the user allows.
struct Tracker<'a> {
    instance: &'a Instance<'a>,
    gap: f64,
    latest: &'a Mutex<Option<Progress>>,
}

impl Observer for Tracker<'_> {
    fn observe(&self, tally: Tally) -> i64 {
        let ((value, bound), Tally { nodes, closed, .. }) =
            (self.instance.objectives(tally), tally);
        let allowance = if self.gap > 0.0 { self.instance.allowance(&value, self.gap) } else { 0 };
        if let Ok(mut latest) = self.latest.lock() {
            *latest = Some(Progress {
                gap: value.gap_to(&bound),
                value,
                bound,
                nodes,
                closed,
                seconds: 0.0,
            });
        }
        allowance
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
    let instance = Instance::new(problem, options, &settings, Mapping::new(problem), stop);
    let blocks = &instance.blocks[..];
    blocks.iter().try_for_each(|block| check_capacity(settings.bound, block.graph()))?;
    let tracker = Tracker { instance: &instance, gap: options.gap.unwrap_or(0.0), latest };
    let open: Vec<Open> =
        blocks.iter().enumerate().rev().map(|(index, block)| Open::root(index, block)).collect();
    search::find_first_cuts(blocks, &settings, stop);

    let large = blocks.iter().any(|block| block.graph().vertices() > LARGE);
    let anytime = large
        && !options.prove
        && stop.remaining().is_some()
        && settings.heuristics.is_none()
        && options.node_limit.is_none();
    let (open, reason) = if anytime {
        portfolio::run(blocks, open, &settings, stop, &tracker)
    } else {
        search::run(blocks, open, &settings, stop, &tracker)
    };
    Ok(instance.outcome(Tally::new(blocks, open.iter()), reason, started.elapsed().as_secs_f64()))
}
