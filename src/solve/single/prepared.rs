//! A problem as the search has it: mapped to a graph, presolved, and split into blocks.

use super::Task;
use super::reduce::{Reduced, reduce, replay};
use crate::check::counting_bound;
use crate::model::{Allowed, Cut, CutQuestion, Error, Graph, Mapping, Stop, Value};
use crate::presolve::{Presolved, Tightened};
use crate::proof::certificate;
use crate::search::{self, Block, Open, Setup, Snapshot, Tally};
use crate::solve::Progress;
use crate::solve::capacity::check_bound;
use crate::solve::question::Question;
use crate::solve::store::{Archive, Header};

/// What is worked out on the whole graph, before presolve takes it apart.
pub(super) struct Whole {
    pub mapping: Mapping,
    pub question: Question,
    pub sought: CutQuestion,
    /// The best of the starts, after its weight. Presolve may put it out of the blocks' reach.
    pub start: Option<(i64, Cut)>,
    /// The bound that needs no search.
    known_bound: Option<Value>,
}

impl Whole {
    fn new(task: Task) -> (Self, Graph, Allowed) {
        let ((mapping, graph), allowed) = (Mapping::new(task.bqp), Allowed::of(task.bqp));
        let mapping = mapping.shifted(task.shift);
        let starts = task
            .starts
            .iter()
            .map(|start| mapping.cut(start.binary()))
            .filter(|cut| allowed.allows(cut));
        let start = starts.map(|cut| (graph.cut_weight(&cut), cut)).max_by_key(|start| start.0);
        let known_bound =
            task.known_bound.map(|bound| counting_bound(bound.clone(), &mapping, &graph, &allowed));
        let question = task.plan.question.clone();
        let sought = question.for_cuts(&mapping, task.copies);
        (Self { mapping, question, sought, start, known_bound }, graph, allowed)
    }
}

pub(super) struct Prepared {
    pub whole: Whole,
    pub tightened: Tightened,
    pub presolved: Presolved,
    pub blocks: Vec<Block>,
}

impl Prepared {
    /// Presolves, begins the certificate and finds first cuts. Each block's root is open.
    pub fn fresh(
        task: Task,
        header: &Header,
        archive: &mut Archive,
        stop: &Stop,
    ) -> Result<(Self, Vec<Open>), Error> {
        let (whole, graph, allowed) = Whole::new(task);
        let reduced = reduce(graph, allowed, whole.sought, &task.plan.settings, stop);
        let prepared = Self::new(task, whole, reduced, stop)?;
        archive.begin_certificate(|| prepared.preamble(header))?;
        search::find_first_cuts(&prepared.blocks, &task.plan.settings, stop);
        let blocks = prepared.blocks.iter().enumerate().rev();
        let open = blocks.map(|(index, block)| block.open_root(index)).collect();
        Ok((prepared, open))
    }

    /// Repeats a checkpoint's presolve, and carries its certificate on.
    pub fn resumed(
        task: Task,
        setup: Setup,
        snapshot: Snapshot,
        archive: &mut Archive,
        stop: &Stop,
    ) -> Result<(Self, Vec<Open>), Error> {
        let (whole, graph, allowed) = Whole::new(task);
        if setup.sought != whole.sought {
            return Err(archive.refusal("it was made for another list or count, or for none"));
        }
        let reduced =
            replay(graph, allowed, setup).ok_or_else(|| archive.refusal("it is damaged"))?;
        let prepared = Self::new(task, whole, reduced, stop)?;
        archive.resume(&snapshot)?;
        let open = absorb(&prepared.blocks, snapshot);
        Ok((prepared, open))
    }

    fn new(task: Task, whole: Whole, reduced: Reduced, stop: &Stop) -> Result<Self, Error> {
        let ((tightened, presolved, mut blocks), settings) = (reduced, &task.plan.settings);
        for block in &mut blocks {
            check_bound(settings.bound, block.graph(), settings.threads)?;
            block.stop_when_out_of_memory(stop);
        }
        if let Some((_, cut)) = &whole.start {
            let cuts = presolved.restrict(&tightened.restrict(cut));
            blocks.iter().zip(cuts).for_each(|(block, cut)| block.offer(cut));
        }
        Ok(Self { whole, tightened, presolved, blocks })
    }

    /// The certificate's records before the first node.
    fn preamble(&self, header: &Header) -> Vec<u8> {
        certificate::preamble(
            &header.fingerprint,
            &header.choices,
            header.penalties.as_ref().zip(header.softening.as_ref()),
            &self.tightened.steps,
            &self.presolved.reductions,
            self.blocks.iter().map(|block| block.step).zip(&self.presolved.members),
        )
    }

    pub fn setup(&self, header: Header) -> Setup {
        Setup {
            fingerprint: header.identity(),
            choices: header.choices,
            balance: None,
            sought: self.whole.sought,
            penalties: header.penalties,
            tightening: self.tightened.steps.clone(),
            reductions: self.presolved.reductions.clone(),
            members: self.presolved.members.clone(),
        }
    }

    pub fn snapshot(&self, open: Vec<Open>) -> Snapshot {
        Snapshot {
            nodes: search::nodes_bounded(&self.blocks),
            certificate: None,
            pools: self.blocks.iter().map(|block| block.pool.harvest()).collect(),
            open,
        }
    }

    /// The weight in the whole graph for a total over the blocks.
    pub fn weight(&self, total: i64) -> i64 {
        self.presolved.weight(total) + self.tightened.constant
    }

    /// The bound on the objective, where the blocks' ceilings add up to `total`.
    pub fn bound(&self, total: i64) -> Value {
        let Whole { mapping, known_bound, .. } = &self.whole;
        let searched = mapping.bound(self.weight(total));
        known_bound.iter().cloned().fold(searched, |a, b| mapping.sense().tighter(a, b))
    }

    /// Whether the known bound alone shows that the incumbent is within `allowance` of the optimum.
    pub fn meets_known_bound(&self, tally: Tally, allowance: i64) -> bool {
        let reach = tally.weight + allowance.clamp(0, 1 << 60);
        self.whole.sought == CutQuestion::One
            && tally.has_cut
            && self.whole.known_bound == Some(self.bound(reach))
    }

    /// A tally in the user's objective, with the clock at zero.
    pub fn progress(&self, tally: Tally) -> Progress {
        let value = tally.has_cut.then(|| self.whole.mapping.objective(self.weight(tally.weight)));
        let bound = self.bound(tally.ceiling);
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

    /// How far, in the blocks' weights, the bound may lie from `value` at a relative gap of `gap`.
    pub fn allowance(&self, value: &Value, gap: f64) -> i64 {
        let mapping = &self.whole.mapping;
        let spare = gap * value.to_f64().abs() - mapping.tolerance().to_f64() * (1.0 + gap);
        (2.0 * spare / mapping.unit().abs()) as i64
    }
}

/// Takes over a snapshot's incumbents and count of nodes, and returns its open nodes.
pub(in crate::solve) fn absorb(blocks: &[Block], snapshot: Snapshot) -> Vec<Open> {
    blocks.iter().zip(snapshot.pools).for_each(|(block, pool)| block.restock(pool));
    blocks.iter().take(1).for_each(|block| block.count_nodes(snapshot.nodes));
    let trivial: Vec<i64> = blocks.iter().map(|block| block.open_root(0).ceiling).collect();
    let mut open = snapshot.open;
    for node in &mut open {
        node.ceiling =
            blocks[node.block].round_down(node.ceiling.clamp(-(1 << 62), trivial[node.block]));
    }
    open
}
