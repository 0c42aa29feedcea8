//! Makes the runs of a study, instance by instance.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::program::{InstanceFile, Job, Program};
use super::trials::Trial;
use crate::cli::input;
use crate::cli::terminal::{progress_bar, warn};
use crate::front::Request;
use crate::front::study::{References, Run, Study, name};
use crate::{Error, Options, Problem, ReadOptions};

/// Without other limits, a program is killed after this long.
const PROGRAM_LIMIT: Duration = Duration::from_secs(60);

/// A study while it is made.
pub(super) struct Bench<'a> {
    pub programs: &'a [Program],
    pub program_limit: Option<Duration>,
    pub seeds: u32,
    pub request: &'a Request,
    pub trials: Vec<Trial>,
    pub options: Options,
    pub references: References,
    pub study: Study,
}

impl Bench<'_> {
    fn is_interrupted(&self) -> bool {
        self.options.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed))
    }

    /// Runs every method on one instance, and returns the warnings. An interrupted instance adds nothing.
    fn measure(&mut self, input: &Path, problem: &Problem) -> Result<Vec<String>, Error> {
        let programs = self.programs;
        let file = match programs[..] {
            [] => None,
            _ => Some(InstanceFile::new(input, &self.request.reading)?),
        };
        let found = self.references.find(input, problem, &self.options, &mut self.study.errors)?;
        let Some(reference) = found else { return Ok(Vec::new()) };

        let mut measured = Vec::new();
        for trial in &self.trials {
            let runs = self.with_each_seed(|options| trial.run(problem, options));
            let runs = runs.map_err(|error| Error::in_file(input.display(), error.to_string()))?;
            if let Some(cause) = runs.iter().find_map(|run| run.value.as_ref().err()) {
                let cause = format!("{} {cause}, so it has no gap", trial.label);
                self.study.errors.push(Error::in_file(input.display(), cause).to_string());
            }
            measured.push((&trial.label, runs));
        }
        let generous =
            self.options.time_limit.map(|it| it.saturating_mul(2) + Duration::from_secs(1));
        let limit = self.program_limit.or(generous).unwrap_or(PROGRAM_LIMIT);
        if let Some(file) = &file {
            for program in programs {
                let run =
                    |options: &Options| Ok(program.run(&Job { problem, file, options, limit }));
                measured.push((&program.name, self.with_each_seed(run)?));
            }
        }
        if self.is_interrupted() {
            return Ok(Vec::new());
        }
        let instance = name(input);
        let add = |(method, runs): (&String, _)| {
            self.study.add((&instance, problem.sense()), &reference, method, runs)
        };
        Ok(measured.into_iter().flat_map(add).collect())
    }

    fn with_each_seed(
        &self,
        run: impl Fn(&Options) -> Result<Run, Error>,
    ) -> Result<Vec<Run>, Error> {
        let offsets = (0..self.seeds).take_while(|_| !self.is_interrupted());
        let seeds = offsets.map(|offset| self.options.seed.wrapping_add(offset.into()));
        seeds.map(|seed| run(&Options { seed, ..self.options.clone() })).collect()
    }

    pub fn measure_all(mut self, inputs: &[PathBuf]) -> Study {
        let cancel = self.options.cancel.clone();
        let reading = ReadOptions { cancel, ..self.request.reading.clone() };
        let bar = progress_bar("{bar:30} {pos}/{len} {wide_msg}");
        bar.set_length(inputs.len() as u64);
        for input in inputs {
            bar.set_message(input.display().to_string());
            let read = bar.suspend(|| input::read_quietly(input, self.request, &reading));
            if self.is_interrupted() {
                break;
            }
            let known_errors = self.study.errors.len();
            let measured = read.and_then(|(problem, summary)| {
                log::debug!("{summary}");
                self.measure(input, &problem)
            });
            match measured {
                Ok(warnings) => bar.suspend(|| warn(&warnings)),
                Err(error) => self.study.errors.push(error.to_string()),
            }
            for error in &self.study.errors[known_errors..] {
                bar.suspend(|| log::error!("{error}"));
            }
            bar.inc(1);
        }
        drop(bar);
        if self.is_interrupted() {
            log::warn!("interrupted: the report holds the instances that were finished");
        }
        self.study
    }
}
