//! The augmented Lagrangian of min ½⟨W, VVᵀ⟩ subject to ‖Vᵀb‖² ≥ 1, in single precision.
//!
//! The multipliers λ are folded into the dense matrix M, the off-diagonal part of W − 2Σλbbᵀ, which
//! is also the dual slack matrix; the barrier is subtracted from it. Weights are divided by `scale`.
//! The [rows' terms](super::constrained) are in M too, with their diagonal.

use faer::MatMut;

use super::barrier::Barrier;
use super::constrained::Constrained;
use super::deflation::Deflation;
use super::phase::{Phase, Round};
use super::repair;
use crate::bound::inequalities::forms::Forms;
use crate::bound::numerics::lbfgs::Objective;
use crate::bound::relaxation::lowrank::pool::{CliquePool, mean_firmness};
use crate::bound::relaxation::lowrank::regime::Regime;
use crate::kernel::cliques::{self, CliqueTable, Folded};
use crate::kernel::linalg::cholesky;
use crate::kernel::matrix::{dot, multiply, project};
use crate::kernel::rounded::{self, RoundedMatrix};
use crate::kernel::{Isa, Matrix};
use crate::model::{Clique, Graph, Subproblem};
use crate::system::threads::Helper;

/// No costs lie under the stiff part if what is left is below this share of one step, spread over all vertices.
const FAINT_COSTS: f64 = 0.2;

#[derive(Default)]
pub(super) struct Lagrangian {
    pub scale: f64,
    pub pool: CliquePool,
    /// The dual diagonal D, with Dᵢ = −⟨(MV)ᵢ, vᵢ⟩, as of the last `update_multipliers`.
    pub diagonal: Vec<f32>,
    /// ΣD + 2Σλ(‖b‖² − 1) at the same point. If it is a minimiser, 4·cut ≤ 2Σw + scale · excess.
    pub excess: f64,
    /// How far the cliques' multipliers last moved. Unless the factor has settled, `excess` is too low by about this.
    pub movement: f64,
    pub constrained: Option<Constrained>,
    /// If the weights are stiff, the part that is taken off them.
    pub deflation: Option<Deflation>,
    weights: Matrix,
    barrier: Barrier,

    matrix: Matrix,
    /// M as the optimiser sees it, if it is rounded.
    rounded: Option<RoundedMatrix>,
    /// M·V.
    image: Matrix,
    /// 2Σλ(‖b‖² − 1).
    clique_term: f64,
    scratch: Matrix,
    /// `slack_diagonal`, as of the start of the round.
    firmness: Vec<f32>,
    along: Vec<f32>,
}

impl Lagrangian {
    /// Starts on `sub`, with no multipliers.
    pub fn load(&mut self, sub: &Subproblem) {
        let (graph, count) = (&sub.graph, sub.graph.vertices());
        self.scale = graph.scale();
        let inverse = 1.0 / self.scale as f32;
        self.weights.reset(count, count);
        for u in 0..count {
            let row = self.weights.row_mut(u);
            graph.neighbours(u).for_each(|(v, weight)| row[v] = weight as f32 * inverse);
        }
        self.pool.clear();
        self.barrier.reset(count);
        self.diagonal = vec![0.0; count];
        self.deflation = None;
        self.constrained =
            (!sub.allowed.is_all()).then(|| Constrained::new(Forms::new(&sub.allowed, count)));
        if let Some(share) = self.constrained.as_ref().and_then(|rows| rows.scale(&self.weights)) {
            // Single precision cannot see a smaller part of the weights.
            let share = share.max(1e-3);
            self.scale *= f64::from(share);
            self.weights.values_mut().iter_mut().for_each(|weight| *weight /= share);
        }
    }

    /// Goes on with what `deflation` leaves of the weights, at its own scale. There must be no multipliers.
    pub fn deflate(&mut self, deflation: Deflation) {
        let rest = deflation.remainder();
        let norms: f64 = rest.col_iter().map(|column| column.norm_l2()).sum();
        self.scale = (norms / rest.ncols() as f64).max(deflation.least_scale());
        for (i, column) in rest.col_iter().enumerate() {
            let row = self.weights.row_mut(i).iter_mut().zip(column.iter());
            row.for_each(|(weight, left)| *weight = (left / self.scale) as f32);
        }
        self.deflation = Some(deflation);
    }

    /// Whether the deflation has left only noise, or much less than one edge of the smallest weight.
    pub fn is_all_stiff(&self, graph: &Graph) -> bool {
        let Some(deflation) = &self.deflation else { return false };
        let faint = FAINT_COSTS * graph.step() as f64 / graph.vertices() as f64;
        self.scale <= faint.max(deflation.least_scale())
    }

    /// Moves the deflation after the slack matrix, which itself stays as it is.
    fn follow_stiff_part(&mut self) {
        let Some(deflation) = &mut self.deflation else { return };
        let before = deflation.offsets();
        deflation.follow(&self.matrix, &self.diagonal, self.scale);
        let (after, rest, inverse) = (deflation.offsets(), deflation.remainder(), 1.0 / self.scale);
        for (i, column) in rest.col_iter().enumerate() {
            self.diagonal[i] += ((before[i] - after[i]) * inverse) as f32;
            let entries = self.weights.row_mut(i).iter_mut().zip(self.matrix.row_mut(i));
            for ((weight, entry), left) in entries.zip(column.iter()) {
                let new = (left * inverse) as f32;
                *entry += new - *weight;
                *weight = new;
            }
        }
    }

    /// The dual diagonal for the subproblem's own weights, in units of weight.
    pub fn dual_diagonal(&self) -> Vec<f64> {
        let mut diagonal: Vec<f64> =
            self.diagonal.iter().map(|&entry| f64::from(entry) * self.scale).collect();
        let offsets = self.deflation.iter().flat_map(Deflation::offsets);
        diagonal.iter_mut().zip(offsets).for_each(|(entry, offset)| *entry += offset);
        diagonal
    }

    /// Where the bound on `graph` is heading.
    pub fn estimate(&self, graph: &Graph) -> f64 {
        graph.total_weight() as f64 / 2.0 + self.scale * self.excess / 4.0
    }

    /// The part of `excess` that the stiff part accounts for.
    pub fn stiff_excess(&self) -> f64 {
        self.deflation.iter().flat_map(Deflation::offsets).sum::<f64>() / self.scale
    }

    /// The diagonal of the slack matrix: how firmly each vertex is held.
    pub fn slack_diagonal(&self) -> Vec<f32> {
        if self.constrained.is_none() {
            return self.diagonal.clone();
        }
        let own = |i: usize| self.matrix.row(i)[i] + self.barrier.matrix.row(i)[i];
        self.diagonal.iter().enumerate().map(|(i, entry)| entry + own(i)).collect()
    }

    /// Rebuilds M, the diagonal and the excess from the multipliers.
    fn refresh(&mut self, v: &Matrix) {
        self.assemble(v.count());
        self.update_diagonal(v);
    }

    fn assemble(&mut self, count: usize) {
        self.scratch.reset(count, count);
        let stride = self.scratch.stride();
        let half = self.scratch.values_mut();
        let mut clique_term = 0.0;
        for (clique, lambda) in self.pool.iter().filter(|&(_, lambda)| lambda > 0.0) {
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
        self.clique_term = clique_term;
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
        if let Some(constrained) = &mut self.constrained {
            constrained.add_multipliers(&mut self.matrix);
        }
    }

    /// As `refresh`, but for a diagonal that was inherited. The equations' multipliers follow from it.
    pub fn begin(&mut self, v: &Matrix) {
        self.assemble(v.count());
        let has_face = self.constrained.as_ref().is_some_and(|rows| rows.face().is_some());
        // The diagonal and the equations' multipliers each depend on the other.
        for _ in 0..if has_face { 2 } else { 1 } {
            if let Some(constrained) = &mut self.constrained {
                constrained.balance_origin(&self.matrix, v, &mut self.diagonal);
                constrained.update_equations(&mut self.matrix, &self.diagonal);
            }
            self.update_diagonal(v);
        }
    }

    fn update_diagonal(&mut self, v: &Matrix) {
        let isa = Isa::current();
        self.image.reshape(v.count(), v.stride());
        multiply(isa, &self.matrix, v, &mut self.image);
        project(isa, &mut self.image, v, &mut self.diagonal);
        self.diagonal.iter_mut().for_each(|entry| *entry = -*entry);
        self.excess = self.clique_term
            + self.stiff_excess()
            + self.diagonal.iter().map(|&d| f64::from(d)).sum::<f64>();
    }

    /// Turns the barrier on, or moves it to `v`.
    pub fn update_barrier(&mut self, v: &Matrix, tau: f32, budget: f32, regime: &Regime) {
        let tau = tau * regime.barrier_share;
        self.barrier.update(v, tau, budget, &regime.tuning.barrier, &mut self.matrix);
    }

    /// Lays the cliques out for evaluation, with penalties in proportion to the round's.
    pub fn set_penalty(&mut self, v: &Matrix, round: Round, regime: &Regime) {
        let (rho, tuning) = (round.penalty, regime.tuning);
        self.pool.table.reset(v, Folded::Yes);
        if round.phase == Phase::Polishing {
            self.pool.table.smooth(tuning.polishing.smoothing);
        }
        if let Some(constrained) = &mut self.constrained {
            constrained.update_equations(&mut self.matrix, &self.diagonal);
        }
        self.follow_stiff_part();
        let isa = Isa::current();
        if isa.favours_pairs() && regime.rounds_matrix {
            rounded::round(isa, self.rounded.get_or_insert_default(), &self.matrix);
        } else {
            self.rounded = None;
        }
        self.firmness = self.slack_diagonal();
        self.pool.set_penalty(&self.firmness, rho, &tuning.penalty);
        if let Some(constrained) = &mut self.constrained {
            let mean = mean_firmness(&self.firmness);
            let relative: Vec<f32> = self.firmness.iter().map(|d| (d / mean).max(0.02)).collect();
            constrained.set_penalty(v, rho, &tuning.rlt, &relative, &mut self.pool.stiffness);
        }
    }

    /// λ ← μ, as of the last evaluation, which was at `v`.
    pub fn update_multipliers(&mut self, v: &Matrix) {
        self.movement = self.pool.table.movement().into();
        self.pool.update_multipliers();
        if let Some(constrained) = &mut self.constrained {
            constrained.update_multipliers();
        }
        self.refresh(v);
    }

    /// M + D in the scratch matrix, with D raised by `slack` in all: in the given shape, or else evenly.
    fn raised(&mut self, slack: f32, shape: Option<&[f32]>) -> MatMut<'_, f32> {
        self.scratch.copy_from(&self.matrix);
        let (count, stride) = (self.scratch.count(), self.scratch.stride());
        let origin = self.constrained.as_ref().map_or(1.0, Constrained::origin_raise);
        let (held, shift) = (self.slack_diagonal(), slack / (count as f32 - 1.0 + origin));
        let values = self.scratch.values_mut();
        values.iter_mut().zip(self.barrier.matrix.values()).for_each(|(entry, b)| *entry += b);
        for (i, entry) in held.into_iter().enumerate() {
            let even = if i == 0 { origin } else { 1.0 };
            values[i * stride + i] = entry + shift * shape.map_or(even, |shape| shape[i]);
        }
        if let Some(constrained) = &self.constrained {
            constrained.restrict(&mut self.scratch, &[], 1.0);
        }
        MatMut::from_column_major_slice_mut(self.scratch.values_mut(), stride, count)
            .subrows_mut(0, count)
    }

    /// A quick, unverified test that the raised matrix is definite, to spare hopeless exact attempts.
    pub fn looks_definite(&mut self, slack: f32, shape: Option<&[f32]>) -> bool {
        cholesky(self.raised(slack, shape))
    }

    /// The shape for a raise. `None` if the matrix has no negative part.
    pub fn repair_shape(&mut self) -> Option<Vec<f32>> {
        repair::shape(self.raised(0.0, None).as_ref())
    }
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

impl Lagrangian {
    /// The matrix's and the rows' part of the value, with its gradient.
    fn evaluate_matrix(&mut self, v: &Matrix, gradient: &mut Matrix) -> f64 {
        let isa = Isa::current();
        match (&mut self.constrained, &mut self.rounded) {
            (Some(constrained), _) => return constrained.evaluate(&self.matrix, v, gradient),
            (None, Some(matrix)) => rounded::multiply(isa, matrix, v, gradient),
            (None, None) => multiply(isa, &self.matrix, v, gradient),
        }
        0.5 * f64::from(dot(isa, gradient, v))
    }

    /// Adds the cliques' gradient, and makes the sum tangent.
    fn complete(&mut self, v: &Matrix, gradient: &mut Matrix) {
        cliques::add_gradient(Isa::current(), &mut self.pool.table, gradient);
        project(Isa::current(), gradient, v, &mut self.along);
    }
}

impl Objective for Lagrangian {
    fn evaluate(&mut self, v: &Matrix, gradient: &mut Matrix) -> f64 {
        let quadratic = self.evaluate_matrix(v, gradient);
        cliques::load(Isa::current(), &mut self.pool.table, v);
        let penalty = cliques::evaluate(Isa::current(), &mut self.pool.table);
        self.complete(v, gradient);
        quadratic + f64::from(penalty)
    }

    fn precondition(&self, scales: &mut Vec<f32>) {
        self.pool.precondition(&self.firmness, scales);
    }
}

/// The Lagrangian, with a second thread that evaluates the cliques while the first multiplies.
pub(super) struct Helped<'a> {
    pub lagrangian: &'a mut Lagrangian,
    pub helper: Helper<CliqueTable, (CliqueTable, f32)>,
}

impl Helped<'_> {
    pub fn job(mut table: CliqueTable) -> (CliqueTable, f32) {
        let penalty = cliques::evaluate(Isa::current(), &mut table);
        (table, penalty)
    }
}

impl Objective for Helped<'_> {
    fn evaluate(&mut self, v: &Matrix, gradient: &mut Matrix) -> f64 {
        cliques::load(Isa::current(), &mut self.lagrangian.pool.table, v);
        self.helper.give(std::mem::take(&mut self.lagrangian.pool.table));
        let quadratic = self.lagrangian.evaluate_matrix(v, gradient);
        let (table, penalty) = self.helper.take();
        self.lagrangian.pool.table = table;
        self.lagrangian.complete(v, gradient);
        quadratic + f64::from(penalty)
    }

    fn precondition(&self, scales: &mut Vec<f32>) {
        self.lagrangian.precondition(scales);
    }
}
