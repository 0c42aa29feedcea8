//! From the multipliers of the rounds to a proved bound.
//!
//! The slack matrix of an unfinished minimisation is slightly indefinite. Raising its diagonal mends
//! that and weakens the bound by a quarter of the total raise, which is called the *slack* here.

use super::lagrangian::Lagrangian;
use super::{EIGEN_COST, Run};
use crate::bound::dual::slack::SlackMatrix;
use crate::bound::dual::slack_rows::RowMultipliers;
use crate::bound::relaxation::lowrank::basic;
use crate::bound::{Effort, Proved, Request};
use crate::model::{Collapse, Stop};

impl Run<'_> {
    /// Proves a bound below `goal`, if the `slack` between it and the estimate is enough for that.
    pub(super) fn prove_below(&mut self, goal: i64, slack: f64) -> Option<Proved> {
        let mut shape = None;
        if !self.lagrangian.looks_definite(slack as f32, None) {
            let generous = self.regime.tuning.polishing.shaped_gain * slack as f32;
            if !self.may_shape_repair() || !self.lagrangian.looks_definite(generous, None) {
                return None;
            }
            let shares = self.lagrangian.repair_shape()?;
            if !self.lagrangian.looks_definite(slack as f32, Some(&shares)) {
                return None;
            }
            shape = Some(shares);
        }
        self.slack_matrix(slack).shaped(shape).prove_below(goal)
    }

    /// Proves the best bound that the present multipliers give, and keeps it if it is the tightest yet.
    pub(super) fn prove_tightest(&mut self) {
        let never = Stop::default();
        let stop = if self.regime.has_slow_proofs { self.request.stop } else { &never };
        if stop.is_set() {
            return;
        }
        let slack_per_vertex = if self.request.effort == Effort::Converge { 1e-4 } else { 1e-2 };
        let shape = if self.may_shape_repair() { self.lagrangian.repair_shape() } else { None };
        let matrix = self.slack_matrix(self.regime.vertices as f64 * slack_per_vertex);
        let found = matrix.shaped(shape).prove_tightest(2, stop);
        self.proved = Proved::tighter(self.proved.take(), found);
        if let Some(proved) = &self.proved {
            self.context.report(proved);
        }
    }

    /// Proves a bound to fall back on, should the run be stopped.
    pub(super) fn prove_fallback(&mut self) {
        if self.lagrangian.constrained.is_some() {
            self.prove_tightest();
        } else if self.proved.is_none() {
            let quick = Request { effort: Effort::QuickBound, ..self.request };
            self.proved = basic::bound(&quick, self.certifiable, self.context).proved;
        }
    }

    /// As `prove_tightest`, and makes sure that the result is no weaker than the basic SDP's.
    pub(super) fn prove_final(&mut self) {
        self.prove_tightest();
        let Some(basic) = self.basic.take() else { return };
        if self.proved.as_ref().is_none_or(|proved| proved.ceiling as f64 > basic.estimate) {
            let graph = &self.request.sub.graph;
            let slack = 1e-3 * graph.vertices() as f64 * self.lagrangian.scale;
            let matrix = SlackMatrix::new(graph, std::iter::empty(), None, basic.diagonal, slack);
            let found = matrix.prove_tightest(2, self.request.stop);
            self.proved = Proved::tighter(self.proved.take(), found);
        }
    }

    /// Fixing pays where rows pass it on, and where ties keep a subproblem from ever closing.
    pub(super) fn may_fix(&self) -> bool {
        let pays = self.lagrangian.constrained.is_some() || self.context.keeps_ties();
        pays && self.request.effort != Effort::QuickBound && !self.request.stop.is_set()
    }

    /// A bound with the collapses into one vertex that its dual point forces, if they are worth a restart.
    pub(super) fn fix(&self) -> Option<(Proved, Vec<Collapse>)> {
        let (count, tuning) = (self.regime.vertices, &self.regime.tuning.fixing);
        let worthwhile = (tuning.least_share * count as f64).max(1.0) as usize;
        let candidates = self.nearly_decided(tuning.correlation);
        if candidates.len() < worthwhile {
            return None;
        }
        let needed = self.context.needed();
        let gap = self.scaled(self.lagrangian.estimate(&self.request.sub.graph) - needed as f64);
        let slack = (tuning.raise * gap).max(1e-3 * count as f64);
        self.prove_and_fix(&candidates, slack).filter(|(_, fixed)| fixed.len() >= worthwhile)
    }

    /// A bound with about this slack, and those of the `candidates` that its dual point forces.
    pub(super) fn prove_and_fix(
        &self,
        candidates: &[Collapse],
        slack: f64,
    ) -> Option<(Proved, Vec<Collapse>)> {
        let needed = self.context.needed();
        let (proved, fixed) = self.slack_matrix(slack).prove_and_fix(candidates, needed)?;
        log::trace!("fixed {} of {}", fixed.len(), candidates.len());
        Some((proved, fixed))
    }

    /// The collapses into a reference vertex that the solution nearly obeys. With rows that vertex is
    /// vertex 0, and otherwise the one that is held most firmly.
    pub(super) fn nearly_decided(&self, least_correlation: f32) -> Vec<Collapse> {
        let (diagonal, embedding) = (&self.lagrangian.diagonal, self.embedding());
        let vertices = 0..self.regime.vertices;
        let reference = match self.lagrangian.constrained {
            Some(_) => 0,
            None => {
                vertices.clone().max_by(|&a, &b| diagonal[a].total_cmp(&diagonal[b])).unwrap_or(0)
            }
        };
        let mut collapses = Vec::new();
        for v in vertices {
            let correlation = embedding.correlation(reference, v);
            if v != reference && correlation.abs() > least_correlation {
                collapses.push(Collapse::new(reference, v, correlation < 0.0));
            }
        }
        collapses
    }

    fn may_shape_repair(&self) -> bool {
        self.regime.shapes_repair && self.regime.has_time(EIGEN_COST, self.request.stop)
    }

    /// The exact counterpart of the Lagrangian's matrix, on a grid that suits this slack.
    fn slack_matrix(&self, slack: f64) -> SlackMatrix {
        let Lagrangian { pool, scale, .. } = &*self.lagrangian;
        let multipliers =
            pool.iter().map(|(&clique, lambda)| (clique, 2.0 * f64::from(lambda) * scale));
        let rows = self.lagrangian.constrained.as_ref().map(|constrained| RowMultipliers {
            forms: constrained.products.forms.clone(),
            face: constrained.face().cloned(),
            products: constrained.products.merged_multipliers(*scale as f32),
            quadratic: constrained.quadratic.multipliers(*scale),
            sigma: *scale,
            trace: self
                .lagrangian
                .slack_diagonal()
                .iter()
                .map(|&entry| f64::from(entry.abs()) * scale)
                .sum(),
        });
        SlackMatrix::new(
            &self.request.sub.graph,
            multipliers,
            rows,
            self.lagrangian.dual_diagonal(),
            slack * scale,
        )
    }
}
