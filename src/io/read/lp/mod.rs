//! The LP format: a quadratic objective over binary variables, with no constraints.

mod tokens;

use std::collections::HashMap;

use super::Source;
use crate::io::Text;
use crate::io::text::excerpt;
use crate::model::{Decimal, Error, Kind, Labels, Problem, Term};
pub(super) use tokens::sense;
use tokens::{Section, Token, tokenise};

struct Variable<'a> {
    name: &'a str,
    /// Where it first appears, or was last bounded.
    line: usize,
    section: Option<Section>,
    lower: f64,
    upper: f64,
}

struct Parser<'a> {
    text: &'a Text,
    tokens: Vec<(usize, Token<'a>)>,
    at: usize,
    indices: HashMap<&'a str, u32>,
    variables: Vec<Variable<'a>>,
    terms: Vec<Term>,
    constants: Vec<Decimal>,
}

/// Pyomo adds this to every model that has no other constraint.
const PYOMO_CONSTRAINT: &str = "c_e_ONE_VAR_CONSTANT";

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let (text, tokens) = (source.text, tokenise(source.text)?);
    let Some(&(_, Token::Section(Section::Objective(sense)))) = tokens.first() else {
        return Err(
            text.error(tokens.first().map_or(1, |token| token.0), "expected Minimize or Maximize")
        );
    };
    let (indices, variables, terms, constants) = Default::default();
    let mut parser = Parser { text, tokens, at: 1, indices, variables, terms, constants };
    parser.objective()?;
    parser.declarations()?;
    Ok(parser.finish()?.with_sense(sense))
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<Token<'a>> {
        self.tokens.get(self.at).map(|token| token.1)
    }

    fn line(&self) -> usize {
        self.tokens.get(self.at).or(self.tokens.last()).map_or(1, |token| token.0)
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        self.text.error(self.line(), cause)
    }

    /// Takes the next token if `wanted` makes something of it.
    fn take<T>(&mut self, wanted: impl FnOnce(Token<'a>) -> Option<T>) -> Option<T> {
        self.peek().and_then(wanted).inspect(|_| self.at += 1)
    }

    fn symbol(&mut self, among: &str) -> Option<char> {
        self.take(|token| {
            if let Token::Symbol(symbol) = token {
                among.contains(symbol).then_some(symbol)
            } else {
                None
            }
        })
    }

    fn number(&mut self) -> Option<Decimal> {
        self.take(|token| if let Token::Number(number) = token { Some(number) } else { None })
    }

    fn word(&mut self, among: &[&str]) -> bool {
        let matches = |name: &str| among.iter().any(|word| name.eq_ignore_ascii_case(word));
        self.take(|token| matches!(token, Token::Name(name) if matches(name)).then_some(()))
            .is_some()
    }

    fn variable(&mut self) -> Option<u32> {
        let line = self.line();
        let name =
            self.take(|token| if let Token::Name(name) = token { Some(name) } else { None })?;
        Some(*self.indices.entry(name).or_insert_with(|| {
            self.variables.push(Variable {
                name,
                line,
                section: None,
                lower: 0.0,
                upper: f64::INFINITY,
            });
            self.variables.len() as u32 - 1
        }))
    }

    /// Any run of signs, as whether it is negative.
    fn signs(&mut self) -> Option<bool> {
        std::iter::from_fn(|| self.symbol("+-")).map(|sign| sign == '-').reduce(|a, b| a != b)
    }

    fn at_section(&self) -> bool {
        matches!(self.peek(), None | Some(Token::Section(_)))
    }

    fn objective(&mut self) -> Result<(), Error> {
        if let Some([(_, Token::Name(_)), (_, Token::Symbol(':'))]) = self.tokens.get(1..3) {
            self.at += 2;
        }
        let start = self.at;
        while !self.at_section() {
            let negative = self.sign_before_term(start)?;
            if self.symbol("[").is_none() {
                self.term(negative)?;
                continue;
            }
            let (start, first_term, constants) = (self.at, self.terms.len(), self.constants.len());
            while self.symbol("]").is_none() {
                let inner = self.sign_before_term(start)?;
                self.term(negative != inner)?;
            }
            if self.symbol("/").is_some() {
                if self.number() != Some(2.into()) || self.constants.len() > constants {
                    return Err(self.error("only `[ terms ] / 2` can be divided"));
                }
                self.terms[first_term..]
                    .iter_mut()
                    .for_each(|term| term.coefficient = term.coefficient.halved());
            }
        }
        Ok(())
    }

    fn sign_before_term(&mut self, start: usize) -> Result<bool, Error> {
        let first = self.at == start;
        self.signs()
            .or(first.then_some(false))
            .ok_or_else(|| self.error("expected + or - before the next term"))
    }

    fn term(&mut self, negative: bool) -> Result<(), Error> {
        let number = self.number();
        let size = number.unwrap_or(1.into());
        let coefficient = if negative { size.negated() } else { size };
        let multiplied = number.is_some() && self.symbol("*").is_some();
        let Some(first) = self.variable() else {
            self.constants.push(coefficient);
            return if number.is_some() && !multiplied {
                Ok(())
            } else {
                Err(self.error("expected a term"))
            };
        };
        let second = match self.symbol("*^") {
            None => Some(first),
            Some('*') => self.variable(),
            Some(_) => self.number().filter(|&power| power == 2.into()).map(|_| first),
        };
        let second = second.ok_or_else(|| self.error("a term is `x`, `x * y` or `x ^ 2`"))?;
        self.terms.push(Term::new(first, second, coefficient));
        Ok(())
    }

    fn declarations(&mut self) -> Result<(), Error> {
        let mut section = Section::Other;
        loop {
            match (self.peek(), section) {
                (None, _) => return Err(self.error("the file is truncated: it has no `End`")),
                (Some(Token::Section(Section::End)), _) => return Ok(()),
                (Some(Token::Section(Section::Objective(_))), _) => {
                    return Err(self.error("a second objective"));
                }
                (Some(Token::Section(next)), _) => (section, self.at) = (next, self.at + 1),
                (_, Section::Bounds) => self
                    .bound()
                    .ok_or_else(|| self.error("expected a bound, such as `0 <= x <= 1`"))?,
                (_, Section::Binary | Section::General) => {
                    let index =
                        self.variable().ok_or_else(|| self.error("expected a variable's name"))?;
                    let declared = &mut self.variables[index as usize].section;
                    *declared =
                        declared.filter(|&known| known == Section::Binary).or(Some(section));
                }
                (Some(Token::Name(PYOMO_CONSTRAINT)), _) => {
                    self.at += 1;
                    self.pyomo_constant()
                        .ok_or_else(|| self.error("expected `ONE_VAR_CONSTANT = 1`"))?;
                }
                (Some(token), _) => {
                    let name = if let Token::Name(name) = token {
                        format!(" `{}`", excerpt(name))
                    } else {
                        String::new()
                    };
                    return Err(self.error(format!(
                        "found the constraint{name}; only unconstrained problems can be solved"
                    )));
                }
            }
        }
    }

    /// The rest of the constraint that fixes Pyomo's stand-in for constants.
    fn pyomo_constant(&mut self) -> Option<()> {
        self.symbol(":")?;
        let unit =
            self.signs() != Some(true) && self.number().is_none_or(|factor| factor == 1.into());
        let index = self.variable()?;
        self.symbol("=")?;
        let one = self.number()? == 1.into();
        let variable = &mut self.variables[index as usize];
        let allowed = variable.lower <= 1.0 && variable.upper >= 1.0;
        (variable.lower, variable.upper) = (1.0, 1.0);
        (unit && one && allowed).then_some(())
    }

    fn limit(&mut self) -> Option<f64> {
        let sign = if self.signs() == Some(true) { -1.0 } else { 1.0 };
        let size = if self.word(&["inf", "infinity"]) {
            f64::INFINITY
        } else {
            self.number()?.approximate()
        };
        Some(sign * size)
    }

    fn bound(&mut self) -> Option<()> {
        let line = self.line();
        let mut relations = Vec::new();
        if let Some(limit) = self.limit() {
            let mirrored = match self.symbol("<>=")? {
                '<' => '>',
                '>' => '<',
                equals => equals,
            };
            relations.push((mirrored, limit));
        }
        let index = self.variable()?;
        if self.word(&["free"]) {
            relations.push(('>', f64::NEG_INFINITY));
        } else if let Some(relation) = self.symbol("<>=") {
            relations.push((relation, self.limit()?));
        }
        let variable = &mut self.variables[index as usize];
        for &(relation, limit) in &relations {
            variable.lower = if relation == '<' { variable.lower } else { limit };
            variable.upper = if relation == '>' { variable.upper } else { limit };
        }
        variable.line = line;
        (!relations.is_empty()).then_some(())
    }

    fn finish(mut self) -> Result<Problem, Error> {
        let (mut names, mut indices) = (Vec::new(), Vec::new());
        for &Variable { name, line, section, lower, upper } in &self.variables {
            // Gurobi writes the objective's constant as a variable that is fixed at 1.
            let constant = section.is_none() && (lower, upper) == (1.0, 1.0);
            let binary = section == Some(Section::Binary)
                || (section.is_some() && lower > -1.0 && upper < 2.0);
            let cause = match (binary, lower <= 0.0 && upper >= 1.0) {
                (false, _) if !constant => "is not binary",
                (true, false) => "has bounds that constrain it",
                _ => {
                    indices.push(binary.then_some(names.len() as u32));
                    names.extend(binary.then(|| name.to_owned()));
                    continue;
                }
            };
            return Err(self.text.error(line, format!("the variable `{}` {cause}", excerpt(name))));
        }
        let mut terms = Vec::with_capacity(self.terms.len());
        for term in self.terms.iter().filter(|term| !term.coefficient.is_zero()) {
            let (i, j) = (indices[term.i as usize], indices[term.j as usize]);
            match i.or(j).zip(j.or(i)) {
                Some((i, j)) => terms.push(Term::new(i, j, term.coefficient)),
                None => self.constants.push(term.coefficient),
            }
        }
        let offset = Decimal::sum(self.constants.iter().copied())
            .map_err(|error| self.error(error.to_string()))?;
        Ok(Problem::from_terms(Kind::Qubo, Labels::Named(names), terms).with_offset(offset))
    }
}
