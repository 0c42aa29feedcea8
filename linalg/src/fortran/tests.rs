use std::ptr::null_mut;

use super::blas::*;
use super::lapack::*;

fn assert_close(found: &[f64], expected: &[f64]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
}

#[test]
#[rustfmt::skip]
fn products_honour_transposes_triangles_and_beta() {
    // The 2 × 3 matrix [1 3 5; 2 4 6].
    let a = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    let (mut c, p) = ([f64::NAN; 4], a.as_ptr());
    unsafe { gemm(&b'N', &b'T', &2, &2, &3, &1.0, p, &2, p, &2, &0.0, c.as_mut_ptr(), &2) };
    assert_close(&c, &[35.0, 44.0, 44.0, 56.0]);
    unsafe { syrk(&b'U', &b'T', &2, &2, &2.0, p, &2, &-1.0, c.as_mut_ptr(), &2) };
    assert_close(&c, &[-25.0, 44.0, -22.0, -6.0]);
    unsafe { syr2k(&b'L', &b'N', &2, &1, &1.0, p, &2, p.add(2), &2, &0.0, c.as_mut_ptr(), &2) };
    assert_close(&c, &[6.0, 10.0, -22.0, 16.0]);
}

#[test]
#[rustfmt::skip]
fn cholesky_solves_and_refuses_an_indefinite_matrix() {
    for (uplo, mut a) in [(b'L', [4.0, 2.0, 99.0, 10.0]), (b'U', [4.0, 99.0, 2.0, 10.0])] {
        let (mut b, mut info) = ([8.0, 22.0], -1);
        unsafe { potrf(&uplo, &2, a.as_mut_ptr(), &2, &mut info) };
        assert!(info == 0 && a.contains(&99.0));
        unsafe { potrs(&uplo, &2, &1, a.as_ptr(), &2, b.as_mut_ptr(), &2, &mut info) };
        assert_close(&b, &[1.0, 2.0]);
        unsafe { potrf(&uplo, &2, [1.0, 2.0, 2.0, 1.0].as_mut_ptr(), &2, &mut info) };
        assert!(info > 0);
    }
}

#[test]
#[rustfmt::skip]
fn decompositions_rebuild_their_matrix() {
    let (mut a, mut w, mut z, mut info) = ([2.0, 99.0, 1.0, 2.0], [0.0; 2], [0.0; 4], -1);
    unsafe {
        syevr(&b'V', &b'A', &b'U', &2, a.as_mut_ptr(), &2, &0.0, &0.0, &0, &0, &0.0, &mut 0,
            w.as_mut_ptr(), z.as_mut_ptr(), &2, null_mut(), &mut 0.0, &1, &mut 0, &1, &mut info);
    }
    assert_close(&[w[0], w[1], z[0] * z[1], z[2] * z[3], info.into()], &[1.0, 3.0, -0.5, 0.5, 0.0]);

    let (mut a, mut u, mut vt) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [0.0; 4], [0.0; 6]);
    unsafe {
        gesdd(&b'S', &2, &3, a.as_mut_ptr(), &2, w.as_mut_ptr(), u.as_mut_ptr(), &2,
            vt.as_mut_ptr(), &2, &mut 0.0, &1, null_mut(), &mut info);
    }
    let entry = |at: usize| (0..2).map(|k| u[at % 2 + 2 * k] * w[k] * vt[k + at / 2 * 2]).sum();
    assert_close(&(0..6).map(entry).collect::<Vec<f64>>(), &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert!(info == 0 && w[0] > w[1]);
}

#[test]
#[rustfmt::skip]
fn vectors_may_have_gaps_run_backwards_and_be_single() {
    // The 2 × 3 matrix [1 3 5; 2 4 6] again. Its upper triangle stands for [1 3; 3 4].
    let (a, x) = ([1.0f32, 2.0, 3.0, 4.0, 5.0, 6.0], [1.0, 99.0, 10.0]);
    let (a, x, mut y) = (a.as_ptr(), x.as_ptr(), [1.0; 3]);
    unsafe { gemv(&b'T', &2, &3, &1.0, a, &2, x, &2, &2.0, y.as_mut_ptr(), &-1) };
    assert_eq!(y, [67.0, 45.0, 23.0]);
    unsafe { symv(&b'U', &2, &2.0, a, &2, x, &-2, &0.0, y.as_mut_ptr(), &2) };
    assert_eq!(y, [26.0, 45.0, 68.0]);
}

#[test]
#[rustfmt::skip]
fn elimination_pivots_and_refuses_a_singular_matrix() {
    // [1 2; 4 4] · (1, 2) = (5, 12).
    let (mut a, mut b, mut swaps, mut info) = ([1.0, 4.0, 2.0, 4.0], [5.0, 12.0], [0; 2], -1);
    unsafe { gesv(&2, &1, a.as_mut_ptr(), &2, swaps.as_mut_ptr(), b.as_mut_ptr(), &2, &mut info) };
    assert_eq!((a, b, swaps, info), ([4.0, 0.25, 4.0, 1.0], [1.0, 2.0], [2, 2], 0));
    a = [1.0, 2.0, 2.0, 4.0];
    unsafe { gesv(&2, &1, a.as_mut_ptr(), &2, swaps.as_mut_ptr(), b.as_mut_ptr(), &2, &mut info) };
    assert_eq!(info, 2);
}
