//! The rows under `Subject To`: `terms <= 3`, `1 <= terms <= 3` and `3 >= terms`.
//!
//! Nothing marks the end of a row but its last number. So a variable right of the relation is
//! refused: it could as well be the start of the next row.

use super::bounds::mirrored;
use super::parser::Parser;
use crate::io::read::stated::{StatedRow, infinity};
use crate::model::{Decimal, Error};

fn set_limit(row: &mut StatedRow, relation: char, limit: Decimal) {
    if relation != '<' {
        row.lower = Some(limit).filter(|&limit| limit != infinity().negated());
    }
    if relation != '>' {
        row.upper = Some(limit).filter(|&limit| limit != infinity());
    }
}

impl Parser<'_> {
    pub(super) fn row(&mut self) -> Result<StatedRow, Error> {
        let mut row = StatedRow { line: self.line(), name: self.label(), ..StatedRow::default() };
        let leading = self.leading_limit();
        row.terms = self.expression()?;
        if let Some((relation, limit)) = leading {
            set_limit(&mut row, relation, limit);
            if row.name.is_none() && self.previous_line() != row.line {
                return Err(self.fault(&row, "starts with a limit, so it needs a name or one line"));
            }
        }
        match (self.symbol("<>="), leading) {
            (None, None) => return Err(self.fault(&row, "needs <=, >= or = after its terms")),
            (None, Some(_)) => {}
            (Some(last), Some((first, _))) if last == '=' || last != mirrored(first) => {
                return Err(self.fault(&row, "must have the form `1 <= x + y <= 2` to be a range"));
            }
            (Some(relation), _) => {
                let limit = self.limit();
                let limit = limit.ok_or_else(|| self.fault(&row, "must end with one number"))?;
                set_limit(&mut row, relation, limit);
            }
        }
        if self.at_arrow() {
            return Err(self.fault(&row, "is an indicator constraint, which cannot be solved"));
        } else if !self.at_row_end() {
            return Err(self.fault(&row, "must end with one number; move its terms to the left"));
        }
        Ok(row)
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

    /// Whether `->`, `<-` or `<->` is next.
    fn at_arrow(&mut self) -> bool {
        let start = self.at;
        let symbols = (self.symbol("-<"), self.symbol("->"));
        self.at = start;
        matches!(symbols, (Some('-'), Some('>')) | (Some('<'), Some('-')))
    }

    fn fault(&self, row: &StatedRow, cause: &str) -> Error {
        self.error_at(row.line, format!("{} {cause}", row.title()))
    }
}
