//! A run whose searches are done by a cluster, as its caller sees it.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Instant;

use super::coordinator::{Coordinator, Job, Request};
use crate::model::{Error, Problem, Stop, StopReason};
use crate::search::lock;
use crate::solve::plan::Plan;
use crate::solve::run::run;
use crate::solve::single::Environment;
use crate::solve::{Options, Outcome, Progress};

/// An ordinary run on a thread of its own, which hands its subproblems out on request.
///
/// Between two searches of the run, a request waits for the next one.
pub struct Campaign {
    requests: Sender<Request>,
    run: JoinHandle<Result<Outcome, Error>>,
    stop: Stop,
    latest: Arc<Mutex<Option<Progress>>>,
    started: Instant,
}

impl Campaign {
    /// Returns once the run has subproblems to hand out, or has ended. An error shows in [`finish`](Self::finish).
    pub fn new(problem: Problem, options: Options) -> Result<Self, Error> {
        if options.lists() {
            return Err(Error::invalid(
                "a cluster makes no lists, as each job would have to carry one; use threads",
            ));
        }
        let options = Options { prove: true, ..options };
        let plan = Plan::to_solve(&problem, &options)?;
        let (started, stop, latest) = (Instant::now(), options.stop(), Arc::default());
        let (requests, inbox) = channel();
        let run = std::thread::spawn({
            let (stop, latest) = (stop.clone(), Arc::clone(&latest));
            move || {
                let engine = &Coordinator::new(inbox);
                run(&problem, &options, &plan, Environment { engine, stop: &stop, latest: &latest })
            }
        });
        let campaign = Self { requests, run, stop, latest, started };
        campaign.waiting();
        Ok(campaign)
    }

    /// `None` if the run has ended.
    fn ask<T>(&self, request: impl FnOnce(Sender<T>) -> Request) -> Option<T> {
        let (reply, answer) = channel();
        self.requests.send(request(reply)).ok()?;
        answer.recv().ok()
    }

    /// The number of subproblems that no job holds, or `None` if the run has ended.
    pub fn waiting(&self) -> Option<usize> {
        self.ask(Request::Waiting)
    }

    /// A job with one part in `parts` of the waiting subproblems. The largest go out first.
    pub fn assign(&self, parts: usize) -> Option<Job> {
        self.ask(|reply| Request::Assign { parts, reply }).flatten()
    }

    /// Takes in the report on a job. A second report on it is ignored, and so is one that comes too late.
    pub fn complete(&self, job: u64, report: Vec<u8>) -> Result<(), Error> {
        self.ask(|reply| Request::Complete { job, report, reply }).unwrap_or(Ok(()))
    }

    /// Puts the subproblems of a lost job back.
    pub fn abandon(&self, job: u64) {
        _ = self.requests.send(Request::Abandon { job });
    }

    /// The state of the run, once it has begun a search.
    pub fn progress(&self) -> Option<Progress> {
        let seconds = self.started.elapsed().as_secs_f64();
        lock(&self.latest).clone().map(|progress| Progress { seconds, ..progress })
    }

    /// Ends the run where it stands, and completes its files.
    pub fn finish(self) -> Result<Outcome, Error> {
        if self.waiting().is_some() {
            self.stop.raise(StopReason::Interrupt);
        }
        drop(self.requests);
        self.run.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
