//! The variables of a file that its reader has taken out.

use super::{Error, Problem, Sense};

/// It may change in any release.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct StandIns {
    /// Other solvers list them in their solutions.
    pub names: Vec<String>,
    /// One whose value follows from the objective's pushing it, and the sense in which that pushes.
    pub pushed: Option<(String, Sense)>,
}

impl Problem {
    #[doc(hidden)]
    pub fn stand_ins(&self) -> &StandIns {
        &self.stand_ins
    }

    #[doc(hidden)]
    pub fn with_stand_ins(self, stand_ins: StandIns) -> Self {
        Self { stand_ins, ..self }
    }

    /// In the other sense such a variable would take other values, so the problem would not be that of its file.
    pub(crate) fn require_sense_of_file(&self) -> Result<(), Error> {
        match &self.stand_ins.pushed {
            Some((name, sense)) if *sense != self.sense => Err(Error::invalid(format!(
                "the continuous variable `{name}` was taken out for the file's sense, `{sense}`; \
                 state the other sense in the file itself"
            ))),
            _ => Ok(()),
        }
    }
}
