//! `mcbb elaborate`.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::arguments::require_distinct;
use super::flags::Flags;
use super::terminal::{catch_interrupts, fields, print};
use super::{ANSWERED, UNPROVED, input};
use crate::io::{check_writable, write_packed};
use crate::solve::Elaboration;
use crate::{Error, Options};

/// The tree is followed by recursion, and may be as deep as the graph has vertices.
const STACK_BYTES: usize = 256 << 20;

#[derive(clap::Args)]
pub(super) struct ElaborateArguments {
    /// The problem: a file, `-` for standard input, or a catalogue name
    input: PathBuf,
    /// Its certificate, from `mcbb solve --certificate`
    certificate: PathBuf,
    /// The file for the proof, or `-` for standard output
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: PathBuf,
    /// Also write the problem in the checker's own format, for an input that it cannot read; name it .plain
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    problem: Option<PathBuf>,
}

pub(super) fn run(arguments: ElaborateArguments, flags: &Flags) -> Result<u8, Error> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        let thread = builder.spawn_scoped(scope, || elaborate(&arguments, flags));
        let thread = thread
            .map_err(|error| Error::OutOfMemory(format!("no thread could start: {error}")))?;
        match thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
            Err(Error::Stopped { .. }) => {
                log::error!("interrupted before the proof was whole");
                Ok(UNPROVED)
            }
            result => result,
        }
    })
}

fn elaborate(arguments: &ElaborateArguments, flags: &Flags) -> Result<u8, Error> {
    let ElaborateArguments { input, certificate, output, problem: problem_file } = arguments;
    require_distinct([input, certificate, output].into_iter().chain(problem_file))?;
    let is_piped = output == Path::new("-");
    problem_file
        .iter()
        .chain((!is_piped).then_some(output))
        .try_for_each(|it| check_writable(it))?;
    let request = flags.request()?;
    let problem = input::read(input, &request)?;
    let options = Options { cancel: Some(catch_interrupts()), ..request.options };
    let elaboration = Elaboration::prepare(&problem, certificate, &options)?;
    if let Some(path) = problem_file {
        write_packed(path, |out| elaboration.write_problem(out))?;
    }
    if is_piped {
        let mut out = BufWriter::new(io::stdout());
        elaboration.write_proof(&mut out)?;
        return out.flush().map(|()| ANSWERED).map_err(|error| Error::io(output, error));
    }
    // The file's writer knows only of input and output, so any other failure is carried past it.
    let mut elaborated = Ok(());
    let written = write_packed(output, |out| {
        elaborated = elaboration.write_proof(out);
        if elaborated.is_ok() { Ok(()) } else { Err(io::ErrorKind::Other.into()) }
    });
    elaborated.and(written)?;
    let (value, bound) = elaboration.value_and_bound();
    let proof = output.display().to_string();
    print(&fields(&[
        ("value", value.to_string()),
        ("bound", bound.to_string()),
        ("proof", proof),
    ]))?;
    Ok(ANSWERED)
}
