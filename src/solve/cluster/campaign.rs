//! One search, cut into jobs that other processes can work on. The transport is the caller's.
//!
//! A job and its report are both snapshots, as in a checkpoint. A job's subproblems stay open here
//! until its report arrives, so a job that is lost or done twice does no harm.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::model::{Edge, Error, Graph, Problem, StopReason};
use crate::proof::{Decoder, Encoder, Fault, read_record};
use crate::search::{self, Block, Observer, Open, Settings, Snapshot, Tally, lock};
use crate::solve::instance::Instance;
use crate::solve::store::Archive;
use crate::solve::{Options, Outcome, Progress};

/// The most subproblems in one job. Those that it has no time for come back untouched.
const MAX_JOB: usize = 16;

/// The coordinator's side.
pub struct Campaign {
    problem: Problem,
    options: Options,
    instance: Instance,
    archive: Archive,
    started: Instant,
    waiting: Vec<Open>,
    assigned: BTreeMap<u64, Vec<Open>>,
    jobs: u64,
    resumed_nodes: u64,
}

impl Campaign {
    /// Presolves, or resumes the checkpoint of `options`.
    pub fn new(problem: Problem, options: Options) -> Result<Self, Error> {
        let (started, settings) = (Instant::now(), options.settings_for(&problem)?);
        let (instance, waiting, archive) =
            Instance::prepare(&problem, &options, &settings, &options.stop())?;
        let resumed_nodes = search::nodes_bounded(&instance.blocks);
        Ok(Self {
            problem,
            options,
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
        let (mut encoder, mut bytes) = (Encoder::default(), Vec::new());
        encoder.int(self.options.certificate.is_some()).size(self.instance.blocks.len());
        for graph in self.instance.blocks.iter().map(Block::graph) {
            encoder.size(graph.vertices()).size(graph.edge_count());
            graph.edges().for_each(|edge| _ = encoder.int(edge.u).int(edge.v).int(edge.weight));
        }
        encoder.frame(&mut bytes);
        bytes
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
            if self.archive.is_due() {
                let open = self.open().cloned().collect();
                self.archive.save(&self.instance, open);
            }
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
            (&self.options, self.progress());
        let limits = [
            (self.options.stop().reason() == Some(StopReason::Interrupt), StopReason::Interrupt),
            (time_limit.is_some_and(|limit| self.started.elapsed() >= limit), StopReason::Time),
            (
                node_limit.is_some_and(|limit| progress.nodes - self.resumed_nodes >= limit),
                StopReason::Nodes,
            ),
            (gap.is_some_and(|gap| progress.gap <= gap), StopReason::Gap),
        ];
        limits.into_iter().find_map(|(reached, reason)| reached.then_some(reason))
    }

    /// Ends the search where it stands, and completes its files.
    pub fn finish(self) -> Outcome {
        let (tally, open) = (self.tally(), self.open().cloned().collect());
        let outcome = self.instance.outcome(
            &self.problem,
            tally,
            self.limit().or(Some(StopReason::Interrupt)),
        );
        let write_errors = self.archive.finish(&self.instance, open, tally);
        Outcome { seconds: self.started.elapsed().as_secs_f64(), write_errors, ..outcome }
    }
}

/// The worker's side: starts subproblems of `job` for the length of `slice`, and returns the report.
pub fn work(
    mut briefing: &[u8],
    mut job: &[u8],
    options: &Options,
    slice: Duration,
) -> Result<Vec<u8>, Error> {
    let (certify, blocks) = read_briefing(&mut briefing, options.bisection).map_err(garbled)?;
    let job = Snapshot::decode(&mut job, &sizes(&blocks)).map_err(garbled)?;
    blocks.iter().zip(job.incumbents).for_each(|(block, cut)| block.offer(cut));
    let settings =
        Settings { certify, last_start: Instant::now().checked_add(slice), ..options.settings()? };
    let records = Records::default();
    let (open, _) = search::run(&blocks, job.open, &settings, &options.stop(), &records);
    let mut report = encode(&blocks, open, search::nodes_bounded(&blocks));
    report.append(&mut lock(&records.0));
    Ok(report)
}

fn read_briefing(bytes: &mut &[u8], balanced: bool) -> Result<(bool, Vec<Block>), Fault> {
    let mut payload = Vec::new();
    read_record(bytes, &mut payload)?;
    let mut decoder = Decoder(&payload);
    let block = |decoder: &mut Decoder| {
        let vertices = decoder.below(u32::MAX as usize)?;
        let edges = decoder.list(|d| {
            Ok(Edge { u: d.vertex(vertices)?, v: d.vertex(vertices)?, weight: d.int()? })
        })?;
        Ok(Block::new(Graph::from_edges(vertices, &edges), balanced))
    };
    Ok((decoder.flag()?, decoder.list(block)?))
}

fn encode(blocks: &[Block], open: Vec<Open>, nodes: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    Snapshot {
        nodes,
        certificate: None,
        incumbents: blocks.iter().map(Block::incumbent).collect(),
        open,
    }
    .encode(&mut bytes);
    bytes
}

fn sizes(blocks: &[Block]) -> Vec<usize> {
    blocks.iter().map(|block| block.graph().vertices()).collect()
}

fn garbled(cause: Fault) -> Error {
    Error::invalid(format!("a message between client and worker is garbled: {cause}"))
}

#[derive(Default)]
struct Records(Mutex<Vec<u8>>);

impl Observer for Records {
    fn observe(&self, _: Tally) -> i64 {
        0
    }

    fn record(&self, records: &[u8]) {
        lock(&self.0).extend(records);
    }
}
