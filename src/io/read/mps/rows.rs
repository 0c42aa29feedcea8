//! The sections ROWS, RHS, RANGES and INDICATORS.

use super::{CardError, Deck, Heading, limit, number};
use crate::io::read::Source;
use crate::io::read::stated::{IGNORED_CUTS, SEVERAL_OBJECTIVES, as_typed, infinity, other_limit};
use crate::io::text::excerpt;
use crate::model::{Decimal, Error, Monomial, StatedConstraint};

#[derive(Clone, Copy, PartialEq, Eq)]
enum RowType {
    Free,
    Equal,
    AtMost,
    AtLeast,
}

pub(super) struct DeclaredRow<'a> {
    name: &'a str,
    line: usize,
    row_type: RowType,
    is_cut: bool,
    pub terms: Vec<Monomial>,
    right_side: Option<Decimal>,
    range: Option<Decimal>,
    condition: Option<(u32, i64)>,
}

impl DeclaredRow<'_> {
    /// The lower and the upper limit of a row that is not free.
    fn limits(&self) -> Result<(Option<Decimal>, Option<Decimal>), CardError> {
        let side = as_typed(self.right_side.unwrap_or_default());
        let range = as_typed(self.range.unwrap_or_default());
        let is_negative = range.mantissa() < 0;
        let width = if is_negative { range.negated() } else { range };
        let is_open =
            self.range.is_none() && self.row_type != RowType::Equal || width.approximate() >= 1e30;
        let other = |by: Decimal| if is_open { Ok(None) } else { other_limit(side, by).map(Some) };
        if self.row_type == RowType::AtMost || self.row_type == RowType::Equal && is_negative {
            Ok((other(width.negated())?, Some(side).filter(|&side| side != infinity())))
        } else {
            Ok((Some(side).filter(|&side| side != infinity().negated()), other(width)?))
        }
    }
}

impl<'a> Deck<'a> {
    pub(super) fn row(&self, name: &str) -> Result<usize, CardError> {
        let index = self.row_indices.get(name).copied();
        index.ok_or_else(|| format!("the row `{}` is not listed under ROWS", excerpt(name)))
    }

    pub(super) fn declare_row(
        &mut self,
        heading: Heading,
        fields: &[&'a str],
    ) -> Result<(), CardError> {
        const EXPECTED: &str = "expected N, E, L or G, and the name of a row";
        let (letter, name) = match *fields {
            [letter, name] => (letter, name),
            // Gurobi adds a priority, a weight and two tolerances.
            ["N", _, _, _, _, _] => return Err(SEVERAL_OBJECTIVES.into()),
            _ => return Err(EXPECTED.into()),
        };
        let row_type = match letter {
            "N" | "n" => RowType::Free,
            "E" | "e" => RowType::Equal,
            "L" | "l" => RowType::AtMost,
            "G" | "g" => RowType::AtLeast,
            _ => return Err(EXPECTED.into()),
        };
        if self.row_indices.insert(name, self.rows.len()).is_some() {
            return Err(format!("the row `{}` is listed twice", excerpt(name)));
        } else if row_type == RowType::Free {
            self.objective.get_or_insert(name);
        }
        let (line, is_cut, terms) = (self.line, heading == Heading::Cuts, Vec::new());
        self.rows.push(DeclaredRow {
            name,
            line,
            row_type,
            is_cut,
            terms,
            right_side: None,
            range: None,
            condition: None,
        });
        Ok(())
    }

    pub(super) fn right_sides(
        &mut self,
        heading: Heading,
        fields: &[&'a str],
    ) -> Result<(), CardError> {
        let (set, pairs) = fields.split_at(fields.len() % 2);
        self.require_one_set(set.first().copied().unwrap_or_default())?;
        for pair in pairs.chunks(2) {
            let index = self.row(pair[0])?;
            let is_constant = self.objective == Some(pair[0]) && heading == Heading::RightSides;
            let value = if is_constant { number(pair[1])? } else { limit(pair[1])? };
            let row = &mut self.rows[index];
            let slot =
                if heading == Heading::Ranges { &mut row.range } else { &mut row.right_side };
            if slot.replace(value).is_some() {
                return Err(format!("the row `{}` already has a value here", excerpt(row.name)));
            }
        }
        Ok(())
    }

    pub(super) fn indicator(&mut self, fields: &[&str]) -> Result<(), CardError> {
        const EXPECTED: &str = "expected IF, a row, a variable, and 0 or 1";
        let ["IF" | "if", name, variable, state] = *fields else { return Err(EXPECTED.into()) };
        let state =
            number(state)?.to_integer().filter(|state| (0..=1).contains(state)).ok_or(EXPECTED)?;
        let (index, variable) = (self.row(name)?, self.known_column(variable)?);
        let row = &mut self.rows[index];
        if row.row_type == RowType::Free || row.condition.replace((variable, state)).is_some() {
            return Err(format!("`{}` is of type N, or already has an indicator", excerpt(name)));
        }
        Ok(())
    }

    /// Gives the model its objective and its rows.
    pub(super) fn move_rows(&mut self, source: &Source) -> Result<(), Error> {
        let objective = self.objective.map(|name| self.row(name)).transpose();
        let objective = objective.map_err(|cause| source.error(1, cause))?;
        if let Some(cut) = self.rows.iter().find(|row| row.is_cut) {
            self.warnings.push((cut.line, IGNORED_CUTS.into()));
        }
        for (index, row) in std::mem::take(&mut self.rows).into_iter().enumerate() {
            let (line, shown) = (row.line, excerpt(row.name));
            if objective == Some(index) {
                if row.row_type != RowType::Free {
                    return Err(source.error(line, format!("the objective `{shown}` must be N")));
                }
                let constant = row.right_side.map(|side| Monomial::new(side.negated(), &[]));
                self.model.objective.splice(..0, row.terms.into_iter().chain(constant));
            } else if row.row_type == RowType::Free {
                self.warnings.push((line, format!("ignored `{shown}`, a second row of type N")));
            } else if !row.is_cut {
                let (lower, upper) = row.limits().map_err(|cause| source.error(line, cause))?;
                let (name, DeclaredRow { terms, condition, .. }) = (Some(row.name.to_owned()), row);
                self.model.rows.push(StatedConstraint {
                    name,
                    line,
                    terms,
                    lower,
                    upper,
                    condition,
                    softness: None,
                });
            }
        }
        Ok(())
    }
}
