//! Dense single-precision matrices with aligned rows, and the arithmetic of unit-row factors.

use super::simd::{Floats, Isa, Simd, kernel};

/// A row-major matrix, padded with zeros to a multiple of 16 rows and of 32 columns.
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    count: usize,
    /// Vectors in a row.
    pub(super) width: usize,
    pub(super) data: Vec<Floats>,
}

impl Matrix {
    pub fn new(count: usize, columns: usize) -> Self {
        let mut matrix = Self::default();
        matrix.reset(count, columns);
        matrix
    }

    /// Makes this a zero matrix of the given shape, keeping its allocation.
    pub fn reset(&mut self, count: usize, columns: usize) {
        self.count = count;
        self.width = 2 * columns.div_ceil(32).max(1);
        self.data.clear();
        self.data.resize(count.next_multiple_of(16) * self.width, Floats::default());
    }

    /// As `reset`, for a matrix that will be overwritten: one of that shape already is left as it is.
    pub fn reshape(&mut self, count: usize, columns: usize) {
        if self.count != count || self.width != 2 * columns.div_ceil(32).max(1) {
            self.reset(count, columns);
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.count, self.width) = (other.count, other.width);
        self.data.clone_from(&other.data);
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The length of a row, padding included.
    pub fn stride(&self) -> usize {
        16 * self.width
    }

    pub fn values(&self) -> &[f32] {
        bytemuck::cast_slice(&self.data[..self.count * self.width])
    }

    pub fn values_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.data[..self.count * self.width])
    }

    pub fn row(&self, i: usize) -> &[f32] {
        bytemuck::cast_slice(&self.data[i * self.width..][..self.width])
    }

    pub fn row_mut(&mut self, i: usize) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.data[i * self.width..][..self.width])
    }

    /// Makes this the transpose of `other`, with a row for each of its columns, padding included.
    pub fn transpose_from(&mut self, other: &Self) {
        (self.count, self.width) = (other.stride(), 2 * other.count.div_ceil(32).max(1));
        self.data.resize(self.count * self.width, Floats::default());
        transpose(Isa::current(), other, self);
    }

    /// Drops trailing rows, which must be zero.
    pub fn truncate(&mut self, count: usize) {
        self.count = count.min(self.count);
        self.data.truncate(self.count.next_multiple_of(16) * self.width);
    }

    pub(super) fn assert_like(&self, others: &[&Self]) {
        assert!(others.iter().all(|other| (other.count, other.width) == (self.count, self.width)));
    }
}

kernel! {
    /// out = a · b.
    pub fn multiply<S>(a: &Matrix, b: &Matrix, out: &mut Matrix) {
        assert!(a.stride() >= b.count && out.count == a.count && out.width == b.width);
        if S::ROOMY { tiled_product::<S, 8, 2>(a, b, out) } else { tiled_product::<S, 4, 1>(a, b, out) }
    }
}

kernel! {
    fn transpose<S>(from: &Matrix, to: &mut Matrix) {
        // The columns are padded to 32, and the rows that they come from only to 16.
        if from.data.len() < 16 * from.width * to.width {
            for row in to.data.chunks_exact_mut(to.width) {
                row[row.len() - 1] = Floats::default();
            }
        }
        for (i, rows) in from.data.chunks_exact(16 * from.width).enumerate() {
            for (j, columns) in to.data.chunks_exact_mut(16 * to.width).enumerate() {
                let mut tile = [S::zero(); 16];
                for r in 0..16 {
                    tile[r] = S::load(&rows[r * from.width + j]);
                }
                let tile = S::transpose(&tile);
                for r in 0..16 {
                    S::store(&mut columns[r * to.width + i], tile[r]);
                }
            }
        }
    }
}

/// Keeps a tile of `R` rows by `C` vectors of the result in registers.
#[inline(always)]
fn tiled_product<S: Simd, const R: usize, const C: usize>(
    a: &Matrix,
    b: &Matrix,
    out: &mut Matrix,
) {
    let left: &[f32] = bytemuck::cast_slice(&a.data);
    for i in (0..a.count).step_by(R) {
        let mut rows = [&left[..0]; R];
        for r in 0..R {
            rows[r] = &left[(i + r) * a.stride()..][..b.count];
        }
        for column in (0..b.width).step_by(C) {
            let mut tile = [[S::zero(); C]; R];
            for j in 0..b.count {
                // SAFETY: j is a row of b, and `C` divides its width.
                let right =
                    unsafe { b.data.get_unchecked(j * b.width + column..).get_unchecked(..C) };
                for r in 0..R {
                    // SAFETY: every slice in `rows` has b.count entries.
                    let entry = S::splat(unsafe { *rows[r].get_unchecked(j) });
                    for c in 0..C {
                        tile[r][c] = S::fma(entry, S::load(&right[c]), tile[r][c]);
                    }
                }
            }
            for r in 0..R {
                for c in 0..C {
                    S::store(&mut out.data[(i + r) * b.width + column + c], tile[r][c]);
                }
            }
        }
    }
}

/// The inner products of sixteen pairs of rows.
#[inline(always)]
fn row_products<S: Simd>(a: &[Floats], b: &[Floats], width: usize) -> S::F {
    assert!(a.len() == 16 * width && b.len() == 16 * width);
    let mut partial = [S::zero(); 16];
    for c in 0..width {
        for r in 0..16 {
            // SAFETY: r · width + c is below 16 · width.
            let (x, y) =
                unsafe { (a.get_unchecked(r * width + c), b.get_unchecked(r * width + c)) };
            partial[r] = S::fma(S::load(x), S::load(y), partial[r]);
        }
    }
    S::sums(&partial)
}

kernel! {
    /// ⟨a, b⟩.
    pub fn dot<S>(a: &Matrix, b: &Matrix) -> f32 {
        a.assert_like(&[b]);
        let mut sums = [S::zero(); 4];
        for (x, y) in a.data.as_chunks::<4>().0.iter().zip(b.data.as_chunks::<4>().0) {
            for k in 0..4 {
                sums[k] = S::fma(S::load(&x[k]), S::load(&y[k]), sums[k]);
            }
        }
        S::sum(S::add(S::add(sums[0], sums[1]), S::add(sums[2], sums[3])))
    }
}

kernel! {
    /// The rows of v − step · d, scaled to unit length.
    pub fn retract<S>(v: &Matrix, d: &Matrix, step: f32, out: &mut Matrix) {
        out.assert_like(&[v, d]);
        let (width, step) = (out.width, S::splat(-step));
        let blocks = v.data.chunks_exact(16 * width).zip(d.data.chunks_exact(16 * width));
        for (out, (v, d)) in out.data.chunks_exact_mut(16 * width).zip(blocks) {
            for (out, (v, d)) in out.iter_mut().zip(v.iter().zip(d)) {
                S::store(out, S::fma(step, S::load(d), S::load(v)));
            }
            // The floor keeps the zero rows of the padding zero.
            let squares = S::max(row_products::<S>(out, out, width), S::splat(1e-30));
            let mut inverse = Floats::default();
            S::store(&mut inverse, S::div(S::splat(1.0), S::sqrt(squares)));
            for (row, scale) in out.chunks_exact_mut(width).zip(inverse.0) {
                for x in row {
                    S::store(x, S::mul(S::splat(scale), S::load(x)));
                }
            }
        }
    }
}

kernel! {
    /// Removes from each row of `g` its component along the unit row of `v`, and stores that in `along`.
    pub fn project<S>(g: &mut Matrix, v: &Matrix, along: &mut Vec<f32>) {
        g.assert_like(&[v]);
        let width = g.width;
        along.clear();
        for (g, v) in g.data.chunks_exact_mut(16 * width).zip(v.data.chunks_exact(16 * width)) {
            let mut components = Floats::default();
            S::store(&mut components, row_products::<S>(g, v, width));
            along.extend_from_slice(&components.0);
            for ((g, v), y) in g.chunks_exact_mut(width).zip(v.chunks_exact(width)).zip(components.0) {
                for (g, v) in g.iter_mut().zip(v) {
                    S::store(g, S::fma(S::splat(-y), S::load(v), S::load(g)));
                }
            }
        }
        along.truncate(g.count);
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// Unit rows in general position.
    pub fn unit_rows(count: usize, columns: usize, seed: f32) -> Matrix {
        let mut rows = Matrix::new(count, columns);
        for i in 0..count {
            let row = &mut rows.row_mut(i)[..columns];
            for (j, x) in row.iter_mut().enumerate() {
                *x = (seed + (i * i * 7 + j * j * 3 + i * j) as f32).sin();
            }
            let norm = plain_dot(row, row).sqrt();
            row.iter_mut().for_each(|x| *x /= norm);
        }
        rows
    }

    pub fn plain_dot(a: &[f32], b: &[f32]) -> f32 {
        a.iter().zip(b).map(|(x, y)| x * y).sum()
    }

    #[test]
    fn every_path_matches_plain_loops() {
        let close = |a: f32, b: f32| assert!((a - b).abs() < 1e-4, "{a} is not {b}");
        for isa in Isa::available() {
            for (count, rank) in [(1, 32), (19, 32), (48, 64)] {
                let (v, d) = (unit_rows(count, rank, 1.0), unit_rows(count, rank, 2.0));
                let (mut transposed, mut gram) = (Matrix::default(), Matrix::new(count, count));
                transposed.reset(rank, count);
                transpose(isa, &d, &mut transposed);
                multiply(isa, &v, &transposed, &mut gram);
                let (mut out, mut along) = (Matrix::new(count, rank), Vec::new());
                retract(isa, &v, &d, 0.5, &mut out);
                let mut tangent = d.clone();
                project(isa, &mut tangent, &v, &mut along);
                for i in 0..count {
                    (0..count).for_each(|j| close(gram.row(i)[j], plain_dot(v.row(i), d.row(j))));
                    let length = (1.25 - gram.row(i)[i]).sqrt();
                    close(out.row(i)[5] * length, v.row(i)[5] - 0.5 * d.row(i)[5]);
                    close(along[i], gram.row(i)[i]);
                    close(plain_dot(tangent.row(i), v.row(i)), 0.0);
                }
                close(dot(isa, &v, &d), plain_dot(v.values(), d.values()));
            }
        }
    }
}
