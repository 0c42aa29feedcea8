//! The product of a square matrix with a factor, in 16-bit fixed point.
//!
//! x86 multiplies pairs of 16-bit numbers and adds them in one instruction, which is twice the work
//! of a floating-point one on half the memory. The error is like that of the [cliques](super::cliques),
//! and costs speed only: no bound rests on these numbers.

use super::Matrix;
use super::simd::{Shorts, Simd, kernel};

/// The fixed-point value of 1 in the factor.
const ONE: f32 = 16384.0;
/// The absolute sum of a rounded row, at most. Its products with unit rows then fit in 32 bits.
const ROW_SUM: f32 = 130_000.0;

/// A square matrix, each of whose rows is rounded to a unit of its own.
#[derive(Default)]
pub struct RoundedMatrix {
    /// Vectors of shorts in a row.
    blocks: usize,
    entries: Vec<Shorts>,
    units: Vec<f32>,
    /// The factor, with each two rows interleaved.
    pairs: Vec<Shorts>,
}

kernel! {
    /// Fills `rounded` from the square matrix `m`.
    pub fn round<S>(rounded: &mut RoundedMatrix, m: &Matrix) {
        rounded.blocks = m.width / 2;
        rounded.entries.resize(m.data.len() / 2, Shorts::default());
        rounded.units.clear();
        let rows = m.data.chunks_exact(m.width);
        for (entries, row) in rounded.entries.chunks_exact_mut(m.width / 2).zip(rows) {
            let (mut sum, mut squares) = (S::zero(), S::zero());
            for x in row.iter().map(S::load) {
                sum = S::add(sum, S::max(x, S::sub(S::zero(), x)));
                squares = S::fma(x, x, squares);
            }
            let unit = (S::sum(sum) / ROW_SUM).max(S::sum(squares).sqrt() / 32767.0).max(1e-20);
            rounded.units.push(unit / ONE);
            let inverse = S::splat(1.0 / unit);
            for (entry, [low, high]) in entries.iter_mut().zip(row.as_chunks().0) {
                let halves = [S::mul(inverse, S::load(low)), S::mul(inverse, S::load(high))];
                S::store16(entry, S::narrow(halves[0], halves[1]));
            }
        }
    }
}

kernel! {
    /// out = m · v, nearly, for a factor `v` with unit rows.
    pub fn multiply<S>(m: &mut RoundedMatrix, v: &Matrix, out: &mut Matrix) {
        assert!(m.units.len() * v.width == v.data.len() && 32 * m.blocks >= v.count());
        assert!(out.count() == v.count() && out.width == v.width);
        m.pairs.resize(v.data.len() / 2, Shorts::default());
        let one = S::splat(ONE);
        for (pairs, both) in m.pairs.chunks_exact_mut(v.width).zip(v.data.chunks_exact(2 * v.width)) {
            let (even, odd) = both.split_at(v.width);
            for (pair, (even, odd)) in pairs.iter_mut().zip(even.iter().zip(odd)) {
                let halves = [S::mul(one, S::load(even)), S::mul(one, S::load(odd))];
                S::store16(pair, S::interleave(halves[0], halves[1]));
            }
        }
        if S::ROOMY { tiled::<S, 8, 2>(m, out) } else { tiled::<S, 4, 1>(m, out) }
    }
}

/// Keeps a tile of `R` rows by `C` vectors of the result in registers.
#[inline(always)]
fn tiled<S: Simd, const R: usize, const C: usize>(m: &RoundedMatrix, out: &mut Matrix) {
    let (width, depth) = (out.width, out.count().div_ceil(2));
    let left: &[u32] = bytemuck::cast_slice(&m.entries);
    for i in (0..out.count()).step_by(R) {
        let mut rows = [&left[..0]; R];
        for r in 0..R {
            rows[r] = &left[(i + r) * 16 * m.blocks..][..depth];
        }
        for column in (0..width).step_by(C) {
            let mut tile = [[S::splat32(0); C]; R];
            for j in 0..depth {
                // SAFETY: j is a pair of the factor's rows, and `C` divides their width.
                let right =
                    unsafe { m.pairs.get_unchecked(j * width + column..).get_unchecked(..C) };
                for r in 0..R {
                    // SAFETY: every slice in `rows` has `depth` entries.
                    let entries = S::splat32(unsafe { *rows[r].get_unchecked(j) });
                    for c in 0..C {
                        let products = S::pair_products(entries, S::load16(&right[c]));
                        tile[r][c] = S::add32(tile[r][c], bytemuck::cast(products));
                    }
                }
            }
            for r in 0..R {
                let unit = S::splat(m.units[i + r]);
                for c in 0..C {
                    let sums = S::to_floats(bytemuck::cast(tile[r][c]));
                    S::store(&mut out.data[(i + r) * width + column + c], S::mul(unit, sums));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::matrix::tests::unit_rows;
    use super::super::{Isa, matrix};
    use super::*;

    #[test]
    fn every_path_is_near_the_exact_product() {
        for isa in Isa::available() {
            for (count, rank) in [(1, 32), (19, 32), (48, 64), (75, 96)] {
                let (mut m, v) = (unit_rows(count, count, 1.0), unit_rows(count, rank, 2.0));
                m.row_mut(0).iter_mut().for_each(|x| *x *= 1000.0);
                let (mut exact, mut near) = (Matrix::new(count, rank), Matrix::new(count, rank));
                matrix::multiply(isa, &m, &v, &mut exact);
                let mut rounded = RoundedMatrix::default();
                round(isa, &mut rounded, &m);
                multiply(isa, &mut rounded, &v, &mut near);
                for i in 0..count {
                    let tolerance = if i == 0 { 0.3 } else { 3e-4 };
                    let mut pairs = exact.row(i).iter().zip(near.row(i));
                    assert!(pairs.all(|(a, b)| (a - b).abs() < tolerance), "{}", isa.name());
                }
            }
        }
    }
}
