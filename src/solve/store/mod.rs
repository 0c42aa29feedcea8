//! The files that a run keeps, its certificate and its checkpoint, and what ties them to their problem.

mod archive;
mod lock;
mod migrate;

use std::borrow::Cow;

pub(super) use archive::Archive;

use super::plan::Plan;
use super::recover::Recovered;
use crate::model::{Bqp, Error, IntegerQubo, Keeps, Penalties, Problem, Restated, Setting};
use crate::proof::penalties::Softening;
use crate::proof::{Choices, fingerprint};
use crate::search::{Setup, Snapshot};

fn another_problem() -> String {
    format!(
        "it is a checkpoint of another instance, another sense, or other constraints ({}, {})",
        Setting::Bisection.advice(),
        Setting::Cardinality.advice()
    )
}

/// What the files say of their problem. It is empty if there are none.
#[derive(Default)]
pub(super) struct Header {
    pub fingerprint: Vec<u8>,
    pub choices: Choices,
    pub penalties: Option<Penalties>,
    /// The proof for the penalties. A resumed certificate has it already.
    pub softening: Option<Softening>,
    /// Huge penalties round the costs out of the fingerprint, so a checkpoint adds a digest of the exact ones.
    digest: Vec<u8>,
}

impl Header {
    /// `bqp` is what the reformulations have made of `problem`, with its penalties still in it.
    fn new(problem: &Problem, needs: Keeps, bqp: Bqp, penalties: Option<&Penalties>) -> Self {
        let exact = penalties.and_then(|penalties| IntegerQubo::new(bqp, penalties.anchor));
        Self {
            fingerprint: fingerprint(bqp),
            choices: Choices::of(problem).needing(needs),
            penalties: penalties.cloned(),
            softening: None,
            digest: exact.map(|exact| exact.digest()).unwrap_or_default(),
        }
    }

    /// What a checkpoint knows its problem by.
    pub fn identity(&self) -> Vec<u8> {
        [&self.fingerprint[..], &self.digest].concat()
    }
}

pub(super) struct Files {
    pub archive: Archive,
    pub header: Header,
    /// The content of the checkpoint, if it exists.
    pub resumed: Option<(Setup, Snapshot)>,
}

impl Files {
    pub fn none() -> Self {
        Self { archive: Archive::empty(), header: Header::default(), resumed: None }
    }

    /// Locks the plan's files and reads its checkpoint.
    pub fn claim(plan: &Plan) -> Result<Self, Error> {
        let (archive, resumed) =
            Archive::claim(plan.certificate.as_deref(), plan.checkpoint.as_deref())?;
        Ok(Self { archive, header: Header::default(), resumed })
    }

    pub fn is_resuming(&self) -> bool {
        self.resumed.is_some()
    }

    /// `problem` with the checkpoint's choices, and a warning if they loosen or tighten its rows.
    pub fn with_stored_choices<'a>(
        &self,
        problem: &'a Problem,
    ) -> Result<(Cow<'a, Problem>, Option<String>), Error> {
        let Some((Setup { choices, .. }, _)) = &self.resumed else {
            return Ok((Cow::Borrowed(problem), None));
        };
        let warning = (!choices.tolerates_as(&Choices::of(problem)))
            .then(|| format!("the run goes on with {}, as in its checkpoint", choices.describe()));
        Ok((choices.apply(problem).map_err(|cause| self.archive.refusal(&cause))?, warning))
    }

    /// Notes the problem of a fresh run, and the penalties that it has recovered.
    pub fn begin_on(
        &mut self,
        problem: &Problem,
        needs: Keeps,
        bqp: Bqp,
        recovered: Option<&Recovered>,
    ) {
        if self.archive.has_files() {
            self.header = Header::new(problem, needs, bqp, recovered.map(|it| &it.penalties));
            self.header.softening = recovered.map(|it| it.softening.clone());
        }
    }

    /// Checks that the checkpoint is of this problem, and returns its penalties.
    pub fn resume_on(
        &mut self,
        problem: &Problem,
        needs: Keeps,
        bqp: Bqp,
    ) -> Result<Option<(Penalties, Restated)>, Error> {
        let Some((setup, snapshot)) = &mut self.resumed else { return Ok(None) };
        let refusal = || self.archive.refusal(&another_problem());
        if setup.balance.is_some() {
            migrate::bisection(bqp, setup, snapshot).ok_or_else(refusal)?;
        }
        let penalties = setup.penalties.take();
        if penalties.as_ref().is_some_and(|penalties| !penalties.fits(bqp)) {
            return Err(refusal());
        }
        self.header = Header::new(problem, needs, bqp, penalties.as_ref());
        if self.header.identity() != setup.fingerprint {
            return Err(refusal());
        }
        let Some(penalties) = penalties else { return Ok(None) };
        let exact = IntegerQubo::new(bqp, penalties.anchor).ok_or_else(refusal)?;
        let restated = penalties.restate(bqp, &exact).ok_or_else(refusal)?;
        Ok(Some((penalties, restated)))
    }
}
