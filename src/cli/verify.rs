//! `mcbb verify`.

use std::path::PathBuf;

use super::flags::Flags;
use super::terminal::{fields, print, to_json, violation, warn, yes_or_no};
use super::{ANSWERED, input};
use crate::{Error, Status};

#[derive(clap::Args)]
pub(super) struct VerifyArguments {
    /// The problem: a file, `-` for standard input, or a catalogue name
    input: PathBuf,
    /// A certificate, a solution from --output, rows of labels and states, or a plain list of 0/1 or ±1
    file: PathBuf,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub(super) fn run(arguments: VerifyArguments, flags: &Flags) -> Result<u8, Error> {
    let request = flags.request()?;
    let problem = input::read(&arguments.input, &request)?;
    let verified = if request.options.bisection {
        crate::solve::verify_bisection(&problem, &arguments.file)?
    } else {
        crate::verify(&problem, &arguments.file)?
    };
    warn(&verified.warnings);
    let is_certificate = verified.bound.is_some() || verified.status == Status::Infeasible;
    let mut rows = vec![
        ("verified", if is_certificate { "certificate" } else { "solution" }.into()),
        ("status", verified.status.to_string()),
    ];
    if verified.status.has_assignment() {
        rows.push(("value", verified.value.to_string()));
    }
    if let Some(bound) = &verified.bound {
        rows.push(("bound", bound.to_string()));
    }
    if verified.tolerance != 0 {
        rows.push(("tolerance", verified.tolerance.to_string()));
    }
    if verified.row_tolerance != 0 {
        rows.push(("rows", format!("with a tolerance of up to {}", verified.row_tolerance)));
    }
    rows.extend(verified.violation.as_ref().map(violation));
    rows.extend(verified.listed.map(|listed| ("listed", listed.to_string())));
    rows.extend(verified.question.clone().map(|question| ("question", question)));
    rows.extend(verified.complete.map(|complete| ("complete", yes_or_no(complete))));
    rows.extend(verified.others.iter().map(|bound| ("others", format!("no better than {bound}"))));
    print(&if arguments.json { to_json(&verified) } else { fields(&rows) })?;
    Ok(ANSWERED)
}
