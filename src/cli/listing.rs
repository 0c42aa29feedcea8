//! A list's table in the text output.

use std::io::{self, Write};

use super::assignment;
use crate::io::words;
use crate::{Problem, Solution};

/// A terminal shows this many rows of a table.
pub(super) const TERMINAL_ROWS: usize = 30;

/// Writes a row for each solution. For a terminal it leaves out the end of a long list, and of a long row.
pub(super) fn write(
    problem: &Problem,
    solutions: &[Solution],
    is_terminal: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let shown = if is_terminal { solutions.len().min(TERMINAL_ROWS) } else { solutions.len() };
    let values: Vec<String> = solutions[..shown].iter().map(|row| row.value.to_string()).collect();
    let Some(width) = values.iter().map(|value| value.len().max("value".len())).max() else {
        return Ok(());
    };
    writeln!(out, "\n{:>width$}  assignment", "value")?;
    for (value, solution) in values.iter().zip(solutions) {
        write!(out, "{value:>width$} ")?;
        assignment::write(words(problem, solution.view()), is_terminal, out)?;
        writeln!(out)?;
    }
    match solutions.len() - shown {
        0 => Ok(()),
        rest => writeln!(out, "… and {rest} more; --output FILE or --json gives all"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_terminal_gets_a_shortened_table() {
        let problem = Problem::qubo(2, [(0, 1, 1)]).unwrap();
        let solutions = vec![Solution::new(0.into(), vec![0, 1].into()); 50];
        let table = |is_terminal| {
            let mut out = Vec::new();
            write(&problem, &solutions, is_terminal, &mut out).unwrap();
            String::from_utf8(out).unwrap()
        };
        let rows = |count| "\nvalue  assignment\n".to_owned() + &"    0  0 1\n".repeat(count);
        assert_eq!(table(false), rows(50));
        assert_eq!(table(true), rows(30) + "… and 20 more; --output FILE or --json gives all\n");
    }
}
