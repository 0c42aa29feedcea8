//! What the user can choose, and the defaults that fill in the rest.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::bound::{BoundKind, Cuts};
use crate::heuristic::{Method, Parameters};
use crate::io::same_file;
use crate::kernel::Isa;
use crate::model::{Error, Kind, Problem, Stop};
use crate::search::{self, Branch, Settings};

/// More threads than this are taken for a mistake.
const MAX_THREADS: usize = 4096;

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
    /// The branching rule; by default `DualPair`, or `Dual` with `classic`.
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
}

impl Default for Options {
    fn default() -> Self {
        Self {
            prove: false,
            time_limit: None,
            node_limit: None,
            gap: None,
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
        }
    }
}

impl Options {
    /// Checks the options against `problem`, and fills in the defaults.
    pub(super) fn settings_for(&self, problem: &Problem) -> Result<Settings, Error> {
        if self.bisection && problem.kind() != Kind::MaxCut {
            return Err(Error::invalid(
                "a bisection is defined for graphs, not for QUBO or Ising problems",
            ));
        }
        if self.bisection && self.certificate.is_some() {
            return Err(Error::invalid("a bisection cannot be certified; leave out --certificate"));
        } else if self
            .certificate
            .as_ref()
            .zip(self.checkpoint.as_ref())
            .is_some_and(|(a, b)| same_file(a, b))
        {
            return Err(Error::invalid("the certificate and the checkpoint need a file each"));
        }
        if let Some(initial) = &self.initial {
            problem
                .evaluate(initial)
                .map_err(|error| Error::invalid(format!("initial assignment: {error}")))?;
            let ones = initial.iter().filter(|&&state| state == 1).count();
            if self.bisection && (2 * ones).abs_diff(initial.len()) > 1 {
                return Err(Error::invalid("the initial assignment is not a bisection"));
            }
        }
        self.settings()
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
            classic,
            reduce: self.presolve && !classic && !self.bisection,
            enumerate: if classic { 1 } else { search::ENUMERATE },
            anytime: false,
            last_start: None,
            certify: self.certificate.is_some(),
            threads: if self.threads == 0 { cores() } else { self.threads },
            seed: self.seed,
            node_limit: self.node_limit,
        })
    }

    pub(super) fn stop(&self) -> Stop {
        Stop::new(self.time_limit, self.cancel.clone())
    }
}
