//! Sums of terms, in the objective and in rows.

use super::parser::Parser;
use super::words::Token;
use crate::model::{Error, Monomial};

impl Parser<'_> {
    /// Takes terms for as long as signs join them.
    pub(super) fn expression(&mut self) -> Result<Vec<Monomial>, Error> {
        let mut terms = Vec::new();
        if self.at_section() || matches!(self.peek(), Some(Token::Symbol('<' | '>' | '='))) {
            return Ok(terms);
        }
        let mut sign = self.signs().or(Some(false));
        while let Some(negative) = sign {
            if self.symbol("[").is_some() {
                self.bracket(negative, &mut terms)?;
            } else {
                terms.push(self.term(negative)?);
            }
            self.heed_stop(terms.len())?;
            sign = self.signs();
        }
        Ok(terms)
    }

    /// The rest of `[ terms ]` or `[ terms ] / 2`.
    fn bracket(&mut self, negative: bool, terms: &mut Vec<Monomial>) -> Result<(), Error> {
        let first = terms.len();
        while self.symbol("]").is_none() {
            let inner = self.signs().or((terms.len() == first).then_some(false));
            let inner = inner.ok_or_else(|| self.expected("+ or - before the next term"))?;
            terms.push(self.term(negative != inner)?);
            self.heed_stop(terms.len())?;
        }
        if self.symbol("/").is_some() {
            let inside = &mut terms[first..];
            if self.number() != Some(2.into()) || inside.iter().any(|term| term.factors.is_empty())
            {
                return Err(self.error("only `[ terms ] / 2` can be divided"));
            }
            inside.iter_mut().for_each(|term| term.coefficient = term.coefficient.halved());
        }
        Ok(())
    }

    fn term(&mut self, negative: bool) -> Result<Monomial, Error> {
        let number = self.number();
        let size = number.unwrap_or(1.into());
        let coefficient = if negative { size.negated() } else { size };
        let multiplied = number.is_some() && self.symbol("*").is_some();
        let Some(first) = self.variable() else {
            if number.is_none() || multiplied {
                return Err(self.expected("a term"));
            }
            return Ok(Monomial::new(coefficient, &[]));
        };
        let second = match self.symbol("*^") {
            None => return Ok(Monomial::new(coefficient, &[first])),
            Some('*') => self.variable(),
            Some(_) => self.number().filter(|&power| power == 2.into()).map(|_| first),
        };
        let second = second.ok_or_else(|| self.error("a term is `x`, `x * y` or `x ^ 2`"))?;
        Ok(Monomial::new(coefficient, &[first, second]))
    }
}
