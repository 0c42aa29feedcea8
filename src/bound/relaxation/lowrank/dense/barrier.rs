//! A linearised log-det barrier, which keeps the dual point inside the semidefinite cone.
//!
//! The gradient at V sees an eigenvalue of the slack matrix S only in proportion to V's singular
//! value in that direction. So an unconverged S is most negative where V is thin, and a uniform
//! shift of the diagonal pays for the worst direction n times over. Subtracting B = τ(X + εI)⁻¹ from
//! the weights makes the optimiser aim at S ⪰ B instead: a wide margin exactly where V is thin, for a
//! total cost of ⟨B, X⟩ in the bound. It halves the evaluations that a proof takes.

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{MatMut, MatRef, Par};

use crate::bound::relaxation::lowrank::tuning::BarrierTuning;
use crate::kernel::linalg::cholesky;
use crate::kernel::matrix::{dot, multiply};
use crate::kernel::{Isa, Matrix};

#[derive(Default)]
pub(super) struct Barrier {
    /// B, which is zero until the first `update`.
    pub matrix: Matrix,
    active: bool,
    transposed: Matrix,
    small: Matrix,
    whitened: Matrix,
    projector: Matrix,
}

impl Barrier {
    pub fn reset(&mut self, count: usize) {
        self.matrix.reset(count, count);
        self.active = false;
    }

    /// Moves B towards the barrier at `v`, with τ reduced if it would cost more than `budget`.
    /// `shifted` has B subtracted from it, and is kept that way.
    pub fn update(
        &mut self,
        v: &Matrix,
        tau: f32,
        budget: f32,
        tuning: &BarrierTuning,
        shifted: &mut Matrix,
    ) {
        let (isa, count, rank) = (Isa::current(), v.count(), v.stride());
        // ε(X + εI)⁻¹ = I − UUᵀ, with U = VL⁻ᵀ and LLᵀ = VᵀV + εI.
        self.transposed.transpose_from(v);
        self.small.reset(rank, rank);
        multiply(isa, &self.transposed, v, &mut self.small);
        let epsilon = tuning.softness;
        self.small.values_mut().iter_mut().step_by(rank + 1).for_each(|entry| *entry += epsilon);
        if !cholesky(MatMut::from_column_major_slice_mut(self.small.values_mut(), rank, rank)) {
            return;
        }
        let (factor, stride) = (
            MatRef::from_column_major_slice(self.small.values(), rank, rank),
            self.transposed.stride(),
        );
        let columns =
            MatMut::from_column_major_slice_mut(self.transposed.values_mut(), stride, rank);
        solve_lower_triangular_in_place(factor, columns.transpose_mut(), Par::Seq);
        self.whitened.transpose_from(&self.transposed);
        self.whitened.truncate(count);
        self.projector.reshape(count, count);
        multiply(isa, &self.whitened, &self.transposed, &mut self.projector);

        // Averaging damps the feedback between B and the thin directions that it inflates.
        let kept = if self.active { 0.5 } else { 0.0 };
        let effective_rank = dot(isa, &self.whitened, &self.whitened).max(1.0);
        let affordable = budget / effective_rank.max(tuning.least_budget_rank);
        let size = (1.0 - kept)
            * (tau * (effective_rank / 30.0).powf(tuning.by_rank)).min(affordable)
            / epsilon;
        self.active = true;
        for i in 0..count {
            self.projector.row_mut(i)[i] -= 1.0;
        }
        let entries = self.matrix.values_mut().iter_mut().zip(self.projector.values());
        for ((entry, projected), shifted) in entries.zip(shifted.values_mut()) {
            let new = kept * *entry - size * projected;
            *shifted += *entry - new;
            *entry = new;
        }
    }
}
