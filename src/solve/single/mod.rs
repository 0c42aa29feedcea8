//! A single search of a binary quadratic program: map it to a graph, presolve, search, and report what was found.

mod delivery;
mod engine;
mod findings;
mod portfolio;
mod prepared;
mod reduce;
mod tracker;

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

pub(super) use delivery::Delivery;
pub(super) use engine::{Engine, Threads};
pub(super) use findings::Findings;
pub(super) use prepared::absorb;

use super::Progress;
use super::plan::Plan;
use super::store::Files;
use crate::model::{Bqp, Error, Shift, States, Stop, Value};
use crate::search::LARGE;
use prepared::Prepared;
use tracker::Tracker;

/// What to search.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub bqp: Bqp<'a>,
    /// From its objective to the user's, in which all values and bounds are given.
    pub shift: &'a Shift,
    /// How many of its assignments stand for each of the user's.
    pub copies: usize,
    pub starts: &'a [States],
    /// A bound that is proved already.
    pub known_bound: Option<&'a Value>,
    pub plan: &'a Plan,
}

/// Who does the work, until when, and where its progress shows.
#[derive(Clone, Copy)]
pub(super) struct Environment<'a> {
    pub engine: &'a dyn Engine,
    pub stop: &'a Stop,
    pub latest: &'a Mutex<Option<Progress>>,
}

pub(super) fn search(
    task: Task,
    files: Files,
    environment: Environment,
) -> Result<Findings, Error> {
    let (plan, Environment { engine, stop, latest }) = (task.plan, environment);
    let Files { mut archive, header, resumed } = files;
    let (prepared, open) = match resumed {
        Some((setup, snapshot)) => Prepared::resumed(task, setup, snapshot, &mut archive, stop)?,
        None => Prepared::fresh(task, &header, &mut archive, stop)?,
    };
    archive.begin_checkpoint(|| (prepared.setup(header), prepared.snapshot(open.clone())))?;

    let (archive, started) = (Mutex::new(archive), Instant::now());
    let tracker = Tracker { plan, stop, started, prepared: &prepared, archive, latest };
    let (blocks, settings) = (&prepared.blocks[..], &plan.settings);
    let is_large = blocks.iter().any(|block| block.graph().vertices() > LARGE);
    let (open, reason) = if is_large && plan.fills_time(stop) && settings.heuristics.is_none() {
        portfolio::run(blocks, open, plan, stop, &tracker)
    } else {
        engine.run(blocks, open, settings, stop, &tracker)
    };

    let archive = tracker.archive.into_inner().unwrap_or_else(PoisonError::into_inner);
    let delivery =
        Delivery::new(task.bqp.variables, task.bqp.coefficient_count(), plan.time_limit, stop);
    let mut findings = prepared.finish(archive, open, reason, &delivery);
    if settings.keeps_optima && findings.is_complete && findings.best.is_some() {
        findings.optima = prepared.optima(stop);
    }
    Ok(findings)
}
