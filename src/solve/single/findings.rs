//! The end of a search: what it has found, and the last records of its files.

use bigdecimal::num_bigint::BigUint;

use super::delivery::Delivery;
use super::prepared::Prepared;
use crate::model::{Cut, CutQuestion, Keeps, Problem, States, Stop, StopReason, Value};
use crate::proof::certificate;
use crate::reformulate::Stack;
use crate::search::{Block, Open, Tally};
use crate::solve::optima::Optima;
use crate::solve::plan::Plan;
use crate::solve::store::Archive;
use crate::solve::survey::Survey;

/// The assignments are the searched problem's, and have not been evaluated. The bound is on the user's objective.
#[derive(Default)]
pub(in crate::solve) struct Findings {
    pub best: Option<States>,
    /// `None` if no assignment obeys the rows.
    pub bound: Option<Value>,
    pub tolerance: Value,
    /// Whether the search has closed its gap.
    pub is_proved: bool,
    /// For a list: its entries, and whether they are as many as were looked for.
    pub listed: Vec<States>,
    pub is_full: bool,
    /// For a count: the ties of `best` that it has seen.
    pub count: BigUint,
    /// If the count keeps them and is complete: all optima, and then what they tell in the user's variables.
    pub optima: Option<Optima>,
    pub survey: Survey,
    /// Whether a list or a count has missed nothing.
    pub is_complete: bool,
    pub nodes: u64,
    pub stopped_by: Option<StopReason>,
    pub write_errors: Vec<String>,
}

impl Findings {
    /// For a run that was stopped before its search.
    pub fn unsearched(bound: Value, plan: &Plan, stop: &Stop) -> Self {
        let unwritten = "no file was written, as the run stopped before its search began";
        Self {
            bound: Some(bound),
            stopped_by: stop.reason(),
            write_errors: Vec::from_iter(plan.keeps_files().then(|| unwritten.into())),
            ..Self::default()
        }
    }

    /// With the marginals and the samples that `plan` asks for. A run that stops short of them is not complete.
    pub fn surveyed(mut self, problem: &Problem, stack: &Stack, plan: &Plan, stop: &Stop) -> Self {
        if let Some(optima) = self.optima.take() {
            self.survey = Survey::new(&optima, problem, stack, plan, stop);
        }
        if self.best.is_some() && !self.survey.answers(plan) {
            self.is_complete = false;
            self.stopped_by = self.stopped_by.or(stop.reason());
        }
        self
    }

    /// The same in the user's variables.
    pub fn lifted(self, stack: &Stack) -> Self {
        let mut count = (self.count + (stack.copies() - 1)) / stack.copies();
        if !self.is_proved && stack.keeps() < Keeps::Order {
            // Short of the optimum, the ties below need not be ties above.
            count = count.min(1u8.into());
        }
        Self {
            best: self.best.map(|states| stack.lift(states)),
            listed: self.listed.into_iter().map(|states| stack.lift(states)).collect(),
            count,
            ..self
        }
    }
}

impl Prepared {
    /// Completes the run's files, and returns what it has found.
    pub fn finish(
        &self,
        archive: Archive,
        open: Vec<Open>,
        reason: Option<StopReason>,
        delivery: &Delivery,
    ) -> Findings {
        let (tally, mapping) = (Tally::new(&self.blocks, open.iter()), &self.whole.mapping);
        let (best, (listed, obstacle)) = (self.best_cut(), self.listed_cuts(delivery));
        let claim = || self.claim(best.as_ref(), &listed, tally);
        let write_errors = archive.finish(|| self.snapshot(open), claim);
        Findings {
            best: best.map(|(_, cut)| mapping.assignment(&cut).into()),
            bound: (!tally.is_infeasible).then(|| self.bound(tally.ceiling)),
            tolerance: mapping.tolerance(),
            is_proved: tally.has_cut && tally.ceiling == tally.weight,
            is_full: matches!(self.whole.sought, CutQuestion::List { limit, .. } if listed.len() == limit),
            listed: listed.into_iter().map(|cut| mapping.assignment(&cut).into()).collect(),
            count: self.count(tally),
            is_complete: (tally.is_complete || tally.is_infeasible) && obstacle.is_none(),
            nodes: tally.nodes,
            stopped_by: reason.or(obstacle),
            write_errors,
            ..Findings::default()
        }
    }

    /// All optima of a count that has kept them and has come to its end. `None` if `stop` fires first.
    pub fn optima(&self, stop: &Stop) -> Option<Optima> {
        let of_blocks: Option<Vec<_>> =
            self.blocks.iter().map(|block| block.pool.take_optima(stop)).collect();
        let cuts = self.tightened.lift_all(self.presolved.join_optima(&of_blocks?, stop)?, stop)?;
        Some(Optima { cuts, mapping: self.whole.mapping.clone() })
    }

    /// The certificate's last records.
    fn claim(&self, best: Option<&(i64, Cut)>, listed: &[Cut], tally: Tally) -> Vec<u8> {
        let mut records = self.whole.question.list_record(self.whole.sought, listed);
        let (weight, cut) = best.map_or((0, &[][..]), |(weight, cut)| (*weight, cut));
        records.extend(certificate::end(cut, weight, self.weight(tally.ceiling)));
        records
    }

    /// The best known allowed cut of the whole graph, after its weight.
    fn best_cut(&self) -> Option<(i64, Cut)> {
        let found = self.blocks.iter().all(|block| !block.pool.is_empty()).then(|| {
            let cut = self.presolved.lift(self.blocks.iter().map(Block::incumbent));
            (self.weight(self.blocks.iter().map(Block::weight).sum()), self.tightened.lift(cut))
        });
        self.whole.start.clone().into_iter().chain(found).max_by_key(|best| best.0)
    }

    /// The cuts of the whole graph that the pools' lists stand for, heaviest first, and what cut them short.
    fn listed_cuts(&self, delivery: &Delivery) -> (Vec<Cut>, Option<StopReason>) {
        let CutQuestion::List { limit, distance } = self.whole.sought.doubled() else {
            return (Vec::new(), None);
        };
        // One cut more than there is time for shows that the list is cut short.
        let limit = limit.min(delivery.most().saturating_add(1));
        let lists: Vec<_> = self.blocks.iter().map(|block| block.pool.list(limit)).collect();
        let cuts =
            self.presolved.expand(&lists, limit, distance).map(|cut| self.tightened.lift(cut));
        delivery.deliver(cuts, self.presolved.bytes_per_expanded_cut())
    }

    /// The product of the blocks' counts, doubled for each part that can be mirrored.
    fn count(&self, tally: Tally) -> BigUint {
        if self.whole.sought != CutQuestion::Count || !tally.has_cut {
            return BigUint::ZERO;
        }
        // An incumbent counts, even if the subproblem that holds it is still open.
        let counts = self.blocks.iter().map(|block| block.pool.harvest().count.max(1u8.into()));
        counts.product::<BigUint>() << self.presolved.free.len()
    }
}
