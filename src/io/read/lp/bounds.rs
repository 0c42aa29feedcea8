//! The lines under `Bounds`.

use super::parser::Parser;
use super::words::Token;
use crate::io::read::stated::infinity;

/// The relation with its sides exchanged.
pub(super) fn mirrored(relation: char) -> char {
    match relation {
        '<' => '>',
        '>' => '<',
        equals => equals,
    }
}

impl Parser<'_> {
    pub(super) fn bound(&mut self) -> Option<()> {
        let line = self.line();
        let mut relations = Vec::new();
        // docplex lets a variable be called `inf`.
        let is_known =
            matches!(self.peek(), Some(Token::Name(name)) if self.model.find(name).is_some());
        if !is_known && let Some(limit) = self.limit() {
            relations.push((mirrored(self.symbol("<>=")?), limit));
        }
        let index = self.variable()?;
        if self.word("free") {
            relations.push(('>', infinity().negated()));
        } else if let Some(relation) = self.symbol("<>=") {
            relations.push((relation, self.limit()?));
        }
        let variable = &mut self.model.variables[index as usize];
        for &(relation, limit) in &relations {
            variable.lower = if relation == '<' { variable.lower } else { limit };
            variable.upper = if relation == '>' { variable.upper } else { limit };
        }
        variable.line = line;
        if relations.is_empty() { None } else { Some(()) }
    }
}
