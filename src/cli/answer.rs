//! How an assignment is printed and saved.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::terminal::{fields, print, print_with};
use super::{assignment, extension, listing, marginals};
use crate::io::{check_writable, words, write_labelled, write_list, write_packed, write_table};
use crate::model::Assignment;
use crate::{Error, Marginal, Problem, Solution};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Answer {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Write the solution to this file: labels and states if it is .csv or .tsv, else JSON
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Answer {
    /// The file to save to. `--output -` means `--json`.
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    /// Checks that the output can be written.
    pub fn check(&self) -> Result<(), Error> {
        let Some(path) = self.file() else { return Ok(()) };
        extension::require(path, "json csv tsv", "name it .json, .csv or .tsv")?;
        check_writable(path)
    }

    /// Prints the answer, and saves it. One failing does not stop the other.
    /// Without `states` a table has only its header, so that no earlier solution is left in it.
    pub fn deliver(
        &self,
        problem: &Problem,
        states: Option<Assignment>,
        rows: &[(&str, String)],
        json: impl Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let json_line = |out: &mut dyn Write| json(out).and_then(|()| writeln!(out));
        let saved = self.save(json_line, |delimiter, out| match states {
            Some(states) => write_table(problem, states, delimiter, out),
            None => writeln!(out, "label{}state", char::from(delimiter)),
        });
        if self.prints_json() {
            return print_with(json_line).and(saved);
        }
        let Some(states) = states else { return print(&fields(rows)).and(saved) };
        // If the file has failed, these words are the only copy of the assignment.
        let may_shorten = io::stdout().is_terminal() && saved.is_ok();
        let printed = print_with(|out| {
            write!(out, "{}assignment", fields(rows))?;
            match self.file().filter(|_| saved.is_ok()) {
                Some(path) => write!(out, " in {}", path.display())?,
                None => assignment::write(words(problem, states), may_shorten, out)?,
            }
            writeln!(out)
        });
        printed.and(saved)
    }

    /// [`Self::deliver`], for a list or for samples, which go by this `name`.
    pub fn deliver_list(
        &self,
        problem: &Problem,
        (name, solutions): (&str, &[Solution]),
        rows: &[(&str, String)],
        json: impl Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let file = |delimiter, out: &mut dyn Write| {
            let entries = solutions.iter().map(|entry| (&entry.value, entry.view()));
            write_list(problem, entries, delimiter, out)
        };
        let text =
            |shortens, out: &mut dyn Write| listing::write(problem, solutions, shortens, out);
        let heading = format!("{}{name:<11}{}", fields(rows), solutions.len());
        self.deliver_table(&heading, json, file, text)
    }

    /// [`Self::deliver`], for marginals.
    pub fn deliver_marginals(
        &self,
        problem: &Problem,
        found: &[Marginal],
        rows: &[(&str, String)],
        json: impl Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let file = |delimiter, out: &mut dyn Write| {
            write_labelled(problem, marginals::rows(problem, found), delimiter, out)
        };
        let text = |shortens, out: &mut dyn Write| match found {
            [] => Ok(()),
            _ => marginals::write(problem, found, shortens, out),
        };
        self.deliver_table(&format!("{}marginals  {}", fields(rows), found.len()), json, file, text)
    }

    /// `file` is given the delimiter, and `text` whether it may leave out the end of the table.
    fn deliver_table(
        &self,
        heading: &str,
        json: impl Fn(&mut dyn Write) -> io::Result<()>,
        file: impl Fn(u8, &mut dyn Write) -> io::Result<()>,
        text: impl Fn(bool, &mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let json_line = |out: &mut dyn Write| json(out).and_then(|()| writeln!(out));
        let saved = self.save(json_line, file);
        if self.prints_json() {
            return print_with(json_line).and(saved);
        }
        let printed = print_with(|out| {
            if let Some(path) = self.file().filter(|_| saved.is_ok()) {
                return writeln!(out, "{heading} in {}", path.display());
            }
            writeln!(out, "{heading}")?;
            text(io::stdout().is_terminal() && saved.is_ok(), out)
        });
        printed.and(saved)
    }

    fn prints_json(&self) -> bool {
        self.json || self.output.as_deref() != self.file()
    }

    /// Writes the file, if there is one, as its name says. `table` is given the delimiter.
    fn save(
        &self,
        json: impl Fn(&mut dyn Write) -> io::Result<()>,
        table: impl Fn(u8, &mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let Some(path) = self.file() else { return Ok(()) };
        write_packed(path, |out| match crate::io::extension(path).as_str() {
            "csv" => table(b',', out),
            "tsv" => table(b'\t', out),
            _ => json(out),
        })
    }
}
