//! The search, as a relaxation sees it.

use std::sync::atomic::Ordering::Relaxed;

use super::Search;
use super::primal::Primal;
use crate::bound::{Context, Proved};
use crate::model::{Cut, CutQuestion, Embedding, Rng, StopReason, Subproblem};

pub(super) struct View<'a> {
    pub search: &'a Search<'a>,
    /// The thread whose running subproblem a reported bound holds for, if any.
    pub announcer: Option<usize>,
    pub primal: Primal<'a>,
    pub sub: &'a Subproblem,
    pub rng: &'a mut Rng,
    /// Estimated nanoseconds of bounding, on this subproblem.
    pub spent: f64,
}

impl Context for View<'_> {
    fn goal(&self) -> i64 {
        self.search.goal(self.primal.block) - self.sub.constant
    }

    fn needed(&self) -> i64 {
        self.primal.block.pool.needed() - self.sub.constant
    }

    fn keeps_ties(&self) -> bool {
        self.primal.block.pool.sought() != CutQuestion::One
    }

    fn cannot_close(&self) -> bool {
        self.keeps_ties() && self.primal.block.pool.has_needed(|cut| self.sub.contains(cut))
    }

    fn allows_dives(&self) -> bool {
        self.search.settings.heuristics.is_none()
    }

    fn offer(&mut self, cut: &[bool]) {
        self.primal.offer(self.sub.lift(cut), self.rng);
    }

    fn suggest(&mut self, cut: &[bool]) {
        self.primal.suggest(self.sub.lift(cut), self.rng);
    }

    fn spend(&mut self, work: f64) {
        let before = self.search.work_done.fetch_add(work as u64, Relaxed);
        if self.search.settings.work_limit.is_some_and(|limit| before + work as u64 > limit) {
            self.search.stop.raise(StopReason::Nodes);
        }
        self.spent += work;
        self.primal.spend(work, self.rng);
    }

    fn spent(&self) -> f64 {
        self.spent
    }

    fn threads(&self) -> usize {
        let all = self.search.settings.threads;
        all / (all - self.search.idle.load(Relaxed))
    }

    fn incumbent(&self) -> Cut {
        self.sub.restrict(&self.primal.block.incumbent())
    }

    fn rng(&mut self) -> &mut Rng {
        self.rng
    }

    fn offer_embedding(&mut self, embedding: &Embedding) {
        self.primal.round(self.sub, Some(embedding), true, self.rng);
    }

    fn report(&mut self, proved: &Proved) {
        if let Some(thread) = self.announcer {
            self.search
                .tighten(thread, self.primal.block.round_down(self.sub.constant + proved.ceiling));
        }
    }
}
