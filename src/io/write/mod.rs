//! Writers for the common formats.

mod lp;
mod penalty;

use std::io::{self, Write};
use std::path::Path;

use super::Format;
use super::atomic::write_packed;
use super::format::extension;
use super::text::as_text_cell;
use crate::model::{Constraint, Decimal, Error, Keeps, Kind, Labels, Problem, Sense, Term};
use crate::reformulate::{Context, Stack};
use crate::system::memory;

/// A conversion holds a term, the three that it becomes in a growing list, and their sums.
const BYTES_PER_TERM: usize = 8 * size_of::<Term>();
/// The LP writer holds a name and a coefficient for each variable.
const BYTES_PER_LP_VARIABLE: usize = 80;

/// Writes `problem` to `path` (`-` is standard output), packed if the name ends in `.gz`.
///
/// `format` is one of `rudy`, `edgelist`, `biqmac`, `qbsolv`, `coo` and `lp`. The file has the same
/// optimal assignments. The result lists what the format could not hold, such as a sense, a
/// constant or labels; if it is empty, the optimum is the same too. Only `lp` holds constraints and
/// integers. In the others constraints become penalties that are provably large enough, and integers become bits.
pub fn write(
    problem: &Problem,
    format: Format,
    path: impl AsRef<Path>,
) -> Result<Vec<String>, Error> {
    problem.require_sense_of_file()?;
    let path = path.as_ref();
    let per_variable = if format == Format::Lp { BYTES_PER_LP_VARIABLE } else { 1 };
    let bytes = problem.terms.len() * BYTES_PER_TERM + problem.variables() * per_variable;
    memory::require(bytes, || format!("writing {}", path.display()))?;
    let (problem, notes) = adapt(problem.clone(), format)?;
    let content = |out: &mut dyn Write| match format {
        Format::Rudy | Format::BiqMac => triplets(&problem, out),
        Format::EdgeList => edge_list(&problem, &extension(path), out),
        Format::Qbsolv => qbsolv(&problem, out),
        Format::Coo => coo(&problem, out),
        _ => lp::write(&problem, out),
    };
    if path == Path::new("-") {
        let mut out = io::BufWriter::new(io::stdout().lock());
        content(&mut out).and_then(|()| out.flush()).map_err(|error| Error::io(path, error))?;
    } else {
        write_packed(path, content)?;
    }
    Ok(notes)
}

/// The problem in the kind and sense that `format` has, and notes on what that changed.
fn adapt(mut problem: Problem, format: Format) -> Result<(Problem, Vec<String>), Error> {
    let (mut notes, has_own_tolerance) = (Vec::new(), problem.row_tolerance.is_some());
    let is_linear = |row: &Constraint| row.products.is_empty();
    let is_plain = problem.products.is_empty()
        && !problem.needs_encoding()
        && problem.constraints.iter().all(is_linear);
    if !(is_plain || format == Format::Lp && lp::holds(&problem)) {
        let (quadratic, note) = in_bits(&problem, format)?;
        problem = quadratic;
        notes.push(note);
    }
    if format != Format::Lp && !problem.constraints.is_empty() {
        let (qubo, note) = penalty::penalised(problem)?;
        problem = qubo;
        notes.push(note);
    }
    if has_own_tolerance && !problem.constraints.is_empty() {
        notes.push(
            "the file cannot hold the row tolerance; give it again when you read the file".into(),
        );
    }
    let (variables, sense) = (problem.variables(), problem.sense);
    let (mut problem, wanted) = match format {
        Format::Rudy | Format::EdgeList => (problem.into_max_cut()?, Sense::Maximize),
        Format::Coo if problem.kind == Kind::Ising => (problem.merged()?, Sense::Minimize),
        Format::BiqMac | Format::Qbsolv | Format::Coo => (problem.into_qubo()?, Sense::Minimize),
        Format::Lp => (problem.into_qubo()?, sense),
        _ => {
            let known = "rudy, edgelist, biqmac, qbsolv, coo and lp";
            return Err(Error::invalid(format!(
                "{format} cannot be written; the writers are {known}"
            )));
        }
    };
    let offset = problem.offset;
    if wanted != sense {
        problem = problem.negated();
        notes
            .push(format!("{format} cannot hold the sense `{sense}`, so the objective is negated"));
    }
    if format != Format::Lp && (wanted != sense || !offset.is_zero()) {
        let sign = if wanted == sense { "+" } else { "−" };
        let lost = if offset.is_zero() { "" } else { " (the format cannot hold a constant)" };
        notes.push(format!("original optimum = {offset} {sign} the file's optimum{lost}"));
    }
    let keeps_labels = match format {
        Format::EdgeList => problem.labels().all(|label| is_plain_cell(&label)),
        Format::Lp => true,
        Format::Coo => {
            problem.labels().all(|label| label.parse::<u32>().is_ok_and(|n| n.to_string() == label))
        }
        _ => false,
    };
    if format == Format::Lp && lp::renames(&problem) {
        notes.push("variables are renamed x0, x1, …; the file's comments give their labels".into());
    }
    if !keeps_labels {
        let first = usize::from(matches!(format, Format::Rudy | Format::BiqMac));
        if problem.labels().zip(first..).any(|(label, number)| label != number.to_string()) {
            notes.push(format!(
                "{format} cannot hold the labels, so variables are numbered from {first}"
            ));
        }
        problem.labels = Labels::Numbered { first, count: problem.variables() };
    }
    if problem.variables() > variables {
        let added = problem.label(variables);
        notes.push(format!("vertex {added} was added: variables on its side are 0 (or −1)"));
    }
    Ok((problem, notes))
}

/// The binary quadratic program that the problem is solved as, and a note on what it is.
fn in_bits(problem: &Problem, format: Format) -> Result<(Problem, String), Error> {
    let has_linear_rows = format != Format::Lp;
    let context =
        Context { is_stored: true, has_linear_rows, ..Context::needing(Keeps::AllOptima) };
    let below = Stack::build_whole(problem, context)?.into_bottom();
    let (own, all) = (problem.variables(), below.variables());
    let note = if problem.needs_encoding() {
        format!("{format} cannot hold all of this model, so it is restated exactly, in {all} bits")
    } else {
        format!(
            "{format} cannot hold products of three or more variables{}, so they are reduced exactly; \
             that adds {} variable(s) after the problem's own {own}",
            if has_linear_rows && !problem.constraints.is_empty() {
                ", or products in rows"
            } else {
                ""
            },
            all - own
        )
    };
    Ok((below, note))
}

/// Whether a label reads back as itself from a table.
fn is_plain_cell(label: &str) -> bool {
    let respelt =
        Decimal::read(label).is_ok_and(|n| n.to_integer().is_some() && n.to_string() != label);
    !label.is_empty() && label.trim() == label && !label.contains(char::is_control) && !respelt
}

/// The variables that no term mentions.
fn unused(problem: &Problem) -> impl Iterator<Item = usize> {
    let mut used = vec![false; problem.variables()];
    problem.terms().for_each(|(i, j, _)| (used[i], used[j]) = (true, true));
    (0..used.len()).filter(move |&index| !used[index])
}

fn triplets(problem: &Problem, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{} {}", problem.variables(), problem.terms.len())?;
    for (i, j, value) in problem.terms() {
        let counts_twice = problem.kind == Kind::Qubo && i != j;
        writeln!(out, "{} {} {}", i + 1, j + 1, if counts_twice { value.halved() } else { value })?;
    }
    Ok(())
}

fn edge_list(problem: &Problem, extension: &str, out: &mut dyn Write) -> io::Result<()> {
    if problem.variables() == 0 {
        writeln!(out, "# no vertices")?;
    }
    let delimiter = match extension {
        "csv" => b',',
        "tsv" => b'\t',
        _ => b' ',
    };
    let awkward = problem
        .labels()
        .any(|label| label.contains(|c: char| !c.is_alphanumeric() && !"_-.".contains(c)));
    let quoting = if awkward { csv::QuoteStyle::NonNumeric } else { csv::QuoteStyle::Necessary };
    let mut table =
        csv::WriterBuilder::new().delimiter(delimiter).quote_style(quoting).from_writer(out);
    if delimiter != b' ' {
        table.write_record(["source", "target", "weight"])?;
    }
    // An edge of weight 0 keeps an isolated vertex in the list.
    let isolated = unused(problem).map(|v| (v, (v + 1) % problem.variables(), Decimal::default()));
    for (u, v, weight) in problem.terms().chain(isolated) {
        let (u, v) = (problem.label(u), problem.label(v));
        table.write_record([&*as_text_cell(&u), &*as_text_cell(&v), &weight.to_string()])?;
    }
    table.flush()
}

fn qbsolv(problem: &Problem, out: &mut dyn Write) -> io::Result<()> {
    let (linear, couplers): (Vec<&Term>, Vec<&Term>) =
        problem.terms.iter().partition(|term| term.i == term.j);
    writeln!(out, "p qubo 0 {} {} {}", problem.variables(), linear.len(), couplers.len())?;
    linear
        .iter()
        .chain(&couplers)
        .try_for_each(|term| writeln!(out, "{} {} {}", term.i, term.j, term.coefficient))
}

fn coo(problem: &Problem, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# vartype={}", if problem.kind == Kind::Ising { "SPIN" } else { "BINARY" })?;
    for (i, j, value) in problem.terms().chain(unused(problem).map(|v| (v, v, Decimal::default())))
    {
        // dimod skips lines with an exponent.
        let value = crate::model::Value::from(value).0.to_plain_string();
        writeln!(out, "{} {} {value}", problem.label(i), problem.label(j))?;
    }
    Ok(())
}
