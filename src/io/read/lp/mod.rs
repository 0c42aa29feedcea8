//! The LP format: a quadratic objective and quadratic rows, with indicators and ordered sets.
//!
//! Keywords are not reserved. One that starts a line is a heading or a name, whichever fits the text
//! around it. Where both fit, it is a name if it is indented and the file shows it to be one: see
//! [`headings`].

mod bounds;
mod expression;
mod headings;
mod keywords;
mod parser;
mod rows;
mod sets;
mod tokens;
mod words;

use super::Source;
use super::stated::{Declared, IGNORED_CUTS};
use crate::io::text::excerpt;
use crate::model::{Error, Problem};
use keywords::Section;
pub(super) use keywords::sense;
use parser::Parser;
use tokens::tokenise;
use words::Token;

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let (text, tokens) = (source.text, tokenise(source)?);
    let Some(&(_, Token::Section(Section::Objective(sense)))) = tokens.first() else {
        return Err(
            text.error(tokens.first().map_or(1, |token| token.0), "expected Minimize or Maximize")
        );
    };
    let mut parser = Parser::new(text, tokens);
    parser.objective()?;
    parser.sections()?;
    // Gurobi replaces the characters that a name cannot have, so two variables can end up with one name.
    if let Some((line, name)) = parser.first_repeated {
        let name = excerpt(name);
        source.warn(line, format!("`{name}` is declared twice, and is taken as one variable"));
    }
    if let Some(line) = parser.first_cut {
        source.warn(line, IGNORED_CUTS);
    }
    parser.into_model().finish(source, sense)
}

impl Parser<'_> {
    fn objective(&mut self) -> Result<(), Error> {
        self.label();
        self.model.objective = self.expression()?;
        if self.at_section() {
            return Ok(());
        }
        Err(self.expected("+ or - before the next term"))
    }

    fn sections(&mut self) -> Result<(), Error> {
        let mut section = Section::Other;
        loop {
            match (self.peek(), section) {
                (None, _) => return Err(self.error("the file is truncated: it has no `End`")),
                (Some(Token::Section(Section::End)), _) => return Ok(()),
                (Some(Token::Section(Section::Objective(_))), _) => {
                    return Err(self.error("a second objective"));
                }
                (Some(Token::Section(next)), _) => (section, self.at) = (next, self.at + 1),
                (_, Section::Constraints) => {
                    let row = self.row()?;
                    self.model.rows.push(row);
                }
                (_, Section::Cuts) => {
                    let line = self.row()?.line;
                    self.first_cut.get_or_insert(line);
                }
                (_, Section::Bounds) => self
                    .bound()
                    .ok_or_else(|| self.error("expected a bound, such as `0 <= x <= 1`"))?,
                (_, Section::Sets) => self.ordered_set()?,
                (_, Section::Binary) => self.declaration(Declared::Binary)?,
                (_, Section::General) => self.declaration(Declared::Integer)?,
                (Some(token), _) => return Err(self.unsolvable(token)),
            }
        }
    }

    fn declaration(&mut self, declared: Declared) -> Result<(), Error> {
        let line = self.line();
        let index = self.variable().ok_or_else(|| self.expected("a variable's name"))?;
        let variable = &mut self.model.variables[index as usize];
        if *variable.declared_at.get_or_insert(self.at) != self.at {
            self.first_repeated.get_or_insert((line, variable.name));
        }
        variable.declared = variable.declared.max(declared);
        Ok(())
    }

    /// The error for the first word of a section that cannot be solved.
    fn unsolvable(&self, token: Token) -> Error {
        let mut cause = String::from(
            "semi-continuous variables, general constraints, piecewise terms and scenarios cannot \
             be solved",
        );
        if let Token::Name(name) = token {
            cause += &format!("; `{}` is one", excerpt(name));
        }
        self.error(cause)
    }
}
