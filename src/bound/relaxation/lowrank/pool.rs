//! The live cliques with their multipliers, for the dense Lagrangian and the sparse one alike.
//!
//! A clique b with the multiplier λ and the penalty ρ adds (μ² − λ²)/2ρ to the augmented Lagrangian,
//! where μ = max(0, λ + ρ(1 − ‖Vᵀb‖²)) is its next multiplier. Any λ ≥ 0 belongs to a valid dual point,
//! so the choice of cliques and penalties affects only the speed.

use super::tuning::PenaltyTuning;
use crate::kernel::cliques::CliqueTable;
use crate::model::Clique;

#[derive(Default)]
pub(super) struct CliquePool {
    cliques: Vec<Clique>,
    /// In units of the Lagrangian's scale.
    multipliers: Vec<f32>,
    /// The same cliques with their penalties, laid out for the kernels.
    pub table: CliqueTable,
    /// Σρ over the inequalities at each vertex.
    pub stiffness: Vec<f32>,
    /// The curvature that one unit of stiffness stands for.
    curvature: f32,
}

impl CliquePool {
    pub fn cliques(&self) -> &[Clique] {
        &self.cliques
    }

    /// Each clique with its multiplier.
    pub fn iter(&self) -> impl Iterator<Item = (&Clique, f32)> {
        self.cliques.iter().zip(self.multipliers.iter().copied())
    }

    pub fn clear(&mut self) {
        self.cliques.clear();
        self.multipliers.clear();
    }

    /// Replaces all cliques and their multipliers.
    pub fn restore(&mut self, (cliques, multipliers): (Vec<Clique>, Vec<f32>)) {
        (self.cliques, self.multipliers) = (cliques, multipliers);
    }

    /// The cliques that have a multiplier, which is multiplied by `scale`.
    pub fn save(&self, scale: f64) -> Vec<(Clique, f32)> {
        let scaled = self.iter().map(|(&clique, lambda)| (clique, lambda * scale as f32));
        scaled.filter(|&(_, multiplier)| multiplier > 0.0).collect()
    }

    /// Adds cliques with a multiplier of zero.
    pub fn add(&mut self, cliques: Vec<Clique>) {
        self.cliques.extend(cliques);
        self.multipliers.resize(self.cliques.len(), 0.0);
    }

    /// Drops the cliques whose multiplier is zero, and sorts the others by size, so that the loops over
    /// them branch predictably.
    pub fn drop_inactive(&mut self) {
        // A counting sort. Group 0 has the inactive cliques, and groups 1 to 3 the sizes 3, 5 and 7.
        let group =
            |clique: &Clique, lambda: f32| usize::from(lambda > 0.0) * (clique.codes().len() / 2);
        let mut counts = [0; 4];
        for (clique, lambda) in self.iter() {
            counts[group(clique, lambda)] += 1;
        }
        let kept = self.cliques.len() - counts[0];
        let mut next = [kept, 0, counts[1], counts[1] + counts[2]];
        let (cliques, multipliers) = (self.cliques.clone(), self.multipliers.clone());
        for (clique, lambda) in cliques.into_iter().zip(multipliers) {
            let at = &mut next[group(&clique, lambda)];
            (self.cliques[*at], self.multipliers[*at]) = (clique, lambda);
            *at += 1;
        }
        self.cliques.truncate(kept);
        self.multipliers.truncate(kept);
    }

    /// Fills the table, which must have been reset, with penalties in proportion to `rho`. `firmness` is
    /// the slack matrix's diagonal.
    pub fn set_penalty(&mut self, firmness: &[f32], rho: f32, tuning: &PenaltyTuning) {
        let mean = mean_firmness(firmness);
        let vertex = |d: &f32| Vertex {
            compliance: (mean / d.max(0.02 * mean)).powf(tuning.by_dual),
            stiffness: 0.0,
        };
        let mut vertices: Vec<Vertex> = firmness.iter().map(vertex).collect();
        let by_size = [3f32, 5.0, 7.0].map(|size| rho * size * (5.0 / size).powf(tuning.by_size));
        let table = &mut self.table;
        for (clique, &lambda) in self.cliques.iter().zip(&self.multipliers) {
            let growth = (1.0 + tuning.by_multiplier * lambda).min(8.0);
            match clique.codes().len() {
                3 => push::<3>(table, &mut vertices, clique, lambda, by_size[0] * growth),
                5 => push::<5>(table, &mut vertices, clique, lambda, by_size[1] * growth),
                _ => push::<7>(table, &mut vertices, clique, lambda, by_size[2] * growth),
            }
        }
        self.stiffness = vertices.iter().map(|vertex| vertex.stiffness).collect();
        self.curvature = tuning.curvature;
    }

    /// The inverse curvature of the Lagrangian at each vertex.
    pub fn precondition(&self, firmness: &[f32], scales: &mut Vec<f32>) {
        scales.clear();
        for (d, stiffness) in firmness.iter().zip(&self.stiffness) {
            let curvature = d.max(0.0) + self.curvature * stiffness;
            scales.push(1.0 / curvature.max(0.01));
        }
    }

    /// λ ← μ, as of the last evaluation of the table.
    pub fn update_multipliers(&mut self) {
        self.multipliers.clear();
        self.multipliers.extend(self.table.updated_multipliers());
    }

    /// Adds `share` of each clique's multiplier, times `scale`, to the dual values of its vertices.
    pub fn add_to_duals(&self, duals: &mut [f64], share: f64, scale: f64) {
        for (clique, lambda) in self.iter() {
            let load = share * f64::from(lambda) * scale;
            for literal in clique.literals() {
                duals[literal.vertex()] += load;
            }
        }
    }
}

pub(super) fn mean_firmness(firmness: &[f32]) -> f32 {
    firmness.iter().map(|d| d.abs()).sum::<f32>() / firmness.len() as f32 + 1e-9
}

struct Vertex {
    /// How easily it gives way.
    compliance: f32,
    /// Σρ over its cliques.
    stiffness: f32,
}

/// Adds a clique to the table, with the penalty `rho` over the sum of its vertices' compliance.
fn push<const SIZE: usize>(
    table: &mut CliqueTable,
    vertices: &mut [Vertex],
    clique: &Clique,
    lambda: f32,
    rho: f32,
) {
    let codes = &clique.codes()[..SIZE];
    let compliance: f32 =
        codes.iter().map(|&code| vertices[usize::from(code / 2)].compliance).sum();
    let penalty = rho / compliance;
    table.push(codes, lambda, penalty);
    for &code in codes {
        vertices[usize::from(code / 2)].stiffness += penalty;
    }
}
