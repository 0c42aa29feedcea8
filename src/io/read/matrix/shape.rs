//! Where the numbers of a dense matrix stand, among titles, a size line and labels.

use std::borrow::Cow;

use crate::io::read::names::{label, whole};
use crate::io::read::rules::{Agreement, Alignment, align};
use crate::io::read::table::Table;
use crate::io::read::{MAX_TITLE_LINES, ReadOptions};
use crate::io::text::is_number;
use crate::model::Error;

type Cell<'a> = Cow<'a, str>;

pub struct Shape {
    /// The first row of numbers, and how many there are.
    pub start: usize,
    pub rows: usize,
    pub columns: usize,
    /// Whether a line above gives the size.
    pub sized: bool,
    /// Whether the row above the numbers labels the columns.
    pub header: bool,
    /// Whether each row starts with its label.
    pub index: bool,
    /// Whether some rows stop short, or are missing since they are all blank.
    pub ragged: bool,
    /// The variables: the columns, and then any rows that are no column. Empty if they have no labels.
    pub labels: Vec<String>,
    /// The variable of each row, where both sides have labels.
    pub alignment: Option<Alignment>,
}

impl Shape {
    pub fn agreement(&self) -> Option<Agreement> {
        self.alignment.as_ref().map(|alignment| alignment.agreement)
    }
}

/// The width and the first cell of each row.
struct Outline<'a> {
    table: &'a Table<'a>,
    options: &'a ReadOptions,
    widths: Vec<usize>,
    first_cells: Vec<Cell<'a>>,
    /// Whether the last row has a delimiter after its last cell.
    ends_open: bool,
}

/// The shape that fits the file's rows, if one does. Reading checks the cells.
pub fn find(table: &Table, options: &ReadOptions) -> Result<Option<Shape>, Error> {
    let Some(outline) = Outline::new(table, options)? else { return Ok(None) };
    if let Some((at, size)) = outline.size_line()
        && let Some(shape) = outline.shape_from(at + 1).filter(|shape| shape.columns == size)
    {
        return Ok(Some(Shape { sized: true, ..shape }));
    }
    Ok(outline.shape_from(0))
}

fn are_numbers(cells: &[Cell]) -> bool {
    cells.iter().all(|cell| cell.is_empty() || is_number(cell))
}

/// Whether a row is more than numbers, even if it was split at the wrong delimiter.
fn has_words(cells: &[Cell]) -> bool {
    let mut parts = cells.iter().flat_map(|cell| cell.split([',', ';']));
    !are_numbers(cells) && parts.any(|part| !part.is_empty() && !is_number(part))
}

fn counts_up(cells: &[Cell]) -> bool {
    cells.windows(2).all(|pair| {
        let next = pair[0].parse::<i64>().ok().and_then(|number| number.checked_add(1));
        next.is_some() && next == pair[1].parse().ok()
    })
}

/// Whether the cells are whole numbers that rise, perhaps with gaps.
fn ascends(cells: &[Cell]) -> bool {
    let numbers: Option<Vec<i64>> = cells.iter().map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

impl<'a> Outline<'a> {
    /// `None` as soon as the file proves to be a long, narrow list.
    fn new(table: &'a Table<'a>, options: &'a ReadOptions) -> Result<Option<Self>, Error> {
        let mut rows = table.rows_from(0);
        let (mut widths, mut first_cells, mut widest) = (Vec::new(), Vec::new(), 0usize);
        while rows.advance()? {
            widest = widest.max(rows.fields.len());
            widths.push(rows.fields.len());
            first_cells.push(rows.fields[0].clone());
            if widths.len() > widest.saturating_mul(widest) + 2 * MAX_TITLE_LINES {
                return Ok(None);
            }
        }
        let ends_open = rows.delimiter().is_some_and(|delimiter| rows.raw.ends_with(delimiter));
        Ok((!widths.is_empty()).then_some(Self { table, options, widths, first_cells, ends_open }))
    }

    /// The row that gives the size, as `n` or `n n`, and that size.
    fn size_line(&self) -> Option<(usize, usize)> {
        let at = self.table.sample.iter().position(|row| is_number(&row.fields[0]))?;
        let size = match &self.table.sample[at].fields[..] {
            [size] => whole(size).filter(|&size| size >= 2),
            // Above two or three rows, this is also the header `n m` of a list.
            [rows, columns] if rows == columns => {
                whole(rows).filter(|&size| size > 3 || self.options.format.is_some())
            }
            _ => None,
        };
        Some((at, usize::try_from(size?).ok()?))
    }

    /// A full matrix is as wide as its last row, and one with blanks as its widest.
    fn shape_from(&self, top: usize) -> Option<Shape> {
        let widths = self.widths.get(top..)?;
        let (last, widest) = (*widths.last()?, *widths.iter().max()?);
        let full = self.shape_of_width(top, last);
        full.or_else(|| self.shape_of_width(top, widest).filter(|_| widest != last))
    }

    fn shape_of_width(&self, top: usize, width: usize) -> Option<Shape> {
        let is_title = |fields: &[Cell]| fields.len() + 1 < width.max(3) && has_words(fields);
        let titles = self.table.sample_from(top).iter().take_while(|row| is_title(&row.fields));
        let at = top + titles.count();
        self.table.sample.get(at)?;
        let with_header =
            || self.labelled_twice(at, width).or_else(|| self.labelled_above(at, width));
        let without_header = || self.bare(at, width).or_else(|| self.labelled_beside(at, width));
        match self.options.header {
            Some(true) => with_header(),
            Some(false) => without_header(),
            None if self.is_header(at, width) => {
                with_header().or_else(|| self.labelled_beside(at, width))
            }
            None => without_header(),
        }
    }

    /// Whether row `at` holds labels. Numbers must count up, or a faulty first row would pass for them.
    fn is_header(&self, at: usize, width: usize) -> bool {
        let first = &self.table.sample[at].fields[..];
        let (below, rest) = (&self.first_cells[at + 1..], &first[1..]);
        let has_index = below.iter().all(|cell| !cell.is_empty());
        if first[0].is_empty() {
            let are_whole = rest.iter().all(|cell| cell.parse::<i64>().is_ok());
            !are_numbers(rest) || are_whole && has_index
        } else if are_numbers(first) {
            let heads_index = first.len() + 1 == width && first.len() >= 3 && first == below;
            heads_index
                || counts_up(first) && (below.len() == width || self.lacks_last_row(at + 1, width))
        } else if is_number(&first[0]) {
            below.len() == width
        } else {
            // A pivot table has the name of its index in the corner, and sorts both of its sides.
            let is_pivot = rest.len() >= 3 && ascends(rest) && ascends(below);
            !are_numbers(rest) || counts_up(rest) || is_pivot
        }
    }

    /// Whether the rows from `start` on are the triangle above the diagonal, whose last row is all blank.
    fn lacks_last_row(&self, start: usize, order: usize) -> bool {
        let first_cells = &self.first_cells[start..];
        order >= 3
            && first_cells.len() + 1 == order
            && first_cells.iter().all(|cell| cell.is_empty())
    }

    /// Whether the rows from `start` on leave out cells, or `None` if it is unclear which those are.
    /// The first `skip` fields of a row are no cells.
    fn is_ragged(&self, start: usize, width: usize, skip: usize) -> Option<bool> {
        let widths = &self.widths[start..];
        let steps = |step: isize| {
            widths.windows(2).all(|pair| pair[0].checked_add_signed(step) == Some(pair[1]))
        };
        if widths.iter().all(|&found| found == width) {
            Some(false)
        } else if widths.iter().any(|&found| found > width) || steps(-1) {
            // An upper triangle that starts each row at the diagonal would be read out of place.
            None
        } else if steps(1) {
            // Without labels, a triangle below the diagonal has lost its first row, which is blank.
            (skip == 1 || !self.ends_open).then_some(true)
        } else {
            self.table.is_delimited().then_some(true)
        }
    }

    fn labels(&self, fields: &[Cell]) -> Option<Vec<String>> {
        let rows = self.table.rows_from(0);
        fields.iter().map(|field| Some(label(&rows, field).ok()?.into_owned())).collect()
    }

    /// The labels of `columns` columns, at the end of row `at`.
    fn column_labels(&self, at: usize, columns: usize) -> Option<Vec<String>> {
        let header = &self.table.sample[at].fields;
        let labels = self.labels(&header[header.len().checked_sub(columns)?..])?;
        labels.iter().all(|label| !label.is_empty()).then_some(labels)
    }

    /// A block of numbers from row `start` on, with no labels yet.
    fn block(&self, start: usize, width: usize, index: bool) -> Option<Shape> {
        let skip = usize::from(index);
        let ragged = self.is_ragged(start, width, skip)?;
        let (rows, columns) = (self.widths.len() - start, width - skip);
        let (labels, alignment) = (Vec::new(), None);
        let (sized, header) = (false, false);
        Some(Shape { start, rows, columns, sized, header, index, ragged, labels, alignment })
    }

    fn bare(&self, start: usize, width: usize) -> Option<Shape> {
        let rows = self.widths.len() - start;
        if rows == width {
            self.block(start, width, false)
        } else if self.lacks_last_row(start, width) {
            Some(Shape { ragged: true, ..self.block(start, width, false)? })
        } else {
            None
        }
    }

    fn labelled_above(&self, at: usize, width: usize) -> Option<Shape> {
        let (labels, block) = (self.column_labels(at, width)?, self.bare(at + 1, width)?);
        let fits = !block.ragged || self.widths[at] == width;
        fits.then_some(Shape { header: true, labels, ..block })
    }

    fn labelled_beside(&self, start: usize, width: usize) -> Option<Shape> {
        let cells = &self.first_cells[start..];
        let are_names = cells.iter().all(|cell| !cell.is_empty() && !is_number(cell));
        let are_labels = are_names || counts_up(cells) && ["0", "1"].contains(&&*cells[0]);
        if !are_labels || cells.len() + 1 != width || cells.len() < 3 {
            return None;
        }
        Some(Shape { labels: self.labels(cells)?, ..self.block(start, width, true)? })
    }

    fn labelled_twice(&self, at: usize, width: usize) -> Option<Shape> {
        let header = &self.table.sample[at].fields;
        if header.len() + 1 != width && is_number(&header[0]) {
            return None;
        }
        let mut labels = self.column_labels(at, width - 1)?;
        let row_labels = self.labels(&self.first_cells[at + 1..])?;
        if row_labels.iter().any(String::is_empty) {
            return None;
        }
        let alignment = align(&row_labels, &labels).ok()?;
        for (row_label, &variable) in row_labels.into_iter().zip(&alignment.rows) {
            if variable == labels.len() {
                labels.push(row_label);
            }
        }
        let block = self.block(at + 1, width, true)?;
        // A header can be wider than its rows only by a corner of several words.
        let is_whole = alignment.agreement == Agreement::Same && !block.ragged;
        let fits = header.len() <= width || is_whole && !header[0].is_empty();
        fits.then_some(Shape { header: true, labels, alignment: Some(alignment), ..block })
    }
}
