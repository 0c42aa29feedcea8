//! The types that an option's value can have.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use super::request::Request;
use crate::heuristic::Method;
use crate::model::{Decimal, Error};

type Set<T> = fn(&mut Request, T);
type SetByName = Box<dyn Fn(&mut Request, &str) -> Result<(), Error> + Send + Sync>;

/// The type of an option's value, with the function that records such a value.
pub enum Setter {
    /// Off by default. Its flag takes no value, and turns it on.
    Switch(Set<bool>),
    /// On by default. Its flag starts with `no-`, takes no value, and turns it off.
    SwitchOff(Set<bool>),
    /// An answer to a question that has no default.
    YesOrNo(Set<bool>),
    /// A whole number that is not negative.
    Count(Set<usize>),
    /// The same, with 64 bits on any machine.
    LargeCount(Set<u64>),
    /// A float.
    Float(Set<f64>),
    /// A float, which the command also takes as a quotient such as `1/512`.
    Quotient(Set<f64>),
    /// A float, or the word `sweep` for `None`.
    FloatOrSweep(Set<Option<f64>>),
    /// An exact number.
    Exact(Set<Decimal>),
    /// A number of seconds.
    Seconds(Set<Duration>),
    /// A file's name.
    File(Set<PathBuf>),
    /// Any text.
    Text(Set<String>),
    /// A column's name or number.
    Column(Set<String>),
    /// A list of those.
    Columns(Set<Vec<String>>),
    /// A list of heuristics.
    Methods(Set<Vec<Method>>),
    /// A variant of an enum.
    Choice {
        /// The variants' names.
        names: Vec<String>,
        /// Records the variant of that name, or refuses the name.
        set: SetByName,
    },
    /// A state for each variable.
    Assignment {
        /// For the command, which names a file.
        set_file: Set<PathBuf>,
        /// For Python, which has the states.
        set_states: Set<Vec<i64>>,
    },
}

impl Setter {
    pub(super) fn choice<T>(all: &[T], set: Set<T>) -> Self
    where
        T: Display + FromStr<Err = Error> + 'static,
    {
        let set_by_name = move |request: &mut Request, name: &str| {
            set(request, name.parse()?);
            Ok(())
        };
        Self::Choice { names: all.iter().map(T::to_string).collect(), set: Box::new(set_by_name) }
    }
}

/// Names of heuristics with commas between them, or `none`.
pub fn parse_methods(list: &str) -> Result<Vec<Method>, Error> {
    if list == "none" {
        return Ok(Vec::new());
    }
    list.split(',').map(str::parse).collect()
}
