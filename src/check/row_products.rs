//! The rows' terms in a semidefinite dual point.
//!
//! A form is a vector f with x₀·fᵀx ≥ 0 at every allowed x ∈ {±1}ⁿ, so the product of two is not
//! negative there. Taking ν(fhᵀ + hfᵀ) off the matrix is therefore valid for ν ≥ 0, and for any ν
//! if the product is always zero. An equation's form is zero itself, so h may be any vector.

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Ledger, OpenNode};
use super::rows::ExactRow;
use super::{exact, require};
use crate::model::Literal;
use crate::proof::{Decoder, Fault, Form};

type Vector = Vec<(usize, i128)>;

struct Reader<'a> {
    node: &'a OpenNode,
    block: &'a Ledger,
    /// The coarse rows and the conflicts, once they have been needed.
    rows: FxHashMap<u32, ExactRow>,
    conflicts: Option<FxHashSet<(Literal, Literal)>>,
}

impl Reader<'_> {
    fn row(&mut self, number: u32) -> Result<&ExactRow, Fault> {
        if !self.rows.contains_key(&number) {
            let row = self.node.row(self.block, number as usize)?;
            require(row.is_linear(), "a quadratic row has no form")?;
            self.rows.insert(number, row.coarse());
        }
        Ok(&self.rows[&number])
    }

    fn vector(&mut self, form: Form) -> Result<Vector, Fault> {
        let (row, sign, limit) = match form {
            Form::State(state) => {
                require(state.vertex() < self.node.vertices, "a state is out of range")?;
                return Ok(vec![(0, 1), (state.vertex(), if state.flipped() { -1 } else { 1 })]);
            }
            Form::Lower(number) => self.row(number).map(|row| (row, 1, row.lower))?,
            Form::Upper(number) => self.row(number).map(|row| (row, -1, row.upper))?,
        };
        // 2·x₀·y is x₀ − x.
        let total: i128 = row.terms.values().sum();
        let others = row.terms.iter().map(|(&vertex, &a)| (vertex as usize, -sign * a));
        Ok([(0, sign * (total - 2 * limit))].into_iter().chain(others).collect())
    }

    fn is_always_zero(&mut self, left: Form, right: Form) -> Result<bool, Fault> {
        Ok(match (left, right) {
            (Form::State(a), Form::State(b)) => {
                let conflicts = self.conflicts.get_or_insert_with(|| {
                    let mut found = FxHashSet::default();
                    for row in self.node.rows(self.block).iter().filter(|row| row.is_linear()) {
                        row.clone().coarse().conflicts(&mut found);
                    }
                    found
                });
                conflicts.contains(&(a.min(b), a.max(b)))
            }
            (Form::Lower(a), Form::Upper(b)) if a == b => {
                self.row(a).map(|row| row.upper - row.lower <= 1)?
            }
            _ => false,
        })
    }
}

/// Takes `multiplier`·(fhᵀ + hfᵀ) off the lower triangle of `matrix`.
fn subtract(
    matrix: &mut [i128],
    order: usize,
    multiplier: i128,
    f: &Vector,
    h: &Vector,
) -> Option<()> {
    for &(i, a) in f {
        let factor = multiplier.checked_mul(a)?;
        for &(j, b) in h {
            let entry = &mut matrix[i.max(j) * order + i.min(j)];
            let term = factor.checked_mul(if i == j { 2 * b } else { b })?;
            *entry = entry.checked_sub(term)?;
        }
    }
    Some(())
}

/// Reads the products and the equations of a dual point, and takes them off `matrix`.
pub(super) fn apply(
    decoder: &mut Decoder,
    node: &OpenNode,
    block: &Ledger,
    matrix: &mut [i128],
) -> Result<(), Fault> {
    let order = node.vertices;
    let mut reader = Reader { node, block, rows: FxHashMap::default(), conflicts: None };
    for _ in 0..decoder.length()? {
        let left = Form::decode(decoder)?;
        let f = reader.vector(left)?;
        for _ in 0..decoder.length()? {
            let (right, multiplier) = (Form::decode(decoder)?, decoder.int()?);
            require(
                multiplier >= 0 || reader.is_always_zero(left, right)?,
                "a multiplier is negative",
            )?;
            exact(subtract(matrix, order, multiplier.into(), &f, &reader.vector(right)?))?;
        }
    }
    for _ in 0..decoder.length()? {
        let number = decoder.below(u32::MAX as usize)? as u32;
        let entries = decoder.list(Decoder::int)?;
        require(entries.len() == order, "an equation's multipliers have the wrong length")?;
        require(reader.row(number).map(|row| row.lower == row.upper)?, "a row is no equation")?;
        let h = entries.into_iter().map(i128::from).enumerate().collect();
        exact(subtract(matrix, order, 1, &reader.vector(Form::Lower(number))?, &h))?;
    }
    Ok(())
}

/// Reads the multipliers on quadratic rows, and adds their terms to `matrix`.
///
/// On pairs a row is Σ e·z against a limit, and z = (1 − xᵤxᵥ) / 2. So ν·e off the diagonal and 2ν(2·limit − Σe) at
/// vertex 0 add −4ν(Σ e·z − limit) to xᵀSx, which is not positive at an allowed x.
pub(super) fn apply_quadratic(
    decoder: &mut Decoder,
    node: &OpenNode,
    block: &Ledger,
    matrix: &mut [i128],
) -> Result<(), Fault> {
    for _ in 0..decoder.length()? {
        let row = node.row(block, decoder.below(usize::MAX)?)?.coarse();
        let multiplier = i128::from(decoder.int()?);
        let (pairs, limit) = row.on_pairs(multiplier);
        let at_origin = ((0, 0), 2 * (2 * limit - pairs.values().sum::<i128>()));
        for ((u, v), coefficient) in pairs.into_iter().chain([at_origin]) {
            let entry = &mut matrix[v as usize * node.vertices + u as usize];
            let term = exact(multiplier.checked_mul(coefficient))?;
            *entry = exact(entry.checked_add(term))?;
        }
    }
    Ok(())
}
