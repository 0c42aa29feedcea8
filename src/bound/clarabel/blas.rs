//! The eight BLAS and LAPACK routines that Clarabel's SDP cone links against, over `faer`.
//!
//! They follow the Fortran convention, and cover the modes that Clarabel asks for: all eigenvalues
//! and compact singular vectors. Another mode is answered with a negative `info`. A program that
//! links a real BLAS should turn on the `system-blas` feature, which leaves these out.
//!
//! # Safety
//!
//! Every routine requires what its reference documentation does: valid pointers, to arrays of the
//! stated shapes, with outputs that overlap no other argument.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::matmul;
use faer::linalg::svd::{ComputeSvdVectors, svd, svd_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Accum, ColMut, Mat, MatMut, MatRef, Par};

use crate::kernel::linalg::{cholesky, eigen};

fn is(flag: &u8, letter: u8) -> bool {
    flag.eq_ignore_ascii_case(&letter)
}

unsafe fn output<'a>(data: *mut f64, rows: i32, columns: i32, stride: i32) -> MatMut<'a, f64> {
    MatMut::from_raw_parts_mut(data, rows as usize, columns as usize, 1, stride as isize)
}

/// The operand of shape `rows` × `columns`, which is stored transposed unless `trans` is `N`.
unsafe fn operand<'a>(
    trans: &u8,
    data: *const f64,
    rows: i32,
    columns: i32,
    stride: i32,
) -> MatRef<'a, f64> {
    let (down, across) = if is(trans, b'N') { (1, stride) } else { (stride, 1) };
    MatRef::from_raw_parts(data, rows as usize, columns as usize, down as isize, across as isize)
}

/// A view in which the triangle named by `uplo` is the lower one.
unsafe fn triangle<'a>(uplo: &u8, data: *mut f64, order: i32, stride: i32) -> MatMut<'a, f64> {
    let matrix = output(data, order, order, stride);
    if is(uplo, b'L') { matrix } else { matrix.transpose_mut() }
}

fn product(alpha: f64, a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let mut result = Mat::zeros(a.nrows(), b.ncols());
    matmul(result.as_mut(), Accum::Replace, a, b, alpha, Par::Seq);
    result
}

/// c ← β·c + update, on the lower triangle or everywhere. With β = 0 the old c is not read.
fn accumulate(
    mut c: MatMut<f64>,
    beta: f64,
    lower_only: bool,
    update: impl Fn(usize, usize) -> f64,
) {
    for j in 0..c.ncols() {
        for i in if lower_only { j } else { 0 }..c.nrows() {
            c[(i, j)] = update(i, j) + if beta == 0.0 { 0.0 } else { beta * c[(i, j)] };
        }
    }
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dgemm_(
    transa: &u8, transb: &u8, m: &i32, n: &i32, k: &i32, alpha: &f64, a: *const f64, lda: &i32,
    b: *const f64, ldb: &i32, beta: &f64, c: *mut f64, ldc: &i32,
) {
    let ab = product(*alpha, operand(transa, a, *m, *k, *lda), operand(transb, b, *k, *n, *ldb));
    accumulate(output(c, *m, *n, *ldc), *beta, false, |i, j| ab[(i, j)]);
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dsyrk_(
    uplo: &u8, trans: &u8, n: &i32, k: &i32, alpha: &f64, a: *const f64, lda: &i32,
    beta: &f64, c: *mut f64, ldc: &i32,
) {
    dsyr2k_(uplo, trans, n, k, &(alpha / 2.0), a, lda, a, lda, beta, c, ldc);
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dsyr2k_(
    uplo: &u8, trans: &u8, n: &i32, k: &i32, alpha: &f64, a: *const f64, lda: &i32,
    b: *const f64, ldb: &i32, beta: &f64, c: *mut f64, ldc: &i32,
) {
    let (a, b) = (operand(trans, a, *n, *k, *lda), operand(trans, b, *n, *k, *ldb));
    let ab = product(*alpha, a, b.transpose());
    accumulate(triangle(uplo, c, *n, *ldc), *beta, true, |i, j| ab[(i, j)] + ab[(j, i)]);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dpotrf_(uplo: &u8, n: &i32, a: *mut f64, lda: &i32, info: &mut i32) {
    let target = triangle(uplo, a, *n, *lda);
    let mut factor = target.to_owned();
    *info = i32::from(!cholesky(factor.as_mut()));
    accumulate(target, 0.0, true, |i, j| factor[(i, j)]);
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dpotrs_(
    uplo: &u8, n: &i32, nrhs: &i32, a: *const f64, lda: &i32, b: *mut f64, ldb: &i32, info: &mut i32,
) {
    let factor = operand(if is(uplo, b'L') { &b'N' } else { &b'T' }, a, *n, *n, *lda);
    solve_lower_triangular_in_place(factor, output(b, *n, *nrhs, *ldb), Par::Seq);
    solve_upper_triangular_in_place(factor.transpose(), output(b, *n, *nrhs, *ldb), Par::Seq);
    *info = 0;
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dsyevr_(
    jobz: &u8, range: &u8, uplo: &u8, n: &i32, a: *mut f64, lda: &i32, _vl: &f64, _vu: &f64,
    _il: &i32, _iu: &i32, _abstol: &f64, m: &mut i32, w: *mut f64, z: *mut f64, ldz: &i32,
    _isuppz: *mut i32, work: *mut f64, lwork: &i32, iwork: *mut i32, liwork: &i32, info: &mut i32,
) {
    *info = 0;
    if !is(range, b'A') {
        *info = -2;
    } else if *lwork == -1 || *liwork == -1 {
        (*work, *iwork) = (1.0, 1);
    } else if let Some((values, vectors)) = eigen(triangle(uplo, a, *n, *lda).as_ref()) {
        *m = *n;
        w.copy_from(values.as_ptr(), values.len());
        if is(jobz, b'V') {
            output(z, *n, *n, *ldz).copy_from(&vectors);
        }
    } else {
        *info = 1;
    }
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dgesdd_(
    jobz: &u8, m: &i32, n: &i32, a: *mut f64, lda: &i32, s: *mut f64, u: *mut f64, ldu: &i32,
    vt: *mut f64, ldvt: &i32, work: *mut f64, lwork: &i32, _iwork: *mut i32, info: &mut i32,
) {
    dgesvd_(jobz, jobz, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork, info);
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dgesvd_(
    jobu: &u8, jobvt: &u8, m: &i32, n: &i32, a: *mut f64, lda: &i32, s: *mut f64, u: *mut f64,
    ldu: &i32, vt: *mut f64, ldvt: &i32, work: *mut f64, lwork: &i32, info: &mut i32,
) {
    *info = 0;
    if !is(jobu, b'S') || !is(jobvt, b'S') {
        *info = -1;
    } else if *lwork == -1 {
        *work = 1.0;
    } else {
        let (a, rank, thin) = (operand(&b'N', a, *m, *n, *lda), *m.min(n), ComputeSvdVectors::Thin);
        let needed = svd_scratch::<f64>(a.nrows(), a.ncols(), thin, thin, Par::Seq, Default::default());
        let values = ColMut::from_raw_parts_mut(s, rank as usize, 1).as_diagonal_mut();
        let (left, mut right) = (output(u, *m, rank, *ldu), Mat::zeros(a.ncols(), rank as usize));
        let mut memory = MemBuffer::new(needed);
        let stack = MemStack::new(&mut memory);
        let result = svd(a, values, Some(left), Some(right.as_mut()), Par::Seq, stack, Default::default());
        output(vt, rank, *n, *ldvt).copy_from(right.transpose());
        *info = i32::from(result.is_err());
    }
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    use super::*;
    use std::ptr::null_mut;

    fn assert_close(found: &[f64], expected: &[f64]) {
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
    }

    #[test]
    fn products_honour_transposes_triangles_and_beta() {
        // The 2 × 3 matrix [1 3 5; 2 4 6].
        let a = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        let (mut c, p) = ([f64::NAN; 4], a.as_ptr());
        unsafe { dgemm_(&b'N', &b'T', &2, &2, &3, &1.0, p, &2, p, &2, &0.0, c.as_mut_ptr(), &2) };
        assert_close(&c, &[35.0, 44.0, 44.0, 56.0]);
        unsafe { dsyrk_(&b'U', &b'T', &2, &2, &2.0, p, &2, &-1.0, c.as_mut_ptr(), &2) };
        assert_close(&c, &[-25.0, 44.0, -22.0, -6.0]);
        unsafe { dsyr2k_(&b'L', &b'N', &2, &1, &1.0, p, &2, p.add(2), &2, &0.0, c.as_mut_ptr(), &2) };
        assert_close(&c, &[6.0, 10.0, -22.0, 16.0]);
    }

    #[test]
    fn cholesky_solves_and_refuses_an_indefinite_matrix() {
        for (uplo, mut a) in [(b'L', [4.0, 2.0, 99.0, 10.0]), (b'U', [4.0, 99.0, 2.0, 10.0])] {
            let (mut b, mut info) = ([8.0, 22.0], -1);
            unsafe { dpotrf_(&uplo, &2, a.as_mut_ptr(), &2, &mut info) };
            assert!(info == 0 && a.contains(&99.0));
            unsafe { dpotrs_(&uplo, &2, &1, a.as_ptr(), &2, b.as_mut_ptr(), &2, &mut info) };
            assert_close(&b, &[1.0, 2.0]);
            unsafe { dpotrf_(&uplo, &2, [1.0, 2.0, 2.0, 1.0].as_mut_ptr(), &2, &mut info) };
            assert!(info > 0);
        }
    }

    #[test]
    fn decompositions_rebuild_their_matrix() {
        let (mut a, mut w, mut z, mut info) = ([2.0, 99.0, 1.0, 2.0], [0.0; 2], [0.0; 4], -1);
        unsafe {
            dsyevr_(&b'V', &b'A', &b'U', &2, a.as_mut_ptr(), &2, &0.0, &0.0, &0, &0, &0.0, &mut 0,
                w.as_mut_ptr(), z.as_mut_ptr(), &2, null_mut(), &mut 0.0, &1, &mut 0, &1, &mut info);
        }
        assert_close(&[w[0], w[1], z[0] * z[1], z[2] * z[3], info.into()], &[1.0, 3.0, -0.5, 0.5, 0.0]);

        let (mut a, mut u, mut vt) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [0.0; 4], [0.0; 6]);
        unsafe {
            dgesdd_(&b'S', &2, &3, a.as_mut_ptr(), &2, w.as_mut_ptr(), u.as_mut_ptr(), &2,
                vt.as_mut_ptr(), &2, &mut 0.0, &1, null_mut(), &mut info);
        }
        let entry = |at: usize| (0..2).map(|k| u[at % 2 + 2 * k] * w[k] * vt[k + at / 2 * 2]).sum();
        assert_close(&(0..6).map(entry).collect::<Vec<f64>>(), &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
        assert!(info == 0 && w[0] > w[1]);
    }
}
