//! Other tools' solutions: a `label state` row for each variable, a row of states under a row of
//! labels, or a bare list of states in any layout.

use std::borrow::Cow;
use std::collections::HashSet;

use super::helpers::Helpers;
use super::{Listed, NamedState, rounded};
use crate::io::Text;
use crate::io::text::{Syntax, TextRows, excerpt, is_number, without_guard};
use crate::model::{Error, Labels, Problem};

struct Record<'a> {
    line: usize,
    fields: Vec<Cow<'a, str>>,
}

impl Record<'_> {
    fn label(&self) -> &str {
        without_guard(&self.fields[0])
    }

    /// Whether it could be more than a title or a header.
    fn ends_in_state(&self) -> bool {
        let Some(last) = self.fields.last() else { return false };
        let end = last.trim_end_matches([']', ')', '.']);
        end.ends_with(char::is_numeric)
            || end.rsplit([' ', '[', '(']).next().and_then(truth).is_some()
    }

    fn is_pair(&self) -> bool {
        matches!(&self.fields[..], [_, state] if is_state(state))
    }
}

/// A problem's labels, for looking them up.
enum KnownLabels<'a> {
    Numbered(std::ops::Range<usize>),
    Named(HashSet<&'a str>),
}

impl<'a> KnownLabels<'a> {
    fn of(problem: &'a Problem) -> Self {
        match &problem.labels {
            &Labels::Numbered { first, count } => Self::Numbered(first..first + count),
            Labels::Named(names) => Self::Named(names.iter().map(String::as_str).collect()),
        }
    }

    fn contains(&self, label: &str) -> bool {
        match self {
            Self::Numbered(range) => label.parse().is_ok_and(|number| range.contains(&number)),
            Self::Named(names) => names.contains(label),
        }
    }

    /// Whether each of `labels` is known, and none comes twice.
    fn has_each_once<'b>(&self, mut labels: impl Iterator<Item = &'b str>) -> bool {
        let mut seen = HashSet::new();
        labels.all(|label| self.contains(label) && seen.insert(label))
    }
}

fn truth(token: &str) -> Option<f64> {
    let state = ["false", "true"].iter().position(|word| token.eq_ignore_ascii_case(word))?;
    Some(state as f64)
}

fn is_state(token: &str) -> bool {
    is_number(token) || truth(token).is_some()
}

fn state(rows: &mut TextRows, line: usize, token: &str) -> Result<f64, Error> {
    rows.line = line;
    match truth(token) {
        Some(state) => Ok(state),
        None => Ok(rounded(rows.parse(token, "value")?.approximate())),
    }
}

pub(super) fn read(text: &Text, problem: &Problem) -> Result<Listed, Error> {
    let mut rows = text.rows(Syntax::LABELLED);
    let mut records = Vec::new();
    while rows.advance()? {
        records.push(Record { line: rows.line, fields: rows.fields.clone() });
    }
    let helpers = Helpers::of(problem);
    records.retain(|record| !(record.is_pair() && helpers.contains(record.label())));
    let (count, known) = (problem.variables(), KnownLabels::of(problem));
    let start = records.iter().position(Record::ends_in_state).unwrap_or(records.len());
    if let Some(first) = first_labelled_row(&records, start, count, &known) {
        let pairs = records[first..].iter().map(|record| labelled_row(&mut rows, record));
        return Ok(Listed::Labelled(pairs.collect::<Result<_, _>>()?));
    }
    if let [titles @ .., labels, states] = &records[..]
        && titles.len() <= start
        && is_row_of_labels(labels, count, &known)
        && states.fields.len() == count
    {
        let mut pairs = Vec::new();
        for (label, token) in labels.fields.iter().zip(&states.fields) {
            pairs.push((without_guard(label).to_owned(), state(&mut rows, states.line, token)?));
        }
        return Ok(Listed::Labelled(pairs));
    }
    if start == records.len() && count > 0 {
        return Err(
            text.error(1, "expected a solution: JSON, or a list of states, such as 0 and 1")
        );
    }
    bare_states(&mut rows, &records[start..], problem.is_binary()).map(Listed::Bare)
}

/// Where the `label state` rows begin, if the file has such. Row `start` is the first with a state.
fn first_labelled_row(
    records: &[Record],
    start: usize,
    count: usize,
    known: &KnownLabels,
) -> Option<usize> {
    let body = &records[start..];
    if body.len() == count && body.iter().all(Record::is_pair) {
        return Some(start);
    }
    // pandas heads a Series that has no name with `,0`.
    if body.len() == count + 1 && body[0].fields == ["", "0"] && body.iter().all(Record::is_pair) {
        return Some(start + 1);
    }
    // A first row with a faulty state looks like a header, but the labels need it to be complete.
    if let Some(first) = records.len().checked_sub(count).filter(|&first| first <= start) {
        let last = &records[first..];
        let widest = last.iter().map(|record| record.fields.len()).max();
        if widest == Some(2) && known.has_each_once(last.iter().map(Record::label)) {
            return Some(first);
        }
    }
    let first = body.first()?;
    (first.is_pair() && !is_state(first.label()) && known.contains(first.label())).then_some(start)
}

fn labelled_row(rows: &mut TextRows, record: &Record) -> Result<NamedState, Error> {
    let [_, token] = &record.fields[..] else {
        let found = excerpt(&record.fields.join(" "));
        let cause = format!("expected a label and its value, but found `{found}`");
        return Err(rows.text.error(record.line, cause));
    };
    Ok((record.label().to_owned(), state(rows, record.line, token)?))
}

/// A row that could be states, as `0 1` could, is not taken for labels.
fn is_row_of_labels(record: &Record, count: usize, known: &KnownLabels) -> bool {
    let mut labels = record.fields.iter().map(|field| without_guard(field));
    record.fields.len() == count
        && known.has_each_once(labels.clone())
        && labels.any(|label| !["-1", "0", "1"].contains(&label))
}

/// Among bits, a word such as `0110` is four states.
fn bare_states(
    rows: &mut TextRows,
    records: &[Record],
    is_binary: bool,
) -> Result<Vec<f64>, Error> {
    const SEPARATORS: [char; 8] = [' ', '\t', ',', ';', '[', ']', '(', ')'];
    let mut states = Vec::new();
    for record in records {
        let tokens = record.fields.iter().flat_map(|field| field.split(SEPARATORS));
        for token in tokens.filter(|token| !token.is_empty()) {
            if is_binary && token.bytes().all(|byte| matches!(byte, b'0' | b'1')) {
                states.extend(token.bytes().map(|bit| f64::from(bit - b'0')));
            } else {
                states.push(state(rows, record.line, token)?);
            }
        }
    }
    Ok(states)
}
