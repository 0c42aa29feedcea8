//! `mcbb STUB -AMPL`: the protocol by which AMPL, Pyomo and JuMP call a solver.
//!
//! The model is in `STUB.nl`, and the answer goes to `STUB.sol`. Options are `name=value` words, in the variable
//! `mcbb_options` and after the stub.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::arguments::starting_now;
use super::flags::Flags;
use super::progress::show_progress;
use super::terminal::{print, warn};
use crate::front::{self, Group, Request, Setter, Task};
use crate::io::{FlatModel, read_nl, write_atomically};
use crate::{Error, Outcome, Sense, Status};

pub(super) const FLAG: &str = "-AMPL";
pub(super) const NAME_AND_VERSION: &str = concat!("mcbb ", env!("CARGO_PKG_VERSION"));

/// AMPL's codes for the end of a run.
const SOLVED: u32 = 0;
const INFEASIBLE: u32 = 200;
const LIMIT_WITH_SOLUTION: u32 = 400;
const LIMIT_WITHOUT_SOLUTION: u32 = 470;
const FAILURE: u32 = 500;

/// The kinds of a suffix with a float, on an objective and on the problem.
const BOUND_SUFFIXES: [u32; 2] = [6, 7];

/// The content of a `.sol` file.
#[derive(Default)]
struct Answer {
    message: String,
    /// From the first line of the `.nl` file.
    options: Vec<String>,
    rows: usize,
    variables: usize,
    values: Vec<f64>,
    code: u32,
    bound: Option<f64>,
}

/// `words` are the arguments other than the flag. `parse` takes those of `mcbb solve`. A failure is also put in the file.
pub(super) fn run(
    words: Vec<OsString>,
    parse: impl Fn(Vec<String>) -> Result<Flags, clap::Error>,
) -> Result<(), Error> {
    let Some((stub, words)) = words.split_first() else {
        return Err(Error::invalid("expected `mcbb STUB -AMPL`"));
    };
    let stub = Path::new(stub);
    let is_whole_name = stub.extension().is_some_and(|extension| extension == "nl");
    let stub = if is_whole_name { stub.with_extension("") } else { stub.into() };
    let mut answer = Answer::default();
    let solved = request(words, parse).and_then(|request| solve(&stub, request, &mut answer));
    if let Err(error) = &solved {
        (answer.message, answer.code) = (format!("failure: {error}"), FAILURE);
    }
    if solved.is_ok() || beside(&stub, "nl").is_file() {
        write_atomically(&beside(&stub, "sol"), |out| answer.write(out))?;
    }
    solved.and_then(|()| print(&format!("{NAME_AND_VERSION}: {}", answer.message)))
}

/// A stub may have dots of its own.
fn beside(stub: &Path, extension: &str) -> PathBuf {
    let mut name = stub.as_os_str().to_owned();
    name.push(format!(".{extension}"));
    name.into()
}

/// What the options ask for. Of two with one name the later holds, and a proof is the default.
fn request(
    words: &[OsString],
    parse: impl Fn(Vec<String>) -> Result<Flags, clap::Error>,
) -> Result<Request, Error> {
    let stated = std::env::var("mcbb_options").unwrap_or_default();
    let stated = shlex::split(&stated.replace('\\', r"\\"));
    let stated = stated.ok_or_else(|| Error::invalid("a quote in `mcbb_options` is not closed"))?;
    let mut words = stated.into_iter().chain(words.iter().map(|it| it.to_string_lossy().into()));
    let mut settings = BTreeMap::from([("prove".to_owned(), "1".to_owned())]);
    while let Some(word) = words.next() {
        let (name, value) = match word.split_once('=') {
            Some((name, value)) => (name.to_owned(), value.to_owned()),
            None => (word, words.next().unwrap_or_default()),
        };
        let name = match name.to_lowercase().as_str() {
            "timelimit" | "timelim" => "time_limit".into(),
            "mipgap" => "gap".into(),
            name => name.to_owned(),
        };
        settings.insert(name, value);
    }
    let flags: Result<Vec<_>, _> = settings.iter().map(|(name, value)| flag(name, value)).collect();
    let first_line = |error: clap::Error| {
        let text = error.to_string();
        Error::invalid(text.lines().next().unwrap_or_default().trim_start_matches("error: "))
    };
    parse(flags?.into_iter().flatten().collect()).map_err(first_line)?.request()
}

/// The flag of `mcbb solve` for an option, or none for a switch at its default.
fn flag(name: &str, value: &str) -> Result<Option<String>, Error> {
    const NOT_FOR_MODELS: [&str; 5] = ["solutions", "all_optima", "within", "initial", "bisection"];
    let is_taken = |entry: &&front::Entry| {
        let is_for_solver = matches!(entry.group, Group::Run | Group::Method | Group::Parameter);
        let is_for_solve = entry.tasks.contains(&Task::Solve) && !NOT_FOR_MODELS.contains(&name);
        (is_for_solver && is_for_solve) || name == "row_tolerance"
    };
    let unknown = || Error::invalid(format!("there is no option `{name}`"));
    let entry = front::find(name).filter(is_taken).ok_or_else(unknown)?;
    let is_on_with_flag = match entry.setter {
        Setter::Switch(_) => true,
        Setter::SwitchOff(_) => false,
        _ => return Ok(Some(format!("--{}={value}", entry.flag))),
    };
    let is_on = match value.to_lowercase().as_str() {
        "1" | "true" | "yes" => true,
        "0" | "false" | "no" => false,
        _ => return Err(Error::invalid(format!("the option `{name}` is 0 or 1"))),
    };
    Ok((is_on == is_on_with_flag).then(|| format!("--{}", entry.flag)))
}

fn solve(stub: &Path, request: Request, answer: &mut Answer) -> Result<(), Error> {
    let started = Instant::now();
    let file = read_nl(&beside(stub, "nl"))?;
    let mut model = file.model;
    (answer.options, answer.rows, answer.variables) =
        (file.options, model.rows.len(), model.variables.len());
    take_names(stub, &mut model);
    let reading = model.to_problem()?;
    warn(&reading.warnings);
    let problem = request.amended(reading.problem)?;
    let outcome =
        crate::solve_with(&problem, &starting_now(request.options, started), show_progress())?;
    warn(&outcome.warnings);
    warn(&outcome.write_errors);
    if outcome.status.has_assignment() {
        answer.values = model.values(&problem, &outcome.states())?;
    }
    answer.code = match outcome.status {
        Status::Optimal => SOLVED,
        Status::Infeasible => INFEASIBLE,
        Status::Feasible => LIMIT_WITH_SOLUTION,
        _ => LIMIT_WITHOUT_SOLUTION,
    };
    answer.bound = (outcome.status != Status::Infeasible).then(|| outcome.bound.to_f64());
    answer.message = message(&outcome);
    Ok(())
}

/// The writer may have left the names of the variables and of the rows beside the model. They only serve messages.
fn take_names(stub: &Path, model: &mut FlatModel) {
    let read = |extension| std::fs::read_to_string(beside(stub, extension)).unwrap_or_default();
    for (variable, name) in model.variables.iter_mut().zip(read("col").lines()) {
        variable.name = name.into();
    }
    for (row, name) in model.rows.iter_mut().zip(read("row").lines()) {
        row.name = Some(name.into());
    }
}

/// Such as `feasible, objective 17, upper bound 19, 40 nodes, stopped by time`. `mcbb.pyomo` reads it.
fn message(outcome: &Outcome) -> String {
    let mut parts = vec![outcome.status.to_string()];
    parts.extend(outcome.status.has_assignment().then(|| format!("objective {}", outcome.value)));
    if outcome.status != Status::Infeasible {
        let side = if outcome.sense == Sense::Maximize { "upper" } else { "lower" };
        parts.push(format!("{side} bound {}", outcome.bound));
    }
    parts.push(format!("{} nodes", outcome.nodes));
    parts.extend(outcome.stopped_by.map(|reason| format!("stopped by {reason}")));
    parts.join(", ")
}

impl Answer {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "{NAME_AND_VERSION}: {}\n\nOptions",
            self.message.replace(char::is_control, " ")
        )?;
        // The count of the options comes first. A second option of 3 would announce a tolerance, which is left out.
        let numbers: Vec<u8> = self.options.iter().map_while(|word| word.parse().ok()).collect();
        let is_plain = matches!(numbers[..], [count @ 2..=4, _, second, ..]
            if numbers.len() == usize::from(count) + 1 && second != 3);
        for number in if is_plain { &numbers[..] } else { &[3, 1, 1, 0] } {
            writeln!(out, "{number}")?;
        }
        writeln!(out, "{}\n0\n{}\n{}", self.rows, self.variables, self.values.len())?;
        self.values.iter().try_for_each(|value| writeln!(out, "{value:?}"))?;
        writeln!(out, "objno 0 {}", self.code)?;
        for (bound, kind) in self.bound.iter().cycle().zip(BOUND_SUFFIXES) {
            writeln!(out, "suffix {kind} 1 10 0 0\nbestbound\n0 {bound:?}")?;
        }
        Ok(())
    }
}
