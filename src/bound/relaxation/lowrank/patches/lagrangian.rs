//! The augmented Lagrangian ½⟨W, VVᵀ⟩ + Σ(μ² − λ²)/2ρ for a sparse W, with no matrix for the multipliers.

use crate::bound::numerics::lbfgs::Objective;
use crate::bound::relaxation::lowrank::basic;
use crate::bound::relaxation::lowrank::pool::CliquePool;
use crate::bound::relaxation::lowrank::tuning::PenaltyTuning;
use crate::kernel::cliques::{self, Folded};
use crate::kernel::matrix::{dot, project};
use crate::kernel::mixing::{self, Arcs};
use crate::kernel::{Isa, Matrix};
use crate::model::Graph;

/// A vertex with this many times the mean degree, such as the one that carries the fields, is a hub.
const HUB: usize = 20;

pub(super) struct SparseLagrangian {
    pub scale: f64,
    pub pool: CliquePool,
    weights: Arcs,
    /// It stays where it is. That loses nothing, as V can be rotated, and its gradient would not fit in 16 bits.
    hub: Option<usize>,
    /// The dual diagonal and the value, at the last evaluation.
    pub diagonal: Vec<f32>,
    value: f64,
}

impl SparseLagrangian {
    /// `duals` is a guess at the dual diagonal, in units of weight.
    pub fn new(graph: &Graph, duals: &[f64]) -> Self {
        let (count, scale) = (graph.vertices(), graph.scale());
        let busiest = (0..count).max_by_key(|&v| graph.degree(v));
        Self {
            scale,
            pool: CliquePool::default(),
            weights: basic::arcs(graph, scale),
            hub: busiest.filter(|&v| graph.degree(v) * count > HUB * 2 * graph.edge_count()),
            diagonal: duals.iter().map(|dual| (dual / scale) as f32).collect(),
            value: 0.0,
        }
    }

    pub fn hub(&self) -> Option<usize> {
        self.hub
    }

    /// Where the bound is heading.
    pub fn estimate(&self, graph: &Graph) -> f64 {
        (graph.total_weight() as f64 - self.scale * self.value) / 2.0
    }

    /// Roughly the nanoseconds of an evaluation, for each column of the factor.
    pub fn cost(&self) -> f64 {
        let (arcs, count) = (self.weights.entries.len() as f64, self.diagonal.len() as f64);
        0.3 * self.pool.cliques().len() as f64 + 0.05 * arcs + count
    }

    pub fn set_penalty(&mut self, v: &Matrix, rho: f32, tuning: &PenaltyTuning) {
        self.pool.table.reset(v, Folded::No);
        self.pool.set_penalty(&self.diagonal, rho, tuning);
    }
}

impl Objective for SparseLagrangian {
    fn evaluate(&mut self, v: &Matrix, gradient: &mut Matrix) -> f64 {
        let isa = Isa::current();
        mixing::multiply(isa, &self.weights, v, gradient);
        cliques::load(isa, &mut self.pool.table, v);
        self.value = 0.5 * f64::from(dot(isa, gradient, v))
            + f64::from(cliques::evaluate(isa, &mut self.pool.table));
        cliques::add_gradient(isa, &mut self.pool.table, gradient);
        project(isa, gradient, v, &mut self.diagonal);
        self.diagonal.iter_mut().for_each(|entry| *entry = -*entry);
        if let Some(hub) = self.hub {
            gradient.row_mut(hub).fill(0.0);
            self.diagonal[hub] = self.diagonal[hub].max(HUB as f32);
        }
        self.value
    }

    fn precondition(&self, scales: &mut Vec<f32>) {
        self.pool.precondition(&self.diagonal, scales);
    }
}
