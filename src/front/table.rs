//! Every option that the command and Python share, in the order of the help.

use std::sync::LazyLock;

use super::entry::{Entry, Group, Task};
use super::request::Request;
use super::setter::Setter::{
    self, Assignment, Column, Columns, Count, Exact, File, Float, FloatOrSweep, LargeCount,
    Methods, Quotient, Seconds, Switch, SwitchOff, Text, YesOrNo,
};
use crate::bound::{BoundKind, Cuts};
use crate::io::{DecimalMark, Format};
use crate::model::{Error, Kind, Problem, Sense, Setting};
use crate::search::Branch;

const SOLVE: &[Task] = &[Task::Solve];
const SEARCHES: &[Task] = &[Task::Solve, Task::Count, Task::Sample];
const WITH_BOUND: &[Task] = &[Task::Solve, Task::Count, Task::Sample, Task::Bound];
const WITH_START: &[Task] = &[Task::Solve, Task::Count, Task::Sample, Task::Heuristic];
const WITH_HEURISTICS: &[Task] =
    &[Task::Solve, Task::Count, Task::Sample, Task::Heuristic, Task::Gaps];
const RUNS: &[Task] = &[
    Task::Solve,
    Task::Count,
    Task::Sample,
    Task::Heuristic,
    Task::Bound,
    Task::Gaps,
    Task::Explain,
];
const RUNS_AND_VERIFY: &[Task] = &[
    Task::Solve,
    Task::Count,
    Task::Sample,
    Task::Heuristic,
    Task::Bound,
    Task::Gaps,
    Task::Explain,
    Task::Verify,
];

/// The options.
pub static TABLE: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let sections = [goals(), surveys(), running(), methods(), parameters(), problem(), reading()];
    sections.into_iter().flatten().collect()
});

/// The option with this name.
pub fn find(name: &str) -> Option<&'static Entry> {
    TABLE.iter().find(|entry| entry.name == name)
}

/// The option that `setting` stands for.
pub fn entry_of(setting: Setting) -> &'static Entry {
    find(setting.name()).expect("every setting has an entry")
}

fn goals() -> Vec<Entry> {
    let option = |name, setter| Entry::new(name, Group::Run, SOLVE, setter);
    vec![
        option("prove", Switch(|r, on| r.options.prove = on))
            .help("Search until the optimum is proved")
            .in_sampler(),
        option("gap", Float(|r, gap| r.options.gap = Some(gap)))
            .value("FRACTION")
            .help("Stop once the bound is within this fraction of the value, such as 0.01")
            .client_only()
            .in_sampler(),
        option("target", Exact(|r, value| r.options.target = Some(value)))
            .value("VALUE")
            .help("Stop once a value at least this good is found")
            .client_only()
            .in_sampler(),
        option("solutions", Count(|r, k| r.options.solutions = Some(k)))
            .value("K")
            .help("List the K best assignments")
            .in_sampler(),
        option("all_optima", Switch(|r, on| r.options.all_optima = on))
            .help("List every optimal assignment")
            .excludes("within")
            .in_sampler(),
        option("within", Exact(|r, distance| r.options.within = Some(distance)))
            .value("DISTANCE")
            .help("List every assignment at most this far from the optimum")
            .in_sampler(),
        option(Setting::Certificate.name(), File(|r, file| r.options.certificate = Some(file)))
            .value("FILE")
            .help("Write a proof that `mcbb verify` can check")
            .client_only()
            .in_sampler(),
    ]
}

fn surveys() -> Vec<Entry> {
    let option = |name, tasks, setter| Entry::new(name, Group::Run, tasks, setter);
    vec![
        option("marginals", &[Task::Count], Switch(|r, on| r.options.marginals = on))
            .help("Also count the optima by each variable's state, and give the backbone"),
        option("samples", &[Task::Sample], Count(|r, n| r.options.samples = Some(n)))
            .short('n')
            .value("N")
            .help("How many optima to draw [default: 1]"),
    ]
}

fn running() -> Vec<Entry> {
    let option = |name, tasks, setter| Entry::new(name, Group::Run, tasks, setter);
    let initial = Assignment {
        set_file: |r, file| r.initial_file = Some(file),
        set_states: |r, states| r.options.initial_states = Some(states),
    };
    vec![
        option("time_limit", RUNS, Seconds(|r, limit| r.options.time_limit = Some(limit)))
            .short('t')
            .value("SECONDS")
            .help("Stop after this many seconds")
            .client_only()
            .in_sampler(),
        option("threads", RUNS, Count(|r, n| r.options.threads = n))
            .value("N")
            .help("Threads to use [default: every core]")
            .in_sampler(),
        option("seed", RUNS, LargeCount(|r, seed| r.options.seed = seed))
            .value("N")
            .help("Seed of the random numbers [default: 0]")
            .in_sampler(),
        option(
            Setting::Bisection.name(),
            RUNS_AND_VERIFY,
            Switch(|r, on| r.options.bisection = on),
        )
        .help("Allow only cuts whose sides differ in size by at most one"),
        option("node_limit", SEARCHES, LargeCount(|r, n| r.options.node_limit = Some(n)))
            .value("N")
            .help("Stop after bounding this many subproblems")
            .client_only()
            .in_sampler(),
        option("checkpoint", SEARCHES, File(|r, file| r.options.checkpoint = Some(file)))
            .value("FILE")
            .help("Save the search here as it goes; the same command resumes from it")
            .client_only()
            .in_sampler(),
        option("initial", WITH_START, initial)
            .value("FILE")
            .help("Start from the solution in this file")
            .client_only()
            .in_sampler(),
    ]
}

fn methods() -> Vec<Entry> {
    let option = |name, tasks, setter| Entry::new(name, Group::Method, tasks, setter);
    let bound = Setter::choice(BoundKind::ALL, |r, kind| r.options.bound = Some(kind));
    let cuts = Setter::choice(Cuts::ALL, |r, cuts| r.options.cuts = Some(cuts));
    let branch = Setter::choice(Branch::ALL, |r, rule| r.options.branch = Some(rule));
    vec![
        option(Setting::Bound.name(), WITH_BOUND, bound)
            .value("NAME")
            .help("The relaxation [default: auto]")
            .in_sampler(),
        option("cuts", WITH_BOUND, cuts)
            .value("LEVEL")
            .help("Inequalities that tighten an SDP bound [default: clique]")
            .in_sampler(),
        option("branch", SEARCHES, branch)
            .value("RULE")
            .help("The branching rule [default: dual-pair]")
            .in_sampler(),
        option("heuristics", SEARCHES, Methods(|r, list| r.options.heuristics = Some(list)))
            .value("LIST")
            .help(
                "Heuristics to run at every subproblem, such as gw,tabu, or `none` \
                 [default: a tuned mix]",
            )
            .in_sampler(),
        option("classic", SEARCHES, Switch(|r, on| r.options.classic = on))
            .help("Powell's algorithm as published; other options override its parts"),
        option("presolve", SEARCHES, SwitchOff(|r, on| r.options.presolve = on))
            .help("Do not reduce the problem, before or during the search")
            .in_sampler(),
    ]
}

fn parameters() -> Vec<Entry> {
    let option = |name, setter| Entry::new(name, Group::Parameter, WITH_HEURISTICS, setter);
    vec![
        option("local_search", SwitchOff(|r, on| r.options.parameters.local_search = on))
            .help("Leave out the local search that follows a method"),
        option("hyperplanes", Count(|r, n| r.options.parameters.hyperplanes = n))
            .value("COUNT")
            .help("gw: random hyperplanes [default: 100]"),
        option("starts", Count(|r, n| r.options.parameters.starts = Some(n)))
            .short('M')
            .value("M")
            .help("circut: random starts [default: 5, or until the time limit]"),
        option("perturbations", Count(|r, n| r.options.parameters.perturbations = n))
            .short('N')
            .value("N")
            .help("circut: perturbations in a row that may fail [default: 10]"),
        option("rho", Quotient(|r, rho| r.options.parameters.rho = rho))
            .value("RHO")
            .help("rank1, rank2: the first penalty [default: 1/512]"),
        option("rank", Count(|r, k| r.options.parameters.rank = k))
            .value("K")
            .help("rank2: the rank to penalise towards [default: 2]"),
        option("alpha", Float(|r, alpha| r.options.parameters.alpha = alpha))
            .value("ALPHA")
            .help("qp: a vertex's capacity, as a multiple of its degree [default: 1]"),
        option("beta", Float(|r, beta| r.options.parameters.beta = beta))
            .value("BETA")
            .help("qp: the total mass, as a multiple of the edges [default: 1]"),
        option("threshold", FloatOrSweep(|r, level| r.options.parameters.threshold = level))
            .value("THRESHOLD")
            .help("qp: the rounding threshold, or `sweep` for the best of all [default: 0.5]"),
        option("steps", LargeCount(|r, n| r.options.parameters.steps = Some(n)))
            .value("COUNT")
            .help("tabu: moves; anneal: sweeps [default: by size, or until the time limit]"),
    ]
}

fn problem() -> Vec<Entry> {
    let option = |name, setter| Entry::new(name, Group::Problem, Task::ALL, setter);
    let constraint = |name, setter| Entry::new(name, Group::Constraint, Task::ALL, setter);
    vec![
        option(Setting::Minimize.name(), Switch(|r, on| set_sense(r, on, Sense::Minimize)))
            .alias("minimise")
            .help("Minimise the objective, whatever the format says")
            .excludes(Setting::Maximize.name()),
        option(Setting::Maximize.name(), Switch(|r, on| set_sense(r, on, Sense::Maximize)))
            .alias("maximise")
            .help("Maximise the objective, whatever the format says"),
        Entry::new(
            Setting::Parts.name(),
            Group::Partition,
            Task::ALL,
            Count(|r, k| r.parts = Some(k)),
        )
        .value("K")
        .help(
            "Split a graph into at most K parts; the assignment gives each vertex's part, from 0",
        ),
        Entry::new("balanced", Group::Partition, Task::ALL, Switch(|r, on| r.is_balanced = on))
            .help("With parts: their sizes differ by at most one"),
        constraint(Setting::Cardinality.name(), Count(|r, k| r.amend(move |p| counted(p, k))))
            .value("K")
            .help("Require exactly K variables at 1 (spins at +1, vertices on side 1)"),
        constraint(
            Setting::RowTolerance.name(),
            Exact(|r, t| r.amend(move |p| p.with_row_tolerance(t))),
        )
        .value("T")
        .help(
            "How far a row may be off, as a share of the sum of its coefficients' sizes; 0 is \
                 exact [default: 0 for typed numbers, and a float's precision for computed ones]",
        )
        .in_sampler(),
    ]
}

fn counted(problem: Problem, ones: usize) -> Result<Problem, Error> {
    let count = problem.variables();
    if count > 0 && !(0..count).any(|variable| problem.domain(variable).is_binary()) {
        return Err(Error::invalid("a cardinality counts bits or spins, and the problem has none"));
    }
    Ok(problem.with_cardinality(ones))
}

fn set_sense(request: &mut Request, is_wanted: bool, sense: Sense) {
    if is_wanted {
        request.amend(move |problem| Ok(problem.with_sense(sense)));
    }
}

fn reading() -> Vec<Entry> {
    let option = |name, setter| Entry::new(name, Group::Reading, Task::ALL, setter);
    let format = Setter::choice(Format::ALL, |r, format| r.reading.format = Some(format));
    let kind = Setter::choice(Kind::ALL, |r, kind| r.reading.kind = Some(kind));
    let mark = Setter::choice(DecimalMark::ALL, |r, mark| r.reading.decimal = Some(mark));
    vec![
        option(Setting::Format.name(), format)
            .value("NAME")
            .help("The file's format [default: by extension, then by content]"),
        option(Setting::Kind.name(), kind)
            .value("KIND")
            .help("What a matrix or a plain list of entries stands for"),
        option(Setting::Columns.name(), Columns(|r, columns| r.reading.columns = Some(columns)))
            .value("SOURCE,TARGET[,WEIGHT]")
            .help(
                "The columns of an edge list that hold its ends and its weight, by name or by \
                 number from 1",
            )
            .rare(),
        option(Setting::Weight.name(), Column(|r, name| r.reading.weight = Some(name)))
            .value("NAME")
            .help(
                "The column or edge attribute that holds the weights, or `none` to give every \
                 edge 1",
            )
            .rare(),
        option(Setting::Index.name(), Count(|r, k| r.reading.index = Some(k)))
            .value("K")
            .help("Which problem of an OR-Library file to read, from 1")
            .rare(),
        option(Setting::Header.name(), YesOrNo(|r, answer| r.reading.header = Some(answer)))
            .value("yes|no")
            .help("Whether a table starts with a row of column names")
            .rare(),
        option(Setting::Decimal.name(), mark)
            .value("MARK")
            .help("The decimal mark, for numbers such as 1,234")
            .rare(),
        option(Setting::Encoding.name(), Text(|r, name| r.reading.encoding = Some(name)))
            .value("NAME")
            .help("The code page of a file that is not Unicode, such as windows-1251")
            .rare(),
        option(
            Setting::MissingWeight.name(),
            Exact(|r, weight| r.reading.missing_weight = Some(weight)),
        )
        .value("W")
        .help("The weight of edges that have none, in a file where others do")
        .rare(),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_setting_has_an_entry() {
        for setting in Setting::ALL {
            assert!(find(setting.name()).is_some(), "{setting}");
        }
    }

    #[test]
    fn every_entry_has_help_and_a_name_of_its_own() {
        for entry in TABLE.iter() {
            assert!(!entry.help.is_empty(), "{}", entry.name);
            assert!(std::ptr::eq(find(entry.name).unwrap(), entry), "{}", entry.name);
        }
    }
}
