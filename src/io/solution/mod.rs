//! Solutions: our own JSON, tables and text, a bare JSON object of states, SCIP's files, and other
//! tools' lists.

mod entries;
mod helpers;
mod list;
mod order;
mod scip;
mod table;
mod words;

use std::collections::HashMap;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use super::Text;
use super::text::excerpt;
use crate::model::{Assignment, Error, MAX_STATE, Problem, States, Value};
pub(crate) use entries::read_entries;
use helpers::Helpers;
use order::Remark;
#[cfg(feature = "cli")]
pub(crate) use {
    table::write as write_table, table::write_labelled, table::write_list, words::words,
};

pub(crate) const SOLUTION_FORMAT: &str = "mcbb-solution";
pub(crate) const SOLUTION_VERSION: u32 = 1;

/// How far from a whole number other solvers let an integer be. This is Gurobi's default, the widest.
const INTEGRALITY_TOLERANCE: f64 = 1e-5;

/// An assignment that serialises as an object from labels to states, in the variables' order.
pub(crate) struct Labelled<'a>(pub &'a Problem, pub Assignment<'a>);

impl Serialize for Labelled<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.labels().zip(self.1.states()))
    }
}

#[derive(Deserialize)]
struct Stored<'a> {
    version: Option<u32>,
    #[serde(borrow)]
    value: Option<&'a RawValue>,
    #[serde(deserialize_with = "Option::deserialize")]
    assignment: Option<HashMap<String, f64>>,
}

/// A label and its state.
type NamedState = (String, f64);

/// The states in a file, before they are matched to a problem.
enum Listed {
    Labelled(Vec<NamedState>),
    Bare(Vec<f64>),
}

/// What a solution file says about a problem.
pub(crate) struct SolutionReading {
    /// In the problem's own order and states.
    pub assignment: States,
    /// The value that the file claims for it.
    pub claimed: Option<Value>,
    pub warnings: Vec<String>,
}

/// A well-formed file that does not fit the problem is [`Error::Rejected`].
pub(crate) fn read_solution(text: &Text, problem: &Problem) -> Result<SolutionReading, Error> {
    read_solution_at(log::Level::Info, text, problem)
}

/// The same, where the log states the order of a bare list at this `level`.
pub(crate) fn read_solution_at(
    level: log::Level,
    text: &Text,
    problem: &Problem,
) -> Result<SolutionReading, Error> {
    if scip::has_signature(text) {
        return scip::read(text, problem);
    }
    let (states, claimed) = if text.content.trim_start().starts_with('{') {
        read_json(text)?
    } else if let Some(pairs) = table::read(text, problem).or_else(|| words::read(text)) {
        (Listed::Labelled(pairs), None)
    } else {
        (list::read(text, problem)?, None)
    };
    let reject = |cause: String| Error::Rejected(format!("{}: {cause}", text.name));
    let (assignment, warning) = match states {
        Listed::Labelled(mut pairs) => {
            Helpers::of(problem).remove_from(&mut pairs);
            let states = by_label(pairs, problem).map_err(reject)?;
            (own_states(&states, problem).map_err(reject)?, None)
        }
        Listed::Bare(states) => {
            match order::assign(&text.name, problem, &states).map_err(reject)? {
                (assignment, Remark::Doubt(warning)) => (assignment, Some(warning)),
                (assignment, Remark::Plain(statement)) => {
                    log::log!(level, "{statement}");
                    (assignment, None)
                }
            }
        }
    };
    Ok(SolutionReading { assignment, claimed, warnings: Vec::from_iter(warning) })
}

fn read_json(text: &Text) -> Result<(Listed, Option<Value>), Error> {
    let bare = || {
        serde_json::from_str(&text.content).map(|assignment| Stored {
            version: None,
            value: None,
            assignment: Some(assignment),
        })
    };
    let stored: Stored = serde_json::from_str(&text.content)
        .or_else(|error| bare().or(Err(error)))
        .map_err(|error| text.error(error.line(), format!("not a solution: {error}")))?;
    if let Some(version) = stored.version.filter(|&version| version > SOLUTION_VERSION) {
        let cause = format!("solution format {version} needs a newer mcbb");
        return Err(Error::in_file(&text.name, cause));
    }
    let claimed = stored.value.map(|raw| read_claim(raw, text));
    let Some(assignment) = stored.assignment else {
        let cause = "this result has no assignment, as its run found none; \
                     only a certificate shows that there is none";
        return Err(Error::in_file(&text.name, cause));
    };
    Ok((Listed::Labelled(assignment.into_iter().collect()), claimed.transpose()?))
}

fn read_claim(raw: &RawValue, text: &Text) -> Result<Value, Error> {
    let exponent_is_sane = raw.get().split_once(['e', 'E']).is_none_or(|parts| parts.1.len() <= 4);
    let value = raw.get().parse().ok().filter(|_| exponent_is_sane);
    value.map(Value).ok_or_else(|| Error::in_file(&text.name, "`value` is not a number"))
}

fn by_label(pairs: Vec<NamedState>, problem: &Problem) -> Result<Vec<f64>, String> {
    let mut states = HashMap::with_capacity(pairs.len());
    for (label, state) in pairs {
        if states.contains_key(&label) {
            return Err(format!("two values for variable `{}`", excerpt(&label)));
        }
        states.insert(label, state);
    }
    let state = |label: std::borrow::Cow<str>| {
        states.remove(&*label).ok_or_else(|| format!("no value for variable `{}`", excerpt(&label)))
    };
    let ordered = problem.labels().map(state).collect::<Result<_, _>>()?;
    states.keys().min().map_or(Ok(ordered), |extra| {
        Err(format!("the problem has no variable `{}`", excerpt(extra)))
    })
}

/// The whole number that another solver means by a state such as 0.9999999997.
fn rounded(state: f64) -> f64 {
    if (state - state.round()).abs() <= INTEGRALITY_TOLERANCE { state.round() } else { state }
}

/// The states, if each is in its domain. Bits may stand for spins, or spins for bits, if all variables are those.
fn own_states(states: &[f64], problem: &Problem) -> Result<States, String> {
    if states.len() != problem.variables() {
        return Err(format!("{} values for {} variables", states.len(), problem.variables()));
    } else if !problem.is_binary() {
        return whole_states(states, problem);
    }
    let are_all = |low: f64| states.iter().all(|&state| state == low || state == 1.0);
    let is_own = |(variable, &state): (usize, &f64)| {
        state == 1.0 || state == f64::from(problem.domain(variable).low_state())
    };
    if !are_all(0.0) && !are_all(-1.0) && !states.iter().enumerate().all(is_own) {
        return Err("the values must all be 0 or 1, or all be -1 or 1".into());
    }
    let own =
        |(variable, &state)| if state == 1.0 { 1 } else { problem.domain(variable).low_state() };
    Ok(States::Narrow(states.iter().enumerate().map(own).collect()))
}

fn whole_states(states: &[f64], problem: &Problem) -> Result<States, String> {
    let is_whole = |state: f64| state.fract() == 0.0 && state.abs() <= MAX_STATE as f64;
    if let Some(at) = states.iter().position(|&state| !is_whole(state)) {
        let (label, state) = (excerpt(&problem.label(at)), states[at]);
        return Err(format!(
            "variable `{label}` is {state}, but must be a whole number within ±1e15"
        ));
    }
    let whole: Vec<i64> = states.iter().map(|&state| state as i64).collect();
    problem.require_states(Assignment::Wide(&whole)).map_err(|error| error.to_string())?;
    Ok(States::new(problem.is_narrow(), whole.into_iter()))
}
