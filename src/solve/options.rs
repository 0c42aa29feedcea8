//! What the user can choose, and the defaults that fill in the rest.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::bound::{BoundKind, Cuts, enumerate};
use crate::heuristic::{Method, Parameters};
use crate::io::same_file;
use crate::kernel::Isa;
use crate::model::{Decimal, Error, Problem, Stop};
use crate::search::{Branch, Driver, Settings};

/// More threads than this are taken for a mistake.
const MAX_THREADS: usize = 4096;
/// A list of at least this many of the best, on at most this many variables, branches in one order of vertices.
/// At 1,000 solutions that is about three times as fast as branching on pairs, at 100 equal, and at 10 slower.
const LONG_LIST: usize = 300;
const LONG_LIST_VARIABLES: usize = 100;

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
    /// Stop as soon as another thread, or a signal handler, sets this flag.
    pub cancel: Option<Arc<AtomicBool>>,
    /// The number of threads; 0 uses every core.
    pub threads: usize,
    /// With one thread, a seed fixes the whole run unless the clock stops it.
    pub seed: u64,
    /// An assignment to start from.
    pub initial: Option<Vec<i8>>,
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
            cancel: None,
            threads: 0,
            seed: 0,
            initial: None,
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
    /// Checks the options against `problem`, and fills in the defaults.
    pub(super) fn settings_for(&self, problem: &Problem) -> Result<Settings, Error> {
        if self
            .certificate
            .as_ref()
            .zip(self.checkpoint.as_ref())
            .is_some_and(|(a, b)| same_file(a, b))
        {
            return Err(Error::invalid("the certificate and the checkpoint need a file each"));
        }
        if let Some(initial) = &self.initial {
            problem
                .check(initial)
                .map_err(|error| Error::invalid(format!("initial assignment: {error}")))?;
        }
        let mut settings = self.settings()?;
        if self.branch.is_none() && self.is_long_list(problem) {
            settings.branch = Branch::Dual;
        }
        Ok(settings)
    }

    fn is_long_list(&self, problem: &Problem) -> bool {
        let is_long = self.solutions.is_some_and(|count| count >= LONG_LIST);
        let is_plain = !self.all_optima && self.within.is_none() && problem.constraints.is_empty();
        is_long && is_plain && problem.variables() <= LONG_LIST_VARIABLES
    }

    /// Fills in the defaults.
    pub(super) fn settings(&self) -> Result<Settings, Error> {
        Isa::requested().map_err(Error::Invalid)?;
        self.parameters.validate()?;
        if self.gap.is_some_and(|gap| !(gap >= 0.0 && gap.is_finite())) {
            return Err(Error::invalid(
                "the gap must be a fraction that is not negative, such as 0.01",
            ));
        } else if self.threads > MAX_THREADS {
            return Err(Error::invalid(format!("at most {MAX_THREADS} threads can be used")));
        }
        let classic = self.classic;
        let bound =
            self.bound.unwrap_or(if classic { BoundKind::Clarabel } else { BoundKind::Auto });
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let powell = || vec![Method::Gw, Method::Rank1, Method::Rank2];
        Ok(Settings {
            bound,
            cuts: self.cuts.unwrap_or(if classic { Cuts::None } else { Cuts::Clique }),
            branch: self.branch.unwrap_or(if classic { Branch::Dual } else { Branch::DualPair }),
            heuristics: self.heuristics.clone().or_else(|| classic.then(powell)),
            parameters: self.parameters.clone(),
            driver: if classic { Driver::Powell } else { Driver::Proof },
            // A certificate of a list has every cut of the problem in its tree.
            reduce: self.presolve && !classic && !(self.lists() && self.certificate.is_some()),
            enumerate: if classic { 1 } else { enumerate::MAX_VERTICES },
            last_start: None,
            certify: self.certificate.is_some(),
            threads: if self.threads == 0 { cores() } else { self.threads },
            seed: self.seed,
            node_limit: self.node_limit,
        })
    }

    /// Whether a list of solutions is asked for. That implies `prove`.
    pub(crate) fn lists(&self) -> bool {
        self.solutions.is_some() || self.all_optima || self.within.is_some()
    }

    pub(super) fn stop(&self) -> Stop {
        Stop::new(self.time_limit, self.cancel.clone())
    }
}
