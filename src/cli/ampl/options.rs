//! A modelling tool's options: `name=value` words, in the variable `mcbb_options` and after the stub.

use std::collections::BTreeMap;
use std::ffi::OsString;

use crate::Error;
use crate::cli::flags::Flags;
use crate::front::{self, Group, Request, Setter, Task};

/// What the options ask for. Of two with one name the later holds, and a proof is the default.
pub(super) fn request(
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
