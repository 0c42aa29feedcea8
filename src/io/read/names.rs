//! Labels as a file spells them, and the order that they give the variables.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::entries::Entries;
use crate::io::text::{TextRows, is_number, looks_like_formula};
use crate::model::{Error, Labels, MAX_VARIABLES};

/// Numbers the labels as they appear.
#[derive(Default)]
pub(super) struct Names<'a>(FxHashMap<Cow<'a, str>, u32>);

impl<'a> Names<'a> {
    pub fn index(&mut self, rows: &TextRows, label: Cow<'a, str>) -> Result<usize, Error> {
        let next = self.0.len();
        if next > MAX_VARIABLES {
            return Err(rows.error(format!("more than the limit of {MAX_VARIABLES} vertices")));
        }
        Ok(*self.0.entry(label).or_insert(next as u32) as usize)
    }

    pub fn contains(&self, label: &str) -> bool {
        self.0.contains_key(label)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(AsRef::as_ref)
    }

    /// The labels, in numeric order if all are whole numbers and else in order of appearance.
    pub fn finish(self, entries: &mut Entries) -> Labels {
        let mut labels: Vec<_> =
            self.0.into_iter().map(|(name, old)| (name.parse::<i64>().ok(), old, name)).collect();
        let numeric = labels.iter().all(|label| label.0.is_some());
        labels.sort_unstable_by_key(|label| (label.0.filter(|_| numeric), label.1));
        let mut new = vec![0; labels.len()];
        labels.iter().zip(0..).for_each(|(label, index)| new[label.1 as usize] = index);
        entries.relabel(|old| new[old as usize]);
        Labels::Named(labels.into_iter().map(|label| label.2.into_owned()).collect())
    }
}

/// The label in `field`. `3.0` and `+3` are vertex 3, but `3.0d1` stays as it is. A spreadsheet's
/// guard comes off.
pub(super) fn label<'a>(rows: &TextRows, field: &Cow<'a, str>) -> Result<Cow<'a, str>, Error> {
    if !field.bytes().all(|byte| byte.is_ascii_digit()) {
        if let Some(guarded) = field.strip_prefix('\'').filter(|_| looks_like_formula(field)) {
            return Ok(guarded.to_owned().into());
        } else if is_number(field)
            && !field.contains(['d', 'D'])
            && let Some(whole) = rows.parse(field, "vertex")?.to_integer()
        {
            return Ok(whole.to_string().into());
        }
    }
    Ok(field.clone())
}

/// The whole number that `field` spells, in any way that is free of doubt.
pub(super) fn whole(field: &str) -> Option<i64> {
    field.parse().ok().or_else(|| crate::io::text::read_number(field, None).ok()?.to_integer())
}
