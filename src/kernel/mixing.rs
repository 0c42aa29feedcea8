//! One sweep of coordinate descent on ½⟨W, VVᵀ⟩ for a sparse W and unit rows of 32 coordinates.

use super::Rows;
use super::simd::kernel;

kernel! {
    /// Turns each row against g = Σ w·v over its neighbours, and past that by `momentum` of the
    /// way it came. `arcs` holds the rows of W one after another, and `lengths` receives each ‖g‖.
    pub fn sweep<S>(degrees: &[u32], arcs: &[(u32, f32)], momentum: f32, v: &mut Rows, lengths: &mut [f32]) {
        assert!(v.width == 2);
        let (rows, mut rest) = (v.data.as_chunks_mut::<2>().0, arcs);
        for (i, (&degree, length)) in degrees.iter().zip(lengths).enumerate() {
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
