//! An assignment as a table for spreadsheets: the columns `label` and `state`.
//! A list has a row for each solution instead.

#[cfg(feature = "cli")]
use std::io::{self, Write};

use super::NamedState;
use crate::io::Text;
use crate::io::text::without_guard;
use crate::model::Problem;
#[cfg(feature = "cli")]
use crate::model::{Assignment, Value};

const HEADER: [&str; 2] = ["label", "state"];

#[cfg(feature = "cli")]
pub(crate) fn write(
    problem: &Problem,
    assignment: Assignment,
    delimiter: u8,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = writer(problem, delimiter, out);
    table.write_record(HEADER)?;
    for (label, state) in problem.labels().zip(assignment.states()) {
        table.write_record([&*crate::io::as_text_cell(&label), &state.to_string()])?;
    }
    table.flush()
}

/// The column `value`, and one for each label.
#[cfg(feature = "cli")]
pub(crate) fn write_list<'a>(
    problem: &Problem,
    solutions: impl Iterator<Item = (&'a Value, Assignment<'a>)>,
    delimiter: u8,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = writer(problem, delimiter, out);
    table.write_field("value")?;
    table
        .write_record(problem.labels().map(|label| crate::io::as_text_cell(&label).to_string()))?;
    for (value, assignment) in solutions {
        table.write_field(value.to_string())?;
        table.write_record(assignment.states().map(|state| state.to_string()))?;
    }
    table.flush()
}

/// Rows that each start with one of the problem's labels.
#[cfg(feature = "cli")]
pub(crate) fn write_labelled<const N: usize>(
    problem: &Problem,
    rows: impl Iterator<Item = [String; N]>,
    delimiter: u8,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = writer(problem, delimiter, out);
    for row in rows {
        table.write_field(&*crate::io::as_text_cell(&row[0]))?;
        table.write_record(&row[1..])?;
    }
    table.flush()
}

#[cfg(feature = "cli")]
fn writer<W: Write>(problem: &Problem, delimiter: u8, out: W) -> csv::Writer<W> {
    let is_plain = |c: char| c.is_alphanumeric() || "_-.".contains(c);
    // Quotes also keep a label whole in a spreadsheet that expects another delimiter.
    let quoting = if problem.labels().all(|label| label.chars().all(is_plain)) {
        csv::QuoteStyle::Necessary
    } else {
        csv::QuoteStyle::NonNumeric
    };
    csv::WriterBuilder::new().delimiter(delimiter).quote_style(quoting).from_writer(out)
}

/// The rows of a table that is just as `write` left it. Its labels are taken to the letter, with
/// any padding or line break. A table that has been edited is for the more lenient reader of lists.
pub(super) fn read(text: &Text, problem: &Problem) -> Option<Vec<NamedState>> {
    let delimiter = text.content.bytes().find(|byte| matches!(byte, b',' | b'\t'))?;
    let mut table =
        csv::ReaderBuilder::new().delimiter(delimiter).from_reader(text.content.as_bytes());
    if !table.headers().ok()?.iter().eq(HEADER) {
        return None;
    }
    let (mut labels, mut pairs) = (problem.labels(), Vec::new());
    for record in table.records() {
        let (record, label) = (record.ok()?, labels.next()?);
        if without_guard(&record[0]) != label {
            return None;
        }
        pairs.push((label.into_owned(), record[1].parse::<i64>().ok()? as f64));
    }
    labels.next().is_none().then_some(pairs)
}
