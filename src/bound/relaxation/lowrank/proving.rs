//! From the multipliers of the rounds to a proved bound.

use super::tuning::*;
use super::{EIGEN_COST, Lagrangian, LowRank, QUICK_PROOF_VERTICES, has_time};
use crate::bound::dual::slack::SlackMatrix;
use crate::bound::dual::slack_rows::RowMultipliers;
use crate::bound::{Context, Effort, Proved, Request};
use crate::model::{Collapse, Graph, Stop};

impl LowRank {
    /// A bound with the collapses into one vertex that its dual point forces, if they are worth a restart.
    pub(super) fn fix(&mut self, graph: &Graph, needed: i64) -> Option<(Proved, Vec<Collapse>)> {
        let (count, embedding) = (graph.vertices(), self.embedding());
        let worthwhile = (WORTH_FIXING * count as f64).max(1.0) as usize;
        let held = &self.lagrangian.diagonal;
        let firmest = (0..count).max_by(|&a, &b| held[a].total_cmp(&held[b]));
        let hub = firmest.filter(|_| self.lagrangian.constrained.is_none()).unwrap_or(0);
        let decided = |v: usize| {
            let correlation = embedding.correlation(hub, v);
            (v != hub && correlation.abs() > DECIDED)
                .then(|| Collapse::new(hub, v, correlation < 0.0))
        };
        let candidates: Vec<Collapse> = (0..count).filter_map(decided).collect();
        if candidates.len() < worthwhile {
            return None;
        }
        let gap = 4.0 * (self.lagrangian.estimate(graph) - needed as f64) / self.lagrangian.scale;
        let slack = (FIXING_RAISE * gap).max(1e-3 * count as f64);
        let found = self.slack_matrix(graph, slack).prove_and_fix(&candidates, needed)?;
        log::trace!("fixed {} of {}", found.1.len(), candidates.len());
        (found.1.len() >= worthwhile).then_some(found)
    }

    fn slack_matrix(&self, graph: &Graph, slack: f64) -> SlackMatrix {
        let Lagrangian { cliques, multipliers, scale, .. } = &self.lagrangian;
        let multipliers = multipliers.iter().map(|&lambda| 2.0 * f64::from(lambda) * scale);
        let rows = self.lagrangian.constrained.as_ref().map(|constrained| RowMultipliers {
            forms: constrained.products.forms.clone(),
            face: constrained.face().cloned(),
            products: constrained.products.merged_multipliers(*scale as f32),
            sigma: *scale,
            trace: self.lagrangian.held().iter().map(|&entry| f64::from(entry.abs()) * scale).sum(),
        });
        SlackMatrix::new(
            graph,
            cliques.iter().copied().zip(multipliers),
            rows,
            self.lagrangian.dual_diagonal(),
            slack * scale,
        )
    }

    pub(super) fn prove_below(
        &mut self,
        graph: &Graph,
        goal: i64,
        slack: f64,
        stop: &Stop,
    ) -> Option<Proved> {
        if slack.is_nan() || slack <= 0.0 {
            return None;
        }
        let (lagrangian, mut shape) = (&mut self.lagrangian, None);
        if !lagrangian.looks_definite(slack as f32, None) {
            let is_near = graph.vertices() > SHAPED_REPAIR_VERTICES
                && has_time(graph.vertices(), EIGEN_COST, stop)
                && lagrangian.looks_definite(SHAPED_GAIN * slack as f32, None);
            shape = Some(is_near.then(|| lagrangian.repair_shape())??);
            if !lagrangian.looks_definite(slack as f32, shape.as_deref()) {
                return None;
            }
        }
        self.slack_matrix(graph, slack).shaped(shape).prove_below(goal)
    }

    /// Proves the best bound that the present multipliers give, and keeps it if it is the tightest yet.
    pub(super) fn prove_tightest(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        proved: &mut Option<Proved>,
    ) {
        let (graph, never) = (&request.sub.graph, Stop::default());
        let stop = if graph.vertices() <= QUICK_PROOF_VERTICES { &never } else { request.stop };
        if !stop.is_set() {
            let guess = graph.vertices() as f64
                * if request.effort == Effort::Converge { 1e-4 } else { 1e-2 };
            let may_shape = has_time(graph.vertices(), EIGEN_COST, stop);
            let shape = may_shape.then(|| self.lagrangian.repair_shape()).flatten();
            let found = self.slack_matrix(graph, guess).shaped(shape).prove_tightest(2, stop);
            *proved = Proved::tighter(proved.take(), found);
            proved.iter().for_each(|proved| context.report(proved));
        }
    }
}
