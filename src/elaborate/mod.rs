//! Turns a certificate into a plain proof, as `docs/verified-proofs.md` specifies it. Nothing here is trusted.
//!
//! The checker works on a stack of goals, each of which says that a [form](form::Form) in spins is never negative. This module
//! follows that stack as it writes: every function that proves a goal takes it off the top.

mod certificate;
mod dual;
mod factor;
mod form;
mod local;
mod presolve;
mod problem;
mod search;
mod symmetry;
mod tree;
mod writer;

use std::io::Write;

pub(crate) use problem::write_problem;

use crate::check::Claim;
use crate::model::{Bqp, Error, Mapping, Stop};
use crate::search::Settings;
use certificate::Certificate;
use tree::Tree;
use writer::Writer;

/// What all parts of an elaboration share.
struct Prover<'a> {
    writer: Writer<'a>,
    /// For the searches that stand in for what the certificate leaves to its checker.
    settings: &'a Settings,
    stop: &'a Stop,
}

/// Writes the proof of `claim`, which the checker has found the certificate in `bytes` to make about `problem`.
pub(crate) fn elaborate(
    problem: Bqp,
    bytes: &[u8],
    claim: &Claim,
    settings: &Settings,
    stop: &Stop,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let ((mapping, graph), certificate) = (Mapping::new(problem), Certificate::read(bytes)?);
    let mut prover = Prover { writer: Writer::new(out), settings, stop };
    let ceiling = claim.ceiling.expect("without rows some cut is allowed");
    let first = problem::begin(&mut prover.writer, problem, &mapping, &graph, claim)?;
    let mut reduced =
        presolve::Reduced::begin(&mut prover.writer, &graph, first, ceiling, &certificate)?;
    for reduction in &certificate.reductions {
        prover.heed_stop()?;
        reduced.apply(&mut prover.writer, reduction)?;
    }
    let graphs = reduced.split(&mut prover.writer, &certificate.blocks, &claim.tops)?;
    for (block, graph) in graphs.into_iter().enumerate().rev() {
        let room = 2 * claim.tops[block];
        Tree::new(&certificate, block, graph, room).prove_block(&mut prover)?;
    }
    reduced.finish(&mut prover.writer)
}

impl Prover<'_> {
    fn heed_stop(&self) -> Result<(), Error> {
        let stopped = |reason| Err(Error::Stopped { file: "the certificate".into(), reason });
        self.stop.reason().map_or(Ok(()), stopped)
    }
}
