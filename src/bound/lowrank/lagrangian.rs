//! The augmented Lagrangian of min ½⟨W, VVᵀ⟩ subject to ‖Vᵀb‖² ≥ 1, in single precision.
//!
//! The multipliers λ are folded into the dense matrix M, the off-diagonal part of W − 2Σλbbᵀ, which
//! is also the dual slack matrix; the barrier is subtracted from it. Weights are divided by `scale`.

use faer::MatMut;

use super::barrier::Barrier;
use super::lbfgs::Objective;
use super::tuning::*;
use crate::kernel::cliques::{CliqueTable, add_gradient};
use crate::kernel::linalg::cholesky;
use crate::kernel::rows::{dot, product, project};
use crate::kernel::{Isa, Rows};
use crate::model::{Clique, Graph};

#[derive(Default)]
pub(super) struct Lagrangian {
    pub scale: f64,
    pub cliques: Vec<Clique>,
    pub multipliers: Vec<f32>,
    /// The dual diagonal D, with Dᵢ = −⟨(MV)ᵢ, vᵢ⟩, as of the last `update_multipliers`.
    pub diagonal: Vec<f32>,
    /// ΣD + 2Σλ(‖b‖² − 1) at the same point. If it is a minimiser, 4·cut ≤ 2Σw + scale · excess.
    pub excess: f64,
    weights: Rows,
    barrier: Barrier,

    matrix: Rows,
    scratch: Rows,
    table: CliqueTable,
    /// Σρ over the cliques at each vertex.
    stiffness: Vec<f32>,
    along: Vec<f32>,
}

impl Lagrangian {
    /// Starts on `graph`, with no cliques.
    pub fn load(&mut self, graph: &Graph) {
        let count = graph.vertices();
        self.scale = graph.scale();
        let inverse = 1.0 / self.scale as f32;
        self.weights.reset(count, count);
        for u in 0..count {
            let row = self.weights.row_mut(u);
            graph.neighbours(u).for_each(|(v, weight)| row[v] = weight as f32 * inverse);
        }
        self.cliques.clear();
        self.barrier.reset(count);
        self.multipliers.clear();
    }

    /// Rebuilds M, the diagonal and the excess from the multipliers.
    pub fn refresh(&mut self, v: &Rows) {
        let (isa, count) = (Isa::current(), v.count());
        self.scratch.reset(count, count);
        let stride = self.scratch.stride();
        let half = self.scratch.values_mut();
        let mut clique_term = 0.0;
        for (clique, &lambda) in self.cliques.iter().zip(&self.multipliers).filter(|c| *c.1 > 0.0) {
            match clique.codes().len() {
                3 => add_pairs::<3>(half, stride, clique, lambda),
                5 => add_pairs::<5>(half, stride, clique, lambda),
                _ => add_pairs::<7>(half, stride, clique, lambda),
            }
            clique_term += 2.0 * f64::from(lambda) * (clique.codes().len() - 1) as f64;
        }
        // A repeated literal lands on the diagonal, and belongs to ‖b‖².
        for entry in half.iter_mut().step_by(stride + 1) {
            clique_term -= 2.0 * f64::from(std::mem::take(entry));
        }
        self.matrix.transpose_from(&self.scratch);
        self.matrix.truncate(count);
        let parts = self
            .scratch
            .values()
            .iter()
            .zip(self.weights.values())
            .zip(self.barrier.matrix.values());
        for (entry, ((half, weight), barrier)) in self.matrix.values_mut().iter_mut().zip(parts) {
            *entry += half + weight - barrier;
        }
        self.scratch.reset(count, v.stride());
        product(isa, &self.matrix, v, &mut self.scratch);
        project(isa, &mut self.scratch, v, &mut self.diagonal);
        self.diagonal.iter_mut().for_each(|entry| *entry = -*entry);
        self.excess = clique_term + self.diagonal.iter().map(|&d| f64::from(d)).sum::<f64>();
    }

    /// Turns the barrier on, or moves it to `v`.
    pub fn update_barrier(&mut self, v: &Rows, tau: f32, budget: f32) {
        self.barrier.update(v, tau, budget, &mut self.matrix);
    }

    /// Lays the cliques out for evaluation, with penalties in proportion to `rho`.
    pub fn set_penalty(&mut self, v: &Rows, rho: f32) {
        self.table.reset(v);
        let mean = self.diagonal.iter().map(|d| d.abs()).sum::<f32>() / v.count() as f32 + 1e-9;
        // How easily each vertex gives way, and the Σρ of its cliques.
        let give = |d: &f32| [(mean / d.max(0.02 * mean)).powf(PENALTY_BY_DUAL), 0.0];
        let mut vertices: Vec<[f32; 2]> = self.diagonal.iter().map(give).collect();
        let by_size = [3f32, 5.0, 7.0].map(|size| rho * size * (5.0 / size).powf(PENALTY_BY_SIZE));
        for (clique, &lambda) in self.cliques.iter().zip(&self.multipliers) {
            let (table, growth) =
                (&mut self.table, (1.0 + PENALTY_BY_MULTIPLIER * lambda).min(8.0));
            match clique.codes().len() {
                3 => lay_out::<3>(table, &mut vertices, clique, lambda, by_size[0] * growth),
                5 => lay_out::<5>(table, &mut vertices, clique, lambda, by_size[1] * growth),
                _ => lay_out::<7>(table, &mut vertices, clique, lambda, by_size[2] * growth),
            }
        }
        self.stiffness = vertices.iter().map(|vertex| vertex[1]).collect();
    }

    /// λ ← μ, as of the last evaluation, which was at `v`.
    pub fn update_multipliers(&mut self, v: &Rows) {
        self.multipliers.clear();
        self.multipliers.extend(self.table.updated_multipliers());
        self.refresh(v);
    }

    /// Drops the cliques whose multiplier is zero.
    pub fn drop_inactive(&mut self) {
        // Sorted by size, the loops over them branch predictably.
        let mut groups: [Vec<(Clique, f32)>; 3] =
            std::array::from_fn(|_| Vec::with_capacity(self.cliques.len()));
        for (&clique, &lambda) in self.cliques.iter().zip(&self.multipliers) {
            let group = &mut groups[clique.codes().len() / 2 - 1];
            group.push((clique, lambda));
            group.truncate(group.len() - usize::from(lambda <= 0.0));
        }
        (self.cliques, self.multipliers) = groups.iter().flatten().copied().unzip();
    }

    /// A quick, unverified test of M + D + `shift`·I ≻ 0, to spare hopeless exact attempts.
    pub fn looks_definite(&mut self, shift: f32) -> bool {
        self.scratch.copy_from(&self.matrix);
        let (count, stride) = (self.scratch.count(), self.scratch.stride());
        let values = self.scratch.values_mut();
        values.iter_mut().zip(self.barrier.matrix.values()).for_each(|(entry, b)| *entry += b);
        self.diagonal
            .iter()
            .enumerate()
            .for_each(|(i, entry)| values[i * stride + i] = entry + shift);
        cholesky(MatMut::from_column_major_slice_mut(values, stride, count).subrows_mut(0, count))
    }
}

/// Adds a clique to the table, with the penalty `rho` over the sum of its vertices' give.
fn lay_out<const SIZE: usize>(
    table: &mut CliqueTable,
    vertices: &mut [[f32; 2]],
    clique: &Clique,
    lambda: f32,
    rho: f32,
) {
    let codes = &clique.codes()[..SIZE];
    let penalty = rho / codes.iter().map(|&code| vertices[usize::from(code / 2)][0]).sum::<f32>();
    table.push(codes, lambda, penalty);
    codes.iter().for_each(|&code| vertices[usize::from(code / 2)][1] += penalty);
}

/// Adds each pair's entry of −2λbbᵀ on one side of the diagonal or the other.
fn add_pairs<const SIZE: usize>(half: &mut [f32], stride: usize, clique: &Clique, lambda: f32) {
    let codes = &clique.codes()[..SIZE];
    let bits = (-2.0 * lambda).to_bits();
    for a in 1..SIZE {
        let row = usize::from(codes[a] / 2) * stride;
        let signed = bits ^ u32::from(codes[a]) << 31;
        for &other in &codes[..a] {
            half[row + usize::from(other / 2)] += f32::from_bits(signed ^ u32::from(other) << 31);
        }
    }
}

impl Objective for Lagrangian {
    fn evaluate(&mut self, v: &Rows, gradient: &mut Rows) -> f64 {
        let isa = Isa::current();

        product(isa, &self.matrix, v, gradient);
        let quadratic = 0.5 * f64::from(dot(isa, gradient, v));
        let penalty = add_gradient(isa, &mut self.table, v, gradient);
        project(isa, gradient, v, &mut self.along);
        quadratic + f64::from(penalty)
    }

    fn precondition(&self, scales: &mut Vec<f32>) {
        let curvature = |(d, stiffness): (&f32, &f32)| d.max(0.0) + CLIQUE_CURVATURE * stiffness;
        scales.clear();
        scales.extend(
            self.diagonal.iter().zip(&self.stiffness).map(|row| 1.0 / curvature(row).max(0.01)),
        );
    }
}
