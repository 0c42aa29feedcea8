//! The rows of a QPLIB problem, and the lists of limits that rows and variables share.

use super::count_row;
use crate::io::read::stated::{read_limit, shorten};
use crate::io::text::{TextRows, with_e_exponent};
use crate::model::{Decimal, Error, MAX_TERMS, Monomial, StatedConstraint};
use crate::system::memory;

/// The constraints, which are named c1, c2 and so on, and the value for infinity that stands among them.
pub(super) fn read_rows(
    rows: &mut TextRows,
    count: usize,
    variables: usize,
    has_products: bool,
) -> Result<(Vec<StatedConstraint>, f64), Error> {
    let name = &rows.text.name;
    memory::require(count * 2 * size_of::<StatedConstraint>(), || format!("reading {name}"))?;
    let named =
        |k| StatedConstraint { name: Some(format!("c{k}")), line: rows.line, ..Default::default() };
    let mut stated: Vec<StatedConstraint> = (1..=count).map(named).collect();
    if has_products {
        read_terms(rows, &mut stated, variables, true)?;
    }
    read_terms(rows, &mut stated, variables, false)?;
    let infinity = read_infinity(rows)?;
    let lower = read_sides(rows, count, "constraint", "left-hand side", -infinity)?;
    let upper = read_sides(rows, count, "constraint", "right-hand side", infinity)?;
    for (k, row) in stated.iter_mut().enumerate() {
        (row.lower, row.upper) = (lower[k], upper[k]);
        shorten(row);
    }
    Ok((stated, infinity))
}

pub(super) fn read_infinity(rows: &mut TextRows) -> Result<f64, Error> {
    rows.expect("the value for infinity")?;
    let infinity = with_e_exponent(&rows.fields[0]).parse().ok().filter(|&size: &f64| size > 0.0);
    infinity.ok_or_else(|| rows.mismatch("the value for infinity"))
}

fn read_terms(
    rows: &mut TextRows,
    stated: &mut [StatedConstraint],
    variables: usize,
    are_products: bool,
) -> Result<(), Error> {
    for _ in 0..count_row(rows, "number of terms in the constraints", MAX_TERMS)? {
        rows.expect("the last term of the constraints: it is truncated")?;
        let row = rows.integer(0, "constraint", 1..stated.len() + 1)? - 1;
        let index = |k| rows.integer(k, "index", 1..variables + 1).map(|index| index as u32 - 1);
        let term = if are_products {
            Monomial::new(rows.number(3, "coefficient")?.halved(), &[index(1)?, index(2)?])
        } else {
            Monomial::new(rows.number(2, "coefficient")?, &[index(1)?])
        };
        if stated[row].terms.is_empty() {
            stated[row].line = rows.line;
        }
        stated[row].terms.push(term);
    }
    Ok(())
}

/// One limit of each constraint or variable, as `owner` says. A number that reaches `infinity`, which has a sign, is none.
pub(super) fn read_sides(
    rows: &mut TextRows,
    count: usize,
    owner: &str,
    what: &str,
    infinity: f64,
) -> Result<Vec<Option<Decimal>>, Error> {
    read_list(rows, count, owner, what, |rows, k| {
        let field = rows.fields.get(k).map_or("", |field| field);
        let size = with_e_exponent(field).parse::<f64>();
        if size.is_ok_and(|size| size * infinity.signum() >= infinity.abs()) {
            return Ok(None);
        }
        rows.number(k, what).or_else(|error| read_limit(field).map_err(|_| error)).map(Some)
    })
}

/// A default, and then the entries that differ from it. `entry` reads a field of the latest row.
pub(super) fn read_list<T: Clone>(
    rows: &mut TextRows,
    count: usize,
    owner: &str,
    what: &str,
    entry: impl Fn(&TextRows, usize) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    rows.expect(&format!("the default {what}"))?;
    let (mut entries, mut is_listed) = (vec![entry(rows, 0)?; count], vec![false; count]);
    for _ in 0..count_row(rows, &format!("number of {what}s"), count)? {
        rows.expect(&format!("the last {what}: it is truncated"))?;
        let index = rows.integer(0, owner, 1..count + 1)? - 1;
        if std::mem::replace(&mut is_listed[index], true) {
            return Err(rows.error(format!("this {owner} already has a {what}")));
        }
        entries[index] = entry(rows, 1)?;
    }
    Ok(entries)
}
