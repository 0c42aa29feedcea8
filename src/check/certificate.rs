//! From a certificate to the verdict on the user's problem.

use std::collections::HashSet;
use std::io::Read;

use super::list::ListFinding;
use super::penalties::check_penalties;
use super::records::{Header, Records};
use super::tree::{Checker, Claim};
use super::{Judgement, Verification, counting_bound, judge, polynomial, require, termwise_bound};
use crate::model::{Allowed, Bqp, Error, Graph, Mapping, Problem, Setting, States, Value};
use crate::proof::certificate::record;
use crate::proof::{Choices, Fault, Tightening, fingerprint};
use crate::reformulate::{Context, Stack};
use crate::system::memory;

/// Peak bytes for each variable and for each coefficient, measured on large sparse problems.
const BYTES_PER_VARIABLE: usize = 200;
const BYTES_PER_COEFFICIENT: usize = 260;

fn another_problem() -> String {
    format!(
        "it is for another instance, or another sense ({}, {}) or other constraints ({}, {})",
        Setting::Minimize.advice(),
        Setting::Maximize.advice(),
        Setting::Bisection.advice(),
        Setting::Cardinality.advice()
    )
}

/// What a certificate proves, in the user's variables and objective.
struct Established {
    /// One that it holds, not yet checked against the constraints.
    assignment: Option<States>,
    /// No assignment is better than this. `None` if none obeys the constraints.
    bound: Option<Value>,
    tolerance: Value,
    list: Option<ListFinding>,
}

impl Established {
    fn new(claim: Claim, bound: Option<Value>, mapping: &Mapping, stack: &Stack) -> Self {
        Self {
            assignment: claim.cut.map(|cut| stack.lift(mapping.assignment(&cut).into())),
            bound,
            tolerance: mapping.tolerance(),
            list: claim.listing.map(|claimed| ListFinding::new(claimed, mapping).lifted(stack)),
        }
    }
}

/// A false claim or a damaged file is [`Error::Rejected`], with only the cause.
pub(crate) fn check_certificate(
    problem: &Problem,
    bisection: bool,
    input: impl Read,
) -> Result<Verification, Error> {
    let (header, records) = Records::open(input).map_err(Error::Rejected)?;
    let stored = header.choices.apply(problem).map_err(Error::Rejected)?;
    let mut verified = verdict(&stored, prove(&stored, bisection, &header, records)?)?;
    if !header.choices.tolerates_as(&Choices::of(problem)) {
        verified.warnings.push(format!(
            "the certificate is for {}, which is not the default for this problem",
            header.choices.describe()
        ));
    }
    Ok(verified)
}

/// What a certificate proves about the graph of a problem that needs no reformulation and has no rows.
/// `None` if it is about another graph, as it has taken penalties for rows.
#[cfg(feature = "cli")]
pub(crate) fn check_graph(problem: Bqp, input: impl Read) -> Result<Option<Claim>, Error> {
    let (header, mut records) = Records::open(input).map_err(Error::Rejected)?;
    require(header.fingerprint == fingerprint(problem), &another_problem())
        .map_err(Error::Rejected)?;
    if header.version > 1 && records.is_at(record::PENALTIES).map_err(Error::Rejected)? {
        return Ok(None);
    }
    let graph = Mapping::new(problem).1;
    follow_tree(&header, records, &graph, &Allowed::default()).map(Some).map_err(Error::Rejected)
}

/// Takes the problem down to its graph, follows the tree there, and brings its claim back.
fn prove(
    problem: &Problem,
    bisection: bool,
    header: &Header,
    mut records: Records<impl Read>,
) -> Result<Established, Error> {
    if records.is_at(record::POLYNOMIAL).map_err(Error::Rejected)? {
        return prove_polynomial(problem, bisection, header, records);
    }
    // With penalties: a bound on the assignments that break their rows, if any can.
    let mut penalised = None::<Option<Value>>;
    let mut check_fingerprint_and_penalties = |bqp: Bqp, _: usize, _: &mut Vec<States>| {
        let bytes =
            BYTES_PER_VARIABLE * bqp.variables + BYTES_PER_COEFFICIENT * bqp.coefficient_count();
        memory::require(bytes, || "checking the certificate".into())?;
        require(header.fingerprint == fingerprint(bqp), &another_problem())
            .map_err(Error::Rejected)?;
        if header.version == 1 || !records.is_at(record::PENALTIES).map_err(Error::Rejected)? {
            return Ok(None);
        }
        let checked = records.next(|decoder| check_penalties(decoder, bqp));
        let (penalties, restated, outside_bound) = checked.map_err(Error::Rejected)?;
        penalised = Some(outside_bound);
        Ok(Some((penalties, restated)))
    };
    let context = Context {
        bisection,
        is_stored: true,
        penalties: Some(&mut check_fingerprint_and_penalties),
        ..Context::needing(header.choices.needs)
    };
    let stack = Stack::build_whole(problem, context)?;
    let ((mapping, graph), allowed) = (Mapping::new(stack.bqp()), Allowed::of(stack.bqp()));
    let mapping = mapping.shifted(&stack.shift());

    let claim = follow_tree(header, records, &graph, &allowed).map_err(Error::Rejected)?;
    if claim.listing.is_some() && penalised.is_some() {
        return Err(Error::Rejected("a list is for the problem as given".into()));
    }
    let (sense, termwise) = (problem.sense, termwise_bound(problem)?);
    let inside_bound = claim.ceiling.map(|ceiling| {
        let bound = sense.tighter(mapping.bound(ceiling), termwise);
        counting_bound(bound, &mapping, &graph, &allowed)
    });
    let bounds = inside_bound.into_iter().chain(penalised.flatten());
    let bound = bounds.reduce(|a, b| if sense.prefers(&a, &b) { a } else { b });
    Ok(Established::new(claim, bound, &mapping, &stack))
}

/// The same for a certificate of the polynomial itself, which has no tree.
fn prove_polynomial(
    problem: &Problem,
    bisection: bool,
    header: &Header,
    records: Records<impl Read>,
) -> Result<Established, Error> {
    let context = Context {
        bisection,
        is_stored: true,
        keeps_products: true,
        ..Context::needing(header.choices.needs)
    };
    let stack = Stack::build_whole(problem, context)?;
    require(!stack.bottom().products.is_empty(), &another_problem()).map_err(Error::Rejected)?;
    let (mapping, polynomial) = Mapping::of_polynomial(stack.bottom());
    let allowed = Allowed::of(stack.bottom().quadratic_part());
    let fits = header.fingerprint == mapping.polynomial_fingerprint(&polynomial, &allowed);
    require(fits, &another_problem()).map_err(Error::Rejected)?;
    let claim = polynomial::follow(records, &polynomial, &allowed).map_err(Error::Rejected)?;
    let (mapping, termwise) = (mapping.shifted(&stack.shift()), termwise_bound(problem)?);
    let bound =
        claim.ceiling.map(|ceiling| problem.sense.tighter(mapping.bound(ceiling), termwise));
    Ok(Established::new(claim, bound, &mapping, &stack))
}

fn follow_tree(
    header: &Header,
    mut records: Records<impl Read>,
    graph: &Graph,
    allowed: &Allowed,
) -> Result<Claim, Fault> {
    let mut checker = if header.version == 1 {
        Checker::new(graph, allowed, &Tightening::default())?
    } else {
        records.next(|decoder| {
            require(decoder.int()? == record::TIGHTEN, "it is not the tightening")?;
            Checker::new(graph, allowed, &Tightening::decode(decoder, graph.vertices())?)
        })?
    };
    loop {
        if let Some(claim) = records.next(|decoder| checker.record(decoder, graph, allowed))? {
            records.finish()?;
            return Ok(claim);
        }
    }
}

/// Evaluates the certificate's assignments on the user's own problem, and judges the best against the bound.
fn verdict(problem: &Problem, proved: Established) -> Result<Verification, Error> {
    let Established { assignment, mut bound, mut tolerance, list } = proved;
    let listed = list.as_ref().map_or(&[][..], |list| &list.assignments);
    let mut values = problem.checked_values(listed)?;
    values.extend(problem.checked_values(assignment.as_slice())?);
    let value = values.into_iter().reduce(|a, b| if problem.sense.prefers(&a, &b) { a } else { b });
    // A list is evaluated exactly, so nothing is left of the rounding if all else is no better.
    if let Some((list, value)) = list.as_ref().zip(value.as_ref())
        && list.is_exact
        && !problem.may_have_lost_digits()
        && list.rest.as_ref().is_none_or(|rest| !problem.sense.prefers(rest, value))
    {
        (bound, tolerance) = (Some(value.clone()), Value::default());
    }
    let judgement = judge(problem, value.as_ref(), bound.as_ref(), &tolerance);
    Ok(Verification {
        status: judgement.status(),
        sense: problem.sense,
        value: value.unwrap_or_default(),
        bound,
        row_tolerance: Choices::of(problem).widest().into(),
        violation: problem.violation(listed.iter().chain(&assignment).map(States::view)),
        listed: list.as_ref().map(|_| listed.iter().collect::<HashSet<_>>().len()),
        question: list.as_ref().map(ListFinding::question),
        complete: list.as_ref().map(|list| list.is_complete && judgement != Judgement::Blurred),
        warnings: Vec::from_iter(judgement.warning(&tolerance)),
        others: list.and_then(|list| list.rest),
        tolerance,
    })
}
