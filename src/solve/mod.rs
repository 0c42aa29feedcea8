//! From a [`Problem`] and [`Options`] to an [`Outcome`]. `pipeline` has the steps in order.

mod alone;
mod capacity;
pub(crate) mod cluster;
mod fractions;
pub(crate) mod ignored;
mod input;
mod json;
mod list;
mod near_miss;
mod options;
mod outcome;
mod pipeline;
mod portfolio;
mod prepared;
mod reduce;
mod reformulate;
mod repair;
mod root;
mod rounding;
mod statement;
mod store;
mod tracker;
mod verify;
mod wish;

use std::ops::ControlFlow;
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

pub use alone::heuristic;
pub use input::{load, read, read_solution, solution_and_warnings};
pub use options::Options;
pub use outcome::{BoundOutcome, HeuristicOutcome, Outcome, Progress, Solution};
use pipeline::{Purpose, run};
pub use repair::repair;
pub use root::bound;
pub use verify::{verify, verify_bisection};

use crate::check::Verification;
use crate::model::{Error, Problem, Status, Stop, StopReason};
use crate::search::lock;

/// How often the progress callback is called.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

/// Finds the best assignment that the options allow time for, and a bound on the optimum.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, Error> {
    run(problem, options, Purpose::Solve, &options.stop(), &Mutex::new(None))
}

/// Proves the optimum, and counts the assignments that attain it without listing them.
///
/// A cut of a graph and its complement count once, unless the graph has constraints. Where coefficients
/// were rounded, the ties are those of the rounded problem. A count has no certificate.
pub fn count(problem: &Problem, options: &Options) -> Result<Outcome, Error> {
    run(problem, options, Purpose::Count, &options.stop(), &Mutex::new(None))
}

/// [`count`], with progress as in [`solve_with`].
pub fn count_with(
    problem: &Problem,
    options: &Options,
    progress: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    watch(problem, options, Purpose::Count, progress)
}

/// [`solve`], calling `progress` on the calling thread about twenty times a second.
/// If it breaks, the run ends promptly with the best result so far.
pub fn solve_with(
    problem: &Problem,
    options: &Options,
    progress: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    watch(problem, options, Purpose::Solve, progress)
}

fn watch(
    problem: &Problem,
    options: &Options,
    purpose: Purpose,
    mut progress: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    let (started, stop, latest) = (Instant::now(), options.stop(), Mutex::new(None));
    std::thread::scope(|scope| {
        let (running, finished) = mpsc::channel::<()>();
        let solver = scope.spawn(|| {
            let _running = running;
            run(problem, options, purpose, &stop, &latest)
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
