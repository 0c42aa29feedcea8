//! The rows under `Subject To`: `terms <= 3`, `1 <= terms <= 3` and `3 >= terms`, perhaps after `z = 1 ->`.
//!
//! Nothing marks the end of a row but its last number. So a variable right of the relation is
//! refused: it could as well be the start of the next row.

use super::bounds::mirrored;
use super::parser::Parser;
use super::words::Token;
use crate::io::read::stated::infinity;
use crate::model::{Decimal, Error, StatedConstraint};

fn set_limit(row: &mut StatedConstraint, relation: char, limit: Decimal) {
    if relation != '<' {
        row.lower = Some(limit).filter(|&limit| limit != infinity().negated());
    }
    if relation != '>' {
        row.upper = Some(limit).filter(|&limit| limit != infinity());
    }
}

/// The variable and the state of a row that is `z = 0` or `z = 1`.
fn as_condition(row: &StatedConstraint) -> Option<(u32, i64)> {
    let state = row.lower.filter(|_| row.lower == row.upper)?.to_integer()?;
    let [term] = &row.terms[..] else { return None };
    let [variable] = term.factors[..] else { return None };
    (term.coefficient == 1.into() && (0..=1).contains(&state)).then_some((variable, state))
}

impl Parser<'_> {
    pub(super) fn row(&mut self) -> Result<StatedConstraint, Error> {
        let mut row = StatedConstraint {
            line: self.line(),
            name: self.label(),
            ..StatedConstraint::default()
        };
        self.relation(&mut row)?;
        if let (Some(Token::Symbol('-')), Some(Token::Symbol('>'))) = (self.peek(), self.ahead(1)) {
            self.at += 2;
            let condition = as_condition(&row)
                .ok_or_else(|| self.fault(&row, "needs `z = 1` or `z = 0` before `->`"))?;
            row = StatedConstraint { condition: Some(condition), lower: None, upper: None, ..row };
            self.relation(&mut row)?;
        }
        if let (Some(Token::Symbol('<')), Some(Token::Symbol('-'))) = (self.peek(), self.ahead(1)) {
            return Err(self.fault(&row, "has `<-` or `<->`; state it with `->`"));
        } else if !self.at_row_end() {
            return Err(self.fault(&row, "must end with one number; move its terms to the left"));
        }
        Ok(row)
    }

    /// Gives `row` its terms and its limits.
    fn relation(&mut self, row: &mut StatedConstraint) -> Result<(), Error> {
        let leading = self.leading_limit();
        row.terms = self.expression()?;
        if let Some((relation, limit)) = leading {
            set_limit(row, relation, limit);
            if row.name.is_none() && self.previous_line() != row.line {
                return Err(self.fault(row, "starts with a limit, so it needs a name or one line"));
            }
        }
        match (self.symbol("<>="), leading) {
            (None, None) => return Err(self.fault(row, "needs <=, >= or = after its terms")),
            (None, Some(_)) => {}
            (Some(last), Some((first, _))) if last == '=' || last != mirrored(first) => {
                return Err(self.fault(row, "must have the form `1 <= x + y <= 2` to be a range"));
            }
            (Some(relation), _) => {
                let limit = self.limit();
                let limit = limit.ok_or_else(|| self.fault(row, "must end with one number"))?;
                set_limit(row, relation, limit);
            }
        }
        Ok(())
    }

    /// The `1 <=` before a row's terms, as the relation that the terms have to it.
    fn leading_limit(&mut self) -> Option<(char, Decimal)> {
        let start = self.at;
        if let Some(limit) = self.limit()
            && let Some(relation) = self.symbol("<>=")
        {
            let terms = self.at;
            // In `0 >= -1` the first number is the whole sum.
            let is_empty_row = self.limit().is_some() && self.at_row_end();
            if !is_empty_row {
                self.at = terms;
                return Some((mirrored(relation), limit));
            }
        }
        self.at = start;
        None
    }

    fn at_row_end(&self) -> bool {
        self.at_section() || self.at_label() || self.line() != self.previous_line()
    }

    fn fault(&self, row: &StatedConstraint, cause: &str) -> Error {
        self.error_at(row.line, format!("{} {cause}", row.title()))
    }
}
