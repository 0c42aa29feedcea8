//! Whether a table that has the shape of a matrix is one, or is a short list of edges.

use super::shape::{self, Shape};
use crate::io::read::rules::headers;
use crate::io::read::rules::{Agreement, Pairing};
use crate::io::read::table::Table;
use crate::io::read::{ReadOptions, edge_list};
use crate::io::text::is_number;
use crate::io::{Format, Text};
use crate::model::{Error, Kind, Setting, Term};

/// A list has at most this many columns, unless a header names more.
const LIST_WIDTH: usize = 3;

/// All the cells, with zeros for blanks, or `None` if one is no number.
fn cells(table: &Table, shape: &Shape) -> Option<Vec<Term>> {
    let (mut rows, mut cells) = (table.rows_from(shape.start), Vec::new());
    for i in 0..shape.rows as u32 {
        rows.advance().ok()?;
        for (cell, j) in rows.fields[usize::from(shape.index)..].iter().zip(0..) {
            let number = (!cell.is_empty()).then(|| rows.parse(cell, "entry"));
            cells.push(Term { i, j, coefficient: number.transpose().ok()?.unwrap_or_default() });
        }
    }
    Some(cells)
}

fn is_symmetric_or_triangular(cells: &[Term]) -> bool {
    Pairing::of(cells, Kind::MaxCut).is_symmetric_or_triangular()
}

fn has_zero_diagonal(cells: &[Term]) -> bool {
    cells.iter().all(|cell| cell.i != cell.j || cell.coefficient.is_zero())
}

/// Whether the first two columns could be vertices.
fn starts_with_vertices(cells: &[Term]) -> bool {
    let mut ends = cells.iter().filter(|cell| cell.j < 2);
    ends.all(|cell| cell.coefficient.to_integer().is_some_and(|vertex| vertex >= 0))
}

/// Whether some row would be a loop, as an edge.
fn has_loop_as_list(cells: &[Term]) -> bool {
    cells.windows(2).any(|pair| pair[1].j == 1 && pair[0].coefficient == pair[1].coefficient)
}

/// pandas calls unnamed rows and columns `0`, `1`, …, so a list's index shares those with its header.
fn overlaps_by_default(shape: &Shape) -> bool {
    let columns = &shape.labels[..shape.columns];
    let is_series = columns.last().is_some_and(|name| name == "0") && !is_number(&columns[0]);
    is_series || headers::are_default_names(columns)
}

fn has_column_of_text(table: &Table, shape: &Shape) -> bool {
    let body = table.sample_from(shape.start);
    let is_text =
        |k: usize| body.iter().all(|row| !row.fields[k].is_empty() && !is_number(&row.fields[k]));
    (0..shape.columns).any(is_text)
}

/// Whether a file that could be an edge list is a matrix instead.
pub fn is_matrix(text: &Text, options: &ReadOptions) -> Result<bool, Error> {
    let table = Table::new(text)?;
    let Some(shape) = shape::find(&table, options)? else { return Ok(false) };
    let header = shape.header.then(|| &table.sample[shape.start - 1].fields);
    let has_blank_corner = header.is_some_and(|header| header[0].is_empty());
    let names_ends = header.is_some_and(|header| edge_list::names_ends(header));
    let is_plainly_wide = shape.columns > LIST_WIDTH;
    match shape.agreement() {
        Some(Agreement::Same) => Ok(has_blank_corner || !names_ends),
        _ if names_ends || shape.columns < 2 => Ok(false),
        Some(Agreement::Overlapping) => Ok((has_blank_corner || shape.columns >= LIST_WIDTH)
            && !overlaps_by_default(&shape)
            && cells(&table, &shape).is_some()),
        // Nothing but their pattern says that such rows make a matrix.
        None if shape.ragged || shape.index => Ok((is_plainly_wide || shape.index || shape.header)
            && cells(&table, &shape).is_some_and(|cells| is_symmetric_or_triangular(&cells))),
        None if is_plainly_wide => Ok(!has_column_of_text(&table, &shape)),
        _ => match cells(&table, &shape) {
            Some(cells) if !is_plainly_wide => judge_small(text, options, &shape, &cells),
            cells => Ok(cells.is_some()),
        },
    }
}

/// Two or three rows of as many numbers could be either.
fn judge_small(
    text: &Text,
    options: &ReadOptions,
    shape: &Shape,
    cells: &[Term],
) -> Result<bool, Error> {
    let like_matrix = is_symmetric_or_triangular(cells);
    let has_kind = options.kind.is_some();
    let fits_kind =
        options.kind.is_some_and(|kind| kind != Kind::MaxCut || has_zero_diagonal(cells));
    if !starts_with_vertices(cells) {
        Ok(true)
    } else if shape.header && !like_matrix {
        Ok(false)
    } else if like_matrix && (has_zero_diagonal(cells) || shape.sized && has_kind) {
        Ok(true)
    } else if fits_kind || like_matrix && has_loop_as_list(cells) {
        let cause = format!(
            "this could be a matrix or a list of entries; give {} or {}",
            Setting::Format.to(Format::Matrix),
            Setting::Format.to(Format::EdgeList)
        );
        Err(Error::in_file(&text.name, cause))
    } else {
        Ok(false)
    }
}
