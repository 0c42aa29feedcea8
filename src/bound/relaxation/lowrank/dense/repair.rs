//! Where to raise the diagonal, to make a dual point feasible at little cost.
//!
//! Raising it evenly pays for the most negative eigenvalue at every vertex. On a large sparse graph the
//! negative eigenvectors sit on a few vertices each, and raising it in the shape of the negative part's
//! diagonal costs a tenth as much. On a small or dense graph the gain does not repay the eigenvectors.

use faer::MatRef;

use crate::kernel::linalg::eigen;

/// The power of the diagonal, and the share of the raise that stays even.
const POWER: f32 = 0.7;
const EVEN: f32 = 0.05;

/// Each vertex's share of a raise, with a mean of 1. `None` if `slack` has no negative part.
pub(super) fn shape(slack: MatRef<'_, f32>) -> Option<Vec<f32>> {
    let (values, vectors) = eigen(slack)?;
    let mut shares = vec![0.0; values.len()];
    for (value, vector) in values.iter().zip(vectors.col_iter()).take_while(|pair| *pair.0 < 0.0) {
        shares.iter_mut().zip(vector.iter()).for_each(|(share, x)| *share -= value * x * x);
    }
    shares.iter_mut().for_each(|share| *share = share.powf(POWER));
    let mean = shares.iter().sum::<f32>() / shares.len() as f32;
    mean.is_normal()
        .then(|| shares.iter().map(|share| EVEN + (1.0 - EVEN) * share / mean).collect())
}
