//! Everything that a user's options ask for.

use std::path::PathBuf;
use std::sync::Arc;

use crate::io::ReadOptions;
use crate::model::{Error, Problem};
use crate::solve::Options;
use crate::system::memory;

/// A vertex in the row for the size of a part.
const BYTES_PER_CASE: usize = 100;

type Amendment = Arc<dyn Fn(Problem) -> Result<Problem, Error> + Send + Sync>;

/// How to read a problem, what to change in it, and how to solve it.
#[derive(Clone, Default)]
pub struct Request {
    /// How to read.
    pub reading: ReadOptions,
    /// How to solve.
    pub options: Options,
    /// The file that holds the assignment to start from, which can be read only once the problem is known.
    pub initial_file: Option<PathBuf>,
    pub(super) parts: Option<usize>,
    pub(super) is_balanced: bool,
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
        if let Some(count) = self.parts {
            problem = problem.with_parts(count)?;
        }
        if self.is_balanced {
            let cases = problem.variables() * problem.parts.map_or(0, |parts| parts.count);
            memory::require(cases * BYTES_PER_CASE, || "balancing the parts".into())?;
            problem = problem.with_balanced_parts()?;
        }
        for amendment in &self.amendments {
            problem = amendment(problem)?;
        }
        Ok(problem)
    }
}
