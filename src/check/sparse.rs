//! Decides in integers that a large sparse matrix is positive semidefinite.
//!
//! The argument is that of [`super::definite`]: floats propose a factor L, and the exact residual
//! 4ᵗS − LLᵀ must be diagonally dominant. Here L is sparse, in an order that keeps it so. Neither the
//! order nor the pattern is trusted, as the residual is made a whole column at a time.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Par, Side};
use rustc_hash::FxHashMap;

use super::definite::INDEFINITE;
use super::{exact, require};
use crate::proof::Fault;
use crate::system::memory;

const MAX_ORDER: usize = 100_000;
const MAX_FACTOR: usize = 50_000_000;
const TOO_LARGE: &str = "a semidefinite dual point is too large";

/// The proposed L, for the matrix with each vertex moved to its position.
struct Proposal {
    positions: Vec<usize>,
    /// Each column's entries as (row, value), by ascending row.
    columns: Vec<Vec<(u32, i64)>>,
}

/// `entries` is the lower triangle of S. It is factored with `shift` taken off its diagonal.
pub(super) fn require_definite(
    entries: &FxHashMap<(usize, usize), i128>,
    order: usize,
    shift: f64,
) -> Result<(), Fault> {
    require(order <= MAX_ORDER, TOO_LARGE)?;
    let largest = (0..order).filter_map(|i| entries.get(&(i, i))).copied().fold(1, i128::max);
    let t = exact(60u32.checked_sub(largest.ilog2() / 2 + 1))?;
    let Proposal { positions, columns } = propose(entries, order, shift, t)?;
    let mut is_taken = vec![false; order];
    require(positions.iter().all(|&at| !std::mem::replace(&mut is_taken[at], true)), INDEFINITE)?;

    let mut given = vec![Vec::new(); order];
    for (&(i, j), &entry) in entries {
        let (a, b) = (positions[i], positions[j]);
        given[a.min(b)].push((a.max(b), exact(entry.checked_mul(1 << (2 * t)))?));
    }
    // For each row of L, its entries as (column, place in that column).
    let (mut rows, mut norms) = (vec![Vec::new(); order], vec![0i128; order]);
    for (k, column) in columns.iter().enumerate() {
        require(column.is_sorted_by(|a, b| a.0 < b.0), INDEFINITE)?;
        for (place, &(i, entry)) in column.iter().enumerate() {
            rows[i as usize].push((k as u32, place as u32));
            // With the rows' square norms in range, so is every partial sum of their inner products.
            let norm = &mut norms[i as usize];
            *norm = exact(norm.checked_add(i128::from(entry) * i128::from(entry)))?;
        }
    }

    let (mut products, mut surplus) = (vec![0i128; order], vec![0i128; order]);
    for j in 0..order {
        for &(k, place) in &rows[j] {
            let below = &columns[k as usize][place as usize..];
            let own = i128::from(below[0].1);
            below.iter().for_each(|&(i, entry)| products[i as usize] += own * i128::from(entry));
        }
        for &(i, entry) in &given[j] {
            products[i] = exact(products[i].checked_sub(entry))?;
        }
        // What is left is the residual's column, negated.
        surplus[j] = exact(surplus[j].checked_sub(std::mem::take(&mut products[j])))?;
        for i in j + 1..order {
            if products[i] != 0 {
                let size = std::mem::take(&mut products[i]).unsigned_abs();
                surplus[i] = exact(surplus[i].checked_sub_unsigned(size))?;
                surplus[j] = exact(surplus[j].checked_sub_unsigned(size))?;
            }
        }
    }
    require(surplus.iter().all(|&surplus| surplus >= 0), INDEFINITE)
}

/// 2ᵗ times a Cholesky factor of S − `shift`·I, rounded.
fn propose(
    entries: &FxHashMap<(usize, usize), i128>,
    order: usize,
    shift: f64,
    t: u32,
) -> Result<Proposal, Fault> {
    let triplet = |(&(i, j), &entry): (&(usize, usize), &i128)| {
        Triplet::new(j, i, entry as f64 - if i == j { shift } else { 0.0 })
    };
    let triplets: Vec<_> = entries.iter().map(triplet).collect();
    let upper =
        exact(SparseColMat::<usize, f64>::try_new_from_triplets(order, order, &triplets).ok())?;
    let parameters = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SIMPLICIAL,
        ..Default::default()
    };
    let symbolic =
        factorize_symbolic_cholesky(upper.symbolic(), Side::Upper, Default::default(), parameters);
    let symbolic = exact(symbolic.ok())?;
    let size = symbolic.len_val();
    require(size <= MAX_FACTOR && memory::is_available(32 * size), TOO_LARGE)?;

    let mut values = vec![0.0; size];
    let needed = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
    let factored = symbolic.factorize_numeric_llt(
        &mut values,
        upper.as_ref(),
        Side::Upper,
        Default::default(),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(needed)),
        Default::default(),
    );
    require(factored.is_ok(), INDEFINITE)?;
    let (SymbolicCholeskyRaw::Simplicial(pattern), Some(permutation)) =
        (symbolic.raw(), symbolic.perm())
    else {
        unreachable!("an ordered, simplicial factor was asked for")
    };
    let rounded =
        |at: usize| (pattern.row_idx()[at] as u32, (values[at] * (1u64 << t) as f64) as i64);
    let column = |ends: &[usize]| (ends[0]..ends[1]).map(rounded).collect();
    Ok(Proposal {
        positions: permutation.arrays().1.to_vec(),
        columns: pattern.col_ptr().windows(2).map(column).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A cycle of even length with these entries has the smallest eigenvalue `diagonal` − 2000.
    fn cycle(order: usize, diagonal: i128) -> FxHashMap<(usize, usize), i128> {
        let vertex = |k: usize| k * 7 % order;
        let edge = |k: usize| (vertex(k).max(vertex(k + 1)), vertex(k).min(vertex(k + 1)));
        (0..order).flat_map(|k| [((k, k), diagonal), (edge(k), 1000)]).collect()
    }

    #[test]
    fn the_verdict_turns_at_the_smallest_eigenvalue() {
        assert!(require_definite(&cycle(3000, 2001), 3000, 0.5).is_ok());
        assert!(require_definite(&cycle(3000, 1999), 3000, 0.5).is_err());
    }

    #[test]
    fn a_factor_of_another_matrix_proves_nothing() {
        assert!(require_definite(&cycle(3000, 1999), 3000, -2.0).is_err());
    }
}
