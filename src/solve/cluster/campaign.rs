//! The coordinator's side: it holds the open subproblems, hands them out, and keeps the files.

use std::collections::BTreeMap;
use std::time::Instant;

use super::message::{briefing, encode, garbled, sizes};
use crate::model::{Error, Problem, Stop, StopReason};
use crate::search::{self, Open, Snapshot, Tally};
use crate::solve::prepared::{Delivery, Prepared};
use crate::solve::reformulate::{Bisected, products};
use crate::solve::statement::recover;
use crate::solve::store::{Archive, as_checkpointed};
use crate::solve::tracker::is_on_target;
use crate::solve::wish::Wish;
use crate::solve::{Options, Outcome, Progress, Status, fractions, ignored, near_miss, solve};

/// The most subproblems in one job. Those that it has no time for come back untouched.
const MAX_JOB: usize = 16;

/// The coordinator's side.
pub struct Campaign {
    /// The user's problem, if it has products and so is not the one that is searched.
    with_products: Option<Problem>,
    bisected: Bisected<'static>,
    instance: Prepared,
    archive: Archive,
    started: Instant,
    waiting: Vec<Open>,
    assigned: BTreeMap<u64, Vec<Open>>,
    jobs: u64,
    resumed_nodes: u64,
    warnings: Vec<String>,
}

impl Campaign {
    /// Presolves, or resumes the checkpoint of `options`.
    pub fn new(problem: Problem, options: Options) -> Result<Self, Error> {
        if !problem.products.is_empty() {
            let (quadratic, options) =
                products::reduce(&problem, &options, &Stop::default())?.expect("nothing stops it");
            return Ok(Self { with_products: Some(problem), ..Self::new(quadratic, options)? });
        }
        let started = Instant::now();
        let (problem, warning) = as_checkpointed(&problem, options.checkpoint.as_deref())?;
        let mut bisected = Bisected::new(&problem, &options)?.into_owned();
        bisected.ensure_start();
        let (problem, options) = (&*bisected.problem, &*bisected.options);
        if options.lists() {
            return Err(Error::invalid(
                "a cluster makes no lists, as each job would have to carry one; use threads",
            ));
        }
        let settings = options.settings_for(problem)?;
        let stop = &options.stop();
        let recovery = recover(
            problem,
            &Options { prove: true, ..options.clone() },
            &settings,
            &Wish::One,
            stop,
        );
        let (instance, waiting, archive) =
            Prepared::prepare(problem, options, &settings, &Wish::One, recovery, stop)?;
        let resumed_nodes = search::nodes_bounded(&instance.blocks);
        let mut warnings = ignored::by_search(options, settings.heuristics.as_deref());
        warnings.extend(fractions::warning(problem).into_iter().chain(warning));
        Ok(Self {
            with_products: None,
            warnings,
            bisected,
            instance,
            archive,
            started,
            waiting,
            assigned: BTreeMap::new(),
            jobs: 0,
            resumed_nodes,
        })
    }

    /// What every worker needs once: the blocks.
    pub fn briefing(&self) -> Vec<u8> {
        briefing(&self.instance.blocks, self.bisected.options.certificate.is_some())
    }

    /// The number of subproblems that no job holds.
    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    /// A job with one part in `parts` of the waiting subproblems, and its number. The largest go out first.
    pub fn assign(&mut self, parts: usize) -> Option<(u64, Vec<u8>)> {
        let (count, parts) = (self.waiting.len(), parts.max(1));
        self.waiting.sort_by_key(|open| (std::cmp::Reverse(open.turns.len()), open.ceiling));
        // Every `parts`-th from the top, so that the next job gets the next largest.
        let picks = (0..count).rev().step_by(parts).take(MAX_JOB);
        let mut open: Vec<Open> = picks.map(|index| self.waiting.remove(index)).collect();
        open.reverse();
        self.jobs += 1;
        let job = (count > 0).then(|| encode(&self.instance.blocks, open.clone(), 0))?;
        self.assigned.insert(self.jobs, open);
        Some((self.jobs, job))
    }

    /// Takes in the report on a job. A second report on it is ignored.
    pub fn complete(&mut self, job: u64, mut report: &[u8]) -> Result<(), Error> {
        let snapshot =
            Snapshot::decode(&mut report, &sizes(&self.instance.blocks)).map_err(garbled)?;
        if self.assigned.remove(&job).is_some() {
            self.waiting.extend(self.instance.absorb(snapshot));
            self.archive.record(report);
            let open = self.waiting.iter().chain(self.assigned.values().flatten());
            self.archive.save_if_due(|| self.instance.snapshot(open.cloned().collect()));
        }
        Ok(())
    }

    /// Puts the subproblems of a lost job back.
    pub fn abandon(&mut self, job: u64) {
        self.waiting.extend(self.assigned.remove(&job).unwrap_or_default());
    }

    fn open(&self) -> impl Iterator<Item = &Open> {
        self.waiting.iter().chain(self.assigned.values().flatten())
    }

    fn tally(&self) -> Tally {
        Tally::new(&self.instance.blocks, self.open())
    }

    /// The state of the whole search.
    pub fn progress(&self) -> Progress {
        Progress {
            seconds: self.started.elapsed().as_secs_f64(),
            ..self.instance.progress(self.tally())
        }
    }

    /// The limit of the options that has been reached, if any.
    pub fn limit(&self) -> Option<StopReason> {
        let (Options { time_limit, node_limit, gap, .. }, progress) =
            (&*self.bisected.options, self.progress());
        let limits = [
            (
                is_on_target(&self.bisected.problem, &self.bisected.options, &progress),
                StopReason::Target,
            ),
            (
                self.bisected.options.stop().reason() == Some(StopReason::Interrupt),
                StopReason::Interrupt,
            ),
            (time_limit.is_some_and(|limit| self.started.elapsed() >= limit), StopReason::Time),
            (
                node_limit.is_some_and(|limit| progress.nodes - self.resumed_nodes >= limit),
                StopReason::Nodes,
            ),
            (
                self.tally().is_infeasible
                    || self.instance.is_settled_termwise(self.tally(), 0)
                    || gap.is_some_and(|gap| progress.gap <= gap),
                StopReason::Gap,
            ),
        ];
        limits.into_iter().find_map(|(reached, reason)| reached.then_some(reason))
    }

    /// Ends the search where it stands, and completes its files.
    pub fn finish(self) -> Outcome {
        let (tally, open) = (self.tally(), self.open().cloned().collect());
        let (problem, reason) =
            (&self.bisected.problem, self.limit().or(Some(StopReason::Interrupt)));
        let never = Stop::default();
        let delivery = Delivery::new(problem, None, &never);
        let mut outcome =
            self.instance.conclude(problem, self.archive, open, tally, reason, &delivery);
        self.bisected.restore(&mut outcome.assignment);
        outcome.warnings.extend(self.warnings);
        outcome.review_rounding(&self.bisected.problem);
        if let Some(original) = &self.with_products {
            products::restore(original, &self.bisected.options, &mut outcome);
        }
        outcome.measure_violation(problem);
        if outcome.status == Status::Infeasible {
            let options = &self.bisected.options;
            let time_limit = options.time_limit.map(|it| it.saturating_sub(self.started.elapsed()));
            let solve = |loosened: &Problem, own: &Options| {
                let cancel = options.cancel.clone();
                solve(loosened, &Options { time_limit, cancel, ..own.clone() })
            };
            outcome.warnings.extend(near_miss::warning(problem, options, outcome.nodes, solve));
        }
        Outcome { seconds: self.started.elapsed().as_secs_f64(), ..outcome }
    }
}
