//! The list under `solutions` in our own JSON.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{SOLUTION_FORMAT, SolutionReading, by_label, own_states, read_claim};
use crate::io::Text;
use crate::model::{Error, Problem};

#[derive(Deserialize)]
struct ListFile<'a> {
    format: String,
    #[serde(borrow)]
    solutions: &'a RawValue,
}

#[derive(Deserialize)]
struct StoredEntry<'a> {
    #[serde(borrow)]
    value: &'a RawValue,
    assignment: HashMap<String, f64>,
}

/// `None` if the file has no such list. Other tools' files may mean anything by the key.
pub(crate) fn read_entries(
    text: &Text,
    problem: &Problem,
) -> Result<Option<Vec<SolutionReading>>, Error> {
    let file = serde_json::from_str::<ListFile>(&text.content).ok();
    let Some(file) = file.filter(|file| file.format == SOLUTION_FORMAT) else { return Ok(None) };
    let entries: Vec<&RawValue> = serde_json::from_str(file.solutions.get())
        .map_err(|_| Error::in_file(&text.name, "`solutions` is not a list"))?;
    let mut readings = Vec::with_capacity(entries.len());
    for (number, entry) in (1..).zip(entries) {
        let entry: StoredEntry = serde_json::from_str(entry.get()).map_err(|_| {
            Error::in_file(&text.name, format!("solution {number} needs a value and an assignment"))
        })?;
        let assignment = by_label(entry.assignment.into_iter().collect(), problem)
            .and_then(|states| own_states(&states, problem))
            .map_err(|cause| {
                Error::Rejected(format!("{}: solution {number}: {cause}", text.name))
            })?;
        let claimed = Some(read_claim(entry.value, text)?);
        readings.push(SolutionReading { assignment, claimed, warnings: Vec::new() });
    }
    Ok(Some(readings))
}
