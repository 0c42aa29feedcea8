//! Results as JSON. What a result does not have is `null`.

use std::io::{self, Write};
use std::path::Path;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::{HeuristicOutcome, Marginal, Outcome, Solution};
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

/// A whole number of any size, without an exponent.
struct Digits<'a>(&'a Value);

impl Serialize for Digits<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let digits = serde_json::value::RawValue::from_string(self.0.0.to_plain_string());
        digits.map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

/// From each state that some optimum gives to the variable, to the number of those optima.
impl Serialize for Marginal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.counts.iter().map(|(state, count)| (state, Digits(count))))
    }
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
        if_present(&mut map, "count", &self.count.as_ref().map(Digits))?;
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
    #[serde(flatten)]
    extras: Extras<'a>,
}

/// What a list or a count says under the problem's labels.
#[derive(Default, Serialize)]
struct Extras<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    solutions: Option<Vec<Entry<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    samples: Option<Vec<Entry<'a>>>,
    #[serde(flatten)]
    marginals: Option<Marginals<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    value: &'a Value,
    assignment: Labelled<'a>,
}

/// Both are `null` unless the count has found them.
#[derive(Serialize)]
struct Marginals<'a> {
    marginals: Option<ByLabel<'a>>,
    backbone: Option<Backbone<'a>>,
}

/// For a bit or a spin, the number of optima in which it is 1. For any other variable, the number for each state.
struct ByLabel<'a>(&'a Problem, &'a [Marginal]);

impl Serialize for ByLabel<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for (variable, (label, marginal)) in self.0.labels().zip(self.1).enumerate() {
            if self.0.domain(variable).is_binary() {
                map.serialize_entry(&label, &Digits(&marginal.count(1)))?;
            } else {
                map.serialize_entry(&label, marginal)?;
            }
        }
        map.end()
    }
}

struct Backbone<'a>(&'a Problem, &'a [Marginal]);

impl Serialize for Backbone<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let all = self.0.labels().zip(self.1);
        serializer.collect_map(all.filter_map(|(label, it)| Some((label, it.frozen()?))))
    }
}

impl Outcome {
    fn extras<'a>(&'a self, problem: &'a Problem) -> Extras<'a> {
        let entry = |solution: &'a Solution| Entry {
            value: &solution.value,
            assignment: Labelled(problem, solution.view()),
        };
        let marginals = |marginals: &'a Vec<Marginal>| {
            let are_known = self.status.has_assignment() && marginals.len() == problem.variables();
            Marginals {
                marginals: are_known.then_some(ByLabel(problem, marginals)),
                backbone: are_known.then_some(Backbone(problem, marginals)),
            }
        };
        Extras {
            solutions: self.is_list().then(|| self.solutions.iter().map(entry).collect()),
            samples: self.samples.as_ref().map(|samples| samples.iter().map(entry).collect()),
            marginals: self.marginals.as_ref().map(marginals),
        }
    }
}

impl HeuristicOutcome {
    fn extras(&self, _: &Problem) -> Extras<'_> {
        Extras::default()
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
                let solution = Storable { format, version, outcome: self, assignment, extras: self.extras(problem) };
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
