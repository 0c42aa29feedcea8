//! Matrix Market: an adjacency matrix, or Q in xᵀQx.

use super::entries::{Entries, Meaning, Promise};
use super::rules::{Listing, plain};
use super::{MAX_TITLE_LINES, Source};
use crate::io::Format;
use crate::io::text::{Syntax, TextRows, excerpt, is_number};
use crate::model::{Error, Labels, MAX_TERMS, MAX_VARIABLES, Problem, Setting};

const REAL_FIELDS: [&str; 5] = ["real", "double", "integer", "unsigned-integer", "pattern"];

/// What the first line says about the rest.
struct Banner {
    line: usize,
    dense: bool,
    pattern: bool,
    /// Whether one triangle stands for both.
    symmetric: bool,
}

/// The standard has two percent signs, and many published files have one.
pub(super) fn is_banner(line: &str) -> bool {
    let after_mark = line.split_once('%').map_or("", |parts| parts.1);
    let start: String = after_mark.chars().take(40).collect();
    line.to_lowercase().contains("%%matrixmarket")
        || plain(&start).starts_with("matrixmarketmatrix")
}

fn banner(source: &Source) -> Result<Banner, Error> {
    let mut lines = source.text.lines().take(2 * MAX_TITLE_LINES);
    let Some(line) = lines.find(|line| is_banner(line.text)) else {
        let cause = format!(
            "expected the line `%%MatrixMarket matrix …` (for a plain list of entries, give {})",
            Setting::Format.to(Format::EdgeList)
        );
        return Err(source.error(1, cause));
    };
    let lower = line.text.to_lowercase();
    let words: Vec<&str> =
        lower.split(|c: char| !c.is_alphabetic() && c != '-').filter(|w| !w.is_empty()).collect();
    let ["matrixmarket", "matrix", storage @ ("coordinate" | "array"), field, symmetry] = words[..]
    else {
        let cause = "expected `%%MatrixMarket matrix`, a storage, a field and a symmetry";
        return Err(source.error(line.number, cause));
    };
    // A real matrix that is Hermitian is symmetric.
    let symmetric = ["symmetric", "hermitian"].contains(&symmetry);
    if !REAL_FIELDS.contains(&field) || !symmetric && symmetry != "general" {
        let (field, symmetry) = (excerpt(field), excerpt(symmetry));
        let cause = format!("a {field} {symmetry} matrix is not a graph or a QUBO");
        return Err(source.error(line.number, cause));
    }
    let (dense, pattern) = (storage == "array", field == "pattern");
    Ok(Banner { line: line.number, dense, pattern, symmetric })
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let banner = banner(source)?;
    let mut rows = source.text.rows(Syntax::NUMERIC);
    while rows.line <= banner.line {
        rows.expect("the matrix's size")?;
    }
    let (fields, size) = if banner.dense { (2, "the size `n n`") } else { (3, "the size `n n m`") };
    if rows.fields.len() != fields || !is_number(&rows.fields[0]) {
        return Err(rows.mismatch(size));
    }
    let count = rows.integer(0, "number of rows", 0..MAX_VARIABLES + 1)?;
    if rows.integer(1, "number of columns", 0..MAX_VARIABLES + 1)? != count {
        return Err(rows.error("the matrix is not square"));
    }
    let listing = if banner.symmetric { Listing::List } else { Listing::Matrix };
    let meaning = match Meaning::of(source.options.kind, listing) {
        Meaning::Term(kind) if banner.symmetric => Meaning::Doubled(kind),
        meaning => meaning,
    };
    if banner.dense {
        let entries = read_array(source, &mut rows, count, banner.symmetric)?;
        return entries.finish(source, meaning, Labels::Numbered { first: 1, count }, None);
    }
    let promised = rows.integer(2, "number of entries", 0..MAX_TERMS + 1)?;
    let promise = Promise { count: promised, line: rows.line };
    let mut entries = Entries::default();
    while rows.advance()? {
        if banner.pattern {
            entries.push_edge(source, &rows, 0, count)?;
        } else {
            entries.push_row(source, &rows, count)?;
        }
    }
    let labels = entries.numbered_from_one(source, count)?;
    entries.finish(source, meaning, labels, Some(promise))
}

/// An array runs down its columns, and a symmetric one starts each at the diagonal.
fn read_array(
    source: &Source,
    rows: &mut TextRows,
    count: usize,
    symmetric: bool,
) -> Result<Entries, Error> {
    let mut places =
        (0..count).flat_map(|j| (if symmetric { j } else { 0 }..count).map(move |i| (i, j)));
    let mut entries = Entries::default();
    while rows.advance()? {
        for k in 0..rows.fields.len() {
            let place = places.next().ok_or_else(|| rows.mismatch("the end of the array"))?;
            let value = rows.number(k, "entry")?;
            if !value.is_zero() {
                entries.push(source, rows.line, place, value)?;
            }
        }
    }
    if places.next().is_some() {
        return Err(rows.error("the file is truncated: the array is incomplete"));
    }
    Ok(entries)
}
