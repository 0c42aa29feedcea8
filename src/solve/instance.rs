//! A problem on its way to the search and back: mapped to a graph, reduced, and split into blocks.

use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;

use super::store::Archive;
use super::{Options, Outcome, Progress, Status, bisection, check_capacity};
use crate::model::{Cut, Error, Graph, Mapping, Problem, Stop, StopReason, Value};
use crate::presolve::{self, Presolved};
use crate::search::{self, Block, Open, Settings, Setup, Snapshot, Tally};

/// The share of a time limit that presolve may take.
const PRESOLVE_SHARE: f64 = 0.2;
/// What presolve costs even if it is stopped at once.
const PRESOLVE_PER_EDGE: Duration = Duration::from_nanos(500);

pub(super) struct Instance {
    pub mapping: Mapping,
    /// Empty unless the run keeps files.
    pub fingerprint: Vec<u8>,
    pub presolved: Presolved,
    pub blocks: Vec<Block>,
    /// For a bisection, the weight added to every pair of vertices.
    balance: Option<i64>,
    /// What that adds to the weight of every bisection.
    added: i64,
    /// For a bisection, the trivial bound from before the reward.
    trivial: Option<i64>,
    /// The user's own start and its weight; presolve may have put it out of the blocks' reach.
    initial: Option<(Cut, i64)>,
}

impl Instance {
    /// Reduces the problem or resumes its checkpoint, finds first cuts, and opens the run's files.
    pub fn prepare(
        problem: &Problem,
        options: &Options,
        settings: &Settings,
        stop: &Stop,
    ) -> Result<(Self, Vec<Open>, Archive), Error> {
        Archive::check(options)?;
        let (mapping, graph) = Mapping::new(problem);
        let keeps_files = options.certificate.is_some() || options.checkpoint.is_some();
        let fingerprint =
            if keeps_files { mapping.fingerprint(&graph, &Default::default()) } else { Vec::new() };
        let initial = options.initial.as_deref().map(|initial| mapping.cut(initial));
        let initial =
            initial.map(|cut| (graph.cut_weight(&cut), cut)).map(|(weight, cut)| (cut, weight));

        let path = options.checkpoint.as_deref();
        let refuse = |cause: &str| {
            Error::in_file(
                path.unwrap_or(Path::new("")).display(),
                format!("cannot resume: {cause}"),
            )
        };
        let (setup, snapshot) = path
            .map(read_checkpoint)
            .transpose()?
            .flatten()
            .map(|bytes| search::decode(&bytes))
            .transpose()
            .map_err(|cause| refuse(&cause))?
            .unzip();
        let balance = match &setup {
            Some(setup) if setup.fingerprint != fingerprint => {
                return Err(refuse("it is a checkpoint of another instance, or another sense"));
            }
            Some(setup) if setup.balance.is_some() != options.bisection => {
                return Err(refuse("it differs in --bisection"));
            }
            Some(setup) => setup.balance,
            None => options.bisection.then(|| bisection::reward(&graph)),
        };
        let trivial = options.bisection.then(|| graph.positive_weight());
        let (graph, added) = bisection::add_reward(graph, balance.unwrap_or(0))
            .ok_or_else(|| refuse("it is damaged"))?;
        let (presolved, graphs) = match setup {
            Some(setup) => presolve::replay(
                &graph,
                &Default::default(),
                crate::model::Want::One,
                setup.reductions,
                setup.members,
            )
            .ok_or_else(|| refuse("it is damaged"))?,
            None => reduce(&graph, settings, stop),
        };
        drop(graph);
        graphs.iter().try_for_each(|graph| check_capacity(settings.bound, graph))?;
        let blocks: Vec<Block> =
            graphs.into_iter().map(|graph| Block::new(graph, options.bisection)).collect();
        if let Some((cut, _)) = &initial {
            blocks.iter().zip(presolved.restrict(cut)).for_each(|(block, cut)| block.offer(cut));
        }
        let instance =
            Self { mapping, fingerprint, presolved, blocks, balance, added, trivial, initial };
        let archive = Archive::open(
            &instance,
            options,
            snapshot.as_ref().map(|snapshot| snapshot.certificate),
        )?;
        let open = match snapshot {
            Some(snapshot) => {
                log::info!(
                    "resuming after {} nodes, with {} open",
                    snapshot.nodes,
                    snapshot.open.len()
                );
                instance.absorb(snapshot)
            }
            None => {
                search::find_first_cuts(&instance.blocks, settings, stop);
                instance
                    .blocks
                    .iter()
                    .enumerate()
                    .rev()
                    .map(|(index, block)| Open::root(index, block))
                    .collect()
            }
        };
        Ok((instance, open, archive))
    }

    /// Takes over a snapshot's incumbents and count of nodes, and returns its open nodes.
    pub fn absorb(&self, snapshot: Snapshot) -> Vec<Open> {
        self.blocks.iter().zip(snapshot.incumbents).for_each(|(block, cut)| block.offer(cut));
        self.blocks.iter().take(1).for_each(|block| block.count_nodes(snapshot.nodes));
        let trivial: Vec<i64> =
            self.blocks.iter().map(|block| Open::root(0, block).ceiling).collect();
        snapshot
            .open
            .into_iter()
            .map(|open| Open { ceiling: open.ceiling.min(trivial[open.block]), ..open })
            .collect()
    }

    pub fn setup(&self) -> Setup {
        let Presolved { reductions, members, .. } = &self.presolved;
        Setup {
            fingerprint: self.fingerprint.clone(),
            balance: self.balance,
            reductions: reductions.clone(),
            members: members.clone(),
        }
    }

    /// A tally in the user's objective, with the clock at zero.
    pub fn progress(&self, tally: Tally) -> Progress {
        let weight = |total| self.presolved.weight(total) - self.added;
        let (value, bound) = (
            self.mapping.objective(weight(tally.weight)),
            self.mapping.bound(weight(tally.ceiling).min(self.trivial.unwrap_or(i64::MAX))),
        );
        Progress {
            gap: value.gap_to(&bound),
            value,
            bound,
            nodes: tally.nodes,
            closed: tally.closed,
            seconds: 0.0,
            has_value: true,
            seconds_left: None,
        }
    }

    /// How far, in the blocks' weights, the bound may lie from `value` at a relative gap of `gap`.
    pub fn allowance(&self, value: &Value, gap: f64) -> i64 {
        let spare = gap * value.to_f64().abs() - self.mapping.tolerance().to_f64() * (1.0 + gap);
        (2.0 * spare / self.mapping.unit().abs()) as i64
    }

    /// The best known cut of the problem's graph, and its weight.
    pub fn best_cut(&self) -> (Cut, i64) {
        let weight =
            self.presolved.weight(self.blocks.iter().map(Block::weight).sum()) - self.added;
        let initial = self.initial.clone().filter(|initial| initial.1 > weight);
        initial.unwrap_or_else(|| {
            (self.presolved.lift(self.blocks.iter().map(Block::incumbent)), weight)
        })
    }

    pub fn outcome(&self, problem: &Problem, tally: Tally, reason: Option<StopReason>) -> Outcome {
        let assignment = self.mapping.assignment(&self.best_cut().0);
        let (value, bound) = (problem.value_at(&assignment), self.progress(tally).bound);
        // The claim rests on the recomputed value, not on the search's own accounts.
        let optimal = self.mapping.meets(&value, &bound);
        Outcome {
            status: if optimal { Status::Optimal } else { Status::Feasible },
            sense: problem.sense(),
            gap: if optimal { 0.0 } else { value.gap_to(&bound) },
            value,
            bound,
            tolerance: self.mapping.tolerance(),
            nodes: tally.nodes,
            seconds: 0.0,
            stopped_by: reason.filter(|_| !optimal),
            assignment,
            write_errors: Vec::new(),
            solutions: Default::default(),
            complete: Default::default(),
            count: None,
            warnings: Vec::new(),
        }
    }
}

/// The file's content, or `None` if there is no file yet.
fn read_checkpoint(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    match std::fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Ok(metadata) if !metadata.is_file() => {
            Err(Error::in_file(path.display(), "a checkpoint must be an ordinary file"))
        }
        _ => std::fs::read(path).map(Some).map_err(|error| Error::io(path, error)),
    }
}

fn reduce(graph: &Graph, settings: &Settings, stop: &Stop) -> (Presolved, Vec<Graph>) {
    let stop = stop.share(PRESOLVE_SHARE);
    if !settings.reduce
        || stop.remaining().is_some_and(|left| left < PRESOLVE_PER_EDGE * graph.edge_count() as u32)
    {
        return presolve::unreduced(graph);
    }
    let reduced = presolve::presolve(graph, &Default::default(), crate::model::Want::One, &stop);
    log::debug!("{}", reduced.0.summary());
    reduced
}
