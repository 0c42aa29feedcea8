//! Models that are built to have ties, and their ranking by enumeration.

use mcbb::{Constraint, Decimal, Kind, Problem, Sense};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

/// Enumeration keeps at least this many of the best assignments.
pub const KEPT: usize = 1 << 13;
const SHAPES: u64 = 9;

#[derive(Clone, Debug)]
pub struct Model {
    pub kind: Kind,
    pub sense: Sense,
    pub count: usize,
    /// In units of ten to the power `exponent`.
    pub terms: Vec<(usize, usize, i128)>,
    pub exponent: i32,
    /// Coefficients for the states, between two limits.
    pub rows: Vec<(Vec<i64>, i64, i64)>,
    pub bisection: bool,
}

/// An assignment, after the number of units by which it is worse than the optimum.
pub type Ranked = (i128, Vec<i8>);

/// Whether two variables, with `i < j`, are joined in a graph of this shape.
fn is_joined(shape: u64, (i, j): (usize, usize), count: usize, rng: &mut Rng) -> bool {
    match shape {
        // Complete, dense, and so sparse that some variables are isolated.
        0 => true,
        1 => rng.random_bool(0.55),
        2 => rng.random_bool(0.18),
        // A ring, a tree, and a prism.
        3 => j == i + 1 || (i, j) == (0, count - 1),
        4 => i == (j - 1) / 2,
        5 => (j - i) % count.div_ceil(2) == 0 || j == i + 1,
        // Components, blocks that share a vertex, and twins.
        6 => i / 5 == j / 5,
        7 => i / 4 == (j - 1) / 4,
        _ => i % 3 != j % 3,
    }
}

fn weight(style: u32, rng: &mut Rng) -> i128 {
    let sign = if rng.random() { 1 } else { -1 };
    match style {
        0 => 1,
        1 => -1,
        2 => sign,
        3 => rng.random_range(-1..=1),
        4 => rng.random_range(-3..=3),
        5 => rng.random_range(-40..=40),
        _ => sign * [31_415_926_535_897_931, 27_182_818_284_590_453, 7][rng.random_range(0..3)],
    }
}

impl Model {
    /// Any kind and sense. The shapes take turns, and the weights are uniform, small, decimal or long.
    pub fn tied(count: usize, seed: u64) -> Self {
        let mut rng = Rng::seed_from_u64(seed);
        let style = rng.random_range(0..7);
        Self::shaped(count, seed % SHAPES, style, &mut rng)
    }

    /// Dense enough for presolve to leave it whole.
    pub fn dense(count: usize, seed: u64) -> Self {
        Self::shaped(count, 1, [0, 2, 4][seed as usize % 3], &mut Rng::seed_from_u64(seed))
    }

    fn shaped(count: usize, shape: u64, style: u32, rng: &mut Rng) -> Self {
        let kind = [Kind::MaxCut, Kind::Qubo, Kind::Ising][rng.random_range(0..3)];
        let has_fields = kind != Kind::MaxCut && rng.random_bool(0.7);
        let mut terms = Vec::new();
        for j in 0..count {
            for i in 0..j {
                if is_joined(shape, (i, j), count, rng) {
                    terms.push((i, j, weight(style, rng)));
                }
            }
            if has_fields && rng.random_bool(0.7) {
                terms.push((j, j, weight(style.max(4), rng)));
            }
        }
        let exponent = [0, 0, 0, 0, -1, -2, -16][style as usize];
        let sense = if rng.random() { Sense::Maximize } else { Sense::Minimize };
        Self { kind, sense, count, terms, exponent, rows: Vec::new(), bisection: false }
    }

    /// With one to three rows, which no assignment need obey.
    pub fn constrained(mut self, seed: u64) -> Self {
        let mut rng = Rng::seed_from_u64(!seed);
        let point = self.states(rng.random());
        for _ in 0..rng.random_range(1..=3) {
            let (least, most) = [(1, 1), (0, 1), (-1, 1), (-2, 5)][rng.random_range(0..4)];
            let mut row: Vec<i64> = point.iter().map(|_| rng.random_range(least..=most)).collect();
            if rng.random_bool(0.3) {
                row.iter_mut().skip(rng.random_range(1..=2)).for_each(|a| *a = 0);
            }
            let sum = activity(&row, &point) + i64::from(rng.random_bool(0.15));
            let (below, above) = [(0, 0), (999, 0), (0, 999), (1, 2)][rng.random_range(0..4)];
            self.rows.push((row, sum - below, sum + above));
        }
        self
    }

    pub fn bisected(mut self) -> Self {
        self.terms.retain(|term| term.0 != term.1);
        Self { kind: Kind::MaxCut, bisection: true, ..self }
    }

    /// A QUBO with a squared row: a cardinality, or a knapsack whose last three variables are its slack.
    pub fn penalised(self, seed: u64) -> Self {
        let mut model = Self { kind: Kind::Qubo, sense: Sense::Minimize, ..self };
        let (mut row, mut side) = (vec![1; model.count], model.count as i128 / 3);
        if seed % 2 == 1 {
            let items = model.count - 3;
            model.terms.retain(|term| term.1 < items);
            // Two settings of the slack give 3.
            row = (0..items as i128).map(|item| 1 + item % 3).chain([1, 2, 3]).collect();
            side = 6;
        }
        let largest = model.terms.iter().map(|term| term.2.abs()).max().unwrap_or(1);
        let penalty = largest.min(100) * [1, 4, 30, 1000][seed as usize / 2 % 4];
        for (j, &b) in row.iter().enumerate() {
            model.terms.push((j, j, penalty * b * (b - 2 * side)));
            model.terms.extend((0..j).map(|i| (i, j, 2 * penalty * row[i] * b)));
        }
        model
    }

    pub fn amount(&self, units: i128) -> Decimal {
        format!("{units}e{}", self.exponent).parse().unwrap()
    }

    pub fn problem(&self) -> Problem {
        let build = match self.kind {
            Kind::MaxCut => Problem::max_cut,
            Kind::Qubo => Problem::qubo,
            _ => Problem::ising,
        };
        let terms: Vec<_> = self.terms.iter().map(|&(i, j, q)| (i, j, self.amount(q))).collect();
        let rows = self.rows.iter().map(|(row, lower, upper)| {
            Constraint::range(row.iter().copied().enumerate(), Some(*lower), Some(*upper)).unwrap()
        });
        build(self.count, terms).unwrap().with_sense(self.sense).with_constraints(rows).unwrap()
    }

    fn states(&self, mask: u32) -> Vec<i8> {
        let low = if self.kind == Kind::Ising { -1 } else { 0 };
        (0..self.count).map(|v| if mask >> v & 1 == 1 { 1 } else { low }).collect()
    }

    fn is_mirrored(&self) -> bool {
        self.kind == Kind::MaxCut && self.rows.is_empty()
    }

    /// Of a cut and its complement, where they are one solution, the one that starts with 0.
    pub fn canonical(&self, assignment: &[i8]) -> Vec<i8> {
        let flip = i8::from(self.is_mirrored() && assignment.first() == Some(&1));
        assignment.iter().map(|state| state ^ flip).collect()
    }

    fn allows(&self, mask: u32) -> bool {
        let is_balanced = (2 * mask.count_ones() as usize).abs_diff(self.count) <= 1;
        let obeys = |(row, lower, upper): &(Vec<i64>, i64, i64)| {
            (*lower..=*upper).contains(&activity(row, &self.states(mask)))
        };
        (is_balanced || !self.bisection)
            && !(self.is_mirrored() && mask & 1 == 1)
            && self.rows.iter().all(obeys)
    }

    /// The cost to minimise over bits, less its constant: linear terms, and a symmetric matrix.
    fn in_bits(&self) -> (Vec<i128>, Vec<Vec<i128>>) {
        let (mut linear, mut pairs) = (vec![0; self.count], vec![vec![0; self.count]; self.count]);
        for &(i, j, q) in &self.terms {
            let q = if self.sense == Sense::Minimize { q } else { -q };
            let (alone, together) = match self.kind {
                Kind::MaxCut => (q, -2 * q),
                Kind::Qubo => (0, q),
                _ => (-2 * q, 4 * q),
            };
            if i == j {
                linear[i] += if self.kind == Kind::Ising { 2 * q } else { q };
                continue;
            }
            for (u, v) in [(i, j), (j, i)] {
                linear[u] += alone;
                pairs[u][v] += together;
            }
        }
        (linear, pairs)
    }

    /// The best allowed assignments in order, by a walk along a Gray code.
    pub fn ranking(&self) -> Vec<Ranked> {
        let (mut gains, pairs) = self.in_bits();
        let (mut mask, mut cost, mut cutoff, mut kept) = (0u32, 0, i128::MAX, Vec::new());
        for step in 0..1u32 << self.count {
            if step > 0 {
                let v = step.trailing_zeros() as usize;
                mask ^= 1 << v;
                let change =
                    if mask >> v & 1 == 1 { i128::wrapping_add } else { i128::wrapping_sub };
                cost = change(cost, gains[v]);
                gains.iter_mut().zip(&pairs[v]).for_each(|(gain, &q)| *gain = change(*gain, q));
            }
            if cost < cutoff && self.allows(mask) {
                kept.push((cost, mask));
            }
            if kept.len() == 2 * KEPT {
                kept.sort_unstable();
                kept.truncate(KEPT);
                cutoff = kept[KEPT - 1].0;
            }
        }
        kept.sort_unstable();
        kept.iter().map(|&(cost, mask)| (cost - kept[0].0, self.states(mask))).collect()
    }
}

fn activity(row: &[i64], states: &[i8]) -> i64 {
    row.iter().zip(states).map(|(a, &state)| a * i64::from(state)).sum()
}
