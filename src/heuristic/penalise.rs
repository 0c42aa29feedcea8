//! Powell's rank penalisation: from the SDP optimum, maximise ¼⟨L, X⟩ − ρ·Pₖ(X) and double ρ.
//!
//! Pₖ(X) is the squared distance from X to the nearest UUᵀ with k columns. For a fixed U the best X
//! is UUᵀ − W/8ρ with its diagonal reset to 1, and substituting that leaves
//!
//! ```text
//! minimise over U:  ¼⟨W, UUᵀ⟩ + ρ Σᵢ (‖uᵢ‖² − 1)²
//! ```
//!
//! This has the same local optima, needs no eigenproblem after the start, and is minimised exactly
//! in one row at a time. The k leading eigenvalues of X sum to ‖U‖², which gives the stopping rule.

use nalgebra::DMatrix;

use super::gw::best_hyperplane;
use super::sweep::{Point, procedure_cut};
use super::{Found, Heuristic, Job};
use crate::model::{Embedding, Graph, Rng};

/// The thesis chose its first ρ for weights of about this mean size; other graphs are scaled to it.
const TYPICAL_WEIGHT: f64 = 5.5;
/// Stop doubling once |n − Σλ| is below this share of n.
const RANK_TOLERANCE: f64 = 1e-3;
const MAX_DOUBLINGS: usize = 80;
/// Sweeps for one ρ end when the rows move by less than this share of their squared length.
const SETTLED: f64 = 1e-7;
const MAX_SWEEPS: usize = 100;
/// On larger graphs, about this many vectors decide the leading axes.
const SAMPLE: usize = 20_000;
/// The QR algorithm takes two or three steps for an eigenvalue; LAPACK too gives up after this many.
const QR_STEPS: usize = 30;

pub(super) enum Penalisation {
    RankOne,
    RankK,
}

impl Heuristic for Penalisation {
    fn run(&self, task: &Job, rng: &mut Rng) -> Found {
        let rank = match self {
            Self::RankOne => 1,
            Self::RankK => task.parameters.rank,
        };
        let graph = task.graph;
        let mut factor =
            leading_factor(task.embedding.expect("the caller supplies an embedding"), rank);
        let mean_weight = graph.absolute_weight().max(1) as f64 / graph.edge_count().max(1) as f64;
        let mut rho = task.parameters.rho * mean_weight / TYPICAL_WEIGHT;
        for _ in (0..MAX_DOUBLINGS).take_while(|_| !task.stop.is_set()) {
            for _ in 0..MAX_SWEEPS {
                if task.stop.is_set() || sweep(graph, &mut factor, rank, rho) < SETTLED {
                    break;
                }
            }
            let trace: f64 = factor.iter().map(|u| u * u).sum();
            if (trace / graph.vertices().max(1) as f64 - 1.0).abs() < RANK_TOLERANCE {
                break;
            }
            rho *= 2.0;
        }
        let embedding = Embedding { rank, coordinates: factor.iter().map(|&u| u as f32).collect() };
        match rank {
            1 => task.finish(embedding.split(&[1.0]), 1),
            2 => {
                let points: Vec<Point> = embedding.vectors().map(|u| [u[0], u[1]]).collect();
                task.finish(procedure_cut(graph, &points), 1)
            }
            _ => best_hyperplane(task, &embedding, rng),
        }
    }
}

/// U with UUᵀ the best approximation of that rank to VVᵀ, row by row.
fn leading_factor(embedding: &Embedding, rank: usize) -> Vec<f64> {
    let width = embedding.rank;
    let mut moments = vec![0.0; width * width];
    for v in embedding.vectors().step_by(1 + embedding.vectors().count() / SAMPLE) {
        for (row, &x) in moments.chunks_exact_mut(width).zip(v) {
            row.iter_mut().zip(v).for_each(|(sum, &y)| *sum += f64::from(x * y));
        }
    }
    let axes = principal_axes(DMatrix::from_vec(width, width, moments));
    let coordinate = |v: &[f32], k: usize| match axes.get(k) {
        Some(axis) => v.iter().zip(axis).map(|(&x, a)| f64::from(x) * a).sum(),
        None => 0.0,
    };
    embedding.vectors().flat_map(|v| (0..rank).map(move |k| coordinate(v, k))).collect()
}

/// The eigenvectors of a symmetric matrix, from the largest eigenvalue down; none if QR fails.
fn principal_axes(moments: DMatrix<f64>) -> Vec<Vec<f64>> {
    let width = moments.nrows();
    if width == 0 {
        return Vec::new();
    }
    let Some(eigen) = moments.try_symmetric_eigen(f64::EPSILON, QR_STEPS * width) else {
        return Vec::new();
    };
    let mut order: Vec<usize> = (0..width).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    order.into_iter().map(|k| eigen.eigenvectors.column(k).iter().copied().collect()).collect()
}

/// Minimises over each row in turn, and returns the relative squared movement.
fn sweep(graph: &Graph, factor: &mut [f64], rank: usize, rho: f64) -> f64 {
    let mut field = vec![0.0; rank];
    let (mut moved, mut size) = (0.0, f64::MIN_POSITIVE);
    for i in 0..graph.vertices() {
        for (k, sum) in field.iter_mut().enumerate() {
            *sum =
                graph.neighbours(i).map(|(j, weight)| weight as f64 * factor[j * rank + k]).sum();
        }
        let strength = field.iter().map(|h| h * h).sum::<f64>().sqrt();
        if strength == 0.0 {
            factor[i * rank..][..rank].fill(1.0 / (rank as f64).sqrt());
            continue;
        }
        // The row points against the field, and its length r ≥ 1 solves r³ − r = strength / 8ρ.
        let target = strength / (8.0 * rho);
        let mut length = (1.0 + target).cbrt().max(1.0 + target.min(0.5) / 2.0);
        for _ in 0..3 {
            length -= (length.powi(3) - length - target) / (3.0 * length * length - 1.0);
        }
        for (u, h) in factor[i * rank..].iter_mut().zip(&field) {
            let new = -length * h / strength;
            moved += (new - *u).powi(2);
            *u = new;
        }
        size += length * length;
    }
    moved / size
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_leading_factor_is_the_nearest_matrix_of_its_rank() {
        // Three orthogonal vectors of lengths 3, 9 and 6, so VVᵀ = diag(9, 81, 36).
        let coordinates = vec![1.0, 2.0, 2.0, 6.0, 3.0, -6.0, 4.0, -4.0, 2.0];
        let embedding = Embedding { rank: 3, coordinates };
        let nearest = [(1, [0.0, 81.0, 0.0]), (2, [0.0, 81.0, 36.0]), (4, [9.0, 81.0, 36.0])];
        for (rank, diagonal) in nearest {
            let u = DMatrix::from_row_slice(3, rank, &leading_factor(&embedding, rank));
            let expected = DMatrix::from_diagonal(&diagonal.to_vec().into());
            assert!((&u * u.transpose() - expected).amax() < 1e-9, "{u}");
        }
    }
}
