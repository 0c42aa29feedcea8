//! Writers for the common formats.

use std::io::{self, Write};
use std::path::Path;

use super::format::extension;
use super::text::as_text_cell;
use super::{Format, write_atomically};
use crate::model::{Decimal, Error, Kind, Labels, Problem, Sense, Term};

/// Terms on one line of an LP file; some readers limit the length of a line.
const TERMS_PER_LINE: usize = 6;

/// Writes `problem` to `path` (`-` is standard output), packed if the name ends in `.gz`.
///
/// `format` is one of `rudy`, `edgelist`, `biqmac`, `qbsolv`, `coo` and `lp`. The file has the same
/// optimal assignments. The result lists what the format could not hold, such as a sense, a
/// constant or labels; if it is empty, the optimum is the same too.
pub fn write(
    problem: &Problem,
    format: Format,
    path: impl AsRef<Path>,
) -> Result<Vec<String>, Error> {
    let path = path.as_ref();
    let (problem, notes) = adapt(problem.clone(), format)?;
    let content = |out: &mut dyn Write| match format {
        Format::Rudy | Format::BiqMac => triplets(&problem, out),
        Format::EdgeList => edge_list(&problem, &extension(path), out),
        Format::Qbsolv => qbsolv(&problem, out),
        Format::Coo => coo(&problem, out),
        _ => lp(&problem, out),
    };
    if path == Path::new("-") {
        let mut out = io::BufWriter::new(io::stdout().lock());
        content(&mut out).and_then(|()| out.flush()).map_err(|error| Error::io(path, error))?;
    } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        write_atomically(path, |out| {
            let mut packed =
                io::BufWriter::new(flate2::write::GzEncoder::new(out, Default::default()));
            content(&mut packed)?;
            packed.into_inner()?.finish().map(drop)
        })?;
    } else {
        write_atomically(path, content)?;
    }
    Ok(notes)
}

/// The problem in the kind and sense that `format` has, and notes on what that changed.
fn adapt(problem: Problem, format: Format) -> Result<(Problem, Vec<String>), Error> {
    let (variables, sense, mut notes) = (problem.variables(), problem.sense, Vec::new());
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
        Format::Lp => problem.labels().all(|label| is_lp_name(&label)),
        Format::Coo => {
            problem.labels().all(|label| label.parse::<u32>().is_ok_and(|n| n.to_string() == label))
        }
        _ => false,
    };
    if !keeps_labels {
        let first = usize::from(matches!(format, Format::Rudy | Format::BiqMac));
        if format == Format::Lp {
            let names: Vec<String> = match problem.labels {
                Labels::Numbered { .. } => {
                    problem.labels().map(|label| format!("x{label}")).collect()
                }
                Labels::Named(_) => {
                    (0..problem.variables()).map(|index| format!("x{index}")).collect()
                }
            };
            notes.extend(
                matches!(problem.labels, Labels::Named(_))
                    .then(|| "variables are renamed x0, x1, …".into()),
            );
            problem.labels = Labels::Named(names);
        } else {
            if problem.labels().zip(first..).any(|(label, number)| label != number.to_string()) {
                notes.push(format!(
                    "{format} cannot hold the labels, so variables are numbered from {first}"
                ));
            }
            problem.labels = Labels::Numbered { first, count: problem.variables() };
        }
    }
    if problem.variables() > variables {
        let added = problem.label(variables);
        notes.push(format!("vertex {added} was added: variables on its side are 0 (or −1)"));
    }
    Ok((problem, notes))
}

/// Whether a label reads back as itself from a table.
fn is_plain_cell(label: &str) -> bool {
    let respelt =
        Decimal::read(label).is_ok_and(|n| n.to_integer().is_some() && n.to_string() != label);
    !label.is_empty() && label.trim() == label && !label.contains(char::is_control) && !respelt
}

fn is_lp_name(label: &str) -> bool {
    const KEYWORDS: &str = "min minimize minimise minimum max maximize maximise maximum subject such st bounds \
        bound binary binaries bin general generals gen integers semis semi sos pwlobj lazy user end free inf infinity";
    label.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !KEYWORDS.split(' ').any(|word| word.eq_ignore_ascii_case(label))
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

fn lp(problem: &Problem, out: &mut dyn Write) -> io::Result<()> {
    let signed = |value: Decimal| match value.to_string() {
        text if text.starts_with('-') => format!("- {}", &text[1..]),
        text => format!("+ {text}"),
    };
    let wrapped = |out: &mut dyn Write, items: &mut dyn Iterator<Item = String>| {
        let gap = |count: usize| {
            if count > 0 && count.is_multiple_of(TERMS_PER_LINE) { "\n " } else { " " }
        };
        items.enumerate().try_for_each(|(count, item)| write!(out, "{}{item}", gap(count)))
    };
    write!(
        out,
        "{}\n obj:",
        if problem.sense == Sense::Maximize { "Maximize" } else { "Minimize" }
    )?;
    // Every variable gets a linear term, so that they first appear in their own order.
    let mut linear = vec![Decimal::default(); problem.variables()];
    problem.terms().filter(|term| term.0 == term.1).for_each(|(i, _, value)| linear[i] = value);
    wrapped(
        out,
        &mut linear
            .iter()
            .zip(problem.labels())
            .map(|(&value, name)| format!("{} {name}", signed(value))),
    )?;
    if problem.terms().any(|(i, j, _)| i != j) {
        let product = |(i, j, q): (_, _, Decimal)| {
            format!("{} {} * {}", signed(q.doubled()), problem.label(i), problem.label(j))
        };
        write!(out, "\n + [")?;
        wrapped(out, &mut problem.terms().filter(|term| term.0 != term.1).map(product))?;
        write!(out, " ] / 2")?;
    }
    if !problem.offset.is_zero() {
        write!(out, " {}", signed(problem.offset))?;
    }
    write!(out, "\nSubject To\nBinaries\n")?;
    wrapped(out, &mut problem.labels().map(String::from))?;
    writeln!(out, "\nEnd")
}
