//! Checks multipliers on products of a state and a form, and the collapses that they force.
//!
//! Let y be 1 at the vertices opposite vertex 0. No such product is negative at an allowed cut, so adding them can
//! only raise its weight. The sum is a polynomial in y, which is at most its constant plus its positive coefficients.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::node::{Ledger, OpenNode};
use super::{exact, require};
use crate::proof::{Decoder, Fault, Form};

/// A linear function of y. Vertex 0 stands for the constant 1.
type Affine = Vec<(u32, i128)>;

/// The coefficients of 1 and of each y, and those of the products of two.
struct Polynomial {
    linear: Vec<i128>,
    pairs: FxHashMap<(u32, u32), i128>,
}

impl Polynomial {
    /// Adds `coefficient`·yᵤ·yᵥ, where vertex 0 stands for 1.
    fn add(&mut self, u: u32, v: u32, coefficient: i128) -> Option<()> {
        let (u, v) = (u.min(v), u.max(v));
        let sum = match u == 0 || u == v {
            true => &mut self.linear[v as usize],
            false => self.pairs.entry((u, v)).or_default(),
        };
        *sum = sum.checked_add(coefficient)?;
        Some(())
    }

    fn add_product(&mut self, multiplier: i128, left: &Affine, right: &Affine) -> Option<()> {
        for &(u, a) in left {
            for &(v, b) in right {
                self.add(u, v, multiplier.checked_mul(a * b)?)?;
            }
        }
        Some(())
    }

    fn termwise_bound(&self) -> Option<i128> {
        let mut coefficients = self.linear[1..].iter().chain(self.pairs.values());
        coefficients.try_fold(self.linear[0], |sum, &a| sum.checked_add(a.max(0)))
    }
}

/// The weight of the node's cuts without their constant, times 2^`shift`.
fn objective(edges: &[(u32, u32, i128)], vertices: usize, shift: u32) -> Option<Polynomial> {
    let mut sum = Polynomial { linear: vec![0; vertices], pairs: FxHashMap::default() };
    for &(u, v, weight) in edges {
        sum.add(0, v, weight << shift)?;
        if u != 0 {
            sum.add(0, u, weight << shift)?;
            sum.add(u, v, -2 * (weight << shift))?;
        }
    }
    Some(sum)
}

fn affine(form: Form, node: &OpenNode, block: &Ledger) -> Result<Affine, Fault> {
    let (number, sign) = match form {
        Form::State(state) => {
            require(state.vertex() < node.vertices, "a state is out of range")?;
            return Ok(match (state.vertex() as u32, state.flipped()) {
                (0, true) => Vec::new(),
                (0, false) => vec![(0, 1)],
                (v, true) => vec![(v, 1)],
                (v, false) => vec![(0, 1), (v, -1)],
            });
        }
        Form::Lower(number) => (number, 1),
        Form::Upper(number) => (number, -1),
    };
    let row = node.row(block, number as usize)?.coarse();
    require(row.is_linear(), "a quadratic row has no form")?;
    let limit = if sign > 0 { row.lower } else { row.upper };
    let terms = row.terms.into_iter().chain([(0, -limit)]);
    Ok(terms.map(|(vertex, a)| (vertex, sign * a)).collect())
}

pub(super) fn check(
    decoder: &mut Decoder,
    node: &mut OpenNode,
    block: &mut Ledger,
) -> Result<(), Fault> {
    let (claimed, exponent) = (decoder.int()?, decoder.int()?);
    require((-60..=60).contains(&exponent), "an exponent is out of range")?;
    let (up, down) = (exponent.max(0) as u32, (-exponent).max(0) as u32);
    let (constant, edges) = node.graph(block);
    let mut sum = exact(objective(&edges, node.vertices, down))?;
    let mut forms = FxHashMap::<i64, Affine>::default();
    for _ in 0..decoder.length()? {
        let left = Form::decode(decoder)?;
        require(matches!(left, Form::State(_)), "a product does not start with a state")?;
        let left = affine(left, node, block)?;
        for _ in 0..decoder.length()? {
            let (right, multiplier) = (Form::decode(decoder)?, i128::from(decoder.int()?));
            require(multiplier >= 0, "a multiplier is negative")?;
            let right = match forms.entry(right.code()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(affine(right, node, block)?),
            };
            exact(sum.add_product(multiplier << up, &left, right))?;
        }
    }
    let bound = exact(sum.termwise_bound())?;
    node.lower(block, claimed, constant, bound, down)?;

    // The cuts that break a collapse lose its vertex's coefficient, and are accounted for at that bound.
    let fixed = decoder.list(|d| d.collapse(node.vertices))?;
    for collapse in &fixed {
        require(collapse.u == 0 && collapse.v != 0, "a collapse is not into vertex 0")?;
        let coefficient = sum.linear[collapse.v as usize];
        let loss = if collapse.opposite { coefficient } else { exact(coefficient.checked_neg())? };
        let broken = exact(bound.checked_sub(loss.max(0)))?;
        block.account_for(exact(constant.checked_add(broken >> down))?);
    }
    node.collapse(&fixed);
    Ok(())
}
