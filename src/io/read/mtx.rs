//! Matrix Market: an adjacency matrix, or Q in xᵀQx.

use super::Source;
use super::entries::{Entries, Meaning};
use crate::io::text::{Syntax, is_number};
use crate::model::{Error, Labels, MAX_TERMS, MAX_VARIABLES, Problem};

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let is_banner = |line: &str| line.to_lowercase().contains("%%matrixmarket");
    let Some(banner) = source.text.lines().take(16).find(|line| is_banner(line.text)) else {
        return Err(source.text.error(1, "expected the line `%%MatrixMarket matrix …`"));
    };
    let lower = banner.text.to_lowercase();
    let words: Vec<&str> =
        lower.split(|c: char| !c.is_alphabetic() && c != '-').filter(|w| !w.is_empty()).collect();
    let ["matrixmarket", "matrix", storage @ ("coordinate" | "array"), field, symmetry] = words[..]
    else {
        return Err(source.text.error(
            banner.number,
            "expected `%%MatrixMarket matrix`, a storage, a field and a symmetry",
        ));
    };
    if !["real", "integer", "double", "pattern"].contains(&field)
        || !["general", "symmetric"].contains(&symmetry)
    {
        return Err(source.text.error(
            banner.number,
            format!("a {field} {symmetry} matrix is not a graph or a QUBO"),
        ));
    }
    let (dense, symmetric) = (storage == "array", symmetry == "symmetric");

    let mut rows = source.text.rows(Syntax::NUMERIC);
    while rows.line <= banner.number {
        rows.expect("the matrix's size")?;
    }
    if rows.fields.len() != if dense { 2 } else { 3 } || !is_number(&rows.fields[0]) {
        return Err(rows.mismatch(if dense { "the size `n n`" } else { "the size `n n m`" }));
    }
    let (count, header) = (rows.integer(0, "number of rows", 0..MAX_VARIABLES + 1)?, rows.line);
    if rows.integer(1, "number of columns", 0..MAX_VARIABLES + 1)? != count {
        return Err(rows.error("the matrix is not square"));
    }
    let promised =
        (!dense).then(|| rows.integer(2, "number of entries", 0..MAX_TERMS + 1)).transpose()?;

    let mut entries = Entries::default();
    // An array runs down its columns, and a symmetric one starts each at the diagonal.
    let mut places =
        (0..count).flat_map(|j| (if symmetric { j } else { 0 }..count).map(move |i| (i, j)));
    while rows.advance()? {
        if dense {
            for k in 0..rows.fields.len() {
                let (i, j) = places.next().ok_or_else(|| rows.mismatch("the end of the array"))?;
                let value = rows.number(k, "entry")?;
                if !value.is_zero() {
                    entries.push(&rows, i, j, value)?;
                }
            }
        } else if field == "pattern" {
            entries.push_edge(source, &rows, 0, count)?;
        } else {
            entries.push_row(&rows, 1, count)?;
        }
    }
    if dense && places.next().is_some() {
        return Err(rows.error("the file is truncated: the array is incomplete"));
    }
    let (labels, meaning) =
        (Labels::Numbered { first: 1, count }, Meaning::of(source.options.kind));
    let mut problem =
        entries.finish(source, meaning, labels, promised.map(|promised| (promised, header)))?;
    if symmetric && meaning != Meaning::Edge {
        let mirrored = problem.terms.iter_mut().filter(|term| term.i != term.j);
        mirrored.for_each(|term| term.coefficient = term.coefficient.doubled());
    }
    Ok(problem)
}
