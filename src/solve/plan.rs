//! The options of a run, checked once and with every default filled in.

use std::path::PathBuf;
use std::time::Duration;

use super::Options;
use super::question::Question;
use crate::bound::{BoundKind, Cuts, enumerate};
use crate::heuristic::Method;
use crate::io::same_file;
use crate::kernel::Isa;
use crate::model::{Decimal, Error, Keeps, Problem, Stop, Value};
use crate::search::{Branch, Driver, Settings, list_entry_bytes};
use crate::system::memory;

/// How long a run takes when neither a proof nor a limit is asked for. Reading may use two thirds of it.
const DEFAULT_TIME: Duration = Duration::from_secs(3);
/// More threads than this are taken for a mistake.
const MAX_THREADS: usize = 4096;
/// A list of at least this many of the best, on at most this many variables, branches in one order of vertices.
/// At 1,000 solutions that is about three times as fast as branching on pairs, at 100 equal, and at 10 slower.
const LONG_LIST: usize = 300;
const LONG_LIST_VARIABLES: usize = 100;
/// A list within a distance counts as long if the distance is at least this multiple of the mean size of a coefficient.
const LONG_LIST_DISTANCE: f64 = 1.0;

#[derive(Clone)]
pub(super) struct Plan {
    pub question: Question,
    /// What the reformulations must keep for it.
    pub needs: Keeps,
    /// What a count is to say about the optima besides.
    pub marginals: bool,
    pub samples: Option<usize>,
    pub settings: Settings,
    pub bisection: bool,
    pub recovers_penalties: bool,
    /// Whether the search may end at a bound that needs no tree.
    pub uses_known_bound: bool,
    /// Whether an objective with products may be solved on its own variables, without a bound.
    pub exhausts_polynomials: bool,
    /// Whether the run goes on until its question is answered, or else gives the best that it has time for.
    pub proves: bool,
    pub gap: Option<f64>,
    pub target: Option<Value>,
    /// The user's time limit, and the one that applies if nothing else ends the run.
    pub time_limit: Option<Duration>,
    pub default_time: Option<Duration>,
    pub certificate: Option<PathBuf>,
    pub checkpoint: Option<PathBuf>,
}

impl Plan {
    pub fn to_solve(problem: &Problem, options: &Options) -> Result<Self, Error> {
        Self::new(problem, options, Question::to_solve(problem, options)?)
    }

    pub fn to_count(problem: &Problem, options: &Options) -> Result<Self, Error> {
        if let Some(samples) = options.samples {
            let bytes = samples.saturating_mul(list_entry_bytes(problem.variables()));
            memory::require(bytes, || format!("holding {samples} samples"))?;
        }
        Self::new(problem, options, Question::to_count(options)?)
    }

    fn new(problem: &Problem, options: &Options, question: Question) -> Result<Self, Error> {
        let files = options.certificate.as_ref().zip(options.checkpoint.as_ref());
        if files.is_some_and(|(certificate, checkpoint)| same_file(certificate, checkpoint)) {
            return Err(Error::invalid("the certificate and the checkpoint need a file each"));
        }
        let needs = question.needs();
        let mut settings = settings(options)?;
        if options.branch.is_none() && is_long_list(problem, options) {
            settings.branch = Branch::Dual;
        }
        let proves = options.prove || !question.is_one();
        let has_end = proves
            || options.time_limit.is_some()
            || options.node_limit.is_some()
            || options.gap.is_some()
            || options.target.is_some();
        let default_time = DEFAULT_TIME.saturating_sub(options.reading_time).max(DEFAULT_TIME / 3);
        Ok(Self {
            question,
            needs,
            marginals: options.marginals,
            samples: options.samples,
            recovers_penalties: settings.presolves,
            uses_known_bound: true,
            exhausts_polynomials: options.presolve
                && !options.classic
                && settings.bound == BoundKind::Auto,
            settings,
            bisection: options.bisection,
            proves,
            gap: options.gap,
            target: options.target.map(Value::from),
            time_limit: options.time_limit,
            default_time: (!has_end).then_some(default_time),
            certificate: options.certificate.clone(),
            checkpoint: options.checkpoint.clone(),
        })
    }

    pub fn keeps_files(&self) -> bool {
        self.certificate.is_some() || self.checkpoint.is_some()
    }

    /// Whether the time until `stop` is there to be used, as nothing else will end the run before a proof.
    pub fn fills_time(&self, stop: &Stop) -> bool {
        !self.proves && self.settings.node_limit.is_none() && stop.remaining().is_some()
    }

    /// Takes the nodes of an earlier search off the limit.
    pub fn spend_nodes(&mut self, nodes: u64) {
        let limit = &mut self.settings.node_limit;
        *limit = limit.map(|limit| limit.saturating_sub(nodes));
    }
}

fn is_long_list(problem: &Problem, options: &Options) -> bool {
    let is_wide = |distance: Decimal| {
        let sizes = problem.terms.iter().map(|term| term.coefficient.approximate().abs());
        distance.approximate() * sizes.len() as f64 >= LONG_LIST_DISTANCE * sizes.sum::<f64>()
    };
    let is_long = !options.all_optima
        && options.solutions.map_or(options.within.is_some(), |count| count >= LONG_LIST)
        && options.within.is_none_or(is_wide);
    let has_rows =
        !problem.constraints.is_empty() || problem.as_bqp().is_none() || options.bisection;
    is_long && !has_rows && problem.variables() <= LONG_LIST_VARIABLES
}

/// The options that do not depend on the problem.
pub(super) fn settings(options: &Options) -> Result<Settings, Error> {
    Isa::requested().map_err(Error::Invalid)?;
    options.parameters.validate()?;
    if options.gap.is_some_and(|gap| !(gap >= 0.0 && gap.is_finite())) {
        return Err(Error::invalid(
            "the gap must be a fraction that is not negative, such as 0.01",
        ));
    } else if options.threads > MAX_THREADS {
        return Err(Error::invalid(format!("at most {MAX_THREADS} threads can be used")));
    }
    let classic = options.classic;
    let bound =
        options.bound.unwrap_or(if classic { BoundKind::Clarabel } else { BoundKind::Auto });
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let powell = || vec![Method::Gw, Method::Rank1, Method::Rank2];
    Ok(Settings {
        bound,
        cuts: options.cuts.unwrap_or(if classic { Cuts::None } else { Cuts::Clique }),
        branch: options.branch.unwrap_or(if classic { Branch::Dual } else { Branch::DualPair }),
        heuristics: options.heuristics.clone().or_else(|| classic.then(powell)),
        parameters: options.parameters.clone(),
        driver: if classic { Driver::Powell } else { Driver::Proof },
        // A certificate of a list has every cut of the problem in its tree.
        presolves: options.presolve
            && !classic
            && !(options.lists() && options.certificate.is_some()),
        enumerate: if classic { 1 } else { enumerate::MAX_VERTICES },
        work_limit: None,
        last_start: None,
        certify: options.certificate.is_some(),
        keeps_optima: options.keeps_optima(),
        threads: if options.threads == 0 { cores() } else { options.threads },
        seed: options.seed,
        node_limit: options.node_limit,
    })
}
