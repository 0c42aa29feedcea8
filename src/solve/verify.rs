//! Checks a stored solution or certificate against a problem.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::capacity::{self, check_memory};
use super::{Status, rounding};
use crate::check::{Certificate, Finding, ListFinding, check, termwise_bound_with_products};
use crate::io::{SolutionReading, Text, gzip, read_entries, read_solution};
use crate::model::{Error, Kind, Problem, Quadratised, Sense, Value};
use crate::proof::Choices;
use crate::proof::certificate::MAGIC;
use crate::search::CHECKPOINT_MAGIC;

/// What [`verify`] established.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// `Optimal` or `Infeasible` only if a certificate proves it.
    pub status: Status,
    /// The direction of the objective.
    pub sense: Sense,
    /// The objective at the file's assignment, or 0 if it has none.
    pub value: Value,
    /// The bound that a certificate proves; `None` for a solution, and for an infeasible problem.
    pub bound: Option<Value>,
    /// As in [`Outcome`](crate::Outcome).
    pub tolerance: Value,
    /// The widest tolerance of a row that the verdict holds for, as a share of the row's size.
    pub row_tolerance: Value,
    /// As in [`Outcome`](crate::Outcome).
    pub violation: Option<Value>,
    /// For a list, stored or in a certificate: how many distinct assignments it holds.
    pub listed: Option<usize>,
    /// For a certificate of a list: what it asks for, such as "all optima" or "the 5 best".
    pub question: Option<String>,
    /// Whether the certificate proves that its list is the whole answer to that question.
    pub complete: Option<bool>,
    /// What it proves of the assignments that it does not hold: none is better than this. `None` if there are none.
    pub others: Option<Value>,
    /// What the caller should know about this result.
    pub warnings: Vec<String>,
}

/// Checks a certificate, or evaluates a solution; `-` is standard input.
/// A false claim or a damaged certificate is [`Error::Rejected`].
pub fn verify(problem: &Problem, file: impl AsRef<Path>) -> Result<Verification, Error> {
    verify_file(problem, file.as_ref(), is_mirrored(problem))
}

/// Whether a cut and its complement are one solution.
pub(super) fn is_mirrored(problem: &Problem) -> bool {
    problem.kind() == Kind::MaxCut && problem.constraints().is_empty()
}

/// The same for all assignments that are one solution.
fn canonical(assignment: &[i8], is_mirrored: bool) -> Vec<i8> {
    let flip = i8::from(is_mirrored && assignment.first() == Some(&1));
    assignment.iter().map(|state| state ^ flip).collect()
}

pub(super) fn verify_file(
    problem: &Problem,
    path: &Path,
    is_mirrored: bool,
) -> Result<Verification, Error> {
    let (name, failed) = (path.display().to_string(), |error| Error::io(path, error));
    let mut input: Box<dyn BufRead> = match name.as_str() {
        "-" => Box::new(std::io::stdin().lock()),
        _ => Box::new(BufReader::new(File::open(path).map_err(failed)?)),
    };
    if gzip::is_packed(input.fill_buf().map_err(failed)?) {
        input = Box::new(BufReader::new(gzip::open(input)));
    }
    let mut start = Vec::new();
    input.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start).map_err(failed)?;
    // A certificate that is damaged or cut short near its start is still no list of numbers.
    let faults = start.iter().zip(MAGIC).filter(|(found, expected)| found != expected).count();
    let input = (&start[..]).chain(input);
    if start.starts_with(CHECKPOINT_MAGIC) {
        Err(Error::in_file(
            name,
            "this is a checkpoint, which proves nothing; --certificate writes a proof",
        ))
    } else if faults * 4 < start.len() {
        let reject = |cause| Error::Rejected(format!("{name}: {cause}"));
        let certificate = Certificate::open(input).map_err(reject)?;
        let choices = certificate.choices.clone();
        let stored = choices.apply(problem).map_err(reject)?;
        capacity::check_products(problem)?;
        let reduced =
            (!stored.products.is_empty()).then(|| Quadratised::new(&stored)).transpose()?;
        check_memory(reduced.as_ref().map_or(&stored, |it| &it.problem), capacity::CHECK)?;
        let mut verified = check_certificate(&stored, reduced.as_ref(), certificate, is_mirrored)
            .map_err(reject)?;
        if !choices.tolerates_as(&Choices::of(problem)) {
            verified.warnings.push(format!(
                "the certificate is for {}, which is not the default for this problem",
                choices.describe()
            ));
        }
        Ok(Verification { row_tolerance: choices.widest().into(), ..verified })
    } else {
        evaluate(problem, &Text::from_reader(name, input, 0, None)?, is_mirrored)
    }
}

/// Takes the variables of a quadratic form off what was proved of it. Its bounds hold as they are.
fn shorten(mut finding: Finding, reduced: &Quadratised, variables: usize) -> Finding {
    finding.assignment.iter_mut().for_each(|states| states.truncate(variables));
    if let Some(list) = &mut finding.list {
        for states in &mut list.assignments {
            // An entry with a wrong state has taken a place that is not its own.
            list.is_complete &= reduced.extend(&states[..variables]) == *states;
            states.truncate(variables);
        }
    }
    finding
}

fn check_certificate(
    problem: &Problem,
    reduced: Option<&Quadratised>,
    certificate: Certificate<impl Read>,
    is_mirrored: bool,
) -> Result<Verification, String> {
    let Finding { assignment, mut bound, mapping, list } = match reduced {
        Some(reduced) => {
            shorten(check(certificate, &reduced.problem)?, reduced, problem.variables())
        }
        None => check(certificate, problem)?,
    };
    if reduced.is_some() {
        bound =
            bound.map(|bound| problem.sense.tighter(bound, termwise_bound_with_products(problem)));
    }
    let mut values = Vec::new();
    for assignments in [assignment.as_slice(), list.as_ref().map_or(&[], |list| &list.assignments)]
    {
        values.extend(problem.checked_values(assignments).map_err(|error| error.to_string())?);
    }
    let value = values.into_iter().reduce(|a, b| if problem.sense.prefers(&a, &b) { a } else { b });
    let held = assignment.iter().chain(list.iter().flat_map(|list| &list.assignments));
    let violation = problem.violation(held.map(Vec::as_slice));
    let mut tolerance = mapping.tolerance();
    // A list is evaluated exactly, so nothing is left of the rounding if all else is no better.
    if let Some((list, value)) = list.as_ref().zip(value.as_ref())
        && list.is_exact
        && !problem.may_have_lost_digits()
        && list.rest.as_ref().is_none_or(|rest| !problem.sense.prefers(rest, value))
    {
        (bound, tolerance) = (Some(value.clone()), Value::default());
    }
    let mut status = match (&value, &bound) {
        (_, None) => Status::Infeasible,
        (None, _) => Status::Unknown,
        (Some(value), Some(bound)) if mapping.meets(value, bound) => Status::Optimal,
        _ => Status::Feasible,
    };
    let value = value.unwrap_or_default();
    let searched = reduced.map_or(problem, |reduced| &reduced.problem);
    let warning = rounding::review(&mut status, searched, &value, &tolerance);
    // The certificate of a bisection with equal sides has each solution both ways round.
    let listed = list.as_ref().map(|list| {
        let solutions = list.assignments.iter().map(|states| canonical(states, is_mirrored));
        solutions.collect::<HashSet<_>>().len()
    });
    let is_doubled =
        is_mirrored && !problem.constraints.is_empty() && problem.variables().is_multiple_of(2);
    let question = list.as_ref().map(|list| question(list, if is_doubled { 2 } else { 1 }));
    // As in a run, rounding that blurs the optimum blurs the list too.
    let complete = list.as_ref().map(|list| list.is_complete && warning.is_none());
    Ok(Verification {
        status,
        sense: problem.sense(),
        value,
        bound,
        tolerance,
        row_tolerance: Value::default(),
        violation,
        listed,
        question,
        complete,
        others: list.and_then(|list| list.rest),
        warnings: Vec::from_iter(warning),
    })
}

/// What a list was asked for, in words. It holds each solution in this many `copies`.
fn question(list: &ListFinding, copies: usize) -> String {
    match (list.limit.map(|limit| limit / copies), &list.distance) {
        (None, None) => "all assignments".into(),
        (Some(limit), None) => format!("the {limit} best"),
        (None, Some(distance)) if *distance == 0 => "all optima".into(),
        (Some(limit), Some(distance)) if *distance == 0 => format!("at most {limit} of the optima"),
        (None, Some(distance)) => format!("all within {distance} of the optimum"),
        (Some(limit), Some(distance)) => {
            format!("the {limit} best within {distance} of the optimum")
        }
    }
}

fn evaluate(problem: &Problem, text: &Text, is_mirrored: bool) -> Result<Verification, Error> {
    let reject = |cause: String| Error::Rejected(format!("{}: {cause}", text.name));
    let solution = read_solution(text, problem)?;
    let value = checked_value(problem, &solution).map_err(reject)?;
    let entries = read_entries(text, problem)?;
    if let Some(entries) = &entries {
        check_entries(problem, entries, is_mirrored).map_err(reject)?;
    }
    let held = entries.iter().flatten().chain([&solution]);
    let violation = problem.violation(held.map(|entry| &entry.assignment[..]));
    let (status, tolerance) = (Status::Feasible, Value::default());
    Ok(Verification {
        status,
        sense: problem.sense(),
        value,
        listed: entries.map(|entries| entries.len()),
        question: None,
        complete: None,
        others: None,
        bound: None,
        tolerance,
        row_tolerance: Choices::of(problem).widest().into(),
        violation,
        warnings: solution.warnings,
    })
}

/// The value of an assignment that obeys the constraints, and has the value that is claimed for it.
fn checked_value(problem: &Problem, solution: &SolutionReading) -> Result<Value, String> {
    problem.check(&solution.assignment).map_err(|error| error.to_string())?;
    let value = problem.value_at(&solution.assignment);
    // Another program may have passed the claim through a float, which shows in a point or an exponent.
    let agrees = |claimed: &Value| {
        *claimed == value
            || (claimed.0.fractional_digit_count() != 0 && claimed.to_f64() == value.to_f64())
    };
    match &solution.claimed {
        Some(claimed) if !agrees(claimed) => {
            Err(format!("it claims the value {claimed}, but has {value}"))
        }
        _ => Ok(value),
    }
}

/// Checks that a list's entries hold, and are distinct and in order.
fn check_entries(
    problem: &Problem,
    entries: &[SolutionReading],
    is_mirrored: bool,
) -> Result<(), String> {
    let (mut seen, mut previous) = (HashMap::new(), None);
    for (number, entry) in (1..).zip(entries) {
        let value =
            checked_value(problem, entry).map_err(|cause| format!("solution {number}: {cause}"))?;
        if let Some(earlier) = seen.insert(canonical(&entry.assignment, is_mirrored), number) {
            return Err(format!("solution {number} repeats solution {earlier}"));
        } else if previous.is_some_and(|previous| problem.sense.prefers(&value, &previous)) {
            return Err(format!("solution {number} is better than the one before it"));
        }
        previous = Some(value);
    }
    Ok(())
}
