//! A table of names and values, such as a library publishes.

use std::path::Path;

use super::names::name;
use crate::io::{Syntax, Text, is_number};
use crate::model::{Error, Sense, Value};

/// One row of a values file.
pub(super) struct Published {
    name: String,
    pub value: Value,
    pub sense: Option<Sense>,
    pub proved: bool,
}

/// Reads rows of a name and a value, with `max` or `min` and `optimal` in any further columns.
pub(super) fn read_values(text: &Text) -> Result<Vec<Published>, Error> {
    let mut rows = text.rows(Syntax::LABELLED);
    let (mut values, mut column, mut names) = (Vec::new(), None, 0);
    while rows.advance()? {
        let numbers: Vec<usize> =
            (0..rows.fields.len()).filter(|&k| k != names && is_number(&rows.fields[k])).collect();
        let at = match (column, &numbers[..]) {
            (None, []) if values.is_empty() => {
                let find = |words: &[&str]| {
                    (0..rows.fields.len()).find(|&k| words.iter().any(|word| rows.is(k, word)))
                };
                column = find(&["value", "optimum"]);
                names = column.and(find(&["name", "file", "instance"])).unwrap_or(0);
                continue;
            }
            (Some(at), _) | (None, &[at]) => at,
            _ => {
                return Err(rows
                    .mismatch("a name and one number, or a header that names the column `value`"));
            }
        };
        let mut words = 0..rows.fields.len();
        values.push(Published {
            name: rows.fields.get(names).map_or(String::new(), |name| name.replace('\\', "/")),
            value: rows.number(at, "value")?.into(),
            sense: rows.fields.iter().find_map(|field| field.parse().ok()),
            proved: words.any(|k| rows.is(k, "optimal")),
        });
    }
    if values.is_empty() {
        Err(rows.error("expected rows of a name and a value"))
    } else {
        Ok(values)
    }
}

/// The row whose path ends `input`'s, or else the one with the same name.
pub(super) fn look_up<'a>(values: &'a [Published], input: &Path) -> Option<&'a Published> {
    let wanted = name(input);
    let by_path = values.iter().find(|row| input.ends_with(&row.name));
    by_path.or_else(|| values.iter().find(|row| name(row.name.as_ref()) == wanted))
}
