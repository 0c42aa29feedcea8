//! The value that runs are compared with: from a table, from an earlier study, or proved now.

use std::path::Path;
use std::time::Duration;

use super::kept::KeptOptima;
use super::names::name;
use super::published::{Published, look_up, read_values};
use crate::io::{Text, check_writable};
use crate::model::{Error, Problem, Status, StopReason, Value};
use crate::solve::{Options, solve};

/// An instance's optimum, or the best value that is known for it.
pub struct Reference {
    pub(super) value: Value,
    pub(super) is_proved: bool,
    pub(super) is_from_file: bool,
}

/// Where a study has its references from.
pub struct References {
    published: Vec<Published>,
    kept: Option<KeptOptima>,
    prove_limit: Duration,
}

impl References {
    /// A file of `values` that does not exist, or that a study has begun, gets each optimum that is proved.
    /// Any other table is only read.
    pub fn new(values: Option<&Path>, prove_limit: Duration) -> Result<Self, Error> {
        let mut references = Self { published: Vec::new(), kept: None, prove_limit };
        let Some(path) = values else { return Ok(references) };
        if path != Path::new("-") && !path.try_exists().unwrap_or(true) {
            check_writable(path)?;
            log::info!(
                "{}: there is no such file yet; it will keep the proved optima",
                path.display()
            );
            references.kept = Some(KeptOptima::empty(path));
            return Ok(references);
        }
        let text = Text::open(path, None)?;
        references.kept = KeptOptima::read(path, &text)?;
        if references.kept.is_none() {
            references.published = read_values(&text)?;
        }
        Ok(references)
    }

    /// Whether some values go by name alone, so that nothing ties them to a problem's constraints.
    pub fn go_by_name(&self) -> bool {
        !self.published.is_empty()
    }

    /// `None` if the proof is interrupted. A file that cannot be written is added to `errors`.
    pub fn find(
        &mut self,
        input: &Path,
        problem: &Problem,
        options: &Options,
        errors: &mut Vec<String>,
    ) -> Result<Option<Reference>, Error> {
        let has_sense = |row: &&Published| row.sense.is_none_or(|sense| sense == problem.sense());
        let published = look_up(&self.published, input).filter(has_sense);
        let kept = self.kept.as_ref().and_then(|kept| kept.get(problem, options.bisection));
        let stored = published.map(|row| (&row.value, row.proved)).or(kept.map(|it| (it, true)));
        if let Some((value, is_proved)) = stored {
            return Ok(Some(Reference { value: value.clone(), is_proved, is_from_file: true }));
        }
        let proving =
            Options { prove: true, time_limit: Some(self.prove_limit), ..options.clone() };
        let in_file = |cause: String| Error::in_file(input.display(), cause);
        let outcome = solve(problem, &proving).map_err(|error| in_file(error.to_string()))?;
        let status = outcome.status;
        if outcome.stopped_by == Some(StopReason::Interrupt) {
            return Ok(None);
        } else if !status.has_assignment() {
            return Err(in_file(format!(
                "there is no optimum to compare with: the status is {status}"
            )));
        }
        let is_proved = status == Status::Optimal;
        if let Some(kept) = self.kept.as_mut().filter(|_| is_proved) {
            let written = kept.keep(&name(input), problem, options.bisection, &outcome.value);
            errors.extend(written.err().map(|error| error.to_string()));
        }
        Ok(Some(Reference { value: outcome.value, is_proved, is_from_file: false }))
    }
}
