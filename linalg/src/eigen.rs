//! The symmetric eigenproblem.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Col, Mat, MatRef, Par};

/// The eigenvalues, ascending, and eigenvectors of the symmetric matrix with this lower triangle.
pub fn eigen<T: faer_traits::RealField + Copy>(matrix: MatRef<'_, T>) -> Option<(Vec<T>, Mat<T>)> {
    let order = matrix.nrows();
    if order == 0 {
        return Some((Vec::new(), Mat::new()));
    }
    let (mut values, mut vectors) = (Col::zeros(order), Mat::zeros(order, order));
    let wanted = ComputeEigenvectors::Yes;
    let needed = self_adjoint_evd_scratch::<T>(order, wanted, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(needed);
    let (diagonal, stack) = (values.as_diagonal_mut(), MemStack::new(&mut memory));
    self_adjoint_evd(matrix, diagonal, Some(vectors.as_mut()), Par::Seq, stack, Default::default())
        .ok()?;
    Some((values.iter().copied().collect(), vectors))
}
