//! Everything that a user's options ask for.

use std::path::PathBuf;
use std::sync::Arc;

use crate::io::ReadOptions;
use crate::model::{Error, Problem};
use crate::solve::Options;

type Amendment = Arc<dyn Fn(Problem) -> Result<Problem, Error> + Send + Sync>;

/// How to read a problem, what to change in it, and how to solve it.
#[derive(Clone, Default)]
pub struct Request {
    /// How to read.
    pub reading: ReadOptions,
    /// How to solve.
    pub options: Options,
    /// The file that holds `options.initial`, which can be read only once the problem is known.
    pub initial_file: Option<PathBuf>,
    amendments: Vec<Amendment>,
}

impl Request {
    /// Records a change to make in the problem.
    pub(super) fn amend(
        &mut self,
        amendment: impl Fn(Problem) -> Result<Problem, Error> + Send + Sync + 'static,
    ) {
        self.amendments.push(Arc::new(amendment));
    }

    /// `problem`, with the changes that were asked for.
    pub fn amended(&self, mut problem: Problem) -> Result<Problem, Error> {
        for amendment in &self.amendments {
            problem = amendment(problem)?;
        }
        Ok(problem)
    }
}
