//! Every cut of a small graph, at about ten in a nanosecond.
//!
//! Vertex 0 stays put. The next eleven are the *inner* vertices, whose own weights are tabulated once.
//! A Gray code walks over the sides of the others, and for each only the linear terms between the two
//! groups change, so a whole table of cuts is tested with two additions each.

use crate::kernel::Isa;
use crate::kernel::grid::{self, Grid, InnerWeights, LANES, ROWS};
use crate::model::{Allowed, Cut, Graph, Row, Stop};

/// The most vertices that [`visit`] takes.
pub(crate) const MAX_VERTICES: usize = 34;
const LANE_BITS: usize = LANES.ilog2() as usize;
const INNER: usize = (LANES * ROWS).ilog2() as usize;
/// Stands in the table for the cuts that a very small graph does not have.
const ABSENT: i64 = i64::MIN / 2;

/// Roughly the nanoseconds that [`visit`] takes.
pub(crate) fn cost(vertices: usize, allowed: &Allowed) -> f64 {
    // No sieve helps with a quadratic row, so many cuts are tested against it one by one.
    let products = allowed.quadratic_rows.iter().map(|row| row.products.len()).max();
    let per_cut = if allowed.is_all() { 0.1 } else { 0.3 + products.unwrap_or(0) as f64 / 8.0 };
    (vertices as f64 - 1.0).exp2() * per_cut
}

/// The sum of `coefficient` over the inner vertices that each entry puts on side 1.
fn linear(coefficient: impl Fn(usize) -> i64) -> Grid {
    let mut grid = Grid { lanes: [0; LANES], rows: [0; ROWS] };
    for (sums, first) in [(&mut grid.lanes[..], 1), (&mut grid.rows[..], 1 + LANE_BITS)] {
        for set in 1..sums.len() {
            let added = coefficient(first + set.trailing_zeros() as usize);
            sums[set] = sums[set & (set - 1)].wrapping_add(added);
        }
    }
    grid
}

/// A quick test that every allowed cut passes: Σ a·y − lower lies in `0..=width`, modulo 2⁶⁴.
struct Sieve {
    coefficients: [i64; MAX_VERTICES],
    lower: i64,
    width: i64,
}

impl Sieve {
    /// A random combination of the linear equations, or else the narrowest linear row.
    fn new(allowed: &Allowed) -> Self {
        let mut sieve = Self { coefficients: [0; MAX_VERTICES], lower: 0, width: 0 };
        let mut factor = 1i64;
        for row in allowed.rows.iter().filter(|row| row.is_equation()) {
            sieve.add(row, factor);
            factor = factor.wrapping_mul(0x5851_f42d_4c95_7f2d);
        }
        let share = |row: &Row| (row.upper - row.lower) as f64 / (row.most - row.least) as f64;
        let narrowest = allowed.rows.iter().min_by(|a, b| share(a).total_cmp(&share(b)));
        if let Some(row) = narrowest.filter(|_| factor == 1).map(|row| row.coarse()) {
            sieve.add(&row, 1);
            sieve.width = (row.upper - row.lower) as i64;
        }
        sieve
    }

    fn add(&mut self, row: &Row, factor: i64) {
        for &(vertex, a) in &row.terms {
            let sum = &mut self.coefficients[vertex as usize];
            *sum = sum.wrapping_add(factor.wrapping_mul(a as i64));
        }
        self.lower = self.lower.wrapping_add(factor.wrapping_mul(row.lower as i64));
    }
}

/// The rows, with the one that last failed in front.
struct Judge<'a>(Vec<&'a Row>);

impl Judge<'_> {
    fn allows(&mut self, sides: u64) -> bool {
        let broken = self.0.iter().position(|row| !row.allows(|v| sides >> v & 1 == 1));
        broken.inspect(|&at| self.0.swap(0, at)).is_none()
    }
}

/// Shows `take` each allowed cut, after its weight, that weighs at least `needed`, and lets its answer replace `needed`.
/// Returns false if `stop` fires first.
pub(crate) fn visit(
    graph: &Graph,
    allowed: &Allowed,
    needed: i64,
    stop: &Stop,
    take: &mut dyn FnMut(i64, Cut) -> i64,
) -> bool {
    let (isa, count) = (Isa::current(), graph.vertices());
    let mut weights = [[0i64; MAX_VERTICES]; MAX_VERTICES];
    for (u, row) in weights.iter_mut().enumerate().take(count) {
        graph.neighbours(u).for_each(|(v, weight)| row[v] = weight);
    }
    // What each vertex adds to the outer vertices' weight by going to side 1.
    let mut gains = weights.map(|row| row.iter().sum::<i64>());
    let table = inner_weights(&weights, &gains, count);
    let changes: Vec<Grid> = (INNER + 1..count).map(|u| linear(|v| -2 * weights[u][v])).collect();
    let (sieve, mut judge) = (Sieve::new(allowed), Judge(allowed.all().collect()));
    let sums = linear(|v| sieve.coefficients[v]);

    let within_reach = |needed: i64| needed.clamp(graph.negative_weight(), 1 << 61);
    let (mut needed, mut between) = (within_reach(needed), linear(|_| 0));
    let (mut outer, mut weight, mut sum) = (0u64, 0, sieve.lower.wrapping_neg());
    for step in 0..1u64 << changes.len() {
        if step % 4096 == 4095 && stop.is_set() {
            return false;
        } else if step > 0 {
            let u = INNER + 1 + step.trailing_zeros() as usize;
            let sign = if outer >> u & 1 == 1 { -1 } else { 1 };
            outer ^= 1 << u;
            weight += sign * gains[u];
            gains.iter_mut().zip(&weights[u]).for_each(|(gain, w)| *gain -= 2 * sign * w);
            sum = sum.wrapping_add(sieve.coefficients[u].wrapping_mul(sign));
            grid::shift(isa, &mut between, &changes[u - INNER - 1], sign < 0);
        }
        if !grid::any_reaches(isa, &table, &between, weight - needed) {
            continue;
        }
        let mut rows =
            grid::rows_reaching(isa, &table, &between, weight - needed, &sums, sum, sieve.width);
        while rows != 0 {
            let row = rows.trailing_zeros() as usize;
            rows &= rows - 1;
            for lane in 0..LANES {
                let sides = outer | ((row * LANES + lane) as u64) << 1;
                let sifted = sum.wrapping_add(sums.rows[row]).wrapping_add(sums.lanes[lane]);
                let own = table.0[row][lane] + between.rows[row] + between.lanes[lane] + weight;
                if (0..=sieve.width).contains(&sifted) && own >= needed && judge.allows(sides) {
                    let cut = (0..count).map(|v| sides >> v & 1 == 1).collect();
                    needed = take(own, cut).clamp(needed, 1 << 61);
                }
            }
        }
    }
    true
}

/// The weight of the cut around each set of inner vertices.
fn inner_weights(
    weights: &[[i64; MAX_VERTICES]; MAX_VERTICES],
    degrees: &[i64; MAX_VERTICES],
    count: usize,
) -> Box<InnerWeights> {
    let mut table = Box::new(InnerWeights([[ABSENT; LANES]; ROWS]));
    let flat = table.0.as_flattened_mut();
    flat[0] = 0;
    for v in 1..count.min(INNER + 1) {
        let (known, towards) = (1 << (v - 1), linear(|u| weights[v][u]));
        for set in 0..known {
            let shared = towards.rows[set / LANES] + towards.lanes[set % LANES];
            flat[known + set] = flat[set] + degrees[v] - 2 * shared;
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::{all_cuts, varied_graph, varied_rows};

    #[test]
    fn exactly_the_allowed_cuts_that_are_heavy_enough_are_visited() {
        for seed in 0..120 {
            let graph = varied_graph(seed, 1..=14);
            let allowed = if seed % 3 == 0 {
                Allowed::default()
            } else {
                varied_rows(seed, graph.vertices())
            };
            let needed = graph.total_weight() / 2 + seed as i64 % 2 * graph.absolute_weight() / 8;
            let mut visited = Vec::new();
            visit(&graph, &allowed, needed, &Stop::default(), &mut |weight, cut| {
                assert_eq!(weight, graph.cut_weight(&cut));
                visited.push(cut);
                needed
            });
            let mut expected: Vec<Cut> = all_cuts(graph.vertices())
                .filter(|cut| graph.cut_weight(cut) >= needed && allowed.allows(cut))
                .map(|cut| cut.iter().map(|side| side ^ cut[0]).collect())
                .collect();
            visited.sort();
            expected.sort();
            assert_eq!(visited, expected, "seed {seed}");
        }
    }
}
