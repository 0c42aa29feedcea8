//! The SDP with all clique inequalities and the rows, by an augmented Lagrangian on dense matrices.
//!
//! [`Run::bound`] has the steps in order. A [round] minimises the Lagrangian for a few steps and updates
//! the multipliers, which only estimates the bound. In a search, rounds go on while the subproblem is
//! [closing]. For a bound alone, they go on until they [converge](converging). Then the dual point is
//! [proved](proving).

mod barrier;
mod closing;
mod constrained;
mod converging;
mod deflation;
mod inherit;
mod lagrangian;
mod phase;
mod proving;
mod quadratic;
mod repair;
mod rlt;
mod round;
mod schedule;
mod start;

use super::regime::Regime;
use crate::bound::inequalities::heptagons::Heptagons;
use crate::bound::inequalities::separate::Separator;
use crate::bound::numerics::lbfgs::Lbfgs;
use crate::bound::{Context, Effort, Guide, Proved, Request, Verdict, Warm};
use crate::kernel::matrix::multiply;
use crate::kernel::{Isa, Matrix};
use crate::model::{Collapse, Embedding};
use closing::Ending;
use lagrangian::Lagrangian;
use start::{BasicSolution, Start};

/// Nanoseconds, for each cube of the size, of the steps that cannot be interrupted: an eigendecomposition, and the
/// start of a subproblem with one equation for each vertex, or with none.
const EIGEN_COST: f64 = 0.3;
const FACE_COST: f64 = 1.0;
const START_COST: f64 = 0.03;

pub(super) fn has_time_to_start(request: &Request, regime: &Regime) -> bool {
    let equations = request.sub.allowed.rows.iter().filter(|row| row.is_equation()).count();
    let face_cost = FACE_COST * equations.min(regime.vertices) as f64 / regime.vertices as f64;
    regime.has_time(START_COST + face_cost, request.stop)
}

/// The buffers, which serve one subproblem after another.
#[derive(Default)]
pub(super) struct Dense {
    factor: Matrix,
    lagrangian: Lagrangian,
    optimiser: Lbfgs,
    gram: Gram,
    certifiable: bool,
}

impl Dense {
    pub fn new(certifiable: bool) -> Self {
        Self { certifiable, ..Self::default() }
    }

    /// `proved` is a bound that the subproblem has already.
    pub fn bound(
        &mut self,
        request: &Request,
        regime: &Regime,
        separator: &mut Separator,
        proved: Option<Proved>,
        context: &mut dyn Context,
    ) -> Verdict {
        let run = Run {
            request: *request,
            regime,
            context,
            separator,
            heptagons: Heptagons::default(),
            factor: &mut self.factor,
            lagrangian: &mut self.lagrangian,
            optimiser: &mut self.optimiser,
            gram: &mut self.gram,
            certifiable: self.certifiable,
            threads: 1,
            proved,
            basic: None,
            setbacks: match request.warm {
                Some(Warm::LowRank(parent)) => parent.setbacks,
                _ => 0,
            },
        };
        run.bound()
    }
}

/// The work on one subproblem.
struct Run<'a> {
    request: Request<'a>,
    regime: &'a Regime,
    context: &'a mut dyn Context,
    separator: &'a mut Separator,
    /// A cold subproblem's own. Its children inherit those that matter.
    heptagons: Heptagons,
    factor: &'a mut Matrix,
    lagrangian: &'a mut Lagrangian,
    optimiser: &'a mut Lbfgs,
    gram: &'a mut Gram,
    certifiable: bool,
    /// The threads that it may use just now.
    threads: usize,
    /// The tightest bound so far.
    proved: Option<Proved>,
    basic: Option<BasicSolution>,
    /// The signs of instability, here and in its ancestors.
    setbacks: u32,
}

impl Run<'_> {
    fn bound(mut self) -> Verdict {
        let start = self.start();
        if start.is_cold() && self.separator.seeks_heptagons() {
            self.heptagons = Heptagons::of(&self.request.sub.graph);
        }
        if start.is_cold() && self.regime.has_slow_proofs {
            self.prove_fallback();
        }
        if self.request.effort == Effort::Converge {
            self.converge();
            self.prove_final();
            return self.verdict(Vec::new());
        }
        match self.try_to_close(start) {
            Ending::Closed(proved) => Verdict { proved: Some(proved), ..Verdict::default() },
            Ending::Fixed(proved, fixed) => self.verdict_with_fixings(proved, fixed),
            Ending::GivenUp => self.give_up(start),
        }
    }

    /// Leaves what the search needs of a subproblem that stays open.
    fn give_up(mut self, start: Start) -> Verdict {
        let Request { effort, stop, .. } = self.request;
        if effort == Effort::Tighten || (start.is_cold() && self.regime.polishes_root) {
            let tuning = self.regime.tuning;
            self.polish(tuning.polishing.parting_rounds, tuning.barrier.tau);
        }
        if self.may_fix()
            && let Some((proved, fixed)) = self.fix()
        {
            return self.verdict_with_fixings(proved, fixed);
        }
        if effort != Effort::Close || stop.is_set() {
            self.prove_final();
        }
        self.verdict(Vec::new())
    }

    /// The collapses rest on their dual point, so it replaces even a tighter one.
    fn verdict_with_fixings(mut self, proved: Proved, fixed: Vec<Collapse>) -> Verdict {
        self.proved = Some(proved);
        self.verdict(fixed)
    }

    fn verdict(mut self, fixed: Vec<Collapse>) -> Verdict {
        let (sub, guide) = (self.request.sub, self.guide());
        Verdict {
            proved: self.proved,
            estimate: Some(self.lagrangian.estimate(&sub.graph)),
            fixed,
            guide: Some(guide),
            warm: Some(Warm::LowRank(self.lagrangian.save(sub, self.factor, self.setbacks))),
        }
    }

    fn embedding(&self) -> Embedding {
        Embedding { rank: self.factor.stride(), coordinates: self.factor.values().to_vec() }
    }

    /// The solution, with each vertex's dual value raised by the multipliers that press on it.
    fn guide(&mut self) -> Guide {
        let (scale, tuning) = (self.lagrangian.scale, &self.regime.tuning.branching);
        let mut duals: Vec<f64> = self
            .lagrangian
            .slack_diagonal()
            .into_iter()
            .map(|entry| f64::from(entry) * scale)
            .collect();
        if let Some(constrained) = &self.lagrangian.constrained {
            for (dual, load) in duals.iter_mut().zip(constrained.products.loads()) {
                *dual += f64::from(load) * scale;
            }
        }
        if self.separator.is_active() {
            let hub_share = duals.iter().copied().fold(0.0, f64::max) / duals.iter().sum::<f64>();
            let fading = tuning.full_hub_share - tuning.least_hub_share;
            let strength = ((tuning.full_hub_share - hub_share) / fading).clamp(0.0, 1.0);
            self.lagrangian.pool.add_to_duals(&mut duals, strength * tuning.by_cliques, scale);
            let gram = self.gram.of(self.factor);
            for (v, dual) in duals.iter_mut().enumerate() {
                let followers: f32 = gram.row(v).iter().map(|x| x * x).sum();
                *dual *= f64::from(followers).powf(strength * tuning.by_followers);
            }
        }
        Guide::Semidefinite { duals, embedding: self.embedding() }
    }
}

/// The buffers for X = VVᵀ.
#[derive(Default)]
struct Gram {
    transposed: Matrix,
    x: Matrix,
}

impl Gram {
    fn of(&mut self, v: &Matrix) -> &Matrix {
        self.transposed.transpose_from(v);
        self.x.reshape(v.count(), v.count());
        multiply(Isa::current(), v, &self.transposed, &mut self.x);
        &self.x
    }
}
