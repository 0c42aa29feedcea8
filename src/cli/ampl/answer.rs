//! The `.sol` file.

use std::io::{self, Write};

use crate::{Outcome, Sense, Status};

pub(in crate::cli) const NAME_AND_VERSION: &str = concat!("mcbb ", env!("CARGO_PKG_VERSION"));

/// AMPL's codes for the end of a run.
const SOLVED: u32 = 0;
const INFEASIBLE: u32 = 200;
const LIMIT_WITH_SOLUTION: u32 = 400;
const LIMIT_WITHOUT_SOLUTION: u32 = 470;
const FAILURE: u32 = 500;

/// The kinds of a suffix with a float, on an objective and on the problem.
const BOUND_SUFFIXES: [u32; 2] = [6, 7];

/// What writers put on the first line of an `.nl` file: a count, and that many options.
const USUAL_OPTIONS: [u8; 4] = [3, 1, 1, 0];

#[derive(Default)]
pub(super) struct Answer {
    pub message: String,
    /// From the first line of the `.nl` file.
    pub options: Vec<String>,
    pub rows: usize,
    pub variables: usize,
    pub values: Vec<f64>,
    code: u32,
    bound: Option<f64>,
}

impl Answer {
    pub fn conclude(&mut self, outcome: &Outcome) {
        self.code = match outcome.status {
            Status::Optimal => SOLVED,
            Status::Infeasible => INFEASIBLE,
            Status::Feasible => LIMIT_WITH_SOLUTION,
            _ => LIMIT_WITHOUT_SOLUTION,
        };
        self.bound = (outcome.status != Status::Infeasible).then(|| outcome.bound.to_f64());
        self.message = message(outcome);
    }

    pub fn fail(&mut self, cause: impl std::fmt::Display) {
        (self.message, self.code) = (format!("failure: {cause}"), FAILURE);
    }

    /// The model's own, unless they would announce more numbers in this file. A second option of 3 does.
    fn repeated_options(&self) -> Vec<u8> {
        // On Windows a dependency adds other ways to collect a `Vec<u8>`, so `parse` needs its type.
        let numbers: Vec<u8> =
            self.options.iter().map_while(|word| word.parse::<u8>().ok()).collect();
        let is_plain = numbers.len() == USUAL_OPTIONS.len() && numbers[0] == 3 && numbers[2] != 3;
        if is_plain { numbers } else { USUAL_OPTIONS.into() }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let message = self.message.replace(char::is_control, " ");
        writeln!(out, "{NAME_AND_VERSION}: {message}\n\nOptions")?;
        self.repeated_options().iter().try_for_each(|number| writeln!(out, "{number}"))?;
        writeln!(out, "{}\n0\n{}\n{}", self.rows, self.variables, self.values.len())?;
        self.values.iter().try_for_each(|value| writeln!(out, "{value:?}"))?;
        writeln!(out, "objno 0 {}", self.code)?;
        if let Some(bound) = self.bound {
            for kind in BOUND_SUFFIXES {
                writeln!(out, "suffix {kind} 1 10 0 0\nbestbound\n0 {bound:?}")?;
            }
        }
        Ok(())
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
    parts.extend(outcome.violation.as_ref().map(|amount| format!("violation {amount}")));
    parts.push(format!("{} nodes", outcome.nodes));
    parts.extend(outcome.stopped_by.map(|reason| format!("stopped by {reason}")));
    parts.join(", ")
}
