//! A look at a file's rows before it is read: the first few at hand, and the rest on demand.

use std::borrow::Cow;

use super::MAX_TITLE_LINES;
use crate::io::Text;
use crate::io::text::{Syntax, TextRows, is_number};
use crate::model::Error;

const SAMPLE: usize = 2 * MAX_TITLE_LINES;

pub(super) struct TableRow<'a> {
    pub line: usize,
    /// The row as it is written.
    pub raw: &'a str,
    pub fields: Vec<Cow<'a, str>>,
}

impl TableRow<'_> {
    pub fn is_numbers(&self, count: usize) -> bool {
        self.fields.len() == count && self.fields.iter().all(|field| is_number(field))
    }
}

pub(super) struct Table<'a> {
    pub text: &'a Text,
    /// The first rows.
    pub sample: Vec<TableRow<'a>>,
    start: TextRows<'a>,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a Text) -> Result<Self, Error> {
        let start = text.rows(Syntax::LABELLED);
        let (mut rows, mut sample) = (start.clone(), Vec::new());
        while sample.len() < SAMPLE && rows.advance()? {
            sample.push(TableRow { line: rows.line, raw: rows.raw, fields: rows.fields.clone() });
        }
        Ok(Self { text, sample, start })
    }

    /// The number of fields in the sample's last row, which is past any title.
    pub fn width(&self) -> usize {
        self.sample.last().map_or(2, |row| row.fields.len())
    }

    /// Whether something other than white space separates the fields.
    pub fn is_delimited(&self) -> bool {
        self.start.delimiter().is_some()
    }

    /// The sample from row `start` on.
    pub fn sample_from(&self, start: usize) -> &[TableRow<'a>] {
        self.sample.get(start..).unwrap_or_default()
    }

    /// A cursor whose next row is row `start`.
    pub fn rows_from(&self, start: usize) -> TextRows<'a> {
        let mut rows = self.start.clone();
        for _ in 0..start {
            // A fault in these rows would have come up in making the sample.
            _ = rows.advance();
        }
        rows
    }

    pub fn rows_below(&self, at: usize) -> usize {
        self.rows_from(at + 1).remaining()
    }

    /// Whether every row of the file from `start` on passes `test`. It stops at the first that fails.
    pub fn all_from(&self, start: usize, mut test: impl FnMut(&[Cow<'a, str>]) -> bool) -> bool {
        let mut rows = self.rows_from(start);
        while let Ok(true) = rows.advance() {
            if !test(&rows.fields) {
                return false;
            }
        }
        true
    }

    pub fn for_each_from(&self, start: usize, mut visit: impl FnMut(&[Cow<'a, str>])) {
        self.all_from(start, |row| {
            visit(row);
            true
        });
    }

    pub fn any_from(&self, start: usize, mut test: impl FnMut(&[Cow<'a, str>]) -> bool) -> bool {
        !self.all_from(start, |row| !test(row))
    }
}
