//! The engine of a cluster: it holds the open subproblems, hands them out as jobs, and takes the reports in.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use super::message::{briefing, encode, garbled, sizes};
use crate::model::{Error, Stop, StopReason};
use crate::search::{self, Block, Observer, Open, Settings, Snapshot, Tally};
use crate::solve::single::{Engine, absorb};

/// The most subproblems in one job. Those that it has no time for come back untouched.
const MAX_JOB: usize = 16;
/// How often the limits are looked at while no request comes.
const POLL: Duration = Duration::from_millis(20);

/// Subproblems for one worker.
#[non_exhaustive]
pub struct Job {
    /// What its report is known by.
    pub number: u64,
    /// The subproblems and the incumbents.
    pub content: Vec<u8>,
    /// With the first job of each search: the blocks, which this job and all later ones need.
    pub briefing: Option<Vec<u8>>,
}

pub(super) enum Request {
    Waiting(Sender<usize>),
    Assign { parts: usize, reply: Sender<Option<Job>> },
    Complete { job: u64, report: Vec<u8>, reply: Sender<Result<(), Error>> },
    Abandon { job: u64 },
}

pub(super) struct Coordinator {
    inbox: Receiver<Request>,
    /// The jobs so far, over all searches.
    jobs: Cell<u64>,
}

impl Coordinator {
    pub fn new(inbox: Receiver<Request>) -> Self {
        Self { inbox, jobs: Cell::new(0) }
    }

    /// A reply that nobody waits for any more is dropped.
    fn serve(&self, request: Request, search: &mut SharedSearch) {
        match request {
            Request::Waiting(reply) => _ = reply.send(search.waiting.len()),
            Request::Assign { parts, reply } => {
                self.jobs.set(self.jobs.get() + 1);
                _ = reply.send(search.assign(self.jobs.get(), parts));
            }
            Request::Complete { job, report, reply } => {
                _ = reply.send(search.complete(job, &report))
            }
            Request::Abandon { job } => {
                search.waiting.extend(search.assigned.remove(&job).unwrap_or_default())
            }
        }
    }
}

impl Engine for Coordinator {
    fn run(
        &self,
        blocks: &[Block],
        open: Vec<Open>,
        settings: &Settings,
        stop: &Stop,
        observer: &dyn Observer,
    ) -> (Vec<Open>, Option<StopReason>) {
        let briefing = Some(briefing(blocks, settings));
        let mut search =
            SharedSearch { blocks, observer, briefing, waiting: open, assigned: BTreeMap::new() };
        let last_node =
            settings.node_limit.map(|limit| limit.saturating_add(search::nodes_bounded(blocks)));
        let reason = loop {
            observer.checkpoint(&|| search.open().cloned().collect());
            let tally = Tally::new(blocks, search.open());
            let allowance = observer.observe(tally);
            let is_within_gap =
                tally.has_cut && (1..=allowance).contains(&(tally.ceiling - tally.weight));
            if stop.is_set() || search.open().next().is_none() {
                break stop.reason();
            } else if tally.is_infeasible || is_within_gap {
                break Some(StopReason::Gap);
            } else if last_node.is_some_and(|last| tally.nodes >= last) {
                break Some(StopReason::Nodes);
            }
            match self.inbox.recv_timeout(POLL) {
                Ok(request) => self.serve(request, &mut search),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => stop.raise(StopReason::Interrupt),
            }
        };
        (search.open().cloned().collect(), reason)
    }
}

/// One search, with its open subproblems.
struct SharedSearch<'a> {
    blocks: &'a [Block],
    observer: &'a dyn Observer,
    /// It goes out with the first job.
    briefing: Option<Vec<u8>>,
    waiting: Vec<Open>,
    assigned: BTreeMap<u64, Vec<Open>>,
}

impl SharedSearch<'_> {
    fn open(&self) -> impl Iterator<Item = &Open> {
        self.waiting.iter().chain(self.assigned.values().flatten())
    }

    fn assign(&mut self, number: u64, parts: usize) -> Option<Job> {
        if self.waiting.is_empty() {
            return None;
        }
        self.waiting.sort_by_key(|open| (Reverse(open.turns.len()), open.ceiling));
        // Every `parts`-th from the top, so that the next job gets the next largest.
        let picks = (0..self.waiting.len()).rev().step_by(parts.max(1)).take(MAX_JOB);
        let mut open: Vec<Open> = picks.map(|index| self.waiting.remove(index)).collect();
        open.reverse();
        let content = encode(self.blocks, open.clone(), 0);
        self.assigned.insert(number, open);
        Some(Job { number, content, briefing: self.briefing.take() })
    }

    fn complete(&mut self, job: u64, mut report: &[u8]) -> Result<(), Error> {
        if self.assigned.contains_key(&job) {
            let snapshot = Snapshot::decode(&mut report, &sizes(self.blocks)).map_err(garbled)?;
            self.assigned.remove(&job);
            self.waiting.extend(absorb(self.blocks, snapshot));
            self.observer.record(report);
        }
        Ok(())
    }
}
