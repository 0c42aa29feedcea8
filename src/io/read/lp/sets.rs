//! The sets under `SOS`: `name: S1:: x:1 y:2`. The weights only order a set, which type 1 does not depend on.

use super::parser::Parser;
use super::words::Token;
use crate::io::read::stated::{OrderedSet, SETS_OF_TYPE_2};
use crate::model::Error;

impl Parser<'_> {
    pub(super) fn ordered_set(&mut self) -> Result<(), Error> {
        let line = self.line();
        let name = if self.at_set_type() { None } else { self.label() };
        if self.at_set_type() && self.word("s2") {
            return Err(self.error(SETS_OF_TYPE_2));
        } else if !self.at_set_type() || !self.word("s1") {
            return Err(self.expected("`S1::`"));
        }
        self.at += 2;
        let mut members = Vec::new();
        while self.at_label()
            && matches!(self.ahead(2), Some(Token::Number(_) | Token::Symbol('+' | '-')))
        {
            members.push(self.variable().ok_or_else(|| self.expected("a variable's name"))?);
            self.at += 1;
            self.limit().ok_or_else(|| self.expected("a weight"))?;
        }
        self.model.sets.push(OrderedSet { name, line, members });
        Ok(())
    }

    fn at_set_type(&self) -> bool {
        self.at_label() && self.ahead(2) == Some(Token::Symbol(':'))
    }
}
