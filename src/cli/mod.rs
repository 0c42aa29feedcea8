//! The `mcbb` command: arguments in, text out. It is public only for the executables that wrap it.

mod ampl;
mod answer;
mod arguments;
mod assignment;
mod bound;
mod convert;
mod count;
mod elaborate;
mod explain;
mod extension;
mod flags;
mod gaps;
mod generate;
mod heuristic;
mod input;
mod instances;
mod listing;
mod marginals;
mod outcome;
mod progress;
mod solve;
mod spectrum;
mod terminal;
mod verify;
mod wording;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::Error;
use crate::front::set_wording;
pub use crate::system::Allocator;
use flags::Flags;

/// Exit codes.
const ANSWERED: u8 = 0;
const REJECTED: u8 = 1;
const BAD_INPUT: u8 = 2;
const UNPROVED: u8 = 3;

/// Exact solver for Max-Cut, QUBO and Ising problems
#[derive(Parser)]
#[command(
    name = "mcbb",
    bin_name = "mcbb",
    version,
    after_help = "Try: mcbb solve --prove g05_60.0"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print only results, warnings and errors
    #[arg(short, long, global = true, help_heading = "Output", conflicts_with = "verbose")]
    quiet: bool,
    /// Log what the solver does; twice for more
    #[arg(short, long, global = true, help_heading = "Output", action = clap::ArgAction::Count)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Find the best cut and a valid bound; with --prove, search until it is optimal
    Solve(solve::SolveArguments),
    /// Prove the optimum, and count the assignments that attain it
    Count(count::CountArguments),
    /// Prove the optimum, and draw assignments that attain it, each as likely as any other
    Sample(count::CountArguments),
    /// Run one heuristic alone
    Heuristic(heuristic::HeuristicArguments),
    /// Compute the root bound alone
    Bound(bound::BoundArguments),
    /// Measure heuristics against the optimum, as a table
    Gaps(gaps::GapsArguments),
    /// Find constraints that cannot hold together, none of which can be left out
    Explain(explain::ExplainArguments),
    /// Check a certificate, or evaluate a solution
    Verify(verify::VerifyArguments),
    /// Turn a certificate into a plain proof, for the verified checker
    Elaborate(elaborate::ElaborateArguments),
    /// Make a random graph, a spin glass or a catalogue instance
    Generate(generate::GenerateArguments),
    /// Write a problem in another format
    Convert(convert::ConvertArguments),
    /// List the catalogue of named instances
    Instances(instances::InstancesArguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The subcommands, each with its own arguments and its flags from the table of options.
fn command() -> clap::Command {
    Arguments::command().mut_subcommands(flags::add_to)
}

fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<(Arguments, Flags), clap::Error> {
    let matches = command().try_get_matches_from(arguments)?;
    Ok((Arguments::from_arg_matches(&matches)?, Flags::new(&matches)))
}

/// Runs the command line `arguments`, whose first is the program's name, and returns the exit code.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    // The Python package also runs the command, and needs its own wording back.
    let earlier = set_wording(wording::as_flag);
    let code = execute(arguments);
    set_wording(earlier);
    code
}

fn execute(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    crate::system::take_large_steps();
    #[cfg(target_os = "linux")]
    let _permit = crate::system::ForkPermit::acquire();
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    if let Some(result) = serve_modelling_tool(arguments.get(1..).unwrap_or_default()) {
        return exit_code(result.map(|()| ANSWERED));
    }
    let (arguments, flags) = match parse(arguments) {
        Ok(parsed) => parsed,
        Err(error) => {
            _ = error.print();
            return if error.use_stderr() { BAD_INPUT } else { ANSWERED };
        }
    };
    terminal::start_log(arguments.quiet, arguments.verbose);
    let result = match arguments.command {
        Command::Solve(arguments) => solve::run(arguments, &flags),
        Command::Count(arguments) => count::run(arguments, &flags, None),
        Command::Sample(arguments) => count::run(arguments, &flags, Some(1)),
        Command::Heuristic(arguments) => heuristic::run(arguments, &flags),
        Command::Bound(arguments) => bound::run(arguments, &flags),
        Command::Gaps(arguments) => gaps::run(arguments, &flags),
        Command::Explain(arguments) => explain::run(arguments, &flags),
        Command::Verify(arguments) => verify::run(arguments, &flags),
        Command::Elaborate(arguments) => elaborate::run(arguments, &flags),
        Command::Generate(arguments) => generate::run(arguments),
        Command::Convert(arguments) => convert::run(arguments, &flags),
        Command::Instances(arguments) => instances::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut command(), "mcbb", &mut script);
            terminal::print(&String::from_utf8_lossy(&script)).map(|()| ANSWERED)
        }
    };
    exit_code(result)
}

/// Answers the two calls that AMPL, Pyomo and JuMP make, which have no subcommand. `None` for any other.
fn serve_modelling_tool(words: &[OsString]) -> Option<Result<(), Error>> {
    if words == ["-v"] {
        return Some(terminal::print(ampl::NAME_AND_VERSION));
    }
    let place = words.iter().take(2).position(|word| word == ampl::FLAG)?;
    terminal::start_log(false, 0);
    let solve_flags = |flags: Vec<String>| {
        let words = ["mcbb", "solve", "-"].map(String::from).into_iter().chain(flags);
        parse(words.map(OsString::from)).map(|(_, flags)| flags)
    };
    Some(ampl::run([&words[..place], &words[place + 1..]].concat(), solve_flags))
}

fn exit_code(result: Result<u8, Error>) -> u8 {
    match result {
        Ok(code) => code,
        Err(error) if terminal::is_closed_pipe(&error) => ANSWERED,
        Err(error) => {
            log::error!("{error}");
            match error {
                Error::Rejected(_) => REJECTED,
                Error::Stopped { .. } => UNPROVED,
                _ => BAD_INPUT,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_argument_definitions_are_consistent() {
        super::command().debug_assert();
    }
}
