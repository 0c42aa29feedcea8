//! Clips the slack matrix's few huge eigenvalues, which penalties cause and single precision cannot cope with.
//!
//! For any F, xᵀWx ≥ xᵀ(W − FFᵀ)x, so a dual point for the weights less FFᵀ is one for the weights. With FFᵀ the
//! stiff part of the slack matrix S, what is left of S is well scaled and has the same null space, so
//! nothing is lost at the optimum. F follows S from round to round, in double precision.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};

use crate::kernel::Matrix;
use crate::kernel::linalg::{eigen, multiply};
use crate::model::{Graph, Literal};

/// An eigenvalue is stiff this many median deviations above the median; a random graph's stay below 2.5.
const STIFF: f64 = 8.0;
/// What is left of a stiff eigenvalue.
const CLIPPED: f32 = 2.0;
/// A vertex counts as heavy beyond this multiple of the median dual value.
const HEAVY_VERTEX: f64 = 8.0;

pub(super) struct Deflation {
    weights: Mat<f64>,
    /// F, in the square root of a unit of weight.
    pub factor: Mat<f64>,
}

fn median(mut numbers: Vec<f64>) -> f64 {
    let middle = numbers.len() / 2;
    *numbers.select_nth_unstable_by(middle, f64::total_cmp).1
}

impl Deflation {
    pub fn new(graph: &Graph, factor: Mat<f64>) -> Self {
        let mut weights = Mat::zeros(graph.vertices(), graph.vertices());
        for u in 0..graph.vertices() {
            graph.neighbours(u).for_each(|(v, weight)| weights[(v, u)] = weight as f64);
        }
        Self { weights, factor }
    }

    /// The diagonal of FFᵀ, which the dual diagonal of the clipped problem lacks.
    pub fn offsets(&self) -> Vec<f64> {
        self.factor.row_iter().map(|row| row.iter().map(|x| x * x).sum()).collect()
    }

    /// A remainder below this would be the rounding error of the stiff part.
    pub fn least_scale(&self) -> f64 {
        (1e-12 * self.offsets().iter().sum::<f64>()).max(1e-3)
    }

    /// W − FFᵀ, with zeros on the diagonal.
    pub fn remainder(&self) -> Mat<f64> {
        let (mut rest, factor) = (self.weights.clone(), self.factor.as_ref());
        matmul(rest.as_mut(), Accum::Add, factor, factor.transpose(), -1.0, Par::Seq);
        (0..rest.nrows()).for_each(|i| rest[(i, i)] = 0.0);
        rest
    }

    /// The square root of each vertex's mass. One that dominates the stiff part would hide the others in it.
    fn roots_of_masses(diagonal: &[f64]) -> Vec<f64> {
        let typical = HEAVY_VERTEX * median(diagonal.iter().map(|entry| entry.abs()).collect());
        diagonal.iter().map(|entry| (entry / typical).clamp(1.0, 1e4).sqrt().max(1.0)).collect()
    }

    /// Finds F afresh for the slack matrix W + Diag(`diagonal`). False if no eigenvalue stands out.
    pub fn find(&mut self, diagonal: &[f64]) -> bool {
        let (count, roots) = (diagonal.len(), Self::roots_of_masses(diagonal));
        let entry = |i: usize, j: usize| {
            (if i == j { diagonal[i] } else { self.weights[(i, j)] }) / (roots[i] * roots[j])
        };
        let Some((values, vectors)) = eigen(Mat::from_fn(count, count, entry).as_ref()) else {
            return false;
        };
        let centre = values[count / 2];
        let spread = median(values.iter().map(|value| (value - centre).abs()).collect());
        let spread = spread.max(1e-13 * values[count - 1]);
        let first = values.partition_point(|&value| value <= centre + STIFF * spread);
        let size = |k: usize| (values[first + k] - centre - f64::from(CLIPPED) * spread).sqrt();
        let factor =
            Mat::from_fn(count, count - first, |i, k| roots[i] * vectors[(i, first + k)] * size(k));
        let is_stiff = first < count;
        if is_stiff {
            self.factor = factor;
        }
        is_stiff
    }

    /// Moves F to the stiff part of S = `scale`·(`matrix` + Diag(`diagonal`)) + FFᵀ.
    ///
    /// With Q spanning the present F, it takes SQ(QᵀSQ)⁻¹QᵀS off S, which leaves a Schur complement,
    /// and puts back a modest eigenvalue for each column.
    pub fn follow(&mut self, matrix: &Matrix, diagonal: &[f32], scale: f64) -> Option<()> {
        let (count, rank) = self.factor.shape();
        let total = self
            .offsets()
            .into_iter()
            .zip(diagonal)
            .map(|(offset, &d)| offset + scale * f64::from(d));
        let roots = Self::roots_of_masses(&total.collect::<Vec<_>>());
        let light = Mat::from_fn(count, rank, |i, k| self.factor[(i, k)] / roots[i]);
        let (squares, turns) = eigen(multiply(light.transpose(), light.as_ref()).as_ref())?;
        let kept: Vec<usize> = (0..rank).filter(|&k| squares[k] > 1e-6 * scale).collect();
        let turned = multiply(light.as_ref(), turns.as_ref());
        let basis = Mat::from_fn(count, kept.len(), |i, k| {
            turned[(i, kept[k])] / (roots[i] * squares[kept[k]].sqrt())
        });

        let single = Mat::from_fn(count, kept.len(), |i, k| basis[(i, k)] as f32);
        let dense = MatRef::from_column_major_slice(matrix.values(), matrix.stride(), count)
            .subrows(0, count);
        let soft = multiply(dense, single.as_ref());
        let mut image = Mat::from_fn(count, kept.len(), |i, k| {
            scale * f64::from(soft[(i, k)] + diagonal[i] * single[(i, k)])
        });
        let along = multiply(self.factor.transpose(), basis.as_ref());
        matmul(image.as_mut(), Accum::Add, self.factor.as_ref(), along.as_ref(), 1.0, Par::Seq);

        let (values, turns) = eigen(multiply(basis.transpose(), image.as_ref()).as_ref())?;
        let (image, left) = (multiply(image.as_ref(), turns.as_ref()), f64::from(CLIPPED) * scale);
        let first = values.partition_point(|&value| value <= left);
        let entry = |i, k: usize| {
            image[(i, first + k)] * (values[first + k] - left).sqrt() / values[first + k]
        };
        self.factor = Mat::from_fn(count, values.len() - first, entry);
        Some(())
    }
}

/// An ancestor's F for a descendant with this many vertices, to which its own have `moved`.
pub(super) fn collapse(factor: &Mat<f64>, moved: &[Literal], vertices: usize) -> Mat<f64> {
    let mut collapsed = Mat::zeros(vertices, factor.ncols());
    for k in 0..factor.ncols() {
        for (to, &entry) in moved.iter().zip(factor.col(k).iter()) {
            collapsed[(to.vertex(), k)] += if to.flipped() { -entry } else { entry };
        }
    }
    collapsed
}
