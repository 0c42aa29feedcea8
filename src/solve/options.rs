//! What the user can choose.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::bound::{BoundKind, Cuts};
use crate::heuristic::{Method, Parameters};
use crate::model::{Decimal, Stop};
use crate::search::Branch;

/// How to solve. Start from `Options::default()` and set what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Search until the optimum is proved. Without it, and without a limit, a run takes a few seconds.
    pub prove: bool,
    /// Stop after this long.
    pub time_limit: Option<Duration>,
    /// Stop after bounding this many subproblems, not counting those of a resumed checkpoint.
    pub node_limit: Option<u64>,
    /// Stop once |bound − value| is at most this fraction of |value|.
    pub gap: Option<f64>,
    /// Stop once an assignment at least this good is found.
    pub target: Option<Decimal>,
    /// List this many best assignments. With `all_optima` or `within`, list at most this many.
    pub solutions: Option<usize>,
    /// List every optimal assignment.
    pub all_optima: bool,
    /// List every assignment whose value is at most this far from the optimum.
    pub within: Option<Decimal>,
    /// For [`count`](crate::count()): also count, for each variable, the optima in which it has each state.
    pub marginals: bool,
    /// For [`count`](crate::count()): also draw this many optima, independently and exactly uniformly.
    pub samples: Option<usize>,
    /// Stop as soon as another thread, or a signal handler, sets this flag.
    pub cancel: Option<Arc<AtomicBool>>,
    /// The number of threads; 0 uses every core.
    pub threads: usize,
    /// With one thread, a seed fixes the whole run unless the clock stops it.
    pub seed: u64,
    /// An assignment to start from.
    pub initial: Option<Vec<i8>>,
    /// The same, with states of any domain. Set at most one of the two.
    pub initial_states: Option<Vec<i64>>,
    /// The relaxation; by default `Auto`, or `Clarabel` with `classic`.
    pub bound: Option<BoundKind>,
    /// The inequalities for an SDP bound; by default `Clique`, or `None` with `classic`.
    pub cuts: Option<Cuts>,
    /// The branching rule; by default `DualPair`, or `Dual` with `classic` and for a long list of a small problem.
    pub branch: Option<Branch>,
    /// Heuristics to run at every subproblem, instead of the default mix. It may be empty.
    pub heuristics: Option<Vec<Method>>,
    /// The parameters of those heuristics, and of [`heuristic`](crate::heuristic()).
    pub parameters: Parameters,
    /// Run Powell's algorithm as published. Options that are set override its parts.
    pub classic: bool,
    /// Allow only cuts whose sides differ in size by at most one.
    pub bisection: bool,
    /// Reduce the problem before and during the search.
    pub presolve: bool,
    /// Write a proof of the bound to this file, for [`verify`](crate::verify()).
    pub certificate: Option<PathBuf>,
    /// Save the search to this file as it goes, and resume from it if it exists.
    pub checkpoint: Option<PathBuf>,
    /// What the command or the Python package took to read the problem, which counts against the few seconds
    /// of a run without a limit. It may change in any release.
    #[doc(hidden)]
    pub reading_time: Duration,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            prove: false,
            time_limit: None,
            node_limit: None,
            gap: None,
            target: None,
            solutions: None,
            all_optima: false,
            within: None,
            marginals: false,
            samples: None,
            cancel: None,
            threads: 0,
            seed: 0,
            initial: None,
            initial_states: None,
            bound: None,
            cuts: None,
            branch: None,
            heuristics: None,
            parameters: Parameters::default(),
            classic: false,
            bisection: false,
            presolve: true,
            certificate: None,
            checkpoint: None,
            reading_time: Duration::ZERO,
        }
    }
}

impl Options {
    /// Whether a list of solutions is asked for. That implies `prove`.
    pub(crate) fn lists(&self) -> bool {
        self.solutions.is_some() || self.all_optima || self.within.is_some()
    }

    /// Whether a count must keep the optima, and not only their number.
    pub(super) fn keeps_optima(&self) -> bool {
        self.marginals || self.samples.is_some()
    }

    pub(super) fn stop(&self) -> Stop {
        Stop::new(self.time_limit, self.cancel.clone())
    }
}
