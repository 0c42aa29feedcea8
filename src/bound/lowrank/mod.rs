//! The SDP bound with clique inequalities, on a low-rank factor X = VVᵀ.
//!
//! A round minimises the augmented Lagrangian for a few steps, updates the multipliers, and swaps
//! idle inequalities for violated ones. All of that only estimates the bound. Once the estimate is
//! below the goal, [`SlackMatrix`] tries to prove it; until that succeeds, rounds with a smaller
//! penalty polish the dual point. A subproblem that will not close soon is given up for branching.

mod barrier;
mod lagrangian;
mod lbfgs;
mod state;

use super::separate::{Quota, Separator};
use super::slack::SlackMatrix;
use super::{Context, Cuts, Effort, Guide, Proved, Relaxation, Request, Verdict, Warm, sparse};
use crate::kernel::rows::product;
use crate::kernel::{Isa, Rows};
use crate::model::{Embedding, Graph, Rng, Stop};
use crate::tune;
use lagrangian::Lagrangian;
use lbfgs::Lbfgs;
pub(crate) use state::State;

/// Beyond this the dense matrices cost more than any proof could repay.
pub(super) const MAX_VERTICES: usize = 2000;
/// Up to this size a proof takes milliseconds, so it can still be made after the stop signal.
const QUICK_PROOF_VERTICES: usize = 400;

pub(super) struct LowRank {
    factor: Rows,
    lagrangian: Lagrangian,
    optimiser: Lbfgs,
    separator: Separator,
    transposed: Rows,
    gram: Rows,
    reported: f64,
    far: bool,
    certifiable: bool,
}

impl Relaxation for LowRank {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let graph = &request.sub.graph;
        let too_large = graph.vertices() > MAX_VERTICES;
        if too_large && self.certifiable {
            return Verdict::default();
        } else if too_large || request.effort == Effort::Glance {
            return sparse::bound(request, context);
        }
        let cold = self.start(request, context);
        let mut proved = None;
        if cold && graph.vertices() > QUICK_PROOF_VERTICES {
            self.report(request, context, &mut proved);
        }
        match request.effort {
            Effort::Converge => self.converge(request, context, &mut proved),
            _ => {
                if let Some(closing) = self.try_to_close(request, context, cold, &mut proved) {
                    return Verdict { proved: Some(closing), ..Verdict::default() };
                }
                if request.effort == Effort::CloseOrBound || request.stop.is_set() {
                    self.report(request, context, &mut proved);
                }
            }
        }
        let warm = Warm::LowRank(State::save(request.sub, &self.factor, &self.lagrangian));
        Verdict { proved, fixed: Vec::new(), guide: Some(self.guide()), warm: Some(warm) }
    }
}

impl Drop for LowRank {
    fn drop(&mut self) {
        log::debug!("evals {}", (self.lagrangian.work / 1e3) as u64);
    }
}

impl LowRank {
    pub fn new(cuts: Cuts, certifiable: bool) -> Self {
        Self {
            certifiable,
            factor: Rows::default(),
            lagrangian: Lagrangian::default(),
            optimiser: Lbfgs::default(),
            separator: Separator::new(cuts),
            transposed: Rows::default(),
            gram: Rows::default(),
            far: false,
            reported: 0.0,
        }
    }

    /// Takes over the warm state, or else solves the basic SDP from a random factor and returns true.
    fn start(&mut self, request: &Request, context: &mut dyn Context) -> bool {
        let count = request.sub.graph.vertices();
        self.lagrangian.load(&request.sub.graph);
        let warm = match request.warm {
            Some(Warm::LowRank(state)) => Some(state),
            _ => None,
        };
        if let Some(state) = warm {
            self.factor = state.restore(request.sub, &mut self.lagrangian, context.rng());
        } else {
            self.factor.reset(count, if count <= tune!(NARROW, 64.0) as usize { 32 } else { 64 });
            state::perturb(&mut self.factor, 1.0, context.rng());
        }
        self.optimiser.reset(&self.factor);
        self.far = false;
        self.lagrangian.work +=
            150.0 * self.lagrangian.cliques.len() as f64 + 15.0 * (count * count) as f64;
        self.lagrangian.refresh(&self.factor);
        if warm.is_none() {
            for steps in [3, 10, 20] {
                self.round(0.0, steps, request.stop);
            }
            context.round(&self.embedding());
        }
        warm.is_none()
    }

    fn round(&mut self, rho: f64, steps: usize, stop: &Stop) {
        if self.lagrangian.cliques.is_empty() || rho > 0.0 {
            self.lagrangian.set_penalty(&self.factor, rho as f32);
        }
        self.optimiser.minimise(&mut self.lagrangian, &mut self.factor, steps, stop);
        self.lagrangian.update_multipliers(
            &self.factor,
            if rho >= tune!(RHO, 0.063) && self.far { tune!(OVER, 0.0) as f32 } else { 0.0 },
        );
    }

    fn separate(&mut self, violation: f64, rng: &mut Rng) -> usize {
        if !self.separator.is_active() {
            return 0;
        }
        let count = self.factor.count();
        self.lagrangian.drop_inactive();
        self.transposed.transpose_from(&self.factor);
        self.gram.reset(count, count);
        product(Isa::current(), &self.factor, &self.transposed, &mut self.gram);
        let per_vertex = |amount: f64| (amount * count as f64) as usize;
        let quota = Quota {
            searches: per_vertex(tune!(TRIES, 13.5)),
            keep: per_vertex(tune!(NEW, 6.8)),
            violation: violation as f32,
        };
        self.lagrangian.work += quota.searches as f64 * (110.0 + 0.9 * count as f64)
            + 12.0 * self.lagrangian.cliques.len() as f64
            + 1.5 * (count * count) as f64;
        let Lagrangian { cliques, multipliers, .. } = &mut self.lagrangian;
        let found = self.separator.separate(&self.gram, cliques, quota, rng);
        let added = found.len();
        cliques.extend(found);
        multipliers.resize(cliques.len(), 0.0);
        added
    }

    /// Runs rounds until the goal is proved or looks out of reach.
    fn try_to_close(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        cold: bool,
        proved: &mut Option<Proved>,
    ) -> Option<Proved> {
        let graph = &request.sub.graph;
        let total = graph.total_weight();
        let count = graph.vertices() as f64;
        let mut history: Vec<f64> = Vec::new();
        let (mut polishes, mut attempts) = (0, 0);
        let (rho, steps) = (tune!(RHO, 0.063), tune!(ITERS, 7.0) as usize);
        if cold || tune!(SEP0, 0.0) > 0.5 {
            self.separate(tune!(VIOL, 0.04), context.rng());
        }
        let known = graph.cut_weight(&context.incumbent());
        while !request.stop.is_set() {
            let room = 4.0 * (context.goal() - known).max(1) as f64 / self.lagrangian.scale;
            if history.last().is_some_and(|&gap| gap < tune!(BGAP, 0.4) * count / 100.0)
                || (history.is_empty() && tune!(B0, 0.0) > 0.5)
            {
                self.lagrangian.update_barrier(
                    &self.factor,
                    tune!(BIAS, 0.0034),
                    tune!(BUDGET, 2.4) * room,
                );
                self.lagrangian.work += 4.0 * count * count;
            }
            if polishes == 0 && tune!(RKICK, 0.0) > 0.0 && !history.is_empty() {
                state::perturb(&mut self.factor, tune!(RKICK, 0.0) as f32, context.rng());
            }
            if polishes == 0 {
                self.round(
                    rho,
                    if history.is_empty() { tune!(ITERS0, 10.0) as usize } else { steps },
                    request.stop,
                );
            } else {
                self.round(
                    rho * tune!(POL, 0.62).powi(polishes.min(tune!(POLN, 2.0) as i32)),
                    tune!(PIT, 12.0) as usize,
                    request.stop,
                );
            }
            let rounds = history.len();
            context.spend(self.lagrangian.work - self.reported);
            self.reported = self.lagrangian.work;
            if cold && rounds % 8 == 7 {
                context.round(&self.embedding());
                if graph.vertices() > QUICK_PROOF_VERTICES {
                    self.report(request, context, proved);
                }
            }
            let goal = context.goal();
            let allowed =
                (4 * i128::from(goal) - 2 * i128::from(total)) as f64 / self.lagrangian.scale;
            let gap = self.lagrangian.excess - allowed;
            log::trace!(
                "n {} round {rounds} gap {:.4} cliques {} polish {polishes}",
                count,
                gap,
                self.lagrangian.cliques.len()
            );
            if gap < 0.0 {
                if let Some(closing) = self.prove_below(graph, goal, -gap) {
                    return Some(closing);
                }
            }
            history.push(gap);
            self.far = gap > tune!(OGAP, 0.3);
            if gap
                < -(tune!(MARG, 0.013) * count / 100.0).min(tune!(MROOM, 0.1) * room)
                    * if polishes > 0 { tune!(MARG2, 1.0) } else { 1.0 }
            {
                attempts += 1;
                if attempts > tune!(MAXPOL, 14.0) as usize {
                    return None;
                }
                polishes += 1;
                if polishes <= tune!(POLRUN, 11.0) as i32 {
                    continue;
                }
                polishes = 0;
            } else {
                polishes = 0;
                let least = if cold { tune!(ROOTR, 8.0) } else { tune!(MINR, 4.0) } as usize;
                let back = rounds.min(2);
                let pace = (history[rounds - back] - gap) / back.max(1) as f64;
                let horizon = if cold { tune!(HORIZON0, 12.0) } else { tune!(HORIZON, 3.7) };
                let need = gap + tune!(NEED, 0.13) * count / 100.0;
                if (rounds >= least
                    && need > horizon * pace
                    && attempts <= tune!(STAY, 99.0) as usize)
                    || rounds > 100
                {
                    return None;
                }
                if !cold
                    && rounds >= tune!(FARR, 1.0) as usize
                    && gap > tune!(FAR, 99.0) * count / 100.0
                {
                    return None;
                }
            }
            self.separate(tune!(VIOL, 0.04), context.rng());
        }
        None
    }

    /// Runs rounds until the estimate settles, then polishes with ever smaller penalties.
    fn converge(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        proved: &mut Option<Proved>,
    ) {
        let (rho, stop) = (tune!(RHO, 0.063), request.stop);
        let mut history: Vec<f64> = Vec::new();
        while self.separator.is_active() && !stop.is_set() && history.len() < 400 {
            self.separate(0.005, context.rng());
            self.round(rho, 30, stop);
            let excess = self.lagrangian.excess;
            if history.iter().rev().nth(9).is_some_and(|old| old - excess < 1e-4 * excess.abs()) {
                break;
            }
            history.push(excess);
            if history.len() % 16 == 0 {
                self.report(request, context, proved);
            }
        }
        for polish in 1..=if self.separator.is_active() { 5 } else { 2 } {
            self.round(rho * 0.4f64.powi(polish), 60, stop);
        }
        self.report(request, context, proved);
    }

    /// The dual diagonal in units of weight, and the proportions in which to raise it.
    fn diagonal_and_shape(&self) -> (Vec<f64>, Vec<f64>) {
        let entries = self.lagrangian.diagonal.iter().map(|&entry| f64::from(entry));
        entries
            .map(|d| (d * self.lagrangian.scale, (d.abs() + 0.01).powf(tune!(SHAPE, 0.0))))
            .unzip()
    }

    fn slack_matrix(&self, graph: &Graph, diagonal: &[f64], slack: f64) -> SlackMatrix {
        let Lagrangian { cliques, multipliers, scale, .. } = &self.lagrangian;
        let multipliers = multipliers.iter().map(|&lambda| 2.0 * f64::from(lambda) * scale);
        SlackMatrix::new(graph, cliques.iter().copied().zip(multipliers), diagonal, slack * scale)
    }

    fn prove_below(&mut self, graph: &Graph, goal: i64, slack: f64) -> Option<Proved> {
        let (diagonal, shape) = self.diagonal_and_shape();
        let (shift, scale) = (slack / shape.iter().sum::<f64>(), self.lagrangian.scale);
        let raised = diagonal.iter().zip(&shape).map(|(d, s)| (d / scale + shift * s) as f32);
        self.lagrangian.work += 2.0 * (diagonal.len() as f64).powi(2);
        if !self.lagrangian.looks_definite(raised) {
            return None;
        }
        let proved =
            self.slack_matrix(graph, &diagonal, slack).prove_below(goal, &diagonal, &shape);
        proved.filter(|proved| proved.ceiling < goal)
    }

    /// Proves the best bound that the present multipliers give, and keeps it if it is the tightest yet.
    fn report(&self, request: &Request, context: &mut dyn Context, proved: &mut Option<Proved>) {
        let graph = &request.sub.graph;
        let never = Stop::default();
        let stop = if graph.vertices() <= QUICK_PROOF_VERTICES { &never } else { request.stop };
        if stop.is_set() {
            return;
        }
        let (diagonal, shape) = self.diagonal_and_shape();
        let accurate = request.effort == Effort::Converge;
        let guess = graph.vertices() as f64 * if accurate { 1e-4 } else { 1e-2 };
        let matrix = self.slack_matrix(graph, &diagonal, guess);
        let found =
            matrix.prove_tightest(&diagonal, &shape, guess * self.lagrangian.scale, 2, stop);
        *proved = Proved::tighter(proved.take(), found);
        proved.iter().for_each(|proved| context.report(proved));
    }

    fn embedding(&self) -> Embedding {
        Embedding { rank: self.factor.stride(), coordinates: self.factor.values().to_vec() }
    }

    fn guide(&self) -> Guide {
        let Lagrangian { cliques, multipliers, scale, .. } = &self.lagrangian;
        let (mut duals, _) = self.diagonal_and_shape();
        for (clique, &lambda) in cliques.iter().zip(multipliers) {
            let share = tune!(BLAM, 2.6) * f64::from(lambda) * scale;
            clique.literals().for_each(|literal| duals[literal.vertex()] += share);
        }
        if self.gram.count() == duals.len() {
            for (i, d) in duals.iter_mut().enumerate() {
                *d *= f64::from(self.gram.row(i).iter().map(|x| x * x).sum::<f32>())
                    .powf(tune!(BX, 0.1));
            }
        }
        Guide::Semidefinite { duals, embedding: self.embedding() }
    }
}
