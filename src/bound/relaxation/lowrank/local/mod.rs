//! The SDP with clique inequalities on large sparse graphs, with no dense matrix.
//!
//! The rounds are those of the dense bound, but every inequality lies in a small [patch](patches) of the
//! graph. The slack matrix then stays sparse, and so does the Cholesky factor that [proves](proof) it
//! definite. Time and memory grow with the edges, apart from that factor.
//!
//! The constants were fitted on lattices and hardware graphs of 600 to 2,000 vertices. The optimum is flat.

mod objective;
mod patches;
mod proof;

use std::time::{Duration, Instant};

use super::basic;
use super::state::{Inheritance, LowRankState, perturb};
use super::tuning::*;
use crate::bound::inequalities::separate::Separator;
use crate::bound::numerics::lbfgs::Lbfgs;
use crate::bound::{Context, Effort, Guide, Proved, Request, Verdict, Warm};
use crate::kernel::Matrix;
use crate::model::{Embedding, Graph, Rng, Stop, Subproblem};
use objective::SparseLagrangian;
use patches::Patches;
use proof::Prover;

pub(super) const MAX_VERTICES: usize = crate::kernel::cliques::MAX_ROWS;
/// Columns of the factor. Distant parts of the graph can share them, so few suffice.
const COLUMNS: usize = 96;
/// Rounds before the first proof. Each later one comes after twice as many.
const FIRST_PROOF: usize = 16;
/// Steps in a polishing round, and the ordinary rounds so far that earn one before a proof.
const LONG_POLISH: usize = 40;
const ROUNDS_PER_POLISH: usize = 16;
/// The rounds end once a proof adds less than this share to what the cuts have gained,
const SETTLED_GAIN: f64 = 0.02;
/// unless it took this share off the gap to the goal.
const CLOSING_GAIN: f64 = 0.3;
/// With a deadline, the last proof begins this many times the previous one's duration before it.
const RESERVE: f64 = 2.2;

struct Rounds {
    factor: Matrix,
    lagrangian: SparseLagrangian,
    optimiser: Lbfgs,
}

impl Rounds {
    fn new(factor: Matrix, lagrangian: SparseLagrangian) -> Self {
        let mut optimiser = Lbfgs::default();
        optimiser.reset(&factor, LONG_MEMORY, TOLERATED_RISE);
        Self { factor, lagrangian, optimiser }
    }

    /// Starts from the solution of the basic SDP.
    fn cold(graph: &Graph, duals: &[f64], start: &Embedding, rng: &mut Rng) -> Self {
        let mut factor = Matrix::new(graph.vertices(), COLUMNS);
        for (i, row) in start.coordinates.chunks_exact(start.rank).enumerate() {
            factor.row_mut(i)[..row.len()].copy_from_slice(row);
        }
        perturb(&mut factor, 2.0 * KICK, rng);
        Self::new(factor, SparseLagrangian::new(graph, duals))
    }

    fn warm(sub: &Subproblem, state: &LowRankState, rng: &mut Rng) -> Self {
        let norms: Vec<f64> = (0..sub.graph.vertices()).map(|v| sub.graph.row_norm(v)).collect();
        let mut lagrangian = SparseLagrangian::new(&sub.graph, &norms);
        let inheritance = Inheritance::new(state, sub);
        (lagrangian.cliques, lagrangian.multipliers) = inheritance.cliques(lagrangian.scale);
        Self::new(inheritance.factor(COLUMNS, rng), lagrangian)
    }

    fn save(mut self, sub: &Subproblem) -> LowRankState {
        self.lagrangian.drop_inactive();
        let SparseLagrangian { cliques, multipliers, scale, diagonal, .. } = self.lagrangian;
        let scaled = multipliers.into_iter().map(|lambda| lambda * scale as f32);
        LowRankState {
            names: sub.names.clone(),
            factor: self.factor,
            firmness: diagonal,
            cliques: cliques.into_iter().zip(scaled).collect(),
            dense: None,
        }
    }

    fn guide(&self) -> Guide {
        let embedding = Embedding { rank: COLUMNS, coordinates: self.factor.values().to_vec() };
        Guide::Semidefinite { duals: self.lagrangian.loads(), embedding }
    }

    /// Returns roughly the nanoseconds that it took.
    fn round(&mut self, penalty: f32, steps: usize, stop: &Stop) -> f64 {
        self.lagrangian.set_penalty(&self.factor, penalty);
        self.optimiser.minimise(&mut self.lagrangian, &mut self.factor, steps, stop);
        self.lagrangian.update_multipliers();
        ((steps + 6) * COLUMNS) as f64 * self.lagrangian.cost()
    }
}

/// Solves the basic SDP, unless the subproblem is warm, and then adds cuts for as long as that pays.
pub(super) fn bound(
    request: &Request,
    separator: &mut Separator,
    certifiable: bool,
    context: &mut dyn Context,
) -> Verdict {
    let (sub, graph) = (request.sub, &request.sub.graph);
    let (mut rounds, basic) = if let Some(Warm::LowRank(state)) = request.warm {
        (Rounds::warm(sub, state, context.rng()), None)
    } else {
        let verdict = basic::bound(request, certifiable, context);
        let is_hopeful =
            verdict.proved.is_some() && graph.vertices() <= MAX_VERTICES && !request.stop.is_set();
        match &verdict.guide {
            Some(Guide::Semidefinite { duals, embedding }) if is_hopeful => {
                (Rounds::cold(graph, duals, embedding, context.rng()), verdict.proved)
            }
            _ => return verdict,
        }
    };
    let proved = tighten(request, &mut rounds, separator, certifiable, basic, context);
    let guide = Some(rounds.guide());
    Verdict { proved, guide, warm: Some(Warm::LowRank(rounds.save(sub))), ..Verdict::default() }
}

/// Alternates rounds and proofs, and returns the tightest bound, which may be the one that came in.
fn tighten(
    request: &Request,
    rounds: &mut Rounds,
    separator: &mut Separator,
    certifiable: bool,
    mut tightest: Option<Proved>,
    context: &mut dyn Context,
) -> Option<Proved> {
    let (graph, stop) = (&request.sub.graph, request.stop);
    let hub = rounds.lagrangian.hub();
    let (mut patches, mut prover) = (Patches::new(graph, hub), Prover::new(graph, certifiable));
    let first = tightest.as_ref().map(height);
    let (mut done, mut proof_time) = (0, Duration::ZERO);
    loop {
        let (before, due) = (tightest.as_ref().map_or(f64::MAX, height), FIRST_PROOF.max(2 * done));
        let is_late = || stop.remaining().is_some_and(|left| left < proof_time.mul_f64(RESERVE));
        let is_closed = request.effort != Effort::Converge && before < context.goal() as f64;
        if is_closed || is_late() {
            return tightest;
        }
        while done < due && !is_late() && !stop.is_set() {
            rounds.lagrangian.drop_inactive();
            let live = &rounds.lagrangian.cliques;
            let found = patches.separate(&rounds.factor, live, separator, context.rng());
            rounds.lagrangian.add(found);
            context.spend(rounds.round(PENALTY, STEPS, stop));
            done += 1;
        }
        let started = Instant::now();
        // Up to the dense bound's size, that one sees more inequalities and repairs its dual point at less cost.
        let has_successor = graph.vertices() <= super::MAX_VERTICES;
        let is_within_reach = rounds.lagrangian.estimate(graph) < context.goal() as f64;
        let is_fine = is_within_reach && !has_successor;
        let (polishes, last_share) = match is_fine {
            true => (FINE_POLISHES * done / ROUNDS_PER_POLISH, LAST_FINE_POLISH),
            false => (1 + done / ROUNDS_PER_POLISH, LAST_LOCAL_POLISH),
        };
        for polish in (0..polishes).take_while(|_| !stop.is_set()) {
            let share = last_share.powf((polish + 1) as f32 / polishes as f32);
            context.spend(rounds.round(share * POLISH_PENALTY, LONG_POLISH, stop));
        }
        let Some(proved) = prover.prove(&rounds.lagrangian, is_fine, context.rng(), stop) else {
            return tightest;
        };
        proof_time = started.elapsed();
        let after = height(&proved);
        log::debug!(
            "sparse SDP on {} vertices: {done} rounds, {} cliques, {:.1} estimated, {after:.1} proved",
            graph.vertices(),
            rounds.lagrangian.cliques.len(),
            rounds.lagrangian.estimate(graph),
        );
        context.report(&proved);
        tightest = Proved::tighter(tightest, Some(proved));
        if after >= context.goal() as f64 {
            rounds.guide().embedding().into_iter().for_each(|embedding| context.round(embedding));
        }
        let is_closing = before - after > CLOSING_GAIN * (before - context.goal() as f64);
        let is_settled = first.is_none_or(|first| before - after <= SETTLED_GAIN * (first - after));
        let is_handed_over = has_successor && (done >= HANDOVER_ROUNDS || is_within_reach);
        let is_hopeful = is_closing || (is_fine && done < MAX_FINE_ROUNDS);
        if is_handed_over || (done > FIRST_PROOF && is_settled && !is_hopeful) {
            return tightest;
        }
    }
}

fn height(proved: &Proved) -> f64 {
    proved.ceiling as f64 + proved.fraction
}
