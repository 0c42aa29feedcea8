//! `mcbb STUB -AMPL`: the protocol by which AMPL, Pyomo and JuMP call a solver.
//!
//! The model is in `STUB.nl`, and the answer goes to `STUB.sol`.

mod answer;
mod options;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::arguments::starting_now;
use super::flags::Flags;
use super::progress::show_progress;
use super::terminal::{print, warn};
use crate::Error;
use crate::front::Request;
use crate::io::{FlatModel, read_nl, write_atomically};
use answer::Answer;
pub(super) use answer::NAME_AND_VERSION;

pub(super) const FLAG: &str = "-AMPL";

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
    let solved =
        options::request(words, parse).and_then(|request| solve(&stub, request, &mut answer));
    if let Err(error) = &solved {
        answer.fail(error);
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
    answer.conclude(&outcome);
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
