//! A problem on its way to the search and back: mapped to a graph, reduced, and split into blocks.

mod conclude;
mod delivery;

pub(super) use delivery::Delivery;

use super::capacity::{self, check_bound, check_memory};
use super::reduce::{reduce, replay};
use super::reformulate::bisection;
use super::reformulate::penalties::{Recovered, Recovery};
use super::statement::Statement;
use super::store::Archive;
use super::wish::Wish;
use super::{Options, Progress};
use crate::check::{counting_bound, termwise_bound};
use crate::model::{Cut, Error, Problem, Sense, Stop, Value, Want};
use crate::presolve::{Presolved, Tightened};
use crate::proof::{Choices, certificate};
use crate::search::{self, Block, Open, Settings, Setup, Snapshot, Tally};

const ANOTHER_PROBLEM: &str = "it is a checkpoint of another instance, another sense, or other \
    constraints (--bisection, --cardinality)";

pub(super) struct Prepared {
    statement: Statement,
    sense: Sense,
    /// The bound that needs no search.
    termwise: Value,
    wish: Wish,
    /// Empty unless the run keeps files.
    fingerprint: Vec<u8>,
    /// The same for its checkpoint, where it may be longer.
    identity: Vec<u8>,
    choices: Choices,
    tightened: Tightened,
    presolved: Presolved,
    pub blocks: Vec<Block>,
    /// The best start that was known, and its weight; presolve may have put it out of the blocks' reach.
    initial: Option<(i64, Cut)>,
}

impl Prepared {
    /// Reduces the problem or resumes its checkpoint, finds first cuts, and opens the run's files.
    pub fn prepare(
        problem: &Problem,
        options: &Options,
        settings: &Settings,
        wish: &Wish,
        recovery: Recovery,
        stop: &Stop,
    ) -> Result<(Self, Vec<Open>, Archive), Error> {
        check_memory(problem, capacity::SEARCH)?;
        let (mut archive, mut stored) =
            Archive::claim(options.certificate.as_deref(), options.checkpoint.as_deref())?;
        let Recovery { proved: mut recovered, doubtful, start } = recovery;
        if let Some((setup, snapshot)) = &mut stored {
            let refusal = || archive.refusal(ANOTHER_PROBLEM);
            if setup.balance.is_some() {
                bisection::migrate(problem, setup, snapshot).ok_or_else(refusal)?;
            }
            let resume = |penalties| Recovered::resume(problem, penalties).ok_or_else(refusal);
            recovered = setup.penalties.take().map(resume).transpose()?;
        }
        let (statement, graph, allowed) = Statement::new(problem, recovered, doubtful);
        let keeps_files = options.certificate.is_some() || options.checkpoint.is_some();
        let fingerprint =
            if keeps_files { statement.fingerprint(problem, &graph, &allowed) } else { Vec::new() };
        let digest = options.checkpoint.iter().flat_map(|_| statement.exact_digest(problem));
        let identity: Vec<u8> = fingerprint.iter().copied().chain(digest).collect();
        if stored.as_ref().is_some_and(|(setup, _)| setup.fingerprint != identity) {
            return Err(archive.refusal(ANOTHER_PROBLEM));
        }
        let want = wish.want(&statement.mapping);
        if stored.as_ref().is_some_and(|(setup, _)| setup.want != want) {
            return Err(archive.refusal("it was made for another list or count, or for none"));
        }
        let starts = start.iter().chain(&options.initial).map(|start| statement.cut(start));
        let starts =
            starts.filter(|cut| allowed.allows(cut)).map(|cut| (graph.cut_weight(&cut), cut));
        let initial = starts.max_by_key(|start| start.0);
        let termwise =
            counting_bound(termwise_bound(problem), &statement.mapping, &graph, &allowed);
        let (setup, snapshot) = stored.unzip();
        let (tightened, presolved, mut blocks) = match setup {
            Some(setup) => {
                replay(graph, allowed, setup).ok_or_else(|| archive.refusal("it is damaged"))?
            }
            None => reduce(graph, allowed, want, settings, stop),
        };
        blocks
            .iter()
            .try_for_each(|block| check_bound(settings.bound, block.graph(), settings.threads))?;
        blocks.iter_mut().for_each(|block| block.stop_when_out_of_memory(stop));
        let instance = Self {
            statement,
            sense: problem.sense,
            termwise,
            wish: wish.clone(),
            fingerprint,
            identity,
            choices: Choices::of(problem),
            tightened,
            presolved,
            blocks,
            initial,
        };
        if let Some((_, cut)) = &instance.initial {
            let cuts = instance.presolved.restrict(&instance.tightened.restrict(cut));
            instance.blocks.iter().zip(cuts).for_each(|(block, cut)| block.offer(cut));
        }
        let open = match snapshot {
            Some(snapshot) => {
                archive.resume_certificate(snapshot.certificate)?;
                log::info!(
                    "resuming after {} nodes, with {} open",
                    snapshot.nodes,
                    snapshot.open.len()
                );
                instance.absorb(snapshot)
            }
            None => {
                archive.begin_certificate(|| instance.preamble())?;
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
        archive.begin_checkpoint(|| (instance.setup(), instance.snapshot(open.clone())))?;
        Ok((instance, open, archive))
    }

    /// Takes over a snapshot's incumbents and count of nodes, and returns its open nodes.
    pub fn absorb(&self, snapshot: Snapshot) -> Vec<Open> {
        self.blocks.iter().zip(snapshot.pools).for_each(|(block, pool)| block.restock(pool));
        self.blocks.iter().take(1).for_each(|block| block.count_nodes(snapshot.nodes));
        let trivial: Vec<i64> =
            self.blocks.iter().map(|block| Open::root(0, block).ceiling).collect();
        snapshot
            .open
            .into_iter()
            .map(|open| {
                let ceiling = self.blocks[open.block]
                    .floor(open.ceiling.clamp(-(1 << 62), trivial[open.block]));
                Open { ceiling, ..open }
            })
            .collect()
    }

    /// The certificate's records before the first node.
    fn preamble(&self) -> Vec<u8> {
        let blocks = self.blocks.iter().map(|block| block.step).zip(&self.presolved.members);
        let tightening = &self.tightened.steps;
        let recovered = self.statement.recovered.as_ref();
        let recovered =
            recovered.and_then(|found| Some((&found.penalties, found.softening.as_ref()?)));
        certificate::preamble(
            &self.fingerprint,
            &self.choices,
            recovered,
            tightening,
            &self.presolved.reductions,
            blocks,
        )
    }

    pub fn snapshot(&self, open: Vec<Open>) -> Snapshot {
        Snapshot {
            nodes: search::nodes_bounded(&self.blocks),
            certificate: None,
            pools: self.blocks.iter().map(|block| block.pool.harvest()).collect(),
            open,
        }
    }

    fn setup(&self) -> Setup {
        let Presolved { reductions, members, .. } = &self.presolved;
        Setup {
            fingerprint: self.identity.clone(),
            choices: self.choices.clone(),
            balance: None,
            want: self.want(),
            penalties: self.statement.recovered.as_ref().map(|found| found.penalties.clone()),
            tightening: self.tightened.steps.clone(),
            reductions: reductions.clone(),
            members: members.clone(),
        }
    }

    fn want(&self) -> Want {
        self.wish.want(&self.statement.mapping)
    }

    /// The weight in the problem's graph for a total over the blocks.
    fn weight(&self, total: i64) -> i64 {
        self.presolved.weight(total) + self.tightened.constant
    }

    /// A tally in the user's objective, with the clock at zero.
    pub fn progress(&self, tally: Tally) -> Progress {
        let value =
            tally.has_cut.then(|| self.statement.mapping.objective(self.weight(tally.weight)));
        let bound = self.tightest_bound(tally.ceiling);
        Progress {
            has_value: value.is_some(),
            gap: value.as_ref().map_or(f64::INFINITY, |value| value.gap_to(&bound)),
            value: value.unwrap_or_default(),
            bound,
            nodes: tally.nodes,
            closed: tally.closed,
            seconds: 0.0,
            seconds_left: None,
        }
    }

    /// The bound on the objective, where the blocks' ceilings add up to `total`.
    fn tightest_bound(&self, total: i64) -> Value {
        let (searched, termwise) =
            (self.statement.mapping.bound(self.weight(total)), self.termwise.clone());
        if self.sense == Sense::Maximize { searched.min(termwise) } else { searched.max(termwise) }
    }

    /// Whether the termwise bound alone shows that the incumbent is within `allowance` of the optimum.
    pub fn is_settled_termwise(&self, tally: Tally, allowance: i64) -> bool {
        let reach = tally.weight + allowance.clamp(0, 1 << 60);
        self.wish.is_one() && tally.has_cut && self.tightest_bound(reach) == self.termwise
    }

    /// How far, in the blocks' weights, the bound may lie from `value` at a relative gap of `gap`.
    pub fn allowance(&self, value: &Value, gap: f64) -> i64 {
        let spare =
            gap * value.to_f64().abs() - self.statement.mapping.tolerance().to_f64() * (1.0 + gap);
        (2.0 * spare / self.statement.mapping.unit().abs()) as i64
    }
}
