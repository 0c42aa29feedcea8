//! The table of options as the command's flags.
//!
//! Clap parses each value into a [`Change`], so the flags that were given only have to be applied.

use std::num::ParseFloatError;
use std::sync::Arc;

use clap::builder::{
    BoolValueParser, BoolishValueParser, PathBufValueParser, PossibleValuesParser,
    StringValueParser, TypedValueParser,
};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::terminal::parse_seconds;
use crate::front::{Entry, Group, Request, Setter, TABLE, Task, parse_methods};
use crate::{Decimal, Error};

/// One value of a flag, together with its setter.
type Change = Arc<dyn Fn(&mut Request) -> Result<(), Error> + Send + Sync>;

fn entries(task: Task) -> impl Iterator<Item = &'static Entry> {
    TABLE.iter().filter(move |entry| entry.tasks.contains(&task))
}

/// `subcommand`, with the flags that the table has for it.
pub(super) fn add_to(subcommand: Command) -> Command {
    match subcommand.get_name().parse() {
        Ok(task) => subcommand.args(entries(task).map(flag)),
        Err(_) => subcommand,
    }
}

fn flag(entry: &'static Entry) -> Arg {
    let mut flag = Arg::new(entry.name)
        .long(entry.flag.as_str())
        .short(entry.short)
        .aliases(entry.alias)
        .conflicts_with_all(entry.excludes)
        .help(entry.help)
        .help_heading(heading(entry.group))
        .hide_short_help(entry.is_rare);
    if let Some(name) = entry.value_name {
        flag = flag.value_name(name);
        if entry.group == Group::Parameter {
            flag = taking_a_list(flag);
        }
    }
    with_parser(flag, &entry.setter)
}

fn heading(group: Group) -> Option<&'static str> {
    match group {
        Group::Run | Group::Constraint | Group::Partition => None,
        Group::Method => Some("Method"),
        Group::Parameter => Some("Heuristics' parameters"),
        Group::Problem | Group::Reading => Some("Reading the input"),
    }
}

fn taking_a_list(flag: Arg) -> Arg {
    flag.action(ArgAction::Append).value_delimiter(',')
}

fn with_parser(flag: Arg, setter: &'static Setter) -> Arg {
    match *setter {
        Setter::Switch(set) => {
            changing(flag.action(ArgAction::SetTrue), BoolValueParser::new(), set)
        }
        Setter::SwitchOff(set) => {
            changing(flag.action(ArgAction::SetFalse), BoolValueParser::new(), set)
        }
        Setter::YesOrNo(set) => {
            changing(flag.hide_possible_values(true), BoolishValueParser::new(), set)
        }
        Setter::Count(set) => changing(flag, str::parse::<usize>, set),
        Setter::LargeCount(set) => changing(flag, str::parse::<u64>, set),
        Setter::Float(set) => changing(flag.allow_negative_numbers(true), str::parse::<f64>, set),
        Setter::Quotient(set) => changing(flag, parse_quotient, set),
        Setter::FloatOrSweep(set) => changing(flag, parse_float_or_sweep, set),
        Setter::Exact(set) => {
            changing(flag.allow_negative_numbers(true), str::parse::<Decimal>, set)
        }
        Setter::Seconds(set) => changing(flag.allow_negative_numbers(true), parse_seconds, set),
        Setter::File(set) | Setter::Assignment { set_file: set, .. } => {
            changing(flag.value_hint(clap::ValueHint::AnyPath), PathBufValueParser::new(), set)
        }
        Setter::Text(set) | Setter::Column(set) => changing(flag, StringValueParser::new(), set),
        Setter::Methods(set) => changing(flag, parse_methods, set),
        // Its values make one change together, so they stay text until all are known.
        Setter::Columns(_) => taking_a_list(flag),
        Setter::Choice { ref names, ref set } => {
            let names = PossibleValuesParser::new(names.iter().map(String::as_str));
            let change =
                move |name: String| -> Change { Arc::new(move |request| set(request, &name)) };
            flag.ignore_case(true).value_parser(names.map(change))
        }
    }
}

/// `flag`, whose values `parser` reads and `set` records.
fn changing<T: Clone + Send + Sync + 'static>(
    flag: Arg,
    parser: impl TypedValueParser<Value = T>,
    set: fn(&mut Request, T),
) -> Arg {
    flag.value_parser(parser.map(move |value| change(set, value)))
}

fn change<T: Clone + Send + Sync + 'static>(set: fn(&mut Request, T), value: T) -> Change {
    Arc::new(move |request| {
        set(request, value.clone());
        Ok(())
    })
}

fn parse_quotient(text: &str) -> Result<f64, ParseFloatError> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Ok(numerator.parse::<f64>()? / denominator.parse::<f64>()?)
}

fn parse_float_or_sweep(text: &str) -> Result<Option<f64>, ParseFloatError> {
    if text == "sweep" { Ok(None) } else { text.parse().map(Some) }
}

/// The flags from the table that a subcommand was given.
pub(super) struct Flags {
    /// Each with one change, or with several if it is a parameter that was given a list.
    given: Vec<(&'static Entry, Vec<Change>)>,
}

impl Flags {
    /// Finds them among the `matches` of the whole command line.
    pub fn new(matches: &ArgMatches) -> Self {
        let mut given = Vec::new();
        if let Some((name, matches)) = matches.subcommand()
            && let Ok(task) = name.parse()
        {
            for entry in entries(task) {
                if matches.value_source(entry.name) == Some(ValueSource::CommandLine) {
                    given.push((entry, changes(entry, matches)));
                }
            }
        }
        Self { given }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.given.iter().any(|(entry, _)| entry.name == name)
    }

    /// A request for each combination of the parameters' values. There is at least one.
    pub fn combinations(&self) -> Result<Vec<Request>, Error> {
        let mut requests = vec![Request::default()];
        for (entry, changes) in &self.given {
            for base in std::mem::take(&mut requests) {
                for change in changes {
                    let mut request = base.clone();
                    change(&mut request)?;
                    if entry.group == Group::Parameter {
                        request.options.parameters.named.push(entry.name);
                    }
                    requests.push(request);
                }
            }
        }
        Ok(requests)
    }

    /// The request of a subcommand that takes one value for each parameter.
    pub fn request(&self) -> Result<Request, Error> {
        match <[Request; 1]>::try_from(self.combinations()?) {
            Ok([request]) => Ok(request),
            Err(_) => Err(Error::invalid("only `mcbb gaps` takes lists of parameters")),
        }
    }
}

fn changes(entry: &Entry, matches: &ArgMatches) -> Vec<Change> {
    if let Setter::Columns(set) = entry.setter {
        let columns = matches.get_many::<String>(entry.name).unwrap_or_default();
        return vec![change(set, columns.cloned().collect())];
    }
    matches.get_many::<Change>(entry.name).into_iter().flatten().cloned().collect()
}
