//! The instances of a study: their names, families and published values.

use std::path::{Path, PathBuf};

use crate::io::{Syntax, Text, is_number};
use crate::{Error, Format, Sense, Value, catalogue};

/// One row of a values file.
pub(super) struct Published {
    name: String,
    pub value: Value,
    pub sense: Option<Sense>,
    pub proved: bool,
}

/// Replaces folders by their files, and catalogue families by their members.
pub(super) fn expand(inputs: &[PathBuf]) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for input in inputs {
        let family =
            catalogue().iter().filter(|it| Path::new(it.family()) == input && !input.exists());
        let mut members: Vec<PathBuf> = family.map(|instance| instance.name.into()).collect();
        if let Ok(entries) = std::fs::read_dir(input) {
            let visible = entries
                .flatten()
                .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
            // A link to a folder could lead in a circle.
            let direct =
                visible.filter(|entry| !(entry.path().is_symlink() && entry.path().is_dir()));
            members = direct.map(|entry| entry.path()).collect();
            members.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
            members = expand(&members);
        }
        found.extend(if members.is_empty() { vec![input.clone()] } else { members });
    }
    found
}

/// The file's name without its folder and its format's extension.
pub(super) fn name(path: &Path) -> String {
    let full = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    let unpacked = full.strip_suffix(".gz").unwrap_or(&full);
    let has_extension = Format::from_extension(unpacked).is_some() || unpacked.ends_with(".txt");
    unpacked.rsplit_once('.').filter(|_| has_extension).map_or(unpacked, |parts| parts.0).to_owned()
}

/// The name without its instance number: `g05_60` for `g05_60.3`, and `gka*b` for `gka10b`.
pub(super) fn family(name: &str) -> String {
    let Some(last) = name.rfind(|c: char| c.is_ascii_digit()) else { return name.into() };
    let (stem, suffix) =
        (name[..last].trim_end_matches(|c: char| c.is_ascii_digit()), &name[last + 1..]);
    match stem.strip_suffix(['.', '-', '_']) {
        Some(family) if suffix.is_empty() => family.into(),
        _ => format!("{stem}*{suffix}"),
    }
}

/// Reads rows of a name and a value, with `max` or `min` and `optimal` in any further columns.
pub(super) fn read_values(path: &Path) -> Result<Vec<Published>, Error> {
    let text = Text::open(path, None)?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn families_drop_the_instance_number() {
        let cases = [
            ("g05_60.3", "g05_60"),
            ("x/gka10b.sparse", "gka*b"),
            ("bqp50-1.sparse.gz", "bqp50"),
            ("G14", "G*"),
        ];
        for (path, expected) in cases {
            assert_eq!(family(&name(path.as_ref())), expected);
        }
    }
}
