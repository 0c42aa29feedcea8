//! OPB, the format of the pseudo-Boolean competitions: `min: +2 x1 ~x2 ;`, and then rows such as `+1 x1 +1 x3 >= 1 ;`.

use std::iter::Peekable;

use super::polynomial::{BooleanLiteral, MAX_NEGATED, Polynomial, Refusal};
use crate::io::Text;
use crate::io::read::Source;
use crate::io::read::stated::constrain;
use crate::io::text::excerpt;
use crate::model::{
    Decimal, Error, Labels, MAX_TERMS, MAX_VARIABLES, Problem, Sense, StatedConstraint,
};
use crate::system::memory;

/// Each variable has a name.
const BYTES_PER_VARIABLE: usize = 60;

/// Whether a line is OPB's header, the whole of its objective, or a whole constraint.
pub(in crate::io::read) fn is_signature(line: &str) -> bool {
    let is_header =
        line.strip_prefix('*').is_some_and(|rest| rest.trim_start().starts_with("#variable="));
    let is_objective = line.starts_with("min:") || line.starts_with("max:");
    let is_row = line.starts_with(['+', '-']) && line.contains(" x") && line.contains('=');
    is_header || (line.ends_with(';') && (is_objective || is_row))
}

/// A word, a relation or `;`, after the number of its line.
type Token<'a> = (usize, &'a str);

/// The file's tokens, without its comments.
fn tokens(text: &Text) -> impl Iterator<Item = Token<'_>> {
    // The text's own lines leave out those that are only a `;`.
    let content = text.content.trim_end_matches(|c: char| c.is_whitespace() || c == '\u{1a}');
    let lines = content.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    let lines = (1..).zip(lines);
    let content = lines.filter(|(_, line)| !line.trim_start().starts_with('*'));
    content.flat_map(|(number, line)| {
        line.split_whitespace().flat_map(split_word).map(move |token| (number, token))
    })
}

/// Spaces are optional around `;` and the relations, and after `min:`.
fn split_word(mut word: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_relation = |c: char| "<>=".contains(c);
        let end = match word.chars().next()? {
            ';' => Some(1),
            first if is_relation(first) => word.find(|c| !is_relation(c)),
            _ => word.find(|c| is_relation(c) || c == ';'),
        };
        let after_colon = word.find(':').map(|at| at + 1);
        let token;
        (token, word) =
            word.split_at(end.into_iter().chain(after_colon).min().unwrap_or(word.len()));
        Some(token)
    })
}

/// The count after `key` in the comment that opens the file, if it has one.
fn promised(text: &Text, key: &str, most: usize) -> Result<Option<usize>, Error> {
    let header =
        text.lines().find(|line| line.text.starts_with('*') && line.text.contains("#variable="));
    let Some(header) = header else { return Ok(None) };
    let Some((_, rest)) = header.text.split_once(key) else { return Ok(None) };
    match rest.split_whitespace().next().and_then(|count| count.parse().ok()) {
        Some(count) if count <= most => Ok(Some(count)),
        _ => Err(text.error(header.number, format!("`{key}` needs a whole number up to {most}"))),
    }
}

struct Parser<'a, I: Iterator<Item = Token<'a>>> {
    text: &'a Text,
    tokens: Peekable<I>,
    /// The line of the latest token.
    line: usize,
    /// The number of variables in the header, and the highest one so far.
    promised: Option<usize>,
    highest: usize,
}

pub(in crate::io::read) fn read(source: &mut Source) -> Result<Problem, Error> {
    let text = source.text;
    let (tokens, variables) =
        (tokens(text).peekable(), promised(text, "#variable=", MAX_VARIABLES)?);
    let mut parser = Parser { text, tokens, line: 1, promised: variables, highest: 0 };
    if parser.tokens.peek().is_none() {
        return Err(text.error(1, "the file has no objective and no constraints"));
    }
    let (sense, objective) = parser.objective()?;
    let mut rows = Vec::new();
    while parser.tokens.peek().is_some() {
        rows.push(parser.row(rows.len() + 1)?);
    }
    let found = rows.len();
    if let Some(count) = promised(text, "#constraint=", MAX_TERMS)?.filter(|&count| count != found)
    {
        let cause = format!("the header gives {count} constraints, but the file has {found}");
        return Err(text.error(parser.line, cause));
    }
    let count = variables.unwrap_or(parser.highest);
    memory::require(count * BYTES_PER_VARIABLE, || format!("reading {}", text.name))?;
    let labels = Labels::Named((1..=count).map(|number| format!("x{number}")).collect());
    constrain(source, objective.into_objective(labels, text)?.with_sense(sense), rows)
}

impl<'a, I: Iterator<Item = Token<'a>>> Parser<'a, I> {
    /// Takes the next token if `wanted` makes something of it.
    fn take<T>(&mut self, wanted: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let &(line, token) = self.tokens.peek()?;
        let found = wanted(token)?;
        self.tokens.next();
        self.line = line;
        Some(found)
    }

    fn expected(&mut self, wanted: &str) -> Error {
        match self.tokens.peek() {
            Some(&(line, token)) if token.eq_ignore_ascii_case("soft:") => {
                self.text.error(line, "this is a WBO file, whose soft constraints cannot be solved")
            }
            Some(&(line, token)) => {
                self.text.error(line, format!("expected {wanted}, but found `{}`", excerpt(token)))
            }
            None => self.text.error(self.line, format!("the file is truncated: expected {wanted}")),
        }
    }

    fn end_statement(&mut self, wanted: &str) -> Result<(), Error> {
        self.take(|token| (token == ";").then_some(())).ok_or_else(|| self.expected(wanted))
    }

    /// The next token, if it starts as a number does.
    fn number(&mut self) -> Result<Option<Decimal>, Error> {
        let is_numeric =
            |token: &&str| token.starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c));
        let Some(token) = self.take(|token| Some(token).filter(is_numeric)) else {
            return Ok(None);
        };
        let fault = |cause| self.text.error(self.line, format!("`{}` {cause}", excerpt(token)));
        Decimal::read(token).map(Some).map_err(fault)
    }

    fn literal(&mut self) -> Option<BooleanLiteral> {
        let literal = self.take(|token| {
            let digits = token.strip_prefix('~').unwrap_or(token).strip_prefix(['x', 'X'])?;
            // x01 would be taken for x1.
            let is_plain = digits.starts_with(|c: char| ('1'..='9').contains(&c));
            let number =
                digits.parse::<u32>().ok().filter(|&n| is_plain && n as usize <= MAX_VARIABLES)?;
            Some(BooleanLiteral { variable: number - 1, is_negated: token.starts_with('~') })
        })?;
        self.highest = self.highest.max(literal.variable as usize + 1);
        Some(literal)
    }

    /// A file without an objective asks for any assignment that obeys its rows.
    fn objective(&mut self) -> Result<(Sense, Polynomial), Error> {
        let sense = self.take(|token| match token.to_lowercase().as_str() {
            "min:" => Some(Sense::Minimize),
            "max:" => Some(Sense::Maximize),
            _ => None,
        });
        let Some(sense) = sense else { return Ok((Sense::Minimize, Polynomial::default())) };
        let objective = self.sum()?;
        self.end_statement("a coefficient or `;`")?;
        Ok((sense, objective))
    }

    fn sum(&mut self) -> Result<Polynomial, Error> {
        let mut sum = Polynomial::default();
        while let Some(coefficient) = self.number()? {
            let literals: Vec<_> = std::iter::from_fn(|| self.literal()).collect();
            if literals.is_empty() {
                return Err(self.expected("a literal, such as `x1` or `~x1`"));
            } else if let Some(count) = self.promised.filter(|&count| count < self.highest) {
                let cause =
                    format!("the header gives {count} variables, but here is x{}", self.highest);
                return Err(self.text.error(self.line, cause));
            }
            sum.add(coefficient, &literals, self.text).map_err(|refusal| match refusal {
                Refusal::Failed(error) => error,
                Refusal::TooLong => {
                    let cause =
                        format!("a product can have at most {MAX_NEGATED} negated literals");
                    self.text.error(self.line, cause)
                }
            })?;
        }
        Ok(sum)
    }

    /// The rows are named c1, c2 and so on.
    fn row(&mut self, number: usize) -> Result<StatedConstraint, Error> {
        const RELATIONS: [&str; 3] = [">=", "=", "<="];
        self.text.heed_stop(number)?;
        let (line, first) = self.tokens.peek().copied().unwrap_or((self.line, ""));
        if RELATIONS.contains(&first) {
            return Err(self.expected("a coefficient"));
        }
        let sum = self.sum()?;
        let relation = self.take(|token| RELATIONS.contains(&token).then_some(token));
        let relation = relation.ok_or_else(|| self.expected("a coefficient, >=, = or <="))?;
        let limit = self.number()?.ok_or_else(|| self.expected("a number"))?;
        self.end_statement("`;`")?;
        let (name, terms) = (Some(format!("c{number}")), sum.into_terms());
        let (lower, upper) =
            ((relation != "<=").then_some(limit), (relation != ">=").then_some(limit));
        Ok(StatedConstraint { name, line, terms, lower, upper, ..Default::default() })
    }
}
