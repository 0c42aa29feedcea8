//! The LP format, in the subset that Gurobi, CPLEX, HiGHS, SCIP and dimod all load.

use std::collections::HashSet;
use std::io::{self, Write};

use crate::model::{Constraint, Decimal, Domain, Kind, Labels, Problem, Product, Sense};

/// A line is broken once it is this long. With two names added it stays within CPLEX's 510 characters.
const LINE: usize = 80;
const MAX_NAME: usize = 160;

/// Words that some reader takes for a keyword, wherever they stand.
const KEYWORDS: &str = "min minimize minimise minimum max maximize maximise maximum subject such st \
    subjectto subjto suchthat bounds bound binary binaries bin bins general generals gen gens integer \
    integers int ints semis semi semicontinuous sos sos1 sos2 s1 s2 pwl pwlobj genconstrs scenario lazy \
    user end free obj";

fn is_safe_name(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    // After a coefficient, `e1` reads as an exponent; `info` and `nancy` start like numbers.
    let exponent = lower
        .strip_prefix('e')
        .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_alphabetic() && c != 'e'));
    let numeric = exponent || lower.starts_with("inf") || lower.starts_with("nan");
    name.len() <= MAX_NAME
        && name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !numeric
        && !KEYWORDS.split(' ').any(|word| word == lower)
}

/// Whether the format can state the problem in its own variables.
pub(super) fn holds(problem: &Problem) -> bool {
    let is_pair = |product: &Product| product.cases.is_empty() && product.degree() == 2;
    let is_constant = |product: &Product| product.degree() == 0;
    let holds_row = |row: &Constraint| {
        row.softness.is_none()
            && row.products.iter().all(|product| is_pair(product) || is_constant(product))
            && row.condition.is_none_or(|case| problem.is_bit(case.variable) && row.degree() == 1)
    };
    problem.kind == Kind::Qubo
        && problem
            .domains
            .iter()
            .flatten()
            .all(|domain| matches!(domain, Domain::Bit | Domain::Integer(..)))
        && problem.products.iter().all(is_pair)
        && problem.constraints.iter().all(holds_row)
}

/// Whether the file has to call the variables x0, x1 and so on.
pub(super) fn renames(problem: &Problem) -> bool {
    matches!(&problem.labels, Labels::Named(names) if !names.iter().all(|name| is_safe_name(name)))
}

fn names(problem: &Problem) -> Vec<String> {
    match &problem.labels {
        Labels::Numbered { .. } => problem.labels().map(|label| format!("x{label}")).collect(),
        Labels::Named(names) if !renames(problem) => names.clone(),
        Labels::Named(names) => (0..names.len()).map(|index| format!("x{index}")).collect(),
    }
}

/// The variable, fixed at 1, that carries the objective's constant. That is how Gurobi writes one.
/// It reads a bare number as the name of a new variable, and then solves another problem.
fn name_of_constant(names: &[String]) -> String {
    let mut name = String::from("Constant");
    while names.contains(&name) {
        name.push('_');
    }
    name
}

fn signed(value: Decimal) -> String {
    let text = value.to_string();
    match text.strip_prefix('-') {
        Some(size) => format!("- {size}"),
        None => format!("+ {text}"),
    }
}

/// Writes `items` with spaces between them, on indented lines.
fn wrapped(out: &mut dyn Write, items: impl Iterator<Item = String>) -> io::Result<()> {
    let mut length = 0;
    for item in items {
        if length > LINE {
            writeln!(out)?;
            length = 0;
        }
        write!(out, " {item}")?;
        length += 1 + item.len();
    }
    Ok(())
}

/// Writes (i, j, coefficient) in brackets, and then `suffix`, unless there is none.
fn bracket(
    out: &mut dyn Write,
    pairs: impl Iterator<Item = (usize, usize, Decimal)>,
    names: &[String],
    suffix: &str,
) -> io::Result<()> {
    let mut pairs = pairs.peekable();
    if pairs.peek().is_none() {
        return Ok(());
    }
    let product = |(i, j, q): (usize, usize, Decimal)| match i == j {
        true => format!("{} {} ^2", signed(q), names[i]),
        false => format!("{} {} * {}", signed(q), names[i], names[j]),
    };
    write!(out, "\n + [")?;
    wrapped(out, pairs.map(product))?;
    write!(out, " ]{suffix}")
}

fn as_pair(product: &Product) -> (usize, usize, Decimal) {
    (product.variables[0] as usize, product.variables[1] as usize, product.coefficient)
}

/// Each row as its name's suffix, its relation and its limit. Few readers take a range in one row.
fn sides(constraint: &Constraint) -> Vec<(&'static str, &'static str, Decimal)> {
    match (constraint.lower, constraint.upper) {
        (Some(lower), Some(upper)) if lower == upper => vec![("", "=", lower)],
        (Some(lower), Some(upper)) => vec![("_lower", ">=", lower), ("_upper", "<=", upper)],
        (Some(lower), None) => vec![("", ">=", lower)],
        (None, Some(upper)) => vec![("", "<=", upper)],
        (None, None) => Vec::new(),
    }
}

/// A row without terms gets the variable `any`, times 0.
fn rows(
    constraints: &[Constraint],
    names: &[String],
    any: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut taken = HashSet::new();
    for (constraint, number) in constraints.iter().zip(1..) {
        let own = constraint.name().filter(|name| is_safe_name(name));
        for (suffix, relation, limit) in sides(constraint) {
            let mut name = own.map_or(format!("c{number}"), String::from) + suffix;
            while !taken.insert(name.clone()) {
                name += &format!("_{number}");
            }
            write!(out, " {name}:")?;
            if let Some((variable, state)) = constraint.condition() {
                write!(out, " {} = {state} ->", names[variable])?;
            }
            if constraint.terms.is_empty() {
                write!(out, " 0 {any}")?;
            }
            wrapped(out, constraint.terms().map(|(i, a)| format!("{} {}", signed(a), names[i])))?;
            bracket(out, constraint.products.iter().map(as_pair), names, "")?;
            writeln!(out, " {relation} {limit}")?;
        }
    }
    Ok(())
}

/// The line under `Bounds` for an integer.
fn bounds(name: &str, domain: Domain) -> Option<String> {
    let Domain::Integer(lower, upper) = domain else { return None };
    Some(match (lower, upper) {
        (Some(lower), Some(upper)) => format!("{lower} <= {name} <= {upper}"),
        (Some(lower), None) => format!("{name} >= {lower}"),
        (None, Some(upper)) => format!("-inf <= {name} <= {upper}"),
        (None, None) => format!("{name} free"),
    })
}

/// The format must [hold](holds) `problem`, which has one term for each pair, and one for each variable in a row.
pub(super) fn write(problem: &Problem, out: &mut dyn Write) -> io::Result<()> {
    let names = names(problem);
    if renames(problem) {
        for (name, label) in names.iter().zip(problem.labels()) {
            let shown: String = label.escape_default().take(2 * MAX_NAME).collect();
            writeln!(out, "\\ {name} is \"{shown}\"")?;
        }
    }
    let sense = if problem.sense == Sense::Maximize { "Maximize" } else { "Minimize" };
    write!(out, "{sense}\n obj:")?;
    // Every variable gets a linear term, so that they first appear in their own order.
    let mut linear = vec![Decimal::default(); problem.variables()];
    problem.terms().filter(|term| term.0 == term.1).for_each(|(i, _, value)| linear[i] = value);
    wrapped(
        out,
        linear.iter().zip(&names).map(|(&value, name)| format!("{} {name}", signed(value))),
    )?;
    // A row needs a variable, even in a problem that has none.
    let needs_variable = names.is_empty() && !problem.constraints.is_empty();
    let constant = (!problem.offset.is_zero() || needs_variable).then(|| name_of_constant(&names));
    if let Some(name) = &constant {
        write!(out, "\n {} {name}", signed(problem.offset))?;
    }
    let pairs =
        problem.terms().filter(|term| term.0 != term.1).chain(problem.products.iter().map(as_pair));
    bracket(out, pairs.map(|(i, j, q)| (i, j, q.doubled())), &names, " / 2")?;
    write!(out, "\nSubject To\n")?;
    if let Some(any) = names.first().or(constant.as_ref()) {
        rows(&problem.constraints, &names, any, out)?;
    }
    let ranges =
        names.iter().enumerate().filter_map(|(index, name)| bounds(name, problem.domain(index)));
    let ranges: Vec<String> = ranges.chain(constant.map(|name| format!("{name} = 1"))).collect();
    if !ranges.is_empty() {
        writeln!(out, "Bounds\n {}", ranges.join("\n "))?;
    }
    let listed = |are_integers| {
        (0..names.len()).filter(move |&index| problem.is_integer(index) == are_integers)
    };
    for (heading, are_integers) in [("Binaries", false), ("Generals", true)] {
        if listed(are_integers).next().is_some() {
            writeln!(out, "{heading}")?;
            wrapped(out, listed(are_integers).map(|index| names[index].clone()))?;
            writeln!(out)?;
        }
    }
    writeln!(out, "End")
}
