//! From a problem and its certificate to a plain proof.

use std::io::Write;
use std::path::Path;

use super::plan::{self, Plan};
use super::{Options, run_unwatched};
use crate::check::{Claim, check_certificate, check_graph, counting_bound, termwise_bound};
use crate::elaborate::{elaborate, write_problem};
use crate::io::load_unpacked;
use crate::model::{Allowed, Bqp, Error, Mapping, Problem, Status, Stop, Value};

/// A certificate that has been checked, and whose tree proves its bound on the problem's own graph.
pub(crate) struct Elaboration<'a> {
    problem: Bqp<'a>,
    bytes: Vec<u8>,
    claim: Claim,
    options: &'a Options,
    stop: Stop,
}

impl<'a> Elaboration<'a> {
    pub fn prepare(problem: &'a Problem, path: &Path, options: &'a Options) -> Result<Self, Error> {
        let (bqp, stop) = (plain_problem(problem)?, options.stop());
        let (name, mut bytes) = load_unpacked(path, &stop)?;
        let named = |error| match error {
            Error::Rejected(cause) => Error::Rejected(format!("{name}: {cause}")),
            other => other,
        };
        let mut claim = check_graph(bqp, &bytes[..]).map_err(named)?;
        if claim.is_none()
            && check_certificate(problem, false, &bytes[..]).map_err(named)?.status
                != Status::Optimal
        {
            let cause = "its run took penalties for constraints, and stopped before the optimum. A plain proof \
                         has no rule for that; let the run finish, or solve without presolve";
            return Err(Error::in_file(name, cause));
        } else if claim.as_ref().is_none_or(|claim| rests_on_known_bound(problem, bqp, claim)) {
            log::info!(
                "the certificate takes a short cut that a plain proof has no rule for; solving again without it"
            );
            bytes = solve_again(problem, options, &stop)?;
            claim = check_graph(bqp, &bytes[..])?;
        }
        let claim = claim.expect("the second search takes no penalties for rows");
        Ok(Self { problem: bqp, bytes, claim, options, stop })
    }

    /// The value of the proof's assignment, and its bound.
    pub fn value_and_bound(&self) -> (Value, Value) {
        let mapping = Mapping::new(self.problem).0;
        let assignment = mapping.assignment(self.claim.cut.as_deref().unwrap_or_default());
        (self.problem.value_at(&assignment), mapping.bound(self.claim.ceiling.unwrap_or_default()))
    }

    /// It follows the tree by recursion, and so needs a large stack.
    pub fn write_proof(&self, out: &mut dyn Write) -> Result<(), Error> {
        let settings = plan::settings(self.options)?;
        elaborate(self.problem, &self.bytes, &self.claim, &settings, &self.stop, out)
    }

    pub fn write_problem(&self, out: &mut dyn Write) -> std::io::Result<()> {
        write_problem(self.problem, out)
    }
}

/// The problem, if a plain proof can be about it.
fn plain_problem(problem: &Problem) -> Result<Bqp<'_>, Error> {
    let obstacle = match problem.as_bqp() {
        _ if !problem.constraints.is_empty() => "constraints",
        _ if problem.needs_encoding() => "integers, categories, parts, or both bits and spins",
        None => "products of three or more variables",
        Some(bqp) if bqp.may_have_lost_digits() => "a number with more than 25 digits",
        Some(bqp) => return Ok(bqp),
    };
    Err(Error::invalid(format!(
        "a plain proof is about a Max-Cut, QUBO or Ising problem without constraints, and this one has {obstacle}"
    )))
}

/// Whether the search ended early, as its cut met a bound that needs no tree.
fn rests_on_known_bound(problem: &Problem, bqp: Bqp, claim: &Claim) -> bool {
    let (mapping, graph) = Mapping::new(bqp);
    let weight = claim.cut.as_ref().map(|cut| graph.cut_weight(cut));
    let known =
        termwise_bound(problem).map(|it| counting_bound(it, &mapping, &graph, &Allowed::default()));
    weight != claim.ceiling && known.ok() == weight.map(|weight| mapping.bound(weight))
}

/// A certificate of the optimum with a whole tree, on the problem's own graph.
fn solve_again(problem: &Problem, options: &Options, stop: &Stop) -> Result<Vec<u8>, Error> {
    let folder = tempfile::tempdir().map_err(|error| Error::io(&std::env::temp_dir(), error))?;
    let path = folder.path().join("certificate");
    let options = Options { prove: true, certificate: Some(path.clone()), ..options.clone() };
    let plan = Plan {
        recovers_penalties: false,
        uses_known_bound: false,
        ..Plan::to_solve(problem, &options)?
    };
    let outcome = run_unwatched(problem, &options, &plan, stop)?;
    match (outcome.stopped_by, outcome.write_errors.into_iter().next()) {
        (Some(reason), _) => Err(Error::Stopped { file: "the certificate".into(), reason }),
        (_, Some(fault)) => Err(Error::invalid(fault)),
        _ => Ok(load_unpacked(&path, stop)?.1),
    }
}
