//! Products.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};

use super::arrays::{
    Real, Triangular, accumulate, copy, is, matrix, operand, symmetric, triangle, vector,
};
use super::routine;

fn product(alpha: f64, a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let mut result = Mat::zeros(a.nrows(), b.ncols());
    matmul(result.as_mut(), Accum::Replace, a, b, alpha, Par::Seq);
    result
}

/// y ← α·Ax + β·y.
unsafe fn apply<T: Real>(
    alpha: T,
    a: Mat<f64>,
    x: *const T,
    incx: i32,
    beta: T,
    y: *mut T,
    incy: i32,
) {
    let x = copy(vector(x.cast_mut(), a.ncols() as i32, incx).as_ref());
    let ax = product(alpha.into(), a.as_ref(), x.as_ref());
    accumulate(vector(y, a.nrows() as i32, incy), Triangular::Whole, beta.into(), |i, j| {
        ax[(i, j)]
    });
}

routine! {
    /// y ← α·Ax + β·y, or the same with Aᵀ.
    [sgemv_, dgemv_]
    fn gemv(
        trans: &u8, m: &i32, n: &i32, alpha: &T, a: *const T, lda: &i32, x: *const T, incx: &i32,
        beta: &T, y: *mut T, incy: &i32,
    ) {
        let (rows, columns) = if is(trans, b'N') { (*m, *n) } else { (*n, *m) };
        apply(*alpha, operand(trans, a, rows, columns, *lda), x, *incx, *beta, y, *incy);
    }
}

routine! {
    /// y ← α·Ax + β·y, for a symmetric A.
    [ssymv_, dsymv_]
    fn symv(
        uplo: &u8, n: &i32, alpha: &T, a: *const T, lda: &i32, x: *const T, incx: &i32, beta: &T,
        y: *mut T, incy: &i32,
    ) {
        apply(*alpha, symmetric(uplo, a, *n, *lda), x, *incx, *beta, y, *incy);
    }
}

routine! {
    /// C ← α·AB + β·C.
    [sgemm_, dgemm_]
    fn gemm(
        transa: &u8, transb: &u8, m: &i32, n: &i32, k: &i32, alpha: &T, a: *const T, lda: &i32,
        b: *const T, ldb: &i32, beta: &T, c: *mut T, ldc: &i32,
    ) {
        let (a, b) = (operand(transa, a, *m, *k, *lda), operand(transb, b, *k, *n, *ldb));
        let ab = product((*alpha).into(), a.as_ref(), b.as_ref());
        accumulate(matrix(c, *m, *n, *ldc), Triangular::Whole, (*beta).into(), |i, j| ab[(i, j)]);
    }
}

routine! {
    /// C ← α·AAᵀ + β·C, on one triangle.
    [ssyrk_, dsyrk_]
    fn syrk(
        uplo: &u8, trans: &u8, n: &i32, k: &i32, alpha: &T, a: *const T, lda: &i32, beta: &T,
        c: *mut T, ldc: &i32,
    ) {
        let half = T::nearest((*alpha).into() / 2.0);
        syr2k(uplo, trans, n, k, &half, a, lda, a, lda, beta, c, ldc);
    }
}

routine! {
    /// C ← α·(ABᵀ + BAᵀ) + β·C, on one triangle.
    [ssyr2k_, dsyr2k_]
    fn syr2k(
        uplo: &u8, trans: &u8, n: &i32, k: &i32, alpha: &T, a: *const T, lda: &i32, b: *const T,
        ldb: &i32, beta: &T, c: *mut T, ldc: &i32,
    ) {
        let (a, b) = (operand(trans, a, *n, *k, *lda), operand(trans, b, *n, *k, *ldb));
        let ab = product((*alpha).into(), a.as_ref(), b.transpose());
        let update = |i, j| ab[(i, j)] + ab[(j, i)];
        accumulate(triangle(uplo, c, *n, *ldc), Triangular::Lower, (*beta).into(), update);
    }
}
