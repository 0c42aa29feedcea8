//! Edge lists with any labels, as spreadsheets, pandas and networkx write them.

use std::borrow::Cow;
use std::collections::HashMap;

use super::entries::{Entries, Meaning};
use super::{Source, triplets};
use crate::io::text::{Syntax, TextRows, is_number, looks_like_formula};
use crate::model::{Decimal, Error, Labels, MAX_VARIABLES, Problem};

/// Column names, in lower case without punctuation.
const END_NAMES: [(&str, &str); 12] = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("tail", "head"),
    ("u", "v"),
    ("i", "j"),
    ("row", "col"),
    ("row", "column"),
    ("node1", "node2"),
    ("vertex1", "vertex2"),
];
const WEIGHT_NAMES: [&str; 6] = ["weight", "w", "value", "cost", "wt", "bias"];

/// Where the two ends and the weight stand.
pub(super) struct Columns {
    ends: [usize; 2],
    weight: Option<usize>,
    named_weight: bool,
    count: usize,
}

/// The columns, if this row names them.
pub(super) fn named_columns(row: &[Cow<str>]) -> Option<Columns> {
    let plain = |field: &Cow<str>| field.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let names: Vec<String> = row.iter().map(plain).collect();
    let column = |name: &str| names.iter().position(|found| found == name);
    let ends =
        END_NAMES.iter().find_map(|&(first, second)| Some([column(first)?, column(second)?]))?;
    let weight = WEIGHT_NAMES.iter().find_map(|name| column(name));
    let is_data = row.iter().any(|field| is_number(field) || field.starts_with('{'));
    (!is_data).then_some(Columns { ends, weight, named_weight: weight.is_some(), count: row.len() })
}

/// Numbers the labels as they appear.
#[derive(Default)]
pub(super) struct Names<'a>(HashMap<Cow<'a, str>, u32>);

impl<'a> Names<'a> {
    pub fn index(&mut self, rows: &TextRows, label: Cow<'a, str>) -> Result<usize, Error> {
        let next = self.0.len();
        if next > MAX_VARIABLES {
            return Err(rows.error(format!("more than the limit of {MAX_VARIABLES} vertices")));
        }
        Ok(*self.0.entry(label).or_insert(next as u32) as usize)
    }

    /// The labels, in numeric order if all are whole numbers and else in order of appearance.
    pub fn finish(self, entries: &mut Entries) -> Labels {
        let mut labels: Vec<_> =
            self.0.into_iter().map(|(name, old)| (name.parse::<i64>().ok(), old, name)).collect();
        let numeric = labels.iter().all(|label| label.0.is_some());
        labels.sort_unstable_by_key(|label| (label.0.filter(|_| numeric), label.1));
        let mut new = vec![0; labels.len()];
        labels.iter().zip(0..).for_each(|(label, index)| new[label.1 as usize] = index);
        entries.relabel(&new);
        Labels::Named(labels.into_iter().map(|label| label.2.into_owned()).collect())
    }
}

/// The label in field `k`. `3.0` and `+3` are vertex 3, and a spreadsheet's guard comes off.
pub(super) fn label<'a>(rows: &TextRows<'a>, k: usize) -> Result<Cow<'a, str>, Error> {
    let Some(field) = rows.fields.get(k).filter(|field| !field.is_empty()) else {
        return Err(rows.mismatch("two vertices and perhaps a weight"));
    };
    if !field.bytes().all(|byte| byte.is_ascii_digit()) {
        if let Some(guarded) = field.strip_prefix('\'').filter(|_| looks_like_formula(field)) {
            return Ok(guarded.to_owned().into());
        } else if is_number(field)
            && let Some(whole) = rows.parse(field, "vertex")?.to_integer()
        {
            return Ok(whole.to_string().into());
        }
    }
    Ok(field.clone())
}

/// The weight in networkx's `{'weight': 7}`, which is 1 if the edge has none.
fn attribute_weight(rows: &TextRows, attributes: &str) -> Result<Decimal, Error> {
    if !attributes.ends_with('}') {
        return Err(rows.mismatch("attributes that end with `}`"));
    }
    let after_key = ["'weight':", "\"weight\":"].iter().find_map(|key| attributes.split_once(key));
    let Some((_, rest)) = after_key else { return Ok(1.into()) };
    let value = rest.split([',', '}']).next().unwrap_or_default().trim();
    // NumPy scalars print as `np.float64(7.0)`.
    let value =
        value.strip_suffix(')').and_then(|call| call.split_once('(')).map_or(value, |call| call.1);
    rows.parse(value, "weight")
}

/// How many rows stand above the edges, and the columns.
fn layout(source: &mut Source) -> Result<(usize, Columns), Error> {
    let mut rows = source.text.rows(Syntax::LABELLED);
    let mut sample = Vec::new();
    while sample.len() < 2 * triplets::MAX_TITLE_LINES && rows.advance()? {
        sample.push((rows.line, rows.fields.clone()));
    }
    let width = sample.last().map_or(2, |row| row.1.len());
    let weight_like = |field: &Cow<str>| is_number(field) || field.starts_with('{');
    let weighted = sample.iter().any(|row| row.1.len() == 3 && weight_like(&row.1[2]));
    let numbered =
        sample.iter().skip(sample.len() / 2).all(|row| row.1.iter().take(2).all(|f| is_number(f)));
    let is_edge = |row: &[Cow<str>]| match row {
        [u, v, ..] if is_number(u) && is_number(v) => true,
        [_, _, weight] => weight_like(weight),
        [_, _] => !numbered && !weighted,
        _ => false,
    };
    let first_edge = sample.iter().position(|row| is_edge(&row.1));
    let plain = Columns { ends: [0, 1], weight: Some(2), named_weight: false, count: 3 };

    let above = &sample[..first_edge.map_or(sample.len(), |at| at + 1)];
    let named = above.iter().enumerate().find_map(|(at, row)| Some((at, named_columns(&row.1)?)));
    if let Some((at, mut columns)) = named.filter(|_| source.options.header != Some(false)) {
        // `u v` among rows of letters is an edge if those vertices come up again.
        let names = &sample[at].1;
        let mut recurs =
            sample[at + 1..].iter().any(|row| row.1.iter().any(|field| names.contains(field)));
        while names.len() == 2 && !recurs && rows.advance()? {
            recurs = rows.fields.iter().any(|field| names.contains(field));
        }
        if names.len() > 2 || !recurs || source.options.header == Some(true) {
            let spare =
                (0..columns.count).filter(|k| !columns.ends.contains(k) && !names[*k].is_empty());
            let spare: Vec<usize> = spare
                .filter(|&k| sample[at + 1..].iter().any(|r| r.1.get(k).is_some_and(weight_like)))
                .collect();
            if columns.weight.is_none() && !spare.is_empty() {
                if spare != [2] || columns.count != 3 {
                    return Err(source
                        .text
                        .error(sample[at].0, "name the column of weights `weight`"));
                }
                columns.weight = Some(2);
            }
            return Ok((at + 1, columns));
        }
    }
    let mut skip = first_edge.unwrap_or(0);
    if source.options.header == Some(true) && skip == 0 {
        skip = 1;
    } else if source.options.header == Some(false) {
        skip = sample.iter().take(skip).take_while(|row| row.1.len() != width).count();
    } else if let Some((line, row)) = sample[..skip].last() {
        let known = |name: &Cow<str>| {
            sample[skip..].iter().any(|edge| edge.1.iter().take(2).any(|end| end == name))
        };
        if row.len() > 1 && row.iter().take(2).any(known) {
            // It shares a vertex with the edges, so it is a faulty edge and must not vanish.
            return Ok((skip - 1, plain));
        }
        source.warn(*line, "skipped this line as a title or header (--header no reads it)".into());
    } else if !weighted && !numbered && sample.len() > 2 {
        let recurs = |name: &Cow<str>| source.text.content.matches(name.as_ref()).nth(1).is_some();
        if !sample[0].1.iter().any(recurs) {
            source.warn(sample[0].0, "read this line as an edge (--header yes skips it)".into());
        }
    }
    Ok((skip, plain))
}

/// Spreadsheets do not quote a label such as `#1`, so its rows would pass for comments.
fn check_comments(source: &mut Source, names: &Names) -> Result<(), Error> {
    const MARKS: [char; 2] = ['#', '%'];
    let content = &source.text.content;
    if !MARKS.iter().any(|&mark| content.contains(mark)) {
        return Ok(());
    }
    let like_edge = |text: &str| {
        let Some(rest) = text.strip_prefix(MARKS) else { return false };
        let fields: Vec<Cow<str>> =
            rest.split([',', ';', '\t', ' ']).filter(|f| !f.is_empty()).map(Cow::from).collect();
        let fits = match &fields[..] {
            [_, second] => {
                is_number(second) || names.0.contains_key(second) || second.starts_with(MARKS)
            }
            [_, _, weight, ..] => is_number(weight) || weight.starts_with('{'),
            _ => false,
        };
        fits && rest.starts_with(char::is_alphanumeric)
    };
    let mut suspects = source.text.lines().filter(|line| like_edge(line.text));
    let Some(first) = suspects.next() else { return Ok(()) };
    let advice = "put a label that starts with # or % in double quotes";
    if names.0.keys().any(|name| name.starts_with(MARKS)) || names.0.is_empty() {
        let cause = format!(
            "this could be a comment or an edge; {advice}, or a space after a comment's mark"
        );
        return Err(source.text.error(first.number, cause));
    }
    let count = 1 + suspects.count();
    source.warn(
        first.number,
        format!("skipped {count} comment(s) that look like edges, the first here; {advice}"),
    );
    Ok(())
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let (skip, columns) = layout(source)?;
    let mut rows = source.text.rows(Syntax::LABELLED);
    for _ in 0..skip {
        rows.advance()?;
    }
    let (mut entries, mut names) = (Entries::default(), Names::default());
    let at = columns.weight.unwrap_or(columns.count);
    while rows.advance()? {
        if rows.fields.len() > columns.count {
            return Err(rows.mismatch(&format!(
                "at most {} columns (a header row can name more)",
                columns.count
            )));
        }
        let mut end = |k: usize| names.index(&rows, label(&rows, columns.ends[k])?);
        let (u, v) = (end(0)?, end(1)?);
        let weight = match rows.fields.get(at).filter(|field| field.starts_with('{')) {
            Some(attributes) => attribute_weight(&rows, attributes)?,
            None => entries.weight(source, &rows, at)?,
        };
        entries.push(&rows, u, v, weight)?;
    }
    if source.text.lines().next().is_none() {
        return Err(rows.error("the file is empty"));
    } else if columns.named_weight {
        entries.require_weights(source)?;
    }
    check_comments(source, &names)?;
    let labels = names.finish(&mut entries);
    entries.finish(source, Meaning::of(source.options.kind), labels, None)
}
