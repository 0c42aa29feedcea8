//! From a [`Problem`] and [`Options`] to an [`Outcome`]: presolve, search, and lift the answer back.

mod alone;
mod balanced;
mod capacity;
pub(crate) mod cluster;
mod fractions;
mod input;
mod instance;
mod json;
mod options;
mod outcome;
mod portfolio;
mod reformulate;
mod rounding;
mod store;
mod verify;

use std::ops::ControlFlow;
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

pub use alone::{bound, heuristic};
pub use balanced::verify_bisection;
pub use input::{load, read, read_solution, solution_and_warnings};
use instance::Instance;
pub use options::Options;
pub use outcome::{BoundOutcome, HeuristicOutcome, Outcome, Progress, Solution, Status};
use reformulate::{Layers, bisection};
use store::Archive;
pub use verify::{Verification, verify};

use crate::bound::BoundKind;
use crate::model::{Error, Graph, Problem, Stop, StopReason};
use crate::search::{self, LARGE, Observer, Open, Tally, lock};

/// How long a run takes when neither a proof nor a limit is asked for.
const DEFAULT_TIME: Duration = Duration::from_secs(3);
/// The time kept back from a limit for stopping and for evaluating the answer; it shows on millions of terms.
const WIND_DOWN_PER_TERM: Duration = Duration::from_nanos(350);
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
            let Some(state) = lock(&latest).clone() else {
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
    instance: &'a Instance,
    archive: Mutex<Archive>,
    gap: f64,
    latest: &'a Mutex<Option<Progress>>,
}

impl Observer for Tracker<'_> {
    fn observe(&self, tally: Tally) -> i64 {
        let progress = self.instance.progress(tally);
        let allowance =
            if self.gap > 0.0 { self.instance.allowance(&progress.value, self.gap) } else { 0 };
        *lock(self.latest) = Some(progress);
        allowance
    }

    fn record(&self, records: &[u8]) {
        lock(&self.archive).record(records);
    }

    fn checkpoint(&self, open: &dyn Fn() -> Vec<Open>) {
        let mut archive = lock(&self.archive);
        if archive.is_due() {
            archive.save(self.instance, open());
        }
    }
}

fn run(
    problem: &Problem,
    options: &Options,
    stop: &Stop,
    latest: &Mutex<Option<Progress>>,
) -> Result<Outcome, Error> {
    let started = Instant::now();
    let limited = options.prove
        || options.time_limit.is_some()
        || options.node_limit.is_some()
        || options.gap.is_some();
    let stop = &stop.child((!limited).then_some(DEFAULT_TIME));
    let wind_down = WIND_DOWN_PER_TERM * problem.terms.len() as u32;
    let stop =
        &stop.child(stop.remaining().map(|left| left.saturating_sub(wind_down).max(left / 2)));
    // Layers are several searches, which one certificate, checkpoint or gap cannot span.
    let single =
        options.certificate.is_some() || options.checkpoint.is_some() || options.gap.is_some();
    let outcome = match (options.presolve && !options.classic && !single)
        .then(|| Layers::find(problem))
        .flatten()
    {
        Some(layers) => layers.solve(problem, options, stop, latest, |part, options, stop| {
            search_problem(part, options, stop, &Mutex::new(None))
        })?,
        None => search_problem(problem, options, stop, latest)?,
    };
    Ok(Outcome { seconds: started.elapsed().as_secs_f64(), ..outcome })
}

fn search_problem(
    problem: &Problem,
    options: &Options,
    stop: &Stop,
    latest: &Mutex<Option<Progress>>,
) -> Result<Outcome, Error> {
    let settings = options.settings_for(problem)?;
    let (instance, open, archive) = Instance::prepare(problem, options, &settings, stop)?;
    let blocks = &instance.blocks[..];
    let tracker = Tracker {
        instance: &instance,
        archive: Mutex::new(archive),
        gap: options.gap.unwrap_or(0.0),
        latest,
    };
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
    let tally = Tally::new(blocks, open.iter());
    let archive = tracker.archive.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
    let (outcome, write_errors) =
        (instance.outcome(problem, tally, reason), archive.finish(&instance, open, tally));
    Ok(Outcome { write_errors, ..outcome })
}
