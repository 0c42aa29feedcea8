//! The keywords that open the sections of an LP file.

use crate::model::Sense;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Objective(Sense),
    /// Lazy constraints are among these: a solver may add them late, but they must hold.
    Constraints,
    /// Hints that tighten a relaxation, and are no part of the model.
    Cuts,
    Bounds,
    Binary,
    General,
    /// Special ordered sets.
    Sets,
    /// Semi-continuous variables and the like.
    Other,
    End,
}

impl Section {
    /// Whether it lists variables.
    pub fn is_list(self) -> bool {
        matches!(self, Self::Binary | Self::General)
    }

    pub fn has_rows(self) -> bool {
        matches!(self, Self::Constraints | Self::Cuts)
    }
}

/// The headings of what cannot be solved, in the dialects of CPLEX, Gurobi, Xpress and SCIP.
const OTHER_SECTIONS: [&str; 12] = [
    "semi-continuous",
    "semicontinuous",
    "semi-integer",
    "semis",
    "semi",
    "s.c.",
    "s.i.",
    "pwlobj",
    "pwl",
    "genconstrs",
    "scenario",
    "multi-objectives",
];

pub(in super::super) fn sense(word: &str) -> Option<Sense> {
    match word.to_lowercase().as_str() {
        "min" | "minimize" | "minimise" | "minimum" => Some(Sense::Minimize),
        "max" | "maximize" | "maximise" | "maximum" => Some(Sense::Maximize),
        _ => None,
    }
}

/// A keyword at the start of a line. It may still be meant as a name.
#[derive(Clone, Copy)]
pub(super) struct Keyword<'a> {
    pub section: Section,
    /// Its one or two words, as they are written.
    pub text: &'a str,
    pub has_colon: bool,
    /// The line after it and its colon.
    pub rest: &'a str,
}

impl<'a> Keyword<'a> {
    pub fn starting(line: &'a str) -> Option<Self> {
        let (section, rest) = section_and_rest(line)?;
        let text = line[..line.len() - rest.len()].trim_end();
        Some(Self {
            section,
            text: text.trim_end_matches(':'),
            has_colon: text.ends_with(':') || rest.starts_with(':'),
            rest: rest.trim_start_matches(':').trim_start(),
        })
    }
}

/// The section that the first words of `line` name, and the rest of the line.
fn section_and_rest(line: &str) -> Option<(Section, &str)> {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let rest = rest.trim_start();
    let (second, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    let word = word.trim_end_matches(':').to_lowercase();
    Some(match (word.as_str(), second.trim_end_matches(':').to_lowercase().as_str()) {
        // Gurobi adds how lazy they are.
        ("lazy", "constraints") if after.trim().parse::<u8>().is_ok() => (Section::Constraints, ""),
        ("subject", "to") | ("such", "that") | ("lazy", "constraints") | ("delayed", "rows") => {
            (Section::Constraints, after)
        }
        ("user" | "model", "cuts") => (Section::Cuts, after),
        ("general", "constraints" | "constraint" | "constrs") => (Section::Other, after),
        ("st" | "s.t." | "st.", _) => (Section::Constraints, rest),
        ("bounds" | "bound", _) => (Section::Bounds, rest),
        ("binary" | "binaries" | "bin" | "bins", _) => (Section::Binary, rest),
        ("general" | "generals" | "gen" | "gens", _) => (Section::General, rest),
        ("integer" | "integers" | "int" | "ints", _) => (Section::General, rest),
        ("sos", _) => (Section::Sets, rest),
        ("end", "") => (Section::End, rest),
        (word, _) if OTHER_SECTIONS.contains(&word) => (Section::Other, rest),
        _ => (Section::Objective(sense(&word)?), rest),
    })
}
