//! hercules' QUBO, ½xᵀQx + cᵀx: `n`, then `i j q` for Q and `i c` for c, from 0.

use std::collections::HashSet;

use super::entries::{Entries, Meaning};
use super::names::whole;
use super::{MAX_TITLE_LINES, Source};
use crate::io::Text;
use crate::io::text::{Syntax, TextRows, is_number};
use crate::model::{Error, Kind, Labels, MAX_VARIABLES, Problem};

/// The rows, at the first that is no title.
fn first_numbers(text: &Text) -> Result<TextRows<'_>, Error> {
    let mut rows = text.rows(Syntax::NUMERIC);
    for _ in 0..=MAX_TITLE_LINES {
        rows.expect("the number of variables")?;
        if is_number(&rows.fields[0]) {
            break;
        }
    }
    Ok(rows)
}

pub(super) fn starts_with_size(text: &Text) -> bool {
    first_numbers(text).is_ok_and(|rows| rows.fields.len() == 1 && whole(&rows.fields[0]).is_some())
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut rows = first_numbers(source.text)?;
    if rows.fields.len() != 1 {
        return Err(rows.mismatch("the number of variables"));
    }
    let count = rows.integer(0, "number of variables", 0..MAX_VARIABLES + 1)?;
    let (mut entries, mut linear) = (Entries::default(), HashSet::new());
    while rows.advance()? {
        let index = |k| rows.integer(k, "index", 0..count);
        let (indices, coefficient) = match rows.fields.len() {
            2 if linear.insert(index(0)?) => ((index(0)?, index(0)?), rows.number(1, "value")?),
            2 => return Err(rows.error("this variable already has a linear coefficient")),
            3 => ((index(0)?, index(1)?), rows.number(2, "value")?.halved()),
            _ => return Err(rows.mismatch("hercules' `i j q` or `i c`")),
        };
        entries.push(source, rows.line, indices, coefficient)?;
    }
    entries.finish(source, Meaning::Term(Kind::Qubo), Labels::Numbered { first: 0, count }, None)
}
