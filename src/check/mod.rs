//! The certificate checker. `docs/certificate-format.md` gives the format and the argument.
//!
//! It takes the problem, its graph and its rows from `model` and the encoding from `proof`, and nothing else from
//! the solver. Every decision is made in integers, and an overflow rejects the certificate.

mod cycles;
mod definite;
mod exhaust;
mod flow;
mod list;
mod node;
mod penalties;
mod products;
mod reduce;
mod rows;
mod sdp;
mod sparse;
mod termwise;
#[cfg(test)]
mod tests;
mod tree;

use std::io::Read;

use crate::model::{Allowed, Graph, IntegerQubo, Mapping, Penalties, Problem, Value};
use crate::proof::certificate::{MAGIC, VERSIONS, record};
use crate::proof::{self, Choices, Decoder, Fault, Tightening, read_record};
pub(crate) use list::ListFinding;
pub(crate) use termwise::{termwise_bound, termwise_bound_with_products};
use tree::{Checker, Claim};

fn require(holds: bool, cause: &str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(cause.into()) }
}

/// The result of checked arithmetic.
fn exact<T>(result: Option<T>) -> Result<T, Fault> {
    result.ok_or_else(|| "a number overflows".into())
}

/// What a certificate proves about a problem.
pub(crate) struct Finding {
    /// One that it has, not yet checked against the problem's constraints.
    pub assignment: Option<Vec<i8>>,
    /// No assignment is better than this. `None` if none obeys the constraints.
    pub bound: Option<Value>,
    /// The mapping that the bound came through, which knows its tolerance.
    pub mapping: Mapping,
    pub list: Option<ListFinding>,
}

/// The graph and the rows that the tree is about.
struct Premise {
    mapping: Mapping,
    graph: Graph,
    allowed: Allowed,
    penalties: Option<Penalties>,
    /// A bound on the assignments that the recovered rows leave out.
    breaches: Option<Value>,
}

impl Premise {
    fn as_given(problem: &Problem) -> Self {
        let (mapping, graph) = Mapping::new(problem.quadratic_part());
        Self {
            mapping,
            graph,
            allowed: Allowed::of(problem.quadratic_part()),
            penalties: None,
            breaches: None,
        }
    }

    fn with_penalties(decoder: &mut Decoder, problem: &Problem) -> Result<Self, Fault> {
        let found = proof::penalties::decode(decoder, problem.variables())?;
        require(found.fits(problem.quadratic_part()), "the penalties do not fit the problem")?;
        let quadratic = exact(IntegerQubo::new(problem.quadratic_part(), found.anchor))?;
        let restated = found
            .restate(problem.quadratic_part(), &quadratic)
            .ok_or("the penalties take too many digits, or their slacks lose too much")?;
        penalties::check_conflicts(&quadratic, &found.conflicts)?;
        let breaches = penalties::bound_breaches(decoder, &quadratic, &found, problem.sense())?;
        let ((mapping, graph), allowed) =
            (restated.map(), Allowed::of(restated.problem.quadratic_part()));
        Ok(Self { mapping, graph, allowed, penalties: Some(found), breaches })
    }

    fn finding(self, claim: Claim, problem: &Problem) -> Finding {
        let mut assignment = claim.cut.map(|cut| self.mapping.assignment(&cut));
        if let Some(penalties) = &self.penalties {
            assignment = assignment.map(|states| penalties.lift(problem.kind, states));
        }
        let termwise = termwise_bound(problem, &self.mapping, &self.graph, &self.allowed);
        let allowed =
            claim.ceiling.map(|it| problem.sense.tighter(self.mapping.bound(it), termwise));
        let bounds = allowed.into_iter().chain(self.breaches);
        let bound = bounds.reduce(|a, b| if problem.sense.prefers(&a, &b) { a } else { b });
        let list = claim.listing.map(|claimed| ListFinding::new(claimed, &self.mapping));
        Finding { assignment, bound, mapping: self.mapping, list }
    }
}

/// The records of a file, counted for messages.
struct Records<R> {
    input: R,
    payload: Vec<u8>,
    number: usize,
}

impl<R: Read> Records<R> {
    /// Passes the next record to `read`, which must use it up.
    fn next<T>(&mut self, read: impl FnOnce(&mut Decoder) -> Result<T, Fault>) -> Result<T, Fault> {
        self.number += 1;
        let located = |cause| format!("record {}: {cause}", self.number);
        let exists = read_record(&mut self.input, &mut self.payload).map_err(located)?;
        require(exists, "the file is truncated: it has no final record")?;
        let mut decoder = Decoder(&self.payload);
        let result = read(&mut decoder).map_err(located)?;
        require(decoder.is_empty(), "there is more in it than belongs there").map_err(located)?;
        Ok(result)
    }
}

/// A certificate whose header has been read.
pub(crate) struct Certificate<R> {
    records: Records<R>,
    version: i64,
    fingerprint: Vec<u8>,
    pub choices: Choices,
}

impl<R: Read> Certificate<R> {
    pub fn open(mut input: R) -> Result<Self, Fault> {
        let mut magic = [0; MAGIC.len()];
        let is_certificate = input.read_exact(&mut magic).is_ok() && magic == MAGIC;
        require(is_certificate, "this is not a certificate")?;
        let mut records = Records { input, payload: Vec::new(), number: 0 };
        let (version, fingerprint, choices) = records.next(|decoder| {
            require(decoder.int()? == record::HEADER, "the header is missing")?;
            let version = decoder.int()?;
            require(VERSIONS.contains(&version), "this version of the format needs a newer mcbb")?;
            let fingerprint = decoder.list(|decoder| Ok(decoder.below(256)? as u8))?;
            let choices = if version > 2 { Choices::decode(decoder)? } else { Choices::default() };
            Ok((version, fingerprint, choices))
        })?;
        Ok(Self { records, version, fingerprint, choices })
    }
}

/// `problem` must have the certificate's choices applied.
pub(crate) fn check(
    certificate: Certificate<impl Read>,
    problem: &Problem,
) -> Result<Finding, Fault> {
    let Certificate { mut records, version, fingerprint, .. } = certificate;
    let mut statement = Premise::as_given(problem);
    require(
        fingerprint == statement.mapping.fingerprint(&statement.graph, &statement.allowed),
        "it is for another instance, or another sense (--minimize, --maximize) or other constraints \
         (--bisection, --cardinality)",
    )?;
    let start = |statement: &Premise, tightening: &Tightening| {
        Checker::new(&statement.graph, &statement.allowed, tightening)
    };
    let mut started =
        (version == 1).then(|| start(&statement, &Tightening::default())).transpose()?;
    let mut checker = loop {
        if let Some(checker) = started {
            break checker;
        }
        started = records.next(|decoder| match decoder.int()? {
            record::PENALTIES if statement.penalties.is_none() => {
                statement = Premise::with_penalties(decoder, problem)?;
                Ok(None)
            }
            record::TIGHTEN => {
                start(&statement, &Tightening::decode(decoder, statement.graph.vertices())?)
                    .map(Some)
            }
            _ => Err("it is not the tightening".into()),
        })?;
    };
    loop {
        let claim = records
            .next(|decoder| checker.record(decoder, &statement.graph, &statement.allowed))?;
        if let Some(claim) = claim {
            let is_end = records.input.read(&mut [0]).is_ok_and(|count| count == 0);
            require(is_end, "there is data after the end")?;
            require(
                claim.listing.is_none() || statement.penalties.is_none(),
                "a list is for the problem as given",
            )?;
            return Ok(statement.finding(claim, problem));
        }
    }
}
