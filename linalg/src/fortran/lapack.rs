//! Factorisations. None needs the caller's workspace, so a query for its size is answered with 1.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::svd::{ComputeSvdVectors, svd, svd_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Col, ColRef, Mat, MatRef, Par};

use super::arrays::{
    Real, Triangular, accumulate, is, matrix, operand, store, symmetric, triangle, vector,
};
use super::routine;
use crate::eigen;

/// The value of `lwork` that asks how much workspace is needed.
const QUERY: i32 = -1;

/// Overwrites the lower triangle with its Cholesky factor; false if a pivot is not positive.
fn cholesky(a: &mut Mat<f64>) -> bool {
    let needed = cholesky_in_place_scratch::<f64>(a.nrows(), Par::Seq, Default::default());
    let mut memory = MemBuffer::new(needed);
    let stack = MemStack::new(&mut memory);
    cholesky_in_place(a.as_mut(), Default::default(), Par::Seq, stack, Default::default()).is_ok()
}

/// U, the singular values in descending order, and V.
fn compact_svd(a: MatRef<f64>) -> Option<(Mat<f64>, Col<f64>, Mat<f64>)> {
    let (rows, columns) = a.shape();
    let (rank, thin) = (rows.min(columns), ComputeSvdVectors::Thin);
    let needed = svd_scratch::<f64>(rows, columns, thin, thin, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(needed);
    let stack = MemStack::new(&mut memory);
    let (mut u, mut v) = (Mat::zeros(rows, rank), Mat::zeros(columns, rank));
    let mut values = Col::zeros(rank);
    let (diagonal, left, right) = (values.as_diagonal_mut(), Some(u.as_mut()), Some(v.as_mut()));
    svd(a, diagonal, left, right, Par::Seq, stack, Default::default()).ok()?;
    Some((u, values, v))
}

fn swap_rows(a: &mut Mat<f64>, first: usize, second: usize) {
    for j in 0..a.ncols() {
        (a[(first, j)], a[(second, j)]) = (a[(second, j)], a[(first, j)]);
    }
}

/// Gaussian elimination with partial pivoting: `a` becomes L and U, and `b` becomes L⁻¹Pb.
/// Returns the row that each step swapped in, or the step that found no pivot.
fn eliminate(a: &mut Mat<f64>, b: &mut Mat<f64>) -> Result<Vec<usize>, usize> {
    let (order, mut swaps) = (a.nrows(), Vec::new());
    for k in 0..order {
        let larger = |best: usize, i| if a[(i, k)].abs() > a[(best, k)].abs() { i } else { best };
        let pivot = (k..order).fold(k, larger);
        if a[(pivot, k)] == 0.0 {
            return Err(k);
        }
        swaps.push(pivot);
        swap_rows(a, k, pivot);
        swap_rows(b, k, pivot);
        for i in k + 1..order {
            let multiplier = a[(i, k)] / a[(k, k)];
            a[(i, k)] = multiplier;
            for j in k + 1..order {
                a[(i, j)] -= multiplier * a[(k, j)];
            }
            for j in 0..b.ncols() {
                b[(i, j)] -= multiplier * b[(k, j)];
            }
        }
    }
    Ok(swaps)
}

routine! {
    /// Overwrites one triangle of A with its Cholesky factor.
    [spotrf_, dpotrf_]
    fn potrf(uplo: &u8, n: &i32, a: *mut T, lda: &i32, info: &mut i32) {
        let mut factor = symmetric(uplo, a, *n, *lda);
        *info = i32::from(!cholesky(&mut factor));
        accumulate(triangle(uplo, a, *n, *lda), Triangular::Lower, 0.0, |i, j| factor[(i, j)]);
    }
}

routine! {
    /// B ← A⁻¹B, from the Cholesky factor of A.
    [spotrs_, dpotrs_]
    fn potrs(
        uplo: &u8, n: &i32, nrhs: &i32, a: *const T, lda: &i32, b: *mut T, ldb: &i32,
        info: &mut i32,
    ) {
        let factor = symmetric(uplo, a, *n, *lda);
        let mut solution = operand(&b'N', b, *n, *nrhs, *ldb);
        solve_lower_triangular_in_place(factor.as_ref(), solution.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(factor.transpose(), solution.as_mut(), Par::Seq);
        store(matrix(b, *n, *nrhs, *ldb), solution.as_ref());
        *info = 0;
    }
}

routine! {
    /// B ← A⁻¹B, and A ← its LU factors. Both stay as they are if A is singular.
    [sgesv_, dgesv_]
    fn gesv(
        n: &i32, nrhs: &i32, a: *mut T, lda: &i32, ipiv: *mut i32, b: *mut T, ldb: &i32,
        info: &mut i32,
    ) {
        let mut factors = operand(&b'N', a, *n, *n, *lda);
        let mut solution = operand(&b'N', b, *n, *nrhs, *ldb);
        match eliminate(&mut factors, &mut solution) {
            Err(step) => *info = step as i32 + 1,
            Ok(swaps) => {
                solve_upper_triangular_in_place(factors.as_ref(), solution.as_mut(), Par::Seq);
                store(matrix(a, *n, *n, *lda), factors.as_ref());
                store(matrix(b, *n, *nrhs, *ldb), solution.as_ref());
                for (step, row) in swaps.into_iter().enumerate() {
                    ipiv.add(step).write(row as i32 + 1);
                }
                *info = 0;
            }
        }
    }
}

routine! {
    /// All eigenvalues of a symmetric A, ascending, and its eigenvectors if `jobz` is `V`.
    [ssyevr_, dsyevr_]
    fn syevr(
        jobz: &u8, range: &u8, uplo: &u8, n: &i32, a: *mut T, lda: &i32, _vl: &T, _vu: &T,
        _il: &i32, _iu: &i32, _abstol: &T, m: &mut i32, w: *mut T, z: *mut T, ldz: &i32,
        _isuppz: *mut i32, work: *mut T, lwork: &i32, iwork: *mut i32, liwork: &i32,
        info: &mut i32,
    ) {
        *info = 0;
        if !is(range, b'A') {
            *info = -2;
        } else if *lwork == QUERY || *liwork == QUERY {
            (*work, *iwork) = (T::nearest(1.0), 1);
        } else if let Some((values, vectors)) = eigen(symmetric(uplo, a, *n, *lda).as_ref()) {
            *m = *n;
            store(vector(w, *n, 1), ColRef::from_slice(&values).as_mat());
            if is(jobz, b'V') {
                store(matrix(z, *n, *n, *ldz), vectors.as_ref());
            }
        } else {
            *info = 1;
        }
    }
}

routine! {
    /// The compact singular value decomposition.
    [sgesvd_, dgesvd_]
    fn gesvd(
        jobu: &u8, jobvt: &u8, m: &i32, n: &i32, a: *mut T, lda: &i32, s: *mut T, u: *mut T,
        ldu: &i32, vt: *mut T, ldvt: &i32, work: *mut T, lwork: &i32, info: &mut i32,
    ) {
        *info = 0;
        if !is(jobu, b'S') || !is(jobvt, b'S') {
            *info = -1;
        } else if *lwork == QUERY {
            *work = T::nearest(1.0);
        } else if let Some(found) = compact_svd(operand(&b'N', a, *m, *n, *lda).as_ref()) {
            let ((left, values, right), rank) = (found, *m.min(n));
            store(matrix(u, *m, rank, *ldu), left.as_ref());
            store(vector(s, rank, 1), values.as_mat());
            store(matrix(vt, rank, *n, *ldvt), right.transpose());
        } else {
            *info = 1;
        }
    }
}

routine! {
    /// The same, under the name of LAPACK's divide-and-conquer method.
    [sgesdd_, dgesdd_]
    fn gesdd(
        jobz: &u8, m: &i32, n: &i32, a: *mut T, lda: &i32, s: *mut T, u: *mut T, ldu: &i32,
        vt: *mut T, ldvt: &i32, work: *mut T, lwork: &i32, _iwork: *mut i32, info: &mut i32,
    ) {
        gesvd(jobz, jobz, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork, info);
    }
}
