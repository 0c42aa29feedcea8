//! DIMACS CNF, and WCNF with or without its `p` line, as MaxSAT: the weight of the falsified soft clauses is minimised.
//!
//! Every clause of a CNF file is soft, and weighs 1. A hard clause becomes a row.

use super::polynomial::{BooleanLiteral, MAX_NEGATED, Polynomial, Refusal};
use crate::io::read::stated::constrain;
use crate::io::read::{MAX_TITLE_LINES, Source, dimacs};
use crate::io::text::{TextRows, excerpt};
use crate::io::{Format, Text};
use crate::model::{
    Decimal, Error, Labels, MAX_TERMS, MAX_VARIABLES, Monomial, Problem, StatedConstraint, Value,
};

/// Whether the first lines are those of a formula, and of no list of edges.
pub(in crate::io::read) fn is_likely(text: &Text) -> bool {
    let mut rows = text.rows(dimacs::SYNTAX);
    for _ in 0..MAX_TITLE_LINES {
        if !matches!(rows.advance(), Ok(true)) || rows.is(0, "p") {
            break;
        } else if !rows.is(rows.fields.len() - 1, "0") {
            return false;
        }
    }
    true
}

/// A weight is compared with another, so none of its digits may be lost.
fn exact_weight(rows: &TextRows, k: usize) -> Result<Decimal, Error> {
    let weight = rows.number(k, "weight")?;
    if weight.truncation().is_zero() {
        Ok(weight)
    } else {
        Err(rows.error("a weight has more than 25 digits"))
    }
}

/// What the `p` line says.
struct Header {
    has_weights: bool,
    variables: usize,
    clauses: usize,
    /// A clause of at least this weight is hard.
    top: Option<Value>,
}

impl Header {
    fn read(rows: &TextRows) -> Result<Self, Error> {
        let has_weights = rows.is(1, "wcnf");
        if !(has_weights || rows.is(1, "cnf")) || rows.fields.len() > 4 + usize::from(has_weights) {
            return Err(rows.mismatch("`p cnf n m` or `p wcnf n m [top]`"));
        }
        let top = (rows.fields.len() == 5).then(|| exact_weight(rows, 4));
        Ok(Self {
            has_weights,
            variables: rows.integer(2, "number of variables", 0..MAX_VARIABLES + 1)?,
            clauses: rows.integer(3, "number of clauses", 0..MAX_TERMS + 1)?,
            top: top.transpose()?.map(Value::from),
        })
    }
}

/// A clause whose closing 0 is still to come.
struct Clause {
    line: usize,
    /// `None` if it is hard.
    weight: Option<Decimal>,
    literals: Vec<BooleanLiteral>,
}

#[derive(Default)]
struct Formula {
    header: Option<Header>,
    open: Option<Clause>,
    clauses: usize,
    /// The highest variable so far.
    variables: usize,
    objective: Polynomial,
    rows: Vec<StatedConstraint>,
}

pub(in crate::io::read) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut rows = source.text.rows(dimacs::SYNTAX);
    let mut formula = Formula::default();
    // SATLIB's files end with a line `%` and a line `0`, which is no empty clause.
    let end = source.text.lines().find(|line| line.text == "%").map(|line| line.number);
    while rows.advance()? {
        if end.is_some_and(|end| rows.line > end) && rows.raw.trim() == "0" {
            continue;
        }
        let is_first = formula.header.is_none() && formula.clauses == 0 && formula.open.is_none();
        if is_first && rows.is(0, "p") {
            formula.header = Some(Header::read(&rows)?);
        } else if is_first && source.format == Format::Cnf {
            return Err(rows.mismatch("the line `p cnf n m`"));
        } else {
            (0..rows.fields.len()).try_for_each(|k| formula.take(&rows, k))?;
        }
        // Without a header's count, the next clause's weight would pass for a literal of this one.
        if formula.header.is_none() && formula.open.is_some() {
            return Err(rows.error("this clause has no closing 0"));
        }
    }
    formula.finish(source, rows.line)
}

impl Formula {
    /// Takes field `k` of the latest row.
    fn take(&mut self, rows: &TextRows, k: usize) -> Result<(), Error> {
        let mut clause = match self.open.take() {
            Some(clause) => clause,
            None if self.header.as_ref().is_some_and(|header| !header.has_weights) => {
                Clause { line: rows.line, weight: Some(1.into()), literals: Vec::new() }
            }
            None => {
                let weight = self.weight(rows, k)?;
                self.open = Some(Clause { line: rows.line, weight, literals: Vec::new() });
                return Ok(());
            }
        };
        let most = self.header.as_ref().map_or(MAX_VARIABLES, |header| header.variables);
        let literal = rows.fields[k].parse::<i64>().ok();
        let Some(literal) = literal.filter(|literal| literal.unsigned_abs() <= most as u64) else {
            let found = excerpt(&rows.fields[k]);
            return Err(rows.error(format!("`{found}` is no literal from -{most} to {most}")));
        };
        if literal == 0 {
            return self.close(clause, rows.text);
        }
        let number = literal.unsigned_abs() as usize;
        self.variables = self.variables.max(number);
        clause
            .literals
            .push(BooleanLiteral { variable: number as u32 - 1, is_negated: literal < 0 });
        self.open = Some(clause);
        Ok(())
    }

    /// The weight that starts a clause, or `None` if that is hard.
    fn weight(&self, rows: &TextRows, k: usize) -> Result<Option<Decimal>, Error> {
        if rows.is(k, "h") {
            return Ok(None);
        }
        let weight = exact_weight(rows, k)?;
        if weight.mantissa() < 0 {
            let cause =
                format!("the weight {weight} is negative; is this a CNF without its `p` line?");
            return Err(rows.error(cause));
        }
        let top = self.header.as_ref().and_then(|header| header.top.as_ref());
        Ok(top.is_none_or(|top| Value::from(weight) < *top).then_some(weight))
    }

    fn close(
        &mut self,
        Clause { line, weight, literals }: Clause,
        text: &Text,
    ) -> Result<(), Error> {
        self.clauses += 1;
        let Some(weight) = weight else {
            let name = Some(format!("c{}", self.clauses));
            let negated = literals.iter().filter(|literal| literal.is_negated).count() as i64;
            let term = |literal: &BooleanLiteral| {
                Monomial::new(if literal.is_negated { -1 } else { 1 }.into(), &[literal.variable])
            };
            let (terms, lower) = (literals.iter().map(term).collect(), Some((1 - negated).into()));
            self.rows.push(StatedConstraint { name, line, terms, lower, ..Default::default() });
            return Ok(());
        };
        // The clause is falsified where the negations of its literals all hold.
        let negation = |it: &BooleanLiteral| BooleanLiteral { is_negated: !it.is_negated, ..*it };
        let negations: Vec<_> = literals.iter().map(negation).collect();
        self.objective.add(weight, &negations, text).map_err(|refusal| match refusal {
            Refusal::Failed(error) => error,
            Refusal::TooLong => text.error(
                line,
                format!(
                    "a soft clause can have at most {MAX_NEGATED} positive literals; make it hard, \
                     with one more variable that has a soft clause of its own"
                ),
            ),
        })
    }

    fn finish(self, source: &Source, last_line: usize) -> Result<Problem, Error> {
        if let Some(clause) = &self.open {
            return Err(
                source.error(clause.line, "the file is truncated: this clause has no closing 0")
            );
        }
        let count = match &self.header {
            Some(header) if header.clauses != self.clauses => {
                let (promised, found) = (header.clauses, self.clauses);
                let cause =
                    format!("the header gives {promised} clauses, but the file has {found}");
                return Err(source.error(last_line.max(1), cause));
            }
            Some(header) => header.variables,
            None if self.clauses == 0 => return Err(source.error(1, "the file has no clauses")),
            None => self.variables,
        };
        let problem =
            self.objective.into_objective(Labels::Numbered { first: 1, count }, source.text)?;
        constrain(source, problem, self.rows)
    }
}
