//! From a [`Problem`] and [`Options`] to an [`Outcome`].
//!
//! `plan` checks the options, and `run` has the steps in order: down the stack of reformulations, with the
//! penalties that `recover` finds, through a `single` search or a `strategy` of several, and back to a `result`.
//! `store` keeps the files, and `cluster` lets other machines do the searching.

mod capacity;
pub(crate) mod cluster;
#[cfg(feature = "cli")]
mod elaboration;
mod explain;
mod fractions;
pub(crate) mod ignored;
mod input;
mod optima;
mod options;
mod plan;
mod progress;
mod question;
mod recover;
mod result;
mod run;
mod single;
mod standalone;
mod start;
mod store;
mod strategy;
mod survey;
mod verify;

use std::ops::ControlFlow;
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

#[cfg(feature = "cli")]
pub(crate) use elaboration::Elaboration;
pub use explain::{Explanation, explain};
#[cfg(feature = "cli")]
pub(crate) use input::read_assignment;
pub use input::{load, read, read_solution, read_states, solution_and_warnings};
pub use options::Options;
use plan::Plan;
pub use progress::Progress;
pub use result::{BoundOutcome, HeuristicOutcome, Marginal, Outcome, Solution};
use run::run;
use single::{Environment, Threads};
pub use standalone::{bound, heuristic, repair};
pub use verify::{verify, verify_bisection};

use crate::model::{Error, Problem, Stop, StopReason};
use crate::search::lock;

/// How often the progress callback is called.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

/// Finds the best assignment that the options allow time for, and a bound on the optimum.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, Error> {
    run_unwatched(problem, options, &Plan::to_solve(problem, options)?, &options.stop())
}

/// Proves the optimum, and counts the assignments that attain it without listing them.
///
/// A cut of a graph and its complement count once, unless the graph has constraints. Where coefficients
/// were rounded, the ties are those of the rounded problem. A count has no certificate.
///
/// [`Options::marginals`] and [`Options::samples`] ask what the optima share, and for a fair draw from them.
pub fn count(problem: &Problem, options: &Options) -> Result<Outcome, Error> {
    run_unwatched(problem, options, &Plan::to_count(problem, options)?, &options.stop())
}

/// [`count`], with progress as in [`solve_with`].
pub fn count_with(
    problem: &Problem,
    options: &Options,
    progress: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    watch(problem, options, &Plan::to_count(problem, options)?, progress)
}

/// [`solve`], calling `progress` on the calling thread about twenty times a second.
/// If it breaks, the run ends promptly with the best result so far.
pub fn solve_with(
    problem: &Problem,
    options: &Options,
    progress: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    watch(problem, options, &Plan::to_solve(problem, options)?, progress)
}

fn run_unwatched(
    problem: &Problem,
    options: &Options,
    plan: &Plan,
    stop: &Stop,
) -> Result<Outcome, Error> {
    run(problem, options, plan, Environment { engine: &Threads, stop, latest: &Mutex::new(None) })
}

fn watch(
    problem: &Problem,
    options: &Options,
    plan: &Plan,
    mut progress: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    let (started, stop, latest) = (Instant::now(), options.stop(), Mutex::new(None));
    std::thread::scope(|scope| {
        let (running, finished) = mpsc::channel::<()>();
        let solver = scope.spawn(|| {
            let _running = running;
            run(
                problem,
                options,
                plan,
                Environment { engine: &Threads, stop: &stop, latest: &latest },
            )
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
