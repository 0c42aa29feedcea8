//! Problems from `nalgebra`'s matrices, by the rules that hold for a matrix in a file.

use std::fmt::Display;

use nalgebra::{Dim, Matrix, RawStorage, Vector};

use super::rules::{self, Listing};
use crate::model::{Decimal, Error, Problem};

type MatrixEntries = Vec<(usize, usize, Decimal)>;

impl Problem {
    /// A maximum cut problem from its adjacency matrix, which must be symmetric or triangular.
    /// The diagonal is ignored. Entries can be `f64`, `i32`, `i64` or [`Decimal`].
    ///
    /// ```
    /// use mcbb::{Problem, nalgebra::Matrix3};
    ///
    /// let path = Problem::from_adjacency_matrix(&Matrix3::new(0, 2, 0, 2, 0, 5, 0, 5, 0))?;
    /// assert_eq!(path.evaluate(&[0, 1, 0])?.to_string(), "7");
    /// # Ok::<(), mcbb::Error>(())
    /// ```
    pub fn from_adjacency_matrix<W, R: Dim, C: Dim>(
        weights: &Matrix<W, R, C, impl RawStorage<W, R, C>>,
    ) -> Result<Self, Error>
    where
        W: Clone + TryInto<Decimal, Error: Display>,
    {
        let vertices = order(weights.shape())?;
        let edges = nonzero_entries("weights", weights)?;
        let (problem, warnings) = rules::graph(vertices, &edges, Listing::Matrix)?;
        for warning in warnings {
            log::warn!("{warning}");
        }
        Ok(problem)
    }

    /// The minimisation of xᵀQx over x ∈ {0, 1}. Every entry counts, so Qᵢⱼ and Qⱼᵢ add up.
    pub fn from_qubo_matrix<W, R: Dim, C: Dim>(
        q: &Matrix<W, R, C, impl RawStorage<W, R, C>>,
    ) -> Result<Self, Error>
    where
        W: Clone + TryInto<Decimal, Error: Display>,
    {
        Self::qubo(order(q.shape())?, nonzero_entries("Q", q)?)
    }

    /// The minimisation of hᵀs + sᵀJs over s ∈ {−1, 1}. Every entry counts, so Jᵢⱼ and Jⱼᵢ add up.
    /// The diagonal of J adds a constant, which becomes the [`offset`](Self::offset).
    pub fn from_ising_matrix<W, N: Dim, R: Dim, C: Dim>(
        fields: &Vector<W, N, impl RawStorage<W, N>>,
        couplings: &Matrix<W, R, C, impl RawStorage<W, R, C>>,
    ) -> Result<Self, Error>
    where
        W: Clone + TryInto<Decimal, Error: Display>,
    {
        let spins = order(couplings.shape())?;
        if fields.len() != spins {
            return Err(Error::invalid(format!("{} fields given for {spins} spins", fields.len())));
        }
        let (diagonal, mut terms): (MatrixEntries, MatrixEntries) =
            nonzero_entries("J", couplings)?.into_iter().partition(|&(i, j, _)| i == j);
        let offset = Decimal::sum(diagonal.into_iter().map(|(_, _, constant)| constant))?;
        for (i, _, field) in nonzero_entries("h", fields)? {
            terms.push((i, i, field));
        }
        Ok(Self::ising(spins, terms)?.with_offset(offset))
    }
}

fn order((rows, columns): (usize, usize)) -> Result<usize, Error> {
    if rows != columns {
        return Err(Error::invalid(format!("a matrix of {rows} × {columns} is not square")));
    }
    Ok(rows)
}

/// Row by row, as a file lists them. `name` is what messages call the matrix.
fn nonzero_entries<W, R: Dim, C: Dim>(
    name: &str,
    matrix: &Matrix<W, R, C, impl RawStorage<W, R, C>>,
) -> Result<MatrixEntries, Error>
where
    W: Clone + TryInto<Decimal, Error: Display>,
{
    let mut entries = MatrixEntries::new();
    for i in 0..matrix.nrows() {
        for j in 0..matrix.ncols() {
            let fault = |cause| Error::invalid(format!("entry ({i}, {j}) of {name}: {cause}"));
            let entry: Decimal = matrix[(i, j)].clone().try_into().map_err(fault)?;
            if !entry.is_zero() {
                entries.push((i, j, entry));
            }
        }
    }
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector, Matrix2, Matrix2x3, Vector3};

    use super::*;

    fn value(problem: &Problem, states: &DVector<f64>) -> f64 {
        let assignment: Vec<i8> = states.iter().map(|&state| state as i8).collect();
        problem.evaluate(&assignment).unwrap().to_f64()
    }

    #[test]
    fn objectives_are_the_matrices_own_quadratic_forms() {
        // Quarters are exact in floats, so the values must be equal.
        let q = DMatrix::from_fn(4, 4, |i, j| ((7 * i + 3 * j * j) % 11) as f64 / 4.0 - 1.0);
        let h = DVector::from_vec(vec![0.5, 0.0, -2.0, 1.25]);
        let w = &q + q.transpose();
        let qubo = Problem::from_qubo_matrix(&q).unwrap();
        let ising = Problem::from_ising_matrix(&h, &q).unwrap();
        let graphs = [w.clone(), w.upper_triangle(), w.lower_triangle()]
            .map(|weights| Problem::from_adjacency_matrix(&weights).unwrap());
        for mask in 0..16 {
            let x = DVector::from_fn(4, |i, _| f64::from(mask >> i & 1));
            let s = x.map(|x| 2.0 * x - 1.0);
            assert_eq!(value(&qubo, &x), x.dot(&(&q * &x)));
            assert_eq!(value(&ising, &s), h.dot(&s) + s.dot(&(&q * &s)));
            for graph in &graphs {
                assert_eq!(value(graph, &x), x.dot(&(&w * x.map(|x| 1.0 - x))));
            }
        }
    }

    #[test]
    fn views_and_integers_are_taken_and_zeros_make_no_terms() {
        let wide = Matrix2x3::new(9, 0, i64::MAX, 9, 0, -1);
        let problem = Problem::from_qubo_matrix(&wide.columns(1, 2)).unwrap();
        assert_eq!(Vec::from_iter(problem.terms()), [(0, 1, i64::MAX.into()), (1, 1, (-1).into())]);
    }

    #[test]
    fn a_matrix_that_is_no_problem_is_refused_with_the_reason() {
        let (lopsided, gap) = (Matrix2::new(0, 1, 2, 0), Matrix2::new(0.0, f64::NAN, 0.0, 0.0));
        let cases = [
            (Problem::from_adjacency_matrix(&lopsided), "symmetric or triangular"),
            (Problem::from_qubo_matrix(&Matrix2x3::<i32>::zeros()), "2 × 3 is not square"),
            (Problem::from_qubo_matrix(&gap), "entry (0, 1) of Q"),
            (Problem::from_ising_matrix(&Vector3::zeros(), &lopsided), "3 fields given for 2"),
        ];
        for (result, reason) in cases {
            let message = result.unwrap_err().to_string();
            assert!(message.contains(reason), "{message}");
        }
    }
}
