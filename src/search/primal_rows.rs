//! The heuristics' part in a search among cuts that must obey rows.
//!
//! Every cut that a relaxation or another heuristic suggests is repaired, and then improved by chains
//! of flips. Annealing gets a share of the work that the bounds have taken.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::Block;
use crate::bound::enumerate;
use crate::bound::learning::dive;
use crate::heuristic::constrained::{Walk, anneal, descend, repair, step_at_random};
use crate::model::{Cut, Embedding, Rng, Stop, Subproblem};

/// Flips that a repair may take for each vertex: of a cut that should be nearly allowed, and of any.
const QUICK_REPAIR: u64 = 2;
const FULL_REPAIR: u64 = 50;
/// Before annealing, a repair may take twice as long as that, and at least this many nanoseconds.
const LEAST_REPAIR: u64 = 20_000_000;
/// A random walk ends after this many steps without a new cut.
const MAX_IDLE_STEPS: usize = 500;
/// Nanoseconds of annealing for each pair of vertices: in the first run, and in each later one.
const FIRST_RUN: u64 = 100;
const LATER_RUN: u64 = 300;

/// The most nanoseconds for each step of the start, before any bound. The simplex method may well be quicker.
const START_WORK: u64 = 10_000_000;
/// The share of the bounds' work that may go into the cuts that they come across, and the nanoseconds at least.
const POLISHING_SHARE: f64 = 0.04;
const LEAST_POLISHING: u64 = 1_000_000;

#[derive(Clone, Copy)]
pub(crate) struct RowHeuristics<'a> {
    pub block: &'a Block,
    pub stop: &'a Stop,
}

impl<'a> RowHeuristics<'a> {
    /// A walk from `cut` whose repair and descent take at most `limit` nanoseconds, and whether it has become allowed.
    fn repaired(
        &self,
        cut: Cut,
        flips_per_vertex: u64,
        limit: u64,
        rng: &mut Rng,
    ) -> (Walk<'a>, bool) {
        let mut walk = self.block.walk(cut);
        walk.limit = limit;
        let flips = flips_per_vertex * self.block.graph().vertices() as u64;
        let is_allowed = repair(&mut walk, flips, rng, self.stop);
        (walk, is_allowed)
    }

    fn offer(&self, (weight, cut): (i64, Cut)) {
        if weight >= self.block.pool.needed() {
            self.block.offer(cut);
        }
    }

    /// Looks for a first allowed cut, and anneals it briefly, until `turn` at the latest.
    pub fn start(&self, turn: &Stop, rng: &mut Rng) {
        let count = self.block.graph().vertices() as u64;
        self.improve_within(self.block.incumbent(), 2 * START_WORK, rng);
        self.backtrack(START_WORK / 4, rng);
        let annealing = RowHeuristics { block: self.block, stop: turn };
        annealing.anneal(1.0, (FIRST_RUN * count * count.min(200)).min(2 * START_WORK), rng);
    }

    /// Repairs `cut`, and takes it to a local optimum.
    pub fn improve(&self, cut: Cut, rng: &mut Rng) {
        self.improve_within(cut, u64::MAX, rng);
    }

    /// The same in about `limit` nanoseconds at most. Returns the work done.
    fn improve_within(&self, cut: Cut, limit: u64, rng: &mut Rng) -> u64 {
        let (mut walk, is_allowed) = self.repaired(cut, QUICK_REPAIR, limit, rng);
        if is_allowed {
            descend(&mut walk, rng, self.stop);
            self.offer((walk.moves.weight, walk.moves.cut));
        }
        walk.work + 10 * self.block.allowed().coefficients() as u64
    }

    /// Offers a cut that a bound came across, and improves it if such cuts have not had their share of the work.
    pub fn polish(&self, cut: Cut, rng: &mut Rng) {
        let block = self.block;
        let share = LEAST_POLISHING + (POLISHING_SHARE * block.work.load(Relaxed) as f64) as u64;
        if block.polishing.load(Relaxed) < share {
            block.polishing.fetch_add(self.improve_within(cut, 4 * share, rng), Relaxed);
        } else if block.graph().cut_weight(&cut) >= block.pool.needed() {
            block.offer(cut);
        }
    }

    /// Offers cuts near the incumbent, for a list, until the pool is choosy or no new ones turn up.
    pub fn wander(&self, rng: &mut Rng) {
        let (mut walk, mut idle) = (self.block.walk(self.block.incumbent()), 0);
        while self.block.pool.takes_anything() && idle < MAX_IDLE_STEPS && !self.stop.is_set() {
            step_at_random(&mut walk, rng);
            idle = if self.block.offer_for_list(walk.moves.cut.clone()) { 0 } else { idle + 1 };
        }
    }

    /// One run of annealing of about `work` nanoseconds, from the incumbent or from a repair of it.
    /// Returns the work done.
    pub fn anneal(&self, heat: f64, work: u64, rng: &mut Rng) -> u64 {
        let limit = LEAST_REPAIR.max(2 * work);
        let (mut walk, is_allowed) = self.repaired(self.block.incumbent(), FULL_REPAIR, limit, rng);
        if !is_allowed {
            return walk.work;
        }
        walk.limit = walk.work + 2 * work.max(LEAST_POLISHING);
        self.offer(anneal(&mut walk, heat, work, rng, self.stop));
        walk.work
    }

    /// Runs of annealing for about `work` nanoseconds in all, hot and lukewarm by turns.
    pub fn spend(&self, work: u64, rng: &mut Rng) {
        let count = self.block.graph().vertices() as u64;
        let length = (LATER_RUN * count * count).min(work);
        let mut done = 0;
        for heat in [1.0, 0.4].into_iter().cycle() {
            if done >= work || self.stop.is_set() {
                break;
            }
            done += self.anneal(heat, length, rng).max(length);
        }
    }

    /// Looks for a first allowed cut by backtracking, for about `work` nanoseconds.
    pub fn backtrack(&self, work: u64, rng: &mut Rng) {
        let (vertices, allowed) = (self.block.graph().vertices(), self.block.allowed());
        if self.block.pool.is_empty()
            && vertices > enumerate::MAX_VERTICES
            && allowed.quadratic_rows.is_empty()
            && let Some(cut) = dive(vertices, allowed, work, rng, self.stop)
        {
            self.block.offer(cut.clone());
            self.improve_within(cut, work, rng);
        }
    }

    /// Anneals until the stop signal, which must have a deadline. The runs grow until one takes all
    /// the time that is left.
    pub fn fill_time(&self, rng: &mut Rng) {
        let count = self.block.graph().vertices() as u64;
        let (mut length, longest) = (2000 * count, 20_000 * count * count);
        for heat in [1.0, 1.0, 0.4].into_iter().cycle().take_while(|_| !self.stop.is_set()) {
            self.backtrack(length, rng);
            let started = Instant::now();
            let done = self.anneal(heat, length, rng);
            let pace = done as f64 / started.elapsed().as_secs_f64();
            let left =
                (0.9 * pace * self.stop.remaining().unwrap_or_default().as_secs_f64()) as u64;
            length = if left > 40 * length { 8 * length } else { left }.clamp(100 * count, longest);
        }
    }

    /// Rounds the relaxed solution of `sub`: each vertex goes by its correlation with vertex 0, which
    /// is blurred by a random direction so that vertices that move together stay together.
    pub fn round(&self, sub: &Subproblem, embedding: &Embedding, blur: f32, rng: &mut Rng) {
        let noise = |&origin: &f32| origin + blur * rng.sample::<f32, _>(StandardNormal);
        let normal: Vec<f32> = embedding.vector(0).iter().map(noise).collect();
        self.improve(sub.lift(&embedding.split(&normal)), rng);
    }
}
