//! The end of a search: its answer in the user's terms, and the last records of its files.

use bigdecimal::BigDecimal;
use bigdecimal::num_bigint::{BigInt, BigUint};

use super::{Delivery, Prepared};
use crate::model::{Cut, Problem, StopReason, Value, Want};
use crate::proof::certificate;
use crate::search::{Block, Open, Tally};
use crate::solve::store::Archive;
use crate::solve::wish::Wish;
use crate::solve::{Outcome, Status, list};

impl Prepared {
    /// Completes the run's files, and returns its outcome.
    pub fn conclude(
        &self,
        problem: &Problem,
        archive: Archive,
        open: Vec<Open>,
        tally: Tally,
        reason: Option<StopReason>,
        delivery: &Delivery,
    ) -> Outcome {
        let mut outcome = self.outcome(problem, tally, reason);
        let (cuts, obstacle) = self.listed_cuts(delivery);
        if !self.wish.is_one() {
            let is_complete = (tally.is_complete || tally.is_infeasible) && obstacle.is_none();
            (outcome.complete, outcome.stopped_by) =
                (Some(is_complete), reason.or(obstacle).filter(|_| !is_complete));
        }
        let claim = || {
            let mut records = Vec::new();
            if let (Wish::List(wish), Want::List { limit, distance }) = (&self.wish, self.want()) {
                records = certificate::list(&cuts, wish.is_chosen.then_some(limit), distance);
            }
            let (weight, cut) = self.best_cut().unwrap_or_default();
            records.extend(certificate::end(&cut, weight, self.weight(tally.ceiling)));
            records
        };
        outcome.write_errors = archive.finish(|| self.snapshot(open), claim);
        match &self.wish {
            Wish::One => {}
            Wish::Count => outcome.count = Some(self.count(tally)),
            Wish::List(wish) => {
                let assignments = cuts.iter().map(|cut| self.statement.assignment(problem, cut));
                list::fill(&mut outcome, problem, wish, assignments.collect());
            }
        }
        outcome
    }

    /// The cuts of the problem's graph that the pools' lists stand for, heaviest first, and what cut them short.
    fn listed_cuts(&self, delivery: &Delivery) -> (Vec<Cut>, Option<StopReason>) {
        let mut cuts = Vec::new();
        let Want::List { limit, distance } = self.want().doubled() else { return (cuts, None) };
        // One cut more than there is time for shows that the list is cut short.
        let limit = limit.min(delivery.most().saturating_add(1));
        let lists: Vec<_> = self.blocks.iter().map(|block| block.pool.list(limit)).collect();
        let extra_bytes = self.presolved.bytes_per_expanded_cut();
        for cut in self.presolved.expand(&lists, limit, distance) {
            if let Some(obstacle) = delivery.obstacle(cuts.len(), extra_bytes) {
                return (cuts, Some(obstacle));
            }
            cuts.push(self.tightened.lift(cut));
        }
        (cuts, None)
    }

    /// The product of the blocks' counts, doubled for each part that can be mirrored.
    fn count(&self, tally: Tally) -> Value {
        // An incumbent counts, even if the subproblem that holds it is still open.
        let counts = self.blocks.iter().map(|block| block.pool.harvest().count.max(1u8.into()));
        let count = counts.product::<BigUint>() << self.presolved.free.len();
        Value(if tally.has_cut { BigDecimal::from(BigInt::from(count)) } else { 0.into() })
    }

    /// The best known allowed cut of the problem's graph, after its weight.
    fn best_cut(&self) -> Option<(i64, Cut)> {
        let found = self.blocks.iter().all(|block| !block.pool.is_empty()).then(|| {
            let cut = self.presolved.lift(self.blocks.iter().map(Block::incumbent));
            (self.weight(self.blocks.iter().map(Block::weight).sum()), self.tightened.lift(cut))
        });
        let (weight, cut) =
            self.initial.clone().into_iter().chain(found).max_by_key(|best| best.0)?;
        Some((weight, self.statement.complete(cut)))
    }

    fn outcome(&self, problem: &Problem, tally: Tally, reason: Option<StopReason>) -> Outcome {
        let mut outcome = Outcome {
            status: if tally.is_infeasible { Status::Infeasible } else { Status::Unknown },
            tolerance: self.statement.mapping.tolerance(),
            nodes: tally.nodes,
            stopped_by: reason.filter(|_| !tally.is_infeasible),
            ..Outcome::unknown(problem, self.progress(tally).bound)
        };
        let Some((_, cut)) = self.best_cut() else { return outcome };
        // The claim rests on the user's own constraints and objective, not on the search's accounts.
        outcome.assignment = self.statement.assignment(problem, &cut);
        problem.check(&outcome.assignment).expect("the rows say what the constraints say");
        outcome.value = problem.value_at(&outcome.assignment);
        if self.statement.mapping.meets(&outcome.value, &outcome.bound) {
            outcome.warnings.extend(self.statement.breach(problem, &outcome.assignment));
            Outcome { status: Status::Optimal, gap: 0.0, stopped_by: None, ..outcome }
        } else {
            Outcome {
                status: Status::Feasible,
                gap: outcome.value.gap_to(&outcome.bound),
                ..outcome
            }
        }
    }
}
