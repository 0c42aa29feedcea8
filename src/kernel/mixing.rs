//! ½⟨W, VVᵀ⟩ for a sparse W and unit rows: its gradient, and a sweep of coordinate descent.

use super::Matrix;
use super::simd::kernel;

/// The rows of W, one after another.
pub struct Arcs {
    pub degrees: Vec<u32>,
    pub entries: Vec<(u32, f32)>,
}

kernel! {
    /// out = W · v.
    pub fn multiply<S>(arcs: &Arcs, v: &Matrix, out: &mut Matrix) {
        let (pairs, mut rest) = (v.data.as_chunks::<2>().0, &arcs.entries[..]);
        for (&degree, out) in arcs.degrees.iter().zip(out.data.chunks_exact_mut(v.width)) {
            let row;
            (row, rest) = rest.split_at(degree as usize);
            for (column, out) in out.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                let mut g = [S::zero(); 2];
                for &(j, weight) in row {
                    let pair = &pairs[j as usize * (v.width / 2) + column];
                    for k in 0..2 {
                        g[k] = S::fma(S::splat(weight), S::load(&pair[k]), g[k]);
                    }
                }
                for k in 0..2 {
                    S::store(&mut out[k], g[k]);
                }
            }
        }
    }
}

kernel! {
    /// Turns each row against g = Σ w·v over its neighbours, and past that by `momentum` of the
    /// way it came. The rows have 32 coordinates, and `lengths` receives each ‖g‖.
    pub fn sweep<S>(arcs: &Arcs, momentum: f32, v: &mut Matrix, lengths: &mut [f32]) {
        assert!(v.width == 2);
        let (rows, mut rest) = (v.data.as_chunks_mut::<2>().0, &arcs.entries[..]);
        for (i, (&degree, length)) in arcs.degrees.iter().zip(lengths).enumerate() {
            let row;
            (row, rest) = rest.split_at(degree as usize);
            let mut g = [S::zero(); 2];
            for &(j, weight) in row {
                for k in 0..2 {
                    g[k] = S::fma(S::splat(weight), S::load(&rows[j as usize][k]), g[k]);
                }
            }
            *length = S::sum(S::fma(g[0], g[0], S::mul(g[1], g[1]))).sqrt();
            if *length > 1e-15 {
                for k in 0..2 {
                    let back = S::mul(S::splat(-momentum), S::load(&rows[i][k]));
                    g[k] = S::fma(S::splat(-(1.0 + momentum) / *length), g[k], back);
                }
                let inverse = 1.0 / S::sum(S::fma(g[0], g[0], S::mul(g[1], g[1]))).sqrt();
                for k in 0..2 {
                    S::store(&mut rows[i][k], S::mul(S::splat(inverse), g[k]));
                }
            }
        }
    }
}
