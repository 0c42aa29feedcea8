//! Solutions: our own JSON, a bare JSON object of states, and other tools' plain lists.

use std::collections::HashMap;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use super::Text;
use super::text::{Syntax, excerpt, is_number};
use crate::model::{Error, Problem, Value};

pub(crate) const SOLUTION_FORMAT: &str = "mcbb-solution";
pub(crate) const SOLUTION_VERSION: u32 = 1;

/// An assignment that serialises as an object from labels to states, in the variables' order.
pub(crate) struct Labelled<'a>(pub &'a Problem, pub &'a [i8]);

impl Serialize for Labelled<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.labels().zip(self.1))
    }
}

#[derive(Deserialize)]
struct Stored<'a> {
    version: Option<u32>,
    #[serde(borrow)]
    value: Option<&'a RawValue>,
    assignment: HashMap<String, f64>,
}

/// The assignment in `text`, in the problem's own states, and the value that the file claims for it.
/// A well-formed file that does not fit the problem is [`Error::Rejected`].
pub(crate) fn read_solution(
    text: &Text,
    problem: &Problem,
) -> Result<(Vec<i8>, Option<Value>), Error> {
    let reject = |cause: String| Error::Rejected(format!("{}: {cause}", text.name));
    let (states, claimed) = if text.content.trim_start().starts_with('{') {
        let bare = || {
            serde_json::from_str(&text.content).map(|assignment| Stored {
                version: None,
                value: None,
                assignment,
            })
        };
        let stored: Stored = serde_json::from_str(&text.content)
            .or_else(|error| bare().or(Err(error)))
            .map_err(|error| text.error(error.line(), format!("not a solution: {error}")))?;
        if let Some(version) = stored.version.filter(|&version| version > SOLUTION_VERSION) {
            return Err(Error::in_file(
                &text.name,
                format!("solution format {version} needs a newer mcbb"),
            ));
        }
        let claimed = stored.value.map(|raw| {
            let exponent_is_sane =
                raw.get().split_once(['e', 'E']).is_none_or(|parts| parts.1.len() <= 4);
            let value = raw.get().parse().ok().filter(|_| exponent_is_sane);
            value.map(Value).ok_or_else(|| Error::in_file(&text.name, "`value` is not a number"))
        });
        (by_label(stored.assignment, problem).map_err(reject)?, claimed.transpose()?)
    } else {
        (read_list(text, problem)?, None)
    };
    if states.len() != problem.variables() {
        return Err(reject(format!(
            "{} values for {} variables",
            states.len(),
            problem.variables()
        )));
    } else if ![0.0, -1.0]
        .iter()
        .any(|&low| states.iter().all(|&state| state == low || state == 1.0))
    {
        return Err(reject("the values must all be 0 or 1, or all be -1 or 1".into()));
    }
    Ok((
        states.iter().map(|&state| if state == 1.0 { 1 } else { problem.low_state() }).collect(),
        claimed,
    ))
}

fn by_label(mut states: HashMap<String, f64>, problem: &Problem) -> Result<Vec<f64>, String> {
    let state = |label: std::borrow::Cow<str>| {
        states.remove(&*label).ok_or_else(|| format!("no value for variable `{}`", excerpt(&label)))
    };
    let ordered = problem.labels().map(state).collect::<Result<_, _>>()?;
    states.keys().min().map_or(Ok(ordered), |extra| {
        Err(format!("the problem has no variable `{}`", excerpt(extra)))
    })
}

fn truth(token: &str) -> Option<f64> {
    ["false", "true"]
        .iter()
        .position(|word| token.eq_ignore_ascii_case(word))
        .map(|state| state as f64)
}

/// States in the variables' order, in any layout, or one `label state` row for each variable.
fn read_list(text: &Text, problem: &Problem) -> Result<Vec<f64>, Error> {
    let mut rows = text.rows(Syntax::LABELLED);
    let mut table: Vec<(usize, Vec<String>)> = Vec::new();
    while rows.advance()? {
        let has_state = rows.fields.last().is_some_and(|field| {
            let end = field.trim_end_matches([']', ')', '.']);
            end.ends_with(char::is_numeric)
                || end.rsplit([' ', '[', '(']).next().and_then(truth).is_some()
        });
        if !table.is_empty() || has_state {
            table.push((rows.line, rows.fields.iter().map(|field| field.to_string()).collect()));
        }
    }
    if table.is_empty() && problem.variables() > 0 {
        return Err(text.error(1, "expected a solution: JSON, or a list of 0 and 1 or of -1 and 1"));
    }
    let mut state = |line: usize, token: &str| {
        rows.line = line;
        truth(token).map_or_else(|| rows.parse(token, "value").map(|value| value.approximate()), Ok)
    };
    if table.len() == problem.variables()
        && table
            .iter()
            .all(|(_, row)| row.len() == 2 && (is_number(&row[1]) || truth(&row[1]).is_some()))
    {
        let pairs = table.iter().map(|(line, row)| Ok((row[0].clone(), state(*line, &row[1])?)));
        let states = pairs.collect::<Result<_, Error>>()?;
        return by_label(states, problem)
            .map_err(|cause| Error::Rejected(format!("{}: {cause}", text.name)));
    }
    let mut states = Vec::new();
    for (line, row) in &table {
        let tokens =
            row.iter().flat_map(|field| field.split([' ', '\t', ',', ';', '[', ']', '(', ')']));
        for token in tokens.filter(|token| !token.is_empty()) {
            if token.bytes().all(|byte| matches!(byte, b'0' | b'1')) {
                states.extend(token.bytes().map(|bit| f64::from(bit - b'0')));
            } else {
                states.push(state(*line, token)?);
            }
        }
    }
    Ok(states)
}
