//! What the table says about one option.

use super::setter::Setter;
use crate::model::named_enum;

named_enum! {
    /// The subcommands that take options from the table.
    Task, "task" {
        /// `mcbb solve`
        Solve = "solve",
        /// `mcbb count`
        Count = "count",
        /// `mcbb sample`
        Sample = "sample",
        /// `mcbb heuristic`
        Heuristic = "heuristic",
        /// `mcbb bound`
        Bound = "bound",
        /// `mcbb gaps`
        Gaps = "gaps",
        /// `mcbb explain`
        Explain = "explain",
        /// `mcbb verify`
        Verify = "verify",
        /// `mcbb elaborate`
        Elaborate = "elaborate",
        /// `mcbb convert`
        Convert = "convert",
    }
}

named_enum! {
    /// What an option is about. That decides its heading in the help, and where Python hands it over.
    Group, "group" {
        /// What to look for, and within which limits.
        Run = "run",
        /// Which algorithms to use.
        Method = "method",
        /// The heuristics' parameters. In `mcbb gaps` each takes a list of values.
        Parameter = "parameter",
        /// A keyword of Python's `Problem.with_constraints`.
        Constraint = "constraint",
        /// The parts of a graph, which come before its constraints.
        Partition = "partition",
        /// Any other change to the problem.
        Problem = "problem",
        /// How to read a file.
        Reading = "reading",
    }
}

/// One option.
pub struct Entry {
    /// Python's keyword.
    pub name: &'static str,
    /// The command's flag, without its leading dashes.
    pub flag: String,
    /// The type of its value, and what it sets.
    pub setter: Setter,
    /// What it is about.
    pub group: Group,
    /// The subcommands that take it.
    pub tasks: &'static [Task],
    /// Its line in the help.
    pub help: &'static str,
    /// What the help calls its value.
    pub value_name: Option<&'static str>,
    /// A flag of one letter.
    pub short: Option<char>,
    /// Another spelling of the flag.
    pub alias: Option<&'static str>,
    /// The name of an option that the command does not take together with this one.
    pub excludes: Option<&'static str>,
    /// Whether the short help leaves it out.
    pub is_rare: bool,
    /// Whether it concerns a distributed run as a whole, and so is kept from the workers.
    pub is_client_only: bool,
    /// Whether the dimod sampler takes it.
    pub is_in_sampler: bool,
}

impl Entry {
    pub(super) fn new(
        name: &'static str,
        group: Group,
        tasks: &'static [Task],
        setter: Setter,
    ) -> Self {
        let prefix = if matches!(setter, Setter::SwitchOff(_)) { "no-" } else { "" };
        Self {
            name,
            flag: format!("{prefix}{}", name.replace('_', "-")),
            setter,
            group,
            tasks,
            help: "",
            value_name: None,
            short: None,
            alias: None,
            excludes: None,
            is_rare: false,
            is_client_only: false,
            is_in_sampler: false,
        }
    }

    pub(super) fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub(super) fn value(self, name: &'static str) -> Self {
        Self { value_name: Some(name), ..self }
    }

    pub(super) fn short(self, letter: char) -> Self {
        Self { short: Some(letter), ..self }
    }

    pub(super) fn alias(self, flag: &'static str) -> Self {
        Self { alias: Some(flag), ..self }
    }

    pub(super) fn excludes(self, name: &'static str) -> Self {
        Self { excludes: Some(name), ..self }
    }

    pub(super) fn rare(self) -> Self {
        Self { is_rare: true, ..self }
    }

    pub(super) fn client_only(self) -> Self {
        Self { is_client_only: true, ..self }
    }

    pub(super) fn in_sampler(self) -> Self {
        Self { is_in_sampler: true, ..self }
    }
}
