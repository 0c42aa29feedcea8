//! The augmented Lagrangian ½⟨W, VVᵀ⟩ + Σ(μ² − λ²)/2ρ for a sparse W, with no matrix for the multipliers.

use crate::bound::numerics::lbfgs::Objective;
use crate::bound::relaxation::lowrank::basic;
use crate::bound::relaxation::lowrank::penalty;
use crate::bound::relaxation::lowrank::tuning::{BranchingTuning, PenaltyTuning};
use crate::kernel::cliques::{self, CliqueTable, Folded};
use crate::kernel::matrix::{dot, project};
use crate::kernel::mixing::{self, Arcs};
use crate::kernel::{Isa, Matrix};
use crate::model::{Clique, Graph};

/// A vertex with this many times the mean degree, such as the one that carries the fields, is a hub.
const HUB: usize = 20;

pub(super) struct SparseLagrangian {
    pub scale: f64,
    pub cliques: Vec<Clique>,
    pub multipliers: Vec<f32>,
    weights: Arcs,
    /// It stays where it is. That loses nothing, as V can be rotated, and its gradient would not fit in 16 bits.
    hub: Option<usize>,
    table: CliqueTable,
    /// The dual diagonal and the value, at the last evaluation.
    pub diagonal: Vec<f32>,
    value: f64,
    /// The curvature that the penalties add at each vertex.
    stiffness: Vec<f32>,
}

impl SparseLagrangian {
    /// `duals` is a guess at the dual diagonal, in units of weight.
    pub fn new(graph: &Graph, duals: &[f64]) -> Self {
        let (count, scale) = (graph.vertices(), graph.scale());
        let busiest = (0..count).max_by_key(|&v| graph.degree(v));
        Self {
            scale,
            cliques: Vec::new(),
            multipliers: Vec::new(),
            weights: basic::arcs(graph, scale),
            hub: busiest.filter(|&v| graph.degree(v) * count > HUB * 2 * graph.edge_count()),
            table: CliqueTable::default(),
            diagonal: duals.iter().map(|dual| (dual / scale) as f32).collect(),
            value: 0.0,
            stiffness: Vec::new(),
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
        0.3 * self.cliques.len() as f64 + 0.05 * arcs + count
    }

    /// The dual weight at each vertex, for branching.
    pub fn loads(&self, tuning: &BranchingTuning) -> Vec<f64> {
        let mut loads: Vec<f64> = self.diagonal.iter().map(|&entry| f64::from(entry)).collect();
        for (clique, &lambda) in self.cliques.iter().zip(&self.multipliers) {
            let share = tuning.by_cliques * f64::from(lambda);
            clique.literals().for_each(|literal| loads[literal.vertex()] += share);
        }
        loads.into_iter().map(|load| load * self.scale).collect()
    }

    pub fn add(&mut self, cliques: Vec<Clique>) {
        self.cliques.extend(cliques);
        self.multipliers.resize(self.cliques.len(), 0.0);
    }

    pub fn drop_inactive(&mut self) {
        let all = self.cliques.iter().copied().zip(self.multipliers.iter().copied());
        (self.cliques, self.multipliers) = all.filter(|clique| clique.1 > 0.0).unzip();
    }

    pub fn set_penalty(&mut self, v: &Matrix, rho: f32, tuning: &PenaltyTuning) {
        self.table.reset(v, Folded::No);
        self.stiffness = penalty::lay_out(
            &mut self.table,
            &self.cliques,
            &self.multipliers,
            &self.diagonal,
            rho,
            tuning,
        );
        self.stiffness.iter_mut().for_each(|entry| *entry *= tuning.curvature);
    }

    /// λ ← μ, as of the last evaluation.
    pub fn update_multipliers(&mut self) {
        self.multipliers.clear();
        self.multipliers.extend(self.table.updated_multipliers());
    }
}

impl Objective for SparseLagrangian {
    fn evaluate(&mut self, v: &Matrix, gradient: &mut Matrix) -> f64 {
        let isa = Isa::current();
        mixing::multiply(isa, &self.weights, v, gradient);
        cliques::load(isa, &mut self.table, v);
        self.value = 0.5 * f64::from(dot(isa, gradient, v))
            + f64::from(cliques::evaluate(isa, &mut self.table));
        cliques::add_gradient(isa, &mut self.table, gradient);
        project(isa, gradient, v, &mut self.diagonal);
        self.diagonal.iter_mut().for_each(|entry| *entry = -*entry);
        if let Some(hub) = self.hub {
            gradient.row_mut(hub).fill(0.0);
            self.diagonal[hub] = self.diagonal[hub].max(HUB as f32);
        }
        self.value
    }

    fn precondition(&self, scales: &mut Vec<f32>) {
        penalty::precondition(&self.diagonal, &self.stiffness, scales);
    }
}
