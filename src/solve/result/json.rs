//! Results as JSON. What a result does not have is `null`.

use std::io::{self, Write};
use std::path::Path;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::{HeuristicOutcome, Outcome, Solution};
use crate::check::Verification;
use crate::io::{Labelled, SOLUTION_FORMAT, SOLUTION_VERSION, write_atomically};
use crate::model::{Error, Problem, Status, Value};

fn messages<M: SerializeMap>(map: &mut M, key: &str, messages: &[String]) -> Result<(), M::Error> {
    if messages.is_empty() { Ok(()) } else { map.serialize_entry(key, messages) }
}

fn if_present<M: SerializeMap>(
    map: &mut M,
    key: &str,
    value: &Option<impl Serialize>,
) -> Result<(), M::Error> {
    value.iter().try_for_each(|value| map.serialize_entry(key, value))
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (mut map, found) = (serializer.serialize_map(None)?, self.status.has_assignment());
        map.serialize_entry("status", &self.status)?;
        map.serialize_entry("sense", &self.sense)?;
        map.serialize_entry("value", &found.then_some(&self.value))?;
        map.serialize_entry("bound", &(self.status != Status::Infeasible).then_some(&self.bound))?;
        map.serialize_entry("gap", &found.then_some(self.gap))?;
        map.serialize_entry("tolerance", &self.tolerance)?;
        if_present(&mut map, "violation", &self.violation)?;
        map.serialize_entry("nodes", &self.nodes)?;
        map.serialize_entry("seconds", &self.seconds)?;
        map.serialize_entry("stopped_by", &self.stopped_by)?;
        if let Some(count) = &self.count {
            let digits = serde_json::value::RawValue::from_string(count.0.to_plain_string());
            map.serialize_entry("count", &digits.map_err(serde::ser::Error::custom)?)?;
        }
        if_present(&mut map, "complete", &self.complete)?;
        messages(&mut map, "write_errors", &self.write_errors)?;
        messages(&mut map, "warnings", &self.warnings)?;
        map.end()
    }
}

impl Serialize for HeuristicOutcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("status", &self.status)?;
        map.serialize_entry("sense", &self.sense)?;
        map.serialize_entry("value", &self.status.has_assignment().then_some(&self.value))?;
        if_present(&mut map, "violation", &self.violation)?;
        map.serialize_entry("cuts_generated", &self.cuts_generated)?;
        map.serialize_entry("seconds", &self.seconds)?;
        map.serialize_entry("stopped_by", &self.stopped_by)?;
        messages(&mut map, "warnings", &self.warnings)?;
        map.end()
    }
}

impl Serialize for Verification {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("status", &self.status)?;
        map.serialize_entry("sense", &self.sense)?;
        map.serialize_entry("value", &self.status.has_assignment().then_some(&self.value))?;
        map.serialize_entry("bound", &self.bound)?;
        map.serialize_entry("tolerance", &self.tolerance)?;
        if self.row_tolerance != 0 {
            map.serialize_entry("row_tolerance", &self.row_tolerance)?;
        }
        if_present(&mut map, "violation", &self.violation)?;
        if_present(&mut map, "listed", &self.listed)?;
        if_present(&mut map, "question", &self.question)?;
        if_present(&mut map, "complete", &self.complete)?;
        if_present(&mut map, "others", &self.others)?;
        messages(&mut map, "warnings", &self.warnings)?;
        map.end()
    }
}

#[derive(Serialize)]
struct Storable<'a, T> {
    format: &'static str,
    version: u32,
    #[serde(flatten)]
    outcome: &'a T,
    assignment: Option<Labelled<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    solutions: Option<Vec<Entry<'a>>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    value: &'a Value,
    assignment: Labelled<'a>,
}

impl Outcome {
    fn entries<'a>(&'a self, problem: &'a Problem) -> Option<Vec<Entry<'a>>> {
        let entry = |solution: &'a Solution| Entry {
            value: &solution.value,
            assignment: Labelled(problem, solution.view()),
        };
        self.is_list().then(|| self.solutions.iter().map(entry).collect())
    }
}

impl HeuristicOutcome {
    fn entries(&self, _: &Problem) -> Option<Vec<Entry<'_>>> {
        None
    }
}

macro_rules! stored_as_solution {
    ($($type:ty),*) => {$(
        impl $type {
            /// One JSON object, with the assignment under the labels of `problem`.
            pub fn to_json(&self, problem: &Problem) -> String {
                let mut json = Vec::new();
                self.write_json(problem, &mut json).expect("every key is a string");
                String::from_utf8(json).expect("JSON is UTF-8")
            }

            /// Writes that object as it goes, so that a huge assignment takes no memory.
            pub fn write_json(&self, problem: &Problem, out: impl Write) -> io::Result<()> {
                let (format, version) = (SOLUTION_FORMAT, SOLUTION_VERSION);
                let assignment = self.status.has_assignment().then_some(Labelled(problem, self.view()));
                let solution = Storable { format, version, outcome: self, assignment, solutions: self.entries(problem) };
                Ok(serde_json::to_writer(out, &solution)?)
            }

            /// Writes that object to a file, whole or not at all.
            pub fn save(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<(), Error> {
                write_atomically(path.as_ref(), |out| {
                    self.write_json(problem, &mut *out)?;
                    writeln!(out)
                })
            }
        }
    )*};
}

stored_as_solution!(Outcome, HeuristicOutcome);
