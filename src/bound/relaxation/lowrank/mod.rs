//! The SDP bound with clique inequalities, on a low-rank factor X = VVᵀ.
//!
//! The SDP minimises ⟨W, X⟩ over X ⪰ 0 with a unit diagonal and bᵀXb ≥ 1, for integer vectors b with an
//! odd sum. Every cut's X = xxᵀ is feasible, and the cut weighs (2Σw − ⟨W, X⟩)/4.
//!
//! A [`Regime`] is chosen for each subproblem. It carries the [`tuning`], and says which solvers run:
//! [`basic`] has no inequalities, [`patches`] has those that keep the matrices sparse, and [`dense`] has
//! all of them and the rows too. Their results are estimates until [`crate::bound::dual`] proves them.

pub(super) mod basic;
mod dense;
mod patches;
mod pool;
mod projection;
mod regime;
mod state;
mod tuning;

use crate::bound::inequalities::separate::Separator;
use crate::bound::{Context, Cuts, Effort, Proved, Relaxation, Request, Verdict};
use dense::Dense;
pub(super) use regime::MAX_DENSE_VERTICES;
use regime::{MAX_CLIQUE_VERTICES, Method, Regime};
pub(crate) use state::LowRankState;

/// The bytes of the dense matrices for a subproblem of this size.
pub(super) fn memory(vertices: usize) -> usize {
    if vertices <= MAX_DENSE_VERTICES { 60 * vertices * vertices } else { 0 }
}

/// Roughly the time that cuts need to improve the bound of a graph of this size.
pub(crate) fn seconds_for_cliques(vertices: usize) -> f64 {
    match vertices {
        0..=MAX_DENSE_VERTICES => 6e-6 * vertices.pow(2) as f64,
        _ if vertices <= MAX_CLIQUE_VERTICES => 5e-3 * vertices as f64,
        _ => f64::INFINITY,
    }
}

pub(super) struct LowRank {
    dense: Dense,
    separator: Separator,
    certifiable: bool,
}

impl Relaxation for LowRank {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let regime = &Regime::choose(request, self.separator.is_active());
        match regime.method {
            Method::Basic => basic::bound(request, self.certifiable, context),
            Method::Patches => self.bound_on_patches(request, regime, context),
            Method::Dense => self.bound_densely(request, regime, None, context),
            Method::PatchesThenDense => {
                let first = self.bound_on_patches(request, regime, context);
                let is_closed = request.effort != Effort::Converge
                    && first.proved.as_ref().is_some_and(|proved| proved.ceiling < context.goal());
                if is_closed || request.stop.is_set() {
                    return first;
                }
                let request = Request { warm: first.warm.as_ref(), ..*request };
                self.bound_densely(&request, regime, first.proved, context)
            }
        }
    }
}

impl LowRank {
    pub fn new(cuts: Cuts, certifiable: bool) -> Self {
        Self { dense: Dense::new(certifiable), separator: Separator::new(cuts), certifiable }
    }

    fn bound_on_patches(
        &mut self,
        request: &Request,
        regime: &Regime,
        context: &mut dyn Context,
    ) -> Verdict {
        patches::bound(request, regime, &mut self.separator, self.certifiable, context)
    }

    /// `proved` is a bound that the subproblem has already.
    fn bound_densely(
        &mut self,
        request: &Request,
        regime: &Regime,
        mut proved: Option<Proved>,
        context: &mut dyn Context,
    ) -> Verdict {
        if !dense::has_time_to_start(request, regime) {
            return Verdict { proved, ..Verdict::default() };
        }
        let is_first = request.warm.is_none();
        if request.effort == Effort::Converge && self.separator.is_active() && is_first {
            // Whatever becomes of the rounds with cuts, the result is no worse than without them.
            proved = Self::new(Cuts::None, self.certifiable).bound(request, context).proved;
        }
        self.dense.bound(request, regime, &mut self.separator, proved, context)
    }
}
