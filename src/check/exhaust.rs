//! Goes through every cut of a node, to find those above a bound.
//!
//! Vertex 0 stays on side 0. The weights of all cuts of the next few vertices are kept in a table, and a
//! recursion over the other vertices adds each one's edges to that table.

use super::node::{Ledger, OpenNode};
use super::require;
use super::rows::ExactRow;
use crate::model::Cut;
use crate::proof::Fault;

const MAX_VERTICES: usize = 34;
const TABULATED: usize = 10;
/// The most cuts of one node that may be above its bound.
const MAX_ABOVE: usize = 1 << 24;

/// The sum of `coefficient` over each set of the vertices 1 to `inner`.
fn subset_sums<T: Copy + Default + std::ops::Add<Output = T>>(
    inner: usize,
    coefficient: impl Fn(usize) -> T,
) -> Vec<T> {
    let mut sums = vec![T::default()];
    for v in 1..=inner {
        let added: Vec<T> = sums.iter().map(|&sum| sum + coefficient(v)).collect();
        sums.extend(added);
    }
    sums
}

struct Enumeration {
    inner: usize,
    weights: Vec<Vec<i64>>,
    /// For each vertex, the weight of its edges to each inner set.
    towards: Vec<Vec<i64>>,
    /// Each linear row, with its sum over each inner set.
    rows: Vec<(ExactRow, Vec<i128>)>,
    quadratic_rows: Vec<ExactRow>,
    /// Cuts heavier than this are exceptions.
    limit: i64,
}

/// Allowed cuts above the limit: each weight, and the vertices on side 1.
type Above = Vec<(i64, u64)>;

impl Enumeration {
    /// What `v` adds by joining `sides` on side 1, apart from its edges to the inner vertices there.
    fn gain(&self, v: usize, sides: u64) -> i64 {
        let edges = self.weights[v].iter().enumerate();
        edges.map(|(u, &weight)| if sides >> u & 1 == 1 { -weight } else { weight }).sum()
    }

    /// Checks the cuts that have `sides` on side 1, and any vertices from `next` on. `table` holds the
    /// weights with none of those, and `spare` has a buffer for each deeper level.
    fn check(
        &self,
        (sides, next): (u64, usize),
        table: &[i64],
        spare: &mut [Vec<i64>],
        above: &mut Above,
    ) -> Result<(), Fault> {
        for v in next..self.weights.len() {
            let (own, deeper) = spare.split_first_mut().expect("there is one for each vertex");
            let (gain, mut signs) = (self.gain(v, sides), 0);
            for ((new, old), shared) in own.iter_mut().zip(table).zip(&self.towards[v]) {
                *new = old.wrapping_add(gain).wrapping_sub(*shared).wrapping_sub(*shared);
                signs |= self.limit.wrapping_sub(*new);
            }
            if signs < 0 {
                self.look_into(sides | 1 << v, own, above)?;
            }
            self.check((sides | 1 << v, v + 1), own, deeper, above)?;
        }
        Ok(())
    }

    /// Collects the allowed cuts in `table` that are above the limit.
    fn look_into(&self, sides: u64, table: &[i64], above: &mut Above) -> Result<(), Fault> {
        let mut heavy: Vec<usize> =
            (0..table.len()).filter(|&set| table[set] > self.limit).collect();
        for (row, sums) in &self.rows {
            if heavy.is_empty() {
                break;
            }
            let outside = row.terms.iter().filter(|term| sides >> term.0 & 1 == 1);
            let outer: i128 = outside.map(|term| term.1).sum();
            heavy.retain(|&set| (row.lower..=row.upper).contains(&(outer + sums[set])));
        }
        for row in &self.quadratic_rows {
            heavy.retain(|&set| row.allows(|v| (sides | (set as u64) << 1) >> v & 1 == 1));
        }
        above.extend(heavy.into_iter().map(|set| (table[set], sides | (set as u64) << 1)));
        require(above.len() <= MAX_ABOVE, "a node has too many cuts above its bound")
    }
}

/// The node's allowed cuts that weigh more than `ceiling`, as cuts of its block after their weights.
pub(super) fn above(
    node: &OpenNode,
    block: &Ledger,
    ceiling: i64,
) -> Result<Vec<(i128, Cut)>, Fault> {
    let count = node.vertices;
    require(count <= MAX_VERTICES, "a node is too large to enumerate")?;
    // A block's weights add up to less than 2⁶², so every weight and difference here fits 64 bits.
    let (constant, edges) = node.graph(block);
    let mut weights = vec![vec![0; count]; count];
    for (u, v, weight) in edges {
        weights[u as usize][v as usize] += weight as i64;
        weights[v as usize][u as usize] += weight as i64;
    }
    let inner = count.saturating_sub(1).min(TABULATED);
    let with_sums = |row: &ExactRow| {
        (row.clone(), subset_sums(inner, |v| row.terms.get(&(v as u32)).copied().unwrap_or(0)))
    };
    let rows = node.rows(block);
    let walk = Enumeration {
        inner,
        towards: weights.iter().map(|row| subset_sums(inner, |v| row[v])).collect(),
        weights,
        rows: rows.iter().filter(|row| row.is_linear()).map(with_sums).collect(),
        quadratic_rows: rows.iter().filter(|row| !row.is_linear()).cloned().collect(),
        limit: (i128::from(ceiling) - constant).clamp(-(1 << 62), 1 << 62) as i64,
    };
    let mut table = vec![0];
    for v in 1..=walk.inner {
        let joined = |set: usize| table[set] + walk.gain(v, (set as u64) << 1);
        let added: Vec<i64> = (0..table.len()).map(joined).collect();
        table.extend(added);
    }
    let mut above = Above::new();
    walk.look_into(0, &table, &mut above)?;
    walk.check((0, inner + 1), &table, &mut vec![table.clone(); count], &mut above)?;
    let lift = |sides: u64| {
        node.place.iter().map(|&(class, opposite)| (sides >> class & 1 == 1) != opposite).collect()
    };
    Ok(above
        .into_iter()
        .map(|(weight, sides)| (constant + i128::from(weight), lift(sides)))
        .collect())
}
