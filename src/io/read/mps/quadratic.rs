//! The sections QUADOBJ, QSECTION, QMATRIX and QCMATRIX.
//!
//! Solvers disagree on a triangle that has an entry twice, and on a whole matrix that is not
//! symmetric, so both are refused.

use std::collections::BTreeMap;

use super::{CardError, Deck, Heading, number};
use crate::io::Text;
use crate::model::{Decimal, Error, Monomial};

const LAYOUTS: &str = "QUADOBJ has one triangle, and QMATRIX and QCMATRIX have both";

/// The entries of one section.
#[derive(Default)]
pub(super) struct QuadraticSection {
    is_triangle: bool,
    is_halved: bool,
    /// The row that they belong to, unless it is the objective.
    row: Option<usize>,
    /// Each one's value and line.
    entries: BTreeMap<(u32, u32), (Decimal, usize)>,
}

impl Deck<'_> {
    pub(super) fn open_block(&mut self, heading: Heading, row: &str) -> Result<(), CardError> {
        let has_row = heading == Heading::RowMatrix || !row.is_empty();
        self.block = QuadraticSection {
            is_triangle: heading == Heading::Triangle,
            // Gurobi, HiGHS and Xpress halve the objective's matrix under any heading.
            is_halved: heading != Heading::RowMatrix || self.objective == Some(row),
            row: if has_row { Some(self.row(row)?) } else { None },
            entries: BTreeMap::new(),
        };
        Ok(())
    }

    pub(super) fn product(&mut self, fields: &[&str]) -> Result<(), CardError> {
        let &[first, second, value] = fields else {
            return Err("expected two variables and a number".into());
        };
        let (i, j) = (self.known_column(first)?, self.known_column(second)?);
        let place = if self.block.is_triangle { (i.min(j), i.max(j)) } else { (i, j) };
        let (value, is_halved) = (number(value)?, self.block.is_halved);
        let sum = match self.block.entries.get(&place) {
            None => value,
            // SCIP writes a square like any product, as two halves.
            Some(&(half, _)) if !is_halved && i == j && half == value => value.doubled(),
            Some(_) => return Err(format!("this pair is listed twice; {LAYOUTS}")),
        };
        self.block.entries.insert(place, (sum, self.line));
        Ok(())
    }

    pub(super) fn close_block(&mut self, text: &Text) -> Result<(), Error> {
        let QuadraticSection { is_triangle, is_halved, row, entries } =
            std::mem::take(&mut self.block);
        let terms = row.map_or(&mut self.model.objective, |row| &mut self.rows[row].terms);
        for (&(i, j), &(value, line)) in &entries {
            let mirrored = entries.get(&(j, i)).map(|entry| entry.0).unwrap_or_default();
            if !is_triangle && mirrored != value {
                let cause = format!("this entry has no equal mirror image; {LAYOUTS}");
                return Err(text.error(line, cause));
            }
            let coefficient = match (i == j, is_halved) {
                (true, true) => value.halved(),
                (false, false) => value.doubled(),
                _ => value,
            };
            if i <= j {
                terms.push(Monomial::new(coefficient, &[i, j]));
            }
        }
        Ok(())
    }
}
