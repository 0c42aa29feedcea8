//! QPLIB's binary problems: ½xᵀQx + bᵀx + c, where the listed triangle is all of Q, and their rows.

use std::collections::BTreeMap;

use super::entries::{Entries, Meaning};
use super::stated::{Monomial, StatedRow, constrain, read_limit};
use super::{MAX_TITLE_LINES, Source, lp};
use crate::io::text::{Syntax, TextRows, with_e_exponent};
use crate::model::{Decimal, Error, Kind, Labels, MAX_TERMS, MAX_VARIABLES, Problem};
use crate::system::memory;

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

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut rows = source.text.rows(SYNTAX);
    // The name, and any title, come before the three-letter type and the sense.
    let (mut code, mut sense) = ((1, String::new()), None);
    for _ in 0..MAX_TITLE_LINES + 3 {
        rows.expect("the problem's type and sense")?;
        sense = lp::sense(&rows.fields[0]).filter(|_| code.1.len() == 3);
        if sense.is_some() {
            break;
        }
        code = (rows.line, rows.fields[0].to_uppercase());
    }
    let sense = sense
        .ok_or_else(|| source.text.error(1, "expected a name, a type such as QBN, and a sense"))?;
    let &[objective, b'B', constraints @ (b'N' | b'B' | b'L' | b'D' | b'C' | b'Q')] =
        code.1.as_bytes()
    else {
        let cause =
            format!("type {} is not one with binary variables only, such as QBN or QBL", code.1);
        return Err(source.text.error(code.0, cause));
    };
    let count = count_row(&mut rows, "number of variables", MAX_VARIABLES)?;
    let has_rows = !matches!(constraints, b'N' | b'B');
    let row_count =
        if has_rows { count_row(&mut rows, "number of constraints", MAX_VARIABLES)? } else { 0 };
    let mut entries = Entries::default();
    let quadratic = if objective == b'L' {
        0
    } else {
        count_row(&mut rows, "number of quadratic terms", MAX_TERMS)?
    };
    for _ in 0..quadratic {
        rows.expect("the last quadratic term: it is truncated")?;
        let index = |k| rows.integer(k, "index", 1..count + 1).map(|index| index - 1);
        let indices = (index(0)?, index(1)?);
        entries.push(source, rows.line, indices, rows.number(2, "coefficient")?.halved())?;
    }
    let default = number_row(&mut rows, "default linear coefficient")?;
    let mut linear = BTreeMap::new();
    for _ in 0..count_row(&mut rows, "number of linear coefficients", count)? {
        rows.expect("the last linear coefficient: it is truncated")?;
        let index = rows.integer(0, "index", 1..count + 1)? - 1;
        if linear.insert(index, rows.number(1, "coefficient")?).is_some() {
            return Err(rows.error("this variable already has a linear coefficient"));
        }
    }
    let offset = number_row(&mut rows, "objective's constant")?;
    if !default.is_zero() {
        (0..count).for_each(|index| _ = linear.entry(index).or_insert(default));
    }
    for (index, coefficient) in linear {
        entries.push(source, rows.line, (index, index), coefficient)?;
    }
    let mut stated = Vec::new();
    if has_rows {
        stated = read_rows(&mut rows, row_count, count, constraints != b'L')?;
    }
    // What follows (a starting point, names) does not change the problem.
    let problem = entries.finish(
        source,
        Meaning::Term(Kind::Qubo),
        Labels::Numbered { first: 1, count },
        None,
    )?;
    constrain(source, problem.with_sense(sense).with_offset(offset), stated)
}

/// The constraints, which are named c1, c2 and so on.
fn read_rows(
    rows: &mut TextRows,
    count: usize,
    variables: usize,
    has_products: bool,
) -> Result<Vec<StatedRow>, Error> {
    let name = &rows.text.name;
    memory::require(count * 2 * size_of::<StatedRow>(), || format!("reading {name}"))?;
    let named =
        |k| StatedRow { name: Some(format!("c{k}")), line: rows.line, ..Default::default() };
    let mut stated: Vec<StatedRow> = (1..=count).map(named).collect();
    if has_products {
        read_terms(rows, &mut stated, variables, true)?;
    }
    read_terms(rows, &mut stated, variables, false)?;
    rows.expect("the value for infinity")?;
    let infinity = with_e_exponent(&rows.fields[0]).parse().ok().filter(|&size: &f64| size > 0.0);
    let infinity = infinity.ok_or_else(|| rows.mismatch("the value for infinity"))?;
    let lower = read_sides(rows, count, "left-hand side", -infinity)?;
    let upper = read_sides(rows, count, "right-hand side", infinity)?;
    for (k, row) in stated.iter_mut().enumerate() {
        (row.lower, row.upper) = (lower[k], upper[k]);
        row.shorten();
    }
    Ok(stated)
}

fn read_terms(
    rows: &mut TextRows,
    stated: &mut [StatedRow],
    variables: usize,
    are_products: bool,
) -> Result<(), Error> {
    for _ in 0..count_row(rows, "number of terms in the constraints", MAX_TERMS)? {
        rows.expect("the last term of the constraints: it is truncated")?;
        let row = rows.integer(0, "constraint", 1..stated.len() + 1)? - 1;
        let index = |k| rows.integer(k, "index", 1..variables + 1).map(|index| index as u32 - 1);
        let term = if are_products {
            Monomial::product(rows.number(3, "coefficient")?.halved(), index(1)?, index(2)?)
        } else {
            Monomial::linear(rows.number(2, "coefficient")?, index(1)?)
        };
        if stated[row].terms.is_empty() {
            stated[row].line = rows.line;
        }
        stated[row].terms.push(term);
    }
    Ok(())
}

/// One limit of each row. A number that reaches `infinity`, which has a sign, is none.
fn read_sides(
    rows: &mut TextRows,
    count: usize,
    what: &str,
    infinity: f64,
) -> Result<Vec<Option<Decimal>>, Error> {
    let side = |rows: &TextRows, k: usize| {
        let field = rows.fields.get(k).map_or("", |field| field);
        let size = with_e_exponent(field).parse::<f64>();
        if size.is_ok_and(|size| size * infinity.signum() >= infinity.abs()) {
            return Ok(None);
        }
        rows.number(k, what).or_else(|error| read_limit(field).map_err(|_| error)).map(Some)
    };
    rows.expect(&format!("the default {what}"))?;
    let (mut sides, mut is_listed) = (vec![side(rows, 0)?; count], vec![false; count]);
    for _ in 0..count_row(rows, &format!("number of {what}s"), count)? {
        rows.expect(&format!("the last {what}: it is truncated"))?;
        let row = rows.integer(0, "constraint", 1..count + 1)? - 1;
        if std::mem::replace(&mut is_listed[row], true) {
            return Err(rows.error(format!("this constraint already has a {what}")));
        }
        sides[row] = side(rows, 1)?;
    }
    Ok(sides)
}
