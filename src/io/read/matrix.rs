//! A dense square matrix, perhaps with labels above and beside it: an adjacency matrix, or Q in xᵀQx.

use std::borrow::Cow;

use super::entries::{Entries, Meaning};
use super::{ReadOptions, Source, edge_list, triplets};
use crate::io::Text;
use crate::io::text::{Syntax, is_number};
use crate::model::{Decimal, Error, Labels, Problem};

/// Where the numbers of a square matrix stand.
struct Shape {
    order: usize,
    /// TextRows above the numbers; the last of them holds the labels if `header`.
    above: usize,
    header: bool,
    /// Whether each row starts with its label.
    index: bool,
}

/// R names the rows of a plain matrix 1, 2, … and its columns V1, V2, ….
fn same_label(row: &str, column: &str) -> bool {
    row == column || column.strip_prefix('V') == Some(row)
}

/// The shape that the last row and the first rows suggest. Reading checks the rest.
fn shape(text: &Text, options: &ReadOptions) -> Result<Option<Shape>, Error> {
    let mut rows = text.rows(Syntax::LABELLED);
    let mut top: Vec<Vec<Cow<str>>> = Vec::new();
    let (mut count, mut width) = (0, 0);
    while rows.advance()? {
        (count, width) = (count + 1, rows.fields.len());
        if top.len() <= triplets::MAX_TITLE_LINES + 1 {
            top.push(rows.fields.clone());
        } else if width <= 3 && count > 2 * triplets::MAX_TITLE_LINES {
            return Ok(None);
        }
    }
    let numeric = |row: &[Cow<str>]| row.iter().all(|field| is_number(field));
    let titles = top.iter().take_while(|row| row.len() + 1 < width.max(3) && !numeric(row)).count();
    let Some(first) = top.get(titles) else { return Ok(None) };
    let corner = first.len() == width && first[0].is_empty();
    // Labels that are numbers must count up, or a faulty first row would pass for them.
    let whole = |field: &Cow<str>| field.parse::<i64>().ok();
    let counts_up = |row: &[Cow<str>]| {
        row.windows(2).all(|pair| {
            whole(&pair[0])
                .and_then(|n| n.checked_add(1))
                .is_some_and(|next| Some(next) == whole(&pair[1]))
        })
    };
    let labels = if numeric(first) {
        count - titles == width + 1 && counts_up(first)
    } else if is_number(&first[0]) {
        count - titles == width + 1
    } else {
        !numeric(&first[1..]) || counts_up(&first[1..])
    };
    let header = options.header.unwrap_or(labels);
    let order = count - titles - usize::from(header);
    let index =
        header && width == order + 1 && (corner || first.len() == order || !is_number(&first[0]));
    let labelled_alike = !index
        || top[titles + 1..]
            .iter()
            .zip(&first[first.len() - order..])
            .all(|(row, name)| same_label(&row[0], name));
    let named = header && edge_list::named_columns(first).is_some();
    let fits = width == order + usize::from(index) && labelled_alike && !named;
    Ok(fits.then_some(Shape { order, above: titles + usize::from(header), header, index }))
}

/// Whether a file that could be an edge list is a matrix instead.
pub(super) fn is_square(text: &Text, options: &ReadOptions) -> Result<bool, Error> {
    let Some(shape) = shape(text, options)? else { return Ok(false) };
    if shape.order > 3 || shape.index {
        return Ok(true);
    } else if shape.order < 2 {
        return Ok(false);
    }
    // Two or three rows of as many numbers could be either.
    let mut rows = text.rows(Syntax::LABELLED);
    let mut cells: Vec<Vec<Decimal>> = Vec::new();
    for _ in 0..shape.above {
        rows.advance()?;
    }
    while rows.advance()? {
        let numbers = (0..rows.fields.len()).map(|k| rows.number(k, "entry").ok());
        cells.extend(numbers.collect::<Option<Vec<_>>>().filter(|row| row.len() == shape.order));
    }
    if cells.len() != shape.order {
        return Ok(false);
    }
    let pairs = || (0..shape.order).flat_map(|i| (0..i).map(move |j| (i, j)));
    let like_matrix = pairs().all(|(i, j)| cells[i][j] == cells[j][i])
        || pairs().all(|(i, j)| cells[i][j].is_zero())
        || pairs().all(|(i, j)| cells[j][i].is_zero());
    let vertex_like = |cell: &Decimal| cell.to_integer().is_some_and(|vertex| vertex >= 0);
    let like_edges = cells.iter().all(|row| row[..2].iter().all(vertex_like));
    if shape.header && !like_matrix {
        Ok(false)
    } else if !like_edges || (like_matrix && (0..shape.order).all(|i| cells[i][i].is_zero())) {
        Ok(true)
    } else if options.kind.is_some() || (like_matrix && cells.iter().any(|row| row[0] == row[1])) {
        let cause = "this could be a matrix or a list of entries; give --format matrix or --format edgelist";
        Err(Error::in_file(&text.name, cause))
    } else {
        Ok(false)
    }
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut rows = source.text.rows(Syntax::LABELLED);
    let Some(shape) = shape(source.text, source.options)? else {
        while rows.advance()? {}
        return Err(rows.error("the matrix is not square"));
    };
    for _ in 0..shape.above {
        rows.advance()?;
    }
    let mut names = Vec::new();
    if shape.header {
        for k in rows.fields.len().saturating_sub(shape.order)..rows.fields.len() {
            names.push(edge_list::label(&rows, k)?);
        }
    }
    let (header_line, skip) = (rows.line, usize::from(shape.index));
    let mut entries = Entries::default();
    for i in 0..shape.order {
        rows.advance()?;
        if rows.fields.len() != shape.order + skip {
            return Err(rows.mismatch(&format!("a row of {} numbers", shape.order)));
        } else if let Some(name) = names.get(i).filter(|_| shape.index)
            && !same_label(&edge_list::label(&rows, 0)?, name)
        {
            return Err(
                rows.error("the rows' labels must be those of the columns, in the same order")
            );
        }
        for j in 0..shape.order {
            let value = rows.number(j + skip, "entry")?;
            if !value.is_zero() {
                entries.push(&rows, i, j, value)?;
            }
        }
    }
    let labels = Labels::Numbered { first: 0, count: shape.order };
    let problem = entries.finish(source, Meaning::of(source.options.kind), labels, None)?;
    if !shape.header {
        return Ok(problem);
    }
    problem.with_labels(names).map_err(|error| source.text.error(header_line, error.to_string()))
}
