//! Dense factorisations from `faer`, always on the calling thread.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Col, Mat, MatMut, MatRef, Par};

/// Overwrites the lower triangle with its Cholesky factor; false if a pivot is not positive.
pub fn cholesky<T: faer_traits::RealField>(matrix: MatMut<'_, T>) -> bool {
    let needed = cholesky_in_place_scratch::<T>(matrix.nrows(), Par::Seq, Default::default());
    let mut memory = MemBuffer::new(needed);
    let stack = MemStack::new(&mut memory);
    cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default()).is_ok()
}

/// The eigenvalues, ascending, and eigenvectors of the symmetric matrix with this lower triangle.
pub fn eigen(matrix: MatRef<'_, f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let order = matrix.nrows();
    let (mut values, mut vectors) = (Col::zeros(order), Mat::zeros(order, order));
    let wanted = ComputeEigenvectors::Yes;
    let needed = self_adjoint_evd_scratch::<f64>(order, wanted, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(needed);
    let (diagonal, stack) = (values.as_diagonal_mut(), MemStack::new(&mut memory));
    self_adjoint_evd(matrix, diagonal, Some(vectors.as_mut()), Par::Seq, stack, Default::default())
        .ok()?;
    Some((values.iter().copied().collect(), vectors))
}
