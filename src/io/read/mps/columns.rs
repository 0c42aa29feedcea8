//! The sections COLUMNS and BOUNDS.

use super::{CardError, Deck, limit, number};
use crate::io::read::Source;
use crate::io::read::stated::{Declared, infinity};
use crate::io::text::excerpt;
use crate::model::{Error, Monomial};

impl<'a> Deck<'a> {
    pub(super) fn known_column(&self, name: &str) -> Result<u32, CardError> {
        let index = self.model.find(name);
        index.ok_or_else(|| format!("the variable `{}` is not under COLUMNS", excerpt(name)))
    }

    /// Writers leave a variable out of COLUMNS if it is in no linear term, and still give its bounds.
    fn bounded_column(&mut self, name: &'a str) -> usize {
        let index = self.model.variable(name, self.line) as usize;
        if index == self.has_default_bounds.len() {
            self.has_default_bounds.push(false);
            self.first_unlisted.get_or_insert((self.line, name));
        }
        index
    }

    pub(super) fn warn_of_unlisted_columns(&mut self) {
        if let Some((line, name)) = self.first_unlisted {
            let name = excerpt(name);
            let warning =
                format!("variables that are not under COLUMNS, such as `{name}`, are added");
            self.warnings.push((line, warning));
        }
    }

    pub(super) fn column(&mut self, fields: &[&'a str]) -> Result<(), CardError> {
        let is = |field: &str, word: &str| field.trim_matches('\'').eq_ignore_ascii_case(word);
        let (name, pairs) = match *fields {
            [.., marker, which] if is(marker, "MARKER") && number(which).is_err() => {
                self.is_within_markers = is(which, "INTORG");
                if !self.is_within_markers && !is(which, "INTEND") {
                    return Err(format!("the marker {} cannot be solved", excerpt(which)));
                }
                return Ok(());
            }
            [name, ref pairs @ ..] if pairs.len() % 2 == 0 => (name, pairs),
            _ => return Err("expected a variable, and pairs of a row and a number".into()),
        };
        let index = self.model.variable(name, self.line);
        if index as usize == self.has_default_bounds.len() {
            self.has_default_bounds.push(self.is_within_markers);
            if self.is_within_markers {
                let variable = &mut self.model.variables[index as usize];
                (variable.declared, variable.upper) = (Declared::Integer, 1.into());
            }
        } else if index as usize + 1 != self.has_default_bounds.len() {
            return Err(format!("the entries of `{}` must stand together", excerpt(name)));
        }
        for pair in pairs.chunks(2) {
            let (row, coefficient) = (self.row(pair[0])?, number(pair[1])?);
            // SCIP repeats a zero for each product that the variable is in.
            if coefficient.is_zero() {
                continue;
            }
            let terms = &mut self.rows[row].terms;
            if terms.last().is_some_and(|term| term.factors[..] == [index]) {
                return Err(format!("`{}` is in `{}` twice", excerpt(name), excerpt(pair[0])));
            }
            terms.push(Monomial::new(coefficient, &[index]));
        }
        Ok(())
    }

    /// Solvers differ on whether an integer without bounds has the upper bound 1, or none.
    pub(super) fn warn_of_default_bounds(&mut self) {
        let Some(index) = self.has_default_bounds.iter().position(|&default| default) else {
            return;
        };
        let variable = &self.model.variables[index];
        let name = excerpt(variable.name);
        let warning = format!("integers without bounds, such as `{name}`, are taken as binary");
        self.warnings.push((variable.line, warning));
    }

    pub(super) fn bound(&mut self, fields: &[&'a str]) -> Result<(), CardError> {
        const EXPECTED: &str = "expected a bound, such as `UP BND x 1`";
        let code = fields.first().ok_or(EXPECTED)?.to_ascii_uppercase();
        let needs_value = !["BV", "FR", "MI", "PL"].contains(&code.as_str());
        let is_name = |field: &str| self.model.find(field).is_some() || limit(field).is_err();
        let (set, name, value) = match fields[1..] {
            [set, name, value] => (set, name, Some(value)),
            [set, name] if !needs_value && is_name(name) => (set, name, None),
            [name, value] if limit(value).is_ok() => ("", name, Some(value)),
            [name] if !needs_value => ("", name, None),
            _ => return Err(EXPECTED.into()),
        };
        self.require_one_set(set)?;
        let index = self.bounded_column(name);
        let value = value.map(limit).transpose()?.unwrap_or_default();
        let variable = &mut self.model.variables[index];
        if std::mem::take(&mut self.has_default_bounds[index]) {
            variable.upper = infinity();
        }
        variable.line = self.line;
        match code.as_str() {
            "UP" | "UI" => variable.upper = value,
            "LO" | "LI" => variable.lower = value,
            "FX" => (variable.lower, variable.upper) = (value, value),
            "FR" => (variable.lower, variable.upper) = (infinity().negated(), infinity()),
            "MI" => variable.lower = infinity().negated(),
            "PL" => variable.upper = infinity(),
            "BV" => variable.declared = Declared::Binary,
            "SC" | "SI" => {
                return Err(format!(
                    "`{}` is semi-continuous, which cannot be solved",
                    excerpt(name)
                ));
            }
            _ => return Err(EXPECTED.into()),
        }
        if code == "UI" || code == "LI" {
            variable.declared = variable.declared.max(Declared::Integer);
        }
        Ok(())
    }

    /// Below a negative upper bound some solvers drop the lower bound of 0, and others find no solution.
    pub(super) fn refuse_doubtful_bounds(&self, source: &Source) -> Result<(), Error> {
        let mut variables = self.model.variables.iter();
        let Some(variable) = variables.find(|it| it.upper.mantissa() < 0 && it.lower.is_zero())
        else {
            return Ok(());
        };
        let name = excerpt(variable.name);
        let cause =
            format!("`{name}` has a negative upper bound, so it needs a lower one; give LO or MI");
        Err(source.error(variable.line, cause))
    }
}
