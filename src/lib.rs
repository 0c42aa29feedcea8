//! An exact solver for Max-Cut, QUBO and Ising problems.
//!
//! Build a [`Problem`] or [`load`] one, choose [`Options`], and call [`solve`]. The [`Outcome`]
//! holds the best assignment found and a bound that is valid however the run ended.
//!
//! ```
//! use mcbb::{Options, Problem, Status};
//!
//! // A 5-cycle: some edge must stay uncut, and it is best that it be the lightest.
//! let edges = [(0, 1, 0.1), (1, 2, 0.2), (2, 3, 0.2), (3, 4, 0.3), (4, 0, 0.4)];
//! let problem = Problem::max_cut(5, edges)?;
//!
//! let mut options = Options::default();
//! options.prove = true;
//! let outcome = mcbb::solve(&problem, &options)?;
//!
//! assert_eq!(outcome.status, Status::Optimal);
//! assert_eq!(outcome.value.to_string(), "1.1");
//! assert_eq!(outcome.assignment[0], outcome.assignment[1]);
//! # Ok::<(), mcbb::Error>(())
//! ```
//!
//! [`Problem::over`] starts a model with integers or categories, and [`Problem::with_parts`] splits a graph into
//! several parts. [`Options`] can also ask for a list of the best assignments, and [`count`] counts the optima,
//! gives their marginals and draws from them.
//! [`solve_with`] reports progress and can cancel. [`heuristic`] and [`bound`] run one half of the
//! solver alone, and [`verify`] checks a stored solution or certificate. [`explain`] finds the constraints
//! that make a problem infeasible. Messages go to the `log` crate.
//!
//! Advice in errors and warnings names the field or method to use, as in `ReadOptions::missing_weight = 1`.

mod bound;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod diagram;
#[cfg(feature = "cli")]
mod elaborate;
#[doc(hidden)]
pub mod front;
mod generate;
mod heuristic;
mod io;
mod kernel;
mod model;
mod presolve;
mod proof;
mod reformulate;
mod search;
mod solve;
mod system;

pub use bound::{BoundKind, Cuts};
pub use check::Verification;
pub use generate::{Couplings, Instance, Weights, catalogue, random_graph, torus};
pub use heuristic::{Method, Parameters};
pub use io::{DecimalMark, Format, ReadOptions, Reading, parse, write};
pub use model::{
    Constraint, Decimal, Domain, Error, Factor, Kind, Penalty, Problem, Sense, Status, StopReason,
    Value,
};
/// The release of `nalgebra` whose matrices [`Problem`] takes.
pub use nalgebra;
pub use search::Branch;
/// What the Python package builds `mcbb.distributed` on. It may change in any release.
#[doc(hidden)]
pub mod cluster {
    pub use crate::solve::cluster::{Campaign, Job, work};
}
/// The readers' rules, which the Python package applies to its objects. They may change in any release.
#[doc(hidden)]
pub mod rules {
    pub use crate::io::rules::{
        Alignment, Listing, Spelling, align, ends_by_name, frame_ends, frame_weight, graph,
        lookalike_labels, weight_attribute,
    };
    pub use crate::io::{FlatModel, FlatVariable};
    pub use crate::model::{Monomial, Origin, StandIns, StatedConstraint};
    pub use crate::solve::{repair, solution_and_warnings, verify_bisection};
    pub use crate::system::address_space::require_threads;

    /// Fails with [`Error::OutOfMemory`](crate::Error::OutOfMemory) unless `task` can have `bytes`.
    pub fn require_memory(bytes: usize, task: &str) -> Result<(), crate::Error> {
        crate::system::memory::require(bytes, || task.into())
    }
}
pub use solve::{
    BoundOutcome, Explanation, HeuristicOutcome, Marginal, Options, Outcome, Progress, Solution,
    bound, count, count_with, explain, heuristic, load, read, read_solution, read_states, solve,
    solve_with, verify,
};
