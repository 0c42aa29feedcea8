//! QPLIB's problems: ½xᵀQx + bᵀx + c, where the listed triangle is all of Q, and their rows.

mod constraints;
mod variables;

use std::collections::BTreeMap;

use super::entries::{Entries, Meaning};
use super::stated::constrain;
use super::{MAX_TITLE_LINES, Source, lp};
use crate::io::text::{Syntax, TextRows};
use crate::model::{
    Decimal, Error, Kind, Labels, MAX_TERMS, MAX_VARIABLES, Monomial, Problem, Sense,
};
use crate::system::memory;
use constraints::{read_infinity, read_rows};
use variables::{BYTES_PER_VARIABLE, read_variables};

pub(super) const SYNTAX: Syntax = Syntax { comments: "!%", labels: false };

/// The next row's first field, as a count of at most `limit`.
fn count_row(rows: &mut TextRows, what: &str, limit: usize) -> Result<usize, Error> {
    rows.expect(&format!("the {what}"))?;
    rows.integer(0, what, 0..limit + 1)
}

fn number_row(rows: &mut TextRows, what: &str) -> Result<Decimal, Error> {
    rows.expect(&format!("the {what}"))?;
    rows.number(0, what)
}

/// The letters for the objective, the variables and the constraints, and the sense. The name and any title come first.
fn read_type(rows: &mut TextRows) -> Result<([u8; 3], Sense), Error> {
    let (mut line, mut code) = (1, String::new());
    for _ in 0..MAX_TITLE_LINES + 3 {
        rows.expect("the problem's type and sense")?;
        let Some(sense) = lp::sense(&rows.fields[0]).filter(|_| code.len() == 3) else {
            (line, code) = (rows.line, rows.fields[0].to_uppercase());
            continue;
        };
        return match *code.as_bytes() {
            [objective, variables, constraints]
                if b"BIMGC".contains(&variables) && b"NBLDCQ".contains(&constraints) =>
            {
                Ok(([objective, variables, constraints], sense))
            }
            _ => Err(rows
                .text
                .error(line, format!("{code} is no type of QPLIB, such as QBN or QIL"))),
        };
    }
    Err(rows.text.error(1, "expected a name, a type such as QBN, and a sense"))
}

fn read_quadratic(
    source: &mut Source,
    rows: &mut TextRows,
    count: usize,
) -> Result<Entries, Error> {
    let mut entries = Entries::default();
    for _ in 0..count_row(rows, "number of quadratic terms", MAX_TERMS)? {
        rows.expect("the last quadratic term: it is truncated")?;
        let index = |k| rows.integer(k, "index", 1..count + 1).map(|index| index - 1);
        let indices = (index(0)?, index(1)?);
        entries.push(source, rows.line, indices, rows.number(2, "coefficient")?.halved())?;
    }
    Ok(entries)
}

fn read_linear(rows: &mut TextRows, count: usize) -> Result<BTreeMap<usize, Decimal>, Error> {
    let default = number_row(rows, "default linear coefficient")?;
    let mut linear = BTreeMap::new();
    for _ in 0..count_row(rows, "number of linear coefficients", count)? {
        rows.expect("the last linear coefficient: it is truncated")?;
        let index = rows.integer(0, "index", 1..count + 1)? - 1;
        if linear.insert(index, rows.number(1, "coefficient")?).is_some() {
            return Err(rows.error("this variable already has a linear coefficient"));
        }
    }
    if !default.is_zero() {
        (0..count).for_each(|index| _ = linear.entry(index).or_insert(default));
    }
    Ok(linear)
}

/// What follows the rows and the variables (a starting point, names) does not change the problem.
pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut rows = source.text.rows(SYNTAX);
    let ([objective, variables, constraints], sense) = read_type(&mut rows)?;
    let count = count_row(&mut rows, "number of variables", MAX_VARIABLES)?;
    let has_rows = !matches!(constraints, b'N' | b'B');
    let row_count =
        if has_rows { count_row(&mut rows, "number of constraints", MAX_VARIABLES)? } else { 0 };
    let mut entries = if objective == b'L' {
        Entries::default()
    } else {
        read_quadratic(source, &mut rows, count)?
    };
    let linear = read_linear(&mut rows, count)?;
    let offset = number_row(&mut rows, "objective's constant")?;
    let end_of_objective = rows.line;
    let (mut stated, mut infinity) = (Vec::new(), f64::INFINITY);
    if has_rows {
        (stated, infinity) = read_rows(&mut rows, row_count, count, constraints != b'L')?;
    } else if variables != b'B' {
        infinity = read_infinity(&mut rows)?;
    }
    let (meaning, labels) = (Meaning::Term(Kind::Qubo), Labels::Numbered { first: 1, count });
    if variables == b'B' {
        for (index, coefficient) in linear {
            entries.push(source, end_of_objective, (index, index), coefficient)?;
        }
        let problem = entries.finish(source, meaning, labels, None)?;
        return constrain(source, problem.with_sense(sense).with_offset(offset), stated);
    }

    memory::require(count * BYTES_PER_VARIABLE, || format!("reading {}", source.text.name))?;
    let names: Vec<String> = (1..=count).map(|number| number.to_string()).collect();
    let mut model = read_variables(&mut rows, &names, variables, infinity)?;
    let quadratic = entries.finish(source, meaning, labels, None)?.terms;
    let quadratic = quadratic.iter().map(|term| Monomial::new(term.coefficient, &[term.i, term.j]));
    let linear = linear.into_iter().map(|(index, b)| Monomial::new(b, &[index as u32]));
    model.objective = quadratic.chain(linear).chain([Monomial::new(offset, &[])]).collect();
    model.rows = stated;
    model.finish(source, sense)
}
