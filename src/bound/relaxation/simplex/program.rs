//! A subproblem's linear relaxation: maximise c·z over z ∈ [0, 1], with z = 1 for a cut pair.
//!
//! There is a column for each vertex's pair with vertex 0, and one for each other edge. Such an edge is a product of
//! two variables, and gets the two triangle inequalities through vertex 0 that its weight presses on. Costs are
//! scaled to about 1, and so are each row's coefficients.

use crate::model::{Literal, Subproblem};

/// Costs are moved by up to this share, which breaks their ties, but by less than this many units of weight in all.
const PERTURBATION: f64 = 1e-6;
const PERTURBED_UNITS: f64 = 0.05;

/// What a row of the program stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    /// The subproblem's linear row with this number.
    Row(u32),
    /// A closed walk from vertex 0. A flipped literal marks the step that leaves its vertex.
    Triangle([Literal; 3]),
}

pub(super) struct Inequality {
    pub origin: Origin,
    pub lower: f64,
    pub upper: f64,
    /// What its integer coefficients were divided by.
    pub divisor: f64,
    /// One over the length of its coefficients.
    pub weight: f64,
    span: std::ops::Range<usize>,
}

#[derive(Default)]
pub(super) struct Program {
    /// The two vertices of each column, and its weight. Column v − 1 is the pair (0, v).
    pub pairs: Vec<(u32, u32, i64)>,
    pub costs: Vec<f64>,
    /// What the weights were divided by.
    pub scale: f64,
    /// The linear rows in the subproblem's order, and then the triangles.
    pub rows: Vec<Inequality>,
    entries: Vec<(u32, f64)>,
}

impl Program {
    pub fn load(&mut self, sub: &Subproblem) {
        self.rows.clear();
        self.entries.clear();
        self.pairs.clear();
        self.pairs.extend((1..sub.graph.vertices() as u32).map(|v| (0, v, 0)));
        for row in &sub.allowed.rows {
            let row = row.coarse();
            let terms = row.terms.iter().map(|&(v, a)| (v - 1, a as i64 as f64));
            self.push(Origin::Row(row.id), terms, row.lower as f64, row.upper as f64);
        }
        for edge in sub.graph.edges() {
            if edge.u == 0 {
                self.pairs[edge.v as usize - 1].2 = edge.weight;
            } else {
                self.push_product(edge.u, edge.v, edge.weight);
            }
        }
        self.set_costs(&sub.names);
    }

    fn push_product(&mut self, u: u32, v: u32, weight: i64) {
        let columns = [u - 1, self.pairs.len() as u32, v - 1];
        self.pairs.push((u, v, weight));
        for first in [false, true] {
            let marks = [first, weight > 0, first == (weight > 0)];
            let walk = [0, 1, 2].map(|k| Literal::new([0, u, v][k] as usize, marks[k]));
            let terms = [0, 2, 1].map(|k| (columns[k], if marks[k] { -1.0 } else { 1.0 }));
            let marked = marks.iter().filter(|&&mark| mark).count() as f64;
            self.push(Origin::Triangle(walk), terms.into_iter(), 1.0 - marked, 3.0 - marked);
        }
    }

    /// The columns of `terms` must ascend.
    fn push(
        &mut self,
        origin: Origin,
        terms: impl Iterator<Item = (u32, f64)>,
        lower: f64,
        upper: f64,
    ) {
        let start = self.entries.len();
        self.entries.extend(terms.filter(|term| term.1 != 0.0));
        let own = &mut self.entries[start..];
        let divisor = own.iter().fold(1f64, |most, term| most.max(term.1.abs()));
        own.iter_mut().for_each(|term| term.1 /= divisor);
        let weight = 1.0 / own.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt().max(1.0);
        let (lower, upper, span) = (lower / divisor, upper / divisor, start..self.entries.len());
        self.rows.push(Inequality { origin, lower, upper, divisor, weight, span });
    }

    /// A pair's perturbation goes by its names, so that a descendant has the same.
    fn set_costs(&mut self, names: &[u32]) {
        let sizes = || self.pairs.iter().map(|pair| pair.2.abs() as f64).filter(|&size| size > 0.0);
        self.scale = (sizes().sum::<f64>() / sizes().count().max(1) as f64).max(1.0);
        let most = PERTURBATION.min(PERTURBED_UNITS / (self.scale * self.pairs.len() as f64));
        self.costs.clear();
        for &(u, v, weight) in &self.pairs {
            let key = u64::from(names[u as usize]) << 32 | u64::from(names[v as usize]);
            let hash = key
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(29)
                .wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let share = 0.5 + (hash >> 11) as f64 / 2f64.powi(54);
            self.costs.push(
                weight as f64 / self.scale + if weight > 0 { most * share } else { -most * share },
            );
        }
    }

    pub fn terms(&self, row: usize) -> &[(u32, f64)] {
        &self.entries[self.rows[row].span.clone()]
    }

    pub fn coefficient(&self, row: usize, column: usize) -> f64 {
        let terms = self.terms(row);
        terms.binary_search_by_key(&(column as u32), |term| term.0).map_or(0.0, |at| terms[at].1)
    }

    pub fn sum(&self, row: usize, z: &[f64]) -> f64 {
        self.terms(row).iter().map(|&(column, a)| a * z[column as usize]).sum()
    }

    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }
}
