//! Decides in integers that a matrix is positive semidefinite, and by how much in a direction.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::{Mat, Par};

use super::{exact, require};
use crate::model::Collapse;
use crate::proof::Fault;

pub(super) const INDEFINITE: &str = "a dual point is not semidefinite";

/// A lower triangular integer matrix L with 4ᵗS ⪰ LLᵀ.
pub(super) struct Root {
    rows: Vec<Vec<i64>>,
    t: u32,
}

fn inner_product(a: &[i64], b: &[i64]) -> i128 {
    a.iter().zip(b).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum()
}

/// With two vectors' square norms in range, Cauchy and Schwarz keep their inner product in range too.
fn square_norm(vector: &[i64]) -> Result<i128, Fault> {
    exact(vector.iter().try_fold(0i128, |sum, &x| sum.checked_add(i128::from(x) * i128::from(x))))
}

impl Root {
    /// Floats propose a factor of S − `shift`·I, which is rounded to an integer matrix L. If the exact
    /// R = 4ᵗS − LLᵀ is diagonally dominant then R ⪰ 0, and so S ⪰ 0, however L was found.
    /// `matrix` holds the lower triangle of S, by rows.
    pub fn of(matrix: &[i128], order: usize, shift: f64) -> Result<Self, Fault> {
        let entry = |i: usize, j: usize| matrix[i * order + j];
        let float =
            |value: i128| i64::try_from(value).map_or_else(|_| value as f64, |small| small as f64);
        let mut proposal = Mat::from_fn(order, order, |i, j| {
            float(entry(i, j)) - if i == j { shift } else { 0.0 }
        });
        let mut memory =
            MemBuffer::new(cholesky_in_place_scratch::<f64>(order, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut memory);
        let factored = cholesky_in_place(
            proposal.as_mut(),
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        );
        require(factored.is_ok(), INDEFINITE)?;

        let largest = (0..order).map(|i| entry(i, i)).fold(1, i128::max);
        let t = exact(60u32.checked_sub(largest.ilog2() / 2 + 1))?;
        let (mut rows, mut surplus) = (Vec::<Vec<i64>>::new(), vec![0i128; order]);
        for i in 0..order {
            rows.push((0..=i).map(|k| (proposal[(i, k)] * (1u64 << t) as f64) as i64).collect());
            square_norm(&rows[i])?;
            for j in 0..=i {
                let scaled = exact(entry(i, j).checked_mul(1 << (2 * t)))?;
                let residual = exact(scaled.checked_sub(inner_product(&rows[i], &rows[j])))?;
                if i == j {
                    surplus[i] = exact(surplus[i].checked_add(residual))?;
                } else {
                    for k in [i, j] {
                        surplus[k] =
                            exact(surplus[k].checked_sub_unsigned(residual.unsigned_abs()))?;
                    }
                }
            }
        }
        require(surplus.iter().all(|&surplus| surplus >= 0), INDEFINITE)?;
        Ok(Self { rows, t })
    }

    /// A lower bound on xᵀSx over the x ∈ {±1}ⁿ that break `collapse`.
    ///
    /// For any vector w, ‖Lᵀx‖² ≥ 2(Lw)ᵀx − ‖w‖². Floats propose a w for which Lw is nearly zero but
    /// at the two vertices, and the rest is exact.
    pub fn loss(&self, Collapse { u, v, opposite }: Collapse) -> Result<i128, Fault> {
        require(u != v, "a vertex is collapsed into itself")?;
        // The cuts that break the collapse can be taken to have these signs at its vertices.
        let sign = |i: usize| match i as u32 {
            vertex if vertex == u => 1,
            vertex if vertex == v => {
                if opposite {
                    1
                } else {
                    -1
                }
            }
            _ => 0i8,
        };
        let mut proposal: Vec<f64> = Vec::with_capacity(self.rows.len());
        for (i, row) in self.rows.iter().enumerate() {
            let known: f64 = row.iter().zip(&proposal).map(|(&entry, w)| entry as f64 * w).sum();
            proposal.push((f64::from(sign(i)) - known) / row[i] as f64);
        }
        let scale = 2.0 / proposal.iter().map(|w| w * w).sum::<f64>();
        let w: Vec<i64> = proposal.iter().map(|w| (w * scale) as i64).collect();
        let mut bound = -square_norm(&w)?;
        for (i, row) in self.rows.iter().enumerate() {
            let twice = exact(inner_product(row, &w).checked_mul(2))?;
            let least = if sign(i) == 0 {
                twice.checked_abs().map(|size| -size)
            } else {
                twice.checked_mul(sign(i).into())
            };
            bound = exact(least.and_then(|least| bound.checked_add(least)))?;
        }
        Ok(bound.max(0) >> (2 * self.t))
    }
}
