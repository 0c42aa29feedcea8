//! The bound of any multipliers on products of a state and a form, in integers.
//!
//! Let y be 1 at the vertices opposite vertex 0. No such product is negative at an allowed cut, and with them added
//! the weight is a polynomial in y. No cut weighs more than its constant plus its positive coefficients. A cut whose
//! yᵥ goes against the sign of its coefficient r weighs |r| less than that.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Proved;
use crate::model::{Collapse, Graph, Literal, Row, Subproblem};
use crate::proof::{Dual, Form, FormProduct, LinearDual};

/// The multipliers get this many bits after their point, or as many as leave the largest this many in all.
const FRACTION_BITS: f64 = 40.0;
const BITS: f64 = 60.0;
/// The coarsest unit of a multiplier, as a power of two. It keeps all sums within an `i128`.
const MAX_EXPONENT: f64 = 10.0;

/// The objective with the products so far.
struct Lagrangian {
    /// The constant, and then the coefficient of each y.
    linear: Vec<i128>,
    /// Terms on two vertices, the smaller first. A pair may repeat.
    pairs: Vec<(u32, u32, i128)>,
}

impl Lagrangian {
    /// Adds `coefficient`·`state`·yᵥ, where vertex 0 stands for 1.
    #[inline]
    fn add(&mut self, state: Literal, v: u32, coefficient: i128) {
        let u = state.vertex() as u32;
        if !state.flipped() {
            self.linear[v as usize] += coefficient;
        }
        let coefficient = if state.flipped() { coefficient } else { -coefficient };
        match (u, v) {
            (0, _) => {}
            _ if v == 0 || v == u => self.linear[u as usize] += coefficient,
            _ => self.pairs.push((u.min(v), u.max(v), coefficient)),
        }
    }

    /// Adds `multiplier`·`state`·(the row's sum − `limit`).
    fn add_row(&mut self, state: Literal, row: &Row, limit: i128, multiplier: i128) {
        row.terms.iter().for_each(|&(v, a)| self.add(state, v, multiplier * a));
        self.add(state, 0, -multiplier * limit);
    }

    /// The sum of the positive coefficients of pairs, where `graph` adds its weights times 2^`shift`.
    fn best_of_pairs(&self, graph: &Graph, shift: u32) -> i128 {
        // For each vertex, a linked list of the terms that start at it.
        let mut firsts = vec![None; graph.vertices()];
        let link = |(pair, k): (&(u32, u32, i128), u32)| firsts[pair.0 as usize].replace(k);
        let nexts: Vec<Option<u32>> = self.pairs.iter().zip(0..).map(link).collect();
        let (mut sums, mut touched, mut best) = (vec![0i128; graph.vertices()], Vec::new(), 0);
        for (u, &first) in firsts.iter().enumerate().skip(1) {
            let later = graph.neighbours(u).filter(|&(v, _)| v > u);
            let of_graph = later.map(|(v, weight)| (v, i128::from(-2 * weight) << shift));
            let own = std::iter::successors(first, |&k| nexts[k as usize]);
            let own = own.map(|k| self.pairs[k as usize]).map(|(_, v, a)| (v as usize, a));
            for (v, coefficient) in of_graph.chain(own) {
                sums[v] += coefficient;
                touched.push(v);
            }
            best += touched.drain(..).map(|v| std::mem::take(&mut sums[v]).max(0)).sum::<i128>();
        }
        best
    }
}

/// Puts the multipliers on a grid, and leaves out those that are not positive.
fn rounded(products: &[FormProduct<f64>]) -> LinearDual {
    let largest = products.iter().fold(1f64, |most, product| most.max(product.multiplier));
    let exponent = (largest.log2() - BITS).clamp(-FRACTION_BITS, MAX_EXPONENT).ceil();
    let to_grid = (-exponent).exp2();
    let on_grid = |&FormProduct { left, right, multiplier }: &FormProduct<f64>| {
        let multiplier = (multiplier * to_grid + 0.5) as i64;
        (multiplier > 0).then_some(FormProduct { left, right, multiplier })
    };
    LinearDual {
        exponent: exponent as i32,
        products: products.iter().filter_map(on_grid).collect(),
    }
}

/// The bound, and the collapses that every cut of weight `needed` or more obeys.
///
/// The multipliers are in units of weight, for the coarse rows. Each product's left form is a state.
pub(crate) fn prove(
    sub: &Subproblem,
    products: &[FormProduct<f64>],
    needed: i64,
) -> Option<(Proved, Vec<Collapse>)> {
    let (dual, graph) = (rounded(products), &sub.graph);
    let (up, down) = (dual.exponent.max(0) as u32, (-dual.exponent).max(0) as u32);
    let degree = |v| i128::from(graph.row(v).1.iter().sum::<i64>()) << down;
    let linear = [0].into_iter().chain((1..graph.vertices()).map(degree)).collect();
    let mut sum = Lagrangian { linear, pairs: Vec::new() };

    let rows: FxHashMap<u32, &Row> = sub.allowed.rows.iter().map(|row| (row.id, row)).collect();
    let coarse = |id: u32| -> Cow<Row> { rows[&id].coarse() };
    for &FormProduct { left, right, multiplier } in &dual.products {
        let Form::State(state) = left else { unreachable!("a product starts with a state") };
        let multiplier = i128::from(multiplier) << up;
        match right {
            Form::State(other) => {
                let sign = if other.flipped() { 1 } else { -1 };
                if !other.flipped() {
                    sum.add(state, 0, multiplier);
                }
                if other.vertex() != 0 {
                    sum.add(state, other.vertex() as u32, sign * multiplier);
                }
            }
            Form::Lower(id) => {
                let row = coarse(id);
                sum.add_row(state, &row, row.lower, multiplier);
            }
            Form::Upper(id) => {
                let row = coarse(id);
                sum.add_row(state, &row, row.upper, -multiplier);
            }
        }
    }

    let best_of_vertices: i128 = sum.linear[1..].iter().map(|&cost| cost.max(0)).sum();
    let bound = sum.linear[0] + best_of_vertices + sum.best_of_pairs(graph, down);
    let spare = bound - (i128::from(needed) << down);
    let is_decided = |&v: &usize| spare >= 0 && sum.linear[v].abs() > spare;
    let decided = (1..graph.vertices()).filter(is_decided);
    let fixed = decided.map(|v| Collapse::new(0, v, sum.linear[v] > 0)).collect();
    // Rows that nothing obeys may take the bound far below any cut.
    let floor = i128::from(graph.negative_weight() - 1) << down;
    Some((Proved::from_ratio(bound.max(floor), down, Dual::Linear(dual))?, fixed))
}
