//! A subproblem's linear relaxation: maximise c·z over z ∈ [0, 1].
//!
//! There is a column for the y of each vertex but 0, and one for the product of the ends of each other edge. Costs are
//! scaled to about 1, and so are each row's coefficients.

use std::ops::Range;

use crate::bound::numerics::lu::Entries;
use crate::model::{Literal, Subproblem};
use crate::proof::{Form, FormProduct};

/// Costs are moved by up to this share, which breaks their ties, but by less than this many units of weight in all.
const PERTURBATION: f64 = 1e-5;
const PERTURBED_UNITS: f64 = 0.1;

/// What a row of the program stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    /// The subproblem's linear row with this number.
    Row(u32),
    /// The product of a state and a form, which is not negative.
    Product(Literal, Form),
}

pub(super) struct Inequality {
    pub origin: Origin,
    pub lower: f64,
    pub upper: f64,
    /// What its integer coefficients were divided by.
    pub divisor: f64,
    /// One over the length of its coefficients.
    pub weight: f64,
    terms: Range<usize>,
    /// For a product: the other products that were added to it, to be rid of pairs without a column.
    additions: Range<usize>,
}

#[derive(Default)]
pub(super) struct Program {
    /// The two vertices of each column. Column v − 1 is the pair (0, v).
    pub pairs: Vec<(u32, u32)>,
    pub costs: Vec<f64>,
    /// What the weights were divided by.
    pub scale: f64,
    /// The most by which the perturbation of the costs moves the objective.
    pub perturbation: f64,
    /// The linear rows in the subproblem's order, and then the products that have been added.
    pub rows: Vec<Inequality>,
    entries: Vec<(u32, f64)>,
    additions: Vec<FormProduct<f64>>,
}

impl Program {
    pub fn load(&mut self, sub: &Subproblem) {
        self.rows.clear();
        self.entries.clear();
        self.additions.clear();
        for row in &sub.allowed.rows {
            let row = row.coarse();
            let terms = row.terms.iter().map(|&(v, a)| (v - 1, a as i64 as f64));
            let limits = [row.lower, row.upper].map(|limit| limit as i64 as f64);
            self.push(Origin::Row(row.id), terms, limits, &[]);
        }
        self.load_objective(sub);
    }

    /// A cut weighs Σ degree·y − 2·Σ w·y·y.
    fn load_objective(&mut self, sub: &Subproblem) {
        let graph = &sub.graph;
        self.pairs.clear();
        self.costs.clear();
        for v in 1..graph.vertices() {
            self.pairs.push((0, v as u32));
            self.costs.push(graph.row(v).1.iter().sum::<i64>() as f64);
        }
        for edge in graph.edges().filter(|edge| edge.u != 0) {
            self.pairs.push((edge.u, edge.v));
            self.costs.push(-2.0 * edge.weight as f64);
        }
        let sizes = || self.costs.iter().map(|cost| cost.abs()).filter(|&size| size > 0.0);
        self.scale = (sizes().sum::<f64>() / sizes().count().max(1) as f64).max(1.0);
        let count = self.pairs.len().max(1) as f64;
        self.perturbation = (PERTURBATION * count).min(PERTURBED_UNITS / self.scale);
        for (cost, &(u, v)) in self.costs.iter_mut().zip(&self.pairs) {
            let share = perturbation(sub.names[u as usize], sub.names[v as usize]);
            let sign = if *cost > 0.0 { 1.0 } else { -1.0 };
            *cost = *cost / self.scale + sign * share * self.perturbation / count;
        }
    }

    /// Adds a row with whole coefficients, on distinct columns.
    pub fn push(
        &mut self,
        origin: Origin,
        terms: impl Iterator<Item = (u32, f64)>,
        [lower, upper]: [f64; 2],
        additions: &[FormProduct<f64>],
    ) {
        let start = self.entries.len();
        self.entries.extend(terms.filter(|term| term.1 != 0.0));
        let own = &mut self.entries[start..];
        let largest = own.iter().fold(1f64, |most, term| most.max(term.1.abs()));
        // A power of two loses no digits.
        let divisor = (largest as u64).next_power_of_two() as f64;
        own.iter_mut().for_each(|term| term.1 /= divisor);
        self.additions.extend(additions);
        self.rows.push(Inequality {
            origin,
            lower: lower / divisor,
            upper: upper / divisor,
            divisor,
            weight: 1.0 / own.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt().max(1.0),
            terms: start..self.entries.len(),
            additions: self.additions.len() - additions.len()..self.additions.len(),
        });
    }

    pub fn terms(&self, row: usize) -> &Entries {
        &self.entries[self.rows[row].terms.clone()]
    }

    pub fn sum(&self, row: usize, z: &[f64]) -> f64 {
        self.terms(row).iter().map(|&(column, a)| a * z[column as usize]).sum()
    }

    /// How far `z` lies outside a row's limits, or inside if negative.
    pub fn excess(&self, row: usize, z: &[f64]) -> f64 {
        let (sum, limits) = (self.sum(row, z), &self.rows[row]);
        (limits.lower - sum).max(sum - limits.upper)
    }

    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    /// The multipliers of some rows as a dual point of the subproblem, in units of weight.
    pub fn dual_point(
        &self,
        multipliers: impl Iterator<Item = (usize, f64)>,
    ) -> Vec<FormProduct<f64>> {
        let mut products = Vec::new();
        for (row, multiplier) in multipliers.filter(|entry| entry.1 != 0.0) {
            let row = &self.rows[row];
            let multiplier = multiplier * self.scale / row.divisor;
            let (left, right) = match row.origin {
                Origin::Row(id) if multiplier > 0.0 => (Form::ONE, Form::Lower(id)),
                Origin::Row(id) => (Form::ONE, Form::Upper(id)),
                Origin::Product(state, form) if multiplier > 0.0 => (Form::State(state), form),
                // A product's upper limit follows from those of the columns.
                Origin::Product(..) => continue,
            };
            products.push(FormProduct { left, right, multiplier: multiplier.abs() });
            products.extend(self.additions[row.additions.clone()].iter().map(|addition| {
                FormProduct { multiplier: multiplier * addition.multiplier, ..*addition }
            }));
        }
        products
    }
}

/// A number from ½ to 1 that goes by a pair's names, so that a descendant has the same.
fn perturbation(u: u32, v: u32) -> f64 {
    let key = u64::from(u) << 32 | u64::from(v);
    let hash =
        key.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    0.5 + (hash >> 11) as f64 / 2f64.powi(54)
}
