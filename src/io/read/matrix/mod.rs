//! A dense square matrix, perhaps with labels above and beside it: an adjacency matrix, or Q in xᵀQx.

mod recognise;
mod shape;

pub(super) use recognise::is_matrix;

use super::entries::{Entries, Meaning};
use super::rules::{Agreement, Listing};
use super::table::Table;
use super::{Source, with_advice};
use crate::io::Format;
use crate::io::text::is_number;
use crate::model::{Decimal, Error, Labels, Problem, SecondOrder, Setting};
use shape::Shape;

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let table = Table::new(source.text)?;
    let Some(shape) = shape::find(&table, source.options)? else {
        let mut rows = table.rows_from(0);
        while rows.advance()? {}
        return Err(rows.error("the matrix is not square, or its labels do not match"));
    };
    let top_line = table.sample[shape.start - usize::from(shape.header)].line;
    if let Some(warning) = shape.alignment.as_ref().and_then(|it| it.warning.clone()) {
        source.warn(top_line, warning);
    }
    let (mut entries, mut first_blank) = (Entries::default(), None);
    let mut rows = table.rows_from(shape.start);
    for row in 0..shape.rows {
        rows.advance()?;
        let (i, cells) = (variable(&shape, row), &rows.fields[usize::from(shape.index)..]);
        for (j, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let value = rows.parse(cell, "entry")?;
            if !value.is_zero() {
                entries.push(source, rows.line, (i, j), value)?;
            }
        }
        if cells.len() < shape.columns || cells.iter().any(|cell| cell.is_empty()) {
            first_blank.get_or_insert(rows.line);
        }
    }
    let meaning = Meaning::of(source.options.kind, Listing::Matrix);
    if let Some(line) = first_blank {
        check_blanks(source, &table, &shape, meaning, line)?;
    }
    let count = shape.columns.max(shape.labels.len());
    let problem = entries.finish(source, meaning, Labels::Numbered { first: 0, count }, None);
    let mut problem = problem.map_err(|error| advise_on_list(source, &shape, error))?;
    if shape.agreement() == Some(Agreement::Same) && shape.rows == count {
        let rows = (0..count).map(|row| variable(&shape, row) as u32).collect();
        problem.second_order = Some(SecondOrder::Rows(rows).into());
    }
    if shape.labels.is_empty() {
        return Ok(problem);
    }
    problem.with_labels(shape.labels).map_err(|error| source.error(top_line, error.to_string()))
}

fn variable(shape: &Shape, row: usize) -> usize {
    shape.alignment.as_ref().map_or(row, |alignment| alignment.rows[row])
}

/// Two or three edges below their column names, with an index beside them, are square too.
fn advise_on_list(source: &Source, shape: &Shape, error: Error) -> Error {
    let is_numbered = shape.labels.iter().all(|label| is_number(label.trim_start_matches('V')));
    if source.options.format.is_none() && shape.index && is_numbered && shape.columns <= 3 {
        let advice = Setting::Format.to(Format::EdgeList);
        with_advice(error, format!("if each row is an edge, give {advice}"))
    } else {
        error
    }
}

/// How many pairs have one of their two cells filled, and how many have both.
fn filled_pairs(table: &Table, shape: &Shape) -> (usize, usize) {
    let (mut pairs, mut row) = (Vec::new(), 0);
    table.for_each_from(shape.start, |fields| {
        let i = variable(shape, row);
        let cells = fields[usize::from(shape.index)..].iter().enumerate();
        let filled = cells.filter(|(j, cell)| *j != i && !cell.is_empty());
        pairs.extend(filled.map(|(j, _)| (i.min(j) as u32, i.max(j) as u32)));
        row += 1;
    });
    pairs.sort_unstable();
    let twice = pairs.windows(2).filter(|pair| pair[0] == pair[1]).count();
    (pairs.len() - 2 * twice, twice)
}

/// Blank cells are zeros if they follow a pattern: each pair is given at most once, or each in both
/// of its cells or in neither. Any other blank is a number that has been lost.
fn check_blanks(
    source: &mut Source,
    table: &Table,
    shape: &Shape,
    meaning: Meaning,
    line: usize,
) -> Result<(), Error> {
    if source.options.missing_weight == Some(Decimal::default()) {
        return Ok(());
    }
    let (once, twice) = filled_pairs(table, shape);
    let is_pivot = shape.agreement() == Some(Agreement::Overlapping);
    if once > 0 && twice > 0 && !is_pivot {
        let cause = format!(
            "an entry is missing; if blank cells are zeros, give {}",
            Setting::MissingWeight.to(0)
        );
        return Err(source.error(line, cause));
    } else if once > 0 && matches!(meaning, Meaning::Term(_)) {
        let message = format!(
            "blank cells are zeros and not mirror images, so each entry counts once ({} confirms \
             that)",
            Setting::MissingWeight.to(0)
        );
        source.warn(line, message);
    }
    // A symmetric matrix whose diagonal is blank repeats its first row in its first column.
    let has_numbers_for_labels =
        shape.header && shape.index && shape.labels.iter().all(|label| is_number(label));
    if has_numbers_for_labels && once == 0 && source.options.header.is_none() {
        let message = format!(
            "took the first row and column for labels ({} reads them as entries)",
            Setting::Header.to(false)
        );
        source.warn(table.sample[shape.start - 1].line, message);
    }
    Ok(())
}
