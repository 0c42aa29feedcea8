//! A unit vector for each vertex: the factor V of a semidefinite solution X = VVᵀ.

use super::Cut;

#[derive(Clone, Debug)]
pub(crate) struct Embedding {
    pub rank: usize,
    /// The vectors, one after another.
    pub coordinates: Vec<f32>,
}

impl Embedding {
    pub fn vectors(&self) -> std::slice::ChunksExact<'_, f32> {
        self.coordinates.chunks_exact(self.rank)
    }

    pub fn vector(&self, v: usize) -> &[f32] {
        &self.coordinates[v * self.rank..][..self.rank]
    }

    /// The entry Xᵤᵥ.
    pub fn correlation(&self, u: usize, v: usize) -> f32 {
        inner_product(self.vector(u), self.vector(v))
    }

    /// The cut made by the hyperplane with this normal.
    pub fn split(&self, normal: &[f32]) -> Cut {
        self.vectors().map(|vector| inner_product(vector, normal) < 0.0).collect()
    }
}

/// Eight partial sums, which the compiler keeps in vector registers.
fn inner_product(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (x, y) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + x[lane] * y[lane]);
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(x, y)| x * y).sum::<f32>()
}
