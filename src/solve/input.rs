//! From what the user typed to a problem or an assignment.

use std::path::Path;

use crate::generate::{find_instance, suggest_instance};
use crate::io::{self, ReadOptions, Reading, Text};
use crate::model::{Error, Problem, States};

/// Reads a file, standard input (`-`) or a catalogue instance such as `g05_60.0`.
/// A file of that name wins over the catalogue.
pub fn read(input: impl AsRef<Path>, options: &ReadOptions) -> Result<Reading, Error> {
    let path = input.as_ref();
    let name = path.to_string_lossy();
    if name != "-" && !path.try_exists().unwrap_or(true) {
        if let Some(instance) = find_instance(&name) {
            return Ok(Reading { problem: instance.problem(), format: None, warnings: Vec::new() });
        } else if let Some(suggestion) = suggest_instance(&name) {
            let cause = format!("no such file or catalogue instance; did you mean `{suggestion}`?");
            return Err(Error::io(path, std::io::Error::new(std::io::ErrorKind::NotFound, cause)));
        }
    }
    io::read_file(path, options)
}

/// [`read`] with default options; warnings go to the log.
pub fn load(input: impl AsRef<Path>) -> Result<Problem, Error> {
    let reading = read(input, &ReadOptions::default())?;
    reading.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    Ok(reading.problem)
}

/// Reads an assignment for `problem`: a stored solution, or a plain list of 0/1 or ±1.
/// Warnings go to the log. A problem with a domain that does not fit an `i8` needs [`read_states`].
pub fn read_solution(problem: &Problem, path: impl AsRef<Path>) -> Result<Vec<i8>, Error> {
    match read_assignment(problem, path.as_ref())? {
        States::Narrow(states) => Ok(states),
        States::Wide(_) => {
            Err(Error::invalid("the problem's states do not fit an i8; use `read_states`"))
        }
    }
}

/// [`read_solution`], for states of any domain.
pub fn read_states(problem: &Problem, path: impl AsRef<Path>) -> Result<Vec<i64>, Error> {
    Ok(read_assignment(problem, path.as_ref())?.view().states().collect())
}

pub(crate) fn read_assignment(problem: &Problem, path: &Path) -> Result<States, Error> {
    let reading = io::read_solution(&Text::open(path, None)?, problem)?;
    reading.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    Ok(reading.assignment)
}

/// [`read_states`], for a caller that shows the warnings itself.
pub fn solution_and_warnings(
    problem: &Problem,
    path: impl AsRef<Path>,
) -> Result<(Vec<i64>, Vec<String>), Error> {
    let reading = io::read_solution(&Text::open(path.as_ref(), None)?, problem)?;
    Ok((reading.assignment.view().states().collect(), reading.warnings))
}
