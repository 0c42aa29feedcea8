//! Dense factorisations from `faer`, always on the calling thread.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

pub use mcbb_linalg::eigen;

/// Overwrites the lower triangle with its Cholesky factor; false if a pivot is not positive.
pub fn cholesky<T: faer_traits::RealField>(matrix: MatMut<'_, T>) -> bool {
    let needed = cholesky_in_place_scratch::<T>(matrix.nrows(), Par::Seq, Default::default());
    let mut memory = MemBuffer::new(needed);
    let stack = MemStack::new(&mut memory);
    cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default()).is_ok()
}

pub fn multiply<T: faer_traits::RealField>(a: MatRef<'_, T>, b: MatRef<'_, T>) -> Mat<T> {
    let mut result = Mat::zeros(a.nrows(), b.ncols());
    matmul(result.as_mut(), Accum::Replace, a, b, T::one_impl(), Par::Seq);
    result
}

/// Overwrites `vector` with the x for which LLᵀx is that vector. L is the lower triangle of `factor`.
pub fn solve_factored(factor: &Mat<f64>, vector: &mut [f64]) {
    for j in 0..vector.len() {
        let (column, (own, later)) = (factor.col_as_slice(j), vector.split_at_mut(j + 1));
        own[j] /= column[j];
        later.iter_mut().zip(&column[j + 1..]).for_each(|(entry, l)| *entry -= l * own[j]);
    }
    for j in (0..vector.len()).rev() {
        let column = factor.col_as_slice(j);
        let known: f64 = vector[j + 1..].iter().zip(&column[j + 1..]).map(|(x, l)| x * l).sum();
        vector[j] = (vector[j] - known) / column[j];
    }
}
