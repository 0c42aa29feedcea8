//! The face of the semidefinite cone on which the equations hold.
//!
//! An equation is fᵀx = 0, so QᵀZ + ZᵀQ may be added to the slack matrix S for any Z, where the rows
//! of Q span the equations. One choice of Z turns S into ΠᵀSΠ + σQᵀQ, with Π a projection onto the
//! face. That is definite as soon as S is definite on the face, and it pulls a factor onto the face,
//! so it is both the multiplier update and the penalty.
//!
//! Lengths are measured with vertex 0 made heavy, as its coefficient would hide the rest of a row.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use faer_traits::RealField;

use super::forms::Forms;
use crate::kernel::linalg::multiply;

/// An equation depends on the earlier ones if they leave less than this share of its square length.
const DEPENDENT: f64 = 1e-9;
/// The mass of vertex 0; 30 to 100 do equally well.
const ORIGIN_MASS: f64 = 50.0;

/// Independent equations, and an orthonormal basis of their span.
pub(crate) struct Face {
    /// The equations' forms, and their vectors as rows.
    pub forms: Vec<usize>,
    pub vectors: Mat<f64>,
    /// Q = `combinations` · `vectors`.
    pub combinations: Mat<f64>,
    pub projector: Projector<f64>,
    /// The point of the face with x₀ = 1 that is nearest to zero, moved into the cube.
    pub centre: Vec<f64>,
    /// Its Σ xᵢ² without vertex 0, or a little less.
    pub distance: f64,
}

/// Q, and P with Π = I − PᵀQ.
pub(crate) struct Projector<T> {
    q: Mat<T>,
    p: Mat<T>,
}

/// Adds AᵀB + BᵀA to `matrix`.
pub(crate) fn add_symmetric<T: RealField>(
    mut matrix: MatMut<'_, T>,
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
) {
    matmul(matrix.as_mut(), Accum::Add, a.transpose(), b, T::one_impl(), Par::Seq);
    matmul(matrix, Accum::Add, b.transpose(), a, T::one_impl(), Par::Seq);
}

impl Face {
    /// `None` if there are no equations.
    pub fn new(forms: &Forms) -> Option<Self> {
        let (all, count): (Vec<usize>, _) = (forms.equations().collect(), forms.vertices());
        let lightness = |vertex: usize| if vertex == 0 { 1.0 / ORIGIN_MASS } else { 1.0 };
        // A Cholesky factorisation of the equations' inner products, row by row, without the dependent ones.
        let (mut kept, mut factor) = (Vec::<usize>::new(), Vec::<Vec<f64>>::new());
        let mut dense = vec![0.0; count];
        for &form in &all {
            dense.fill(0.0);
            for &(vertex, a) in forms.vector(form) {
                dense[vertex as usize] = a as f64 * lightness(vertex as usize);
            }
            let inner = |other: usize| -> f64 {
                forms
                    .vector(other)
                    .iter()
                    .map(|&(vertex, a)| a as f64 * dense[vertex as usize])
                    .sum()
            };
            let mut row = Vec::with_capacity(kept.len() + 1);
            for (earlier, &other) in factor.iter().zip(&kept) {
                let known: f64 = earlier.iter().zip(&row).map(|(a, b)| a * b).sum();
                row.push((inner(other) - known) / earlier[row.len()]);
            }
            let left = inner(form) - row.iter().map(|entry| entry * entry).sum::<f64>();
            if left > DEPENDENT * inner(form) {
                row.push(left.sqrt());
                factor.push(row);
                kept.push(form);
            }
        }
        if kept.is_empty() {
            return None;
        }
        let mut vectors = Mat::zeros(kept.len(), count);
        for (k, &form) in kept.iter().enumerate() {
            forms
                .vector(form)
                .iter()
                .for_each(|&(vertex, a)| vectors[(k, vertex as usize)] = a as f64);
        }
        let lower =
            Mat::from_fn(kept.len(), kept.len(), |i, j| factor[i].get(j).copied().unwrap_or(0.0));
        let mut combinations = Mat::identity(kept.len(), kept.len());
        solve_lower_triangular_in_place(lower.as_ref(), combinations.as_mut(), Par::Seq);
        let q = multiply(combinations.as_ref(), vectors.as_ref());
        let p = Mat::from_fn(kept.len(), count, |k, vertex| q[(k, vertex)] * lightness(vertex));
        // Π·e₀, scaled.
        let projected = multiply(p.transpose(), q.subcols(0, 1));
        let origin = (1.0 - projected[(0, 0)]).max(1e-12);
        let coordinate =
            |v: usize| if v == 0 { 1.0 } else { (-projected[(v, 0)] / origin).clamp(-1.0, 1.0) };
        let centre: Vec<f64> = (0..count).map(coordinate).collect();
        let distance = 0.98 * centre[1..].iter().map(|x| x * x).sum::<f64>();
        Some(Self {
            forms: kept,
            vectors,
            combinations,
            projector: Projector { q, p },
            centre,
            distance,
        })
    }

    /// For the same term in the equations' own vectors A: the C with AᵀC = QᵀZ.
    pub fn in_equations(&self, z: MatRef<'_, f64>) -> Mat<f64> {
        multiply(self.combinations.transpose(), z)
    }

    pub fn single_precision(&self) -> Projector<f32> {
        let narrow = |m: &Mat<f64>| Mat::from_fn(m.nrows(), m.ncols(), |i, j| m[(i, j)] as f32);
        Projector { q: narrow(&self.projector.q), p: narrow(&self.projector.p) }
    }
}

impl<T: RealField + Copy + std::ops::AddAssign> Projector<T> {
    /// The Z for S = `matrix` + Diag(`diagonal`), where `matrix` is symmetric.
    pub fn multipliers(&self, matrix: MatRef<'_, T>, diagonal: &[T], sigma: T) -> Mat<T> {
        let mut z = multiply(self.p.as_ref(), matrix);
        for (vertex, &entry) in diagonal.iter().enumerate() {
            for k in 0..z.nrows() {
                z[(k, vertex)] += self.p[(k, vertex)] * entry;
            }
        }
        let mut inner = multiply(z.as_ref(), self.p.transpose());
        (0..inner.nrows()).for_each(|k| inner[(k, k)] += sigma);
        z.col_iter_mut().flat_map(|column| column.iter_mut()).for_each(|entry| *entry = -*entry);
        matmul(
            z.as_mut(),
            Accum::Add,
            inner.as_ref(),
            self.q.as_ref(),
            T::from_f64_impl(0.5),
            Par::Seq,
        );
        z
    }

    /// Replaces each row x of `points` by Πx.
    pub fn project(&self, points: MatMut<'_, T>) {
        let off_face = multiply(points.as_ref(), self.q.transpose());
        matmul(points, Accum::Add, off_face.as_ref(), self.p.as_ref(), -T::one_impl(), Par::Seq);
    }

    /// Adds QᵀZ + ZᵀQ to `matrix`.
    pub fn add_term(&self, matrix: MatMut<'_, T>, z: MatRef<'_, T>) {
        add_symmetric(matrix, self.q.as_ref(), z);
    }
}
